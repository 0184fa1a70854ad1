import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from tests.io.samples import NAMES, from_columns, make_raw, microvolts, noted, pulses, with_columns
from vepcore.errors import InputError
from vepcore.io import as_recording, standard_name
from vepcore.prepare import filter_recording
from vepcore.settings import FilterSettings, ReadSettings

NOISE = microvolts(1, seed=9)[0]
COUNT = np.arange(2500.0)


def named(names, **settings):
    return from_columns(dict(zip(names, microvolts(len(names)), strict=True)), **settings)


def test_decorated_and_old_names_find_their_positions():
    odd = named(["EEG O1-Pz", "Fc5.", "Afz", "T3", "EEG.P7", "Mystery"])
    plain = named(["O1", "FC5", "AFz", "T7", "P7"])
    assert_allclose(odd.positions[:5], plain.positions)
    assert odd.placed.tolist() == [True] * 5 + [False]
    assert noted(odd, "scalp maps: Mystery")
    assert [standard_name(name) for name in odd.channels[3:]] == ["T7", "P7", None]


def test_positions_are_in_head_coordinates():
    left, front, back = named(["T7", "Fpz", "Oz"]).positions
    assert left[0] < -0.06
    assert front[1] > 0.08
    assert back[1] < -0.06


def test_derivations_that_share_an_electrode_lie_apart():
    positions = named(["Fp1-F7", "Fp1-F3", "Cz-Pz"]).positions
    assert np.linalg.norm(positions[0] - positions[1]) > 0.02


def test_c3_on_a_numbered_biosemi_cap_is_not_the_10_20_c3():
    names = [f"{bank}{n}" for bank in "ABCD" for n in range(1, 33)]
    assert named(names).positions[names.index("C3"), 0] > 0
    assert not named(names[:64]).placed.any()
    assert named(names[:64], montage="biosemi64").placed.all()


@pytest.mark.parametrize(("factor", "unit"), [(1000, "millimetres"), (100, "centimetres")])
def test_positions_in_other_units_are_noticed(factor, unit):
    raw = make_raw().set_montage("colin27_1020")
    truth = as_recording(raw).positions
    for channel in raw.info["chs"]:
        channel["loc"][:3] *= factor
    recording = as_recording(raw)
    assert_allclose(recording.positions, truth)
    assert_allclose(recording.info["chs"][0]["loc"][:3], truth[0], atol=1e-6)
    assert noted(recording, unit)


def test_a_file_of_positions(tmp_path):
    (path := tmp_path / "cap.sfp").write_text("a -8 0 3\nb 8 0 3\nc 0 -9 2\n")
    positions = named(["c", "a", "b"], montage=str(path)).positions
    # MNE scales such a file to a head of its usual size.
    assert_allclose(positions / positions[2, 0] * 8, [[0, -9, 2], [-8, 0, 3], [8, 0, 3]], atol=1e-9)
    assert 0.07 < positions[2, 0] < 0.1


@pytest.mark.parametrize(
    "name",
    ["Time", "Sample Index", "Trigger", "STATUS", "HEOG", "EOG left", "ECG", "Accel X", "EXG1"],
)
def test_a_name_shows_that_a_column_is_no_brain_channel(name):
    recording = with_columns({name: NOISE})
    assert recording.channels == NAMES
    assert noted(recording, name)


