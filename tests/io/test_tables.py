import re

import mne
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from tests.io.samples import listing, make_raw, microvolts, noted, pulses, read
from vepcore.errors import InputError
from vepcore.io import preview_file
from vepcore.io.tabular.text import stated_rate
from vepcore.io.timestamps import read_clock

N = 1024
DATA = microvolts(3, N)
MARKS = pulses([0, 300, 700], [1, 2, 1], N)


def table(times=None, header="time,Oz,O1,Pz,marker"):
    times = [f"{i / 256:.6f}" for i in range(N)] if times is None else times
    rows = (f"{t},{a},{b},{c},{m:g}" for t, a, b, c, m in zip(times, *DATA, MARKS, strict=True))
    return "\n".join([header, *rows]) + "\n"


def lines(change):
    return lambda text: "\n".join(change(text.splitlines())) + "\n"


def european(text):
    return text.replace(",", ";").replace(".", ",")


FORMS = {
    "clean": lambda text: text,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-le"),
    "Windows line ends": lambda text: text.replace("\n", "\r\n"),
    "old Mac line ends": lambda text: text.replace("\n", "\r"),
    "semicolons": lambda text: text.replace(",", ";"),
    "decimal commas": european,
    "tabs and decimal commas": lambda text: european(text).replace(";", "\t"),
    "quoted decimal commas": lambda t: re.sub(r"[^;\n]+", r'"\g<0>"', european(t)).replace(
        ";", ","
    ),
    "spaces": lambda text: text.replace(",", "   "),
    "padded": lambda text: text.replace(",", " , "),
    "comments": lambda text: f"# by a, b, c, d, e\n% x\n{text}# end\n",
    "commented header": lambda text: "# " + text,
    "title": lambda text: f"Session 3, left eye\n\nSubject,7,,,\n{text}",
    "empty rows": lines(lambda rows: [*rows[:3], "", ",,,,", *rows[3:], ",,,"]),
    "header again": lines(lambda rows: [*rows[:3], rows[0], *rows[3:]]),
    "trailing commas": lines(lambda rows: [row + "," for row in rows]),
    "rule": lines(lambda rows: [rows[0], "-,-,-,-,-", *rows[1:]]),
    "typographic minus": lambda text: text.replace("-", "−"),
}


def write(folder, content, name="signal.csv"):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / name


def assert_clean(recording, channels=("Oz", "O1", "Pz")):
    assert (recording.sfreq, recording.channels, recording.unit) == (256, channels, "V")
    assert_allclose(recording.data, DATA * 1e-6)
    assert listing(recording) == [(0, "1"), (300, "2"), (700, "1")]
    assert recording.spans.tolist() == [[0, N]]


@pytest.mark.parametrize("form", FORMS)
def test_signal_tables_in_every_form_agree(form, tmp_path):
    assert_clean(read(write(tmp_path, FORMS[form](table()))))


@pytest.mark.parametrize("form", FORMS)
def test_event_tables_in_every_form_agree(form, tmp_path):
    text = "onset,duration,trial_type\n0.5,0.25,go\n1.25,0.5,stop\n2.5,0.25,go\n3.0,0.0,go\n"
    events = write(tmp_path, FORMS[form](text), "list.csv")
    recording = read(write(tmp_path, table()), events=str(events))
    assert listing(recording) == [(128, "go"), (320, "stop"), (640, "go"), (768, "go")]
    assert recording.events.durations.tolist() == [64, 128, 64, 0]


@pytest.mark.parametrize(
    "stamp",
    [
        lambda t: f"{t:.3f}",
        lambda t: f"{t:.2f}",
        lambda t: f"{1.7e9 + t:.3f}",
        lambda t: f"{1.7e12 + 1000 * t:.0f}",
        lambda t: f"{t * 256 // 12 * 12 / 256:.4f}",
        lambda t: f"2024-05-01 10:00:{t:06.3f}",
        lambda t: f"10:00:{t:06.3f}",
    ],
    ids=["ms", "10 ms", "POSIX", "POSIX ms", "packets", "dates", "time of day"],
)
def test_rounded_timestamps_give_the_rate(stamp, tmp_path):
    assert_clean(read(write(tmp_path, table([stamp(i / 256) for i in range(N)]))))


def test_a_gap_in_the_timestamps_is_a_break_and_jitter_is_not():
    times = np.arange(5000) / 256
    jitter = np.random.default_rng(0).uniform(0, 0.03, 500).repeat(10)
    assert not len(read_clock(times + jitter, None).gaps)
    for lost in (1, 12, 5000):
        clock = read_clock((times + (np.arange(5000) >= 2000) * lost / 256).round(3), None)
        assert (clock.rate, clock.gaps.tolist()) == (256, [2000])


