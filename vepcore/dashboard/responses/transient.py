"""The Transient VEP page's results."""

from collections.abc import Sequence

import streamlit as st

from vepcore.dashboard.responses.p300_session import warn
from vepcore.dashboard.shell.display import answer, chart, download_button, notes, plain
from vepcore.dashboard.shell.frame import link_to
from vepcore.dashboard.shell.tables import show_table
from vepcore.plots import transient as plots
from vepcore.report.spreadsheet import csv_bytes
from vepcore.transient import TransientAnalysis, result_tables, sentences

__all__ = ["results_view"]


def results_view(analysis: TransientAnalysis, top: st.delta_generator.DeltaGenerator) -> None:
    """The waveform and its peaks, then what they rest on. The answer goes in `top`."""
    headline = analysis.headline()
    with top:
        answer(headline)
    warn(analysis.cautions())
    labels = [each.label for each in analysis.sites.derivations]
    site = _pick("Show", labels, analysis.leading, "erp site")
    _peaks(analysis, site, labels[site])
    if analysis.differences:
        _difference(analysis, site)
    st.subheader("Channels, sweeps and sources", anchor=False)
    condition = _pick("Condition", [each.name for each in analysis.conditions], 0, "erp condition")
    _channels_and_sweeps(analysis, site, condition)
    if analysis.n_evoked and len(analysis.filtered.channels) > 1:
        _sources(analysis, site, condition)
    with st.container(horizontal=True, vertical_alignment="center"):
        for name in ("peaks", "waveforms"):
            download_button(
                f"{name.capitalize()} (CSV)",
                lambda name=name: csv_bytes(analysis.tables()[f"erp_{name}"]),
                f"erp_{name}.csv",
            )
        link_to("Report", "The report, every table and files for MNE")
    notes(analysis.notes)


def _pick(label: str, names: Sequence[str], first: int, key: str) -> int:
    """The index of one of `names`; there is no control if there is only one."""
    if len(names) == 1:
        return 0
    options = [plain(name) for name in names]
    return options.index(st.radio(label, options, first, key=key, horizontal=True))


def _peaks(analysis: TransientAnalysis, site: int, label: str) -> None:
    if analysis.is_averaged:
        chart(plots.waveforms(analysis, site), "erp-waveform", label)
    else:
        left, right = st.columns([3, 2])
        with left:
            chart(plots.waveforms(analysis, site), "erp-waveform", f"{label}, with 95 % bands")
        with right:
            chart(plots.sub_averages(analysis, site), "erp-halves", "Does it repeat? Sub-averages")
    show_table(result_tables.shown_peak_table(analysis))
    st.caption("The peaks that are sought depend on “Stimulus”: check that it is what was shown.")
    truth, planted = analysis.recording.truth, ""
    if truth and "p100_latency_ms" in truth.details:
        each = (f"{ms:.0f} ms ({eye})" for eye, ms in truth.details["p100_latency_ms"].items())
        planted = f" Planted: a P100 at {' and '.join(each)}."
    st.caption(plain(f"{sentences.basis_in_words(analysis)}{planted} {sentences.NO_DIAGNOSIS}"))


def _difference(analysis: TransientAnalysis, site: int) -> None:
    st.subheader("The two conditions", anchor=False)
    st.markdown(plain(sentences.difference_in_words(analysis)))
    left, right = st.columns(2)
    with left:
        chart(plots.difference_wave(analysis, site), "erp-difference", "Difference wave")
    with right:
        if (table := result_tables.comparison_table(analysis)).rows:
            show_table(table, most_rows=8)
        else:
            st.caption("No peak was found in both conditions, so none can be compared.")


def _channels_and_sweeps(analysis: TransientAnalysis, site: int, condition: int) -> None:
    place = (analysis, site, condition)
    left, right = st.columns(2)
    with left:
        chart(plots.butterfly(*place), "erp-butterfly", "Every channel")
    with right:
        if maps := plots.peak_maps(*place):
            chart(maps, "erp-maps", "Maps at the peaks, each on its own scale")
        else:
            st.caption("No maps: they need a peak, and three channels or more with positions.")
    if analysis.is_averaged:
        return
    left, right = st.columns(2)
    with left:
        chart(plots.sweep_image(*place), "erp-sweeps", "Single sweeps, smoothed over neighbours")
    with right:
        chart(plots.error_by_sweeps(*place), "erp-error", "The error falls with the sweeps")
    show_table(result_tables.condition_table(analysis))


def _sources(analysis: TransientAnalysis, site: int, condition: int) -> None:
    st.markdown(f"**How many sources?** {plain(sentences.sources_in_words(analysis))}")
    left, right = st.columns(2)
    with left:
        chart(plots.component_waves(analysis, site, condition), "erp-alone")
    with right:
        if maps := plots.component_maps(analysis):
            chart(maps, "erp-components")
    show_table(result_tables.component_table(analysis).largest_first("is_vep"), most_rows=8)
