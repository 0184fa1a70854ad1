"""Every kind of table that a user supplies, in every form that it is saved in."""

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from tests.io.samples import NAMES, from_columns, listing, microvolts, noted, read, with_columns
from vepcore.errors import InputError
from vepcore.p300 import group_table, read_session_table
from vepcore.settings import ReadSettings

CAP = {
    "Fz": (0.0, 0.0607, 0.0731),
    "C3": (-0.0655, 0.0012, 0.0688),
    "Pz": (0.0, -0.0607, 0.0731),
    "O2": (0.0293, -0.0903, 0.0104),
}
SCORES = ["amplitude_before_uv", "amplitude_after_uv", "latency_before_ms", "latency_after_ms"]

forms = st.fixed_dictionaries(
    {
        "marks": st.sampled_from([",.", ";.", ";,", "\t.", "\t,", "xlsx"]),
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
        "newline": st.sampled_from(["\n", "\r\n", "\r"]),
        "title": st.booleans(),
        "padded": st.booleans(),
        "case": st.sampled_from([str, str.upper, str.title]),
        "order": st.permutations(range(7)),
    }
)
PLAIN = {"marks": ",.", "encoding": "utf-8", "newline": "\n", "title": False, "padded": False}
PLAIN |= {"case": str, "order": range(7)}


def save(folder, header, rows, form=PLAIN, stem="table"):
    order = [i for i in form["order"] if i < len(header)]
    rows = [[row[i] for i in order] for row in [list(map(form["case"], header)), *rows]]
    rows = [["Exported by the lab"], [], *rows, []] if form["title"] else rows
    if form["marks"] == "xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(path := folder / f"{stem}.xlsx")
        return path
    between, decimal = form["marks"]
    between = f" {between} " if form["padded"] else between
    lines = [between.join(str(cell).replace(".", decimal) for cell in row) for row in rows]
    text = form["newline"].join([*lines, ""])
    (path := folder / f"{stem}.csv").write_bytes(text.encode(form["encoding"]))
    return path


def positions(path, names=tuple(CAP)):
    return from_columns(dict(zip(names, microvolts(), strict=True)), montage=str(path))


@given(form=forms, seed=st.integers(0, 99))
def test_signals_in_any_form(form, seed, tmp_path_factory):
    data = microvolts(4, 100, seed)
    rows = np.column_stack([np.arange(100) / 250, data.T]).tolist()
    recording = read(save(tmp_path_factory.mktemp("t"), ["time", *NAMES], rows, form))
    order = [[name.lower() for name in recording.channels].index(n.lower()) for n in NAMES]
    assert recording.sfreq == 250
    assert_allclose(recording.data[order], data * 1e-6)


@given(
    form=forms,
    events=st.dictionaries(st.integers(0, 200), st.sampled_from(["go", "7", "ruhé"]), min_size=2),
)
def test_events_in_any_form(form, events, tmp_path_factory):
    rows = [[(10 * at + 5) / 250, 0.2, code] for at, code in events.items()]
    path = save(tmp_path_factory.mktemp("t"), ["onset", "duration", "trial_type"], rows, form)
    recording = with_columns({}, events=str(path))
    assert listing(recording) == sorted((10 * at + 5, code) for at, code in events.items())
    assert set(recording.events.durations) == {50}


@given(form=forms, names=st.permutations(list(CAP)), per_metre=st.sampled_from([1, 100, 1000]))
def test_montages_in_any_form(form, names, per_metre, tmp_path_factory):
    rows = [[name, *(round(x * per_metre, 6) for x in CAP[name])] for name in names]
    rows.append(["EOG", "n/a", "n/a", "n/a"])
    path = save(tmp_path_factory.mktemp("t"), ["name", "x", "y", "z"], rows, form)
    assert_allclose(positions(path).positions, list(CAP.values()), atol=1e-9)