def test_a_rate_that_is_no_whole_number_is_kept():
    assert read_clock(np.arange(5000) / 300.3075, None).rate == pytest.approx(300.3075)


@pytest.mark.parametrize(
    ("text", "rate"),
    [
        ("%Sample Rate = 250 Hz", 250),
        ("Sampling frequency (Hz);512,5", 512.5),
        ("# fs=1 kHz", 1000),
        ("Sampling rate: 1,000 Hz", 1000),
        ("title:x, sampling:128, subject:y", 128),
        ("Heart rate: 70, flicker rate: 15 Hz", None),
    ],
)
def test_a_title_may_state_the_rate(text, rate):
    assert stated_rate(text) == rate


def test_without_times_the_rate_is_stated_or_asked_for(tmp_path):
    text = table(range(N), "sample,Oz,O1,Pz,marker")
    assert_clean(read(write(tmp_path, "# Sampling rate: 256 Hz\n" + text)))
    with pytest.raises(InputError, match=r"no sampling rate.*`read.sfreq`"):
        read(path := write(tmp_path, text))
    assert preview_file(path).rows["Oz"] == DATA[0, :8].tolist()


@pytest.mark.parametrize(
    ("header", "channels"),
    [
        ("time,Oz,Oz,Pz,marker", ("Oz", "Oz (2)", "Pz")),
        ("t (s),Oz (µV),O1 [uV],Pz_uV,marker", ("Oz", "O1", "Pz")),
        ("time,Oz,O1,Pz,marker\ns,µV,µV,µV,", ("Oz", "O1", "Pz")),
        ("0,1,2,3,4", ("1", "2", "3")),
        ("", ("2", "3", "4")),
    ],
)
def test_headers(header, channels, tmp_path):
    assert_clean(read(write(tmp_path, table(header=header))), channels)


def test_a_stated_unit_is_used(tmp_path):
    text = "Oz (mV),O1 (mV)\n" + "".join(f"{a / 1000},{b / 1000}\n" for a, b in DATA[:2].T)
    assert_allclose(read(write(tmp_path, text), sfreq=256).data, DATA[:2] * 1e-6)


def test_one_channel_per_line(tmp_path):
    turned = zip(*(row.split(",") for row in table().splitlines()), strict=True)
    assert_clean(read(write(tmp_path, "\n".join(map(",".join, turned)))))


@pytest.mark.parametrize("mark", ["", "NaN"])
def test_markers_may_be_words_in_otherwise_empty_cells(mark, tmp_path):
    text = table().replace(",0\n", f",{mark}\n").replace(",1\n", ",go\n").replace(",2\n", ",ruhé\n")
    recording = read(write(tmp_path, text.encode("cp1252")))
    assert listing(recording) == [(0, "go"), (300, "ruhé"), (700, "go")]
    assert noted(recording, "Windows-1252")


def test_a_last_line_that_is_cut_off_is_left_out(tmp_path):
    recording = read(write(tmp_path, table()[:-12]))
    assert recording.n_samples == N - 1
    assert noted(recording, f"Line {N + 1}")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (
            table().replace(f",{DATA[1, 9]},", ",oops,", 1),
            "O1 should hold numbers.*line 11 has 'oops'",
        ),
        (table().replace("\n0.003906", "\n#DIV/0!"), "time should hold times.*line 3"),
        (table().replace("\n0.003906", "\n1,2\n0.003906"), "Line 3 has 2 cells"),
        (table().replace(".", ","), "both decimal sign and separator"),
        ("a\tb\n" + "1,234\t2,345\n" * 9, "1,234 may have a decimal sign or a thousands"),
        ("a;b\n" + "850;1.150\n" * 9, "1.150 may have a decimal sign or a thousands"),
        ("time,Oz\n", "no rows"),
        (bytes(range(256)) * 4, "binary data"),
    ],
    ids=range(8),
)
def test_faults_are_named(content, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        read(write(tmp_path, content), sfreq=256)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("sample,code\n256,1\n768,2\n", {}),
        ("type,latency\n1,257\n2,769\n", {}),
        ("Time (ms),Marker\n1000,1\n3000,2\n", {}),
        ("time,marker\n1000,1\n3000,2\n", {}),
        ("1.0 1\n3.0 2\n", {}),
        ("256 0 1\n768 0 2\n", {}),
        ("onset\tduration\ttrial_type\tvalue\n1\tn/a\tn/a\t1\n3\tn/a\tn/a\t2\n", {}),
        (
            "a,b,c\n1,256,9\n2,768,9\n",
            {"event_onset": "b", "event_code": "1", "event_time": "samples"},
        ),
    ],
)
def test_layouts_of_event_tables(text, options, tmp_path):
    events = str(write(tmp_path, text, "list.txt"))
    recording = read(write(tmp_path, table()), events=events, **options)
    assert listing(recording) == [(256, "1"), (768, "2")]


