"""The Report page's downloads, each built on click, and its way back in for settings."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import PurePosixPath

import streamlit as st

from vepcore.report.bundle import Bundle
from vepcore.report.names import ICA, REPORT, SCRIPT, SETTINGS
from vepcore.report.signals import Signals

__all__ = [
    "main_downloads",
    "repeat_downloads",
    "signal_downloads",
    "table_downloads",
]

_MIMES = {".html": "text/html", ".csv": "text/csv", ".zip": "application/zip"}
_SIGNALS = {
    "filtered": "Filtered data",
    "vep_only": "VEP components only",
    "cleaned": "Cleaned data",
}
_CAPITALS = re.compile(r"\b(vep|ica|p300)\b")


def _button(label: str, name: str, build: Callable[[], bytes], kind: str = "") -> None:
    st.download_button(
        label,
        build,
        name,
        _MIMES.get(PurePosixPath(name).suffix, "application/octet-stream"),
        key=f"download {kind or name}",
        on_click="ignore",
        type="primary" if kind == REPORT else "secondary" if kind else "tertiary",
        icon=":material/download:",
    )


def _file(bundle: Bundle, label: str, name: str) -> None:
    _button(label, name, partial(bundle.content, name))


def main_downloads(bundle: Bundle) -> None:
    findings = bundle.findings
    name = findings.recording.name if findings.recording else ""
    stem = re.sub(r"[^\w-]+", "_", name if bundle.inputs.demo else PurePosixPath(name).stem)
    stem = f"{stem.strip('_')[:60]}_{findings.kind}"
    if findings.simulated:
        stem = f"simulated_{stem}"
    with st.container(horizontal=True, vertical_alignment="center"):
        _button("Report (HTML)", f"{stem}.html", partial(bundle.content, REPORT), REPORT)
        _button("Everything (zip)", f"{stem}.zip", bundle.zipped, "zip")
        st.caption("The report is one file that opens offline, and prints.", width="content")


def table_downloads(bundle: Bundle) -> None:
    st.markdown("**Tables** (CSV)")
    with st.container(gap=None):
        for stem in bundle.findings.tables:
            words = _CAPITALS.sub(lambda found: found[0].upper(), stem.replace("_", " "))
            _file(bundle, words[0].upper() + words[1:], f"{stem}.csv")


def signal_downloads(bundle: Bundle) -> None:
    st.markdown("**For MNE** (FIF)")
    if (signals := bundle.findings.signals) is None:
        st.caption("These come with VEP identification, Transient VEP and P300.")
        return
    with st.container(gap=None):
        for name in signals.writers():
            _file(bundle, _signal_label(name), name)
    if not isinstance(signals, Signals):
        st.caption("One average per condition, which MNE reads as Evoked.")
    elif signals.result:
        st.caption(
            f"Applied to the filtered data, the decomposition gives “{_SIGNALS[signals.result]}”. "
            "MNE counts components from 0, so component 1 is its ICA000."
        )
    else:
        st.caption("No component is VEP, so there are no VEP-only data.")


def _signal_label(name: str) -> str:
    if name == ICA:
        return "Decomposition"
    label = next(words for stem, words in _SIGNALS.items() if name.startswith(stem))
    return f"{label}, averaged" if name.endswith("-ave.fif") else label


def repeat_downloads(bundle: Bundle) -> None:
    st.markdown("**To repeat it**")
    with st.container(gap=None):
        _file(bundle, "Python script", SCRIPT)
        _file(bundle, "Settings, with your ticks (TOML)", SETTINGS)
