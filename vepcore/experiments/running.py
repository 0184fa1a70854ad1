"""Running experiments, in this process or on several cores, and judging what they find."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any, Literal

from joblib import Parallel, delayed

from vepcore.errors import InputError
from vepcore.experiments import (
    angular,
    empty_room,
    lmax,
    low_snr,
    over_time,
    penalties,
    spikes,
    strategies,
)
from vepcore.experiments.claims import Claim, catalogue, judge, title_of
from vepcore.experiments.experiment import Experiment, Outcome, Task
from vepcore.settings.checks import require
from vepcore.steps import Progress, StepCache, silent
from vepcore.threads import blas_on_one_thread

__all__ = ["EXPERIMENTS", "Result", "Scale", "reproduce", "run_experiments", "select", "tally"]

Scale = Literal["quick", "full"]

EXPERIMENTS: dict[str, Experiment] = {
    "lmax": lmax.EXPERIMENT,
    "angular": angular.EXPERIMENT,
    "penalties": penalties.EXPERIMENT,
    "spikes": spikes.EXPERIMENT,
    "low-snr": low_snr.EXPERIMENT,
    "empty-room": empty_room.EXPERIMENT,
    "over-time": over_time.EXPERIMENT,
    "p300": strategies.EXPERIMENT,
}
# The number of the source that has four experiments.
_SPE = "4"


@dataclass(frozen=True, eq=False)
class Result:
    """One experiment's outcome, and its claims judged."""

    name: str
    outcome: Outcome
    claims: tuple[Claim, ...]

    @property
    def title(self) -> str:
        return title_of(self.name)

    @property
    def counted(self) -> list[Claim]:
        """The rows that test a published claim."""
        return [claim for claim in self.claims if claim.kind == "claim"]

    @property
    def apart(self) -> list[Claim]:
        """The rows that test vepcore's own method, or a property built into the simulation."""
        return [claim for claim in self.claims if claim.kind != "claim"]


def select(name: str) -> list[str]:
    """The experiments meant by their own name, by "spe" or "all", or by a source's number."""
    name = _SPE if name == "spe" else name
    meant = [n for n in EXPERIMENTS if name in ("all", n, str(catalogue()[n]["paper"]))]
    if not meant:
        raise InputError(
            f"There is no experiment {name!r}. Choose from {', '.join(EXPERIMENTS)}, spe or all."
        )
    return meant


def reproduce(
    name: str = "all",
    scale: Scale = "quick",
    *,
    seed: int = 0,
    jobs: int = 1,
    cache: StepCache | None = None,
    progress: Progress = silent,
) -> list[Result]:
    """Run the experiments that `select` finds for `name`; see `run_experiments`."""
    sizes = {each: getattr(EXPERIMENTS[each], scale) for each in select(name)}
    return run_experiments(sizes, seed=seed, jobs=jobs, cache=cache, progress=progress)


def run_experiments(
    sizes: Mapping[str, Any],
    *,
    seed: int = 0,
    jobs: int = 1,
    cache: StepCache | None = None,
    progress: Progress = silent,
) -> list[Result]:
    """Run each named experiment at its size. Apart from times, `jobs` changes no result.

    With one job, each task takes its own turn in the queue of `cache` and is stored there, so
    others' work gets in between, and an interrupted run goes on where it stopped.
    """
    require(0 <= seed < 2**32, "seed", seed, "from 0 to 4294967295")
    require(jobs >= 1, "jobs", jobs, "1 or more")
    plans = {name: EXPERIMENTS[name].plan(size, seed) for name, size in sizes.items()}
    tasks = [task for plan in plans.values() for task in plan]
    if jobs == 1:
        finished = _in_turn(tasks, cache or StepCache(), progress)
    else:
        pool = Parallel(min(jobs, len(tasks)), return_as="generator", batch_size=1)
        finished = pool(delayed(_on_one_thread)(task) for task in tasks)
    results, n_done = [], 0
    for name, plan in plans.items():
        progress(n_done / len(tasks), f"{name}: started")
        parts = []
        for part in islice(finished, len(plan)):
            parts.append(part)
            n_done += 1
            progress(n_done / len(tasks), f"{name}: {len(parts)} of {len(plan)} done")
        outcome = EXPERIMENTS[name].conclude(sizes[name], parts)
        results.append(Result(name, outcome, judge(name, outcome.findings)))
    return results


def tally(results: list[Result]) -> str:
    """The answer in one sentence."""
    verdicts = [claim.agrees for result in results for claim in result.counted]
    answer = f"{sum(verdicts)} of {len(verdicts)} published claims agree with what is measured here"
    n = sum(len(result.apart) for result in results)
    rows = "1 more row tests" if n == 1 else f"{n} more rows test"
    return f"{answer}; {rows} vepcore or the simulation." if n else f"{answer}."


def _in_turn(tasks: list[Task], cache: StepCache, progress: Progress) -> Iterator[Any]:
    def queued(task: Task) -> Any:
        with cache.queue(progress):
            return _on_one_thread(task)

    for task in tasks:
        yield cache.get(("experiment task", task.func, task.args), partial(queued, task))


def _on_one_thread(task: Task) -> Any:
    with blas_on_one_thread():
        return task()
