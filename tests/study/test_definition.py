import re
from unicodedata import normalize

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.conftest import ROOT
from tests.study.small import write_study
from vepcore.errors import InputError
from vepcore.settings import Settings
from vepcore.study import load_study, parse_study
from vepcore.study.writing import study_text

TOP = 'analyses = "count"\n[[recordings]]\n'


def touch(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text("x")


def places(folder, text):
    entries = load_study(write_study(folder, TOP + text)).entries
    return [(entry.group, entry.subject, entry.session, *entry.files) for entry in entries]


def test_a_pattern_names_places_and_joins_runs_in_natural_order(tmp_path):
    names = ["ctl/s2/a-[1.5]_run10.csv", "ctl/s2/a-[1.5]_run2.csv", "asd/s10/a-[7]_run1.csv"]
    touch(tmp_path, *names, "ctl/s2/a-[1.5]_run2_events.csv", "ctl/s2/a-1_run3.csv")
    assert places(tmp_path, 'pattern = "{group}/s{subject}/a-[{session}]_run*.csv"') == [
        ("asd", "10", "7", names[2]),
        ("ctl", "2", "1.5", names[1], names[0]),
    ]


def test_a_repeated_placeholder_must_agree_and_stars_cross_folders(tmp_path):
    touch(tmp_path, "1/x/y/1.fif", "2/2.fif", "2/1.fif", "3/.git/3.fif")
    found = places(tmp_path, 'pattern = "{subject}/**/{subject}.fif"')
    assert found == [("all", "1", "1", "1/x/y/1.fif"), ("all", "2", "1", "2/2.fif")]


def test_without_placeholders_each_recording_is_a_subject_and_its_parts_are_not(tmp_path):
    parts = ["a.vhdr", "a.eeg", "a.vmrk", "b_raw.fif", "b_raw-1.fif", "b-eve.fif", "._b_raw.fif"]
    touch(tmp_path / "d", *parts, "counts.csv", "study-results.json")
    assert [place[1] for place in places(tmp_path, 'pattern = "d/*"')] == ["a", "b_raw"]


def test_placeholders_give_frequency_rest_and_events(tmp_path, monkeypatch):
    touch(tmp_path, "s1_f12.5Hz.fif", "s1_f8Hz.fif", "s1_f0Hz.fif")
    text = 'pattern = "s{subject}_*{frequency}Hz.fif"\nrest = "s{subject}_f0Hz.fif"\n'
    file = write_study(tmp_path, TOP + text + "settings.read.events = 'log\\{frequency}.txt'")
    monkeypatch.chdir(tmp_path.parent)
    first, second = load_study(file.relative_to(tmp_path.parent)).entries
    assert (first.settings.vep.frequency, second.settings.vep.frequency) == (8, 12.5)
    assert first.rest == "s1_f0Hz.fif"
    assert second.read.events == str(tmp_path / "log" / "12.5.txt")


def test_later_settings_win_and_overrides_choose_their_recordings(tmp_path):
    touch(tmp_path, "1.fif", "2.fif", "3.fif")
    (tmp_path / "saved.toml").write_text(
        "format_version = 1\nseed = 1\nvep.tau = 0.1\nfilter.notch = 60"
    )
    text = 'settings_file = "saved.toml"\nsettings = { seed = 2, vep.tau = 0.2 }\n' + TOP
    text += 'pattern = "{subject}.fif"\nsettings.vep.tau = 0.3\n'
    text += "[[overrides]]\nsubject = 2\nsettings.vep.tau = 0.4\n"
    text += "[[overrides]]\nsubject = 3\nexclude = true"
    found = [entry.settings for entry in load_study(write_study(tmp_path, text)).entries]
    assert [(s.filter.notch, s.seed, s.vep.tau) for s in found] == [(60, 2, 0.3), (60, 2, 0.4)]


def test_bids_gives_places_runs_groups_and_rest(tmp_path):
    runs = [f"b/sub-01/ses-a/eeg/sub-01_ses-a_task-flick_run-{n}_eeg.vhdr" for n in (1, 2)]
    rest = "b/sub-01/ses-a/eeg/sub-01_ses-a_task-rest_eeg.edf"
    split = [f"b/sub-02/meg/sub-02_task-flick_split-0{n}_meg.fif" for n in (1, 2)]
    sides = [runs[0].replace("vhdr", ending) for ending in ("eeg", "json")]
    touch(tmp_path, *runs, rest, *split, *sides, f"b/derivatives/x/{runs[0][2:]}")
    (tmp_path / "b/participants.tsv").write_text("participant_id\tGroup\r\nsub-01\tasd\r\n")
    found = places(tmp_path, 'bids = "b"\nrest_task = "rest"')
    assert found == [("asd", "01", "a", *runs), ("all", "02", "1", split[0])]
    assert load_study(tmp_path).entries[0].rest == rest
    with pytest.raises(InputError, match="has the tasks flick, rest"):
        places(tmp_path, 'bids = "b"')


def test_the_reference_in_the_docs_is_a_valid_study(tmp_path):
    text = re.findall(r"```toml\n(.*?)```", (ROOT / "docs/studies.md").read_text("utf-8"), re.S)[2]
    touch(tmp_path, "g/sub03_12Hz.fif")
    for task in ("flicker", "rest"):
        touch(tmp_path, f"bids/sub-07/ses-2/eeg/sub-07_ses-2_task-{task}_eeg.edf")
    (tmp_path / "bids/participants.tsv").write_text("participant_id\tdiagnosis\nsub-07\tx")
    entries = parse_study(text, tmp_path).entries
    assert [entry.subject for entry in entries] == ["P1", "P2", "03"]
    assert entries[2].settings.read.bads == ("T7",)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('analyses = ["count"]', "has no recordings"),
        (TOP + 'file = "a.fif"\n[[contrasts]]\ngroup = "all"', "number 1: .* two different names"),
        (TOP + 'file = "a.fif"\n[[contrasts]]\ngroup = ["all", "b"]', "no group 'b'. Choose from"),
        (TOP + 'file = "a.fif"\n[[contrasts]]\nmeasure = "phase_deg"', "one of amplitude"),
        ('analyses = ["ssvep"]\nrecordings = ["a.fif"]', "one of count, vep, "),
        (TOP + 'patern = "a"', r"number 1: There is no setting patern. Did you mean pattern\?"),
        (TOP + 'file = "a"\npattern = "a"', "exactly one of"),
        (TOP + 'pattern = "*.edf"', r"No recording matches \*.edf"),
        (TOP + 'pattern = "{person}.fif"', "unknown placeholder {person}"),
        (TOP + 'pattern = "{subject}*.fif"', "unclear where a placeholder ends"),
        (TOP + 'pattern = "*a*a*a*a*a*b"', "too open"),
        (TOP + 'pattern = "{subject}.fif"\nsubject = 1', "both as a key and in the pattern"),
        (TOP + 'file = "data\\new.fif"', "a backslash starts one"),
        (TOP + 'files = ["a.fif", "./a.fif"]', "listed twice"),
        (TOP + 'file = "a.fif"\n[[overrides]]\nsubject = 9', "Choose from the subjects a"),
        (TOP + 'file = "a.fif"\nsettings.vep.tau = 3', "tau cannot be 3"),
        (TOP + 'bids = "."', "no BIDS recordings"),
        ('analyses = "p300"\nrecordings = ["x/a.fif", "y/a.fif"]', "second P300 recording"),
    ],
)
def test_a_bad_study_file_says_what_to_mend(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        load_study(write_study(tmp_path, text))


def test_the_format_version_is_checked(tmp_path):
    for version, message in (("", "no format version"), ("format_version = 2\n", "Upgrade")):
        with pytest.raises(InputError, match=message):
            parse_study(version + TOP + 'file = "a.fif"', tmp_path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_reads_alike(tmp_path, encoding):
    text = f"format_version = 1\n{TOP}file = 'données\\é.fif'\n".replace("\n", "\r\n")
    assert parse_study(text.encode(encoding), tmp_path).entries[0].files == ("données/é.fif",)


@pytest.mark.parametrize(("on_disk", "typed"), [("NFC", "NFD"), ("NFD", "NFC")])
def test_accents_match_however_they_are_stored(tmp_path, on_disk, typed):
    touch(tmp_path, normalize(on_disk, "été/Zoë_é.fif"), normalize(on_disk, "é.edf"))
    text = 'pattern = "été/{subject}_é.fif"\nrest = "é.edf"\n[[overrides]]\nsubject = "Zoë"\n'
    (entry,) = load_study(write_study(tmp_path, normalize(typed, TOP + text))).entries
    assert entry.subject == "Zo\u00eb"
    assert all((tmp_path / name).is_file() for name in (*entry.files, entry.rest))


@pytest.mark.parametrize(
    "line",
    [
        'file = "../other/a.fif"',
        'file = "OTHER/a.fif"',
        'file = "link.fif"',
        'file = "linked/a.fif"',
        'file = "header.set"',
        'pattern = "../*/*.fif"',
        'pattern = "*/../../other/absent"',
        'bids = "../other"',
        'file = "a.fif"\nrest = "../other/a.fif"',
        'file = "a.fif"\nsettings.read.events = "../other/a.fif"',
        'file = "a.fif"\n[[overrides]]\nsubject = "a"\nsettings.read.montage = "OTHER/a.fif"',
        'file = "a.fif"\ngroup = ".."\nrest = "{group}/other/a.fif"',
    ],
)
def test_a_visitors_study_stays_inside_its_root(tmp_path, line):
    root, other = tmp_path / "root", tmp_path / "other"
    touch(tmp_path, "other/a.fif", "root/a.fif", "root/header.set")
    for name in ("link.fif", "header.fdt"):
        (root / name).symlink_to(other / "a.fif")
    (root / "linked").symlink_to(other)
    with pytest.raises(InputError, match=r"lies outside|link that leaves"):
        load_study(write_study(root, TOP + line.replace("OTHER", str(other))), root)


def test_a_visitors_study_is_bounded(tmp_path):
    file = write_study(
        tmp_path, f"analyses = 'vep'\nrecordings = {[f'{n}.fif' for n in range(501)]}"
    )
    assert len(load_study(file).entries) == 501
    with pytest.raises(InputError, match="too large to run here"):
        load_study(file, tmp_path)


@given(st.text(min_size=1).map(lambda text: normalize("NFC", text).strip()).filter(bool))
def test_a_written_study_reads_back(name):
    settings = Settings().updated({"p300.peak.window": [0.1, 0.3], "conditions.rest_event": name})
    rows = [{"file": file, "subject": name, "session": "2", "group": name} for file in "ab"]
    (entry,) = parse_study(study_text("T", ["vep"], settings, rows), ROOT).entries
    assert (entry.files, entry.subject, entry.group) == (("a", "b"), name, name)
    assert entry.settings == settings


@pytest.mark.parametrize(
    ("settings", "analyses"), [("", ("vep",)), ('settings.p300.target = "2"', ("p300",))]
)
def test_without_a_list_the_analyses_follow_from_the_settings(tmp_path, settings, analyses):
    study = parse_study(f'format_version = 1\nrecordings = "a.fif"\n{settings}', tmp_path)
    assert study.entries[0].analyses == analyses
