"""A study of planted tags: its tidy table, grand averages and contrast."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tests.report.exports import words_of
from tests.study.small import run_here, write_study
from tests.vep.tagging.planted import noise, planted
from vepcore.io import write_fif
from vepcore.recording import Events
from vepcore.study import load_results

STUDY = """
[settings]
sweep.blocks = "a=12, b=15"
conditions.window = [0, 4]
ica = { n_components = 3, max_iter = 20 }
vep.tagging.roi = ["Oz"]
[[recordings]]
pattern = "s{subject}_raw.fif"
[[overrides]]
subject = "2"
settings.conditions.window = [0, 3]
[[contrasts]]
condition = ["a", "15.1 Hz"]
measure = "amplitude"
harmonic = 1
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Subjects with 3, 6 and 0 µV at 12 Hz, and a third of that at 15 Hz."""
    folder = tmp_path_factory.mktemp("tags")
    for subject, size in enumerate((3, 6, 0), start=1):
        first = planted(noise(28, 1, subject), [("Oz", 12, size, 30)], seconds=4)
        second = planted(noise(28, 1, subject + 5), [("Oz", 15, size / 3, 0)], seconds=4)
        onsets = np.r_[first.events.onsets, second.events.onsets + first.n_samples]
        events = Events.of(onsets, np.repeat(["a", "b"], len(first.events)))
        data, spans = np.hstack([first.data, second.data]), np.array([[0, 2 * first.n_samples]])
        whole = replace(first, data=data, events=events, spans=spans)
        write_fif(whole, folder / f"s{subject}_raw.fif")
    results = run_here(write_study(folder, STUDY))
    assert load_results(folder / "study-results") == results
    return folder / "study-results"


def test_the_tidy_table_has_the_planted_values_under_one_way_of_averaging(folder):
    tidy = pd.read_csv(folder / "measures.csv").query("data == 'recorded' and channel == 'ROI'")
    rows = tidy.query("condition == '12 Hz' and harmonic == '1'")
    assert rows["amplitude"].tolist() == pytest.approx([3, 6, 0], abs=0.08)
    assert rows["phase_deg"].tolist()[:2] == pytest.approx([30, 30], abs=2)
    # Alone, the subject with no response would have had the spectra averaged, with no phase.
    assert rows["phase_deg"].notna().all()
    assert set(rows["code"]) == {"a"}


def test_the_grand_spectrum_keeps_its_peak_where_resolutions_differ(folder):
    spectra = pd.read_csv(folder / "vep_grand_spectra.csv")
    peaks = spectra.loc[spectra.groupby("condition")["amplitude_mean"].idxmax()]
    assert peaks["frequency"].tolist() == pytest.approx([12, 15])
    assert peaks["amplitude_mean"].tolist() == pytest.approx([3, 1], abs=0.05)
    assert peaks["amplitude_sem"].iloc[0] == pytest.approx(3 / np.sqrt(3), abs=0.05)
    words = words_of((folder / "report.html").read_bytes())
    assert "Grand-average spectra" in words
    assert "Grand-average maps" in words


def test_a_condition_goes_by_its_code_or_its_frequency_in_a_contrast(folder):
    (row,) = pd.read_csv(folder / "contrasts.csv").to_dict("records")
    assert (row["first"], row["second"], row["n_first"]) == ("12 Hz", "15 Hz", 3)
    assert row["difference"] == pytest.approx(2, abs=0.05)
