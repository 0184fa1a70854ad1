"""The flicker response in a study: every block, and means over subjects."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from vepcore.cached import cached_property
from vepcore.plots.study import Axis, Score, response_figure
from vepcore.report.findings import Block, Chart
from vepcore.report.methods import FLICKER_TEST, cited_algorithm, filtering
from vepcore.settings import DesignRow, Settings
from vepcore.settings.flicker import RULE_LABELS
from vepcore.study.analyses.shared_design import shared_rows
from vepcore.study.analyses.vep_blocks import VepMeasures, measure_vep
from vepcore.study.analyses.vep_spectra import COLUMNS, GroupTagging, shared_frequencies
from vepcore.study.group import GROUP, N_SUBJECTS, PLACE_COLUMNS, UNIT, GroupAnalysis
from vepcore.study.tidy import ROI
from vepcore.tables import Column
from vepcore.text import counted

__all__ = ["VepGroup"]

_ALPHA_GRID = np.arange(1, 201) / 20
_SCORES = ["n_vep", "snr", "amplitude"]
_SUBJECT = ["group", "unit", "subject"]
_VIEWS: dict[str, Score] = {"Amplitude": "amplitude", "SNR": "snr", "VEP components": "n_vep"}
_AXES: dict[str, tuple[Axis, str]] = {
    "vep_frequencies": ("flicker_hz", "flicker frequency"),
    "vep_alpha": ("times_alpha", "multiple of alpha"),
}
_FLICKER = Column("flicker_hz", "Flicker", "Hz", "%.2f")
_TIMES_ALPHA = Column("times_alpha", "× alpha", format="%.2f")
_MEANS = (
    Column("n_vep_mean", "Mean VEP components", needs="file"),
    Column("n_vep_sem", "SE of the VEP components", needs="file"),
    Column("snr_mean", "Mean SNR"),
    Column("snr_sem", "SE of the SNR", needs="wide"),
    Column("amplitude_mean", "Mean RMS"),
    Column("amplitude_sem", "SE of the RMS", needs="wide"),
)


class VepGroup(GroupAnalysis[VepMeasures]):
    measures_type = VepMeasures
    short_title = "VEP"
    rows = ("vep_blocks", "Every block")
    ignored = ("spectrum", "vep.ticks", "stability.compact_iq", "stability.dense_similarity")
    event_settings = ("sweep.blocks",)
    columns: ClassVar = {
        "vep_blocks": (
            *PLACE_COLUMNS,
            Column("label", "Block", needs="file"),
            Column("stim_event", "Event code", needs="file"),
            _FLICKER,
            Column("frequency", "Refined frequency", "Hz", needs="file"),
            Column("n_sources", "Sources"),
            Column("n_components", "Components", needs="file"),
            Column("n_vep", "VEP components"),
            Column("p_value", "p", format="%.1e"),
            Column("snr", "SNR", help="Of the best component."),
            Column("amplitude", "RMS", help="What the VEP components add, over all sensors."),
            UNIT,
            Column("alpha_frequency", "Alpha", "Hz", needs="file"),
            _TIMES_ALPHA,
            Column("problem", "Problem", needs="file"),
        ),
        "vep_frequencies": (
            GROUP,
            UNIT,
            _FLICKER,
            N_SUBJECTS,
            Column("n_responding", "Responding", help="Subjects with a VEP in any session."),
            *_MEANS,
        ),
        "vep_alpha": (GROUP, UNIT, _TIMES_ALPHA, N_SUBJECTS, *_MEANS),
        **COLUMNS,
    }
    measure = staticmethod(measure_vep)

    @staticmethod
    def shared_design(measures: Sequence[VepMeasures]) -> list[list[DesignRow]]:
        return shared_rows([each.searched for each in measures])

    @classmethod
    def unused_settings(cls, settings: Settings) -> list[str]:
        unused = super().unused_settings(settings)
        if settings.vep.rule == "recommended":
            unused.append("vep.tau")
        if not settings.ica.centrotypes:
            unused.append("stability")
        return unused

    def tabulate(self) -> dict[str, pd.DataFrame]:
        rows = [
            member.place | vars(member.measures) | vars(block)
            for member in self.members
            for block in member.measures.blocks
        ]
        numbers = ["flicker_hz", "frequency", "p_value", "snr", "amplitude", "alpha_frequency"]
        counts = ["n_sources", "n_components", "n_vep"]
        kinds = dict.fromkeys(numbers, "float") | dict.fromkeys(counts, "Int64")
        blocks = pd.DataFrame(rows).astype(kinds)
        blocks["flicker_hz"] = blocks["flicker_hz"].fillna(blocks["frequency"])
        blocks["times_alpha"] = blocks["flicker_hz"] / blocks["alpha_frequency"]
        usable = blocks.astype({"n_vep": float}).dropna(subset=["flicker_hz", *_SCORES])
        usable = usable[usable["flicker_hz"] > 0]
        tables = {"vep_blocks": blocks}
        if len(usable):
            tables["vep_frequencies"] = _over_subjects(_by_frequency(usable), "flicker_hz")
        if len(curves := _by_alpha(usable.dropna(subset="times_alpha"))):
            tables["vep_alpha"] = _over_subjects(curves, "times_alpha")
        return tables | self._tagging.tabulate()

    @cached_property
    def _tagging(self) -> GroupTagging:
        return GroupTagging(self.members)

    def observations(self) -> pd.DataFrame:
        return self._tagging.observations

    def usual_choice(self) -> dict[str, str]:
        measure = "baseline_subtracted" if self._amplitudes_comparable else "snr"
        return super().usual_choice() | {"measure": measure, "harmonic": "sum", "channel": ROI}

    @property
    def _amplitudes_comparable(self) -> bool:
        units = {member.measures.unit for member in self.members}
        return len(units) == 1 and units != {"a.u."}

    def headline(self) -> str:
        blocks = self.frames["vep_blocks"].dropna(subset="n_vep")
        responding = int((blocks["n_vep"] > 0).sum())
        found = f"A VEP is found in {responding} of {counted(len(blocks), 'flicker block')}"
        means = self.frames.get("vep_frequencies")
        if means is None or not responding or means["flicker_hz"].nunique() < 2:
            return f"{found}."
        common = means[means["n_subjects"] == means["n_subjects"].max()]
        if common["flicker_hz"].nunique() < 2:
            return f"{found}."
        score, words = ("amplitude", "amplitude") if self._amplitudes_comparable else ("snr", "SNR")
        highest = common.groupby("flicker_hz")[f"{score}_mean"].mean().idxmax()
        return f"{found}; its mean {words} is highest at {highest:g} Hz."

    def views(self) -> dict[str, list[Block]]:
        names = _VIEWS if self._amplitudes_comparable else ("SNR", "Amplitude", "VEP components")
        views: dict[str, list[Block]] = {name: list(self._charts(name)) for name in names}
        if self._tagging.blocks:
            views["Spectra and maps"] = list(self._tagging.charts(self._amplitudes_comparable))
        if "vep_tags" in self.frames:
            title = "Tags in the region of interest, summed over harmonics"
            views["Spectra and maps"].append(self.table("vep_tags", title))
        return views

    def _charts(self, view: str) -> Iterator[Chart]:
        blocks, score = self.frames["vep_blocks"], _VIEWS[view]
        for name, (axis, words) in _AXES.items():
            if name not in self.frames:
                continue
            for index, (unit, means) in enumerate(self.frames[name].groupby("unit")):
                figure = response_figure(blocks[blocks["unit"] == unit], means, axis, score)
                yield Chart(f"{name}-{score}-{index}", f"{view} by {words}", figure, half=True)

    def summary(self) -> list[Block]:
        if "vep_frequencies" not in self.frames:
            return []
        legend = (
            "In the figures a thin line is one session, and an open circle a block with no VEP "
            "component. The mean is drawn only where the subjects have data in common, and against "
            "alpha only for those with a clear alpha peak at rest."
        )
        return [self.table("vep_frequencies", "Means over subjects").captioned(legend)]

    def cautions(self) -> list[str]:
        cautions = [
            f"{member.entry.place}, {block.label} is left out: {block.problem}"
            for member in self.members
            for block in member.measures.blocks
            if block.problem
        ]
        measured = self.frames["vep_blocks"].dropna(subset="n_vep")
        if unknown := int(measured["flicker_hz"].isna().sum()):
            cautions.append(
                f"The means leave out {counted(unknown, 'block')} in which a search found no "
                "frequency. State the frequencies."
            )
        return [*cautions, *self._tagging.cautions()]

    def methods(self) -> Iterator[str]:
        settings = self.members[0].entry.settings
        yield filtering(settings.filter, None)
        angular = "" if settings.vep.rule == "recommended" else " (Jena angular-rule paper, n.d.)"
        yield (
            f"Each flicker block was tested by {FLICKER_TEST}. It was decomposed by "
            f"{cited_algorithm(settings.ica.method)}, and its VEP components were chosen by the "
            f"rule “{RULE_LABELS[settings.vep.rule]}”{angular}."
        )
        if any(member.measures.searched for member in self.members):
            yield (
                "Each event code's flicker frequency was searched for in each recording, which the "
                "p-values pay for. Where a recording did not show the frequency that most did, "
                "it was measured at theirs."
            )
        yield from self._tagging.methods()
        yield "A subject's sessions were averaged before the mean and its SE over subjects."

    def row_settings(self, row: Mapping[str, Any]) -> dict[str, Any]:
        blocks = self.member(row).measures.blocks
        block = next(each for each in blocks if each.label == row["label"])
        tags = {"vep.frequency": block.flicker_hz, "vep.other_frequencies": block.other_frequencies}
        return {"conditions.stim_event": block.stim_event} | tags


def _by_frequency(blocks: pd.DataFrame) -> pd.DataFrame:
    ordered = blocks.sort_values("flicker_hz", kind="stable")
    shared = shared_frequencies(ordered["flicker_hz"])
    return ordered.assign(flicker_hz=shared, responding=ordered["n_vep"] > 0)


def _by_alpha(blocks: pd.DataFrame) -> pd.DataFrame:
    """Each session's curve at the steps of 0.05 × its own alpha frequency that it spans."""
    curves = []
    for (*subject, _), own in blocks.groupby([*_SUBJECT, "session"]):
        points = own.groupby("times_alpha")[_SCORES].mean()
        x = points.index.to_numpy()
        grid = _ALPHA_GRID[np.abs(_ALPHA_GRID - _ALPHA_GRID.clip(x[0], x[-1])) <= 0.025]
        scores = {name: np.interp(grid, x, points[name]) for name in _SCORES}
        place = dict(zip(_SUBJECT, subject, strict=True))
        curves.append(pd.DataFrame(place | {"times_alpha": grid} | scores))
    return pd.concat(curves) if curves else pd.DataFrame()


def _over_subjects(rows: pd.DataFrame, axis: str) -> pd.DataFrame:
    """A subject's sessions are averaged first, so that every subject counts once."""
    verdicts = {"responding": "max"} if "responding" in rows else {}
    subjects = rows.groupby([*_SUBJECT, axis]).agg(dict.fromkeys(_SCORES, "mean") | verdicts)
    cells = subjects.groupby(["group", "unit", axis])
    columns = {"n_subjects": cells.size()}
    if verdicts:
        columns["n_responding"] = cells["responding"].sum()
    for name in _SCORES:
        columns |= {f"{name}_mean": cells[name].mean(), f"{name}_sem": cells[name].sem()}
    return pd.DataFrame(columns).reset_index()
