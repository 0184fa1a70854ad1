"""ICASSO: which components come back when ICA is repeated."""

import streamlit as st

from vepcore.analysis.components import cluster_table, stability_answer
from vepcore.dashboard.server.caches import CACHE
from vepcore.dashboard.shell import widgets
from vepcore.dashboard.shell.display import answer, chart, how_it_works, notes
from vepcore.dashboard.shell.frame import page
from vepcore.dashboard.shell.tables import show_table
from vepcore.dashboard.sources.components import NO_POSITIONS, ica_controls
from vepcore.ica.embedding import similarity_map
from vepcore.plots import stability as plots
from vepcore.plots.scalp import can_map, scalp_maps

with page("Stability") as view:
    lead = st.container()
    widgets.row(
        "stability.compact_iq",
        "stability.dense_similarity",
        "stability.runs",
        "stability.resampling",
    )
    ica_controls()

    analysis, settings = view.analysis, view.settings.stability
    first = lead.empty()
    if not analysis.has_stability:
        with first:
            answer(
                f"{analysis.split_half().count} of {analysis.n_components} components come back in "
                "two halves of the data. ICASSO's fuller answer follows."
            )
    stability = analysis.stability()
    counts, key = stability.counts(settings), analysis.stability_key
    layout = CACHE.get(("similarity map", key), lambda: similarity_map(stability))
    with first:
        answer(stability_answer(analysis))
    with lead:
        truth = view.recording.truth
        seconds = stability.centrotypes.seconds
        st.caption(
            f"Le = {counts.le}, Ld = {counts.ld}. Clusters of noise reach a similarity of "
            f"{stability.noise_similarity:.2f}. The runs took {seconds:.1f} s."
            + (f" The simulation has {len(truth.labels)} distinct sources." if truth else "")
        )

    left, right = st.columns([3, 2], gap="large")
    with left:
        chart(plots.similarity_figure(stability, layout, counts), "similarity", "Similarity map")
    with right:
        st.markdown("**Clusters**")
        show_table(cluster_table(analysis).largest_first("iq"), most_rows=12)
    chart(plots.iq_figure(stability, counts, settings.compact_iq), "iq", "Quality of each cluster")
    left, right = st.columns(2, gap="large")
    with left:
        tree = CACHE.get(("dendrogram", key), lambda: plots.dendrogram_figure(stability))
        chart(tree, "dendrogram", "Dendrogram")
    with right:
        curve = CACHE.get(("R-index", key), stability.r_curve)
        chart(plots.r_index_figure(*curve, len(stability.iq)), "r_index", "R-index")

    recording = analysis.recording
    if can_map(recording.positions):
        titles = [f"{number} · Iq {iq:.2f}" for number, iq in enumerate(stability.iq, start=1)]
        patterns = stability.centrotypes.patterns
        centrotypes = CACHE.get(
            ("centrotypes", key),
            lambda: scalp_maps(patterns, recording.positions, recording.channels, titles, 9),
        )
        chart(centrotypes, "centrotypes", "Centrotypes")
    else:
        st.caption(NO_POSITIONS)
    notes(analysis.notes)
    how_it_works(
        r"""
In ICASSO (Himberg et al., 2004), ICA is repeated, and all its estimates are clustered by the
absolute correlation $S$ of their time courses. A real source gives nearly the same estimate every
time: a tight, isolated cluster.

$$I_q = \text{mean } S \text{ inside a cluster} - \text{mean } S \text{ to all other estimates}$$

The Jena Lmax paper (n.d.) reads by eye the number of compact clusters, $L_e$, and of overlapping
ones, $L_d$, and accepts any count from $L_e + 1$ to $L_e + L_d$. Here $I_q$ decides which are
compact. Noise forms loose clusters too, so the runs are repeated on Gaussian **surrogate data**
with the same spectrum, and a cluster is dense only if it is tighter than 95 % of those. The range
starts at $L_e$ if every dense cluster is Gaussian. In the map, lines join the most similar
estimates. The **centrotype** is a cluster's most central estimate; under *Decomposition* the later
pages can be set to use them. Sources locked to the same flicker are not independent, so their
clusters tend to be dense.
""",
        "Set *What varies* to random starts alone, and see how many more clusters look compact.",
    )
