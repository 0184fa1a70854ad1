"""The part of the head that the sensors cover: a map is drawn only there."""

import numpy as np

from vepcore.arrays import BoolArray, FloatArray
from vepcore.cached import cached_property

__all__ = ["Coverage"]

# In head radii. Neighbours of the 10–20 system are 0.4 apart.
_MARGIN, _WIDEST_GAP, _AROUND_ONE = 0.3, 0.45, 0.36
# An enlarged patch lies in the lower part of its picture, under a small head that locates it.
_MOST_ZOOM, _PATCH_DEPTH = 2.0, 1.3
_TURN = np.linspace(0, 2 * np.pi, 73)
_DIRECTIONS = np.column_stack([np.cos(_TURN), np.sin(_TURN)])


class Coverage:
    """The sensors' convex hull with a margin; or a disc around each, if they leave wide gaps.

    `sensors` and all `points` have shape (n, 2), in head radii.
    """

    def __init__(self, sensors: FloatArray) -> None:
        self._sensors = sensors

    def covers(self, points: FloatArray) -> BoolArray:
        """For each of `points`, shape (n, 2), whether the map reaches it."""
        inside = np.linalg.norm(points, axis=1) <= 1
        if self._has_gaps:
            return np.asarray(inside & (self._distance(points) <= _AROUND_ONE))
        return np.asarray(inside & self._in_hull(points, _MARGIN))

    def edge(self) -> FloatArray:
        """The border inside the head, of shape (n, 2), with NaN where the line breaks."""
        if self._has_gaps:
            circle = np.vstack([_AROUND_ONE * _DIRECTIONS, [np.nan, np.nan]])
            points = (self._sensors[:, None] + circle).reshape(-1, 2)
            points[self._distance(points) < 0.99 * _AROUND_ONE] = np.nan
        else:
            outermost = (self._sensors @ _DIRECTIONS.T).argmax(axis=0)
            corners = self._sensors[outermost] + _MARGIN * _DIRECTIONS
            # Long sides need points between their ends, to follow the head where they leave it.
            along = np.arange(0, len(corners) - 0.9, 0.25)
            sides = [np.interp(along, np.arange(len(corners)), each) for each in corners.T]
            points = np.vstack([np.column_stack(sides), [np.nan, np.nan]])
        return np.asarray(points / np.linalg.norm(points, axis=1, keepdims=True).clip(min=1))

    @property
    def is_patch(self) -> bool:
        """Whether so little of the head is covered that it is drawn enlarged."""
        return self._view[1] > 1

    def enlarged(self, points: FloatArray) -> FloatArray:
        """Where `points`, shape (n, 2), are drawn: a small patch of the head fills the picture."""
        centre, zoom = self._view
        return (points - centre) * zoom

    def on_head(self, points: FloatArray) -> FloatArray:
        """The inverse of `enlarged`, for `points` of shape (n, 2)."""
        centre, zoom = self._view
        return points / zoom + centre

    @cached_property
    def _view(self) -> tuple[FloatArray, float]:
        if len(self._sensors) >= 3:
            edge = self.edge()
            low, high = np.nanmin(edge, axis=0), np.nanmax(edge, axis=0)
            # Less than half the head, from front to back.
            if high[1] - low[1] < 1:
                width, depth = high - low
                zoom = float(min(2.2 / width, _PATCH_DEPTH / depth, _MOST_ZOOM))
                if zoom > 1:
                    return np.array([(low[0] + high[0]) / 2, low[1] + 1 / zoom]), zoom
        return np.zeros(2), 1.0

    @cached_property
    def _has_gaps(self) -> bool:
        side = np.linspace(-1, 1, 21)
        grid = np.stack(np.meshgrid(side, side), axis=-1).reshape(-1, 2)
        return bool((self._distance(grid[self._in_hull(grid, 0)]) > _WIDEST_GAP).any())

    def _in_hull(self, points: FloatArray, margin: float) -> BoolArray:
        """For `points` of shape (n, 2)."""
        reach = (self._sensors @ _DIRECTIONS.T).max(axis=0) + margin
        return np.asarray((points @ _DIRECTIONS.T <= reach).all(axis=1))

    def _distance(self, points: FloatArray) -> FloatArray:
        """From each of `points`, shape (n, 2), to the nearest sensor."""
        return np.asarray(np.linalg.norm(points[:, None] - self._sensors, axis=2).min(axis=1))