def test_event_times_follow_the_recordings_own_clock_across_a_gap(tmp_path):
    times = [f"{5000 + i / 256 + 10 * (i >= 512):.4f}" for i in range(N)]
    write(tmp_path, "timestamp,label\n5001,a\n5005,lost\n5013,b\n", "signal_events.csv")
    recording = read(write(tmp_path, table(times)))
    assert listing(recording) == [(256, "a"), (768, "b")]
    assert recording.spans.tolist() == [[0, 512], [512, N]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("time,code\n300,1\n900,2\n", "milliseconds or samples"),
        ("onset (s),code\n300,1\n900,2\n", "no event of list.csv lies in the recording"),
        ("what,which\n3,1\n9,2\n", "No column of list.csv is named onset"),
    ],
)
def test_ambiguous_event_tables_are_refused(text, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        read(write(tmp_path, table()), events=str(write(tmp_path, text, "list.csv")))


PIECES = st.sampled_from(
    [*',;\t "#.-e\n', "\n", "1", "20", "3.5", "nan", "time", "onset", "é", "\0"]
)


@settings(max_examples=80)
@given(edits=st.lists(st.tuples(st.integers(0, 300), st.integers(0, 40), PIECES), max_size=8))
def test_a_mangled_table_is_read_or_refused_for_a_reason(edits, tmp_path_factory):
    folder = tmp_path_factory.getbasetemp()
    text = table()[:300]
    for at, length, piece in edits:
        text = text[:at] + piece + text[at + length :]
    mangled, clean = write(folder, text, "mangled.csv"), write(folder, table())
    for path, events in ((mangled, None), (clean, str(mangled))):
        try:
            recording = read(path, sfreq=256, events=events)
        except InputError as error:
            # The catch-all for a reader's own crash must not be what caught it.
            assert "cannot be read as" not in str(error), repr(text)  # noqa: PT017
        else:
            assert np.isfinite(recording.data).all()


def test_samples_stamped_a_buffer_at_a_time_keep_their_rate():
    index = np.arange(15000)
    clock = read_clock(index // 120 * 0.48 + index % 120 * 5e-5, None)
    assert (clock.rate, len(clock.gaps)) == (250, 0)


def test_openbci_columns(tmp_path):
    head = "%OpenBCI Raw EXG Data\n%Sample Rate = 256 Hz\nSample Index, EXG Channel 0, "
    head += "EXG Channel 1, EXG Channel 2, Accel Channel 0, Not Used, Marker Channel\n"
    rows = (
        f"{i % 256}, {a}, {b}, {c}, {a * b}, 192, {m}\n"
        for i, (a, b, c, m) in enumerate(zip(*DATA, MARKS, strict=True))
    )
    recording = read(write(tmp_path, head + "".join(rows), "a.txt"))
    assert_clean(recording, tuple(f"EXG Channel {n}" for n in range(3)))


def test_epochs_as_mne_writes_them_to_a_table(tmp_path):
    events = np.array([[300, 0, 1], [600, 0, 1], [900, 0, 2]])
    epochs = mne.Epochs(make_raw(), events, {"often": 1, "rare": 2}, -0.2, 0.796, verbose="error")
    epochs.to_data_frame(verbose="error").to_csv(tmp_path / "a.csv")
    recording = read(tmp_path / "a.csv")
    assert (recording.sfreq, recording.epoch_tmin) == (250, -0.2)
    assert listing(recording) == [(50, "often"), (300, "often"), (550, "rare")]
    assert_allclose(recording.data, np.hstack(epochs.get_data(verbose="error")))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("onset\tduration\tsample\tvalue\n2\t3\t500\t7", {"event_onset": "sample"}),
        ("onset\tduration_samples\tvalue\n2\t750\t7", {}),
    ],
)
def test_durations_may_be_in_another_unit_than_onsets(text, options, tmp_path):
    make_raw().save(tmp_path / "a_raw.fif", verbose="error")
    (tmp_path / "a_events.tsv").write_text(text, encoding="utf-8")
    events = read(tmp_path / "a_raw.fif", **options).events
    assert (events.onsets.tolist(), events.durations.tolist()) == ([500], [750])
