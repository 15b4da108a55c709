"""The nodes in and on a mesh, found where the lattice's lines cross its triangles."""

from typing import NamedTuple

import numpy as np

from ..lattice import BASIS, DIRECTIONS, Array, to_world
from ..utils.limits import check_tile_count
from ..utils.numbers import ranges
from .winding import normals

#: One direction of each of the six lines through a node.
_LINES = [np.array(way.offset) for way in DIRECTIONS if way.offset > (0, 0, 0)]
#: A node is one integer, with this many values for each coordinate.
_SPAN = 2**21
_FROM_WORLD = np.linalg.inv(BASIS)
#: In these coordinates the nodes are the whole points with an even sum.
_CUBIC = np.array([(1, 1, 0), (1, 0, -1), (1, -1, 0)])


class _Crossings(NamedTuple):
    """Of all lines in one direction, in order along each."""

    #: Three steps of the lattice; the last runs along the lines.
    basis: Array
    #: The first node past each crossing, as a key in that basis.
    keys: Array
    #: Sums of 1 for each way in and -1 for each way out: before each crossing, and after all.
    depths: Array

    def winding(self, keys: Array) -> tuple[Array, Array]:
        """How deep within the mesh these nodes seem, from either end of their lines."""
        line = keys - keys % _SPAN
        start = self.depths[np.searchsorted(self.keys, line)]
        here = self.depths[np.searchsorted(self.keys, keys, "right")]
        end = self.depths[np.searchsorted(self.keys, line + _SPAN)]
        return here - start, here - end

    def enclosed(self) -> Array:
        """The nodes that seem inside from both ends."""
        behind, ahead = self.winding(self.keys)
        rows = np.flatnonzero((behind > 0) & (ahead > 0))
        check_tile_count(int((self.keys[rows + 1] - self.keys[rows]).sum()))
        return _nodes(ranges(self.keys[rows], self.keys[rows + 1])[1]) @ self.basis


def inside(triangles: Array) -> Array:
    """The nodes that most of their twelve rays find within triangles that face outwards.

    So a ray that leaves through a hole is outvoted, and parts may overlap.
    """
    points = _times(triangles, _FROM_WORLD)
    facing = normals(triangles)
    lines = [_crossings(points, facing, way) for way in _LINES]
    nodes = distinct(np.vstack([line.enclosed() for line in lines]))
    votes = np.zeros(len(nodes), dtype=np.int64)
    for line in lines:
        for depth in line.winding(_keys(nodes @ _inverse(line.basis))):
            votes += depth > 0
    return nodes[votes > len(lines)]


def under(triangles: Array) -> Array:
    """The nodes of layer 0 that the triangles cover, seen from above."""
    spots = _pierced((triangles * (1, 1, 0)) @ _FROM_WORLD)[1]
    return distinct((spots * (1, 1, 0)).astype(np.int64))


def along(triangles: Array) -> Array:
    """The nodes nearest to the surface, however thin it is."""
    points = _times(triangles, _FROM_WORLD)
    found = []
    for basis in map(_basis, _LINES):
        spots = _pierced(_times(points, _inverse(basis)))[1]
        found.append(np.round(spots).astype(np.int64) @ basis)
    # A wire may pass between all lines, so its edges are followed too.
    starts = triangles.reshape(-1, 3)
    ways = np.roll(triangles, -1, axis=1).reshape(-1, 3) - starts
    counts = np.ceil(2 * np.linalg.norm(ways, axis=1)).astype(np.int64)
    pieces = int(counts.sum()) // 2**21 + 1
    for edges in np.array_split(np.arange(len(counts)), pieces):
        rows, steps = ranges(np.zeros_like(edges), counts[edges])
        rows = edges[rows]
        found.append(
            distinct(_nearest(starts[rows] + ways[rows] * (steps / counts[rows])[:, None]))
        )
    return distinct(np.vstack(found))


def distinct(nodes: Array) -> Array:
    """The nodes without repeats."""
    return _nodes(np.unique(_keys(nodes)))


def without(nodes: Array, others: Array) -> Array:
    """The nodes that are not among the others."""
    return nodes[~np.isin(_keys(nodes), _keys(others))]


def _keys(nodes: Array) -> Array:
    x, y, z = (nodes + _SPAN // 2).T
    return (x * _SPAN + y) * _SPAN + z


def _nodes(keys: Array) -> Array:
    return np.stack([keys // _SPAN**2, keys // _SPAN % _SPAN, keys % _SPAN], axis=1) - _SPAN // 2


def _basis(way: Array) -> Array:
    return np.vstack([np.delete(np.eye(3, dtype=np.int64), np.flatnonzero(way)[0], axis=0), way])


def _inverse(basis: Array) -> Array:
    return np.round(np.linalg.inv(basis)).astype(np.int64)


def _times(triangles: Array, matrix: Array) -> Array:
    """As one long product, which is many times faster than one for each triangle."""
    return (triangles.reshape(-1, 3) @ matrix.astype(float)).reshape(-1, 3, 3)


def _crossings(points: Array, facing: Array, way: Array) -> _Crossings:
    basis = _basis(way)
    rows, spots = _pierced(_times(points, _inverse(basis)))
    keys = _keys(np.ceil(spots).astype(np.int64))
    order = np.argsort(keys, kind="stable")
    entries = np.where(facing[rows[order]] @ to_world(way) < 0, 1, -1)
    return _Crossings(basis, keys[order], np.append(0, np.cumsum(entries)))


def _pierced(points: Array) -> tuple[Array, Array]:
    """The triangles that lines along the third axis meet at whole first and second coordinates.

    Also where they do. A line through a shared edge meets just one of its triangles.
    """
    first = points[:, :, 0]
    a, b, c = np.ceil(first.T)
    rows, slices = ranges(np.minimum(np.minimum(a, b), c), np.maximum(np.maximum(a, b), c))
    order = np.argsort(first[rows], axis=1)
    low, middle, high = (points[rows, order[:, corner]] for corner in range(3))
    is_early = (slices < middle[:, 0])[:, None]
    one = _between(low, high, 0, slices)
    other = _between(np.where(is_early, low, middle), np.where(is_early, middle, high), 0, slices)
    ends = np.ceil([one[:, 1], other[:, 1]])
    cuts, places = ranges(ends.min(axis=0), ends.max(axis=0))
    depths = _between(one[cuts], other[cuts], 1, places)[:, 2]
    return rows[cuts], np.stack([slices[cuts], places, depths], axis=1)


def _between(starts: Array, ends: Array, axis: int, values: Array) -> Array:
    """The point of each segment that has this value on this axis."""
    share = (values - starts[:, axis]) / (ends[:, axis] - starts[:, axis])
    return starts + share[:, None] * (ends - starts)


def _nearest(points: Array) -> Array:
    cubic = points @ (_FROM_WORLD @ _CUBIC)
    whole = np.round(cubic)
    odd = np.flatnonzero(whole.sum(axis=1) % 2)
    errors = cubic[odd] - whole[odd]
    worst = np.abs(errors).argmax(axis=1)
    whole[odd, worst] += np.copysign(1, errors[np.arange(len(odd)), worst])
    return np.round(whole @ np.linalg.inv(_CUBIC)).astype(np.int64)
