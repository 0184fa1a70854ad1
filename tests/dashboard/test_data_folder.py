"""No file outside the data folder is read, whatever names it."""

import mne
import pytest

from tests.io.samples import make_raw
from vepcore.dashboard.server.files import data_path
from vepcore.errors import InputError
from vepcore.io import read_recording


@pytest.fixture
def data(tmp_path, monkeypatch):
    for name in ("data", "private"):
        (tmp_path / name).mkdir()
    monkeypatch.setenv("VEPCORE_DATA_DIR", str(tmp_path / "data"))
    return tmp_path / "data"


def check_links_to(part, header):
    """The part may be a link within the data folder, and not one that leaves it."""
    inside = part.rename(part.with_name("kept"))
    part.symlink_to(inside)
    assert read_recording(data_path(header)).n_samples
    part.unlink()
    part.symlink_to(inside.rename(part.parents[1] / "private" / part.name))
    with pytest.raises(InputError, match=f"{part.name} is a link that leaves"):
        read_recording(data_path(header))


@pytest.mark.parametrize("header", ["a.vhdr", "A.VHDR"])
@pytest.mark.parametrize("part", ["other.eeg", "other.vmrk"])
def test_the_files_that_a_header_names(data, header, part):
    mne.export.export_raw(data / "other.vhdr", make_raw(), verbose="error")
    (data / "other.vhdr").rename(data / header)
    check_links_to(data / part, header)


def test_the_next_part_of_a_split_file(data):
    raw = mne.concatenate_raws([make_raw() for _ in range(40)], verbose="error")
    first, second, *_ = raw.save(data / "other_raw.fif", split_size=2**20 + 2**17, verbose="error")
    first.rename(data / "a_raw.fif")
    check_links_to(second, "a_raw.fif")


def test_an_event_file_that_a_bids_recording_inherits(data):
    (data / "sub-01/eeg").mkdir(parents=True)
    make_raw().save(data / (name := "sub-01/eeg/sub-01_task-a_eeg.fif"), verbose="error")
    (data / "dataset_description.json").write_text("{}")
    (data / "task-a_events.tsv").write_text("onset\tduration\ttrial_type\n1\t0\tgo\n")
    check_links_to(data / "task-a_events.tsv", name)
