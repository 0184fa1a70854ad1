"""Real files against their published descriptions, by plain methods that use nothing else here."""

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import periodogram

from tests.io.samples import noted, read
from vepcore.errors import InputError
from vepcore.io import read_file

EXOSKELETON = "ssvep/exoskeleton/subject03/record-[2012.07.11-15.33.08]"


def snr(recording, code, window, frequency, rows=slice(None)):
    start, stop = (round(t * recording.sfreq) for t in window)
    onsets = recording.events.onsets if code is None else recording.events.select(code).onsets
    trials = [recording.data[rows, at + start : at + stop] for at in onsets]
    frequencies, power = periodogram(
        [t for t in trials if t.shape[1] == stop - start], recording.sfreq, "hann"
    )
    power, away = power.mean(axis=(0, 1)), np.abs(frequencies - frequency)
    return power[away.argmin()] / power[(away > 0.5) & (away <= 1.5)].mean()


def peak(recording, row, target, other, sign=1, limit=np.inf):
    """Size in µV and latency in ms of target minus non-target, 1–20 Hz."""
    rate = recording.sfreq
    data = (
        mne.filter.filter_data(recording.data, rate, 1, 20, method="iir", verbose="error")
        * recording.display_unit[0]
    )
    lags = np.arange(round(-0.2 * rate), round(0.8 * rate))

    def average(code):
        onsets = recording.events.select(code).onsets
        epochs = data[:, onsets[(onsets > rate / 5) & (onsets < data.shape[1] - rate), None] + lags]
        epochs = epochs - epochs[..., lags < 0].mean(axis=2, keepdims=True)
        return epochs[row][..., np.ptp(epochs, axis=2).max(axis=0) < limit, :].mean(axis=-2)

    wave = np.atleast_2d(average(target) - average(other) if other else average(target)).mean(
        axis=0
    )
    at = np.argmax(np.where((lags > 0.25 * rate) & (lags < 0.6 * rate), sign * wave, -np.inf))
    return wave[at], 1000 * lags[at] / rate


def test_exoskeleton_flicker(recordings):
    recording = read(recordings / "ssvep/exoskeleton/subject12")
    assert (recording.unit, recording.events.counts()) == ("a.u.", dict.fromkeys("1234", 8))
    for code, frequency, listed in (("2", 13, 21.5), ("4", 17, 19.8), ("3", 21, 6.8)):
        assert snr(recording, code, (1, 5), frequency, [0, 1, 2]) == pytest.approx(listed, rel=0.05)
        assert snr(recording, "1", (1, 5), frequency) < 1.5


def test_the_exoskeleton_gdf_locked_to_the_trial_is_its_fif(recordings):
    fif = read(recordings / f"{EXOSKELETON}_raw.fif")
    gdf = read(recordings / f"{EXOSKELETON}.gdf", lock_to="32779")
    assert_allclose(gdf.data, fif.data, atol=1e-7)
    for label, code in (("33024", "1"), ("33025", "2"), ("33026", "3"), ("33027", "4")):
        assert_allclose(gdf.events.select(label).onsets, fif.events.select(code).onsets, atol=1)
        assert_allclose(gdf.events.select(code).onsets, fif.events.select(code).onsets, atol=1)


def test_ssvepy_epochs(recordings):
    recording = read(recordings / "ssvep/ssvepy_64ch/example-epo.fif")
    assert (recording.data.shape, len(recording.spans)) == ((64, 16 * 4096), 16)
    assert noted(recording, "millimetres")
    occipital = [recording.channels.index(name) for name in ("O1", "Oz", "O2", "PO3", "POz", "PO4")]
    assert snr(recording, None, (0, 16), 6, occipital) == pytest.approx(10.1, rel=0.3)


def test_gtec_led(recordings):
    path = recordings / "ssvep/gtec_led/subject_1_fvep_led_training_2.EDF"
    recording = read(path, cycle_labels=("15", "12", "10", "9"))
    assert recording.channels == tuple("23456789")
    assert recording.spans[0, 0] / 256 == pytest.approx(3.4, abs=0.3)
    assert recording.events.counts() == {"0": 21, "9": 5, "10": 5, "12": 5, "15": 5}
    assert_allclose(recording.events.select("15").durations / 256, 7.35, atol=0.01)
    for frequency in (15, 12, 10, 9):
        assert snr(recording, str(frequency), (0, 7), 2 * frequency) > 3


def test_muse_flicker_keeps_its_extra_electrode_and_its_jittery_clock_is_whole(recordings):
    recording = read(recordings / "ssvep/muse")
    assert (recording.sfreq, recording.channels[4], len(recording.spans)) == (256, "Right AUX", 1)
    assert snr(recording, "1", (0, 3), 30, [4]) == pytest.approx(10.8, rel=0.3)
    assert snr(recording, "2", (0, 3), 20, [4]) == pytest.approx(21.8, rel=0.3)


