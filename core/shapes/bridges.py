"""Short paths of tiles that join the pieces of a shape.

The moves between two nodes of the empty lattice are the largest difference of seven linear
measures. So the nodes are kept in small clumps, each with a box in those measures, and only
clumps whose boxes are near are compared node by node.
"""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from ..lattice import DOWN, OFFSETS, PLANE, UP, Array
from ..utils.limits import check_tile_count
from .graph import component_labels

#: The three cubic coordinates, and half of each of their four signed sums.
_MEASURES = np.array(
    [(1, 1, 1), (1, 0, -1), (0, -1, 0), (1, 0, 0), (1, 1, 0), (0, 0, 1), (0, 1, 1)]
)
#: A path stays in its layer if it can.
_MOVES = OFFSETS[[direction.value for direction in (*PLANE, *UP, *DOWN)]]
_CLUMP = 128


class _Pair(NamedTuple):
    """Two nodes by their rows. Among equally near pairs the least rows win."""

    distance: int
    one: int
    other: int


def bridged(nodes: Array) -> Array:
    """The nodes, and then more: the smallest piece is joined to its nearest, again and again."""
    labels = component_labels(nodes)
    roots, counts = np.unique(labels, return_counts=True)
    if len(roots) == 1:
        return nodes
    sizes = dict(zip(roots.tolist(), counts.tolist(), strict=True))
    clumps = _Clumps(nodes, labels)
    while len(sizes) > 1:
        smallest = min(sizes, key=sizes.__getitem__)
        pair = clumps.nearest_to(smallest)
        check_tile_count(len(clumps.nodes) + pair.distance - 1)
        path = _path(np.array(clumps.nodes[pair.one]), np.array(clumps.nodes[pair.other]))
        sizes[clumps.join(smallest, pair.other, path)] += sizes.pop(smallest) + len(path)
    return np.array(clumps.nodes)


class _Clumps:
    def __init__(self, nodes: Array, labels: Array) -> None:
        self.nodes: list[list[int]] = nodes.tolist()
        measures = _MEASURES @ nodes.T
        order = np.argsort(labels, kind="stable")
        pieces = np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)
        #: For each clump: its nodes' rows in order, their measures, its box, and its piece.
        self._rows = [rows for piece in pieces for rows in _divided(piece, measures)]
        self._measures = [measures.take(rows, axis=1) for rows in self._rows]
        self._low = np.column_stack([each.min(axis=1) for each in self._measures])
        self._high = np.column_stack([each.max(axis=1) for each in self._measures])
        self._piece = labels[[rows[0] for rows in self._rows]]
        clump_of = np.zeros(len(nodes), dtype=int)
        for clump, rows in enumerate(self._rows):
            clump_of[rows] = clump
        self._clump_of: list[int] = clump_of.tolist()
        self._between = cache(self._nearest_between)

    def join(self, piece: int, row: int, path: Array) -> int:
        """Add a piece and a path to the piece that holds a row, and give that one."""
        other = int(self._piece[self._clump_of[row]])
        self._piece[self._piece == piece] = other
        for start in range(0, len(path), _CLUMP):  # An earlier path may have joined them already.
            part = path[start : start + _CLUMP]
            measures = _MEASURES @ part.T
            self._clump_of += [len(self._rows)] * len(part)
            self._rows.append(len(self.nodes) + np.arange(len(part)))
            self.nodes += part.tolist()
            self._measures.append(measures)
            self._low = np.column_stack([self._low, measures.min(axis=1)])
            self._high = np.column_stack([self._high, measures.max(axis=1)])
            self._piece = np.append(self._piece, other)
        return other

    def nearest_to(self, piece: int) -> _Pair:
        """A node of the piece, and the node of another that is nearest to it."""
        is_inside = self._piece == piece
        inside = np.flatnonzero(is_inside).tolist()
        # A good guess rules out nearly all clumps, and is kept unless a pair is nearer.
        one = min(int(self._rows[clump][0]) for clump in inside)
        for _ in range(2):
            _, _, other = self._nearest_from(one, ~is_inside)
            distance, _, one = self._nearest_from(other, is_inside)
        best = _Pair(distance - 1, len(self.nodes), 0)
        for clump in inside:
            gaps = self._gaps(self._low[:, clump, None], self._high[:, clump, None])
            for near in np.flatnonzero(~is_inside & (gaps <= best.distance)).tolist():
                best = min(best, self._between(clump, near))
        return best if best.one < len(self.nodes) else _Pair(distance, one, other)

    def _gaps(self, low: Array, high: Array) -> Array:
        """For each clump, at least how far it is from a box."""
        return np.maximum(self._low - high, low - self._high).max(axis=0)

    def _nearest_from(self, row: int, is_wanted: Array) -> _Pair:
        point = (_MEASURES @ self.nodes[row])[:, None]
        wanted = np.flatnonzero(is_wanted)
        gaps = self._gaps(point, point)[wanted]

        def nearest_in(clump: int) -> _Pair:
            distances = np.abs(self._measures[clump] - point).max(axis=0)
            place = distances.argmin()
            return _Pair(int(distances[place]), row, int(self._rows[clump][place]))

        bound = nearest_in(wanted[gaps.argmin()]).distance
        return min(map(nearest_in, wanted[gaps <= bound].tolist()))

    def _nearest_between(self, one: int, other: int) -> _Pair:
        differences = self._measures[one][:, :, None] - self._measures[other][:, None]
        distances = np.abs(differences).max(axis=0)
        row, column = divmod(int(distances.argmin()), distances.shape[1])
        rows = self._rows
        return _Pair(int(distances[row, column]), int(rows[one][row]), int(rows[other][column]))


def _divided(rows: Array, measures: Array) -> Iterator[Array]:
    """Halved along their longest side until they are few."""
    if len(rows) <= _CLUMP:
        yield np.sort(rows)
        return
    own = measures[:, rows]
    for half in np.array_split(rows[np.argsort(own[np.ptp(own, axis=1).argmax()])], 2):
        yield from _divided(half, measures)


def _path(start: Array, end: Array) -> Array:
    """The nodes between the two on a shortest path."""
    path: list[Array] = []
    while True:
        distances = np.abs((start + _MOVES - end) @ _MEASURES.T).max(axis=1)
        if not distances.min():
            return np.array(path, dtype=np.int64).reshape(-1, 3)
        start = start + _MOVES[distances.argmin()]
        path.append(start)