@given(form=forms)
def test_sessions_in_any_form(form, tmp_path_factory):
    places = [("NA", "None"), ("01", "None"), ("p2", "patients")]
    rows = [[s, n, g, 1.5 + n, 2.25, 300.5, 310.5] for s, g in places for n in (1, 2)]
    header = ["subject", "session", "group", *SCORES]
    table = read_session_table(save(tmp_path_factory.mktemp("t"), header, rows, form))
    assert list(zip(table["subject"], table["group"], strict=True))[::2] == places
    groups = group_table(table)[["group", "n_subjects", "amplitude_before_uv"]]
    assert groups.to_numpy().tolist() == [["None", 2, 3.0], ["patients", 1, 3.0]]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (["p2", 1, ""], "Line 3 of the table has no group"),
        (["", 1, "a"], "Line 3 of the table has no subject"),
        (["P01", 2, "a"], "Line 3 .* 'P01', and an earlier one 'p1'"),
        (["p2", 1, "A"], "Line 3 .* 'A', and an earlier one 'a'"),
    ],
)
def test_a_session_that_would_be_misplaced_is_refused_by_line(row, cause, tmp_path):
    rows = [[*keys, 1, 2, 3, 4] for keys in (["p1", 1, "a"], row)]
    with pytest.raises(InputError, match=cause):
        read_session_table(save(tmp_path, ["subject", "session", "group", *SCORES], rows))


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("name,theta,phi,radius", "a,45,90,85\nb,-90,0,85\nc,0,0,85\nd,90,-90,85"),
        ("Site Theta Phi", "a 45 90\nb -90 0\nc 0 0\nd 90 -90"),
        ("label,theta,radius", "a,0,0.25\nb,-90,0.5\nc,0,0\nd,180,0.5"),
        ("", "a,0,0.707107,0.707107\nb,-1,0,0\nc,0,0,1\nd,0,-1,0"),
    ],
)
def test_spherical_polar_and_unnamed_coordinates(header, rows, tmp_path):
    (path := tmp_path / "cap.csv").write_text(f"{header}\n{rows}\n\n")
    directions = [[0, 0.5**0.5, 0.5**0.5], [-1, 0, 0], [0, 0, 1], [0, -1, 0]]
    assert_allclose(positions(path, "abcd").positions / 0.095, directions, atol=1e-6)


def test_axes_that_point_x_at_the_nose_are_turned(tmp_path):
    rows = [[name, y, -x, z] for name, (x, y, z) in CAP.items()]
    recording = positions(save(tmp_path, ["name", "x", "y", "z"], rows))
    assert_allclose(recording.positions, list(CAP.values()))
    assert noted(recording, "axes of the positions were exchanged")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name,x,y,z\nFz,0,oops,1\n", "Line 2 of cap.csv has no number for y"),
        ("name,x,y,z\nFz,0,1,1\nfz,0,1,2\n", "lists fz twice"),
        ("name,x,y\nFz,0,1\n", "Positions need x, y and z"),
        ("name,azimuth,elevation\nFz,0,45\nPz,180,45\n", "several conventions"),
    ],
)
def test_a_montage_that_cannot_be_placed_is_refused(text, cause, tmp_path):
    (path := tmp_path / "cap.csv").write_text(text)
    with pytest.raises(InputError, match=cause):
        positions(path)


def test_the_sheets_of_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the session"])
    signals, events = book.create_sheet("EEG"), book.create_sheet("Events")
    for row in [NAMES, *microvolts(4, 300).T.tolist()]:
        signals.append(row)
    for row in [("onset", "code"), (0.4, "go")]:
        events.append(row)
    book.save(path := tmp_path / "a.XLSX")
    recording = read(path, sfreq=250, events=str(path))
    assert (recording.channels, listing(recording)) == (NAMES, [(100, "go")])
    with pytest.raises(InputError, match="no sheet 'MEG'"):
        read(path, variable="MEG")


def test_a_guess_at_a_session_tables_encoding_is_noted():
    content = f"subject,session,{','.join(SCORES)}\nИван,1.0,1,2,3,4".encode("cp1251")
    assert "Windows-1252" in read_session_table(content).attrs["notes"][0]
    table = read_session_table(content, ReadSettings(encoding="cp1251"))
    assert (table["subject"][0], table["session"][0], table.attrs["notes"]) == ("Иван", "1", [])
