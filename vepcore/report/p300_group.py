"""Findings on the P300, of a group."""

from collections.abc import Iterator

import pandas as pd

from vepcore.p300 import GroupResult, group
from vepcore.plots import erp
from vepcore.report import methods
from vepcore.report.findings import Block, Chart, Findings, Section
from vepcore.report.p300 import rejection
from vepcore.settings import P300Settings, Settings
from vepcore.tables import Table

__all__ = ["group_findings"]


def group_findings(
    rows: pd.DataFrame, settings: Settings, result: GroupResult | None, simulated: bool = False
) -> Findings:
    """The group tables of `rows`, one for each session; `result` is None if they were only read."""
    tables = {"sessions": rows, "subjects": group.subject_table(rows)}
    tables["groups"] = group.group_table(rows)
    averages = result.grand_averages if result else ()
    if result:
        tables["grand_averages"] = group.grand_average_table(averages)

    def sections() -> Iterator[Section]:
        for number, (name, part) in enumerate(group.paper_table(rows).groupby("Group", sort=False)):
            shown = part.drop(columns="Group")
            blocks: list[Block] = [Table.labelled(list(shown), shown.to_numpy(), "Subjects")]
            if own := [each for each in averages if each.group == name]:
                grid = erp.grand_average_grid(own, settings.p300.peak.window)
                blocks.insert(0, Chart(f"grand_{number}", "Grand average of each session", grid))
            yield Section(f"Group “{name}”", blocks)

    return Findings(
        "p300-group",
        "P300 across sessions",
        group.spread_in_words(rows),
        settings,
        lambda: list(sections()),
        {f"p300_{name}": table for name, table in tables.items()},
        list(_group_methods(rows, settings.p300, result is not None, simulated)),
        None,
        simulated,
        cautions=[*result.cautions, *result.failures] if result else (),
        extras={"measured": result is not None},
    )


def _group_methods(
    rows: pd.DataFrame, settings: P300Settings, measured: bool, simulated: bool
) -> Iterator[str]:
    n_sessions = len(rows[["subject", "session"]].drop_duplicates())
    yield (
        f"The data were {'simulated: ' * simulated}{n_sessions} sessions of "
        f"{rows['subject'].nunique()} subject(s){'' if measured else ', as a table of measures'}."
    )
    if measured:
        (start, stop), (first, last) = settings.epoch, settings.peak.window
        yield methods.filtering(settings.filter, None)
        yield f"Epochs ran from {1000 * start:g} to {1000 * stop:g} ms."
        yield f"{rejection(settings, 'Epochs')}."
        yield (
            f"Each session was decomposed by {settings.method.capitalize()} (published) and "
            "measured under both published strategies, removing artifacts and keeping the P300 "
            "components, with the components chosen by vepcore's own rule and not by eye."
        )
        wave = "target average" if settings.peak.waveform == "target" else "difference wave"
        yield f"The peak of the {wave} was found from {1000 * first:g} to {1000 * last:g} ms."
    yield (
        "As published, a subject's figures are the median and SD over sessions, the correction is "
        "the median of |after − before| / after, and group figures are means over subjects."
    )
