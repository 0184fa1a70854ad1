"""How many sources: the recommended answer, and every published estimator beside it."""

import streamlit as st

from vepcore.dashboard.shell.display import answer, chart, how_it_works, notes, plain
from vepcore.dashboard.shell.frame import page
from vepcore.dashboard.sources import count as sections
from vepcore.order.summary import count_answer
from vepcore.plots import counts as plots

with page("Source count") as view:
    analysis, recording = view.analysis, view.analysis.recording
    counts, penalty = analysis.counts, view.settings.count.penalty
    recommended, spectrum = counts.recommended, counts.spectrum
    truth = len(recording.truth.labels) if recording.truth else None

    answer(count_answer(recommended))
    st.caption(
        f"{plain(recommended.reason)} The rank is {spectrum.rank} of {len(spectrum.values)} "
        f"channels. ICA fits {recommended.n_components} components by default."
        + (f" The simulation has {truth} distinct sources." if truth is not None else "")
    )
    sections.count_controls(counts)

    left, right = st.columns([5, 6], gap="medium")
    with right:
        st.markdown("**All methods**")
        with st.container(horizontal=True):
            mixing = sections.mixing_estimates(analysis)
            accepted = sections.icasso_range(analysis)
        if accepted:
            st.caption(f"ICASSO accepts {accepted[0]} to {accepted[1]} sources.")
        forms = counts.forms()
        estimates = list({each.key: each for each in (*counts.estimates(), *forms)}.values())
        estimates[5:5] = mixing
    with left:
        eigenvalues = plots.eigenvalue_figure(
            spectrum, estimates, recommended, counts.lmax, recording.display_unit
        )
        chart(eigenvalues, "eigenvalues", "Eigenvalues, and where each method stops")
        shown = dict.fromkeys(("aic", "mdl", "edc", "bic", penalty))
        sweeps = {each: counts.against_lmax(each) for each in shown}
        against = plots.lmax_figure(sweeps, penalty, counts.lmax, recommended, truth)
        chart(against, "against_lmax", "The estimate follows Lmax")
        # At full rank, the criterion on the true rank is the classical one.
        curves = [forms[2], forms[0]] + [forms[1]] * (spectrum.rank < len(counts.values))
        curves += [each for each in mixing if each.key == f"{penalty}_mixing"]
        chart(plots.criterion_figure(curves), "criterion", "The criterion J(k) and its minimum")
    # After the figures, since the browser takes longest over it.
    with right:
        sections.methods(estimates, accepted, truth)

    sections.spike_section(counts)
    sections.over_time_section(view, counts)
    notes(analysis.notes)
    how_it_works(
        r"""
Each source adds one large eigenvalue to the covariance of the $M$ channels; white noise leaves the
others level. The **information criteria** take the $k$ that minimises

$$J(k) = -N\,(M-k)\,\ln\frac{g(k)}{a(k)} + p(k, N, M)$$

where $g$ and $a$ are the geometric and arithmetic means of the $M-k$ smallest eigenvalues, $N$ is
the number of samples and $p$ the penalty. Real noise is not level, and with a large $N$ they count
every ripple in it, or stick where lost dimensions make a cliff.

The **Lmax forms** keep the Lmax largest eigenvalues and put $M = N = L_{max}$. The mixing form
takes them from FastICA's $\hat A \hat A^T$ instead. With sources of unit variance that matrix *is*
the covariance cut to rank Lmax, so both forms agree, and only their time differs.

**SPE** whitens the data, calls the eigenvalues above δ spikes, and counts groups of equal spikes.

The **recommended** count is ours. It fits the noise (level, uneven, or shared between neighbouring
channels) and counts what stands out from it, by its size or by its spectrum. The range comes from
counting again in random halves of the recording. Where sources fade into a dense background there
is no true count: the range then spans 95 to 99.5 % of the variance.
""",
        "Drag Lmax and watch AIC follow it. Then open the demo of rank 64 on the Data page, and "
        "see the classical criteria stick at the cliff.",
    )
