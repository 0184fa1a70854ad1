"""The released JSON keys of every command, the released study file, and the exported scripts."""

import json
import runpy
import shutil
import sys
from dataclasses import replace

import pytest

from tests.released.release import RELEASE, key_paths, printed, stored_json
from tests.study.small import flicker
from vepcore.experiments import EXPERIMENTS
from vepcore.io import write_fif
from vepcore.study import load_results

ODDBALL = "sub-01/oddball-1_raw.fif --target target --nontarget nontarget"
COMMANDS = {
    "info": "info flicker_raw.fif",
    "info --preview": "info signal.csv --preview",
    "count": "count flicker_raw.fif --mixing --icasso --over-time spe --set stability.runs=3",
    "ica": "ica flicker_raw.fif --runs 3",
    "vep": "vep flicker_raw.fif --freq 8",
    "sweep": "sweep flicker_raw.fif",
    "p300": f"p300 {ODDBALL} --classify --compare --set p300.folds=2",
    "p300-group": "p300-group oddballs --target target --nontarget nontarget",
    "p300-group TABLE": "p300-group sessions.csv",
    "simulate flicker": "simulate flicker-eeg --out made --set n_trains=2 --set rest_seconds=10",
    "simulate oddball": "simulate oddball --out made --set n_flashes=160",
    "reproduce": "reproduce empty-room --quick --jobs 1",
    "study --dry-run": "study study.toml --dry-run",
}


def assert_has_released_keys(name, output):
    assert set(stored_json("json_keys.json")[name]) - key_paths(json.loads(output)) == set()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The released study with its first subject, shortened, and the commands' other inputs."""
    folder = tmp_path_factory.mktemp("released")
    design = ("--set", "n_subjects=1", "--set", "n_sessions=1", "--set", "frequencies=[8]")
    (folder / "truth.json").write_text(
        printed("simulate", "study", "--out", folder, *design, "--json")
    )
    shutil.copytree(RELEASE / "study", folder, dirs_exist_ok=True)
    shutil.copy(RELEASE / "signal.csv", folder)
    write_fif(flicker(), folder / "flicker_raw.fif")
    (folder / "oddballs").mkdir()
    shutil.copy(folder / "sub-01/oddball-1_raw.fif", folder / "oddballs/sub-01_ses-1_raw.fif")
    (folder / "sessions.csv").write_text(
        "subject,session,amplitude_before_uv,amplitude_after_uv,latency_before_ms,"
        "latency_after_ms\n1,1,4,5,400,380\n1,2,5,6,360,370\n"
    )
    return folder


@pytest.mark.parametrize("name", COMMANDS)
def test_json_keys(name, folder, monkeypatch):
    monkeypatch.chdir(folder)
    monkeypatch.setitem(EXPERIMENTS, "empty-room", replace(EXPERIMENTS["empty-room"], quick=1))
    assert_has_released_keys(name, printed(*COMMANDS[name].split(), "--json"))


def test_json_keys_of_a_simulated_study(folder):
    assert_has_released_keys("simulate study", (folder / "truth.json").read_text())


def test_the_study_runs_into_its_old_results(folder):
    assert len(load_results(folder / "study-results").outcomes) == 7
    output = printed("study", folder / "study.toml", "--jobs", 1, "--json")
    assert_has_released_keys("study", output)
    released_tables = {path.name for path in RELEASE.glob("study/study-results/*.csv")}
    assert released_tables <= set(json.loads(output)["tables"])
    flicker, oddball = load_results(folder / "study-results").outcomes
    assert flicker.vep.blocks[0].n_vep > 0
    assert oddball.p300.strategies


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("vep", ["8.00 Hz", "Reason", "Angular rule", "Sources: {'auto': "]),
        ("p300", ["The P300 is +", "amplitude_uv", "latency_before_ms", "variance_share"]),
    ],
)
def test_exported_script(name, words, folder, monkeypatch, capsys):
    """A corrected method may change the figures, so only their frame is compared."""
    script = RELEASE / "repeat" / name / "repeat.py.txt"
    monkeypatch.setattr(sys, "argv", [str(script), str(folder / "sub-01")])
    runpy.run_path(str(script), run_name="__main__")
    output, released = capsys.readouterr().out, script.with_name("expected.txt").read_text("utf-8")
    for each in words:
        assert each in released
        assert each in output
