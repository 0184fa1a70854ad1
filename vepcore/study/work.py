"""What a worker does with one recording. It is given file names and reads the files itself."""

from dataclasses import dataclass, replace

from vepcore import __version__
from vepcore.analysis.base import rest_read_settings
from vepcore.errors import InputError
from vepcore.io import read_recording, read_runs
from vepcore.recording import Recording
from vepcore.registry import ANALYSES
from vepcore.simulate import simulate_demo
from vepcore.steps import StepCache
from vepcore.study.entry import Entry
from vepcore.study.group import Measures, group_analyses
from vepcore.study.keys import result_keys
from vepcore.text import one_line
from vepcore.threads import blas_on_one_thread

__all__ = ["Answers", "Task", "perform"]

Answers = dict[str, Measures | str]
"""For each analysis its measures, or why there are none."""

# Room for the steps of a few blocks, beside the filtered data.
_STEP_BYTES = 128 * 2**20


@dataclass(frozen=True)
class Task:
    """The analyses that an entry lacks, with the keys that their results will be stored under."""

    entry: Entry
    keys: dict[str, str]
    version: str = __version__


def perform(task: Task, cache: StepCache | None = None) -> Answers:
    """Never raises: whatever is wrong with one recording must not stop a study."""
    answers: Answers = {}
    try:
        recording, rest = _read(task)
    except Exception as error:
        return dict.fromkeys(task.keys, _explain(error, task.entry))
    if cache is None:
        held = recording.data.nbytes + (rest.data.nbytes if rest else 0)
        cache = StepCache(2 * held + _STEP_BYTES)
    # With one thread, the last digits do not depend on how many cores a machine has.
    with blas_on_one_thread():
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
    if entry.design:
        return simulate_demo(entry.files[0], entry.settings.seed, dict(entry.design)), None
    recording = read_runs([entry.folder / name for name in entry.files], entry.read)
    if entry.rest and any(ANALYSES[name].takes_rest for name in task.keys):
        rest = read_recording(entry.folder / entry.rest, rest_read_settings(entry.read))
    if result_keys(entry, list(task.keys)) != task.keys:
        raise InputError(
            "The files changed after the study started, or the worker sees other files at this "
            "path. Run the study again."
        )
    return recording, rest


def _measure(
    name: str, entry: Entry, recording: Recording, rest: Recording | None, cache: StepCache
) -> Measures:
    kind, group = ANALYSES[name], group_analyses()[name]
    # An analysis sees only what is in its key, so it cannot depend on anything else.
    settings = group.relevant_settings(replace(entry.settings, read=entry.read))
    analysis = kind.cls(recording, settings, rest=rest if kind.takes_rest else None, cache=cache)
    return group.measure(analysis)


def _explain(error: Exception, entry: Entry) -> str:
    if isinstance(error, InputError):
        return entry.shortened(str(error))
    if isinstance(error, MemoryError):
        return "The data do not fit in memory. Use fewer workers, or fewer channels."
    detail = one_line(entry.shortened(str(error)))
    return f"Unexpected {type(error).__name__}: {detail}. Analyse this recording alone to see more."
