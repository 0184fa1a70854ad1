import numpy as np
import pytest

from tests.planting import flicker, settings_of
from vepcore.errors import InputError
from vepcore.prepare import Segments
from vepcore.simulate import FlickerDesign, simulate_flicker
from vepcore.vep import VepAnalysis
from vepcore.vep.alpha import find_alpha
from vepcore.vep.sweep import analyse_sweep


def test_blocks_alpha_and_resonance_come_out_as_planted():
    frequencies = (15.0, 6.0, 10.5)
    design = FlickerDesign("meg", frequencies, 10.5, 125.0, 6, rest_seconds=40, alpha_drive=1.5)
    so_far = []
    sweep = analyse_sweep(VepAnalysis(simulate_flicker(design)), so_far.append)
    assert [len(each.blocks) for each in so_far] == [1, 2, 3]
    assert so_far[-1].blocks == sweep.blocks
    assert [block.frequency for block in sweep.blocks] == pytest.approx([6, 10.5, 15], abs=0.02)
    assert all(block.n_vep for block in sweep.blocks)
    assert sweep.alpha_frequency == pytest.approx(10.5, abs=0.3)
    assert np.argmax([block.amplitude for block in sweep.blocks]) == 1
    assert sweep.frequencies[sweep.blocks[2].decibels.argmax()] % 15 == pytest.approx(0, abs=0.3)


def test_amplitude_is_the_planted_rms_and_a_failed_block_is_reported():
    recording, pattern = flicker(0, harmonics=(1.0, 0.5))
    analysis = VepAnalysis(recording, settings_of({"sweep.blocks": "on=12, gone=9"}))
    found, failed = analyse_sweep(analysis).blocks
    rms = 1e-6 * np.sqrt((pattern**2).mean() / 2)
    assert (found.amplitudes[1], found.amplitudes[2]) == pytest.approx((rms, rms / 2), rel=0.1)
    assert "No event has the code 'gone'" in failed.problem


def test_one_frequency_is_not_a_sweep():
    with pytest.raises(InputError, match="at least two flicker frequencies"):
        analyse_sweep(VepAnalysis(flicker(0)[0], settings_of({"conditions.rest_event": None})))


def test_noise_has_no_alpha_peak():
    noise = Segments.whole(np.random.default_rng(0).standard_normal((4, 6000)), 100.0)
    assert find_alpha(noise, np.ones(4, bool), (2, 45)).frequency is None
