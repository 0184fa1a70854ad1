"""`vepcore count`."""

from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from vepcore.cli.export import Destination
from vepcore.cli.opening import open_analysis
from vepcore.cli.options import File, Rest, command, condition_flags, filter_flags, frequency_flag
from vepcore.cli.output import Output, Table, show_progress
from vepcore.cli.reading import reading_flags
from vepcore.settings import Settings
from vepcore.settings.count import Grouping, NoiseChoice

if TYPE_CHECKING:
    from vepcore.order import SourceCounts

__all__ = ["count", "count_flags"]


def count_flags(
    lmax: Annotated[
        int | None, Option(metavar="N", help="Eigenvalues that the Lmax forms keep; 40 by default.")
    ] = None,
    noise: Annotated[
        NoiseChoice | None, Option(help="What SPE whitens with; measured takes the rest.")
    ] = None,
    whiten: Annotated[
        bool, Option("--whiten", help="Whiten for the other published estimators too.")
    ] = False,
    grouping: Annotated[
        Grouping | None, Option(help="Group spikes by gaps, or by the paper's seeded search.")
    ] = None,
    delta: Annotated[
        float | None, Option(metavar="X", help="SPE's δ, in units of the median eigenvalue.")
    ] = None,
    epsilon: Annotated[
        float | None, Option(metavar="X", help="SPE's ε, as a share of the largest eigenvalue.")
    ] = None,
) -> dict[str, Any]:
    return {
        "count.lmax": lmax,
        "count.noise": noise,
        "count.whiten": whiten or None,
        "count.grouping": grouping,
        "count.delta": delta,
        "count.epsilon": epsilon,
    }


@command(count_flags, condition_flags, frequency_flag, reading_flags, filter_flags())
def count(
    file: File,
    settings: Settings,
    destination: Destination,
    rest: Rest = None,
    mixing: Annotated[
        bool, Option("--mixing", help="Add the mixing form of Lmax, which fits FastICA.")
    ] = False,
    icasso: Annotated[
        bool, Option("--icasso", help="Run ICASSO, and mark the estimates inside its range.")
    ] = False,
    over_time: Annotated[
        str | None, Option(metavar="KEY", help="Also count in windows, by spe, auto or another.")
    ] = None,
) -> Output:
    """Count the sources in a recording by every method, and recommend one answer."""
    from vepcore.order.summary import count_answer, count_rows, count_summary

    export = destination.prepare([file], rest)
    analysis = open_analysis(file, settings, rest)
    counts, notes = analysis.counts, list(analysis.notes)
    # Raises if the noise that was asked for is missing.
    spikes = counts.spikes().result
    estimates = counts.estimates()
    if mixing:
        fit = analysis.mixing_fit()
        estimates += counts.mixing_estimates(fit.patterns, fit.seconds)
    if (settings.count.lmax or 0) > counts.lmax:
        notes.append(f"Lmax is lowered from {settings.count.lmax} to the rank, {counts.lmax}.")
    if settings.sweep.frequency_by_code and not settings.conditions.stim_event:
        codes = ",".join(settings.sweep.frequency_by_code)
        notes.append(
            f"sweep.blocks plays no part here. With --stim-event {codes}, sources are "
            "counted over those codes, as in a study."
        )
    accepted = analysis.stability().counts(settings.stability).range if icasso else None
    payload = count_summary(counts, estimates) | {
        "spikes": {"sizes": spikes.sizes, "population": spikes.population, "delta": spikes.delta},
        "icasso_range": accepted,
        "simulated": analysis.recording.simulated,
        "notes": notes,
    }
    rows = count_rows(estimates, accepted)
    blocks: list[str | Table] = [
        f"{count_answer(counts.recommended)} {counts.recommended.reason}",
        f"Rank {payload['rank']} of {payload['n_channels']} channels, Lmax {counts.lmax}. "
        f"ICA fits {payload['n_components']} components by default."
        + (f" ICASSO accepts {accepted[0]} to {accepted[1]}." if accepted else ""),
        analysis.conditions.description,
        Table(
            ["Key", *rows[0]],
            [[each.key, *row.values()] for each, row in zip(estimates, rows, strict=True)],
        ),
    ]
    if over_time is not None:
        payload["over_time"] = windows = _over_time(counts, over_time)
        apart = windows["side_by_side"]
        blocks.append(Table(["Time (s)", "Sources"], list(zip(*apart.values(), strict=True))))
    if export:
        from vepcore.report.sources import count_findings

        export.write(count_findings(analysis, mixing, icasso, over_time))
    return Output(payload, blocks)


def _over_time(counts: "SourceCounts", key: str) -> dict[str, dict[str, list[Any]]]:
    series = {}
    for name, moving in (("side_by_side", False), ("moving", True)):
        show_progress(0.0, "Counting in windows")
        found = counts.over_time(key, moving)
        whole = [int(n) if n >= 0 else None for n in found.counts]
        series[name] = {"times": found.times.tolist(), "counts": whole}
    return series
