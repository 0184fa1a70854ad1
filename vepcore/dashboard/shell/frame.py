"""The frame of every page. A link may lead straight to any page, so each opens with `page`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import streamlit as st

from vepcore.cached import cached_property
from vepcore.dashboard.server.access import guard
from vepcore.dashboard.server.caches import CACHE
from vepcore.dashboard.shell.display import figure_format, plain
from vepcore.dashboard.shell.links import follow_link, write_link
from vepcore.dashboard.shell.loading import load_demo, load_recording, load_rest
from vepcore.dashboard.shell.state import (
    awaited_settings,
    current_settings,
    current_source,
    open_demo,
)
from vepcore.design.table import Design
from vepcore.errors import InputError
from vepcore.recording import Recording
from vepcore.resources import APP_ROOT
from vepcore.simulate import demos
from vepcore.vep import VepAnalysis
from vepcore.vep.proposal.search import find_design

__all__ = ["View", "go_to", "link_to", "live", "offer_demo", "page"]

_PAGES = {
    "Home": ("app.py", "home"),
    "Data": ("pages/1_Data.py", "folder_open"),
    "Source count": ("pages/2_Source_count.py", "tag"),
    "Stability": ("pages/3_Stability.py", "scatter_plot"),
    "Components": ("pages/4_Components.py", "grid_view"),
    "VEP identification": ("pages/5_VEP_identification.py", "visibility"),
    "Frequency sweep": ("pages/6_Frequency_sweep.py", "ssid_chart"),
    "Transient VEP": ("pages/11_Transient_VEP.py", "monitor_heart"),
    "P300": ("pages/7_P300.py", "show_chart"),
    "Study": ("pages/8_Study.py", "groups"),
    "Report": ("pages/10_Report.py", "description"),
    "Simulation lab": ("pages/9_Simulation_lab.py", "science"),
}
_GROUP_STARTING_AT = {"Source count": "Sources", "VEP identification": "Responses", "Study": "More"}
_STYLE = """<style>
[data-testid=stMainBlockContainer] {padding: 2.6rem 2.5rem 3rem}
.st-key-preload {display: none}
.page-group {margin: 0.5rem 0 0.1rem; font-size: 0.8rem; opacity: 0.65}
/* On a projector, figures and tables go under one another before they get cramped. */
@media (max-width: 1150px) {
  [data-testid=stColumn]:has(.stPlotlyChart, .stDataFrame, .stTable) {min-width: min(380px, 100%)}
}
</style>"""
_SUPPLY_AGAIN = (
    "This link was made with an uploaded file, which must be supplied again. Upload it on the Data "
    "page, with its rest file if it had one, and the link's settings will be applied. Until then "
    "you see the simulated demo."
)


class View:
    """What a page works with. The recording is loaded, and analysed, only if the page asks."""

    def __init__(self, sidebar: st.delta_generator.DeltaGenerator | None = None) -> None:
        self.source, self.settings = current_source(), current_settings()
        self.borrowed: str | None = None
        self._sidebar = sidebar
        self._bar = st.empty()

    @cached_property
    def recording(self) -> Recording:
        with self._bar:
            return load_recording(self.source, self.settings.read)

    @cached_property
    def analysis(self) -> VepAnalysis:
        recording = self.recording
        with self._bar:
            rest = load_rest(self.source, self.settings.read)
        return VepAnalysis(recording, self.settings, rest, CACHE, self.progress)

    @cached_property
    def design(self) -> Design:
        return find_design(self.analysis)

    def borrow(self, demo: str) -> Recording:
        """A demo that the page shows in place of the open one, which the sidebar then says."""
        self.borrowed = demo
        if self._sidebar is not None:
            _describe_source(self._sidebar, None, demo)
        return load_demo(demo)

    def progress(self, fraction: float, text: str) -> None:
        """A `Progress` at the top of the page."""
        self._bar.progress(min(fraction, 1.0), f"{plain(text)} …")

    def end_progress(self) -> None:
        self._bar.empty()


@contextmanager
def page(title: str, demo: str | None = "flicker") -> Iterator[View]:
    """Draw the frame around a page's body.

    An `InputError` in the body ends it with that message, a link to the Data page and an offer of
    `demo`, so controls that can mend the cause are best drawn before the results.
    """
    st.set_page_config(f"{title} · vepcore", layout="wide", initial_sidebar_state=230)
    st.html(_STYLE)
    guard()
    follow_link()
    write_link()
    with st.sidebar:
        st.markdown("## vepcore", anchors=False)
        with st.container(gap="xxsmall"):
            for name in _PAGES:
                if group := _GROUP_STARTING_AT.get(name):
                    st.html(f"<div class='page-group'>{group}</div>")
                link_to(name)
        open_recording = st.empty()
        figure_format("sidebar figures")
        preload = _preload_plotly()
    _describe_source(open_recording, None)
    st.header("vepcore" if title == "Home" else title, anchor=False)
    with st.container():
        if refusal := st.session_state.pop("refusal", None):
            st.warning(plain(refusal), icon=":material/undo:")
        if awaited_settings() is not None:
            st.warning(_SUPPLY_AGAIN, icon=":material/upload_file:")
    view = View(open_recording)
    try:
        yield view
    except InputError as error:
        st.error(plain(str(error)), icon=":material/error:")
        with st.container(horizontal=True, vertical_alignment="center"):
            if title != "Data":
                link_to("Data", "Check the recording on the Data page")
            if demo and view.source.demo != demo:
                offer_demo(demo)
    view.end_progress()
    preload.empty()
    write_link()
    _describe_source(open_recording, vars(view).get("recording"), view.borrowed)


def live(body: Callable[[View], None]) -> None:
    """Draw a part of a page that its own widgets redraw alone."""

    @st.fragment
    def part() -> None:
        view = View()
        body(view)
        view.end_progress()
        write_link()

    part()


def link_to(name: str, label: str | None = None) -> None:
    script, icon = _PAGES[name]
    st.page_link(str(APP_ROOT / script), label=label or name, icon=f":material/{icon}:")


def go_to(name: str) -> None:
    st.switch_page(str(APP_ROOT / _PAGES[name][0]))


def offer_demo(name: str) -> None:
    label = f"Open the demo “{demos()[name].title}”"
    st.button(
        label, key=f"offer {name}", on_click=open_demo, args=(name,), icon=":material/science:"
    )


def _preload_plotly() -> st.delta_generator.DeltaGenerator:
    """A hidden chart on a visitor's first page, so that the browser loads Plotly meanwhile."""
    slot = st.empty()
    if not st.session_state.get("preloaded"):
        st.session_state["preloaded"] = True
        slot.plotly_chart({"data": [{"type": "scatter"}]}, key="preload")
    return slot


def _describe_source(
    slot: st.delta_generator.DeltaGenerator,
    recording: Recording | None,
    borrowed: str | None = None,
) -> None:
    source = current_source()
    name = source.path.name if source.path else demos()[source.demo or "flicker"].title
    simulated = source.path is None or source.planted is not None
    simulated |= recording is not None and recording.simulated
    badge = "  \n:violet-badge[:material/science: Simulated data]" if simulated else ""
    text = f":gray[Recording]  \n**{plain(name)}**{badge}"
    if borrowed:
        text += f"\n\n:orange[This page shows another]  \n**{plain(demos()[borrowed].title)}**"
    slot.markdown(text)
