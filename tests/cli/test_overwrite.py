"""Every flag that writes leaves a user's own files alone."""

import shutil
from pathlib import Path

import pytest

from tests.p300.small import oddball
from tests.study.small import run_here, write_study
from vepcore.io import write_fif

CODES = "--target T --nontarget N"
SMALL = "--set n_subjects=1 --set n_sessions=0 --set frequencies=[8]"
GONE = 'analyses = "count"\nrecordings = ["gone.fif"]'
RELEASED = next((Path(__file__).parents[1] / "released").rglob("study-results"))
MINE = "subject,session\nmine,1\n"


@pytest.fixture(autouse=True)
def inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_fif(oddball(), "a_raw.fif")
    write_study(tmp_path, GONE)
    Path("broken").mkdir()
    Path("broken/a.edf").write_text("no recording")


def mine(name):
    path = Path("out", name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(MINE)
    return path


@pytest.mark.parametrize(
    ("command", "name"),
    [
        ("info broken/a.edf --out out", "report.html"),
        ("count broken/a.edf --out out", "settings.toml"),
        ("ica broken/a.edf --out out", "filtered_raw.fif"),
        ("vep broken/a.edf --out out", "count_estimates.csv"),
        ("p300 broken/a.edf --out out", "cleaned-epo.fif"),
        ("p300-group broken --out out", "p300_sessions.csv"),
        ("info broken/a.edf --save-settings out/s.toml", "s.toml"),
        ("p300 broken/a.edf --cleaned out/c_raw.fif", "c_raw.fif"),
        ("study study.toml --out out", "counts.csv"),
        ("study study.toml --out out", "report.html"),
        (f"simulate study --out out {SMALL}", "sub-01/flicker_raw.fif"),
    ],
)
def test_a_users_file_is_refused_before_the_work(run, command, name):
    path = mine(name)
    refusal = run(*command.split()).refusal
    assert name in refusal
    assert "--overwrite" in refusal
    assert [each for each in Path("out").rglob("*") if each != path.parent] == [path]
    assert path.read_text() == MINE


@pytest.mark.parametrize(
    ("command", "name"),
    [
        ("info a_raw.fif --out out", "repeat.py"),
        ("info a_raw.fif --save-settings out/s.toml", "s.toml"),
        (f"p300 a_raw.fif {CODES} --cleaned out/c_raw.fif", "c_raw.fif"),
        ("simulate oddball --set n_flashes=80 --out out", "oddball_raw.fif"),
        (f"simulate study --out out {SMALL}", "study.toml"),
        ("study study.toml --out out", "recordings.csv"),
    ],
)
def test_overwrite_is_needed_once_and_other_files_are_in_nobodys_way(run, command, name):
    path, others = mine(name), [mine("p300_sessions.csv"), mine("filtered_raw.fif")]
    assert "--overwrite" in run(*command.split()).refusal
    for flags in (["--overwrite"], []):
        assert run(*command.split(), *flags).code == int(command.startswith("study"))
        assert path.read_bytes() != MINE.encode()
    assert [each.read_text() for each in others] == [MINE] * 2
    assert [each.name for each in Path("out").glob(".*")] == [".vepcore.jsonl"]


def test_overwrite_does_not_reach_an_input(run, tmp_path):
    table = mine("counts.csv")
    write_study(tmp_path, GONE.replace("gone.fif", "out/counts.csv"))
    for command in ("study study.toml --out out", "p300 a_raw.fif --cleaned a_raw.fif"):
        assert "overwrite the input" in run(*command.split(), "--overwrite").refusal
    assert table.read_text() == MINE


def test_a_study_deletes_nothing_that_it_did_not_write(tmp_path):
    run_here(tmp_path / "study.toml")
    own = [tmp_path / "study-results" / name for name in ("p300_sessions.csv", "stored/.gitignore")]
    for path in own:
        path.write_text(MINE)
    run_here(tmp_path / "study.toml")
    assert [path.read_text() for path in own] == [MINE] * 2


def test_the_first_releases_study_is_taken_over_without_a_users_table(run):
    shutil.copytree(RELEASED, "out", copy_function=shutil.copyfile)
    mine("p300_sessions.csv")
    assert run("study", "study.toml", "--out", "out").code == 1
    assert {path.stem for path in Path("out").glob("*.csv")} == {"recordings", "p300_sessions"}
    assert Path("out/p300_sessions.csv").read_text() == MINE
