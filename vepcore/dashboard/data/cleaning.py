"""What the cleaning leaves out and why, beside the channels' spectra, and how to overrule it."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import streamlit as st

from vepcore.analysis.base import Analysis
from vepcore.analysis.cleaning import cleaning_answer
from vepcore.dashboard.shell import widgets
from vepcore.dashboard.shell.display import chart, plain
from vepcore.dashboard.shell.frame import View
from vepcore.errors import InputError
from vepcore.plots.cleaning import channel_spectra_figure
from vepcore.prepare.bad_channels import mne_outliers
from vepcore.prepare.reference import waiting_projectors
from vepcore.prepare.spans import intersect
from vepcore.recording import Recording
from vepcore.settings.cleaning import AS_RECORDED, AVERAGE
from vepcore.text import listed

__all__ = ["cleaning_section", "with_cuts"]

_REFERENCES = {AS_RECORDED: "As recorded", AVERAGE: "Average"}
_MOST_STRETCHES = 100


def with_cuts(view: View) -> Recording:
    """All the channels as read, with the stretches that the cleaning leaves of them."""
    try:
        return replace(view.recording, spans=view.analysis.recording.spans)
    except InputError:
        return view.recording


def cleaning_section(view: View) -> None:
    st.subheader("Cleaning", anchor=False)
    lead = st.container()
    _controls(view)
    spectra, findings = st.columns([3, 2], gap="large")
    try:
        analysis = view.analysis
        lead.markdown(plain(cleaning_answer(analysis)))
        with findings:
            _findings(analysis)
        with spectra:
            _spectra(analysis)
    except InputError as error:
        lead.warning(plain(str(error)), icon=":material/warning:")
    with findings:
        _own_stretches(view)


def _controls(view: View) -> None:
    recording, settings = view.recording, view.settings.clean
    search, bads, reference = st.columns(3, vertical_alignment="bottom")
    with search:
        widgets.controls("clean.enabled")
        if settings.projectors or waiting_projectors(recording):
            widgets.controls("clean.projectors")
    with bads:
        widgets.several("read.bads", recording.channels)
    if recording.kind == "eeg":
        with reference:
            _reference(recording, settings.reference)


def _reference(recording: Recording, reference: str) -> None:
    """One menu for the average and for any channels; with nothing chosen it is as recorded."""

    def store() -> None:
        chosen = st.session_state["clean.reference"]
        names = chosen[-1:] if chosen[-1:] == [AVERAGE] else [n for n in chosen if n != AVERAGE]
        widgets.try_settings({"clean.reference": ",".join(names) or AS_RECORDED})

    chosen = [reference] if reference in recording.channels else reference.split(",")
    st.session_state["clean.reference"] = shown = [n for n in chosen if n != AS_RECORDED]
    st.multiselect(
        "Reference",
        list(dict.fromkeys([AVERAGE, *recording.channels, *shown])),
        format_func=lambda name: _REFERENCES.get(name, name),
        key="clean.reference",
        on_change=store,
        placeholder=_REFERENCES[AS_RECORDED],
        help="The average of the good channels, or the channels whose mean is subtracted.",
    )


def _spectra(analysis: Analysis) -> None:
    original, cleaning, cleaned = analysis.original, analysis.preparation, analysis.recording
    bad = {channel.name for channel in cleaning.channels}
    flagged = analysis.step(("MNE's outliers", cleaned.digest), lambda: mne_outliers(cleaned))
    suspects = [name for name in flagged if name not in bad]
    key = ("channel spectra", cleaned.digest)
    drawn = analysis.step(key, lambda: channel_spectra_figure(original, cleaning, suspects))
    chart(drawn, "channel_spectra", "Each channel's spectrum, as read")
    if suspects:
        st.caption(
            plain(
                f"MNE's outlier detector also doubts {listed(suspects)}. It takes blinks and "
                "strong alpha for faults, so they are kept unless you mark them bad."
            )
        )


def _tick(key: str, label: str, ticked: bool, changes: Callable[[bool], dict[str, Any]]) -> None:
    st.session_state[key] = ticked
    st.checkbox(
        plain(label),
        key=key,
        on_change=lambda: widgets.try_settings(changes(st.session_state[key])),
    )


def _findings(analysis: Analysis) -> None:
    cleaning, settings = analysis.preparation, analysis.settings.clean
    if not (cleaning.channels or cleaning.stretches):
        return
    st.markdown("**Found bad.** Untick to keep.")
    kept = {channel.name for channel in cleaning.channels if channel.kept}
    many = len(cleaning.channels) + len(cleaning.stretches) > 7
    with st.container(height=280 if many else "content", border=False, gap="xsmall"):
        for channel in cleaning.channels:

            def of_channel(out: bool, name: str = channel.name) -> dict[str, Any]:
                return {
                    "clean.keep_channels": sorted(kept - {name} if out else kept | {name}) or None
                }

            label = f"{channel.name}: {channel.reason}"
            _tick(f"bad channel {channel.name}", label, not channel.kept, of_channel)
        sfreq = analysis.original.sfreq
        for each in cleaning.stretches[:_MOST_STRETCHES]:

            def of_stretch(
                out: bool, start: float = each.start / sfreq, stop: float = each.stop / sfreq
            ) -> dict[str, Any]:
                others = [(a, b) for a, b in settings.keep_times if b <= start or a >= stop]
                return {"clean.keep_times": others if out else [*others, (start, stop)]}

            is_out = bool(len(intersect(each.span, cleaning.left_out)))
            label = f"{each.label(sfreq)}: {each.reason}"
            _tick(f"bad stretch {each.start}", label, is_out, of_stretch)


def _own_stretches(view: View) -> None:
    dropped = view.settings.clean.drop_times

    def add() -> None:
        times = (st.session_state["drop from"], st.session_state["drop to"])
        if None not in times and times not in dropped:
            widgets.try_settings({"clean.drop_times": [*dropped, times]})

    st.markdown("**Leave out a stretch yourself**")
    with st.form("drop a stretch", clear_on_submit=True, border=False):
        start, stop, button = st.columns(3, vertical_alignment="bottom")
        start.number_input("From (s)", 0.0, value=None, format="%g", key="drop from")
        stop.number_input("To (s)", 0.0, value=None, format="%g", key="drop to")
        button.form_submit_button("Leave out", on_click=add, key="drop stretch")
    for times in dict.fromkeys(dropped):

        def without(_: bool, undone: tuple[float, float] = times) -> dict[str, Any]:
            return {"clean.drop_times": [each for each in dropped if each != undone]}

        _tick(f"own stretch {times}", "{:g}–{:g} s: your choice".format(*times), True, without)
