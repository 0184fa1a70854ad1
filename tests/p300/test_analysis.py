import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.p300.small import MIXING, oddball, recording_of
from vepcore.errors import InputError
from vepcore.ica import cosines
from vepcore.io import to_mne
from vepcore.p300 import P300Analysis
from vepcore.p300 import steps as wiring
from vepcore.recording import Events
from vepcore.settings import Settings

SETTINGS = Settings().updated({"p300.target": "T", "p300.nontarget": "N", "p300.reject_ratio": 0})


@pytest.fixture(scope="module")
def analysis():
    return P300Analysis(oddball(), SETTINGS)


def component_like(analysis, source):
    match = cosines(analysis.components.decomposition.patterns, MIXING[:, [source]])
    assert match.max() > 0.98
    return int(match.argmax())


def test_keep_proposes_the_planted_component_and_recovers_its_wave(analysis):
    assert analysis.chosen == analysis.kept == (component_like(analysis, 0),)
    after = analysis.after.measures
    assert after.latency.value == pytest.approx(380, abs=10)
    assert after.amplitude.value == pytest.approx(10 * MIXING[1:, 0].mean(), rel=0.15)
    assert after.flags == ()


def test_remove_proposes_the_blink_without_iclabel_and_says_why(analysis):
    remove = analysis.updated({"p300.strategy": "remove"})
    blink = component_like(analysis, 1)
    assert remove.chosen == (blink,)
    assert "bursts" in remove.proposal.reasons[blink]
    assert "needs positions" in remove.summary()["iclabel_notes"][0]
    cleaned = remove.cleaned()
    assert cleaned.header_rank == 3
    left = np.linalg.inv(MIXING)[1] @ cleaned.data
    assert left.std() < 0.1 * (np.linalg.inv(MIXING)[1] @ remove.filtered.data).std()


def test_keeping_all_or_removing_none_changes_nothing(analysis):
    for ticks in ({"p300.keep": [1, 2, 3, 4]}, {"p300.strategy": "remove", "p300.remove": []}):
        after = analysis.updated(ticks).after.erp.target.mean
        np.testing.assert_allclose(after, analysis.before.erp.target.mean, atol=1e-9)
    fewer = analysis.updated({"p300.strategy": "remove", "p300.remove": [], "p300.n_components": 2})
    np.testing.assert_allclose(fewer.cleaned().data, analysis.filtered.data)


def test_ticks_window_polarity_and_baseline_do_not_refit_ica(analysis, monkeypatch):
    headline = analysis.headline()
    monkeypatch.delattr(wiring, "decompose")
    monkeypatch.delattr(wiring, "profile_components")
    for changes in (
        {"p300.keep": [1, 2]},
        {"p300.peak.window": (0.45, 0.6)},
        {"p300.peak.polarity": "negative"},
        {"p300.peak.channels": ["fz"]},
        {"p300.strategy": "remove", "p300.baseline": False, "p300.peak.waveform": "difference"},
    ):
        assert analysis.updated(changes).headline() != headline
    with pytest.raises(NameError):
        analysis.updated({"p300.reject_ratio": 3}).headline()


@given(st.permutations(range(4)), st.sampled_from([1e-7, 1.0, 1e6]), st.sampled_from([1, -1]))
def test_unit_channel_order_and_sign_do_not_change_the_answer(analysis, order, scale, sign):
    recording = analysis.recording
    channels = tuple(recording.channels[row] for row in order)
    changed = replace(recording, data=sign * scale * recording.data[order], channels=channels)
    polarity = {"p300.peak.polarity": "positive" if sign > 0 else "negative"}
    other = P300Analysis(changed, SETTINGS.updated(polarity))
    assert other.kept == analysis.kept
    ours, theirs = analysis.after.measures, other.after.measures
    assert theirs.latency.value == pytest.approx(ours.latency.value)
    assert theirs.amplitude.value == pytest.approx(sign * scale * ours.amplitude.value, rel=1e-3)


def test_with_no_p300_it_says_so():
    empty = P300Analysis(oddball(height=0), SETTINGS)
    assert empty.headline().startswith("No clear P300")
    assert any("No component clearly" in caution for caution in empty.summary()["cautions"])


def test_stand_in_channels_are_named(analysis):
    def site(*channels):
        return P300Analysis(replace(analysis.recording, channels=channels), SETTINGS).site

    assert analysis.site.notes == ()
    partly = site("Fz", "EEG CZ-REF", "Pz.", "Oz")
    assert partly.rows == (1, 2)
    assert "lacks POz" in partly.notes[0]
    nameless = site("1", "2", "3", "4")
    assert (nameless.rows, nameless.sign) == ((1, 2, 3), 1)
    assert "largest response" in nameless.notes[0]


