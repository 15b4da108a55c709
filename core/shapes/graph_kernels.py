"""Compiled work on graphs: `graph.adjacency`, `distance.diameter`, and strong components."""

import numpy as np

from ..lattice import Array
from ..utils.jit import SCATTER, inner, kernel


@inner
def _slot(slots: Array, nodes: Array, x: int, y: int, z: int) -> int:
    """Where a hash table of rows has the node, or would have it."""
    last = len(slots) - 1
    slot = ((x << 42 ^ y << 21 ^ z) * SCATTER) >> 40 & last
    while slots[slot] >= 0:
        row = slots[slot]
        if nodes[row, 0] == x and nodes[row, 1] == y and nodes[row, 2] == z:
            break
        slot = slot + 1 & last
    return slot


@kernel("(i8[:, ::1], i8[:, ::1], i4[::1], i4[:, ::1])")
def _fill_adjacency(nodes: Array, offsets: Array, slots: Array, table: Array) -> None:
    for row in range(len(nodes)):
        slots[_slot(slots, nodes, nodes[row, 0], nodes[row, 1], nodes[row, 2])] = row
    for row in range(len(nodes)):
        for column in range(len(offsets)):
            x = nodes[row, 0] + offsets[column, 0]
            y = nodes[row, 1] + offsets[column, 1]
            z = nodes[row, 2] + offsets[column, 2]
            table[row, column] = slots[_slot(slots, nodes, x, y, z)]


def adjacency(nodes: Array, offsets: Array) -> Array:
    """For each node and offset, the row of the node there, or -1."""
    slots = np.full(4 << len(nodes).bit_length(), -1, dtype=np.int32)
    table = np.empty((len(nodes), len(offsets)), dtype=np.int32)
    _fill_adjacency(np.array(nodes, dtype=np.int64, order="C"), offsets, slots, table)
    return table


@inner
def _search(table: Array, source: int, distances: Array, queue: Array) -> int:
    """The source's eccentricity, or -1 if it does not reach every node."""
    for node in range(len(table)):
        distances[node] = -1
    distances[source] = 0
    queue[0] = source
    count = 1
    done = 0
    while done < count:
        node = queue[done]
        done += 1
        for column in range(table.shape[1]):
            other = table[node, column]
            if other >= 0 and distances[other] < 0:
                distances[other] = distances[node] + 1
                queue[count] = other
                count += 1
    return distances[queue[count - 1]] if count == len(table) else -1


@kernel("(i4[:, ::1], i8[:, ::1], i8)")
def _bounded_diameter(table: Array, work: Array, most: int) -> int:
    low = work[0]
    high = work[1]
    distances = work[2]
    queue = work[3]
    best = source = 0
    for searches in range(1, most + 1):
        reach = _search(table, source, distances, queue)
        if reach < 0:
            return -1
        best = max(best, reach)
        rival = -1
        centre = -1
        for node in range(len(table)):
            low[node] = max(low[node], distances[node], reach - distances[node])
            high[node] = min(high[node], reach + distances[node])
            if high[node] > best and (rival < 0 or high[node] > high[rival]):
                rival = node
            if low[node] < high[node] and (centre < 0 or low[node] < low[centre]):
                centre = node
        if rival < 0:
            return best
        source = rival if searches % 2 else centre
    return -2


def diameter(table: Array) -> int | None:
    """-1 for a shape in pieces. None where bounds prune so little that another way is faster."""
    work = np.zeros((4, len(table)), dtype=np.int64)
    work[1] = len(table)
    found = _bounded_diameter(table, work, max(100, 10_000_000 // len(table)))
    return None if found == -2 else found


@kernel("(i4[:, ::1], i4[::1], i4[::1], i4[::1], u2[::1])")
def _label_components(edges: Array, low: Array, path: Array, rest: Array, taken: Array) -> None:
    """Pearce's form of Tarjan's algorithm. A finished node's `low` is its component, negated."""
    components = 0
    order = 0
    waiting = 0
    for root in range(len(edges)):
        depth = -1 if low[root] else 0
        path[0] = root
        while depth >= 0:
            node = path[depth]
            if not low[node]:
                order += 1
                low[node] = 2 * order + 1  # Odd until it is known to reach an earlier node.
            if taken[node] < edges.shape[1]:
                after = edges[node, taken[node]]
                is_inside = 0 <= after < len(edges)
                if is_inside and not low[after]:
                    depth += 1
                    path[depth] = after
                    continue
                if is_inside and 0 < low[after] >> 1 < low[node] >> 1:
                    low[node] = low[after] & -2
                taken[node] += 1
                continue
            depth -= 1
            if not low[node] & 1:
                rest[waiting] = node
                waiting += 1
                continue
            components += 1
            while waiting and low[rest[waiting - 1]] >> 1 >= low[node] >> 1:
                waiting -= 1
                low[rest[waiting]] = -components
            low[node] = -components


def components(edges: Array) -> Array:
    """For each row, the number of its strongly connected component, from 1.

    A row has the rows that it leads to. Numbers that name no row are passed over.
    """
    low, path, rest = (np.zeros(len(edges), dtype=np.int32) for _ in range(3))
    _label_components.either_way(edges, low, path, rest, np.zeros(len(edges), dtype=np.uint16))
    return np.negative(low, out=low)