@pytest.mark.parametrize(
    "values",
    [COUNT / 250, COUNT % 256, COUNT // 100, pulses([100, 900], 3), COUNT * 0 + 7, COUNT * np.nan],
    ids=["time", "counter", "stairs", "trigger", "flat", "empty"],
)
def test_values_show_that_a_column_is_no_brain_channel(values):
    assert with_columns({"x": values}).channels == NAMES


def test_coarse_drifting_noisy_and_clipped_channels_stay():
    clipped = NOISE.copy()
    clipped[:1700] = 1000
    odd = {"a": (NOISE / 4).round(), "b": NOISE + 5 * COUNT, "c": 30 * NOISE, "d": clipped}
    recording = with_columns(odd)
    assert recording.channels == (*NAMES, *odd)
    assert noted(recording, "c is 30 times") or noted(recording, "c is 29 times")


def test_a_channel_a_thousand_times_too_large_is_named_and_can_be_picked_anyway():
    recording = with_columns({"Cz": 1000 * NOISE})
    assert recording.channels == NAMES
    assert noted(recording, "Cz (far too large)")
    assert with_columns({"Cz": 1000 * NOISE}, picks="cz,Oz,O1").channels == ("Cz", "Oz", "O1")


def test_inputs_that_are_all_called_exg_are_the_signals():
    assert len(named([f"EXG Channel {n}" for n in range(4)]).channels) == 4


def test_an_auxiliary_input_is_kept_if_it_varies_with_the_electrodes():
    assert "AUX" not in with_columns({"AUX": NOISE}).channels
    assert "AUX" in with_columns({"AUX": NOISE + microvolts()[0]}).channels


def test_bad_channels_come_from_the_file_and_the_settings():
    raw = make_raw()
    raw.info["bads"] = ["O1"]
    recording = as_recording(raw, ReadSettings(bads=("pz",)))
    assert recording.channels == ("Oz", "O2")
    assert_array_equal(recording.data, raw.get_data(["Oz", "O2"]))
    with pytest.raises(InputError, match=r"no channel 'Cz'. Choose from Oz, O1"):
        as_recording(raw, ReadSettings(bads=("Cz",)))


def test_kinds_are_never_mixed():
    types = ["eeg", "grad", "grad", "mag", "mag"]
    data = microvolts(5) * np.array([[1e-6], [1e-12], [1e-12], [1e-14], [1e-14]])
    raw = mne.io.RawArray(data, mne.create_info(list("vwxyz"), 250, types), verbose="error")
    found = [as_recording(raw, ReadSettings(picks=picks)) for picks in (None, "grad", "eeg")]
    assert [(r.channels, r.unit) for r in found] == [
        (("y", "z"), "T"),
        (("w", "x"), "T/m"),
        (("v",), "V"),
    ]
    with pytest.raises(InputError, match="mix mag and grad"):
        as_recording(raw, ReadSettings(picks="x,y"))


def test_only_applied_projectors_bound_the_rank():
    raw = make_raw().set_eeg_reference(projection=True, verbose="error")
    assert as_recording(raw).header_rank is None
    assert as_recording(raw.apply_proj(verbose="error")).header_rank == 3


def test_names_serve_for_the_signals_alone_and_a_wrong_number_is_refused():
    data = np.vstack([COUNT / 250, microvolts()])
    assert as_recording(data, ReadSettings(ch_names=NAMES)).channels == NAMES
    with pytest.raises(InputError, match="2 names for 4 signal channels"):
        as_recording(data, ReadSettings(ch_names=("a", "b")))


def test_microvolts_without_a_unit_are_noted_and_scaled():
    for recording in (with_columns({}), as_recording(make_raw(data=microvolts() * 1e6))):
        assert_allclose(recording.data, microvolts() * 1e-6)
        assert noted(recording, "taken as microvolts")


@pytest.mark.parametrize("factor", [1e-3, 100, 1e-12])
def test_unknown_units_are_arbitrary(factor):
    recording = as_recording(microvolts() * factor, ReadSettings(sfreq=250))
    assert recording.display_unit == (1.0, "a.u.")
    assert_array_equal(recording.data, microvolts() * factor)


@given(
    order=st.permutations(range(4)),
    unit=st.sampled_from([("uV", 1.0), ("mV", 1e-3), ("V", 1e-6), (None, 1.0), (None, 1e-6)]),
    sign=st.sampled_from([1, -1]),
)
def test_unit_order_and_sign_change_nothing_else(order, unit, sign):
    columns = {NAMES[i]: sign * unit[1] * microvolts()[i] for i in order}
    recording = from_columns(columns | {"x": pulses([10, 500], 2)}, unit=unit[0])
    back = np.argsort(order)
    assert_allclose(sign * recording.data[back], microvolts() * 1e-6)
    assert_allclose(recording.positions[back], with_columns({}).positions)
    assert recording.events.onsets.tolist() == [10, 500]


def test_a_low_rate_moves_the_band_and_notch_under_nyquist():
    filtered = filter_recording(with_columns({}, sfreq=64), FilterSettings())
    assert noted(filtered, "The band ends at 28.8 Hz")
    assert noted(filtered, "notch is left out")
