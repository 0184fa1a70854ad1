import subprocess
import sys

import numpy as np
import pytest

from tests.planting import SUBJECT_12, flicker
from vepcore.ica import cosines
from vepcore.io import read_recording, write_fif
from vepcore.prepare import filter_recording
from vepcore.settings import FilterSettings

TRIALS = ["--stim-event", "on", "--rest-event", "off"]


@pytest.fixture(scope="module")
def planted(tmp_path_factory):
    path = tmp_path_factory.mktemp("cli") / "planted_raw.fif"
    write_fif(flicker(0)[0], path)
    return path


def test_the_main_job_on_a_real_recording(run, recordings):
    flags = ["--stim-event", 4, "--rest-event", 1, "--window", 1, 5, "--freq", 17]
    result = run("vep", recordings / SUBJECT_12, *flags, "--json").json
    assert result["frequency"] == pytest.approx(17, abs=0.05)
    assert 0 < result["tau"] < 1
    named = [component for component in result["components"] if component["is_vep"]]
    assert named
    for component in named:
        assert len(component["pattern"]) == len(component["unmixing"]) == len(result["channels"])
        assert component["p_value"] < 0.025
        assert component["evoked_share"] > 0
        assert 0 <= component["phi_min"] <= 1
    assert sum(component["evoked_share"] for component in named) >= 0.9
    assert "to the 17.01 Hz flicker" in run("vep", recordings / SUBJECT_12, *flags).out


def test_a_sweep_by_event_codes_on_a_real_recording(run, recordings):
    flags = ["--blocks", "2=13,3=21,4=17", "--rest-event", 1, "--window", 1, 5, "--json"]
    blocks = run("sweep", recordings / SUBJECT_12, *flags).json["blocks"]
    assert [block["frequency"] for block in blocks] == pytest.approx([13, 17, 21], abs=0.1)
    assert all(block["n_vep"] and block["amplitude"] for block in blocks)


def test_a_simulation_is_analysed_with_no_flags(run, tmp_path):
    design = ["--set", "n_trains=8", "--set", "rest_seconds=30", "--set", "n_vep=1"]
    truth = run("simulate", "flicker", "--out", tmp_path / "new", *design, "--json").json
    result = run("vep", truth["path"], "--json").json
    (found,) = (component["pattern"] for component in result["components"] if component["is_vep"])
    (source,) = (source["pattern"] for source in truth["sources"] if source["evoked"])
    assert cosines(np.array([found]).T, np.array([source]).T) > 0.95
    assert (result["simulated"], result["frequency_from"]) == (True, "triggers")


def test_unmixing_applied_to_the_filtered_channels_gives_the_components(run, planted):
    result = run("ica", planted, "--n-components", 4, "--method", "picard", "--json").json
    unmixing = np.array([component["unmixing"] for component in result["components"]])
    filtered = filter_recording(read_recording(planted), FilterSettings())
    sources = unmixing @ filtered.data[:, np.arange(filtered.n_samples) // 512 % 2 == 0]
    np.testing.assert_allclose(np.cov(sources), np.eye(4), atol=0.1)
    np.testing.assert_allclose(sources.std(axis=1), 1, atol=1e-3)
    assert result["converged"] is True
    assert "iq" not in result["components"][0]


def test_runs_add_iq_and_report_progress_on_standard_error(run, planted):
    done = run("ica", planted, "--n-components", 4, "--runs", 5, "--json")
    assert min(component["iq"] for component in done.json["components"]) > 0.8
    assert "ICA run 5 of 5" in done.err


def test_flags_win_over_a_settings_file(run, planted, tmp_path):
    file = tmp_path / "settings.toml"
    file.write_text("format_version = 1\n[vep]\ntau = 0.9\nrule = 'angular'")
    result = run("vep", planted, *TRIALS, "--settings", file, "--tau", 0.1, "--json").json
    assert (result["rule"], result["tau"]) == ("angular", 0.1)
    assert all(c["is_vep"] == (c["phi_min"] > 0.1) for c in result["components"])


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--stim-event", "7"], "No event has the code '7'"),
        (["--tau", "2"], "from 0 to 1"),
        (["--freq", "nan"], "a number"),
        (["--rule", "best"], "See --help"),
        (["--band", "40", "2"], "the lower first"),
        (["--n-components", "9"], "rank 8"),
        (["--rest", "missing.fif"], "missing.fif"),
        (["--set", "vep.tau"], "KEY=VALUE"),
        (["--stim-event", "on", "--no-rest", "--rule", "angular"], "needs rest"),
    ],
)
def test_bad_input_exits_2_with_one_line(run, planted, flags, message):
    assert message in run("vep", planted, *flags, "--json").refusal


def test_help_loads_nothing_heavy():
    check = "import sys, vepcore.cli; print({'numpy', 'mne', 'streamlit'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", check], text=True) == "set()\n"
