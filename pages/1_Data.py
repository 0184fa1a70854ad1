"""Open a recording, see every guess made in reading it, and overrule any."""

import streamlit as st

from vepcore.dashboard.data.cleaning import cleaning_section, with_cuts
from vepcore.dashboard.data.conditions import condition_controls, filter_controls, timeline
from vepcore.dashboard.data.design import design_editor
from vepcore.dashboard.data.opening import opening_tabs, rest_uploader
from vepcore.dashboard.data.overview import sensors_and_events, stored_components, trace_browser
from vepcore.dashboard.data.reading import guesses, member_choice, reading_controls
from vepcore.dashboard.data.settings_file import settings_file
from vepcore.dashboard.shell.display import answer, how_it_works, plain
from vepcore.dashboard.shell.frame import View, link_to, page
from vepcore.dashboard.shell.loading import load_reading, load_rest
from vepcore.errors import InputError
from vepcore.io import Reading, align, describe

EXPLANATION = """
Every format goes the same way. The **rate** comes from the header, a title line or the timestamps.
**Channels** of one kind are kept; a column is left out if its type, its name or its values show
that it is time, a counter, markers, another sensor, or flat. The stated **unit** is believed if it
makes the signals a credible size; otherwise values near 10 are taken as µV, and the rest as
arbitrary. **Positions** come from the file or from 10–20 names. **Events** come from an event file,
annotations and a marker channel. Missing values, spans marked bad and a start-up transient are left
out, and no filter crosses them. Standard formats are read by MNE-Python (Gramfort et al., 2013).

**Cleaning** then looks at 1–40 Hz, before every analysis. A channel goes if it is flat, or if the
noise that no other channel shares is four times the typical channel at most frequencies, which is
adapted from the PREP pipeline (Bigdely-Shamlo et al., 2015). A stretch goes if half the channels
reach five times their usual amplitude, or one reaches fifty times. Rhythms stay however large, and
so do artifacts that recur with one topography, such as blinks: those are for ICA. With fewer than
eight channels the limits are wider.

Nothing is guessed silently: each guess is listed above, with the control that overrules it.
"""
TO_TRY = (
    "Mark a channel at the back of the head as bad, then see on the Components page what changed."
)


def attempt(view: View) -> tuple[Reading | None, str | None]:
    """The open recording, or why it cannot be read."""
    try:
        if view.source.path is None:
            return Reading(view.recording, "Simulation", {}), None
        reading = load_reading(view.source.path, view.settings.read)
        view.recording = reading.recording
        return reading, None
    except InputError as error:
        return None, str(error)


def show_protocol(view: View) -> None:
    st.subheader("Stimulation and rest", anchor=False)
    st.caption(
        "The part of the recording that the pages on sources and on flicker look at. Transient VEP "
        "and P300 have their own epochs and filter."
    )
    condition_controls(view)
    rest_uploader(view.source)
    with st.expander("Filter", icon=":material/filter_alt:"):
        filter_controls(view)
    try:
        if rest := load_rest(view.source, view.settings.read):
            rest = align(view.recording, rest)
            st.caption(plain(" ".join([describe(rest), *rest.notes])))
        timeline(view)
        for note in view.analysis.filtered.notes[len(view.analysis.recording.notes) :]:
            st.caption(plain(note))
    except InputError as error:
        st.warning(plain(str(error)), icon=":material/warning:")
    link_to("VEP identification", "Find the components that follow a flicker")


def show_design(view: View) -> None:
    st.subheader("Design", anchor=False)
    try:
        design_editor(view)
    except InputError as error:
        st.warning(plain(str(error)), icon=":material/warning:")


with page("Data", demo=None) as view:
    path = view.source.path
    reading, failure = attempt(view)
    with st.container():
        if reading is None:
            st.error(plain(failure or ""), icon=":material/error:")
        else:
            answer(describe(reading.recording))
    with st.container(border=True):
        opening_tabs()

    with st.container():
        if path is not None:
            member_choice(path)
        if reading is not None:
            guesses(reading)
    if path is not None:
        # A fold that closed as soon as the file could be read would take the controls away.
        troubled = st.session_state["troubled file"] = (
            path if reading is None else st.session_state.get("troubled file")
        )
        with st.expander("How the file is read", troubled == path, icon=":material/tune:"):
            reading_controls(path, reading)
    else:
        with st.expander("Save and load settings", icon=":material/tune:"):
            settings_file()

    if reading is not None:
        # The search for frequencies comes last, so that the traces need not wait for it.
        design = st.container()
        traces, side = st.columns([2, 1])
        with traces:
            trace_browser(with_cuts(view))
        with side:
            sensors_and_events(reading.recording)
        stored_components(reading)
        cleaning_section(view)
        with design:
            show_design(view)
        show_protocol(view)
    how_it_works(EXPLANATION, TO_TRY)
