"""A finished study: its group tables and figures, with rows that lead to the recordings."""

import io
import zipfile
from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from vepcore.dashboard.shell.display import answer, chart, plain, table
from vepcore.dashboard.shell.frame import go_to
from vepcore.dashboard.shell.wording import STRATEGIES, in_page_words
from vepcore.dashboard.study.links import open_entry
from vepcore.dashboard.study.running import Shown
from vepcore.errors import InputError
from vepcore.p300 import paper_table
from vepcore.plots.erp import grand_average_grid
from vepcore.plots.study import Axis, Score, counts_figure, response_figure
from vepcore.report.spreadsheet import csv_bytes
from vepcore.study import wording
from vepcore.study.keys import counted_part
from vepcore.study.store import RESULTS_FILE
from vepcore.study.tables import p300_averages

__all__ = ["results_view"]

_PLACE = {"group": "Group", "subject": "Subject", "session": "Session"}
_SCORES: dict[str, Score] = {"Amplitude": "amplitude", "SNR": "snr", "VEP components": "n_vep"}
_FORMATS = {"p_value": "%.1e", "flicker_hz": "%.2f", "times_alpha": "%.2f"}
_IN_A_ROW: dict[str, Any] = {"horizontal": True, "label_visibility": "collapsed"}
_MOST_WARNINGS = 5


def results_view(shown: Shown, lead: st.delta_generator.DeltaGenerator) -> None:
    """The answer goes in `lead`."""
    results, tables = shown.results, shown.tables
    with lead:
        answer(wording.study_answer(results))
        if results.simulated:
            st.markdown(":violet-badge[:material/science: Simulated data]")
    for failure in results.failures[:_MOST_WARNINGS]:
        st.warning(plain(f"Failed. {in_page_words(failure)}"), icon=":material/warning:")
    sections: dict[str, tuple[str, Callable[[Shown], None]]] = {
        "Flicker response": ("vep_blocks", _flicker),
        "Source counts": ("counts", _counts),
        "P300": ("p300_sessions", _p300),
        "Recordings": ("recordings", _recordings),
    }
    present = {title: draw for title, (name, draw) in sections.items() if name in tables}
    for tab, draw in zip(st.tabs(list(present)), present.values(), strict=True):
        with tab:
            draw(shown)
    if cautions := wording.study_cautions(results, tables):
        with st.expander(f"Cautions ({len(cautions)})", True, icon=":material/info:"):
            st.markdown("\n".join(f"- {plain(in_page_words(caution))}" for caution in cautions))
    st.download_button(
        "All tables and results (zip)",
        partial(_archive, shown),
        "study-results.zip",
        icon=":material/download:",
        on_click="ignore",
    )


def _archive(shown: Shown) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(RESULTS_FILE, shown.results.to_json())
        for name, frame in shown.tables.items():
            archive.writestr(f"{name}.csv", csv_bytes(frame))
    return content.getvalue()


def _flicker(shown: Shown) -> None:
    tables, blocks = shown.tables, shown.tables["vep_blocks"]
    st.markdown(f"**{plain(wording.vep_answer(tables))}**")
    axes: dict[str, Axis] = {"vep_frequencies": "flicker_hz", "vep_alpha": "times_alpha"}
    if present := [name for name in axes if name in tables]:
        first = 0 if wording.has_one_unit(tables) else 1
        score = _SCORES[
            st.radio("Show", list(_SCORES), first, key=f"study score {first}", **_IN_A_ROW)
        ]
        for column, name in zip(st.columns(len(present), gap="large"), present, strict=True):
            for index, (unit, means) in enumerate(tables[name].groupby("unit")):
                figure = response_figure(blocks[blocks["unit"] == unit], means, axes[name], score)
                with column:
                    chart(figure, f"study-{name}-{index}")
        st.caption(
            "A thin line is one session, and an open circle a block with no VEP component. The "
            "mean is drawn only where the subjects have data in common, and against alpha only for "
            "those with a clear alpha peak at rest."
        )
        means = {"flicker_hz": "Hz", "n_subjects": "Subjects", "n_responding": "Responding"}
        means |= {"amplitude_mean": "Mean RMS", "amplitude_sem": "SE", "unit": "Unit"}
        with st.expander("Means over subjects"):
            _table(tables["vep_frequencies"], {"group": "Group"} | means | {"snr_mean": "Mean SNR"})
    headers = {"flicker_hz": "Hz", "times_alpha": "× alpha", "n_sources": "Sources"}
    headers |= {"n_vep": "VEP components", "p_value": "p", "snr": "SNR", "amplitude": "RMS"}
    if (
        row := _choose(blocks, headers | {"unit": "Unit"}, "block", "VEP identification")
    ) is not None:
        outcome = shown.results.outcomes[row["recording"] - 1]
        assert outcome.vep is not None
        block = next(each for each in outcome.vep.blocks if each.label == row["label"])
        own = {"conditions.stim_event": block.stim_event, "vep.frequency": block.flicker_hz}
        _open(shown, row, "VEP identification", own)


