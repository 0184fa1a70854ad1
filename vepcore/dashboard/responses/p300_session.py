"""The P300 page's views of one session."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import streamlit as st

from vepcore.dashboard.responses.p300_controls import component_ticks
from vepcore.dashboard.shell.display import answer, chart, notes, plain
from vepcore.dashboard.shell.tables import show_table
from vepcore.p300 import P300Analysis, result_tables, sentences
from vepcore.p300.classifiers import CLASSIFIERS
from vepcore.plots import erp
from vepcore.plots.scalp import can_map, scalp_maps
from vepcore.report.spreadsheet import csv_bytes
from vepcore.steps import Progress
from vepcore.tables import Table

__all__ = ["algorithms_view", "detection_view", "session_view", "warn"]


def warn(sentences: Sequence[str]) -> None:
    if sentences:
        st.warning("  \n".join(map(plain, sentences)), icon=":material/warning:")


def session_view(analysis: P300Analysis, top: st.delta_generator.DeltaGenerator) -> None:
    """The ERP beside its scores, then the components. The answer goes in `top`."""
    with st.spinner("Fitting ICA and labelling its components"):
        _ = analysis.proposals
    # The ticks come first, so that they can mend a choice that leaves nothing to measure.
    results = st.container()
    component_ticks(analysis)
    with top:
        answer(analysis.headline())
    with results:
        warn(analysis.cautions())
        left, right = st.columns([3, 2])
        with left:
            chart(erp.erp_before_after(analysis), "p300-erp")
        with right:
            _scores(analysis)
    _components(analysis)
    _card(analysis)
    notes(analysis.notes)


def _scores(analysis: P300Analysis) -> None:
    show_table(result_tables.score_table(analysis))
    st.markdown(plain(sentences.kept_in_words(analysis)))
    caption = f"{plain(sentences.basis_in_words(analysis))} Bands are 95 % confidence intervals."
    if analysis.before.measures.per_channel:
        caption += " A diamond is the mean of the channels' own peaks, so it can lie off the curve."
    st.caption(caption)
    truth = analysis.recording.truth
    if truth and "p3b_latency_ms" in truth.details:
        st.caption(
            f"Planted: a P3b at {truth.details['p3b_latency_ms']:.0f} ms, after a P3a at "
            f"{truth.details['p3a_latency_ms']:.0f} ms."
        )
    with st.popover("Download", icon=":material/download:"):
        for name in ("measures", "channels", "components", "waveforms"):
            st.download_button(
                f"{name.capitalize()} (CSV)",
                lambda name=name: csv_bytes(analysis.tables()[name]),  # type: ignore[misc]
                f"p300_{name}.csv",
                "text/csv",
                on_click="ignore",
                type="tertiary",
            )


def _components(analysis: P300Analysis) -> None:
    recording, decomposition = analysis.recording, analysis.components.decomposition
    indices, chosen = range(decomposition.n_components), analysis.chosen
    verb = analysis.settings.p300.strategy
    if can_map(recording.positions):
        titles = [f"<b>IC {i + 1}: {verb}</b>" if i in chosen else f"IC {i + 1}" for i in indices]
        maps = scalp_maps(
            decomposition.patterns, recording.positions, recording.channels, titles, 8
        )
        chart(maps, "p300-maps")
    show_table(result_tables.component_table(analysis).largest_first("proposed"), most_rows=10)


def _card(analysis: P300Analysis) -> None:
    recording, labels = analysis.recording, analysis.profiles.labels
    unit, shares = recording.display_unit[1], analysis.components.variance_shares
    with st.container(border=True):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            options = [f"IC {index + 1}" for index in range(len(shares))]
            parts = analysis.proposals.evidence.shares
            first = max(analysis.proposal.chosen, key=parts.__getitem__, default=0)
            index = options.index(
                st.selectbox("Card of", options, first, key=f"p300 card {first}", width=140)
            )
            reason = analysis.proposal.reasons[index]
            st.markdown(f"Explains {shares[index]:.1%} of the variance. {plain(reason)}")
        card = analysis.card(index)
        scalp, average = st.columns([2, 3])
        spectrum, image = st.columns([2, 3])
        with scalp:
            if can_map(recording.positions):
                where = (recording.positions, recording.channels)
                chart(scalp_maps(card.pattern[:, None], *where, [""], 1, 240), "p300-map", "Map")
            else:
                st.caption("No map: the channels have no positions. Name them on the Data page.")
        with average:
            chart(erp.component_erp(card, analysis.site.window, unit), "p300-card-erp", "ERP")
        with image:
            chart(erp.component_image(card, unit), "p300-image", "ERP image")
        with spectrum:
            chart(erp.component_spectrum(card, unit), "p300-spectrum", "Spectrum, mains notched")
        if labels.probabilities is not None:
            row = result_tables.component_table(analysis).rows[index]
            columns = (replace(column, needs="wide") for column in result_tables.ICLABEL_COLUMNS)
            show_table(Table.of_rows(columns, [row]).captioned("ICLabel's probabilities."))


def algorithms_view(analysis: P300Analysis, top: st.delta_generator.DeltaGenerator) -> None:
    with st.spinner("Fitting Picard and Infomax; Infomax is the slow one", show_time=True):
        comparison = analysis.compare_methods()
    with top:
        answer(sentences.comparison_in_words(comparison))
    show_table(result_tables.fit_table(comparison))
    recording, partners = analysis.recording, comparison.partners
    if can_map(recording.positions):
        first, second = comparison.picard.patterns, comparison.infomax.patterns[:, partners]
        second = second * np.where((first * second).sum(axis=0) < 0, -1, 1)
        for name, patterns, numbers in (
            ("Picard", first, range(len(partners))),
            ("Infomax, paired with them", second, partners),
        ):
            titles = [f"IC {number + 1}" for number in numbers]
            maps = scalp_maps(patterns, recording.positions, recording.channels, titles, 8)
            chart(maps, f"p300-{name[:6]}", name)
    show_table(result_tables.match_table(comparison))


def detection_view(
    analysis: P300Analysis, top: st.delta_generator.DeltaGenerator, progress: Progress
) -> None:
    detection = analysis.detection(progress)
    with top:
        answer(sentences.detection_in_words(detection))
    left, right = st.columns(2)
    with left:
        names = {title: key for key, title in CLASSIFIERS.items()}
        shown = st.radio("ROC curves of", list(names), key="p300 classifier", horizontal=True)
        chart(erp.roc_curves(detection, names[shown]), "p300-roc")
    with right:
        show_table(result_tables.auc_table(detection))
        st.caption(
            "ICA and the choice of components are redone on each training set, so your own ticks "
            "play no part, and training epochs that overlap a test epoch are left out."
        )
