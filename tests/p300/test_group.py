import numpy as np
import pytest

from tests.p300.small import oddball
from tests.p300.test_analysis import SETTINGS
from vepcore.errors import InputError
from vepcore.p300 import (
    Session,
    SessionWaves,
    grand_averages,
    measure_sessions,
    paper_table,
    read_session_table,
    subject_table,
)
from vepcore.p300.folders import guess_place

HEADER = (
    b"subject,session,amplitude_before_uv,amplitude_after_uv,latency_before_ms,latency_after_ms"
)


def test_the_papers_tables_follow_from_its_sessions(recordings):
    table = paper_table(read_session_table(recordings / "p300/bciaut/session_measures.csv"))
    totals = table[table["Subject"] == "Grand average"].drop(columns="Subject")
    assert ["|".join(row) for row in totals.to_numpy()] == [
        "A|56|2.90 ± 0.63|2.82 ± 0.85|14.73 %|386.7 ± 25.5|380.0 ± 32.1|5.41 %",
        "B|48|3.10 ± 1.13|2.43 ± 0.79|34.46 %|383.4 ± 32.1|369.8 ± 21.0|8.51 %",
    ]


def test_a_subject_by_hand():
    rows = (
        b"\n10,1,1,1,300,300\n02,1,-1,-2,300,400\n02,2,-3,-2,310,310\n02,3,-8,-2,320,400\n02,4,,,,"
    )
    first, second = subject_table(read_session_table(HEADER + rows)).to_dict("records")
    assert (first["subject"], first["n_sessions"], first["amplitude_before_uv"]) == ("02", 3, -3)
    assert first["latency_before_sd_ms"] == pytest.approx(10)
    assert first["amplitude_correction_percent"] == pytest.approx(50)
    assert first["latency_correction_percent"] == pytest.approx(20)
    assert np.isnan(second["latency_after_sd_ms"])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"subject,session\n1,1", "lacks amplitude_before_uv"),
        (HEADER + b"\n1,1,2,x,3,4", "no number for amplitude_after_uv"),
        (HEADER + b"\n1,1,2,2,3,4" * 2, "listed twice"),
        (HEADER + b"\n1,1,2,5,2,5,300,400", "not readable"),
        (HEADER + b",unit\n1,1,2,2,3,4,a.u.\n1,2,2,2,3,4,fT", "different units"),
        (HEADER, "no rows"),
        (b"\xff\xfe\x00", "not readable"),
    ],
)
def test_a_bad_table_is_refused(content, message):
    with pytest.raises(InputError, match=message):
        read_session_table(content)


def test_grand_averages_weigh_subjects_equally_whatever_their_rates():
    def waves(subject, session, times, slope):
        return SessionWaves("A", subject, session, times, None, slope * times, -slope * times)

    slow, fast = np.arange(-20, 100) / 100, np.arange(200) / 250
    members = [waves("1", "10", slow, 9), waves("1", "2", slow, 1), waves("2", "2", fast, 3)]
    second, tenth = grand_averages(members)
    assert (second.session, second.before.n, tenth.before.n) == ("2", 2, 1)
    np.testing.assert_allclose(second.times, fast)
    np.testing.assert_allclose(second.after.mean, -2 * fast, atol=1e-12)


def test_a_session_that_fails_is_reported_and_the_rest_go_on():
    sessions = [Session("1", "1", oddball), Session("1", "2", lambda: oddball(n=5))]
    result = measure_sessions(sessions, SETTINGS.updated({"p300.keep": [4]}))
    assert result.sessions["group"].tolist() == ["remove", "keep"]
    assert result.sessions["latency_after_ms"].tolist() == pytest.approx([380, 380], abs=10)
    assert result.failures[0].startswith("Subject 1, session 2: Only 1 target")
    with pytest.raises(InputError, match="session 2"):
        measure_sessions(sessions[1:], SETTINGS)


@pytest.mark.parametrize(
    ("name", "subject", "session"),
    [
        ("SBJ02/S01", "2", "1"),
        ("subject1/session3/data_2017.csv", "1", "3"),
        ("sub-03/ses-02/eeg/sub-03_ses-02_run-1_eeg.edf", "3", "2"),
        ("anna/monday/a.edf", "anna", "monday"),
        ("anna/monday_run2.edf", "anna", "monday"),
        ("session2/a.edf", "1", "2"),
        ("S4.mat", "1", "S4"),
    ],
)
def test_subject_and_session_are_read_from_the_path(name, subject, session):
    run = guess_place(name)
    assert (run.subject, run.session) == (subject, session)


def test_a_large_table_is_read_whole(tmp_path):
    rows = (b"\n%d,1,2,2,300,300,%s" % (subject, b"x" * 1000) for subject in range(5000))
    (file := tmp_path / "sessions.csv").write_bytes(HEADER + b",remark" + b"".join(rows))
    assert len(read_session_table(file)) == 5000