def _counts(shown: Shown) -> None:
    counts, methods = shown.tables["counts"], shown.tables["count_methods"]
    st.markdown(f"**{plain(wording.count_answer(shown.tables))}**")
    left, right = st.columns([3, 5], gap="medium")
    with left:
        chart(counts_figure(counts, methods), "study-counts")
    with right:
        headers = {"group": "Group", "label": "Method", "median": "Median", "lowest": "Lowest"}
        _table(methods, headers | {"highest": "Highest", "caveat": "Commonest caveat"}, 636)
    labels = {"rank": "Rank"} | dict(zip(methods["method"], methods["label"], strict=True))
    if (row := _choose(counts, labels, "recording", "Source count")) is not None:
        settings = shown.results.outcomes[row["recording"] - 1].entry.settings
        _open(shown, row, "Source count", counted_part(settings))


def _p300(shown: Shown) -> None:
    sessions = shown.tables["p300_sessions"]
    st.markdown(f"**{plain(wording.p300_answer(shown.tables))}**")
    words = {text: strategy for strategy, text in STRATEGIES.items()}
    strategy = words[st.radio("Strategy", list(words), key="study strategy", **_IN_A_ROW)]
    sessions, averages = sessions[sessions["strategy"] == strategy], p300_averages(shown.results)
    for index, (group, own) in enumerate(sessions.groupby("group", sort=False)):
        settings = shown.results.outcomes[own["recording"].iloc[0] - 1].entry.settings
        figure = grand_average_grid(averages[strategy, group], settings.p300.peak.window)
        of = "" if group == "all" else f", group {group}"
        chart(figure, f"study-p300-{index}", f"Grand average of each session{of}")
        table(paper_table(own).drop(columns="Group"))
    st.caption(
        "A subject's figures are the median ± SD over sessions; the grand average is their mean."
    )
    headers = {"amplitude_before_uv": "Amplitude before", "amplitude_after_uv": "Amplitude after"}
    headers |= {"unit": "Unit", "latency_before_ms": "Latency before (ms)"}
    headers |= {"latency_after_ms": "Latency after (ms)", "n_targets": "Targets", "flags": "Flags"}
    if (row := _choose(sessions, headers, "session", "P300")) is not None:
        _open(shown, row, "P300", {"p300.strategy": strategy})


def _recordings(shown: Shown) -> None:
    headers = {"files": "Files", "analyses": "Analyses", "problem": "Problem", "notes": "Notes"}
    if (row := _choose(shown.tables["recordings"], headers, "recording", "Data")) is not None:
        _open(shown, row, "Data")


def _presented(frame: pd.DataFrame, headers: dict[str, str]) -> dict[str, Any]:
    """The arguments of `st.dataframe` for some of a table's columns. A lone group is not named."""
    names = [name for name in headers if name != "group" or frame[name].nunique() > 1]
    config: dict[str, Any] = {name: headers[name] for name in names}
    for name in frame[names].select_dtypes(float):
        format = _FORMATS.get(name, "%.3g" if frame[name].abs().max() < 100 else "%.0f")
        config[name] = st.column_config.NumberColumn(headers[name], format=format)
    for name in {"median", "lowest", "highest"}.intersection(names):
        config[name] = st.column_config.NumberColumn(headers[name], format="%g", width=62)
    return {"data": frame[names], "column_config": config, "hide_index": True, "placeholder": "–"}


def _table(frame: pd.DataFrame, headers: dict[str, str], height: int = 388) -> None:
    st.dataframe(**_presented(frame, headers), height=min(35 * len(frame) + 38, height))


def _choose(frame: pd.DataFrame, headers: dict[str, str], what: str, page: str) -> Any:
    """A table with a row for each `what`; gives the row that was selected."""
    st.markdown(f"**Every {what}** (select a row to open it on the {page} page)")
    chosen = st.dataframe(
        **_presented(frame, _PLACE | headers),
        height=35 * min(len(frame), 10) + 38,
        key=f"study to {page}",
        on_select="rerun",
        selection_mode="single-row",
    )
    return next((frame.iloc[row] for row in chosen.selection.rows if row < len(frame)), None)


def _open(shown: Shown, row: Any, page: str, changes: dict[str, Any] | None = None) -> None:
    entry = shown.results.outcomes[row["recording"] - 1].entry
    try:
        warning = open_entry(entry, shown.root, changes or {})
    except InputError as error:
        st.warning(plain(str(error)), icon=":material/warning:")
        return
    st.session_state["refusal"] = warning
    go_to(page)
