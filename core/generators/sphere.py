"""The paper's generator: tile random nodes of a ball until a component has n tiles."""

from functools import lru_cache

import numpy as np

from ..graph import label_edges
from ..lattice import DIRECTIONS, Array, Node, as_nodes, squared_length
from .random import Stream


@lru_cache(maxsize=1)
def _ball(n: int) -> tuple[Array, int]:
    """The nodes within 4·n^(1/3) of the origin, as indices into a cube, and the cube's side."""
    # The greatest whole r² with r⁶ <= (64n)², found exactly so that no platform rounds otherwise.
    limit = round(16 * n ** (2 / 3))
    limit -= limit**3 > 4096 * n * n
    reach = int((2 * limit) ** 0.5) + 2
    axis = np.arange(-reach, reach + 1, dtype=np.int32)
    x, y, z = axis[:, None, None], axis[:, None], axis
    inside = np.empty((len(axis),) * 3, dtype=bool)
    plane = squared_length(np.stack(np.broadcast_arrays(0, y, z), axis=-1)).astype(np.int32)
    np.less_equal(plane, limit - x * (x + y), out=inside)
    return np.flatnonzero(inside), len(axis)


def sphere(n: int, stream: Stream) -> list[Node]:
    """Every node draws a key, and nodes are tiled in the order of their keys.

    Placing tiles one by one is slow, so a first share of them is placed at once. Only the
    components that are then large enough need a replay to find the first to reach n.
    """
    cells, side = _ball(n)
    keys = stream.raw(len(cells))
    offsets = [d.offset for d in DIRECTIONS if d.offset > (0, 0, 0)]
    deltas = np.array([(x * side + y) * side + z for x, y, z in offsets])
    share = max(0.02, 0.21 - 0.25 * n**-0.3)  # A little past the usual end; it affects speed only.
    while True:
        chosen = np.flatnonzero(keys <= np.uint64(min(int(share * 2**64), 2**64 - 1)))
        tiled = cells[chosen]
        a, b = _edges(tiled, deltas, side)
        labels = label_edges(len(tiled), a, b)
        large = np.bincount(labels, minlength=1)[labels] >= n
        if large.any():
            break
        share += 0.012
    members, kept = np.flatnonzero(large), large[a]
    members = members[np.argsort(keys[chosen[members]], kind="stable")]
    rank = np.empty(len(tiled), dtype=np.int64)
    rank[members] = np.arange(len(members))
    found = tiled[members[_first_component(len(members), rank[a[kept]], rank[b[kept]], n)]]
    return as_nodes(np.stack(np.unravel_index(found, (side,) * 3), axis=1) - side // 2)


def _edges(tiled: Array, deltas: Array, side: int) -> tuple[Array, Array]:
    grid = np.zeros(side**3, dtype=bool)
    grid[tiled] = True
    starts = [np.flatnonzero(grid[tiled + delta]) for delta in deltas]
    ends = [np.searchsorted(tiled, tiled[a] + d) for a, d in zip(starts, deltas, strict=True)]
    return np.concatenate(starts), np.concatenate(ends)


def _first_component(count: int, a: Array, b: Array, n: int) -> Array:
    """The first component to reach n when vertices appear in order, found by bisection."""
    time = np.maximum(a, b)
    labels, low, high = np.arange(count), 0, count
    while high - low > 1:
        middle = (low + high) // 2
        added = (low <= time) & (time < middle)
        trial = label_edges(count, labels[a[added]], labels[b[added]])[labels]
        if np.bincount(trial[:middle]).max() >= n:
            high = middle
        else:
            low, labels = middle, trial
    last = time == low
    labels = label_edges(count, labels[a[last]], labels[b[last]])[labels]
    return np.flatnonzero(labels[:high] == labels[low])
