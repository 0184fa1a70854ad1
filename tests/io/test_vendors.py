"""Amplifiers' own formats, none of which may be called damaged when it is sound."""

import shutil
import struct
from dataclasses import replace
from importlib.util import find_spec

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.io.samples import NAMES, listing, microvolts, noted, pulses, read
from vepcore.errors import InputError
from vepcore.io import align, list_members

COUNTS = (microvolts() * 10).round()
CTF = "formats/testdata_ctf_short_discontinuous.ds"


def test_bci2000_with_its_names_gains_and_states(tmp_path):
    lines = [
        "BCI2000V= 1.1 HeaderLen= 0600 SourceCh= 4 StatevectorLen= 2 DataFormat= int16",
        "[ State Vector Definition ]",
        "Running 1 0 0 0",
        "StimulusCode 8 0 0 1",
        "StimulusType 1 0 1 1",
        "[ Parameter Definition ]",
        "Source int SamplingRate= 250Hz 256Hz 1 % // sample rate",
        "Source list ChannelNames= 4 Oz O1 O2 Pz // names",
        "Source floatlist SourceChGain= 4 0.1 0.1muV 0.0001mV 0.1 0.003 % % // gains",
        "Source floatlist SourceChOffset= 4 0 0 0 7 0 % % // offsets",
    ]
    states = 1 + 2 * pulses([100, 200], [200, 3], width=9) + 512 * pulses([200], 1, width=9)
    frames = np.vstack([COUNTS + np.c_[[0, 0, 0, 7]], states]).T.astype("<i2")
    (path := tmp_path / "a.dat").write_bytes(
        "\r\n".join([*lines, ""]).encode().ljust(600) + frames.tobytes()
    )
    recording = read(path)
    assert (recording.channels, recording.sfreq) == (NAMES, 250)
    assert_allclose(recording.data, COUNTS * 1e-7)
    assert listing(recording) == [(100, "0"), (200, "1")]


@pytest.mark.parametrize("bits", [16, 32])
def test_neuroscan_whose_header_does_not_give_the_sample_width(bits, tmp_path):
    samples = COUNTS.T.astype(f"<i{bits // 8}").tobytes()
    header = bytearray(b"Version 3.0".ljust(900 + 75 * 4, b"\0"))
    struct.pack_into("<H4xH", header, 370, 4, 250)
    struct.pack_into("<i", header, 886, len(header) + len(samples))
    for number, name in enumerate(NAMES):
        at = 900 + 75 * number
        struct.pack_into("<10s9xff", header, at, name.encode(), number % 2 * 9 + 1, number**2 + 1)
        struct.pack_into("<f8xf", header, at + 59, 20.48, 1)
    (path := tmp_path / "a.cnt").write_bytes(header + samples + struct.pack("<Bii", 2, 0, 0))
    assert_allclose(read(path).data, COUNTS * 1e-7, rtol=1e-6)


def test_the_two_kinds_of_cnt_are_told_apart(recordings, monkeypatch):
    ant = recordings / "formats/ant.cnt"
    if find_spec("antio"):
        assert len(read(ant).channels) == 63
    else:
        with pytest.raises(InputError, match=r"ANT Neuro recording.*pip install antio"):
            read(ant)
    monkeypatch.setattr(mne.io, "read_raw_ant", lambda *_, **__: pytest.fail("antio would crash"))
    recording = read(recordings / "formats/neuroscan_clipped.cnt")
    assert (recording.n_samples, recording.events.counts()["5"]) == (90_000, 8)


def test_kit_epochs(tmp_path):
    content = bytearray(8000)
    places = {0: 0, 1: 600, 4: 2000, 5: 4000, 7: 5000, 8: 5100, 9: 8000}
    for entry, place in places.items():
        struct.pack_into("<4i", content, 16 * entry, place, 128, 30, 30 * (entry == 0))
    struct.pack_into("<3i256xi", content, 600, 2, 4, 34, 4)
    struct.pack_into("<d3i", content, 1316, 10.0, 0, 16, 16)
    for number in range(4):
        struct.pack_into("<i5d", content, 2000 + 128 * number, 2, 0.02 * number, 0, 0.1, 0, 0)
        struct.pack_into("<2d", content, 4000 + 16 * number, 0, 1e-11)
    struct.pack_into("<id4i", content, 5100, 3, 250, 250, 50, 1, 10)
    (path := tmp_path / "a.sqd").write_bytes(content + COUNTS.T.astype("<i2").tobytes())
    recording = read(path)
    assert (recording.kind, recording.epoch_tmin, len(recording.spans)) == ("mag", -0.2, 10)
    assert_allclose(recording.data / recording.data[0, 0] * COUNTS[0, 0], COUNTS, atol=1e-6)


def test_4d_as_a_folder_or_its_data_file(recordings, tmp_path):
    folder = recordings / "formats/bti"
    assert list_members(folder) == ["c,rfDC"]
    assert read(folder).data.shape == read(folder / "c,rfDC").data.shape == (248, 458)
    with pytest.raises(InputError, match="config is missing"):
        read(shutil.copy(folder / "c,rfDC", tmp_path))


def test_ctf_trials_that_lie_apart_and_compensation_grades(recordings):
    recording = read(recordings / CTF)
    assert recording.spans.tolist() == [[0, 1201], [1201, 2402]]
    assert noted(recording, "compensation is of grade 0")
    info = recording.info.copy()
    for channel in info["chs"]:
        channel["coil_type"] = int(channel["coil_type"]) + (3 << 16)
    with pytest.raises(InputError, match=r"grade 0 and .* grade 3"):
        align(recording, replace(recording, info=info))
