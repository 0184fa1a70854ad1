"""`vepcore study`, and the study that `vepcore simulate` writes."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from vepcore.cli.options import command
from vepcore.cli.output import Output, show_progress
from vepcore.errors import InputError
from vepcore.settings.toml import parse_section
from vepcore.tables import Table

if TYPE_CHECKING:
    import pandas as pd

    from vepcore.study.tables import Tables

_COUNTS = {"label": "Method", "median": "Median", "lowest": "Lowest", "highest": "Highest"}
_RESPONSES = {
    "flicker_hz": "Hz",
    "n_subjects": "Subjects",
    "n_responding": "Responding",
    "snr_mean": "Mean SNR",
    "amplitude_mean": "Mean RMS",
    "unit": "Unit",
}


@command()
def study(
    file: Annotated[Path, Argument(metavar="FILE.toml", help="The study file.")],
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Where results go; FILE-results by default.")
    ] = None,
    jobs: Annotated[
        int | None, Option(metavar="N", help="Local worker processes; one per core by default.")
    ] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster instead.")
    ] = None,
    dry_run: Annotated[
        bool, Option("--dry-run", help="List the recordings that the file names, and stop.")
    ] = False,
) -> Output:
    """Analyse every recording of a study, skipping what is done. Exits with 1 if some fail."""
    from vepcore.study import load_study, run_study, study_tables
    from vepcore.study.wording import study_answer, study_cautions

    plan = load_study(file)
    names = ("group", "subject", "session", "files", "rest", "analyses")
    rows = [{name: getattr(entry, name) for name in names} for entry in plan.entries]
    if dry_run:
        cells = [[", ".join(v) if isinstance(v, tuple) else v for v in r.values()] for r in rows]
        return Output(
            {"recordings": rows}, [Table.labelled([name.title() for name in names], cells)]
        )
    results = run_study(plan, out, jobs, scheduler, show_progress)
    tables, tally, folder = study_tables(results), results.tally, out or plan.out
    for row, outcome in zip(rows, results.outcomes, strict=True):
        row |= {"status": outcome.status, "problem": " ".join(outcome.problems) or None}
    payload = tally | {
        "out": str(folder.absolute()),
        "tables": [f"{name}.csv" for name in tables],
        "simulated": results.simulated,
        "recordings": rows,
        "notes": ["These data are simulated."] * results.simulated
        + study_cautions(results, tables),
    }
    blocks = [study_answer(results), *_findings(tables)]
    blocks += [f"Failed: {failure}" for failure in results.failures]
    counts = ", ".join(f"{n} {status}" for status, n in tally.items())
    return Output(
        payload, [*blocks, f"{counts}. The tables are in {folder}."], min(tally["failed"], 1)
    )


def _findings(tables: "Tables") -> list[str | Table]:
    from vepcore.p300 import paper_table
    from vepcore.study import wording

    blocks: list[str | Table] = []
    if "counts" in tables:
        blocks += [wording.count_answer(tables), _table(tables["count_methods"], _COUNTS)]
    if "vep_blocks" in tables:
        blocks.append(wording.vep_answer(tables))
    if "vep_frequencies" in tables:
        blocks.append(_table(tables["vep_frequencies"], _RESPONSES))
    if "p300_sessions" in tables:
        blocks.append(wording.p300_answer(tables))
        parts = tables["p300_sessions"].groupby(["strategy", "group"], sort=False)
        for (strategy, group), sessions in parts:
            shown = paper_table(sessions).drop(columns="Group")
            blocks += [
                f"Strategy {strategy}, group {group}:",
                Table.labelled(list(shown), shown.to_numpy().tolist()),
            ]
    return blocks


def _table(frame: "pd.DataFrame", headers: dict[str, str]) -> Table:
    headers = ({"group": "Group"} if frame["group"].nunique() > 1 else {}) | headers
    return Table.labelled(
        list(headers.values()), frame[list(headers)].astype(object).to_numpy().tolist()
    )


def simulated_study(out: Path, seed: int, changes: dict[str, Any]) -> Output:
    """Write the simulated study into the folder `out`, and give its truth."""
    from vepcore.study.simulated import StudyDesign, simulate_study

    file = out / "study.toml"
    if out.suffix in (".toml", ".fif"):
        raise InputError(f"A study is a folder, and {out} names a file. Give a folder as --out.")
    if file.is_file() and b'title = "Simulated study"' not in file.read_bytes():
        raise InputError(f"{file} is another study, and would be lost. Choose another folder.")
    truths = simulate_study(out, parse_section(StudyDesign, changes), seed)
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
