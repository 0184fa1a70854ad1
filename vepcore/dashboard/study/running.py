"""Running a study for a visitor: in this process, in turn with other jobs, within their reach."""

import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path
from typing import Any

import streamlit as st

from vepcore.dashboard.server.caches import CACHE
from vepcore.dashboard.server.sessions import private_folder
from vepcore.dashboard.shell.display import plain
from vepcore.dashboard.shell.interim import interim
from vepcore.dashboard.study.blocks import show_blocks
from vepcore.report.findings import Chart
from vepcore.steps import Progress
from vepcore.study import Study, StudyResults, load_study
from vepcore.study.run import measure_study
from vepcore.study.simulated import simulate_study
from vepcore.study.workers import Finished
from vepcore.text import counted

__all__ = ["Shown", "own_store", "resume", "show", "simulated", "start"]


@dataclass(frozen=True, eq=False)
class Shown:
    """A finished study. Its rows may lead to files below `root`, or to none."""

    results: StudyResults
    root: Path | None


def simulated(progress: Progress) -> Shown:
    """The simulated study, computed once for all visitors."""

    def compute() -> Shown:
        folder = Path(_shared_folder().name)
        if not (folder / "study.toml").exists():
            progress(0.0, "Simulating a small study, once for everyone")
            simulate_study(folder)
        study = load_study(folder)
        return Shown(_watched(study, study.out, progress), folder)

    return CACHE.get("simulated study", compute)


@cache
def _shared_folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="vepcore-")


def start(slot: str, study: Study, root: Path) -> None:
    """Have `resume` run this study, which must have been read with `root` as its limit."""
    st.session_state[slot] = (study, root)


def show(slot: str, shown: Shown | None) -> None:
    st.session_state[slot] = shown


def resume(slot: str) -> Shown | None:
    """The study in this slot, run first if it waits. A click meanwhile loses no finished work."""
    if isinstance(waiting := st.session_state.get(slot), tuple):
        study, root = waiting
        out, progress = own_store(), partial(_tell, st.empty())
        st.button("Stop", on_click=show, args=(slot, None), icon=":material/stop:")
        show(slot, Shown(_watched(study, out, progress), root))
        st.rerun()
    shown: Shown | None = st.session_state.get(slot)
    return shown


def own_store() -> Path:
    """Where a visitor's results are stored: never beside the recordings, in the data folder."""
    return private_folder() / "study results"


def _watched(study: Study, out: Path, progress: Progress) -> StudyResults:
    """Run the study, with the group's results so far on show."""
    with interim(_draw_so_far) as arrived:
        return measure_study(partial(_in_turn, progress), study, out, progress, arrived)


def _draw_so_far(results: StudyResults, suffix: str) -> None:
    st.caption(f"So far, from {counted(len(results.outcomes), 'recording')}:")
    for group in results.groups.values():
        st.markdown(f"**{plain(group.headline())}**")
        blocks = next(iter(group.views().values()))
        charts = (block for block in blocks if isinstance(block, Chart))
        show_blocks(replace(each, name=each.name + suffix) for each in charts)


def _tell(bar: Any, fraction: float, text: str) -> None:
    bar.progress(fraction, f"{plain(text)} …")


def _in_turn(progress: Progress, function: Callable[[Any], Any], items: Sequence[Any]) -> Finished:
    """One recording per turn in the queue, so that a long study lets other jobs through."""
    for index, item in enumerate(items):
        with CACHE.queue(progress):
            progress(index / len(items), f"{index + 1} of {len(items)}: {item.entry.place}")
            result = function(item)
        yield index, result
