"""Running a study: find what is stored, hand out the rest, and keep each result as it comes."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, closing, nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path

from vepcore.design.editing import with_rows
from vepcore.errors import InputError
from vepcore.io import named_files
from vepcore.report.names import REPORT
from vepcore.report.outputs import Outputs
from vepcore.settings.checks import require
from vepcore.steps import Progress, silent
from vepcore.study.cluster import cluster_workers
from vepcore.study.entry import Entry, Study
from vepcore.study.group import Measures, group_analyses
from vepcore.study.keys import result_keys
from vepcore.study.results import Outcome, Status, StudyResults
from vepcore.study.store import RESULTS_FILE, Store, table_files
from vepcore.study.summary import study_files
from vepcore.study.work import Answers, Task, perform
from vepcore.study.workers import Lost, Workers, map_locally
from vepcore.text import in_words

__all__ = ["choose_workers", "measure_study", "run_on", "run_study"]

Keys = dict[str, str]


def run_study(
    study: Study,
    out: str | Path | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
    overwrite: bool = False,
) -> StudyResults:
    """Analyse what is not yet stored in the folder `out`, and write the tables and report there.

    Parameters
    ----------
    jobs : int or None
        Worker processes on this machine; None takes one per core.
    scheduler : str or None
        The address of a Dask scheduler, whose workers are used instead.
    overwrite : bool
        Whether to replace files in `out` that vepcore did not write. Inputs never are.
    """
    folder = study.out if out is None else Path(out).absolute()
    with choose_workers(jobs, scheduler, progress) as workers:
        return run_on(workers, study, folder, progress, overwrite)


def choose_workers(
    jobs: int | None, scheduler: str | None, progress: Progress, default: Workers = map_locally
) -> AbstractContextManager[Workers]:
    require(jobs is None or jobs >= 1, "jobs", jobs, "1 or more")
    if scheduler is None:
        return nullcontext(partial(map_locally, jobs=jobs) if jobs else default)
    if jobs is not None:
        raise InputError("Jobs are local workers, and a scheduler has its own. Leave one out.")
    if not scheduler.strip():
        raise InputError("The scheduler's address is empty. Give it as tcp://HOST:PORT.")
    return cluster_workers(scheduler, progress)


def run_on(
    workers: Workers, study: Study, out: Path, progress: Progress = silent, overwrite: bool = False
) -> StudyResults:
    """`run_study` on any `Workers`."""
    outputs = Outputs(out, "study", overwrite, list(_inputs(study)))
    analyses = dict.fromkeys(name for entry in study.entries for name in entry.analyses)
    outputs.check([RESULTS_FILE, REPORT, *table_files(analyses)])
    results = measure_study(workers, study, out, progress)

    def fill(folder: Path) -> None:
        for name, content in study_files(results, out):
            (folder / name).write_bytes(content)

    outputs.remove_others(outputs.write(fill))
    return results


def _inputs(study: Study) -> Iterator[Path]:
    for entry in study.entries:
        names = (*entry.files, entry.rest, *named_files(entry.settings.read).values())
        yield from (entry.folder / name for name in names if name)


def measure_study(
    workers: Workers,
    study: Study,
    out: Path,
    progress: Progress = silent,
    arrived: Callable[[StudyResults], None] | None = None,
) -> StudyResults:
    """Analyse and store what `out` lacks. A task is one recording, which is read once.

    `arrived` is given the results of the finished recordings, after each one.
    """

    def tell(keys: list[Keys], answers: list[Answers]) -> None:
        if arrived:
            each = zip(study.entries, keys, answers, strict=True)
            done = (_outcome(e, k, a, True) for e, k, a in each if set(e.analyses) <= set(a))
            arrived(StudyResults(study.title, tuple(done)))

    store = Store(out)
    store.prepare()
    keys, answers, ran = _measure(workers, study.entries, store, progress, tell)
    again = list(_with_shared_design(study.entries, answers))
    if again:
        second = _measure(workers, [entry for _, entry, _ in again], store, progress)
        for (index, _, note), new_keys, new, new_ran in zip(again, *second, strict=True):
            keys[index] |= new_keys
            ran[index] |= new_ran
            for name, answer in new.items():
                if isinstance(answer, Measures):
                    answer = replace(answer, notes=(note, *answer.notes))
                answers[index][name] = answer
    outcomes = map(_outcome, study.entries, keys, answers, ran)
    return StudyResults(study.title, tuple(outcomes), contrasts=study.contrasts)


def _with_shared_design(
    entries: Sequence[Entry], answers: list[Answers]
) -> Iterator[tuple[int, Entry, str]]:
    """The entries to measure again with what the others show: index, changed entry and note."""
    for name, group in group_analyses().items():
        measured = {
            i: m for i, own in enumerate(answers) if isinstance(m := own.get(name), Measures)
        }
        for index, rows in zip(measured, group.shared_design(list(measured.values())), strict=True):
            if rows:
                entry = entries[index]
                table = with_rows(entry.settings.design.table, rows)
                settings = entry.settings.updated({"design.table": table})
                said = (
                    f"{r.code} is {f'{r.frequencies[0]:g} Hz' if r.frequencies else r.role}"
                    for r in rows
                )
                note = f"Taken from the study's other recordings: code {in_words(said)}."
                yield index, replace(entry, analyses=(name,), settings=settings), note


def _measure(
    workers: Workers,
    entries: Sequence[Entry],
    store: Store,
    progress: Progress,
    tell: Callable[[list[Keys], list[Answers]], None] | None = None,
) -> tuple[list[Keys], list[Answers], list[bool]]:
    """For each entry its keys, its answers, and whether any had to be computed."""
    keys, answers, tasks = [], [], {}
    for index, entry in enumerate(entries):
        progress(0.0, f"Checking recording {index + 1} of {len(entries)}")
        own, stored = _look_up(entry, store)
        keys.append(own)
        answers.append(stored)
        if lacking := {analysis: key for analysis, key in own.items() if analysis not in stored}:
            tasks[index] = Task(entry, lacking)
    indices = list(tasks)
    progress(0.0, f"Analysing {len(tasks)} of {len(entries)} recordings")
    with closing(workers(perform, list(tasks.values()))) as finished:
        for done, (position, result) in enumerate(finished, start=1):
            index = indices[position]
            answers[index] |= _keep(tasks[index], result, store)
            progress(done / len(tasks), f"{done} of {len(tasks)}: {entries[index].place}")
            if tell:
                tell(keys, answers)
    return keys, answers, [index in tasks for index in range(len(entries))]


def _look_up(entry: Entry, store: Store) -> tuple[Keys, Answers]:
    try:
        keys = result_keys(entry, entry.analyses)
    except InputError as error:
        return {}, dict.fromkeys(entry.analyses, entry.shortened(str(error)))
    stored = {analysis: store.get(analysis, key) for analysis, key in keys.items()}
    return keys, {analysis: measures for analysis, measures in stored.items() if measures}


def _keep(task: Task, result: Answers | Lost, store: Store) -> Answers:
    """Failures are not stored, so the next run tries them again."""
    if isinstance(result, Lost):
        return dict.fromkeys(task.keys, result.reason)
    for analysis, answer in result.items():
        if isinstance(answer, Measures):
            store.put(task.keys[analysis], answer)
    return result


def _outcome(entry: Entry, keys: Keys, answers: Answers, ran: bool) -> Outcome:
    ordered = [(analysis, answers[analysis]) for analysis in entry.analyses]
    problems = tuple(dict.fromkeys(answer for _, answer in ordered if isinstance(answer, str)))
    measures = {a: answer for a, answer in ordered if isinstance(answer, Measures)}
    status: Status = "failed" if problems else "done" if ran else "skipped"
    return Outcome.of(entry, measures, status, problems, tuple(keys[a] for a in measures))
