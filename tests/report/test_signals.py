from dataclasses import replace

import mne
import numpy as np
import pytest

from tests.p300.small import oddball
from tests.report.exports import vep_analysis
from vepcore import P300Analysis, Settings, VepAnalysis, read_recording
from vepcore.io.export import make_info
from vepcore.report.bundle import Bundle
from vepcore.report.flicker import vep_findings
from vepcore.report.inputs import Inputs
from vepcore.report.p300 import p300_findings
from vepcore.report.sources import ica_findings

mne.set_log_level("error")


def read_back(findings, folder):
    """The decomposition, the filtered data and the result, as MNE opens them by default."""
    files = Bundle(findings, Inputs()).write(folder, findings.signals.writers())
    ica = mne.preprocessing.read_ica(folder / "components-ica.fif")
    data = {
        file.name[:-8]: (mne.read_epochs if "-epo" in file.name else mne.io.read_raw_fif)(
            file, preload=True
        )
        for file in files
        if "-ica" not in file.name
    }
    return ica, data.pop("filtered"), next(iter(data.values()), None)


def samples(data):
    values = data.get_data("data")
    return np.hstack(values) if values.ndim == 3 else values


def assert_same(found, expected, tolerance=1e-5):
    np.testing.assert_allclose(found, expected, atol=tolerance * np.abs(expected).max(), rtol=0)


@pytest.mark.parametrize(
    "changes",
    [{}, {"filter.enabled": False}, {"ica.method": "picard"}, {"ica.n_components": 8}],
)
def test_mne_applies_the_decomposition_and_gets_the_vep_alone(tmp_path, changes):
    analysis = vep_analysis(changes)
    ica, filtered, result = read_back(vep_findings(analysis), tmp_path)
    fit, data = analysis.components, analysis.filtered.data
    assert analysis.is_vep.sum() == 1
    assert list(ica.exclude) == np.flatnonzero(~analysis.is_vep).tolist()
    assert_same(ica.get_sources(filtered).get_data(), fit.unmixing @ data)
    assert_same(samples(ica.apply(filtered)), samples(result))
    centred = (x - x.mean(axis=1)[:, None] for x in (samples(result), analysis.vep_only().data))
    assert_same(*centred)


def test_a_single_component_with_no_verdict_leaves_the_data_whole(tmp_path):
    analysis = vep_analysis({"ica.n_components": 1})
    ica, filtered, result = read_back(ica_findings(analysis), tmp_path)
    assert result is None
    assert_same(samples(ica.apply(filtered)), analysis.filtered.data)


@pytest.mark.parametrize("strategy", ["keep", "remove"])
def test_both_p300_strategies_with_the_users_ticks(tmp_path, strategy):
    chosen = {"p300.strategy": strategy, f"p300.{strategy}": [1, 3], "p300.n_components": 3}
    analysis = P300Analysis(oddball(), Settings().updated(chosen | {"p300.target": "T"}))
    ica, filtered, result = read_back(p300_findings(analysis), tmp_path)
    assert_same(samples(result), analysis.cleaned().data)
    assert_same(samples(ica.apply(filtered)), analysis.cleaned().data)
    assert read_recording(tmp_path / "cleaned_raw.fif").events.counts() == {"N": 240, "T": 60}


def test_epochs_stay_epochs_and_unused_projectors_stay_out(tmp_path):
    plain = vep_analysis().recording
    info = make_info(plain.channels, plain.sfreq, "eeg", plain.positions)
    raw = mne.io.RawArray(plain.data, info).set_eeg_reference(projection=True)
    spans = plain.events.onsets[:, None] + [0, 512]
    analysis = vep_analysis(info=raw.info, spans=spans, epoch_tmin=0.0)
    ica, filtered, result = read_back(vep_findings(analysis), tmp_path)
    assert len(filtered["on"]) == 8
    assert_same(samples(filtered), analysis.filtered.data)
    assert_same(samples(ica.apply(filtered)), samples(result))


def test_no_response_gives_no_vep_only_file():
    assert (
        "vep_only_raw.fif"
        not in vep_findings(vep_analysis({"vep.frequency": 19})).signals.writers()
    )


@pytest.mark.parametrize(
    "name", ["meg/sample_audvis_trunc_raw_sss.fif", "formats/eeglab_data_epochs_ica.set"]
)
def test_real_recordings(recordings, tmp_path, name):
    analysis = VepAnalysis.of(recordings / name, Settings().updated({"ica.n_components": 4}))
    findings = ica_findings(analysis)
    signals = replace(findings.signals, excluded=(0, 2), keeps_residual=False, result="cleaned")
    ica, filtered, result = read_back(replace(findings, signals=signals), tmp_path)
    expected = analysis.decomposition.projector([1, 3]) @ analysis.filtered.data
    assert_same(samples(result), expected)
    assert_same(samples(ica.apply(filtered)), expected)
