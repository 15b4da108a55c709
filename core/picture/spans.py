"""Spans: which stays a picture shows, and from which frame to which."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..lattice import Array
from ..utils.numbers import ranges


class Spans(NamedTuple):
    """A stay of the trace stands unfolded in one colour from frame index `first` to `last`."""

    stay: Array
    first: Array
    last: Array
    colour: Array

    @classmethod
    def joined(cls, parts: Iterable["Spans"]) -> "Spans":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def take(self, rows: Array) -> "Spans":
        return Spans(*(column[rows] for column in self))

    def during(self, first: int, last: int | None = None) -> Array:
        """Which spans hold in a frame, or somewhere in a range of frames."""
        return (self.first <= (first if last is None else last)) & (first <= self.last)


class Pieces(NamedTuple):
    """Intervals of frames, cut where a cover begins or ends."""

    #: The interval that each piece is part of.
    row: Array
    first: Array
    last: Array
    is_covered: Array


def cut(intervals: tuple[Array, Array, Array], covers: tuple[Array, Array, Array]) -> Pieces:
    """Cut intervals by the covers with the same key. Each is a key, a first and a last frame."""
    keys, first, last = intervals
    # Each key gets a stretch of one long line.
    stretch = max(last.max(initial=0), covers[2].max(initial=0)) + 2
    begins = np.sort(covers[0] * stretch + covers[1])
    ends = np.sort(covers[0] * stretch + covers[2] + 1)
    points = np.union1d(begins, ends)
    is_inside = begins.searchsorted(points, "right") > ends.searchsorted(points, "right")
    edges = np.append(-1, points[np.diff(is_inside, prepend=False)])

    origin = keys * stretch
    low = edges.searchsorted(origin + first, "right") - 1
    row, edge = ranges(low, edges.searchsorted(origin + last, "right"))
    following = np.append(edges[1:], np.iinfo(np.int64).max)[edge]
    starts = np.maximum(edges[edge] - origin[row], first[row])
    return Pieces(row, starts, np.minimum(following - 1 - origin[row], last[row]), edge % 2 == 1)
