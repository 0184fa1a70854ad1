"""Against figures found without vepcore. All nine AUCs of each are in benchmarks/p300.py."""

import numpy as np
import pytest

from benchmarks.p300 import REAL, open_real
from vepcore.p300 import P300Analysis
from vepcore.p300.detection import detect_targets
from vepcore.settings import Settings


@pytest.mark.parametrize("name", [name for name in REAL if not name.startswith("Muse")])
def test_spellers_give_their_latency_and_auc(recordings, name):
    analysis, (_, _, latency, auc) = open_real(name, recordings), REAL[name]
    before = analysis.before.measures
    assert before.within_noise == (latency is None)
    assert latency is None or analysis.responds
    assert latency is None or before.latency.value == pytest.approx(latency, abs=15)
    untouched = {"untouched": np.eye(len(analysis.recording.channels))}
    detection = detect_targets(analysis.filtered, analysis.epochs, lambda train: untouched)
    assert detection.best.auc >= auc - 0.01


@pytest.mark.parametrize("session", [1, 2, 3])
def test_the_muse_headband_gives_its_negative_peak_unprompted(recordings, session):
    runs = sorted((recordings / f"p300/muse/subject1/session{session}").glob("*.csv"))
    analysis = P300Analysis.of(runs, Settings().updated({"p300.peak.waveform": "difference"}))
    assert analysis.site.channels == ("TP9", "TP10")
    for stage in (analysis.before, analysis.after):
        assert -6 < stage.measures.amplitude.value < -1
        assert stage.measures.latency.value == pytest.approx(326, abs=15)
    assert analysis.kept_share > 0.7


def test_targets_alone_are_enough(recordings):
    changes = {"p300.target": "square", "p300.peak.channels": ["Pz"]}
    analysis = P300Analysis.of(recordings / "formats/eeglab_data.set", Settings().updated(changes))
    assert analysis.before.erp.nontarget is None
    for stage in (analysis.before, analysis.after):
        assert stage.measures.latency.value == pytest.approx(430, abs=15)


def test_a_carrier_that_reaches_few_channels_is_kept(recordings):
    changes = {
        "p300.target": "stim",
        "p300.peak.window": [0.08, 0.15],
        "p300.peak.channels": ["A29"],
    }
    path = recordings / "transient/eegutils/demo_epochs-epo.fif"
    analysis = P300Analysis.of(path, Settings().updated(changes))
    assert analysis.after.measures.amplitude.value > 0.8 * analysis.before.measures.amplitude.value
