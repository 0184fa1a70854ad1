"""Several tags on the command line, and what is exported of them."""

import pandas as pd
import pytest

from tests.report.exports import words_of
from tests.vep.tagging.planted import noise, planted
from vepcore.io import write_fif
from vepcore.settings import Settings

LINES = [("O1", 15, 2, 0), ("O2", 17, 4, 90)]


def test_each_freq_gets_its_verdict_and_its_amplitudes(run, tmp_path):
    path, out = write_fif(planted(noise(50), LINES), tmp_path / "a_raw.fif"), tmp_path / "out"
    flags = ("--stim-event", "on", "--window", 0, 8, "--roi", "O2", "--n-components", 4)
    tags = ("--freq", 17, "--freq", 11, "--freq", 15)
    found = run("vep", path, *flags, *tags, "--json", "--out", out).json
    verdicts = [(tag["frequency"], tag["responds"], tag["p_value"] < 0.01) for tag in found["tags"]]
    assert verdicts == [(17, True, True), (11, False, False), (15, True, True)]
    assert found["frequency"] == pytest.approx(17, abs=0.01)
    table = pd.read_csv(out / "vep_tagging.csv").query("channel == 'ROI' and harmonic == '1'")
    assert table.iloc[0][["amplitude", "phase_deg"]].tolist() == pytest.approx([4, 90], rel=0.03)
    spectrum = pd.read_csv(out / "vep_tagging_spectrum.csv")
    assert spectrum["frequency"][spectrum["snr"].idxmax()] == 17
    assert Settings.load(out / "settings.toml").vep.other_frequencies == (11, 15)
    words = words_of((out / "report.html").read_bytes())
    for expected in ("but none to 11.00 Hz", "f1-f3", "windows of 8 s held a whole number of"):
        assert expected in words
    assert "above 0 Hz" in run("vep", path, "--freq", 17, "--freq", -1).refusal
