"""Simulations with a known truth: a playground with lessons, and the published experiments."""

import streamlit as st

from vepcore.dashboard.lab.experiments import TAB, follow_released_link, show_experiments
from vepcore.dashboard.lab.playground import show_playground
from vepcore.dashboard.shell.display import how_it_works
from vepcore.dashboard.shell.frame import page

PLAYGROUND = r"""
Dipoles in a spherical head are mixed with noise, so the right answer is known. With $K$ channels
and $T$ samples, white noise of variance 1 spreads its eigenvalues up to the **edge**
(Marchenko and Pastur, 1967)

$$\left(1 + \sqrt{K/T}\right)^2$$

and a source adds an eigenvalue beyond it only if its power exceeds $\sqrt{K/T}$: the **detection
limit**. Sources with similar maps share an eigenvalue, so the weakest can be far under the SNR you
set. Noise that is uneven, correlated or filtered spills over the edge, and methods that expect
white noise count it.

The address bar holds every control: copy it to hand someone the same view.
"""
EXPERIMENTS = """
Each experiment is run with the same code as the other pages. Its results are then set beside the
published figures, which play no part in the run. A claim **agrees** when every measured value is
within the tolerance in its row. A **cause** is given only where a claim fails and the run supports
one. Rows that test vepcore's own method, or what was built into the simulation, are not counted.

The simulations of Bai and He (2006) and Yao et al. (2018) are repeated. The recordings of the
Jena Lmax paper (n.d.), the Jena angular-rule paper (n.d.) and Yao et al. are not public, and those
of Saraiva (2021) are not bundled. Their rows rest on a simulated stand-in: a "no" there says that
the claim does not carry over to these data, not that its authors misreported their own.
"""

with page("Simulation lab", demo=None) as view:
    follow_released_link()
    playground, experiments = st.tabs(["Playground", TAB], key="lab_tab", bind="query-params")
    if playground.open:
        with playground:
            show_playground()
            how_it_works(
                PLAYGROUND, "Set Sources to 0, and see who still finds some in each noise."
            )
    else:
        with experiments:
            show_experiments(view)
            how_it_works(
                EXPERIMENTS, "Run the quick size with another seed: which verdicts change?"
            )
