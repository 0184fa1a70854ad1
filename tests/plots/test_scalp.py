import numpy as np

from vepcore.plots.scalp import can_map, scalp_maps
from vepcore.simulate.head import eeg_head


def test_a_map_peaks_at_its_electrode_with_the_nose_up():
    head = eeg_head()
    pattern = np.eye(64)[:, [head.channels.index("PO3")]]
    heat = scalp_maps(pattern, head.positions, head.channels, ["<1>"]).data[0]
    row, column = np.unravel_index(np.nanargmax(heat.z), heat.z.shape)
    assert -0.5 < heat.x0 + column * heat.dx < -0.1
    assert -0.8 < heat.y0 + row * heat.dy < -0.4


def test_a_users_channel_names_stay_text():
    head = eeg_head()
    drawn = scalp_maps(np.ones((64, 1)), head.positions, ["<a href='x'>$1$</a>"] * 64, ["1"])
    assert drawn.data[2].hovertext[0] == "&lt;a href='x'&gt;&#36;1&#36;&lt;/a&gt;"


def test_unplaced_or_collinear_channels_give_no_map():
    assert not can_map(np.full((8, 3), np.nan))
    assert not can_map(eeg_head("biosemi64", ("Fz", "Cz", "Pz", "Oz")).positions)


def test_occipital_electrodes_fill_their_map_and_are_named_apart():
    head = eeg_head("biosemi64", ("Oz", "O1", "O2", "PO3", "POz", "PO7", "PO8", "PO4"))
    drawn = scalp_maps(np.eye(8)[:, :1], head.positions, head.channels, ["1"], row_height=320)
    heat, _, sensors, *_ = drawn.data
    assert np.isfinite(heat.z).any(axis=0).mean() > 0.85
    assert list(sensors.text) == list(head.channels)
    row, column = np.unravel_index(np.nanargmax(heat.z), heat.z.shape)
    peak = [heat.x0 + column * heat.dx, heat.y0 + row * heat.dy]
    nearest = np.hypot(sensors.x - peak[0], sensors.y - peak[1]).argmin()
    assert head.channels[nearest] == "Oz"


def test_nothing_is_drawn_between_the_far_electrodes_of_a_headband():
    head = eeg_head("biosemi64", ("TP7", "AF7", "AF8", "TP8"))
    heat = scalp_maps(np.ones((4, 1)), head.positions, head.channels, ["1"]).data[0]
    assert np.isnan(heat.z[len(heat.z) // 2, heat.z.shape[1] // 2])
