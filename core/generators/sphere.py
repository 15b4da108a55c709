"""The paper's generator: tile random nodes of a ball until a component has n tiles."""

import math
from fractions import Fraction
from functools import lru_cache
from numbers import Real

import numpy as np

from ..lattice import DIRECTIONS, Array, Node, as_nodes, squared_length
from ..shapes.graph import label_edges
from ..utils import jit
from ..utils.errors import InputError, brief
from .random import Stream
from .sphere_kernels import first_component

#: The ball's radius as the paper prints it, in units of n^(1/3).
RADIUS = 4.0
#: The most that radius³·n may be: about 19 million nodes, as for 50,000 tiles at radius 4.
_MAX_VOLUME = 4**3 * 50_000


def check_radius(n: int, radius: float) -> None:
    """Refuse a radius whose ball cannot hold n tiles, or is too large to be held itself."""
    if isinstance(radius, bool) or not isinstance(radius, Real) or not 0 < radius < math.inf:
        raise InputError(f"the radius must be a finite number above 0, not {brief(radius)}")
    largest = math.floor(100 * (_MAX_VOLUME / n) ** (1 / 3) + 1e-6) / 100
    if radius > largest:
        raise InputError(
            f"for {n:,} tiles the radius can be at most {largest:g}, not {brief(radius)}"
        )
    if radius < 1:  # Any larger ball has room.
        room = len(_ball(n, radius)[0])
        if room < n:
            raise InputError(
                f"a ball of radius {radius}·n^(1/3) has room for only {room:,} of {n:,} tiles; "
                "choose a larger radius"
            )


def _squared_radius(n: int, radius: float) -> int:
    """The greatest whole r² with r <= radius·n^(1/3), found exactly: no platform rounds otherwise.

    The radius counts as the decimal that it is written as, so 0.9 is nine tenths.
    """
    sixth_power = Fraction(str(float(radius))) ** 6 * int(n) ** 2
    nearest = round(float(sixth_power) ** (1 / 3))
    return nearest if nearest**3 <= sixth_power else nearest - 1


@lru_cache(maxsize=1)
def _ball(n: int, radius: float = RADIUS) -> tuple[Array, int]:
    """The nodes within radius·n^(1/3) of the origin, as indices into a cube, and its side."""
    limit = _squared_radius(n, radius)
    reach = int((2 * limit) ** 0.5) + 2
    axis = np.arange(-reach, reach + 1, dtype=np.int32)
    x = axis[:, None, None]
    y = axis[:, None]
    z = axis
    inside = np.empty((len(axis),) * 3, dtype=bool)
    plane = squared_length(np.stack(np.broadcast_arrays(0, y, z), axis=-1)).astype(np.int32)
    np.less_equal(plane, limit - x * (x + y), out=inside)
    return np.flatnonzero(inside), len(axis)


def sphere(n: int, stream: Stream, radius: float = RADIUS) -> list[Node]:
    """One of the paper's sparse random shapes, of n tiles or more."""
    return as_nodes(sphere_rows(n, stream, radius))


def sphere_rows(n: int, stream: Stream, radius: float = RADIUS) -> Array:
    """Every node draws a key, and nodes are tiled in the order of their keys."""
    check_radius(n, radius)
    cells, side = _ball(n, radius)
    keys = stream.raw(len(cells))
    offsets = [d.offset for d in DIRECTIONS if d.offset > (0, 0, 0)]
    deltas = np.array([(x * side + y) * side + z for x, y, z in offsets], dtype=np.int64)
    search = _first_within
    if jit.is_ready():
        search = first_component
    # A little past the usual end; it affects speed only.
    share = max(0.02, 0.202 - 0.3 * n**-0.48, 1.1 * n / len(cells))
    while True:
        limit = np.uint64(min(int(share * 2**64), 2**64 - 1))
        found = search(cells, keys, limit, side, deltas, n)
        if len(found):
            return np.stack(np.unravel_index(found, (side,) * 3), axis=1) - side // 2
        share += 0.012


def _first_within(
    cells: Array, keys: Array, limit: np.uint64, side: int, deltas: Array, n: int
) -> Array:
    """The cells of the first component to reach n, or none if that takes a key above `limit`.

    Placing tiles one by one is slow, so all are placed at once. Only the components that are then
    large enough need a replay.
    """
    chosen = np.flatnonzero(keys <= limit)
    tiled = cells[chosen]
    a, b = _edges(tiled, deltas, side)
    labels = label_edges(len(tiled), a, b)
    large = np.bincount(labels, minlength=1)[labels] >= n
    if not large.any():
        return tiled[:0]
    members = np.flatnonzero(large)
    kept = large[a]
    members = members[np.argsort(keys[chosen[members]], kind="stable")]
    rank = np.empty(len(tiled), dtype=np.int64)
    rank[members] = np.arange(len(members))
    return tiled[members[_first_component(len(members), rank[a[kept]], rank[b[kept]], n)]]


def _edges(tiled: Array, deltas: Array, side: int) -> tuple[Array, Array]:
    grid = np.zeros(side**3, dtype=bool)
    grid[tiled] = True
    starts = [np.flatnonzero(grid[tiled + delta]) for delta in deltas]
    ends = [np.searchsorted(tiled, tiled[a] + d) for a, d in zip(starts, deltas, strict=True)]
    return np.concatenate(starts), np.concatenate(ends)


def _first_component(count: int, a: Array, b: Array, n: int) -> Array:
    """The first component to reach n when vertices appear in order, found by bisection."""
    time = np.maximum(a, b)
    labels = np.arange(count)
    low = 0
    high = count
    while high - low > 1:
        middle = (low + high) // 2
        added = (low <= time) & (time < middle)
        trial = label_edges(count, labels[a[added]], labels[b[added]])[labels]
        if np.bincount(trial[:middle]).max() >= n:
            high = middle
        else:
            low = middle
            labels = trial
    last = time == low
    labels = label_edges(count, labels[a[last]], labels[b[last]])[labels]
    return np.flatnonzero(labels[:high] == labels[low])
