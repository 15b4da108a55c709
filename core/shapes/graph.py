"""The graph that a set of nodes induces: adjacency, components and diameter."""

from collections.abc import Collection, Iterable, Sequence
from itertools import chain

import numpy as np

from ..lattice import DIRECTIONS, OFFSETS, Action, Array, Node, as_nodes, neighbours
from ..utils import jit
from ..utils.errors import InputError
from . import graph_kernels

Nodes = Iterable[Node] | Array

#: Up to this size plain sets beat numpy's overhead.
_SMALL = 48


def as_array(nodes: Nodes) -> Array:
    """Nodes as the rows of an array."""
    if not isinstance(nodes, np.ndarray):
        nodes = np.fromiter(chain.from_iterable(nodes), dtype=np.int64)
    return nodes.reshape(-1, 3)


def adjacency(nodes: Array, directions: Sequence[Action] = DIRECTIONS) -> Array:
    """For each node and direction, the row of the neighbour in `nodes`, or -1."""
    offsets = OFFSETS[[direction.value for direction in directions]]
    if jit.is_ready():
        return graph_kernels.adjacency(nodes, offsets)
    keys = np.zeros(len(nodes), dtype=np.int64)
    deltas = np.zeros(len(directions), dtype=np.int64)
    for axis in range(3):
        # Gaps close up to 2, so that far-flung nodes still fit one integer key.
        values, index = np.unique(nodes[:, axis], return_inverse=True)
        ranks = np.concatenate([[1], 1 + np.cumsum(np.minimum(np.diff(values), 2))])
        keys = keys * (ranks[-1] + 2) + ranks[index]
        deltas = deltas * (ranks[-1] + 2) + offsets[:, axis]
    order = np.argsort(keys)
    keys = keys[order]
    result = np.empty((len(nodes), len(directions)), dtype=np.int32)
    for column, delta in enumerate(deltas):
        found = np.minimum(np.searchsorted(keys, keys + delta), len(keys) - 1)
        result[order, column] = np.where(keys[found] == keys + delta, order[found], -1)
    return result


def label_edges(count: int, a: Array, b: Array) -> Array:
    """For each of `count` vertices, the least vertex that the edges a-b connect it to."""
    labels = np.arange(count)
    while len(a):
        labels[np.maximum(a, b)] = np.minimum(a, b)
        while not np.array_equal(jumped := labels[labels], labels):
            labels = jumped
        a = labels[a]
        b = labels[b]
        apart = a != b
        a = a[apart]
        b = b[apart]
    return labels


def component_labels(nodes: Array, directions: Sequence[Action] = DIRECTIONS) -> Array:
    """For each node, the first row of its component when only `directions` connect."""
    table = adjacency(nodes, [d for d in directions if d.offset > (0, 0, 0)])
    rows, columns = np.nonzero(table >= 0)
    return label_edges(len(nodes), rows, table[rows, columns])


def components(nodes: Nodes, directions: Sequence[Action] = DIRECTIONS) -> list[frozenset[Node]]:
    """The connected components, largest first; ties go to the one with the least node."""
    rows = as_array(nodes)
    groups: dict[int, list[Node]] = {}
    for label, node in zip(
        component_labels(rows, directions).tolist(), as_nodes(rows), strict=True
    ):
        groups.setdefault(label, []).append(node)
    return sorted(map(frozenset, groups.values()), key=lambda part: (-len(part), min(part)))


def is_connected(nodes: Collection[Node]) -> bool:
    """Whether the nodes form one component. No nodes at all count as connected."""
    if len(nodes) > _SMALL:
        return not component_labels(as_array(nodes)).any()
    left = set(nodes)
    stack = [left.pop()] if left else []
    while stack and left:
        found = left.intersection(neighbours(stack.pop()))
        left -= found
        stack += found
    return not left


def require_connected(nodes: Collection[Node], advice: str = "", subject: str = "shape") -> None:
    """Refuse nodes in several pieces, with the sizes of those."""
    if not is_connected(nodes):
        sizes = np.bincount(component_labels(as_array(nodes)))
        sizes = np.sort(sizes[sizes > 0])[::-1]
        shown = ", ".join(map(str, sizes[:8])) + (", ..." if len(sizes) > 8 else "")
        raise InputError(
            f"the {subject} is not connected: {len(sizes)} components of {shown} tiles{advice}"
        )


def contacts(nodes: Nodes) -> int:
    """The number of neighbouring pairs."""
    return int((adjacency(as_array(nodes)) >= 0).sum()) // 2
