from dataclasses import replace

import numpy as np
import pytest

from tests.planting import SUBJECT_12, recording_of
from vepcore.errors import InputError
from vepcore.overview.fitting import misfit
from vepcore.overview.flicker_conditions import answer_conditions
from vepcore.overview.info import InfoAnalysis
from vepcore.recording import Events
from vepcore.settings import Settings
from vepcore.study.analyses.shared_design import SearchedCode, shared_rows
from vepcore.transient import TransientAnalysis
from vepcore.vep import VepAnalysis, analyse_sweep
from vepcore.vep.proposal.search import find_design

SFREQ, LENGTH = 128, 512


def trials(frequencies, harmonics=(0.5, 0.3), always=None, seed=0):
    """Five trials of 4 s for each code, marked by instants; a frequency of 0 is rest."""
    rng = np.random.default_rng(seed)
    order = np.concatenate([rng.permutation(len(frequencies)) for _ in range(5)])
    times = np.arange(len(order) * LENGTH) / SFREQ
    hertz = np.array(frequencies)[order].repeat(LENGTH)
    phase = 2 * np.pi * (hertz * times + rng.uniform(size=len(order)).repeat(LENGTH))
    evoked = (hertz > 0) * sum(a * np.sin(h * phase) for h, a in enumerate(harmonics, start=1))
    device = np.sin(2 * np.pi * (always or 0) * times)
    sources = np.vstack([evoked, device, rng.laplace(size=(3, len(times)))])
    data = rng.standard_normal((6, 5)) @ sources + rng.standard_normal((6, len(times)))
    events = Events.of(LENGTH * np.arange(len(order)), (order + 1).astype(str))
    return recording_of(1e-6 * data, events=events)


def proposed(recording):
    design = find_design(VepAnalysis(recording))
    return [(c.role, c.frequency and round(c.frequency, 1)) for c in design.conditions]


def test_each_code_gets_its_frequency_and_a_line_that_is_always_there_none():
    recording = trials((0, 9, 14), always=23.3)
    expected = [("rest", None), ("flicker", 9), ("flicker", 14)]
    assert proposed(recording) == expected
    assert proposed(replace(recording, data=-1e3 * recording.data[::-1])) == expected


def test_made_up_codes_get_no_frequency():
    with_device = find_design(VepAnalysis(trials((0, 0), always=23.3)))
    assert not any(row["certain"] for row in with_device.summary()["conditions"])
    analysis = VepAnalysis(trials((0, 0, 0)))
    assert find_design(analysis).paradigm == "unknown"
    sweep = analyse_sweep(analysis)
    assert [block.frequency for block in sweep.blocks] == [None] * 3
    assert sweep.answer == "No flicker was found in 3 conditions."


def test_codes_that_share_a_frequency_or_a_harmonic_are_all_found():
    assert proposed(trials((11, 11))) == [("flicker", 11), ("flicker", 11)]
    assert proposed(trials((9, 18), (0.6, 0.6))) == [("flicker", 9), ("flicker", 18)]


def test_a_lone_line_may_be_a_second_harmonic():
    analysis = VepAnalysis(trials((0, 9, 13), (0, 0.6)))
    design = find_design(analysis)
    found = design.summary()["conditions"][1]
    assert (found["frequency"], found["alternative_frequency"]) == pytest.approx((18, 9), abs=0.1)
    assert not found["certain"]
    given = analysis.updated({"vep.frequency": 9})
    assert (given.settings.conditions.stim_event, given.responds) == ("2", True)
    assert given.detection.origin == "given"
    assert not analysis.updated({"conditions.stim_event": "2", "vep.frequency": 7.4}).responds
    assert "may be the second harmonic of 9.0" in design.cautions()[0]


def test_analyses_take_what_is_not_set_and_pay_for_a_frequency_that_was_found():
    analysis = VepAnalysis(trials((0, 9, 14), (0.3, 0.2)))
    found = analysis.updated({"conditions.stim_event": "3"})
    chosen = found.settings.conditions
    assert (chosen.rest_event, chosen.window) == ("1", (0.6, 4.0))
    assert found.detection.frequency == pytest.approx(14, abs=0.1)
    known = found.updated({"sweep.blocks": "3=14"})
    assert found.responds
    assert found.p_response > 100 * known.p_response
    assert analysis.updated({"vep.frequency": 9}).settings.conditions.stim_event == "2"
    assert "alone" in analysis.cautions()[0]
    assert analysis.updated({"design.search": False}).settings.conditions.stim_event is None

    named = analysis.updated({"design.table": [{"code": 2, "name": "left"}]})
    blocks = analyse_sweep(named).summary()["blocks"]
    assert [(b["label"], b["code"], b["responds"]) for b in blocks] == [
        ("left", "2", True),
        ("event 3", "3", True),
    ]
    assert "`vepcore sweep`" in misfit("erp", TransientAnalysis.like(analysis, Settings()))
    assert misfit("sweep", analysis) == ""


def test_without_rest_the_other_conditions_serve_but_give_no_alpha():
    analysis = VepAnalysis(trials((10, 13)))
    sweep = analyse_sweep(analysis)
    assert [block.changes["conditions.rest_event"] for block in sweep.blocks] == ["2", "1"]
    assert sweep.alpha is None
    assert analysis.verdicts.origin(int(analysis.is_vep.argmax())) is None
    assert "stands in for it" in analysis.cautions()[0]


def test_a_frequency_alone_finds_its_code_and_is_corrected_for_the_codes_tried():
    chosen = {"vep.frequency": 14, "design.search": False}
    analysis = VepAnalysis(trials((0, 9, 14), (0.3, 0.2)), Settings().updated(chosen))
    assert analysis.settings.conditions.stim_event == "3"
    alone = VepAnalysis.like(analysis, analysis.settings.updated({"vep.p_search": None}))
    # Three codes, and all together.
    assert analysis.p_response / alone.p_response == pytest.approx(4)
    assert not analysis.updated({"vep.frequency": 11}).responds


def test_targets_are_an_oddball_only_if_they_do_not_flicker():
    def paradigm(recording):
        events = Events.of(recording.events.onsets, np.char.add("target_", recording.events.codes))
        return find_design(VepAnalysis(replace(recording, events=events))).paradigm

    assert paradigm(trials((9, 14))) == "flicker"
    assert paradigm(trials((0,))) == "oddball"


def test_no_events_are_no_sweep():
    recording = replace(trials((9,)), events=Events.of())
    assert InfoAnalysis(recording).summary()["design"]["conditions"] == []
    with pytest.raises(InputError, match="has none"):
        analyse_sweep(VepAnalysis(recording))


def test_a_study_lends_its_frequencies_unless_its_subjects_disagree():
    def subject(rest, second, third):
        codes = SearchedCode("1", None, rest), SearchedCode("2", second), SearchedCode("3", third)
        return list(codes)

    rows = shared_rows(
        [subject(True, 13.0, 10), subject(True, 13.02, 10), subject(False, None, 17)]
    )
    assert rows[:2] == [[], []]
    assert [(row.code, row.role, row.frequencies) for row in rows[2]] == [
        ("1", "rest", None),
        ("2", None, (13.01,)),
    ]


def test_a_real_recording_needs_no_settings(recordings):
    analysis = VepAnalysis.of(recordings / SUBJECT_12)
    table = answer_conditions(analysis).table
    assert [(row["code"], round(row["frequency"]), row["responds"]) for row in table.rows] == [
        ("2", 13, True),
        ("4", 17, True),
        ("3", 21, True),
    ]
    assert find_design(analysis).with_role("rest")[0].code == "1"
