"""The compiled form of the search in `generators.sphere`."""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy import uint64

from ..lattice import Array
from .jit import inner, kernel


@inner
def _root(parents: Array, cell: int) -> int:
    """A root holds minus the size of its component, and an empty cell 0."""
    while parents[cell] > 0:
        above = parents[cell]
        if parents[above] > 0:
            parents[cell] = parents[above]
        cell = above
    return cell


@inner
def _tile(parents: Array, deltas: Array, cell: int) -> int:
    """Join a cell to its tiled neighbours, and give the root of their component."""
    around = 0
    for direction in range(len(deltas)):  # No branch here: the processor could not guess it.
        around |= (parents[uint64(cell + deltas[direction])] != 0) << direction
    parents[cell], root = -1, cell
    while around:
        other = _root(parents, cell + deltas[trailing_zeros(around)])
        around &= around - 1
        if other != root:
            if parents[other] <= parents[root]:
                root, other = other, root
            parents[root] += parents[other]
            parents[other] = root
    return root


@kernel("(i8[::1], u8[::1], u8, i8[::1], i8, i4[::1], i4[::1])")
def _large(
    cells: Array, keys: Array, limit: int, earlier: Array, n: int, parents: Array, found: Array
) -> int:
    """Tile the cells with keys up to `limit`, and find those in components of n or more."""
    count = 0
    for index in range(len(keys)):
        found[uint64(count)] = index
        count += keys[index] <= limit
    for index in found[:count]:
        _tile(parents, earlier, cells[index])
    kept = 0
    for index in found[:count]:
        found[kept] = index
        kept += -parents[_root(parents, cells[index])] >= n
    return kept


@kernel("(i8[::1], i8[::1], i8, i4[::1])")
def _replay(cells: Array, deltas: Array, n: int, parents: Array) -> int:
    """Tile `cells` in order until a component has n, and move its cells to the front."""
    tiled = root = 0
    while -parents[root] < n:
        root = _tile(parents, deltas, cells[tiled])
        tiled += 1
    kept = 0
    for cell in cells[:tiled]:
        cells[kept] = cell
        kept += _root(parents, cell) == root
    return kept


def first_component(
    cells: Array, keys: Array, limit: np.uint64, side: int, deltas: Array, n: int
) -> Array:
    """As `generators.sphere._first_within`."""
    parents = np.zeros(side**3, dtype=np.int32)
    found = np.empty(len(cells), dtype=np.int32)
    members = found[: _large(cells, keys, limit, -np.abs(deltas), n, parents, found)]
    if not len(members):
        return members
    parents.fill(0)
    order = cells[members[np.argsort(keys[members], kind="stable")]]
    return order[: _replay(order, np.concatenate([deltas, -deltas]), n, parents)]
