"""The top of Home: a place to drop a recording, and a demo of each kind."""

import streamlit as st

from vepcore.dashboard.data.opening import drop_zone
from vepcore.dashboard.shell.display import plain
from vepcore.dashboard.shell.frame import View, link_to
from vepcore.dashboard.shell.state import open_demo
from vepcore.simulate import demos

__all__ = ["ways_in"]

_KINDS = {"flicker": "Flicker", "reversal": "Transient VEP", "oddball": "P300"}


def ways_in(view: View) -> None:
    own, simulated = st.columns([3, 2], gap="medium")
    with own:
        drop_zone("Your recording: drop all its files together, with any event file")
    with simulated, st.container(gap="xsmall"):
        st.caption("Or a simulated demo")
        with st.container(horizontal=True, gap="xsmall"):
            for name, label in _KINDS.items():
                st.button(
                    label,
                    key=f"home demo {name}",
                    on_click=open_demo,
                    args=(name,),
                    disabled=view.source.demo == name,
                    help=plain(demos()[name].about),
                )
        link_to("Data", "Folders, public recordings and more demos")
