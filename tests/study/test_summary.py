"""The study's report, and an analysis that the study learns of from the registry alone."""

from dataclasses import dataclass, replace
from typing import ClassVar

import pandas as pd

from tests.released.release import RELEASE
from tests.report.exports import words_of
from tests.study.small import FLICKER, run_here, write_study
from vepcore.registry import ANALYSES
from vepcore.study import load_results
from vepcore.study.group import PLACE_COLUMNS, GroupAnalysis, Measures
from vepcore.study.summary import study_files
from vepcore.tables import Column


@dataclass(frozen=True)
class RateMeasures(Measures):
    sfreq: float = 0.0


class RateGroup(GroupAnalysis[RateMeasures]):
    measures_type = RateMeasures
    short_title = "Rate"
    rows = ("rates", "Every rate")
    columns: ClassVar = {"rates": (*PLACE_COLUMNS, Column("sfreq", "Sampling rate", "Hz"))}

    @staticmethod
    def measure(analysis):
        return RateMeasures(sfreq=analysis.recording.sfreq)

    def tabulate(self):
        return {"rates": pd.DataFrame(each.place | vars(each.measures) for each in self.members)}

    def headline(self):
        return f"The highest rate is {self.frames['rates']['sfreq'].max():g} Hz."

    def views(self):
        return {"Rates": []}

    def methods(self):
        return ["The rate was read from the header."]


def test_a_new_analysis_needs_only_its_entry_in_the_registry(tmp_path, monkeypatch):
    kind = replace(ANALYSES["info"], name="rate", study=f"{__name__}:RateGroup")
    monkeypatch.setitem(ANALYSES, "rate", kind)
    file = write_study(tmp_path, FLICKER.replace('"count", "vep"', '"rate"'), n_subjects=2)
    results, out = run_here(file), tmp_path / "study-results"
    assert results.outcomes[0].by_analysis == {"rate": RateMeasures(sfreq=125)}
    assert load_results(out) == results
    assert pd.read_csv(out / "rates.csv")["sfreq"].tolist() == [125, 125]
    words = words_of((out / "report.html").read_bytes())
    for expected in ("The highest rate is 125 Hz.", "Sampling rate (Hz)", "read from the header"):
        assert expected in words
    assert run_here(file).tally["skipped"] == 2


def test_the_report_tells_every_analysis_and_keeps_names_as_text_and_folders_out():
    results = load_results(RELEASE / "study/study-results")
    first, *others = results.outcomes
    settings = first.entry.settings.updated({"read.events": "/home/anna/log.csv", "seed": 3})
    entry = replace(first.entry, subject="<b>x", files=("/home/anna/a.fif",), settings=settings)
    failed = replace(first, entry=entry, status="failed", problems=("It is cut off.",))
    results = replace(results, title="<i>Pilot", outcomes=(*others, failed))
    report = dict(study_files(results))["report.html"]
    words = words_of(report)
    for expected in (
        "<i>Pilot: 7 recordings of 4 subjects, of which 1 failed.",
        "Failed: Subject <b>x, session 1 (a.fif): It is cut off.",
        "The recommended count is 8 sources in every recording.",
        "A VEP is found in 15 of 15 flicker blocks",
        "Keep the P300 components: subjects",
        "seed = 3, read.events = 'log.csv'",
        "Simulated data",
        "measured by vepcore 0.1.0",
    ):
        assert expected in words
    for unwanted in (b"<b>x", b"<i>Pilot", b"/home/anna"):
        assert unwanted not in report
