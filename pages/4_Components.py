"""Each component's scalp map and spectrum."""

import streamlit as st

from vepcore.dashboard.data.conditions import folded_conditions
from vepcore.dashboard.shell.display import answer, chart, how_it_works, notes, plain
from vepcore.dashboard.shell.frame import View, live, page
from vepcore.dashboard.sources import components
from vepcore.plots.components import spectra_overview


def spectra(view: View) -> None:
    analysis = view.analysis
    picker, sliders = st.columns([1, 2])
    with picker:
        index = components.component_picker(analysis)
    with sliders:
        components.spectrum_sliders(analysis)
    spectrum, frequency = analysis.spectra[0], analysis.response.frequency
    guess = "" if analysis.response.known_frequency else " (only a guess: nothing responds)"
    st.caption(
        f"f = {frequency:.2f} Hz{guess}. {spectrum.n_rows} rows of {spectrum.resolution} periods; "
        f"bins {frequency / spectrum.resolution:.2f} Hz apart."
    )
    components.component_detail(analysis, index)
    chart(spectra_overview(spectrum, analysis.is_vep), "spectra", "Spectra of all components")


with page("Components") as view:
    lead = st.container()
    folded_conditions(view)
    components.ica_controls()

    analysis = view.analysis
    fit, found = analysis.components, int(analysis.is_vep.sum())
    with lead:
        share = fit.variance_shares(analysis.spectrum).sum()
        answer(
            f"{fit.n_components} components hold {min(share, 1):.1%} of the variance, and "
            f"{found or 'none'} of them {'are' if found > 1 else 'is'} VEP."
        )
        st.caption(plain(fit.outcome))
    st.markdown("**Scalp maps**, largest component first")
    components.maps(analysis, "maps")

    live(spectra)
    st.markdown("**Algorithms**")
    components.algorithm_table(analysis)
    notes(analysis.notes)
    how_it_works(
        r"""
ICA writes the data as $X \approx A S$. A column of $A$ is a component's **scalp map**, and a row of
$S$ its time course. A map's sign and scale are conventions: its largest value is shown red. The
algorithms are FastICA (Hyvärinen, 1999), extended Infomax (Bell and Sejnowski, 1995; Lee et al.,
1999) and Picard (Ablin et al., 2018).

For the spectrum (Jena angular-rule paper, n.d.), a time course is cut into rows of $R$ flash
periods that overlap by $L$. Each row gets a Hann window and a Fourier transform, and the moduli are
averaged. Bins are $f/R$ apart, so every harmonic of the flicker frequency $f$ falls on one.

Under the recommended rule the response is *focused*: each evoked source is gathered into one
component, marked VEP, and taken out of the others.
""",
        "Lower R until the peaks at the harmonics merge with their neighbours, then raise it to "
        "the top and watch the floor grow rough as the rows run out.",
    )
