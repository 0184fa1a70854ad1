"""The study files in docs/studies.md, on the recordings they were written for."""

import re

import pytest

from tests.conftest import ROOT
from tests.study.small import Here
from vepcore.study import parse_study, study_tables
from vepcore.study.run import run_on


def run_documented(title, folder, out):
    texts = re.findall(r"```toml\n(.*?)```", (ROOT / "docs/studies.md").read_text("utf-8"), re.S)
    (text,) = (text for text in texts if f'title = "{title}"' in text)
    results = run_on(Here(), parse_study(text, folder), out)
    assert results.tally == {"done": 5, "skipped": 0, "failed": 0}
    return study_tables(results)


def test_the_exoskeleton_subjects(recordings, tmp_path):
    tables = run_documented("Exoskeleton", recordings / "ssvep/exoskeleton", tmp_path)
    assert tables["counts"]["subject"].tolist() == ["01", "03", "05", "10", "12"]
    means = tables["vep_frequencies"]
    assert means["flicker_hz"].tolist() == pytest.approx([13, 17, 21], abs=0.1)
    assert means["n_subjects"].tolist() == [5, 5, 5]
    spectra = tables["vep_grand_spectra"].query("frequency < 25")
    peaks = spectra.loc[spectra.groupby("condition")["snr_mean"].idxmax(), "frequency"]
    assert peaks.tolist() == pytest.approx([13, 17, 21], abs=0.15)
    # These two respond plainly at every frequency, even on single channels.
    plain = tables["vep_blocks"].query("subject in ('03', '12')")
    assert (plain["n_vep"] > 0).all()
    assert plain["frequency"].tolist() == pytest.approx([13, 17, 21] * 2, abs=0.15)


def test_the_muse_sessions(recordings, tmp_path):
    tables = run_documented("Muse", recordings / "p300/muse", tmp_path)
    assert tables["p300_subjects"]["n_sessions"].tolist() == [3, 2] * 2
    first = tables["p300_sessions"].query("subject == '1' and strategy == 'keep'")
    # Measured without vepcore: −4.1, −3.3 and −2.8 µV, at 324 to 328 ms.
    assert first["amplitude_before_uv"].tolist() == pytest.approx([-4.1, -3.3, -2.8], abs=1)
    assert first["latency_before_ms"].tolist() == pytest.approx([326] * 3, abs=15)
