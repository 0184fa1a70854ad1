"""The pieces every page shows: its answer, figures, tables, notes and explanation."""

import re
from collections.abc import Sequence
from typing import Any

import streamlit as st

from vepcore.plots.style import Figure
from vepcore.references import cited_in
from vepcore.settings.labels import in_page_words

__all__ = [
    "answer",
    "chart",
    "chart_config",
    "download_button",
    "figure_format",
    "how_it_works",
    "notes",
    "plain",
    "reference_list",
    "table",
]


def plain(text: str) -> str:
    """Text for any Markdown element, such that a user's names in it stay text.

    The settings that it names become the labels of their controls.
    """
    # The word joiner stops what escaping does not: bare links, and :emoji: or :colour[…] codes.
    escaped = re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(in_page_words(text).split()))
    return re.sub(r"(\\[:@]|www)(?=\S)", "\\1\u2060", escaped)


def answer(sentence: str) -> None:
    """The page's answer, which leads it."""
    st.markdown(f"#### {plain(sentence)}", anchors=False)


def chart_config(name: str) -> dict[str, Any]:
    """The camera button saves in the format chosen with `figure_format`; a PNG at print size."""
    png = st.session_state.get("figure format") == "PNG"
    image = {"format": "png", "scale": 3} if png else {"format": "svg"}
    return {"displaylogo": False, "toImageButtonOptions": image | {"filename": name}}


def figure_format(key: str) -> None:
    """The choice of format for the figures of every page."""

    def store() -> None:
        st.session_state["figure format"] = st.session_state[key]

    st.session_state[key] = st.session_state.get("figure format", "SVG")
    st.segmented_control(
        "Save figures as",
        ["SVG", "PNG"],
        required=True,
        key=key,
        on_change=store,
        help="What the camera button in the corner of every figure saves.",
    )


def chart(figure: Figure, key: str, title: str = "") -> None:
    """Draw a figure. The `key` keeps it in place when it is redrawn, and names its download."""
    if title:
        st.markdown(f"**{plain(title)}**")
    st.plotly_chart(figure, key=key, config=chart_config(key))


def table(rows: Any, column_config: dict[str, Any] | None = None) -> None:
    """A DataFrame, or a list of dicts, at its full height."""
    st.dataframe(
        rows, hide_index=True, height="content", column_config=column_config, placeholder="–"
    )


def download_button(
    label: str, data: Any, name: str, key: str | None = None, help: str | None = None
) -> None:
    """`data` is the content of the file `name`, or a function that builds it on a click."""
    mime = "text/csv" if name.endswith(".csv") else None
    icon = ":material/download:"
    st.download_button(label, data, name, mime, key, help, on_click="ignore", icon=icon)


def notes(sentences: Sequence[str]) -> None:
    """What was guessed or left out, folded."""
    if sentences:
        with st.expander(f"Notes on the data ({len(sentences)})", icon=":material/info:"):
            st.markdown("\n".join(f"- {plain(sentence)}" for sentence in sentences))


def how_it_works(explanation: str, to_try: str) -> None:
    """The folded end of a page: Markdown with the formula, something to try, and what it cites."""
    with st.expander("How this works", icon=":material/school:"):
        st.markdown(explanation)
        st.markdown(f"**Try this.** {to_try}")
        reference_list(f"{explanation} {to_try}")


def reference_list(text: str) -> None:
    """The works that `text` cites, if any."""
    if cited := cited_in(text):
        st.markdown("**References**")
        st.caption("\n".join(f"- {work.markdown}" for work in cited))
