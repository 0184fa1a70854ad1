"""The number of sources by every method, as sentences, tables and JSON."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from vepcore.analysis.components import cluster_table
from vepcore.analysis.sources import SourceSteps
from vepcore.errors import InputError
from vepcore.order import CountsOverTime, Estimate
from vepcore.order.summary import by_paper, count_answer
from vepcore.registry import ANALYSES
from vepcore.tables import Column, Table

__all__ = ["CountAnalysis", "method_table", "method_tables"]

_SOURCES = Column("count", "Sources")
_WINDOWS = (Column("windows", "Windows"), Column("time", "Time", "s"), _SOURCES)
_NUMBERS = (
    Column("key", "Key", needs="file"),
    Column("label", "Number"),
    Column("count", "Count"),
    Column("meaning", "What it counts"),
)
# Once this share of the components are sources, there may be more than were fitted.
_CROWDED = 0.75


class CountAnalysis(SourceSteps):
    """Its extras are `mixing`, `icasso`, and `over_time` with the key of an estimator."""

    @property
    def estimates(self) -> tuple[Estimate, ...]:
        estimates = self.counts.estimates()
        if "mixing" not in self.extras:
            return estimates
        fit = self.mixing_fit()
        return estimates + self.counts.mixing_estimates(fit.patterns, fit.seconds)

    @property
    def n_evoked(self) -> int | None:
        """The flicker analysis's number of sources; None if nothing says that there was flicker."""
        named = self.settings.vep.frequency or self.settings.conditions.stim_event
        if not (named or self.conditions.block or self.rest):
            return None
        flicker: Any = ANALYSES["vep"].cls.like(self)
        try:
            return int(flicker.n_evoked)
        except InputError:
            return None

    def numbers(self) -> Table:
        """The three counts that answer different questions, and the components to fit."""
        found, fitted = self.counts.recommended, self.n_components
        standing = (
            "Directions that are larger than the noise, or have a spectrum of their own."
            if found.has_floor
            else "Principal components with several times the variance of the weaker half together."
        )
        evoked = (
            "Directions in which the recording responds to the flicker, however weak."
            if self.n_evoked is not None
            else "Not tested: it needs a flicker, by its events or `vep.frequency`."
        )
        rows = [
            ("n_standing_out", "Stand out from the background", found.count, standing),
            (
                "n_reproducible",
                "Reproduced by ICA",
                self.split_half().count,
                f"Of {fitted} components, those found again in two independent halves of the data.",
            ),
            ("n_evoked", "Evoked by the stimulus", self.n_evoked, evoked),
            (
                "n_components",
                "Components to fit",
                found.n_components,
                "Twice the top of the range and at least 20, as room for the weaker sources.",
            ),
        ]
        keys = [column.key for column in _NUMBERS]
        named = (dict(zip(keys, row, strict=True)) for row in rows)
        return Table.of_rows(_NUMBERS, named, "Three counts", "count_numbers")

    def cautions(self) -> list[str]:
        fitted, rank = self.n_components, self.spectrum.rank
        most = max(self.split_half().count, self.n_evoked or 0)
        if fitted >= rank or most <= _CROWDED * fitted:
            return []
        return [
            f"{most} of the {fitted} components are reproduced or evoked, so there may be more "
            f"sources than were fitted. Try `ica.n_components={min(2 * most, rank)}`."
        ]

    @property
    def icasso_range(self) -> tuple[int, int] | None:
        if "icasso" not in self.extras:
            return None
        return self.stability().counts(self.settings.stability).range

    @property
    def over_time(self) -> dict[str, CountsOverTime]:
        """In windows side by side and in moving ones; empty unless it is among the extras."""
        if "over_time" not in self.extras:
            return {}
        self.progress(0.0, "Counting in windows")
        return {
            "side_by_side": self.counts.over_time(self.extras["over_time"], moving=False),
            "moving": self.counts.over_time(self.extras["over_time"], moving=True),
        }

    @property
    def notes(self) -> tuple[str, ...]:
        settings, lmax, notes = self.settings, self.counts.lmax, list(super().notes)
        if (settings.count.lmax or 0) > lmax:
            notes.append(f"Lmax is lowered from {settings.count.lmax} to the rank, {lmax}.")
        if settings.sweep.frequency_by_code and not settings.conditions.stim_event:
            codes = ",".join(settings.sweep.frequency_by_code)
            notes.append(
                f"sweep.blocks plays no part here. With `conditions.stim_event={codes}`, sources "
                "are counted over those codes, as in a study."
            )
        return tuple(notes)

    def headline(self) -> str:
        return count_answer(self.counts.recommended)

    def details(self) -> list[str]:
        counts = self.counts
        details = [
            counts.recommended.reason,
            f"Rank {self.spectrum.rank} of {len(self.recording.channels)} channels, Lmax "
            f"{counts.lmax}.",
        ]
        if accepted := self.icasso_range:
            details.append(f"ICASSO accepts {accepted[0]} to {accepted[1]}.")
        if truth := self.recording.truth:
            details.append(f"The simulation has {len(truth.labels)} distinct sources.")
        return [*details, self.conditions.description]

    def result_tables(self) -> Iterator[Table]:
        estimates, accepted, truth = self.estimates, self.icasso_range, self.recording.truth
        yield self.numbers()
        yield from method_tables(estimates, accepted)
        yield method_table(estimates, accepted, len(truth.labels) if truth else None)
        scale, unit = self.recording.display_unit
        eigenvalues = {
            Column("number", "Number"): range(1, len(self.spectrum.values) + 1),
            Column("eigenvalue", f"Eigenvalue ({unit})²"): self.spectrum.values * scale**2,
        }
        yield Table.of(eigenvalues, name="count_eigenvalues")
        if self.icasso_range:
            yield cluster_table(self)
        rows = [
            {"windows": name.replace("_", " "), "time": time, "count": count}
            for name, series in self.over_time.items()
            for time, count in zip(series.times, _whole(series), strict=True)
        ]
        if rows:
            yield Table.of_rows(_WINDOWS, rows, name="count_over_time")
            apart = [row for row in rows if row["windows"] != "moving"]
            yield Table.of_rows(_WINDOWS[1:], apart, "Windows side by side")

    def summary(self) -> dict[str, Any]:
        counts = self.counts
        # Raises if the noise that was asked for is missing.
        spikes = counts.spikes().result
        recommended, estimates = counts.recommended, self.estimates
        summary = {
            "rank": self.spectrum.rank,
            "estimates": {each.key: each.count for each in estimates},
            "range": list(recommended.range),
            "reason": recommended.reason,
            "has_floor": recommended.has_floor,
            "n_standing_out": recommended.count,
            "n_reproducible": self.split_half().count,
            "n_evoked": self.n_evoked,
            "n_components": recommended.n_components,
            "lmax": counts.lmax,
            "n_channels": len(self.recording.channels),
            "n_samples": self.spectrum.n_samples,
            "eigenvalues": self.spectrum.values.tolist(),
            "seconds": {each.key: each.seconds for each in estimates},
            "caveats": {each.key: each.caveat for each in estimates if each.caveat},
            "spikes": {
                "sizes": spikes.sizes.tolist(),
                "population": spikes.population.tolist(),
                "delta": spikes.delta,
            },
            "icasso_range": self.icasso_range,
            "simulated": self.recording.simulated,
            "cautions": self.cautions(),
            "cleaning": self.preparation.summary(),
            "notes": list(self.notes),
        }
        if over_time := self.over_time:
            summary["over_time"] = {
                name: {"times": series.times.tolist(), "counts": _whole(series)}
                for name, series in over_time.items()
            }
        return summary


