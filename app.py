"""Home: both answers for the open recording. Run with `streamlit run app.py`."""

import numpy as np
import streamlit as st

from vepcore.dashboard.display import answer, chart, how_it_works, notes, plain
from vepcore.dashboard.shell import link_to, page
from vepcore.plots.scalp import can_map, scalp_maps
from vepcore.vep.summary import vep_answer

with page("Home") as view:
    answer(vep_answer(view.analysis))
