import pytest

from vepcore.errors import InputError
from vepcore.study.bids import find_bids
from vepcore.study.paths import Reach


def groups(folder, content):
    for subject in ("01", "02"):
        (folder / f"sub-{subject}/eeg").mkdir(parents=True)
        (folder / f"sub-{subject}/eeg/sub-{subject}_task-a_eeg.edf").touch()
    (folder / "participants.tsv").write_bytes(content)
    return [each.group for each in find_bids(".", Reach(folder), None, None, None)]


@pytest.mark.parametrize(
    "content",
    [
        "participant_id\tgroup\nsub-01\tNA\nsub-02\tmigräne\n".encode("utf-16"),
        "Participant ID;Group \r\nsub-01;NA\r\n;\r\nsub-02; migräne\r\n".encode("cp1252"),
        "group\tparticipant_id\nNA\tSub-01\nmigräne\tsub-02\n".encode(),
        "Our people\n\nid,group\n1,NA\n2,migräne\n3,other\n".encode(),
    ],
)
def test_groups_are_found_however_the_table_was_saved(tmp_path, content):
    assert groups(tmp_path, content) == ["NA", "migräne"]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"age\tgroup\n21\ta\n30\tb\n", "column age of participants.tsv names none"),
        (b"participant_id\tgroup\nsub-01\ta\nsub-01\tb\n", "sub-01 in two groups"),
    ],
)
def test_a_table_that_would_lose_a_group_is_refused(tmp_path, content, words):
    with pytest.raises(InputError, match=words):
        groups(tmp_path, content)
