"""How many sources: the recommended answer, and every published estimator beside it."""

import streamlit as st

from vepcore.analysis.counts import CountAnalysis
from vepcore.dashboard.shell.display import answer, chart, how_it_works, notes, plain
from vepcore.dashboard.shell.frame import page
from vepcore.dashboard.sources import count as sections
from vepcore.order.summary import count_answer
from vepcore.plots import counts as plots

with page("Source count") as view:
    analysis, recording = CountAnalysis.like(view.analysis), view.analysis.recording
    counts, penalty = analysis.counts, view.settings.count.penalty
    recommended, spectrum = counts.recommended, counts.spectrum
    truth = len(recording.truth.labels) if recording.truth else None

    answer(count_answer(recommended))
    st.caption(
        f"{plain(recommended.reason)} The rank is {spectrum.rank} of {len(spectrum.values)} "
        "channels."
        + (f" The simulation has {truth} distinct sources." if truth is not None else "")
    )
    numbers = st.container()
    sections.count_controls(counts)

    left, right = st.columns([5, 6], gap="medium")
    with right:
        st.markdown("**All methods, by author**")
        with st.container(horizontal=True):
            mixing = sections.mixing_estimates(analysis)
            accepted = sections.icasso_range(analysis)
        if accepted:
            st.caption(f"ICASSO accepts {accepted[0]} to {accepted[1]} sources.")
        forms = counts.forms()
        estimates = list({each.key: each for each in (*counts.estimates(), *forms)}.values())
        estimates += mixing
        chart(plots.methods_figure(estimates, recommended, accepted, truth), "methods")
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
    # After the figures, since these take longest.
    with numbers:
        sections.three_counts(analysis)
    with st.expander("Each method's time and caveat"):
        sections.methods(estimates, accepted)

    sections.spike_section(counts)
    sections.over_time_section(view, counts)
    notes(analysis.notes)
    how_it_works(
        r"""
Each source adds one large eigenvalue to the covariance of the $M$ channels; white noise leaves the
others level. The **information criteria** (Wax and Kailath, 1985) take the $k$ that minimises

$$J(k) = -N\,(M-k)\,\ln\frac{g(k)}{a(k)} + p(k, N, M)$$

where $g$ and $a$ are the geometric and arithmetic means of the $M-k$ smallest eigenvalues, $N$ is
the number of samples and $p$ the penalty. Real noise is not level, and with a large $N$ they count
every ripple in it, or stick where lost dimensions make a cliff. Bai and He (2006) compare five more
penalties.

The **Lmax forms** (Jena Lmax paper, n.d.) keep the Lmax largest eigenvalues and put
$M = N = L_{max}$. The mixing form takes them from FastICA's $\hat A \hat A^T$ instead. With sources
of unit variance that matrix *is* the covariance cut to rank Lmax, so both forms agree, and only
their time differs.

**SPE** (Yao et al., 2018) whitens the data, calls the eigenvalues above δ spikes, and counts groups
of equal spikes.

The **recommended** count is ours: the sources that *stand out from the background*. Real recordings
have no noise floor, so their background is taken as the weaker half of the principal components
together, and a source has 2 to 8 times its variance, more with more channels. The range runs from
twice that bar down to the background itself. Where there is a floor, a source is what lies beyond
its edge (Marchenko and Pastur, 1967), by size or by spectrum, and the range comes from random
halves of the data.

A source can be too weak to stand out and yet be **reproduced by ICA** (Groppe et al., 2009), if it
is far from Gaussian, or be **evoked**, if it follows the flicker. That is why more components are
fitted than are counted.
""",
        "Drag Lmax and watch AIC follow it. Then open the demo of rank 64 on the Data page, and "
        "see the classical criteria stick at the cliff.",
    )
