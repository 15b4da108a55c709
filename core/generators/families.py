"""The families of shapes other than the paper's random one."""

import math
from collections.abc import Callable, Iterator, Sequence
from heapq import heappop, heappush
from itertools import count, islice

import numpy as np

from ..lattice import BASIS, DIRECTIONS, PLANE, Action, Node, neighbours
from .random import Stream

_ORIGIN = (0, 0, 0)


def _grow(
    n: int,
    stream: Stream,
    directions: Sequence[Action],
    allowed: Callable[[Node, set[Node]], bool],
    choose: Callable[[int], int] | None = None,
) -> list[Node]:
    """Tile random neighbours of the shape so far, where `allowed` agrees."""
    offsets = [direction.offset for direction in directions]
    tiles: set[Node] = set()
    rim = [_ORIGIN]
    while len(tiles) < n:
        if not rim:  # Walled in; growth can always go on past the last tile.
            x, y, z = max(tiles)
            node = (x + 1, y, z)
        else:
            index = (choose or stream.below)(len(rim))
            rim[index], rim[-1] = rim[-1], rim[index]
            node = rim.pop()
            if node in tiles or (tiles and not allowed(node, tiles)):
                continue
        tiles.add(node)
        x, y, z = node
        rim += [v for dx, dy, dz in offsets if (v := (x + dx, y + dy, z + dz)) not in tiles]
    return list(tiles)


def blob(n: int, stream: Stream) -> list[Node]:
    """Dense random growth."""
    return _grow(n, stream, DIRECTIONS, lambda node, tiles: True)


def tree(n: int, stream: Stream) -> list[Node]:
    """Thin and branching, with no cycle."""

    def touches_one(node: Node, tiles: set[Node]) -> bool:
        return len(tiles.intersection(neighbours(node))) == 1

    def mostly_recent(size: int) -> int:
        return size - 1 - stream.below(min(size, 11) if stream.below(8) else size)

    return _grow(n, stream, DIRECTIONS, touches_one, mostly_recent)


def flat(n: int, stream: Stream) -> list[Node]:
    """One layer, with holes."""
    holes: dict[Node, bool] = {}

    def is_no_hole(node: Node, tiles: set[Node]) -> bool:
        return not holes.setdefault(node, stream.below(5) == 0)

    return _grow(n, stream, PLANE, is_no_hole)


def _flood(start: Node, cost: Callable[[Node], float]) -> Iterator[Node]:
    """Nodes, cheapest first among the neighbours of those so far; so any prefix is connected."""
    rim = [(cost(start), start)]
    seen = {start}
    while True:
        _, node = heappop(rim)
        yield node
        for other in neighbours(node):
            if other not in seen:
                seen.add(other)
                heappush(rim, (cost(other), other))


def _radius_squared(node: Node) -> int:
    x, y, z = node
    return x * x + y * y + z * z + x * y + y * z


def ball(n: int, stream: Stream) -> list[Node]:
    """The nodes nearest to a centre."""
    return list(islice(_flood(_ORIGIN, _radius_squared), n))


def shell(n: int, stream: Stream) -> list[Node]:
    """A hollow ball."""
    # A wall about 1.3 thick has no gaps; there are √2 nodes in a unit of volume.
    radius = max(1.0, math.sqrt(n / (4 * math.pi * math.sqrt(2) * 1.3)))
    nodes = _flood((0, round(radius), 0), lambda v: abs(math.sqrt(_radius_squared(v)) - radius))
    return list(islice(nodes, n))


def _cube_root(n: int) -> int:
    """The least side whose cube holds n."""
    return next(side for side in count(1) if side**3 >= n)


def box(n: int, stream: Stream) -> list[Node]:
    """A bounding box, filled layer by layer."""
    side = _cube_root(n)
    return [(i // side % side, i % side, i // side**2) for i in range(n)]


def line(n: int, stream: Stream) -> list[Node]:
    """One row."""
    return [(i, 0, 0) for i in range(n)]


def helix(n: int, stream: Stream) -> list[Node]:
    """A walk around a hexagon that climbs a layer at every second corner."""
    side = max(2, _cube_root(n) - 1)
    nodes = []
    node = np.zeros(3, dtype=np.int64)
    ups = np.array([direction.offset for direction in DIRECTIONS[:3]])
    flats = np.array([direction.offset for direction in PLANE])
    for step in range(n):
        nodes.append((int(node[0]), int(node[1]), int(node[2])))
        edge, along = divmod(step, side)
        heading = flats[edge % 6]
        if along == 0 and edge % 2:
            heading = ups[np.argmax(ups @ BASIS @ (heading @ BASIS))]
        node += heading
    return nodes


def icicle(n: int, stream: Stream) -> list[Node]:
    """An icicle with towers of random length."""
    side = _cube_root(n) + 1
    tops = [(i // side, i % side) for i in range(min(n, side * side, max(1, n // 2)))]
    # Towers drawn by weight grow unevenly, as icicles do.
    weighted = [top for top in tops for _ in range(1 + stream.below(3) ** 2)]
    depth = dict.fromkeys(tops, 1)
    for _ in range(n - len(tops)):
        depth[weighted[stream.below(len(weighted))]] += 1
    return [(x, y, -z) for (x, y), length in depth.items() for z in range(length)]


def worst_case_size(k: int) -> int:
    """The tiles in k copies of a plate, k nested fragments and two lone tiles."""
    return k * ((2 * k + 1) * (2 * k - 1) + k * (2 * k - 1) + 2)


def worst_case(n: int, stream: Stream) -> list[Node]:
    """The paper's worst case for the diameter, of n tiles or more."""
    k = next(k for k in count(2) if worst_case_size(k) >= n)
    span = range(2 * k - 1)
    copy = [(x, y, 0) for x in range(-2, 2 * k - 1) for y in span]
    copy += [(x, y, 1) for x in span for y in span if max(x, y) % 2 == 0]
    # Two lone tiles straight above each other would let the agent climb past every copy.
    copy += [(-2, 2, 1), (-2, 1, 2)]
    return [(x, y, z + 3 * index) for index in range(k) for x, y, z in copy]
