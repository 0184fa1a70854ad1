import mne
import pandas as pd
import pytest

from tests.transient.small import reversal
from vepcore.io import write_fif


def test_one_code_needs_no_flags(run, tmp_path):
    found = run("erp", write_fif(reversal(), tmp_path / "a_raw.fif"), "--json").json
    assert found["responds"]
    assert found["p_value"] < 0.01
    assert [each["is_vep"] for each in found["components"]][:2] == [True, False]
    p100 = found["peaks"][1]
    assert (p100["name"], p100["channel"]) == ("P100", "Oz")
    assert (p100["latency_ms"], p100["amplitude_uv"]) == pytest.approx((100, 8), abs=1.2)


def test_two_events_give_a_report_tables_and_averages_for_mne(run, tmp_path):
    path, out = write_fif(reversal((120, 100, 100), 60), tmp_path / "a_raw.fif"), tmp_path / "out"
    assert len(run("erp", path, "--json").json["conditions"]) == 3
    flags = ("--event", "a", "--event", "b,c", "--channels", "O1,O2-Fz", "--delay", 2)
    assert "“a” minus “b,c”, is +" in run("erp", path, *flags, "--out", out).out
    assert run("erp", path, *flags, "--out", out).code == 0
    assert "sign flips" in (out / "report.html").read_text("utf-8")
    peaks = pd.read_csv(out / "erp_peaks.csv").query("name == 'P100'")
    assert peaks["channel"].tolist() == ["O1", "O1", "O2", "O2"]
    assert peaks["latency_ms"].tolist() == pytest.approx([118, 98] * 2, abs=2.5)
    late, usual = mne.read_evokeds(out / "filtered-ave.fif", verbose="error")
    assert (late.comment, late.nave, usual.nave) == ("a", 60, 120)
    assert late.get_peak(mode="pos")[:2] == ("Oz", pytest.approx(0.118, abs=0.001))


def test_a_study_gives_a_tidy_table_and_group_means(run, tmp_path):
    for subject, latency in enumerate((110, 130, None), start=1):
        write_fif(reversal((latency, 100), 40, 1, subject), tmp_path / f"s{subject}_raw.fif")
    study = tmp_path / "study.toml"
    study.write_text(
        'format_version = 1\nanalyses = ["erp"]\n[[recordings]]\npattern = "s{subject}_raw.fif"\n'
    )
    assert "P100 is 120 ms for “a” and 100 ms for “b”" in run("study", study, "--jobs", 1).out
    assert run("study", study, "--jobs", 1, "--json").json["skipped"] == 3
    peaks, groups, waves = (
        pd.read_csv(tmp_path / f"study-results/erp_{name}.csv")
        for name in ("recordings", "groups", "grand_averages")
    )
    assert len(peaks) == 3 * 2 * 3
    late = groups.query("name == 'P100' and condition == 'a'").iloc[0]
    assert (late["n_subjects"], late["n_found"]) == (3, 2)
    assert late["latency_sd_ms"] == pytest.approx(14.1, abs=0.7)
    assert waves.query("condition == 'b'")["mean_uv"].max() == pytest.approx(8, abs=0.4)
