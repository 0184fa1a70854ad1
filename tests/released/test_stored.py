"""Settings and results that users stored with the release open whole."""

import io
import json

import pandas as pd
import pytest

from tests.released.release import RELEASE, printed, stored_json
from tests.study.small import FLICKER, run_here, write_study
from vepcore import Settings
from vepcore.report.spreadsheet import csv_bytes
from vepcore.study import load_results, study_tables

RESULTS = RELEASE / "study/study-results"


def test_settings_keep_their_values():
    settings = Settings.load(RELEASE / "settings.toml")
    expected = stored_json("settings.expected.json")
    assert json.loads(json.dumps({path: settings.get(path) for path in expected})) == expected
    assert Settings.from_toml(settings.to_toml()) == settings


def test_settings_read_their_recording():
    arguments = (RELEASE / "signal.csv", "--settings", RELEASE / "settings.toml", "--json")
    info = json.loads(printed("info", *arguments))
    assert (info["channels"], info["sfreq"]) == (["Cz", "Pz", "Oz"], 250)
    assert sum(info["events"].values()) == 4


@pytest.mark.parametrize(
    ("name", "path", "value"), [("vep", "vep.frequency", 8), ("p300", "p300.strategy", "remove")]
)
def test_exported_settings_load(name, path, value):
    assert Settings.load(RELEASE / "repeat" / name / "settings.toml").get(path) == value


@pytest.fixture(scope="module")
def results():
    return load_results(RESULTS)


def test_results_keep_their_measures(results):
    assert results.title == "Simulated study"
    assert results.tally == {"done": 7, "skipped": 0, "failed": 0}
    assert (results.simulated, results.failures) == (True, [])
    flicker, oddball = results.outcomes[0], results.outcomes[3]
    assert flicker.entry.files == ("sub-01/flicker_raw.fif",)
    assert (flicker.count.rank, len(flicker.vep.blocks), flicker.p300) == (64, 5, None)
    assert flicker.measures == [flicker.count, flicker.vep]
    assert oddball.p300.strategies[0].amplitude_before_uv == pytest.approx(3.702219)
    assert oddball.entry.settings.p300.target == "target"


def test_results_can_be_written_again(results, tmp_path):
    (tmp_path / "study-results.json").write_bytes(results.to_json(tmp_path))
    assert load_results(tmp_path) == results


@pytest.mark.parametrize("name", sorted(path.stem for path in RESULTS.glob("*.csv")))
def test_results_give_the_tables_beside_them(results, name):
    released = pd.read_csv(RESULTS / f"{name}.csv")
    table = pd.read_csv(io.BytesIO(csv_bytes(study_tables(results)[name])))
    pd.testing.assert_frame_equal(table[released.columns], released)


def test_what_the_release_computed_opens_and_is_computed_again(tmp_path, monkeypatch):
    file = write_study(tmp_path, FLICKER.replace(', "vep"', ""), n_subjects=1)
    with monkeypatch.context() as patch:
        patch.setattr("vepcore.study.keys.__version__", "0.1.0")
        assert [run_here(file).outcomes[0].status for _ in range(2)] == ["done", "skipped"]
    (old,) = load_results(tmp_path / "study-results").outcomes
    (new,) = run_here(file).outcomes
    assert new.status == "done"
    assert new.keys != old.keys
    assert new.count.rank == old.count.rank == 8
