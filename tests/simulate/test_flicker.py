from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import periodogram

from vepcore.errors import InputError
from vepcore.simulate import FlickerDesign, demos, simulate_demo, simulate_flicker

SMALL = FlickerDesign(n_trains=3, rest_seconds=16, frequencies=(8.0,))


def test_the_protocol_and_its_truth():
    recording = simulate_flicker(SMALL)
    assert (len(recording.channels), recording.unit, recording.simulated) == (102, "T", True)
    assert recording.events.counts() == {"1": 120}
    assert recording.events.onsets[39] - recording.events.onsets[0] == round(39 * 250 / 8)
    truth = recording.truth
    assert truth.evoked.tolist() == [True] * 3 + [False] * 10
    assert (recording.positions[np.abs(truth.patterns[:, :3]).argmax(axis=0), 1] < -0.03).all()
    strengths = np.linalg.norm(truth.patterns, axis=0)
    assert strengths[:3].max() < strengths[3:].min()


def test_the_response_is_there_during_trains_only():
    recording = simulate_flicker(SMALL)
    source = np.linalg.pinv(recording.truth.patterns)[0] @ recording.data
    onset = recording.events.onsets[0]
    during, before = (periodogram(source[i : i + 1250], 250)[1][40] for i in (onset, 0))
    assert during > 20 * before


def test_the_cliff_and_the_seed():
    assert np.linalg.matrix_rank(simulate_flicker(replace(SMALL, rank=64)).data) == 64
    first, again, other = (simulate_flicker(SMALL, seed).digest for seed in (1, 1, 2))
    assert first == again != other


def test_the_sweep_is_the_papers():
    design = demos()["sweep-full"].design
    ratios = np.array(design["frequencies"]) / FlickerDesign().alpha_frequency
    assert (len(ratios), ratios[0], ratios[-1]) == pytest.approx((25, 0.4, 2.3))


def test_bad_names_and_designs_are_refused():
    with pytest.raises(InputError, match="Choose from flicker"):
        simulate_demo("nothing")
    with pytest.raises(InputError, match="half the sampling rate"):
        simulate_demo("flicker", changes={"frequencies": [200]})
