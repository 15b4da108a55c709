"""Small changes to a shape. The agent stays on a tile."""

import numpy as np

from .configuration import Configuration
from .errors import InputError
from .graph import component_labels, components
from .lattice import DOWN, OFFSETS, PLANE, UP, Array, Node, as_node, as_nodes, neighbours
from .limits import check_tile_count


def add_tile(shape: Configuration, node: Node) -> Configuration:
    return Configuration(shape.tiles | {node}, shape.agent)


def remove_tile(shape: Configuration, node: Node) -> Configuration:
    if not (tiles := shape.tiles - {node}):
        raise InputError("a shape needs at least one tile")
    nearby = tiles.intersection(neighbours(node)) or tiles
    return Configuration(tiles, shape.agent if shape.agent in tiles else min(nearby))


def put_agent(shape: Configuration, node: Node) -> Configuration:
    if node not in shape.tiles:
        raise InputError(f"there is no tile at {node} for the agent")
    return Configuration(shape.tiles, node)


def largest_component(shape: Configuration) -> Configuration:
    tiles = components(shape.array)[0]
    return Configuration(tiles, shape.agent if shape.agent in tiles else None)


def new_numbers(old: Configuration, new: Configuration) -> dict[int, int]:
    """The number in `new` of each tile of `old` that it still has, and of the one carried."""
    numbers = {node: number for number, node in enumerate(as_nodes(new.array))}
    kept = {n: numbers[node] for n, node in enumerate(as_nodes(old.array)) if node in numbers}
    return kept | {len(old): len(new)}


def connect_pieces(shape: Configuration) -> Configuration:
    """With few tiles more: the smallest piece is joined to its nearest, again and again."""
    nodes, labels = shape.array, component_labels(shape.array)
    while labels.min() < labels.max():
        roots, sizes = np.unique(labels, return_counts=True)
        inside = labels == roots[sizes.argmin()]
        start, end = _nearest_pair(nodes[inside], nodes[~inside])
        check_tile_count(len(nodes) + int(_distance(start - end)) - 1)
        other = labels[(nodes == end).all(axis=1)][0]
        path = _path(start, end)
        nodes = np.vstack([nodes, path])
        labels = np.append(np.where(inside, other, labels), np.full(len(path), other))
    return Configuration(nodes, shape.agent)


def _distance(offsets: Array) -> Array:
    """In moves on the empty lattice."""
    cubic = np.abs(offsets @ np.array([(1, 1, 0), (1, 0, -1), (1, -1, 0)]))
    return np.maximum(cubic.max(axis=-1), cubic.sum(axis=-1) // 2)


def _nearest_pair(these: Array, those: Array) -> tuple[Array, Array]:
    one = these[0]
    for _ in range(2):
        other = those[_distance(those - one).argmin()]
        one = these[_distance(these - other).argmin()]
    # No move changes a coordinate by more than 1, so this guess rules out nearly all tiles.
    best = int(_distance(one - other))
    those = those[((these.min(axis=0) - best < those) & (those < these.max(axis=0) + best)).all(1)]
    for node in these if len(those) else ():
        distances = _distance(those - node)
        if distances.min() < best:
            best, one, other = int(distances.min()), node, those[distances.argmin()]
    return one, other


def _path(start: Array, end: Array) -> Array:
    """The nodes between the two on a shortest path, which stays in its layer if it can."""
    moves = OFFSETS[[direction.value for direction in (*PLANE, *UP, *DOWN)]]
    path: list[Node] = []
    while _distance(start - end) > 1:
        start = start + moves[_distance(start + moves - end).argmin()]
        path.append(as_node(start))
    return np.array(path, dtype=np.int64).reshape(-1, 3)
