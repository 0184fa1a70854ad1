"""The Study page's contrasts: those of the study file, and one that the visitor sets."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
import streamlit as st

from vepcore.dashboard.shell.display import plain
from vepcore.dashboard.study.blocks import show_blocks
from vepcore.errors import InputError
from vepcore.registry import ANALYSES
from vepcore.study import Contrast, StudyResults
from vepcore.study.comparing import Comparison
from vepcore.study.contrast import FACTORS
from vepcore.study.contrast_blocks import contrast_blocks
from vepcore.study.tidy import KEYS, MEASURES

__all__ = ["contrast_view"]

_EACH = "Each"
_LABELS = {column.key: column.label for column in (*KEYS, *MEASURES)}


def contrast_view(results: StudyResults) -> Contrast | None:
    """Gives the visitor's own contrast, if they have set one that can be made."""
    for number, each in enumerate(results.comparisons, start=1):
        if isinstance(each, Comparison):
            _show(each, number)
    if results.contrasts:
        st.divider()
    if (contrast := _choose(results)) is None:
        return None
    try:
        comparison = results.compare(contrast)
    except InputError as error:
        st.info(plain(str(error)))
        return None
    _show(comparison, 0)
    st.caption("The download below holds this contrast. To keep it, add this to the study file:")
    st.code(contrast.to_toml(), "toml")
    return contrast


def _show(comparison: Comparison, number: int) -> None:
    st.markdown(f"**{plain(comparison.headline)}**")
    show_blocks(contrast_blocks(comparison, number))


def _choose(results: StudyResults) -> Contrast | None:
    top, tidy = st.columns(4), results.tidy
    titles = {name: ANALYSES[name].title for name in tidy["analysis"].unique()}
    name = _menu(top[0], "Analysis", list(titles), words=titles)
    rows = tidy[tidy["analysis"] == name]
    if not (factors := [key for key in FACTORS if rows[key].nunique() > 1]):
        st.info("These recordings have one condition, group and session, so none to compare.")
        return None
    factor = _menu(top[1], "Compare", factors, words={key: f"Two {key}s" for key in factors})
    levels = list(rows[factor].unique())
    first = _menu(top[2], "First", levels)
    others, key = [level for level in levels if level != first], f"contrast minus {name} {factor}"
    second = top[3].selectbox("Minus", others, None, key=key, placeholder=f"Choose a {factor}")
    if second is None:
        return None
    chosen = _narrowed(rows[rows[factor].isin([first, second])], factor, results, name)
    chosen |= {factor: (first, second), "analysis": name}
    return Contrast(**chosen)


def _narrowed(rows: pd.DataFrame, factor: str, results: StudyResults, name: str) -> dict[str, Any]:
    """The measure, and a menu for each key in which the rows still differ."""
    usual, chosen = results.groups[name].usual_choice(), dict[str, Any]()
    places = iter([*st.columns(4), *st.columns(4)])
    known = [c.key for c in MEASURES if c.key != "phase_deg" and rows[c.key].notna().any()]
    if known:
        chosen["measure"] = _menu(next(places), "Measure", known, usual["measure"], _LABELS)
        rows = rows.dropna(subset=chosen["measure"])
    for key in (*FACTORS, "response", "harmonic", "channel", "data"):
        options = [each for each in rows[key].unique() if each]
        if key == factor or len(options) < 2:
            continue
        everything = "All together" if key in ("group", "session") else _EACH
        if usual.get(key) not in options:
            options.insert(0, everything)
        picked = _menu(next(places), _LABELS.get(key, key.title()), options, usual.get(key))
        if picked != everything:
            chosen[key], rows = (picked,) if key in FACTORS else picked, rows[rows[key] == picked]
    return chosen


def _menu(
    place: Any,
    label: str,
    options: Sequence[str],
    usual: str | None = None,
    words: dict[str, str] | None = None,
) -> str:
    """Its key follows its options, so that a choice never outlives them."""
    index = options.index(usual) if usual in options else 0
    key = f"contrast {label} {abs(hash(tuple(options)))}"
    return str(place.selectbox(label, options, index, lambda o: (words or {}).get(o, o), key=key))