def test_a_bipolar_channel_is_not_taken_for_its_first_electrode(analysis):
    data = -np.diff(analysis.recording.data, axis=0)[[1, 2, 0]] * [[1], [0.5], [0.2]]
    names = ("Cz-Pz", "Pz-POz", "Fz-Cz")
    chain = replace(analysis.recording, data=data, channels=names, positions=np.zeros((3, 3)))
    found = P300Analysis(chain, SETTINGS.updated({"p300.peak.window": (0.3, 0.45)}))
    assert (found.site.channels, found.site.sign) == (("Cz-Pz",), -1)
    assert found.before.measures.amplitude.value == pytest.approx(-2, abs=0.6)


def test_the_share_kept_is_told_and_a_low_one_is_a_caution(analysis):
    assert analysis.summary()["kept_share"] == pytest.approx(1, abs=0.05)
    assert not any("is left after ICA" in caution for caution in analysis.cautions())
    wrong = analysis.updated({"p300.keep": [component_like(analysis, 1) + 1]})
    assert abs(wrong.kept_share) < 0.1
    assert any("is left after ICA" in caution for caution in wrong.cautions())


def test_a_card_shows_the_component_in_microvolts_on_its_strongest_channel(analysis):
    card = analysis.card(component_like(analysis, 0))
    assert card.channel == "Pz"
    assert card.erp.target.mean.max() == pytest.approx(10, rel=0.15)
    assert card.times[card.image.mean(axis=0).argmax()] == pytest.approx(0.38, abs=0.011)


def test_infomax_finds_picards_components(analysis):
    comparison = analysis.compare_methods()
    assert comparison.infomax.method == "infomax"
    assert min(comparison.correlations.min(), comparison.map_cosines.min()) > 0.95


def test_summary_and_tables_agree_and_survive_json(analysis):
    summary = json.loads(json.dumps(analysis.summary(), allow_nan=False))
    tables = analysis.tables()
    assert summary["kept"] == tables["components"].query("kept")["number"].tolist()
    waves = tables["waveforms"].set_index("time_ms")["target_after_uv"]
    assert summary["after"]["amplitude_uv"] == pytest.approx(waves[summary["after"]["latency_ms"]])
    paper = analysis.updated({"p300.peak.measure": "paper"}).summary()
    assert paper["after"]["latency_ms"] == tables["channels"]["latency_after_ms"].mean()
    assert summary["best_auc"] is summary["before"]["auc"] is None


def test_mne_objects_go_in_as_runs(analysis):
    raw = to_mne(analysis.recording)
    twice = P300Analysis.of([raw, raw], SETTINGS)
    assert twice.epochs.n_targets == 120
    assert twice.before.measures.latency.value == analysis.before.measures.latency.value


@pytest.mark.parametrize("rows", [[2], [0, 1, 2, 2]])
def test_one_channel_or_a_doubled_one_is_analysed_to_the_end(analysis, rows):
    whole = analysis.recording
    few = replace(
        whole,
        data=whole.data[rows],
        channels=whole.channels[-len(rows) :],
        positions=whole.positions[rows],
    )
    summary = P300Analysis(few, SETTINGS.updated({"p300.folds": 2})).summary(classify=True)
    assert summary["after"]["latency_ms"] == pytest.approx(380, abs=15)
    assert min(score["auc"] for score in summary["detection"]) > 0.9


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"p300.keep": [9]}, "no component 9"),
        ({"p300.keep": [0]}, "counted from 1"),
        ({"p300.keep": []}, "Keep at least one"),
        ({"p300.peak.channels": ["Xx"]}, "no channel 'Xx'"),
        ({"p300.peak.window": (0.9, 1.4)}, "not inside the epochs"),
        ({"p300.peak.window": (200, 550)}, "in seconds"),
        ({"p300.n_components": 9}, "rank 4"),
        ({"p300.reject_uv": 0.1}, "Raise the rejection threshold"),
    ],
)
def test_bad_settings_name_their_fix(analysis, changes, message):
    with pytest.raises(InputError, match=message):
        analysis.updated(changes).summary()


def test_a_wave_that_every_stimulus_evokes_is_no_p300(analysis):
    onsets = analysis.recording.events.select("T").onsets
    alike = replace(analysis.recording, events=Events.of(onsets, np.resize(list("TNN"), 60)))
    found = P300Analysis(alike, SETTINGS)
    assert not found.before.measures.within_noise
    assert found.headline().startswith("No clear P300: targets do not differ")
    assert (found.summary()["responds"], analysis.summary()["responds"]) == (False, True)
    assert analysis.headline().endswith("targets differ from non-targets (p ≤ 0.001).")


def test_choosing_channels_and_sign_does_not_make_a_p300_of_noise():
    onsets, names = 30 + 60 * np.arange(100), [f"E{i}" for i in range(16)]
    settings = SETTINGS.updated({"clean.enabled": False, "p300.epoch": (0, 0.6)})
    alarms = []
    for seed in range(10):
        noise = np.random.default_rng(seed).standard_normal((16, 6100))
        recording = recording_of(noise.cumsum(axis=1), onsets, np.resize(list("TNNN"), 100), names)
        found = P300Analysis(recording, settings)
        alarms.append([found.responds, not found.before.measures.within_noise])
    assert np.sum(alarms, axis=0).max() <= 2
