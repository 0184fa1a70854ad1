"""The Jena Lmax paper's Tables I to IV, on simulated flicker of a Maxwell filter's rank."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from vepcore.arrays import IntArray
from vepcore.experiments.experiment import (
    Experiment,
    Finding,
    Outcome,
    Row,
    Task,
    cpu_timed,
    derived_seed,
    listed,
)
from vepcore.order import PENALTY_LABELS, Estimate, Recommendation, SourceCounts
from vepcore.order.evidence import DEFAULT_LMAX
from vepcore.prepare import Eigenspectrum, eigenspectrum
from vepcore.settings import Settings
from vepcore.settings.count import Penalty
from vepcore.simulate import FlickerDesign, simulate_flicker
from vepcore.vep import SourceAnalysis

__all__ = ["EXPERIMENT", "Block", "Size"]

FREQUENCIES = (3.84, 21.73)
PENALTIES: tuple[Penalty, ...] = ("aic", "mdl", "edc", "bic")
_MAXWELL_RANK = 64


@dataclass(frozen=True)
class Size:
    n_trains: int
    n_runs: int
    lmax: int = DEFAULT_LMAX


@dataclass(frozen=True, eq=False)
class Block:
    """Every method on one flicker frequency.

    Attributes
    ----------
    estimates : dict
        By key, such as "aic", "aic_rank", "aic_lmax" and "aic_mixing".
    sweeps : dict
        Each criterion's estimate for Lmax = 2 … rank.
    accepted : (int, int)
        ICASSO's range.
    n_planted : int
        The distinct sources, without the dense background.
    seconds : dict
        Processor time of each approach, from the filtered samples to its answer.
    """

    frequency: float
    spectrum: Eigenspectrum
    lmax: int
    estimates: dict[str, Estimate]
    recommended: Recommendation
    sweeps: dict[Penalty, IntArray]
    accepted: tuple[int, int]
    n_planted: int
    seconds: dict[str, float]

    def counts(self, form: str = "") -> list[int]:
        """Of AIC, MDL, EDC and BIC; `form` is the end of their keys."""
        return [self.estimates[penalty + form].count or 0 for penalty in PENALTIES]


def plan(size: Size, seed: int) -> list[Task]:
    return [partial(measure, size, frequency, derived_seed(seed, 0)) for frequency in FREQUENCIES]


def measure(size: Size, frequency: float, seed: int) -> Block:
    design = FlickerDesign(
        frequencies=(frequency,), n_trains=size.n_trains, rest_seconds=0, rank=_MAXWELL_RANK
    )
    changes = {"count.lmax": size.lmax, "ica.n_components": size.lmax, "seed": seed}
    settings = Settings().updated(changes | {"stability.runs": size.n_runs})
    analysis = SourceAnalysis(simulate_flicker(design, seed), settings)
    counts, segments = analysis.counts, analysis.stimulation

    def seconds_of(form: str) -> float:
        def count() -> None:
            fresh = SourceCounts(segments, eigenspectrum(segments), settings.count)
            fresh.estimates(penalty + form for penalty in PENALTIES)

        return min(cpu_timed(count)[1] for _ in range(3))

    seconds = {"classical": seconds_of(""), "lmax": seconds_of("_lmax")}
    fit, fitting = cpu_timed(analysis.mixing_fit)
    stability, clustering = cpu_timed(analysis.stability)
    seconds |= {"mixing": fitting + seconds["lmax"], "icasso": clustering + seconds["lmax"]}
    estimates = [each for penalty in PENALTIES for each in counts.forms(penalty)]
    estimates += counts.mixing_estimates(fit.patterns)
    assert analysis.recording.truth is not None
    return Block(
        frequency=frequency,
        spectrum=analysis.spectrum,
        lmax=counts.lmax,
        estimates={each.key: each for each in estimates},
        recommended=counts.recommended,
        sweeps={penalty: counts.against_lmax(penalty) for penalty in PENALTIES},
        accepted=stability.counts().range,
        n_planted=len(analysis.recording.truth.labels),
        seconds=seconds,
    )


def conclude(size: Size, blocks: list[Block]) -> Outcome:
    low, high = blocks
    findings = {"cliff": _cliff(blocks), "mixing": _mixing(high)}
    for name, block in (("low", low), ("high", high)):
        findings |= {f"icasso-{name}": _icasso(block), f"counts-{name}": _with_lmax(block)}
    setup = (
        f"102 magnetometers reduced to rank {_MAXWELL_RANK}, {size.n_trains} trains of 40 flashes "
        f"per frequency, {low.n_planted} distinct sources in a dense background. Lmax is "
        f"{low.lmax}, vepcore's default, since none was published; ICASSO makes {size.n_runs} "
        "runs with Lmax components."
    )
    findings |= _against_icasso(blocks) | _times(low, size)
    return Outcome(findings, setup, {"Sources by criterion and form": _table(blocks)}, blocks)


def _cliff(blocks: list[Block]) -> Finding:
    answers = [count for block in blocks for count in block.counts()]
    on_rank = [count for block in blocks for count in block.counts("_rank")]
    return Finding(
        [min(answers), max(answers)],
        f"The simulation was given rank {blocks[0].spectrum.rank}. Without the lost dimensions "
        f"they answer {min(on_rank)} to {max(on_rank)}.",
    )


def _icasso(block: Block) -> Finding:
    return Finding(
        block.accepted,
        f"It was given {block.n_planted} distinct sources, and vepcore's rule reads the range.",
    )


def _with_lmax(block: Block) -> Finding:
    limits = np.array([20, 30, 50, block.spectrum.rank])
    return Finding(
        block.counts("_lmax"),
        f"It was given {block.n_planted} distinct sources, and Lmax is vepcore's. With Lmax "
        f"{listed(limits)}, AIC gives {listed(block.sweeps['aic'][limits - 2])}.",
    )


def _against_icasso(blocks: list[Block]) -> dict[str, Finding]:
    counts = np.array([block.counts("_lmax") for block in blocks])
    low, high = np.array([block.accepted for block in blocks]).T[:, :, None]

    def compared(columns: slice) -> str:
        return " and ".join(
            f"{listed(row[columns])} against {block.accepted[0]}–{block.accepted[1]} at "
            f"{block.frequency} Hz"
            for row, block in zip(counts, blocks, strict=True)
        )

    inside, below = (low <= counts) & (counts <= high), counts < low
    return {
        "inside": Finding(
            int(inside[:, :2].sum()),
            f"They give {compared(slice(2))}.",
            "" if inside[:, :2].all() else _better_lmax(blocks),
        ),
        "too-low": Finding(int(below[:, 2:].sum()), f"They give {compared(slice(2, 4))}."),
    }


def _better_lmax(blocks: list[Block]) -> str:
    """The values of Lmax, if any, that bring AIC and MDL into ICASSO's range in every block."""
    inside = [
        (block.accepted[0] <= block.sweeps[name]) & (block.sweeps[name] <= block.accepted[1])
        for block in blocks
        for name in PENALTIES[:2]
    ]
    fitting = np.flatnonzero(np.all(inside, axis=0)) + 2
    if not fitting.size:
        return ""
    return (
        "The answers follow Lmax, which was not published: all four are inside for "
        f"{fitting.size} of its values, from {fitting[0]} to {fitting[-1]}."
    )


