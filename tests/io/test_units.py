import edfio
import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.io.samples import NAMES, make_raw, microvolts, read
from vepcore.io import as_recording
from vepcore.settings import ReadSettings

SCALES = {
    (1.0, "V"): ["V", "volts"],
    (1e-3, "V"): ["mV", "MV", "milliVolt"],
    (1e-6, "V"): ["uV", "µV", "μV", "UV", "uVolt", "micro volts", "Mikrovolt", "ÂµV", "10^-6 V"],
    (1e-9, "V"): ["nV", "nanovolts"],
    (1.0, "T"): ["T", "tesla"],
    (1e-12, "T"): ["pT"],
    (1e-15, "T"): ["fT", "femtotesla"],
    (1.0, "T/m"): ["T/m"],
    (100.0, "T/m"): ["T/cm"],
    (1e-13, "T/m"): ["fT/cm", "fT / cm"],
    (1e-12, "T/m"): ["fT/mm", "pT/m"],
    (1.0, "a.u."): ["a.u.", "counts"],
}
VOLTS = [("nV", 1e-9), ("uV", 1e-6), ("UV", 1e-6), ("uvolt", 1e-6), ("mV", 1e-3), ("mv", 1e-3)]


@pytest.mark.parametrize(
    ("spelling", "factor", "si"), [(s, *unit) for unit, spelled in SCALES.items() for s in spelled]
)
def test_the_scale_of_every_unit(spelling, factor, si):
    recording = as_recording(microvolts(), ReadSettings(sfreq=250, unit=spelling))
    assert recording.unit == si
    assert_allclose(recording.data, microvolts() * factor)


@pytest.mark.parametrize("unit", ["µV", "fT", "fT/cm"])
def test_values_are_shown_in_the_unit_they_were_given_in(unit):
    recording = as_recording(microvolts(), ReadSettings(sfreq=250, unit=unit))
    factor, shown = recording.display_unit
    assert shown == unit
    assert_allclose(recording.data * factor, microvolts())


def test_each_channel_of_an_edf_has_its_own_unit(tmp_path):
    volts = microvolts(len(VOLTS)) * 1e-6
    signals = [
        edfio.EdfSignal(row / factor, 250, label=f"E{i}", physical_dimension=unit)
        for i, (row, (unit, factor)) in enumerate(zip(volts, VOLTS, strict=True))
    ]
    signals.append(edfio.EdfSignal(microvolts()[0], 250, label="Fz", physical_dimension="lux"))
    edfio.Edf(signals).write(tmp_path / "a.edf")
    assert_allclose(read(tmp_path / "a.edf").data, volts, atol=1e-8)


@pytest.mark.parametrize(("unit", "factor"), VOLTS)
def test_units_in_a_brainvision_header_and_in_a_table(unit, factor, tmp_path):
    make_raw().export(header := tmp_path / "a.vhdr", verbose="error")
    text = header.read_text("utf-8").replace(",0.1,µV", f",{1e-7 / factor:g},{unit}")
    header.write_text(text, "utf-8")
    names = ",".join([*(f"{name} [{unit}]" for name in NAMES), "tilt (g)"])
    values = np.vstack([microvolts() * 1e-6 / factor, microvolts(1, seed=1)])
    np.savetxt(table := tmp_path / "a.csv", values.T, delimiter=",", header=names, comments="")
    for recording in (read(header), read(table, sfreq=250)):
        assert_allclose(recording.data, microvolts() * 1e-6, atol=1e-10)
