"""`vepcore study`, and the study that `vepcore simulate` writes."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from vepcore.cli.export import Overwrite
from vepcore.cli.options import command
from vepcore.cli.output import Output, show_progress
from vepcore.errors import InputError
from vepcore.report.names import REPORT
from vepcore.settings.toml import parse_section
from vepcore.tables import Column, Table

Jobs = Annotated[
    int | None,
    Option(metavar="N", help="Local worker processes; a study takes one per core by default."),
]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster instead.")
]


@command()
def study(
    file: Annotated[Path, Argument(metavar="FILE.toml", help="The study file.")],
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Where results go; FILE-results by default.")
    ] = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    dry_run: Annotated[
        bool, Option("--dry-run", help="List the recordings that the file names, and stop.")
    ] = False,
    overwrite: Overwrite = False,
) -> Output:
    """Analyse every recording of a study, skipping what is done. Exits with 1 if some fail."""
    from vepcore.study import load_study, run_study, study_tables
    from vepcore.study.comparing import Comparison
    from vepcore.study.summary import study_cautions, study_headline

    plan = load_study(file)
    names = ("group", "subject", "session", "files", "rest", "analyses")
    rows = [{name: getattr(entry, name) for name in names} for entry in plan.entries]
    if dry_run:
        columns = [Column(name, name.title()) for name in names]
        return Output({"recordings": rows}, [Table.of_rows(columns, rows)])
    results = run_study(plan, out, jobs, scheduler, show_progress, overwrite)
    tables, tally, folder = study_tables(results), results.tally, out or plan.out
    for row, outcome in zip(rows, results.outcomes, strict=True):
        row |= {"status": outcome.status, "problem": " ".join(outcome.problems) or None}
    payload: dict[str, Any] = tally | {
        "out": str(folder.absolute()),
        "tables": [f"{name}.csv" for name in tables],
        "simulated": results.simulated,
        "recordings": rows,
        "report": REPORT,
        "notes": study_cautions(results),
    }
    if results.simulated:
        payload["notes"].insert(0, "These data are simulated.")
    blocks: list[str | Table] = [study_headline(results)]
    for group in results.groups.values():
        views = [block for view in group.views().values() for block in view]
        blocks += [group.headline(), *titled_tables([*views, *group.summary()])]
    made = [each for each in results.comparisons if isinstance(each, Comparison)]
    payload["contrasts"] = [row for each in made for row in each.table.rows]
    for each in results.comparisons:
        blocks += [each] if isinstance(each, str) else [each.headline, each.table, *each.cautions()]
    blocks += [f"Failed: {failure}" for failure in results.failures]
    counts = ", ".join(f"{n} {status}" for status, n in tally.items())
    blocks.append(f"{counts}. The tables and {REPORT} are in {folder}.")
    return Output(payload, blocks, min(tally["failed"], 1))


def titled_tables(blocks: Iterable[object]) -> Iterator[str | Table]:
    """Of a report's blocks, the tables under their titles, without captions on the figures."""
    for block in blocks:
        if isinstance(block, Table):
            yield from (f"{block.title}:", block.captioned(""))


def simulated_study(out: Path, seed: int, changes: dict[str, Any], overwrite: bool) -> Output:
    """Write the simulated study into the folder `out`, and give its truth."""
    from vepcore.study.simulated import StudyDesign, simulate_study

    file = out / "study.toml"
    if out.suffix in (".toml", ".fif"):
        raise InputError(f"A study is a folder, and {out} names a file. Give a folder as --out.")
    truths = simulate_study(out, parse_section(StudyDesign, changes), seed, overwrite)
    payload = {"path": str(file), "simulated": True, "seed": seed, "recordings": truths}
    rows = [
        [
            t["file"],
            t["n_sources"],
            ", ".join(t["evoked"]),
            t.get("alpha_frequency"),
            t.get("p3b_latency_ms"),
        ]
        for t in truths
    ]
    table = Table.labelled(
        ["Recording", "Planted sources", "Evoked", "Alpha (Hz)", "P3b (ms)"], rows
    )
    return Output(payload, [f"Wrote a simulated study. Run it with: vepcore study {file}", table])
