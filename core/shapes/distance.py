"""The exact diameter of a shape, without a search from every tile."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..lattice import Array, Node, as_nodes
from ..utils import jit
from ..utils.errors import InputError
from . import graph_kernels
from .graph import Nodes, adjacency, as_array


def diameter(nodes: Nodes) -> int:
    """Measure the longest of all shortest paths between two tiles.

    Args:
        nodes: A connected shape, or its nodes.

    Returns:
        The number of edges on that path.

    Raises:
        InputError: If the nodes are not connected.

    Example:
        >>> rhombot.diameter(rhombot.generate("line", 5))
        4
    """
    found = diameter_if_connected(nodes)
    if found is None:
        raise InputError("a shape that is not connected has no diameter")
    return found


def diameter_if_connected(nodes: Nodes) -> int | None:
    """As `diameter`, but None for nodes in several pieces."""
    table = adjacency(as_array(nodes))
    if not len(table):
        return None
    if jit.is_ready():
        found = graph_kernels.diameter(table)
        if found is not None:
            return found if found >= 0 else None
    return _bounded_diameter(table)


def distances_from(source: Node, nodes: Nodes) -> dict[Node, int]:
    """How many edges each of some connected nodes is from one of them."""
    rows = as_array(nodes)
    listed = list(as_nodes(rows))
    distances = _searcher(adjacency(rows))(listed.index(source))
    return dict(zip(listed, distances.tolist(), strict=True))


def longest_path(nodes: Nodes) -> list[Node]:
    """A shortest path that is as long as the diameter, from one of its ends to the other."""
    rows = as_array(sorted(as_nodes(as_array(nodes))))
    length = diameter(rows)
    table = adjacency(rows)
    search = _searcher(table)
    # The nodes that are farthest from any other are the likeliest ends.
    searches = map(search, np.argsort(-search(0), kind="stable").tolist())
    distances = next(found for found in searches if found.max() == length)
    path = [int(distances.argmax())]
    for distance in reversed(range(length)):
        path.append(next(row for row in table[path[-1]] if row >= 0 and distances[row] == distance))
    return as_nodes(rows[path])


def _bounded_diameter(table: Array) -> int | None:
    """Each search bounds every node's eccentricity, and nodes that can no longer beat the best one
    drop out (Takes and Kosters, "Determining the diameter of small world networks", 2011).
    """
    search = _searcher(table)
    low = np.zeros(len(table), dtype=int)
    high = np.full(len(table), len(table))
    best = 0
    source = 0
    searches = 0
    while True:
        distances = search(source)
        if distances.min() < 0:
            return None
        reach = int(distances.max())
        best = max(best, reach)
        searches = searches + 1
        low = np.maximum(low, np.maximum(distances, reach - distances))
        high = np.minimum(high, reach + distances)
        rivals = np.flatnonzero(high > best)
        if not len(rivals):
            return best
        # Bounds barely prune on rings and shells; there, many searches at once are cheaper.
        if searches >= 24 and searches * 4000 > len(rivals) * best:
            return max(best, _greatest_eccentricity(table, rivals))
        if searches % 2:
            source = int(rivals[high[rivals].argmax()])
        else:
            source = int(np.where(low < high, low, len(table)).argmin())


def _searcher(table: Array) -> Callable[[int], Array]:
    if len(table) > 3000 and (table >= 0).mean() > 0.4:
        return partial(_search_by_fronts, table)
    tiled = table >= 0
    flat = table[tiled].tolist()
    ends = np.cumsum(tiled.sum(axis=1)).tolist()
    return partial(_search_by_nodes, [flat[a:b] for a, b in zip([0, *ends], ends, strict=False)])


def _search_by_nodes(lists: list[list[int]], source: int) -> Array:
    distances = [-1] * len(lists)
    distances[source] = 0
    queue = [source]
    for node in queue:
        onward = distances[node] + 1
        for other in lists[node]:
            if distances[other] < 0:
                distances[other] = onward
                queue.append(other)
    return np.array(distances)


def _search_by_fronts(table: Array, source: int) -> Array:
    distances = np.full(len(table) + 1, -1)
    distances[[source, -1]] = 0  # The extra entry absorbs the -1 of a missing neighbour.
    front = np.array([source])
    depth = 0
    while len(front):
        depth += 1
        around = table[front].ravel()
        front = np.unique(around[distances[around] < 0])
        distances[front] = depth
    return distances[:-1]


def _greatest_eccentricity(table: Array, sources: Array) -> int:
    """Searches from 512 sources at a time, one bit each."""
    best = 0
    for start in range(0, len(sources), 512):
        batch = sources[start : start + 512]
        bits = np.arange(len(batch), dtype=np.uint64)
        seen = np.zeros((len(table) + 1, (len(batch) + 63) // 64), dtype=np.uint64)
        seen[batch, bits // np.uint64(64)] = np.uint64(1) << (bits % np.uint64(64))
        depth = 0
        while True:
            grown = seen.copy()
            for column in table.T:
                grown[:-1] |= seen.take(column, axis=0)
            if np.array_equal(grown, seen):
                break
            seen = grown
            depth = depth + 1
        best = max(best, depth)
    return best
