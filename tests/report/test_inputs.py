import pytest

from vepcore.report.inputs import served_inputs
from vepcore.settings import ReadSettings


def upload(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text("1")
    return folder


@pytest.mark.parametrize(
    ("names", "member", "run", "files"),
    [
        (["a.set", "a.fdt", "b.edf"], "a.set", "a.set", ["a.fdt", "a.set"]),
        (["sub-1/a.edf", "sub-2/a.edf"], "sub-2/a.edf", "sub-2/a.edf", ["sub-2/a.edf"]),
        (["a.edf", "b.edf"], "all", "recording", ["recording/a.edf", "recording/b.edf"]),
        (["a.ds/a.meg4"], None, "a.ds", ["a.ds/a.meg4"]),
    ],
)
def test_an_upload_is_named_as_the_visitor_has_it(tmp_path, names, member, run, files):
    inputs = served_inputs(upload(tmp_path, *names), ReadSettings(member=member), {}, [])
    assert (inputs.runs[0].name, list(inputs.files())) == (run, files)


def test_an_event_file_that_only_its_folder_brought_is_named(tmp_path):
    folder = upload(tmp_path, "a.edf", "events.csv")
    used = served_inputs(folder, ReadSettings(), {}, ["Events come from events.csv: onsets"])
    assert used.sides["events"].name == "events.csv"
    assert served_inputs(folder, ReadSettings(), {}, []).sides == {}


def test_a_rest_file_of_the_same_name_is_kept_apart(tmp_path):
    first, second = (upload(tmp_path / slot, "eeg.edf") for slot in "ab")
    inputs = served_inputs(first, ReadSettings(), {}, [], second)
    assert inputs.files() == {"eeg.edf": first / "eeg.edf", "rest/eeg.edf": second / "eeg.edf"}
