"""`vepcore reproduce`."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from vepcore.cli.options import command
from vepcore.cli.output import Output, show_progress
from vepcore.resources import read_bundled
from vepcore.tables import Table

if TYPE_CHECKING:
    from vepcore.experiments import Claim, Result

_NAMES = (
    f"One of {', '.join(read_bundled('published.toml'))}; spe for the four on spiked eigenvalues; "
    "or all. 1 to 5 stand for lmax, angular, penalties, spe and p300."
)


@command()
def reproduce(
    name: Annotated[str, Argument(metavar="NAME", help=_NAMES)],
    quick: Annotated[bool, Option("--quick", help="Fewer draws and shorter recordings.")] = False,
    jobs: Annotated[
        int | None, Option(metavar="N", help="Processes; by default one per core, up to 8.")
    ] = None,
    seed: Annotated[int, Option(metavar="N", help="Fixes all randomness.")] = 0,
) -> Output:
    """Repeat the published experiments, and set each claim beside what is measured."""
    from joblib import cpu_count

    from vepcore import experiments

    results = experiments.reproduce(
        name,
        "quick" if quick else "full",
        seed=seed,
        jobs=min(cpu_count(), 8) if jobs is None else jobs,
        progress=show_progress,
    )
    payload = {
        "size": "quick" if quick else "full",
        "seed": seed,
        "claims": [asdict(claim) for result in results for claim in result.claims],
        "experiments": {
            each.name: {"title": each.title, "setup": each.outcome.setup}
            | {"tables": each.outcome.tables}
            for each in results
        },
    }
    blocks = [block for result in results for block in _blocks(result)]
    return Output(payload, [*blocks, experiments.tally(results)])


def _blocks(result: "Result") -> list[str | Table]:
    from vepcore.experiments.claims import APART

    heading = f"{result.title}\n{result.claims[0].basis} {result.outcome.setup}"
    blocks: list[str | Table] = [heading, *_claims(result.counted)]
    if result.apart:
        blocks += [APART, *_claims(result.apart)]
    for title, table in result.outcome.tables.items():
        blocks += [title, _table(table)]
    return blocks


def _claims(claims: list["Claim"]) -> list[str | Table]:
    # Sentences are too long for a terminal's columns, so the notes follow the table.
    numbered = list(enumerate(claims, start=1))
    notes = "\n".join(f"{n:>3}  {claim.notes}" for n, claim in numbered)
    return [_table([{"": n} | claim.verdict for n, claim in numbered]), f"{notes}\n"]


def _table(rows: list[dict[str, Any]]) -> Table:
    return Table.labelled(list(rows[0]), [list(row.values()) for row in rows])
