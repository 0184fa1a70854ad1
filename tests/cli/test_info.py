import numpy as np
import pytest

from tests.io.samples import microvolts, pulses


@pytest.fixture
def array(tmp_path):
    np.save(tmp_path / "a.npy", np.vstack([microvolts(), pulses([100, 900], [258, 3])]))
    return tmp_path / "a.npy"


def test_flags_overrule_guesses_and_can_be_saved_for_the_next_file(run, array, tmp_path):
    flags = ["--sfreq", 250, "--ch-names", "Oz, O1,O2,X", "--bads", "O1", "--unit", "a.u."]
    flags += ["--marker-mask", "0xFF", "--skip-start", 2, "--save-settings", tmp_path / "s.toml"]
    found = run("info", array, *flags, "--json").json
    assert (found["sfreq"], found["channels"], found["n_samples"]) == (250, ["Oz", "O2", "X"], 2500)
    assert (found["rank"], found["events"], found["unplaced"]) == (3, {"2": 1, "3": 1}, ["X"])
    assert (found["unit"], found["usable_seconds"]) == ("a.u.", 8)
    assert found["left_out"] == {"O1": "marked bad", "5": "markers or states"}
    assert run("info", array, "--settings", tmp_path / "s.toml", "--json").json == found


def test_the_table_shows_the_guesses(run, array):
    shown = run("info", array, "--sfreq", 250).out
    assert "a.npy: 4 EEG channels at 250 Hz, 10 s, with 2 events." in shown
    assert "taken as microvolts (--unit)" in shown


def test_a_preview_needs_no_rate(run, array):
    assert "--sfreq" in run("info", array).refusal
    columns = run("info", array, "--preview", "--json").json["columns"]
    assert columns["1"] == microvolts()[0, :5].tolist()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--sfreq", 0], "sfreq cannot be 0"),
        (["--sfreq", 250, "--unit", "parsec"], "no unit 'parsec'"),
        (["--sfreq", 250, "--picks", "mag"], "no mag channels"),
        (["--sfreq", 250, "--events", "gone.tsv"], "no file gone.tsv"),
        (["--sfreq", 250, "--montage", "cap"], "neither a file of positions"),
        (["--marker-mask", "low"], "no number"),
        (["--marker-mode", "up"], "one of pulses, states"),
    ],
)
def test_bad_flags_are_refused(run, array, flags, cause):
    assert cause in run("info", array, *flags).refusal


@pytest.mark.parametrize(
    ("file", "rank"),
    [
        ("ssvep/ssvepy_64ch/example-epo.fif", 57),
        ("p300/bi2012/subject_01_session_01.npz", 16),
        ("meg/sample_audvis_trunc_raw_sss.fif", 69),
        ("meg/test_move_anon_erm_raw.fif", 102),
        ("meg/test_move_anon_erm_regIn_raw_sss.fif", 72),
    ],
)
def test_ranks_of_real_recordings(run, recordings, file, rank):
    assert run("info", recordings / file, "--json").json["rank"] == rank


@pytest.mark.parametrize(
    "arguments",
    [
        ["info", "a.fif", "--set", "seed=" + "9" * 5000],
        ["info", "a.fif", "--set", "seed=" + "[" * 2000],
        ["simulate", "flicker", "--out", "a.fif", "--set", "rest_seconds=1e300"],
        ["simulate", "flicker", "--out", "a.fif", "--set", f"n_trains={10**400}"],
        ["simulate", "oddball", "--out", "x" * 300],
        ["p300-group", "x" * 300],
    ],
)
def test_endless_values_are_refused_in_one_line(run, arguments):
    assert run(*arguments).refusal.startswith("vepcore: ")
