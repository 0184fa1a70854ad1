"""Which components respond to the flicker, by every rule."""

import streamlit as st

from vepcore.dashboard.data.conditions import doubts, folded_conditions
from vepcore.dashboard.responses import identification
from vepcore.dashboard.responses.tagging import tagging_controls, tagging_view
from vepcore.dashboard.shell import widgets
from vepcore.dashboard.shell.display import answer, chart, how_it_works, notes, plain
from vepcore.dashboard.shell.frame import page
from vepcore.dashboard.shell.tables import show_table
from vepcore.dashboard.sources import components
from vepcore.plots.verdicts import angle_histogram, scores_against_tau
from vepcore.vep.result_tables import comparison_table, harmonic_table, rule_table
from vepcore.vep.summary import evidence, gain_sentence
from vepcore.vep.verdicts import RULE_NAMES

with page("VEP identification") as view:
    lead = st.container()
    folded_conditions(view)
    rule_column, tau_column = st.columns(2, gap="large")
    with rule_column:
        widgets.controls("vep.rule", "vep.focus")
    first, results, last, folded = (st.container() for _ in range(4))
    with folded:
        components.ica_controls()
        test = identification.test_controls()
        tagging_controls(view.recording.channels)

    analysis = view.analysis
    with lead:
        answer(analysis.headline())
        st.caption(plain(f"{evidence(analysis)} {gain_sentence(analysis)}"))
        doubts(view)
    with test:
        show_table(harmonic_table(analysis))
    verdicts = analysis.verdicts
    angular = "angular_stable" if verdicts.rule == "angular_stable" else "angular"
    angles = verdicts.angles_of(angular)
    if angles:
        with tau_column:
            identification.tau_slider(verdicts, angular)

    with results:
        left, right = st.columns(2, gap="large")
        with left:
            identification.bars(verdicts, components.selected_component(analysis))
        with right:
            if angles:
                histogram = angle_histogram(angles, verdicts.tau(angular) or 0)
                chart(histogram, "histogram", RULE_NAMES[angular])
            else:
                st.info("The angular rules compare with rest. Name a rest event or a rest file.")
        st.markdown("**Verdicts** (select a row to see its component)")
        identification.verdicts_table(analysis)

        picker, sliders = st.columns([1, 2])
        with picker:
            index = components.component_picker(analysis)
        with sliders:
            components.spectrum_sliders(analysis)
        components.component_detail(analysis, index)

        identification.ticks(analysis)
        reference = analysis.reference
        left, right = st.columns([3, 2], gap="large")
        with left:
            against = "your verdicts" if view.settings.vep.ticks else "the planted sources"
            st.markdown(f"**The rules against {against}**" if reference else "**The rules**")
            show_table(rule_table(verdicts, reference))
        with right:
            if reference and angles:
                moving = scores_against_tau(verdicts, angular, reference)
                chart(moving, "scores", "The angular rule as τ moves")
            elif not reference:
                st.caption("Tick your own verdicts to see each rule's hits and misses.")
        st.markdown("**The published rules, by component**")
        show_table(comparison_table(analysis), most_rows=8)
    with first if len(analysis.tags) > 1 else last:
        tagging_view(analysis.taggings)
        if len(analysis.tags) > 1:
            first_tag = analysis.tags[0].frequency
            st.markdown(f"##### The components at {first_tag:.2f} Hz", anchors=False)
    notes(analysis.notes)
    how_it_works(
        r"""
**Recommended.** First the whole recording is tested. At each harmonic, the channels' Fourier
coefficients $z$ are compared with the covariance $S$ of those at nearby frequencies:
$T^2 = z^H S^{-1} z$ (Hotelling, 1931; Victor and Mast, 1991). A response that keeps its phase adds
up over trials, and alpha does not. Where the phase is not steady, the power of each trial is used
(Pillai, 1955). A line does not count if it is as strong at rest, as broad as a rhythm, or a
multiple of the heart rate. Then the directions of the response that exceed the noise are counted,
and each becomes one VEP component.

**Angular rule, as published** (Jena angular-rule paper, n.d.). ICA is fitted with stimulation
($\Psi_m$) and without ($\Psi_o$):

$$\varphi_{\min}(p) = \min_q \frac{\arccos|\Psi_{m,p}^\top \Psi_{o,q}|}{\pi/2}$$

Component $p$ is VEP if $\varphi_{\min}(p) > \tau$, the largest such distance between the two halves
of rest. Unstable components differ at random and drive $\tau$ above the real sources; the *stable*
form leaves them out. Neither can find a **driven rhythm**, whose map is there at rest too.

**Frequency tagging** (Norcia et al., 2015; Retter et al., 2021). One Fourier transform of whole
cycles. With a line's amplitude $A$, and the mean $m$ and SD $s$ of the bins beside it: above noise
$A - m$, SNR $A/m$, and $z = (A - m)/s$.
""",
        "Lower τ until the published rule finds the VEP components, and count its false alarms.",
    )
