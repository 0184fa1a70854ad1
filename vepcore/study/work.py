"""What a worker does with one recording. It is given file names and reads the files itself."""

from dataclasses import dataclass, replace

from threadpoolctl import threadpool_limits

from vepcore import __version__
from vepcore.analysis.base import rest_read_settings
from vepcore.errors import InputError
from vepcore.io import read_recording, read_runs
from vepcore.p300.analysis import P300Analysis
from vepcore.p300.sentences import cautions
from vepcore.p300.sessions import session_row, session_waves
from vepcore.p300.steps import STRATEGIES
from vepcore.recording import Recording
from vepcore.steps import StepCache
from vepcore.study.entry import Analysis, Entry
from vepcore.study.flicker import measure_counts, measure_vep
from vepcore.study.keys import relevant_settings, result_keys
from vepcore.study.measures import Measures, P300Measures, StrategyMeasures
from vepcore.text import one_line
from vepcore.vep import VepAnalysis

__all__ = ["Answers", "Task", "perform"]

Answers = dict[Analysis, Measures | str]
"""For each analysis its measures, or why there are none."""

# Room for the steps of a few blocks, beside the filtered data.
_STEP_BYTES = 128 * 2**20


@dataclass(frozen=True)
class Task:
    """The analyses that an entry lacks, with the keys that their results will be stored under."""

    entry: Entry
    keys: dict[Analysis, str]
    version: str = __version__


def perform(task: Task) -> Answers:
    """Never raises: whatever is wrong with one recording must not stop a study."""
    answers: Answers = {}
    try:
        recording, rest = _read(task)
    except Exception as error:
        return dict.fromkeys(task.keys, _explain(error, task.entry))
    held = recording.data.nbytes + (rest.data.nbytes if rest else 0)
    cache = StepCache(2 * held + _STEP_BYTES)
    # With one thread, the last digits do not depend on how many cores a machine has.
    with threadpool_limits(1):
        for analysis in task.keys:
            try:
                answers[analysis] = _measure(analysis, task.entry, recording, rest, cache)
            except Exception as error:
                answers[analysis] = _explain(error, task.entry)
    return answers


def _read(task: Task) -> tuple[Recording, Recording | None]:
    entry, rest = task.entry, None
    if task.version != __version__:
        raise InputError(
            f"The worker has vepcore {__version__} and the study was started with "
            f"{task.version}. Install the same version on both."
        )
    recording = read_runs([entry.folder / name for name in entry.files], entry.read)
    if entry.rest and set(task.keys) != {"p300"}:
        rest = read_recording(entry.folder / entry.rest, rest_read_settings(entry.read))
    if result_keys(entry, list(task.keys)) != task.keys:
        raise InputError(
            "The files changed after the study started, or the worker sees other files at this "
            "path. Run the study again."
        )
    return recording, rest


def _measure(
    analysis: Analysis, entry: Entry, recording: Recording, rest: Recording | None, cache: StepCache
) -> Measures:
    # An analysis sees only the settings that are in its key, so it cannot depend on another.
    settings = relevant_settings(replace(entry.settings, read=entry.read), analysis)
    if analysis == "p300":
        return _measure_p300(P300Analysis(recording, settings, cache))
    flicker = VepAnalysis(recording, settings, rest, cache)
    return measure_counts(flicker) if analysis == "count" else measure_vep(flicker)


def _measure_p300(analysis: P300Analysis) -> P300Measures:
    strategies, doubts = [], []
    for strategy in STRATEGIES:
        chosen = analysis.updated({"p300.strategy": strategy})
        row, waves = session_row(chosen, "", ""), session_waves(chosen, "", "")
        doubts += cautions(chosen)
        scores = {name: row[name] for name in vars(StrategyMeasures()) if name in row}
        strategies.append(StrategyMeasures(strategy, **scores, after=tuple(waves.after.tolist())))
    return P300Measures(
        simulated=analysis.recording.simulated,
        notes=(*dict.fromkeys(doubts), *analysis.filtered.notes, *analysis.epochs.notes),
        times=tuple(waves.times.tolist()),
        nontarget=None if waves.nontarget is None else tuple(waves.nontarget.tolist()),
        before=tuple(waves.before.tolist()),
        strategies=tuple(strategies),
    )


def _explain(error: Exception, entry: Entry) -> str:
    if isinstance(error, InputError):
        return entry.shortened(str(error))
    if isinstance(error, MemoryError):
        return "The data do not fit in memory. Use fewer --jobs, or fewer channels."
    detail = one_line(entry.shortened(str(error)))
    return f"Unexpected {type(error).__name__}: {detail}. Analyse this recording alone to see more."
