"""Transient VEPs in a study: every peak in one tidy table, group means and grand averages."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import ClassVar

import numpy as np
import pandas as pd

from vepcore.plots.transient import grand_averages
from vepcore.report.findings import Block, Chart
from vepcore.report.methods import filtering
from vepcore.report.p300 import rejection
from vepcore.report.transient import EARLIER_FIRST, LOCATING, peaks_in_words
from vepcore.study.group import GROUP, N_SUBJECTS, PLACE_COLUMNS, UNIT, GroupAnalysis, Measures
from vepcore.study.maps import Sensors, grand_maps, stored
from vepcore.tables import Column
from vepcore.text import counted, in_words
from vepcore.transient import TransientAnalysis, result_tables

__all__ = ["PeakMeasures", "TransientGroup", "TransientMeasures", "WaveMeasures"]

_CONDITION, _CHANNEL = Column("condition", "Condition"), Column("channel", "Channel")
_REFERENCE, _PEAK = Column("reference", "Against", needs="wide"), Column("name", "Peak")
_KEYS = ["group", "condition", "channel", "reference", "unit"]
_SCORES = (
    Column("latency_ms", "Latency", "ms", "%.1f"),
    Column("amplitude_uv", "Amplitude", format="%.1f"),
    Column("peak_to_peak_uv", "Peak to peak", format="%.1f"),
)
_IN_FILES = ("latency_sme_ms", "amplitude_sme_uv", "vep_latency_ms", "vep_amplitude_uv", "remark")


@dataclass(frozen=True)
class PeakMeasures:
    """A row of the analysis's `peak_table`, with the sweeps and the p-value of its condition."""

    condition: str = ""
    channel: str = ""
    reference: str = ""
    name: str = ""
    found: bool = False
    latency_ms: float | None = None
    latency_sme_ms: float | None = None
    amplitude_uv: float | None = None
    amplitude_sme_uv: float | None = None
    peak_to_peak_uv: float | None = None
    vep_latency_ms: float | None = None
    vep_amplitude_uv: float | None = None
    remark: str = ""
    n_sweeps: int | None = None
    p_value: float | None = None


@dataclass(frozen=True)
class WaveMeasures:
    """One condition's average on one derivation."""

    condition: str = ""
    channel: str = ""
    reference: str = ""
    mean: tuple[float, ...] = ()


@dataclass(frozen=True)
class MapMeasures:
    """One condition's average at every sensor, at the latency of a peak."""

    condition: str = ""
    name: str = ""
    values: tuple[float | None, ...] = ()


@dataclass(frozen=True)
class TransientMeasures(Measures):
    """`times` are those of the `waves`, in seconds; `main` names the peak that leads."""

    unit: str = ""
    main: str = ""
    responds: bool | None = None
    n_evoked: int | None = None
    peaks: tuple[PeakMeasures, ...] = ()
    times: tuple[float, ...] = ()
    waves: tuple[WaveMeasures, ...] = ()
    sensors: Sensors = Sensors()
    maps: tuple[MapMeasures, ...] = ()

    def __post_init__(self) -> None:
        if any(len(each.values) != len(self.sensors.channels) for each in self.maps):
            raise ValueError("A map and its sensors differ in length.")
        if any(len(wave.mean) != len(self.times) or len(self.times) < 2 for wave in self.waves):
            raise ValueError("The averages and their times differ in length, or are empty.")

    @property
    def empty(self) -> bool:
        return not (self.peaks and self.waves)


