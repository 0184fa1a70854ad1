import pytest

from vepcore.io import read_recording
from vepcore.settings import Settings
from vepcore.steps import StepCache
from vepcore.vep import VepAnalysis


def test_the_exoskeleton_subjects_respond_at_the_shown_frequencies_only(recordings):
    shown, not_shown, tallest = [], [], []
    for path in recordings.glob("ssvep/exoskeleton/*/*_raw.fif"):
        recording, cache = read_recording(path), StepCache()
        for code, hertz in (("2", 13), ("4", 17), ("3", 21)):
            conditions = {"stim_event": code, "rest_event": "1", "window": (1, 5)}
            for found, frequency in ((shown, hertz), (not_shown, hertz + 2.5)):
                settings = Settings().updated(
                    {"conditions": conditions, "vep.frequency": frequency}
                )
                analysis = VepAnalysis(recording, settings, cache=cache)
                found.append(analysis.responds)
                if frequency == hertz:
                    tallest.append(analysis.is_vep[analysis.response.snr.max(axis=1).argmax()])
    assert len(shown) == 15
    assert sum(shown) >= 14
    assert sum(tallest) >= 14
    assert sum(not_shown) <= 1


def test_the_64_channel_recording_is_found_at_6_hz_at_the_back_of_the_head(recordings):
    analysis = VepAnalysis.of(recordings / "ssvep/ssvepy_64ch/example-epo.fif")
    pattern = analysis.components.patterns[:, analysis.focus.evoked_share.argmax()]
    assert analysis.response.known_frequency == pytest.approx(6, abs=0.02)
    assert analysis.recording.channels[pattern.argmax()][0] in "PO"


@pytest.mark.parametrize("hertz", [15, 12, 10, 9])
def test_each_gtec_led(recordings, hertz):
    changes = {
        "read": {"cycle_code": "1", "cycle_labels": ["15", "12", "10", "9"]},
        "conditions": {"stim_event": hertz, "rest_event": "0"},
        "vep.frequency": hertz,
    }
    (path,) = recordings.glob("ssvep/gtec_led/*.EDF")
    analysis = VepAnalysis.of(path, Settings().updated(changes))
    assert analysis.is_vep.any()
    assert analysis.response.frequency == pytest.approx(hertz, abs=0.1)


@pytest.mark.parametrize(("code", "hertz"), [("1", 30), ("2", 20)])
def test_the_muse_response_is_on_its_extra_electrode(recordings, code, hertz):
    changes = {"conditions": {"stim_event": code, "window": (0, 3)}, "vep.frequency": hertz}
    (path,) = recordings.glob("ssvep/muse/*.csv")
    analysis = VepAnalysis.of(path, Settings().updated(changes))
    pattern = analysis.components.patterns[:, analysis.focus.evoked_share.argmax()]
    assert analysis.is_vep.any()
    assert analysis.recording.channels[pattern.argmax()] == "Right AUX"
