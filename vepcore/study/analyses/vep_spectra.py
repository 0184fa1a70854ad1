"""A group's frequency tagging: its tidy rows, means, and grand-average spectra and maps."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from vepcore.cached import cached_property
from vepcore.plots.tagging import CURVES, Curve, grand_spectra
from vepcore.report.findings import Chart
from vepcore.report.tagging import DEFINITIONS, windows_in_words
from vepcore.study.analyses.vep_blocks import BlockMeasures, VepMeasures
from vepcore.study.analyses.vep_tagging import TaggingMeasures
from vepcore.study.group import GROUP, N_SUBJECTS, UNIT, Member
from vepcore.study.maps import grand_maps
from vepcore.study.tidy import ROI
from vepcore.tables import Column
from vepcore.text import in_words, listed
from vepcore.vep.tagging.measuring import RECORDED
from vepcore.vep.tagging.spectra import MEASURES

__all__ = ["COLUMNS", "GroupTagging", "shared_frequencies"]

# Flicker frequencies this close, as a share, are one condition. The Jena steps are 2 % or more.
_SAME_FREQUENCY = 0.01
# The labels of blocks that nobody has named.
_UNNAMED = re.compile(r"stimulation|event .*|[\d.]+ Hz")
_MOST_CURVES = 6
_SPECTRA: tuple[Curve, ...] = ("amplitude", "snr")
_CONDITION = Column("condition", "Condition")


def _means(*keys: Curve) -> Iterator[Column]:
    for key in keys:
        yield Column(f"{key}_mean", CURVES[key])
        yield Column(f"{key}_sem", f"{CURVES[key]}, SE", needs="wide")


COLUMNS = {
    "vep_tags": (
        *(GROUP, _CONDITION, Column("response", "Tag"), Column("data", "Data"), N_SUBJECTS),
        *(*_means("baseline_subtracted", "snr", "z"), UNIT),
    ),
    "vep_grand_spectra": (
        *(GROUP, _CONDITION, N_SUBJECTS, Column("frequency", "Frequency", "Hz")),
        *(*_means(*_SPECTRA), UNIT),
    ),
}


@dataclass(frozen=True, eq=False)
class _Block:
    member: Member[VepMeasures]
    condition: str
    measures: BlockMeasures
    tagging: TaggingMeasures


def shared_frequencies(hertz: "pd.Series[float]") -> "pd.Series[float]":
    """With frequencies that differ only by a clock or by refinement set to their median."""
    ordered = hertz.dropna().sort_values(kind="stable")
    firsts: list[float] = []
    for hz in ordered:
        firsts.append(firsts[-1] if firsts and hz <= firsts[-1] * (1 + _SAME_FREQUENCY) else hz)
    return ordered.groupby(np.array(firsts)).transform("median").round(2).reindex(hertz.index)


class GroupTagging:
    """The blocks of `members` that have a spectrum, all averaged in the way that most call for."""

    def __init__(self, members: Sequence[Member[VepMeasures]]) -> None:
        found = [(each, b) for each in members for b in each.measures.blocks if b.tagging]
        votes = Counter(b.tagging[0].in_time for _, b in found if len(b.tagging) > 1 and b.n_vep)
        in_time = votes[True] > votes[False]
        self.blocks = [
            _Block(
                member, name, b, next((t for t in b.tagging if t.in_time == in_time), b.tagging[0])
            )
            for (member, b), name in zip(found, _condition_names(found), strict=True)
        ]

    @cached_property
    def observations(self) -> pd.DataFrame:
        """A row per block, line and channel."""
        shared: list[dict[str, Any]] = []
        counts: list[int] = []
        columns: dict[str, list[Any]] = {key: [] for key in ("channel", *MEASURES)}
        for block in self.blocks:
            measures, tagging = block.member.measures, block.tagging
            tags = {tag.name: tag for tag in block.measures.tags}
            place = block.member.place | {"condition": block.condition, "unit": measures.unit}
            place |= {"code": block.measures.stim_event, "n_trials": tagging.n_windows}
            for line in tagging.lines:
                tag, n = tags.get(line.response), len(line.channels) + 1
                own = {key: getattr(line, key) for key in ("data", "response", "harmonic")}
                own["frequency_hz"] = line.frequency or (tag and tag.frequency)
                shared.append(
                    place | own | {"p_value": tag and tag.p_value, "roi": " ".join(tagging.roi)}
                )
                counts.append(n)
                columns["channel"] += [*(measures.sensors.channels[i] for i in line.channels), ROI]
                for key in MEASURES:
                    columns[key] += getattr(line, key) or [None] * n
        if not shared:
            return pd.DataFrame()
        rows = pd.DataFrame(shared).loc[np.repeat(np.arange(len(shared)), counts)]
        rows = rows.reset_index(drop=True).assign(**columns).astype(dict.fromkeys(MEASURES, float))
        return rows.assign(roi=rows["roi"].where(rows["channel"] == ROI))

    def tabulate(self) -> dict[str, pd.DataFrame]:
        tables = {}
        if len(rows := self.observations):
            sums = rows[(rows["channel"] == ROI) & rows["harmonic"].isin(["sum", ""])]
            tables["vep_tags"] = _over_subjects(sums, ["response", "data"], list(CURVES))
        if self.blocks:
            tables["vep_grand_spectra"] = self._grand_spectra
        return tables

    @cached_property
    def _grand_spectra(self) -> pd.DataFrame:
        by_condition: dict[str, list[_Block]] = {}
        for block in self.blocks:
            by_condition.setdefault(block.condition, []).append(block)
        parts = [part for blocks in by_condition.values() for part in _on_one_axis(blocks)]
        return _over_subjects(pd.concat(parts), ["frequency"], list(_SPECTRA))

    def charts(self, comparable: bool) -> Iterator[Chart]:
        """Spectra and maps. Unless amplitudes are `comparable`, the maps are of the SNR."""
        spectra = self._grand_spectra
        names = spectra["condition"]
        if spectra["group"].nunique() > 1:
            names = names + ", " + spectra["group"]
        spectra = spectra.assign(name=names + " (n = " + spectra["n_subjects"].astype(str) + ")")
        batches = spectra.groupby(["unit", "name"], sort=False).ngroup() // _MOST_CURVES
        for index, (_, own) in enumerate(spectra.groupby(["unit", batches], sort=False)):
            for curve in _SPECTRA:
                title = f"Grand-average spectra in the region of interest: {CURVES[curve]} ± 1 SE"
                yield Chart(f"vep-spectra-{curve}-{index}", title, grand_spectra(own, curve))
        key, words = (
            ("baseline_subtracted", "amplitude above noise") if comparable else ("snr", "SNR − 1")
        )
        maps = (
            (
                block.member.place,
                block.condition + (f", {line.response}" if len(block.measures.tags) > 1 else ""),
                block.member.measures.sensors,
                (np.array(getattr(line, key)[:-1], dtype=float) - (key == "snr")).tolist(),
            )
            for block in self.blocks
            for line in block.tagging.lines
            if (line.data, line.harmonic) == (RECORDED, "sum") and getattr(line, key)
        )
        yield from grand_maps(maps, "vep-maps", f"Grand-average maps: {words}, over harmonics")

    def cautions(self) -> Iterator[str]:
        if len({block.tagging.roi for block in self.blocks}) > 1:
            yield "The region of interest has other channels in some recordings; see measures.csv."
        if len({b.tagging.in_time for b in self.blocks if b.tagging.n_windows > 1}) > 1:
            yield (
                "Some blocks were averaged in time and others by their spectra, so their "
                "amplitudes cannot be compared. Set `vep.tagging.average`."
            )
        harmonics: dict[tuple[str, str], set[int]] = {}
        for block in self.blocks:
            lines = (line for line in block.tagging.lines if line.data == RECORDED)
            for response, n in Counter(line.response for line in lines).items():
                harmonics.setdefault((block.condition, response), set()).add(n)
        if uneven := {condition: None for (condition, _), n in harmonics.items() if len(n) > 1}:
            yield (
                f"In {listed(uneven)}, the sums are over more harmonics in some recordings than in "
                "others. Set `vep.n_harmonics` and `filter.notch`."
            )

    def methods(self) -> Iterator[str]:
        if taggings := [block.tagging for block in self.blocks]:
            yield windows_in_words([t.seconds for t in taggings], [t.in_time for t in taggings])
            yield DEFINITIONS
            yield f"The region of interest was {in_words(taggings[0].roi)}."


def _condition_names(found: Sequence[tuple[Member[VepMeasures], BlockMeasures]]) -> list[str]:
    """A block's label, or if it has only a code its frequency, as in "13 Hz".

    Where none was found in a recording, the block is named as its code is in the others.
    """
    hertz = pd.Series([b.flicker_hz or b.frequency for _, b in found], dtype=float)
    rates = [None if np.isnan(hz) else f"{hz:g} Hz" for hz in shared_frequencies(hertz)]
    by_label: dict[str, Counter[str]] = {}
    for (_, block), rate in zip(found, rates, strict=True):
        by_label.setdefault(block.label, Counter()).update([rate] if rate else [])
    names = []
    for (_, block), rate in zip(found, rates, strict=True):
        usual = by_label[block.label].most_common(1)
        guess = usual[0][0] if usual and block.stim_event else None
        names.append(
            (rate or guess or block.label) if _UNNAMED.fullmatch(block.label) else block.label
        )
    keys = [
        (member.place["recording"], name) for (member, _), name in zip(found, names, strict=True)
    ]
    shared = {name for (_, name), n in Counter(keys).items() if n > 1}
    return [
        f"{name}, {block.label}" if name in shared else name
        for (_, block), name in zip(found, names, strict=True)
    ]


def _on_one_axis(blocks: Sequence[_Block]) -> Iterator[pd.DataFrame]:
    """Each block's nearest bins to the coarsest one's, where all have data.

    Every window holds whole cycles, so the tags' bins meet; interpolating would flatten the peaks.
    """
    tags = [block.measures.tags[0].frequency if block.measures.tags else np.nan for block in blocks]
    coarsest = int(np.lexsort(np.array([[b.tagging.seconds for b in blocks], np.isnan(tags)]))[0])
    spectrum = blocks[coarsest].tagging
    axis = (spectrum.first_bin + np.arange(len(spectrum.snr))) / spectrum.seconds
    stretches = np.nan_to_num(np.array(tags) / tags[coarsest], nan=1.0)
    bins = [
        np.round(axis * stretch * block.tagging.seconds).astype(int) - block.tagging.first_bin
        for block, stretch in zip(blocks, stretches, strict=True)
    ]
    inside = [(own >= 0) & (own < len(b.tagging.snr)) for own, b in zip(bins, blocks, strict=True)]
    common = np.all(inside, axis=0)
    for block, own in zip(blocks, bins, strict=True):
        curves = {
            k: np.array(getattr(block.tagging, k), dtype=float)[own[common]] for k in _SPECTRA
        }
        place = block.member.place | {"unit": block.member.measures.unit}
        yield pd.DataFrame(
            place | curves | {"condition": block.condition, "frequency": axis[common]}
        )


def _over_subjects(rows: pd.DataFrame, keys: list[str], scores: list[str]) -> pd.DataFrame:
    """A subject's sessions are averaged first, so that every subject counts once."""
    keys = ["group", "unit", "condition", *keys]
    cells = rows.groupby([*keys, "subject"], sort=False)[scores].mean().groupby(keys, sort=False)
    parts = [cells.mean().add_suffix("_mean"), cells.sem().add_suffix("_sem")]
    return pd.concat([cells.size().rename("n_subjects"), *parts], axis=1).reset_index()
