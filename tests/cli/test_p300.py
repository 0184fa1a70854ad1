import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from tests.p300.small import oddball
from vepcore.io import read_recording, write_fif
from vepcore.settings import Settings
from vepcore.simulate.oddball import OddballDesign, simulate_oddball

CODES = ("--target", "T", "--nontarget", "N")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    root = tmp_path_factory.mktemp("sessions")
    for seed, name in enumerate(["session1/a", "session1/b", "session2/a"]):
        recording = oddball(seed=seed)
        write_fif(recording, root / f"subject1/{name}_raw.fif")
    return root


@pytest.fixture
def file(folder):
    return folder / "subject1/session1/a_raw.fif"


def test_json_has_the_promised_keys(run, file):
    found = run("p300", file, *CODES, "--classify", "--set", "p300.folds=2", "--json").json
    assert len(found["kept"]) == 1
    for stage in (found["before"], found["after"]):
        assert stage["latency_ms"] == pytest.approx(380, abs=10)
        assert stage["amplitude_uv"] == pytest.approx(8.7, rel=0.15)
        assert 0.9 < stage["auc"] <= found["best_auc"]


def test_runs_are_joined_and_flags_reach_the_files_written(run, file, tmp_path):
    other = file.with_name("b_raw.fif")
    flags = ["--strategy", "remove", "--components", "2,4", "--band", 0.5, 15, "--channels", "Pz"]
    flags += ["--reject", 0, "--out", tmp_path, "--cleaned", tmp_path / "clean_raw.fif"]
    printed = run("p300", file, other, *CODES, *flags)
    assert "after removing IC 2, 4" in printed.out
    assert "120 target and 480 non-target epochs" in printed.out
    assert Settings.load(tmp_path / "settings.toml").p300.filter.band == (0.5, 15)
    assert pd.read_csv(tmp_path / "p300_components.csv")["kept"].tolist() == [True, False] * 2
    cleaned = read_recording(tmp_path / "clean_raw.fif").data
    assert np.linalg.matrix_rank(cleaned, rtol=1e-5) == 2


def test_a_bciaut_session_opens_as_it_is(run, tmp_path):
    made = simulate_oddball(OddballDesign(n_flashes=800, p3b_uv=20, jitter_ms=0))
    trials = 1e6 * made.data[:, made.events.onsets + np.arange(-50, 300)[:, None]]
    for part, own in (("train", slice(400)), ("test", slice(400, None))):
        place = tmp_path / "SBJ01/S01" / part.title()
        place.mkdir(parents=True)
        savemat(place / f"{part}Data.mat", {f"{part}Data": trials[..., own]})
        np.savetxt(place / f"{part}Targets.txt", made.events.codes[own] == "target", "%d")
    flags = ("--epoch", 0, 1, "--no-filter", "--reject", 0, "--json")
    found = run("p300", tmp_path / "SBJ01/S01", *flags).json
    assert (found["epochs"]["targets"], found["peak_channels"]) == (100, ["Cz", "Pz", "POz"])
    planted = made.truth.details["p3b_latency_ms"]
    assert found["after"]["latency_ms"] == pytest.approx(planted, abs=30)
    keep, _ = run("p300-group", tmp_path, *flags).json["subjects"]
    assert keep["latency_after_ms"] == found["after"]["latency_ms"]


def test_a_folder_gives_group_tables_that_can_be_read_back(run, folder, tmp_path):
    found = run("p300-group", folder, *CODES, "--reject", 0, "--out", tmp_path, "--json").json
    assert [row["n_targets"] for row in found["sessions"]] == [120, 120, 60, 60]
    assert found["simulated"] is False
    header = list(pd.read_csv(tmp_path / "p300_sessions.csv"))
    assert header[:4] == ["group", "subject", "session", "amplitude_before_uv"]
    again = run("p300-group", tmp_path / "p300_sessions.csv", "--json").json
    assert again["groups"][0] == pytest.approx(found["groups"][0])
    assert "Grand average" in run("p300-group", tmp_path / "p300_sessions.csv").out


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--target", "7"], "No event has the code '7'"),
        (["--target", "T", "--classify"], "needs non-targets"),
        ([*CODES, "--components", "one"], "not a list of numbers"),
        ([*CODES, "--strategy", "both"], "--strategy"),
    ],
)
def test_bad_input_is_refused_in_one_line(run, file, flags, message):
    assert message in run("p300", file, *flags).refusal


def test_a_group_resumes_and_gives_the_same_on_workers(run, folder, tmp_path):
    arguments = ("p300-group", folder, *CODES, "--out", tmp_path, "--json")
    first = run(*arguments).json
    stored = sorted(tmp_path.glob("stored/p300-*.json"))
    assert len(stored) == 2
    stored[0].unlink()
    again = run(*arguments, "--jobs", 1)
    assert again.json == first
    assert "1 of 1: Subject" in again.err
    assert "Leave one out" in run(*arguments, "--jobs", 1, "--scheduler", "x").refusal


def test_a_run_named_twice_is_refused(run, file):
    assert "named twice" in run("p300", file, file, *CODES).refusal


def test_a_channel_that_is_flat_in_one_run_is_left_out_of_all(run, tmp_path):
    flat = oddball(seed=1)
    flat.data[0] = 0
    files = [write_fif(r, tmp_path / f"sub1_run{i}.fif") for i, r in enumerate((oddball(), flat))]
    found = run("p300", *files, *CODES, "--json").json
    assert found["channels"] == ["Cz", "Pz", "POz"]
    session, _ = run("p300-group", tmp_path, *CODES, "--json").json["sessions"]
    assert session["amplitude_before_uv"] == found["before"]["amplitude_uv"]


def test_one_event_file_is_refused_for_several_runs(run, file, folder, tmp_path):
    events = oddball().events
    table = tmp_path / "events.csv"
    pd.DataFrame({"sample": events.onsets, "code": events.codes}).to_csv(table, index=False)
    flags = (*CODES, "--events", table)
    assert "several runs" in run("p300", file, file.with_name("b_raw.fif"), *flags).refusal
    assert "several runs" in str(run("p300-group", folder, *flags, "--json").json["notes"])


def test_files_of_unlike_names_are_not_joined_silently(run, tmp_path):
    for seed, name in enumerate(["anna_session1.fif", "ben_session1.fif"]):
        write_fif(oddball(seed=seed), tmp_path / name)
    notes = run("p300-group", tmp_path, *CODES, "--json").json["notes"]
    assert any("anna_session1.fif, ben_session1.fif" in note for note in notes)