def _mixing(block: Block) -> Finding:
    differences = np.subtract(block.counts("_mixing"), block.counts("_lmax"))
    same = "With sources of unit variance ÂÂᵀ is the covariance cut to rank Lmax."
    return Finding(
        differences.tolist(),
        f"The mixing form gives {listed(block.counts('_mixing'))}.",
        "" if differences.any() else same,
    )


def _times(block: Block, size: Size) -> dict[str, Finding]:
    ratios = {name: each / block.seconds["classical"] for name, each in block.seconds.items()}
    timed = {
        "lmax": "Both times include the covariance.",
        "mixing": "It adds one fit of vepcore's FastICA.",
        "icasso": f"It adds {size.n_runs} runs of vepcore's FastICA, and as many on noise.",
    }
    return {
        f"time-{name}": Finding(float(f"{ratios[name]:.2g}"), what) for name, what in timed.items()
    }


def _table(blocks: list[Block]) -> list[Row]:
    forms = {"Classical": "", "True rank": "_rank", "Lmax": "_lmax", "Mixing": "_mixing"}
    return [
        {"Flicker (Hz)": block.frequency, "Criterion": PENALTY_LABELS[penalty]}
        | {name: block.estimates[penalty + form].count for name, form in forms.items()}
        | {"ICASSO": "{} to {}".format(*block.accepted)}
        for block in blocks
        for penalty in PENALTIES
    ]


EXPERIMENT = Experiment(plan, conclude, quick=Size(15, 12), full=Size(30, 25))
