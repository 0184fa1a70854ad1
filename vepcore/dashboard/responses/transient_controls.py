"""The Transient VEP page's controls, and the recording that it shows."""

import streamlit as st

from vepcore.dashboard.data.design import point_elsewhere
from vepcore.dashboard.server.caches import CACHE
from vepcore.dashboard.shell import widgets
from vepcore.dashboard.shell.display import plain
from vepcore.dashboard.shell.frame import View, offer_demo
from vepcore.dashboard.shell.state import current_settings
from vepcore.recording import Recording
from vepcore.simulate import demos
from vepcore.steps import Progress
from vepcore.transient import TransientAnalysis
from vepcore.transient.sweeps import guess_conditions

__all__ = ["controls", "open_analysis", "shown_recording"]

_DEMO = "reversal"


def shown_recording(view: View) -> Recording:
    """The open recording; in place of a demo of another kind, the pattern-reversal demo."""
    demo = view.source.demo if view.source.path is None else None
    if demo is None:
        point_elsewhere(view, "erp")
    if demo is None or demo == _DEMO:
        return view.recording
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(
            f":violet-badge[:material/science: Simulated data] “{demos()[demo].title}” has no slow "
            f"stimuli, so this page shows the demo “{demos()[_DEMO].title}”."
        )
        offer_demo(_DEMO)
    return view.borrow(_DEMO)


def _conditions(recording: Recording) -> tuple[str, ...]:
    settings = TransientAnalysis(recording, current_settings(), cache=CACHE).settings
    return settings.erp.events or guess_conditions(recording)


def open_analysis(recording: Recording, progress: Progress) -> TransientAnalysis | None:
    """The analysis; None, and why, if it is not known which events are stimuli."""
    if _conditions(recording):
        return TransientAnalysis(recording, current_settings(), cache=CACHE, progress=progress)
    fix = (
        "Choose the event code of the stimulus under “Conditions”"
        if len(recording.events)
        else "This recording has no events. Add them on the Data page"
    )
    st.info(f"{fix}, or try the demo.")
    offer_demo(_DEMO)
    return None


def controls(recording: Recording) -> None:
    counts = recording.events.counts()
    stimulus, conditions, more = st.columns([3, 3, 5], vertical_alignment="bottom")
    with stimulus:
        widgets.choice("erp.preset")
    with conditions:
        widgets.several("erp.events", list(counts), _conditions(recording))
    with more, st.container(horizontal=True):
        with st.popover("Channels and peaks", icon=":material/landscape:"):
            widgets.controls("erp.channels")
            st.caption(plain(f"Recorded: {', '.join(recording.channels[:70])}"))
            widgets.controls("erp.peaks", "erp.delay", "erp.significance")
            widgets.choice("erp.components", horizontal=True)
        with st.popover("Sweeps and filter", icon=":material/tune:"):
            widgets.controls("erp.epoch", "erp.reject_ratio", "erp.reject_uv")
            widgets.controls("erp.filter.enabled", "erp.filter.band", "erp.filter.notch")
