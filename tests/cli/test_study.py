import json

import pandas as pd
import pytest

from tests.study.small import FLICKER, write_study


def tally(result):
    payload = json.loads(result.out)
    return result.code, payload["done"], payload["skipped"], payload["failed"]


def test_the_simulated_study_runs_finds_its_truth_and_is_then_skipped(run, tmp_path):
    design = ["n_subjects=1", "n_sessions=1", "frequencies=[8, 15]"]
    flags = [word for change in design for word in ("--set", change)]
    truth = run("simulate", "study", "--out", tmp_path / "demo", *flags, "--json").json
    flicker, oddball = truth["recordings"]
    assert "p3b_latency_ms" in oddball
    (tmp_path / "demo/sub-09").mkdir()
    (tmp_path / "demo/sub-09/flicker_raw.fif").touch()
    arguments = ("study", truth["path"], "--out", tmp_path / "out")
    assert tally(run(*arguments, "--jobs", 1, "--json")) == (1, 2, 0, 1)
    blocks = pd.read_csv(tmp_path / "out/vep_blocks.csv")
    assert blocks["frequency"].tolist() == pytest.approx(flicker["frequencies"], abs=0.01)
    assert blocks["n_vep"].tolist() == [len(flicker["evoked"])] * 2
    assert blocks["alpha_frequency"][0] == pytest.approx(flicker["alpha_frequency"], abs=0.5)

    (tmp_path / "demo/sub-09/flicker_raw.fif").unlink()
    assert tally(run(*arguments, "--json")) == (0, 0, 2, 0)
    text = run(*arguments).out
    for words in ("2 of 2 flicker blocks", "Grand average", "0 done, 2 skipped", "are simulated"):
        assert words in text


def test_a_study_in_which_everything_fails_still_says_why(run, tmp_path):
    file = write_study(tmp_path, 'analyses = "vep"\nrecordings = ["=gone.fif"]')
    result = run("study", file)
    assert result.code == 1
    assert "Failed: Subject =gone, session 1 (=gone.fif): There is no file =gone.fif" in result.out
    assert pd.read_csv(tmp_path / "study-results/recordings.csv")["subject"][0] == "'=gone"


def test_a_dry_run_lists_the_recordings_and_writes_nothing(run, tmp_path):
    (tmp_path / "s7_raw.fif").touch()
    (row,) = run("study", write_study(tmp_path), "--dry-run", "--json").json["recordings"]
    assert (row["subject"], row["files"]) == ("7", ["s7_raw.fif"])
    assert not (tmp_path / "study-results").exists()


def test_bad_input_is_refused_in_one_line(run, tmp_path):
    assert "Cannot read" in run("study", tmp_path / "none.toml").refusal
    assert "not valid TOML" in run("study", write_study(tmp_path, "[[")).refusal
    file = write_study(tmp_path, FLICKER)
    assert "No recording matches" in run("study", file, "--json").refusal
    (tmp_path / "s1_raw.fif").touch()
    assert "jobs cannot be 0" in run("study", file, "--jobs", 0).refusal
    assert "Leave one out" in run("study", file, "--jobs", 1, "--scheduler", "").refusal
    assert "Cannot write" in run("study", file, "--out", file).refusal
    assert "would be lost" in run("simulate", "study", "--out", tmp_path).refusal
