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
