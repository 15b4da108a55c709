"""A glyph: the outline of a letter or of a whole formula, in ems, with y up."""

import re
from collections.abc import Callable, Iterable
from functools import cached_property
from itertools import pairwise

import numpy as np

from ...lattice import Array

#: A starting point, and then for each side its end alone, or the three points of a cubic curve.
Contour = list[Array]

#: How far the polygon that stands for a curve may stray from it.
_TOLERANCE = 0.002


class Glyph:
    """Its inside is where its contours wind, as in every font."""

    def __init__(self, contours: Iterable[Contour] = ()) -> None:
        self.contours = [contour for contour in contours if len(contour) > 2]

    @classmethod
    def of_path(cls, path: str, scale: float) -> "Glyph":
        """From SVG's absolute M, L, Q and C, whose y runs down."""
        contours: list[Contour] = []
        for command, numbers in re.findall(r"([MLQC])([^A-Z]*)", path):
            points = np.array(numbers.replace(",", " ").split(), float).reshape(-1, 2)
            points = points * (scale, -scale)
            if command == "M":
                contours.append([points])
                continue
            start = contours[-1][-1][-1]
            if command == "Q":
                points = np.array(
                    [(start + 2 * points[0]) / 3, (2 * points[0] + points[1]) / 3, points[1]]
                )
            if (points != start).any():
                contours[-1].append(points)
        return cls(contours)

    @classmethod
    def of_polygons(cls, polygons: Iterable[Array]) -> "Glyph":
        return cls(list(polygon[:, None]) for polygon in polygons)

    @cached_property
    def edges(self) -> Array:
        """The two ends of each side, with curves as polygons."""
        polygons = map(_flattened, self.contours)
        sides = [np.stack([each, np.roll(each, -1, axis=0)], axis=1) for each in polygons]
        return np.concatenate([np.zeros((0, 2, 2)), *sides])

    @cached_property
    def quads(self) -> Array:
        """Its inside as trapezoids, counter-clockwise. Contours may overlap."""
        edges = self.edges[self.edges[:, 0, 1] != self.edges[:, 1, 1]]
        start, along = edges[:, 0], edges[:, 1] - edges[:, 0]
        low, high = np.sort(edges[:, :, 1], axis=1).T

        def across(rows: Array, height: Array | float) -> Array:
            return start[rows, 0] + along[rows, 0] * (height - start[rows, 1]) / along[rows, 1]

        # A left and a right side bound one trapezoid for as long as nothing comes between them.
        found: list[list[float]] = []
        growing: dict[tuple[int, int], list[float]] = {}
        for bottom, top in pairwise(np.unique(edges[:, :, 1]).tolist()):
            rows = np.flatnonzero((low <= bottom) & (top <= high))
            rows = rows[across(rows, (bottom + top) / 2).argsort()]
            is_inside = np.sign(along[rows, 1]).cumsum() != 0
            for left, right in rows[np.diff(is_inside, prepend=False)].reshape(-1, 2).tolist():
                if (left, right) not in growing or growing[left, right][3] != bottom:
                    growing[left, right] = [left, right, bottom, top]
                    found.append(growing[left, right])
                growing[left, right][3] = top
        table = np.array(found).reshape(-1, 4)
        sides, heights = table[:, [0, 1, 1, 0]].astype(int), table[:, [2, 2, 3, 3]]
        return np.stack([across(sides, heights), heights], axis=-1)


def _flattened(contour: Contour) -> Array:
    points = [contour[0]]
    for before, side in pairwise(contour):
        if len(side) == 1:
            points.append(side)
            continue
        controls = np.vstack([before[-1], side])
        bend = np.linalg.norm(np.diff(controls, 2, axis=0), axis=1).max()
        count = int(np.ceil(np.sqrt(0.75 * bend / _TOLERANCE))) or 1
        t = np.arange(1, count + 1)[:, None] / count
        weights = np.hstack([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t * t * (1 - t), t**3])
        points.append(weights @ controls)
    return np.concatenate(points).round(5)


def svg_path(contours: Iterable[Contour], top: float, spelled: Callable[[float], str]) -> str:
    """As SVG's path data, whose y runs down from `top`."""
    words = []
    for contour in contours:
        for index, side in enumerate(contour):
            command = "M" if not index else "L" if len(side) == 1 else "C"
            points = (f"{spelled(x)},{spelled(top - y)}" for x, y in side.tolist())
            words.append(command + " ".join(points))
        words.append("Z")
    return "".join(words)
