import json
import os
import signal
import subprocess
import sys
import time

import pytest

from vepcore.errors import InputError
from vepcore.report.outputs import RECORD, Outputs


def write(folder, by="export", overwrite=False, **contents):
    def fill(stage):
        for name, text in contents.items():
            (stage / name).write_text(text)

    return Outputs(folder, by, overwrite).write(fill)


def contents(folder):
    return {p.name: p.is_file() and p.read_text() for p in folder.iterdir() if p.name != RECORD}


def test_own_files_are_replaced_until_someone_changes_them(tmp_path):
    write(tmp_path / "old", a="1", b="1")
    folder = (tmp_path / "old").rename(tmp_path / "moved")
    write(folder, a="2", b="2")
    (folder / "b").write_text("3")
    with pytest.raises(InputError, match=r"^b in .* would be lost.*overwrite=True"):
        write(folder, a="4", b="4")
    assert contents(folder) == {"a": "2", "b": "3"}
    write(folder, overwrite=True, a="4", b="4")
    write(folder, a="5", b="5")
    assert contents(folder) == {"a": "5", "b": "5"}


def test_a_link_is_not_written_through(tmp_path):
    (tmp_path / "mine").write_text("mine")
    (tmp_path / "a").symlink_to(tmp_path / "mine")
    with pytest.raises(InputError, match="would be lost"):
        write(tmp_path, a="1")
    write(tmp_path, overwrite=True, a="1")
    assert contents(tmp_path) == {"a": "1", "mine": "mine"}


def test_a_writer_deletes_only_its_own_unchanged_files(tmp_path):
    write(tmp_path, "study", stale="1", edited="1", taken="1", kept="1")
    write(tmp_path, "export", taken="2")
    (tmp_path / "edited").write_text("2")
    Outputs(tmp_path, "study", overwrite=True).remove_others([tmp_path / "kept"])
    assert contents(tmp_path) == {"edited": "2", "taken": "2", "kept": "1"}


@pytest.mark.parametrize("change", [{"format_version": 2}, {"name": 3}, {"sha256": None}])
def test_a_damaged_or_newer_record_proves_nothing(tmp_path, change):
    write(tmp_path, a="1")
    line = json.loads((tmp_path / RECORD).read_text())
    assert line["format_version"] == 1
    (tmp_path / RECORD).write_text(f'[]\n{json.dumps(line | change)}\n{{"cut off')
    with pytest.raises(InputError, match="would be lost"):
        write(tmp_path, a="2")
    write(tmp_path, overwrite=True, a="2")
    write(tmp_path, a="3")


def test_a_full_disk_leaves_the_earlier_files_and_nothing_else(tmp_path):
    def fill(stage):
        (stage / "a").write_text("cut o")
        raise OSError(28, "No space left on device")

    write(tmp_path, a="1")
    with pytest.raises(InputError, match="No space left"):
        Outputs(tmp_path, "export").write(fill)
    assert contents(tmp_path) == {"a": "1"}


WRITER = """
import pathlib, sys
from vepcore.report.outputs import Outputs

def fill(stage):
    (stage / "a").write_text("cut o")
    print(flush=True)
    sys.stdin.read()

Outputs(pathlib.Path(sys.argv[1]), "export").write(fill)
"""


@pytest.mark.skipif(os.name != "posix", reason="needs signals and locks on folders")
@pytest.mark.parametrize(("how", "n_left"), [("SIGTERM", 0), ("SIGKILL", 1)])
def test_a_killed_run_is_cleared_away_but_a_living_one_is_not(tmp_path, how, n_left):
    command = [sys.executable, "-c", WRITER, tmp_path]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as other:
        other.stdout.readline()
        write(tmp_path, a="1")
        assert len(list(tmp_path.glob(".*/a"))) == 1
        other.send_signal(getattr(signal, how))
        other.wait()
    assert len(contents(tmp_path)) == 1 + n_left
    write(tmp_path, b="1")
    assert contents(tmp_path) == {"a": "1", "b": "1"}


def test_the_first_releases_temporary_folders_go_and_look_alikes_stay(tmp_path):
    for name in (".vepcore-k3_x9a0b/report.html", ".vepcore-settings/notes.txt"):
        (tmp_path / name).parent.mkdir()
        (tmp_path / name).touch()
    (tmp_path / f".{'0a' * 16}.partial").touch()
    write(tmp_path, a="1")
    assert set(contents(tmp_path)) == {"a", ".vepcore-settings"}


@pytest.fixture
def released(tmp_path):
    """How the files of release 0.1.0 begin, which is what they are known by."""
    files = {
        "report.html": '<p class="faint">vepcore report · 2026</p> used vepcore 0.1.0 with',
        "repeat.py": '"""Repeats an analysis of vepcore 0.1.0: VEP identification.\n',
        "vep_rules.csv": "\ufeffRule,Calls VEP\r\nresponse,1\r\n",
        "ica_patterns.csv": "\ufeffChannel,Unit,IC 1\r\nOz,µV,1\r\n",
        "filtered_raw.fif": "\0\0\0d\0\0\0\x1f",
    }
    for name, text in files.items():
        (tmp_path / name).write_bytes(text.encode())
    return list(files)


def test_the_first_releases_files_are_still_known_once_its_report_is_replaced(tmp_path, released):
    for name in released:
        write(tmp_path, **{name: "new"})
    assert contents(tmp_path) == dict.fromkeys(released, "new")


def test_a_users_files_among_the_first_releases_are_told_apart(tmp_path, released):
    (tmp_path / "p300_sessions.csv").write_bytes("\ufeffsubject,session\r\n1,1\r\n".encode())
    (tmp_path / "cleaned_raw.fif").write_text("\0\0\0d\0\0\0\x1f")
    (tmp_path / "settings.toml").write_text("format_version = 1\nseed = 2\n")
    os.utime(tmp_path / "repeat.py", (time.time() + 3600,) * 2)
    for name in ("p300_sessions.csv", "cleaned_raw.fif", "settings.toml", "repeat.py"):
        with pytest.raises(InputError, match=f"{name} in .* would be lost"):
            Outputs(tmp_path, "export").check([name])
