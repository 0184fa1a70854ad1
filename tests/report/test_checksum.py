import hashlib
import shutil

import pytest

from vepcore.errors import InputError
from vepcore.report.checksum import checksum, recording_files

SETS = [
    ["a.set", "a.fdt"],
    ["a.npz", "a.yml"],
    ["renamed.set", "old.fdt"],
    ["a.vhdr", "a.eeg", "a.vmrk"],
    ["a[1]_raw.fif", "a[1]_raw-1.fif", "a[1]-eve.fif"],
    ["sub-1_task-a_split-01_meg.fif", "sub-1_task-a_split-02_meg.fif"],
    ["sub-1_task-a_eeg.edf", "sub-1_task-a_events.tsv", "sub-1_task-a_channels.tsv"],
]


def test_a_lone_file_has_its_usual_sha256(tmp_path):
    (tmp_path / "a.csv").write_bytes(b"abc")
    published = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"
    assert checksum(tmp_path / "a.csv") == checksum(tmp_path) == published


@pytest.mark.parametrize("names", SETS)
def test_every_part_counts_and_no_neighbour_does(tmp_path, names):
    for name in [*names, "b.set", "b.fdt", "sub-1_task-b_events.tsv"]:
        (tmp_path / name).write_text(name)
    assert list(recording_files(tmp_path / names[0])) == sorted(names)
    sums = {checksum(tmp_path / names[0])}
    for name in names:
        (tmp_path / name).write_text("changed")
        sums.add(checksum(tmp_path / names[0]))
    assert len(sums) == len(names) + 1


def test_a_header_is_followed_to_files_of_other_names(tmp_path):
    (tmp_path / "new.vhdr").write_text("[Common Infos]\nDataFile=old.eeg\nMarkerFile=old.vmrk\n")
    (tmp_path / "old.eeg").write_text("1")
    assert list(recording_files(tmp_path / "new.vhdr")) == ["new.vhdr", "old.eeg"]


def test_a_folder_is_the_sum_of_its_listing_wherever_it_lies(tmp_path):
    (tmp_path / "a/b").mkdir(parents=True)
    for name in ("b/2.csv", "1.csv", ".DS_Store"):
        (tmp_path / "a" / name).write_bytes(b"abc")
    each = hashlib.sha256(b"abc").hexdigest()
    expected = hashlib.sha256(f"{each}  1.csv\n{each}  b/2.csv\n".encode()).hexdigest()
    assert checksum(shutil.copytree(tmp_path / "a", tmp_path / "copy")) == expected


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"no file .*gone\.edf"):
        checksum(tmp_path / "gone.edf")