@pytest.mark.parametrize(
    ("file", "settings", "where", "size", "latency"),
    [
        ("p300/gtec_speller/S2.mat", {}, (4, "1", "-1"), 5.4, 464),
        ("p300/gtec_speller/S4.mat", {}, (4, "1", "-1"), 6.8, 484),
        ("p300/openvibe", {"lock_to": "32779"}, (3, "33285", "33286"), 7.2, 371),
        ("p300/openvibe", {}, (3, "33285", "33286"), None, 434),
        ("p300/wadsworth/AAS010R02.mat", {"sfreq": 240}, (50, "1", "0"), None, 346),
        ("p300/muse/subject1/session1", {"member": "all"}, ([0, 3], "2", "1", -1, 100), -4.1, 326),
        ("p300/muse/subject1/session2", {"member": "all"}, ([0, 3], "2", "1", -1, 100), -3.3, 326),
        ("p300/muse/subject1/session3", {"member": "all"}, ([0, 3], "2", "1", -1, 100), -2.8, 326),
        ("formats/eeglab_data.set", {}, (19, "square", None), 19, 430),
    ],
)
def test_p300_peaks(recordings, file, settings, where, size, latency):
    found_size, found_latency = peak(read(recordings / file, **settings), *where)
    assert found_latency == pytest.approx(latency, abs=6)
    assert size is None or found_size == pytest.approx(size, abs=0.3)


def test_bi2012(recordings):
    recording = read(recordings / "p300/bi2012")
    assert (recording.sfreq, recording.events.counts()) == (128, {"1": 640, "2": 128})
    assert recording.spans[0, 0] / 128 == pytest.approx(4.4, abs=0.3)
    assert noted(recording, "16 names are given for 17 channels")


@pytest.mark.parametrize(
    ("file", "shape", "rank", "events"),
    [
        ("meg/sample_audvis_trunc_raw_sss.fif", (102, 301), 69, 0),
        ("meg/test_move_anon_erm_raw.fif", (102, 1201), None, 0),
        ("meg/test_move_anon_erm_regIn_raw_sss.fif", (102, 1201), 72, 0),
        ("formats/test_raw_hdf5.set", (256, 256), None, 5),
        ("formats/epoched_v73.mat", (101, 18), None, 3),
        ("formats/test_NO.vhdr", (63, 2238), None, 0),
        ("formats/test_bdf_stim_channel.bdf", (3, 5000), None, 9),
        ("formats/chtypes_edf.edf", (27, 1000), None, 8),
    ],
)
def test_formats(recordings, file, shape, rank, events):
    recording = read(recordings / file)
    assert (recording.data.shape, recording.header_rank, len(recording.events)) == (
        shape,
        rank,
        events,
    )
    assert recording.unit != "a.u."


def test_meg_positions_are_in_head_coordinates(recordings):
    recording = read(recordings / "meg/sample_audvis_trunc_raw_sss.fif")
    device = np.append(recording.info["chs"][0]["loc"][:3], 1)
    assert_allclose(recording.positions[0], (recording.info["dev_head_t"]["trans"] @ device)[:3])


def test_eeglab_epochs_and_their_ica(recordings):
    path = recordings / "formats/eeglab_data_epochs_ica.set"
    reading = read_file(path)
    assert (reading.recording.events.counts(), reading.recording.epoch_tmin) == ({"square": 80}, -1)
    assert reading.left_out == {"EOG1": "EOG", "EOG2": "EOG"}
    theirs = mne.preprocessing.read_ica_eeglab(path, verbose="error").get_components()
    assert (
        np.abs(np.corrcoef(theirs.T, reading.stored_ica.patterns.T)[:32, 32:]).max(axis=1).min()
        > 0.999
    )


def test_non_latin_annotations(recordings):
    assert "仰卧" in read(recordings / "formats/test_utf8_annotations.edf").events.counts()


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        ("formats/SC4001EC-Hypnogram.edf", "annotations but no signals"),
        ("p300/bciaut/SBJ02/S01/SBJ02-S01-picard.set", r"picard.fdt is missing"),
        ("p300/bciaut/SBJ02/S01", "but not its signals"),
        ("p300/wadsworth/AAS010R02.mat", "no sampling rate"),
        (f"{EXOSKELETON}-eve.fif", "events but no signals"),
    ],
)
def test_messages(recordings, file, cause):
    with pytest.raises(InputError, match=cause):
        read(recordings / file)
