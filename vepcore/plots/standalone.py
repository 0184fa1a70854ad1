"""Figures for a page that stands alone: the drawing library, and each figure as plain data."""

import json
from typing import Any

import plotly.io
from plotly.offline import get_plotlyjs

from vepcore.plots.style import Figure

__all__ = ["drawing_library", "figure_data"]


def drawing_library() -> str:
    """The source of plotly.js, for a script element."""
    return str(get_plotlyjs()).replace("</script", r"<\/script")


def figure_data(figure: Figure) -> dict[str, Any]:
    """Traces and layout, on white: Streamlit's template holds only stand-ins for colours."""
    data: dict[str, Any] = json.loads(figure.to_json())
    data["layout"]["template"] = {
        "layout": plotly.io.templates["plotly_white"].layout.to_plotly_json()
    }
    return data
