import hashlib
import runpy
import shutil
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tests.p300.small import oddball
from tests.planting import flicker
from tests.report.exports import run_script, words_of
from vepcore.io import join_recordings, write_fif
from vepcore.recording import Events
from vepcore.report.names import is_exported
from vepcore.settings import Settings

TRIALS = ("--stim-event", "on", "--rest-event", "off")
CODES = ("--target", "T", "--nontarget", "N")


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    folder = tmp_path_factory.mktemp("data")
    recording = flicker(0)[0]
    write_fif(recording, folder / "it's_raw.fif")
    other = flicker(0, frequency=15.0)[0]
    codes = np.where(other.events.codes == "on", "fast", "off")
    other = replace(other, events=Events.of(other.events.onsets, codes, other.events.durations))
    write_fif(join_recordings([recording, other]), folder / "sweep_raw.fif")
    for seed in (1, 2):
        write_fif(oddball(seed=seed), folder / f"group/subject1/session{seed}/a_raw.fif")
    return folder


@pytest.fixture
def file(data):
    return data / "it's_raw.fif"


@pytest.mark.parametrize(
    ("arguments", "table"),
    [
        (["info", "it's_raw.fif"], "info_events"),
        (
            ["count", "it's_raw.fif", "--mixing", "--over-time", "spe", *TRIALS],
            "count_over_time",
        ),
        (["ica", "it's_raw.fif", "--runs", 3, "--n-components", 4], "ica_clusters"),
        (["sweep", "sweep_raw.fif", "--blocks", "on=12,fast=15", *TRIALS[2:]], "sweep_blocks"),
        (
            [
                "p300",
                *(f"group/subject1/session{n}/a_raw.fif" for n in (1, 2)),
                *CODES,
                "--compare",
            ],
            "p300_matches",
        ),
        (["p300-group", "group", *CODES], "p300_grand_averages"),
    ],
    ids=lambda value: value[0] if isinstance(value, list) else "",
)
def test_every_command_writes_a_report_and_a_script_that_agrees(
    run, data, tmp_path, monkeypatch, capsys, arguments, table
):
    monkeypatch.chdir(data)
    assert run(*arguments, "--out", tmp_path / "new/out", "--json").json
    monkeypatch.chdir(tmp_path / "new/out")
    assert len(pd.read_csv(f"{table}.csv"))
    files = [file.name for file in (tmp_path / "new/out").glob("[!.]*") if file.is_file()]
    assert all(is_exported(name, arguments[0]) for name in files)
    monkeypatch.setattr(sys, "argv", ["repeat.py"])
    runpy.run_path("repeat.py")
    words = words_of((tmp_path / "new/out/report.html").read_bytes())
    assert capsys.readouterr().out.splitlines()[0] in words
    assert str(data) not in words


def test_the_script_and_the_settings_repeat_a_run_with_event_and_rest_files(
    run, data, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    rows = [f"{8 * trial},4,go" for trial in range(8)]
    (tmp_path / "my marks.csv").write_text("\n".join(["onset,duration,trial_type", *rows]))
    write_fif(flicker(0, harmonics=(0.0,))[0], "quiet_raw.fif")
    files = [data / "it's_raw.fif", "--rest", tmp_path / "quiet_raw.fif"]
    flags = [
        "--events",
        "my marks.csv",
        "--stim-event",
        "go",
        "--set",
        "vep.ticks=[2]",
        "--seed",
        4,
    ]
    first = run("vep", *files, *flags, "--out", "out", "--json").json
    assert first["test"] == "rest"

    words = words_of((tmp_path / "out/report.html").read_bytes())
    for path in (files[0], files[2], tmp_path / "my marks.csv"):
        assert (
            f"{path.name} {path.stat().st_size:,} {hashlib.sha256(path.read_bytes()).hexdigest()}"
            in words
        )
    assert str(tmp_path) not in words
    table = pd.read_csv("out/vep_verdicts.csv")
    assert table["p"].tolist() == pytest.approx(
        [each["p_value"] for each in first["components"]], rel=1e-12, abs=0
    )
    assert table.to_string(index=False) in run_script(tmp_path / "out/repeat.py")

    monkeypatch.chdir(data)
    again = run("vep", *files, "--settings", tmp_path / "out/settings.toml", "--json").json
    assert again["components"] == first["components"]
    assert Settings.load(tmp_path / "out/settings.toml").vep.ticks == (2,)


@pytest.mark.parametrize("command", ["info", "count", "ica", "vep", "sweep", "p300", "p300-group"])
@pytest.mark.parametrize("below", ["", "deeper"])
def test_a_file_in_the_way_is_refused_before_the_input_is_read(run, tmp_path, command, below):
    (tmp_path / "taken").write_text("mine")
    (tmp_path / "broken.edf").write_text("no recording")
    refusal = run(command, tmp_path / "broken.edf", "--out", tmp_path / "taken" / below).refusal
    assert "taken is a file" in refusal
    assert (tmp_path / "taken").read_text() == "mine"


def test_a_folder_that_cannot_be_written_is_refused(run, file, tmp_path, monkeypatch):
    def forbidden(*arguments, **options):
        raise PermissionError(13, "Permission denied")

    assert "Cannot write" in run("vep", file, "--out", tmp_path / ("x" * 300)).refusal
    # Permissions do not bind root, who may be running the tests.
    monkeypatch.setattr("os.mkdir", forbidden)
    assert "Permission denied" in run("vep", file, "--out", tmp_path).refusal


def test_a_failed_run_leaves_no_folder(run, file, tmp_path):
    assert "No event" in run("vep", file, "--stim-event", "x", "--out", tmp_path / "out").refusal
    assert list(tmp_path.iterdir()) == []


def test_no_input_is_overwritten(run, file, data, tmp_path):
    own = shutil.copy(file, tmp_path / "filtered_raw.fif")
    for arguments in (
        ["ica", own, "--out", tmp_path],
        ["vep", file, "--rest", own, "--out", tmp_path],
        ["p300", own, "--cleaned", own],
        ["info", own, "--save-settings", own],
    ):
        assert "would overwrite the input" in run(*arguments).refusal
    assert own.read_bytes() == file.read_bytes()
    assert "lies in the input" in run("p300-group", data, "--out", data / "out").refusal


def test_settings_read_from_the_folder_are_left_as_they_are(run, file, tmp_path):
    own, text = tmp_path / "settings.toml", "format_version = 1  # mine\nseed = 2\n"
    own.write_text(text)
    (tmp_path / "vep_rules.csv").touch()
    again = ["info", file, "--settings", own, "--out", tmp_path]
    assert "Left from an earlier analysis: vep_rules.csv" in run(*again).err
    assert "would overwrite the input" in run(*again, "--seed", 3).refusal
    assert own.read_text() == text
