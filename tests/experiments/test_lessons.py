"""Every lesson shows what its words say."""

from dataclasses import replace

import numpy as np
import pytest

from vepcore.experiments.lessons import lessons
from vepcore.experiments.playground import (
    Controls,
    both_eyes,
    both_strategies,
    count_sources,
    threshold_flicker,
)
from vepcore.steps import StepCache

CLASSICAL = ("aic", "mdl", "edc", "bic")
PENALTIES = ("c1", "c2", "c3", "c4", "c5")


def follow(name, scene=count_sources):
    cache = StepCache()
    return [scene(step.controls, cache) for step in lessons()[name].steps]


def answers(counting, keys):
    found = {each.key: each.count for each in counting.estimates}
    return found[keys] if isinstance(keys, str) else [found[key] for key in keys]


def n_over_edge(counting):
    return int((counting.values > counting.edge).sum())


def test_every_lesson_is_tested_here():
    assert list(lessons()) == ["cliff", "lmax", "penalty", "limit", "tau", "strategy", "eyes"]


def test_why_aic_answers_64():
    cliff, higher, none = follow("cliff")
    assert answers(cliff, CLASSICAL) == [64] * 4
    assert answers(cliff, "aic_rank") == cliff.n_sources == 8
    assert answers(higher, CLASSICAL) == [80] * 4
    assert answers(none, ("aic", "mdl")) == [8, 8]


def test_what_lmax_does():
    low, middle, high = follow("lmax")
    assert 0 < answers(low, "aic_lmax") < 10
    assert answers(middle, "aic_lmax") > 2 * answers(low, "aic_lmax")
    others = [each.key for each in low.estimates if each.family != "Lmax"]
    assert answers(low, others) == answers(middle, others)
    assert np.abs(high.counts.against_lmax("aic")[60 - 2 :] - 30).max() <= 2


def test_coloured_noise_and_the_penalty():
    white, correlated, longer = follow("penalty")
    assert n_over_edge(white) == 5 < n_over_edge(correlated)
    assert answers(white, PENALTIES[:3]) == [5, 5, 5]
    assert answers(white, "c5") < 5
    counts = answers(correlated, PENALTIES)
    assert counts == sorted(counts, reverse=True)
    assert counts[1] > 5 > counts[-1]
    assert 5 in counts
    assert min(answers(longer, PENALTIES)) > 5 == answers(longer, "auto")


def test_the_detection_limit():
    clear, weak, longer = follow("limit")
    assert clear.values[1] > 1.5 * clear.edge
    assert [each.n_visible for each in (clear, weak, longer)] == [2, 0, 2]
    assert answers(weak, ("auto", "aic", "mdl", "spe")) == [0] * 4
    assert longer.edge < weak.edge
    assert answers(clear, "auto") == answers(longer, "auto") == n_over_edge(longer) == 2


def test_choosing_tau():
    from_rest, low, between = follow("tau", threshold_flicker)
    assert from_rest.reference.is_vep.sum() == 3
    assert from_rest.tau == from_rest.angles.rest_phi_min.max()
    assert from_rest.score.hits == 0
    assert 2 <= low.score.hits < low.score.false_alarms
    assert 0 < between.score.false_alarms < low.score.false_alarms
    assert max(replace(low, tau=tau).score.f1 for tau in np.linspace(0, 1, 101)) < 1


def test_keep_or_remove():
    plain, smeared = follow("strategy", both_strategies)
    truth = plain["keep"].recording.truth.details
    p3a, p3b = truth["p3a_latency_ms"], truth["p3b_latency_ms"]
    before, kept = plain["keep"].before.measures, plain["keep"].after.measures
    assert before.latency.value < p3b - 40
    assert before.channel_latencies[before.channels.index("Cz")] == pytest.approx(p3a, abs=30)
    assert plain["remove"].after.measures.latency.value == pytest.approx(
        before.latency.value, abs=8
    )
    assert kept.latency.value == pytest.approx(p3b, abs=20)
    assert kept.amplitude.value < before.amplitude.value
    assert (len(plain["keep"].kept), len(smeared["keep"].kept)) == (1, 2)
    assert p3a + 50 < smeared["keep"].after.measures.latency.value < p3b - 50


def test_a_delayed_eye():
    steps = follow("eyes", both_eyes)
    assert all(all(each.responding) for each in steps)
    pairs = ([trace.peaks[1].latency for trace in each.traces[0]] for each in steps)
    late, slight, longer = ((left - right).interval for left, right in pairs)
    assert 15 < late[0] < 22 < late[1]
    assert slight[0] < 0 < longer[0] < 3 < longer[1]
    assert np.ptp(longer) < 0.6 * np.ptp(slight)


@pytest.mark.parametrize("lost", [0, 30])
def test_white_noise_ends_at_the_edge(lost):
    noise = count_sources(Controls(sources=0, seconds=4, lost=lost), StepCache())
    assert noise.values[0] == pytest.approx(noise.edge, rel=0.06)
    assert noise.n_visible == answers(noise, "auto") == 0