def _whole(series: CountsOverTime) -> list[int | None]:
    return [int(count) if count >= 0 else None for count in series.counts]


def method_table(
    estimates: Sequence[Estimate],
    icasso_range: tuple[int, int] | None = None,
    truth: int | None = None,
    timed: bool = False,
) -> Table:
    """One row per method, for a file, with ICASSO's range and the truth where they are known."""
    papers = {each.key: paper for paper, group in by_paper(estimates).items() for each in group}
    counts = [each.count for each in estimates]
    milliseconds = [1e3 * each.seconds for each in estimates]
    values = {
        Column("key", "Key"): [each.key for each in estimates],
        Column("label", "Method"): [each.label for each in estimates],
        _SOURCES: counts,
        Column("truth", "Truth"): None if truth is None else [truth] * len(counts),
        Column("icasso", "ICASSO"): icasso_range and [_side(n, icasso_range) for n in counts],
        Column("time", "Time", "ms"): milliseconds if timed else None,
        Column("caveat", "Caveat"): [each.caveat for each in estimates],
        Column("paper", "From"): [papers[each.key] for each in estimates],
    }
    return Table.of(values, name="count_estimates")


def method_tables(
    estimates: Sequence[Estimate], icasso_range: tuple[int, int] | None = None, timed: bool = False
) -> Iterator[Table]:
    """A table to show for each paper."""
    for paper, group in by_paper(estimates).items():
        table = method_table(group, icasso_range, timed=timed).without("paper")
        if not any(each.caveat for each in group):
            table = table.without("caveat")
        # A terminal shows no titles, so there the title heads the keys.
        yield replace(
            table, columns=(Column("key", paper), *table.columns[1:]), title=paper, name=""
        )


def _side(count: int | None, accepted: tuple[int, int]) -> str | None:
    if count is None:
        return None
    return "inside" if accepted[0] <= count <= accepted[1] else "outside"
