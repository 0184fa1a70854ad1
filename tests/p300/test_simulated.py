"""The oddball simulator, and the analysis and ICLabel against its truth."""

import os
from dataclasses import replace

import mne
import numpy as np
import pytest

from benchmarks.p300 import component_of
from vepcore.errors import InputError
from vepcore.ica import to_mne_ica
from vepcore.ica.labels import ICLABEL_BAND, label_components
from vepcore.p300 import P300Analysis
from vepcore.prepare import Segments, filter_recording
from vepcore.settings import FilterSettings, Settings
from vepcore.simulate import simulate_demo
from vepcore.simulate.oddball import OddballDesign, simulate_oddball


@pytest.fixture(scope="module")
def whole_head():
    return P300Analysis(simulate_demo("oddball-32"))


def test_a_subject_is_the_same_in_every_session_and_a_seed_repeats():
    def made(**fields):
        return simulate_oddball(OddballDesign(n_flashes=80, **fields))

    first, again, later = made(), made(), made(session=2)
    np.testing.assert_array_equal(first.data, again.data)
    assert first.events.counts() == {"nontarget": 70, "target": 10}
    assert first.truth.details["p3a_latency_ms"] == later.truth.details["p3a_latency_ms"]
    assert abs(np.corrcoef(first.data[0], later.data[0])[0, 1]) < 0.2
    with pytest.raises(InputError, match="8 or 32"):
        made(n_channels=9)


def test_the_planted_p3b_is_in_the_data_at_its_latency_and_size():
    recording = simulate_oddball(OddballDesign(n_flashes=4000, jitter_ms=0, p3b_uv=40))
    changes = {"p300.peak.channels": ["Pz"], "p300.filter.enabled": False}
    changes["p300.peak.waveform"] = "difference"
    found = P300Analysis(recording, Settings().updated(changes)).before.measures
    details, at_pz = recording.truth.details, recording.truth.patterns[5, 0]
    assert found.latency.value == pytest.approx(details["p3b_latency_ms"], abs=10)
    assert found.amplitude.value == pytest.approx(at_pz * details["p3b_amplitude_uv"], rel=0.2)


def test_keep_picks_the_planted_p3b_on_eight_channels():
    analyses = [P300Analysis(simulate_oddball(OddballDesign(8, i), seed=2)) for i in range(1, 11)]
    assert np.mean([component_of(each, "P3b") in each.kept for each in analyses]) >= 0.9
    assert "only a hint" in analyses[0].profiles.labels.notes[0]


def test_on_a_whole_head_iclabel_names_the_artifacts_and_they_are_removed(whole_head):
    labels = whole_head.profiles.labels
    np.testing.assert_allclose(labels.probabilities.sum(axis=1), 1, atol=1e-5)
    removed = whole_head.proposals.remove.chosen
    for source, kind in (("P3b", "brain"), ("blink", "eye"), ("muscle left", "muscle")):
        component = component_of(whole_head, source)
        assert labels.likeliest(component)[0] == kind
        assert (component in removed) == (kind != "brain")
    assert component_of(whole_head, "P3b") in whole_head.kept
    (caution,) = labels.notes
    assert "no average reference and ICA fitted on 1–20 Hz" in caution
    assert os.environ["ORT_DISABLE_TELEMETRY"] == "1"


@pytest.mark.filterwarnings("ignore:The provided")
def test_labels_equal_the_librarys_own_on_the_data_it_expects(whole_head):
    recording = whole_head.recording
    recording = replace(recording, data=recording.data - recording.data.mean(axis=0))
    fit = P300Analysis(recording, Settings().updated({"p300.n_components": 6})).components
    wide = filter_recording(recording, FilterSettings(band=ICLABEL_BAND))
    windows = Segments.of(wide).windows(500)
    patterns, unmixing = fit.decomposition.patterns, fit.decomposition.unmixing
    ours = label_components(wide, windows, patterns, unmixing)
    assert ours.notes == ()
    tiny = windows.project(-1e-9 * np.eye(32))
    rescaled = label_components(wide, tiny, -1e-9 * patterns, -1e9 * unmixing)
    np.testing.assert_allclose(rescaled.probabilities, ours.probabilities, atol=1e-4)

    from mne_icalabel.iclabel import iclabel_label_components

    epochs = mne.EpochsArray(np.stack(list(windows)), wide.info, verbose="error")
    ica = to_mne_ica(fit.decomposition, fit.spectrum, wide.info)
    theirs = iclabel_label_components(epochs, ica, inplace=False, backend="onnx")
    np.testing.assert_allclose(ours.probabilities, theirs, atol=0.15)


def test_where_iclabel_cannot_run_it_says_why(whole_head):
    recording, fit = whole_head.recording, whole_head.components.decomposition
    for changed, length, why in (
        (replace(recording, kind="mag"), 500, "EEG only"),
        (recording, 200, "at least 1 s"),
    ):
        windows = Segments.of(changed).windows(length)
        labels = label_components(changed, windows, fit.patterns, fit.unmixing)
        assert labels.probabilities is None
        assert why in labels.notes[0]