class TransientGroup(GroupAnalysis[TransientMeasures]):
    measures_type = TransientMeasures
    short_title = "Transient VEP"
    rows = ("erp_recordings", "Every peak")
    ignored = ("filter", "conditions", "ica", "stability", "spectrum", "sweep")
    columns: ClassVar = {
        "erp_recordings": (
            *(*PLACE_COLUMNS, _CONDITION, _CHANNEL, _REFERENCE, _PEAK),
            *(Column("found", "Found"), *_SCORES, UNIT),
            Column("n_sweeps", "Sweeps", needs="wide"),
            Column("p_value", "p", format="%.3f", needs="wide"),
            Column("n_evoked", "Evoked sources", needs="wide"),
            *(Column(key, key, needs="file") for key in _IN_FILES),
        ),
        "erp_groups": (
            *(GROUP, _CONDITION, _CHANNEL, _REFERENCE, _PEAK, N_SUBJECTS),
            Column("n_found", "Found in"),
            *(_SCORES[0], Column("latency_sd_ms", "SD of the latency", "ms", "%.1f")),
            *(_SCORES[1], Column("amplitude_sd_uv", "SD of the amplitude", format="%.1f")),
            *(_SCORES[2], UNIT),
        ),
        "erp_grand_averages": (
            *(GROUP, _CONDITION, _CHANNEL, _REFERENCE, N_SUBJECTS),
            *(Column("time_ms", "Time", "ms"), Column("mean_uv", "Mean"), Column("sem_uv", "SE")),
            UNIT,
        ),
    }

    @staticmethod
    def measure(analysis: TransientAnalysis) -> TransientMeasures:
        tests = {row["condition"]: row for row in result_tables.condition_table(analysis).rows}
        difference, known = {"p_value": analysis.difference_p}, vars(PeakMeasures())
        peaks = []
        for row in result_tables.peak_table(analysis).rows:
            values = row | tests.get(row["condition"], difference)
            peaks.append(PeakMeasures(**{k: values[k] for k in known if values.get(k) is not None}))
        waves = (
            WaveMeasures(
                trace.condition,
                trace.derivation.channel,
                trace.derivation.reference,
                tuple(trace.wave.mean.tolist()),
            )
            for each in analysis.traces
            for trace in each
        )
        return TransientMeasures(
            simulated=analysis.recording.simulated,
            notes=(*analysis.cautions(), *analysis.notes),
            unit=analysis.recording.display_unit[1],
            main=analysis.sought.peaks[analysis.sought.main].name,
            responds=analysis.responds,
            n_evoked=analysis.n_evoked,
            peaks=tuple(peaks),
            times=tuple(analysis.times.tolist()),
            waves=tuple(waves),
            sensors=Sensors.of(analysis.filtered),
            maps=tuple(_maps(analysis)),
        )

    def tabulate(self) -> dict[str, pd.DataFrame]:
        scores = [column.key for column in _SCORES]
        rows = pd.DataFrame(
            each.place
            | asdict(peak)
            | {"unit": each.measures.unit, "n_evoked": each.measures.n_evoked}
            for each in self.members
            for peak in each.measures.peaks
        ).astype(dict.fromkeys(scores, float))
        subjects = rows.groupby([*_KEYS, "name", "subject"], sort=False)[scores].mean()
        groups = subjects.groupby([*_KEYS, "name"], sort=False).agg(
            n_subjects=("latency_ms", "size"),
            n_found=("latency_ms", "count"),
            latency_sd_ms=("latency_ms", "std"),
            amplitude_sd_uv=("amplitude_uv", "std"),
            **{score: (score, "mean") for score in scores},
        )
        return {
            "erp_recordings": rows,
            "erp_groups": groups.reset_index(),
            "erp_grand_averages": self._grand_averages(),
        }

    def _grand_averages(self) -> pd.DataFrame:
        """Over subjects, on the first recording's times, wherever all members have data."""
        times, parts = np.array(self.members[0].measures.times), []
        for each in self.members:
            for wave in each.measures.waves:
                values = np.interp(times, each.measures.times, wave.mean, np.nan, np.nan)
                place = each.place | asdict(wave) | {"unit": each.measures.unit}
                parts.append(pd.DataFrame(place | {"time_ms": 1000 * times, "mean": values}))
        subjects = (
            pd.concat(parts).groupby([*_KEYS, "time_ms", "subject"], sort=False)["mean"].mean()
        )
        averages = subjects.groupby([*_KEYS, "time_ms"], sort=False).agg(
            n_subjects="size", n_known="count", mean_uv="mean", sem_uv="sem"
        )
        return averages[averages["n_known"] == averages["n_subjects"]].reset_index()

    def headline(self) -> str:
        tested = [m.measures.responds for m in self.members if m.measures.responds is not None]
        lead = f"{sum(tested)} of {counted(len(tested), 'recording')} show a transient response"
        if not tested:
            lead = "The recordings are averages, whose response cannot be tested"
        main, groups = self.members[0].measures.main, self.frames["erp_groups"]
        recorded = {wave.condition for each in self.members for wave in each.measures.waves}
        found = groups[(groups["name"] == main) & groups["condition"].isin(recorded)]
        found = found[found["n_found"] > 0]
        if found.empty:
            return f"{lead}."
        means = in_words(
            f"{np.average(part['latency_ms'], weights=part['n_found']):.0f} ms for “{condition}”"
            for condition, part in list(found.groupby("condition", sort=False))[:4]
        )
        return f"{lead}; the mean latency of {main} is {means}."

    def views(self) -> dict[str, list[Block]]:
        figure = grand_averages(self.frames["erp_grand_averages"])
        chart = Chart("erp-grand", "Grand averages ± 1 SE over subjects", figure)
        maps = (
            (each.place, f"{m.name}, {m.condition}", each.measures.sensors, m.values)
            for each in self.members
            for m in each.measures.maps
        )
        drawn = grand_maps(maps, "erp-maps", "Grand-average maps, at each recording's own peak")
        return {"Transient VEP": [chart, *drawn, self.table("erp_groups", "Peaks over subjects")]}

    def observations(self) -> pd.DataFrame:
        names = {"name": "response", "n_sweeps": "n_trials", "peak_to_peak_uv": "peak_to_peak"}
        rows = self.frames["erp_recordings"].rename(columns=names | {"amplitude_uv": "amplitude"})
        alone = rows.dropna(subset="vep_amplitude_uv").drop(columns="peak_to_peak")
        alone = alone.assign(
            amplitude=alone["vep_amplitude_uv"], latency_ms=alone["vep_latency_ms"]
        )
        return pd.concat([rows.assign(data="recorded"), alone.assign(data="VEP components")])

    def waveforms(self) -> pd.DataFrame:
        return pd.DataFrame(
            each.place
            | vars(wave)
            | {"data": "recorded", "unit": each.measures.unit}
            | {"times": each.measures.times, "values": wave.mean}
            for each in self.members
            for wave in each.measures.waves
        )

    def usual_choice(self) -> dict[str, str]:
        return super().usual_choice() | {"response": self.members[0].measures.main}

    def cautions(self) -> list[str]:
        groups, doubts = self.frames["erp_groups"], []
        sites = {
            frozenset((w.channel, w.reference) for w in m.measures.waves) for m in self.members
        }
        if len(sites) > 1:
            doubts.append(
                "Transient VEP: the recordings were measured on different channels, and are "
                "averaged apart. Set `erp.channels`."
            )
        if ((groups["n_found"] > 0) & (groups["n_found"] < groups["n_subjects"])).any():
            doubts.append(
                "Transient VEP: a peak's mean is over the subjects in whom it was found, which "
                "overstates the amplitude of a weak one."
            )
        return doubts

    def methods(self) -> Iterator[str]:
        settings = self.members[0].entry.settings.erp
        start, stop = settings.epoch
        yield filtering(settings.filter, None)
        delays = sorted({each.entry.settings.erp.delay for each in self.members})
        if any(delays):
            ms = f"{delays[0]:g}" if len(delays) == 1 else f"{delays[0]:g} to {delays[-1]:g}"
            which = ", as set for each recording" if len(delays) > 1 else ""
            yield f"The stimulus was taken to appear {ms} ms after its trigger{which}."
        yield f"Epochs ran from {1000 * start:g} to {1000 * stop:g} ms."
        yield f"{rejection(settings, 'Epochs')}."
        yield (
            "Each recording was tested for a response by vepcore's own permutation test (after "
            "Nichols and Holmes, 2002), which "
            f"flips the signs of blocks of sweeps, at a level of {settings.significance:g}."
        )
        standard = ", named as in the ISCEV standard (Odom et al., 2016)"
        named = standard if settings.sought.clinical else ""
        yield f"{peaks_in_words(settings.sought)} were sought{named}."
        yield LOCATING
        if settings.sought.clinical:
            yield EARLIER_FIRST
        yield "A subject's recordings were averaged before the means over subjects were taken."


def _maps(analysis: TransientAnalysis) -> Iterator[MapMeasures]:
    """At the peaks that were found on the leading derivation."""
    for trace, average in zip(analysis.traces[analysis.leading], analysis.averages, strict=True):
        for measured in trace.peaks:
            if measured.latency:
                nearest = np.abs(1000 * analysis.times - measured.latency.value).argmin()
                yield MapMeasures(trace.condition, measured.peak.name, stored(average[:, nearest]))
