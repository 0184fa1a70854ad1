"""Tests keep their level, and errors their size. Real rest is in benchmarks/transient.py."""

from dataclasses import replace

import numpy as np
import pytest

from tests.transient.small import SFREQ, analysed, peaks_of, reversal
from vepcore.simulate.signals import rhythm
from vepcore.transient.response import difference_p

UNFILTERED = {"enabled": False}


def with_added(recording, course):
    return replace(recording, data=recording.data + 1e-6 * np.outer([0, 0.5, 1, 1, 1], course))


def test_alpha_at_a_harmonic_of_the_trigger_rate_is_no_response():
    p_values = []
    for seed in range(40):
        rest = reversal((None,), n=120, seed=seed)
        alpha = 15 * rhythm(np.random.default_rng(seed), rest.n_samples, SFREQ, 10.0, 0.2)
        p_values.append(analysed(with_added(rest, alpha), filter=UNFILTERED).p_value)
    assert np.sum(np.array(p_values) <= 0.05) <= 4


@pytest.mark.parametrize("mains", [50, 60])
def test_mains_that_is_locked_to_the_triggers_is_no_response(mains):
    rest = reversal((None,))
    hum = 200 * np.sin(2 * np.pi * mains * np.arange(rest.n_samples) / SFREQ + 1) + 5000
    analysis = analysed(with_added(rest, hum), filter=UNFILTERED)
    assert analysis.p_value == pytest.approx(analysed(rest, filter=UNFILTERED).p_value, abs=0.01)
    assert analysis.headline().startswith("No response")
    assert analysis.n_evoked == sum(row["found"] for row in peaks_of(analysis).values()) == 0


def test_errors_are_the_spread_over_repeats_and_equal_eyes_do_not_differ():
    repeats = [analysed(reversal((100, 100), 60, 5, seed), filter=UNFILTERED) for seed in range(25)]
    peaks = [trace.peaks[1] for each in repeats for trace in each.traces[0]]
    for name in ("latency", "amplitude", "peak_to_peak"):
        scores = [getattr(peak, name) for peak in peaks]
        spread = np.std([score.value for score in scores], ddof=1)
        assert np.mean([score.sme for score in scores]) == pytest.approx(spread, rel=0.3)
    assert sum(each.difference_p <= 0.05 for each in repeats) <= 3


def test_a_difference_keeps_its_level_with_few_sweeps_and_unequal_noise():
    rng, blocks = np.random.default_rng(0), [np.arange(8), np.arange(12)]
    p_values = [
        difference_p([rng.normal(5, 3, (8, 1, 10)), rng.normal(5, 1, (12, 1, 10))], blocks, rng)
        for _ in range(200)
    ]
    assert 0.01 <= np.mean(np.array(p_values) <= 0.05) <= 0.08
