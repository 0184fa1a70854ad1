"""ICASSO's figures. A cluster has the number of the component that is its centrotype."""

from typing import Any

import numpy as np

from vepcore.arrays import BoolArray, FloatArray
from vepcore.ica import ClusterCounts, Stability
from vepcore.ica.embedding import SimilarityMap
from vepcore.plots import draw
from vepcore.plots.style import BLUE, GREY, ORANGE, RED, Figure, faint, figure, hline, vline

__all__ = ["dendrogram_figure", "iq_figure", "r_index_figure", "similarity_figure"]

_MAX_LEAVES = 750
# Each estimate is joined to this many of its most similar, so that the figure stays light.
_LINES_PER_ESTIMATE = 4
_WEAKEST_LINE, _STRONG_LINE = 0.7, 0.9


def similarity_figure(stability: Stability, layout: SimilarityMap, counts: ClusterCounts) -> Figure:
    """Every estimate as a dot, every cluster's hull, and its number at its centrotype.

    Lines join estimates that are more similar than those in clusters of noise.
    """
    labels, points = stability.labels[layout.estimates], layout.points
    centres = points[np.searchsorted(layout.estimates, stability.centres)]
    # Numbers on the overlapping clusters of noise would only hide one another.
    clear = counts.compact | counts.non_gaussian
    numbered = np.where(clear, (np.arange(len(clear)) + 1).astype(str), "")
    traces = _similarity_lines(stability, layout)
    for name, members, colour in reversed(_kinds(counts)):
        clusters = np.flatnonzero(members)
        x, y = np.vstack([_hull(points[labels == cluster]) for cluster in clusters]).T
        hulls = draw.line(x, y, faint(colour, 0.6), width=1)
        hulls |= {"fill": "toself", "fillcolor": faint(colour, 0.08), "showlegend": False}
        x, y = points[members[labels]].T
        dots = draw.markers(x, y, colour, name, size=4)
        x, y = centres[clusters].T
        numbers = draw.markers(x, y, colour, size=10, symbol="circle-open")
        numbers |= {"mode": "markers+text", "text": numbered[clusters], "showlegend": False}
        numbers |= {"textposition": "top center", "textfont": {"size": 14, "weight": "bold"}}
        shared = {"legendgroup": name, "hoverinfo": "skip"}
        traces += [trace | shared for trace in (hulls, dots, numbers)]
    hidden = {"visible": False}
    return figure(traces, hidden, hidden | {"scaleanchor": "x"}, {"showlegend": True}, 480)


def _similarity_lines(stability: Stability, layout: SimilarityMap) -> list[draw.Trace]:
    similarity = stability.similarity[np.ix_(layout.estimates, layout.estimates)]
    np.fill_diagonal(similarity, 0)
    nearest = np.argsort(-similarity, axis=1)[:, :_LINES_PER_ESTIMATE]
    starts = np.broadcast_to(np.arange(len(nearest))[:, None], nearest.shape)
    pairs = np.unique(np.sort(np.column_stack([starts.ravel(), nearest.ravel()])), axis=0)
    strengths = similarity[pairs[:, 0], pairs[:, 1]]
    weakest = max(stability.noise_similarity, _WEAKEST_LINE)
    strong = max(weakest, _STRONG_LINE)
    traces = []
    for low, high, opacity in ((weakest, strong, 0.15), (strong, 1.0, 0.6)):
        ends = layout.points[pairs[(strengths > low) & (strengths <= high)]]
        if len(ends):
            x, y = np.pad(ends, [(0, 0), (0, 1), (0, 0)], constant_values=np.nan).reshape(-1, 2).T
            lines = draw.line(x, y, faint(GREY, opacity), f"Similarity over {low:.2f}", width=1)
            traces.append(lines | {"hoverinfo": "skip"})
    return traces


def iq_figure(stability: Stability, counts: ClusterCounts, threshold: float) -> Figure:
    order = np.argsort(-stability.iq, kind="stable")
    iq = stability.iq[order]
    traces = [
        draw.bars(np.flatnonzero(members[order]), iq[members[order]], colour, name, width=0.8)
        | draw.hover("Iq %{y:.2f}")
        for name, members, colour in _kinds(counts)
    ]
    x_axis: dict[str, Any] = {
        "title": "Cluster, most stable first",
        "tickvals": np.arange(len(order)),
    }
    x_axis |= {"ticktext": (order + 1).astype(str), "tickfont": {"size": 10}, "tickangle": 0}
    layout = {"barmode": "overlay", "shapes": [hline(threshold, RED, "dash")], "showlegend": False}
    return figure(traces, x_axis, {"title": "Iq", "range": [0, 1.02]}, layout, 300)


def r_index_figure(n_clusters: Any, r_index: FloatArray, n_components: int) -> Figure:
    """The R-index against the number of clusters, both of shape (n_cuts,)."""
    trace = {"x": n_clusters, "y": r_index, "mode": "lines+markers", "line": {"color": BLUE}}
    layout = {"shapes": [vline(n_components)]}
    return figure([trace], "Number of clusters", "R-index (lower is better)", layout, 300)


def dendrogram_figure(stability: Stability) -> Figure:
    """The top of the tree, with the height at which it is cut into clusters."""
    from scipy.cluster.hierarchy import dendrogram

    tree = dendrogram(stability.linkage, p=_MAX_LEAVES, truncate_mode="lastp", no_plot=True)
    x, y = (
        np.pad(tree[key], [(0, 0), (0, 1)], constant_values=np.nan) for key in ("icoord", "dcoord")
    )
    trace = draw.line(x.ravel(), y.ravel(), BLUE, width=1) | {"hoverinfo": "skip"}
    heights = np.r_[stability.linkage[:, 2], 1.0]
    cut = heights[len(heights) - len(stability.iq) - 1 :][:2].mean()
    x_axis = {"title": "Estimates", "showticklabels": False}
    layout = {"shapes": [hline(float(cut), RED, "dash")]}
    return figure([trace], x_axis, "1 − similarity", layout, 300)


def _kinds(counts: ClusterCounts) -> list[tuple[str, BoolArray, str]]:
    kinds = [("Compact (Le)", counts.compact, BLUE), ("Dense (Ld)", counts.dense, ORANGE)]
    kinds.append(("Scattered", ~counts.compact & ~counts.dense, GREY))
    return [kind for kind in kinds if kind[1].any()]


def _hull(points: FloatArray) -> FloatArray:
    """The closed convex hull of `points`, shape (n_points, 2), followed by a row of NaN."""
    from scipy.spatial import ConvexHull

    corners = points[ConvexHull(points, qhull_options="QJ").vertices] if len(points) > 3 else points
    return np.vstack([corners, corners[:1], [np.nan, np.nan]])
