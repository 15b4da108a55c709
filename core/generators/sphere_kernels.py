"""The compiled form of the search in `generators.sphere`.

The first pass sees every cell, and its branches could not be foreseen. So it writes each candidate
down and then advances or not, which needs no branch.
"""

import numpy as np
from numpy import uint64

from ..lattice import Array
from ..utils.jit import inner, kernel


@inner
def _edges(tiled: Array, earlier: Array, recent: Array, edges: Array) -> int:
    """Pairs of places in `tiled`, which ascends. `recent` is a ring over the last cells."""
    count = 0
    last = len(recent) - 1
    for place in range(len(tiled)):
        cell = tiled[place]
        for direction in range(6):
            wanted = cell + earlier[direction]
            other = recent[uint64(wanted & last)]
            edges[uint64(count), 0] = place
            edges[uint64(count), 1] = other
            count += tiled[uint64(other)] == wanted
        recent[uint64(cell & last)] = place
    return count


@inner
def _label(edges: Array, labels: Array) -> None:
    """Give each vertex the least of its component (Rem's algorithm)."""
    for vertex in range(len(labels)):
        labels[vertex] = vertex
    for index in range(len(edges)):
        a = uint64(edges[index, 0])
        b = uint64(edges[index, 1])
        while labels[a] != labels[b]:
            if labels[a] < labels[b]:
                a, b = b, a
            above = uint64(labels[a])
            labels[a] = labels[b]
            a = above
    for vertex in range(len(labels)):
        labels[vertex] = labels[uint64(labels[vertex])]


@kernel("(u8[::1], u8, i4[::1])")
def _choose(keys: Array, limit: int, chosen: Array) -> int:
    count = 0
    for index in range(len(keys)):
        chosen[uint64(count)] = index
        count += keys[index] <= limit
    return count


@kernel("(i8[::1], i8[::1], i4[::1], i4[:, ::1], i4[::1])")
def _components(tiled: Array, earlier: Array, recent: Array, edges: Array, labels: Array) -> None:
    _label(edges[: _edges(tiled, earlier, recent, edges)], labels)


@inner
def _root(parents: Array, place: int) -> int:
    """A root holds minus the size of its component."""
    while parents[place] >= 0:
        place = parents[place]
    return place


@kernel("(i8[::1], i8[::1], i8, i4[::1], i4[::1], b1[::1])")
def _replay(
    cells: Array, deltas: Array, n: int, places: Array, parents: Array, is_member: Array
) -> None:
    """Tile `cells` in order, and mark the first component to reach n. `places` count from 1."""
    for place in range(len(cells)):
        parents[place] = -1
        root = place
        places[cells[place]] = place + 1
        for delta in deltas:
            other = places[uint64(cells[place] + delta)]
            joined = _root(parents, other - 1) if other else root
            if joined != root:
                if parents[joined] <= parents[root]:
                    root, joined = joined, root
                parents[root] += parents[joined]
                parents[joined] = root
        if -parents[root] >= n:
            for other in range(place + 1):
                is_member[other] = _root(parents, other) == root
            return


def first_component(
    cells: Array, keys: Array, limit: np.uint64, side: int, deltas: Array, n: int
) -> Array:
    """As `generators.sphere._first_within`."""
    chosen = np.empty(len(cells), dtype=np.int32)
    chosen = chosen[: _choose(keys, limit, chosen)]
    tiled = cells.take(chosen)
    earlier = -np.abs(deltas)
    recent = np.zeros(1 << int(-earlier.min()).bit_length(), dtype=np.int32)
    edges = np.empty((6 * len(tiled) + 1, 2), dtype=np.int32)
    labels = np.empty(len(tiled), dtype=np.int32)
    _components(tiled, earlier, recent, edges, labels)
    members = chosen[(np.bincount(labels) >= n).take(labels)]

    order = cells[members[np.argsort(keys[members], kind="stable")]]
    places = np.zeros(side**3, dtype=np.int32)
    is_member = np.zeros(len(order), dtype=bool)
    _replay(order, np.concatenate([deltas, -deltas]), n, places, labels, is_member)
    return order[is_member]
