"""The paper's definitions as functions of a set of tiled nodes."""

from collections.abc import Callable, Collection
from collections.abc import Set as AbstractSet
from itertools import combinations
from typing import NamedTuple

from .lattice import (
    DOWN,
    DSW,
    NE,
    PLANE,
    SE,
    UP,
    Action,
    Node,
    S,
    local_parts,
    neighbour,
    neighbours,
)
from .shapes.graph import components, is_connected

Tiles = AbstractSet[Node]


def _lines(tiles: Tiles, direction: Action) -> list[list[Node]]:
    dx, dy, dz = direction.offset
    firsts = sorted((x, y, z) for x, y, z in tiles if (x - dx, y - dy, z - dz) not in tiles)
    lines = []
    for x, y, z in firsts:
        line = []
        while (x, y, z) in tiles:
            line.append((x, y, z))
            x = x + dx
            y = y + dy
            z = z + dz
        lines.append(line)
    return lines


def columns(tiles: Tiles) -> list[list[Node]]:
    """The maximal runs of tiles from N to S.

    Args:
        tiles: The tiled nodes, such as `shape.tiles`.

    Returns:
        A list of nodes for each.
    """
    return _lines(tiles, S)


def rows(tiles: Tiles) -> list[list[Node]]:
    """The maximal runs of tiles from NW to SE.

    Args:
        tiles: The tiled nodes, such as `shape.tiles`.

    Returns:
        A list of nodes for each.
    """
    return _lines(tiles, SE)


def towers(tiles: Tiles) -> list[list[Node]]:
    """The maximal runs of tiles from UNE to DSW.

    Args:
        tiles: The tiled nodes, such as `shape.tiles`.

    Returns:
        A list of nodes for each.
    """
    return _lines(tiles, DSW)


def layers(tiles: Tiles) -> dict[int, frozenset[Node]]:
    """The tiles of each z, lowest first.

    Args:
        tiles: The tiled nodes, such as `shape.tiles`.

    Returns:
        The nodes of each layer, by its z.
    """
    found: dict[int, list[Node]] = {}
    for node in tiles:
        found.setdefault(node[2], []).append(node)
    return {z: frozenset(found[z]) for z in sorted(found)}


def fragments(tiles: Tiles) -> list[frozenset[Node]]:
    """The connected components of each layer, largest first.

    Args:
        tiles: The tiled nodes, such as `shape.tiles`.

    Returns:
        The nodes of each.
    """
    return components(tiles, PLANE)


class Bounds(NamedTuple):
    """Inclusive bounds on x and y (a cylinder), or on x, y and z (a box)."""

    low: tuple[int, ...]
    high: tuple[int, ...]

    def holds(self, node: Node) -> bool:
        """Whether a node lies within the bounds.

        Args:
            node: A node, as (x, y, z).
        """
        return all(a <= c <= b for a, c, b in zip(self.low, node, self.high, strict=False))

    @property
    def extent(self) -> tuple[int, ...]:
        """Width and height, and for a box depth, in nodes."""
        return tuple(b - a + 1 for a, b in zip(self.low, self.high, strict=True))


def bounding_box(tiles: Collection[Node]) -> Bounds:
    """The least bounds on x, y and z that hold the tiles.

    Args:
        tiles: The tiled nodes, such as `shape.tiles`.

    Returns:
        The bounds.
    """
    axes = [[node[axis] for node in tiles] for axis in range(3) if len(tiles)]
    return Bounds(tuple(map(min, axes)), tuple(map(max, axes)))


def bounding_cylinder(tiles: Collection[Node]) -> Bounds:
    """The least bounds on x and y that hold the tiles.

    Args:
        tiles: The tiled nodes, such as `shape.tiles`.

    Returns:
        The bounds.
    """
    low, high = bounding_box(tiles)
    return Bounds(low[:2], high[:2])


def tiled_neighbours(tiles: Tiles, node: Node) -> set[Node]:
    """Those of a node's twelve neighbours that are tiled.

    Args:
        tiles: The tiled nodes, such as `shape.tiles`.
        node: A node, as (x, y, z).

    Returns:
        Those nodes.
    """
    return {other for other in neighbours(node) if other in tiles}


def is_removable(tiles: Tiles, node: Node) -> bool:
    """Whether the node's tiled neighbours are connected among themselves.

    Args:
        tiles: The tiled nodes, such as `shape.tiles`.
        node: A node, as (x, y, z).
    """
    bits = sum(1 << way for way, other in enumerate(neighbours(node)) if other in tiles)
    return len(local_parts(bits)) <= 1


def bridge_nodes(tiles: Tiles, node: Node) -> set[Node]:
    """The other nodes that would each connect the tiled neighbours of a non-removable node.

    Args:
        tiles: The tiled nodes, such as `shape.tiles`.
        node: A node, as (x, y, z).

    Returns:
        Those nodes.
    """
    around = tiled_neighbours(tiles, node)
    if is_connected(around):
        return set()
    near = {other for tile in around for other in neighbours(tile)} - {node}
    return {other for other in near if is_connected(around | {other})}


def is_shiftable(tiles: Tiles, node: Node) -> bool:
    """Whether the tile is not removable, but has a bridge node.

    Args:
        tiles: The tiled nodes, such as `shape.tiles`.
        node: A node, as (x, y, z).
    """
    return bool(bridge_nodes(tiles, node))


def is_unmovable(tiles: Tiles, node: Node) -> bool:
    """Whether the tile is neither removable nor shiftable.

    Args:
        tiles: The tiled nodes, such as `shape.tiles`.
        node: A node, as (x, y, z).
    """
    return not is_removable(tiles, node) and not is_shiftable(tiles, node)


def search_neighbourhoods() -> list[frozenset[Node]]:
    """The 64 ways to tile the origin and its neighbours so that the search phase stops there."""
    free = [direction.offset for direction in (S, SE, NE, *DOWN)]
    return [frozenset({(0, 0, 0), *chosen}) for k in range(7) for chosen in combinations(free, k)]


def xy_coordinate(tiles: Tiles) -> Callable[[Node], int]:
    """The paper's xy(v), which counts nodes from the south-east corner of the cylinder.

    Args:
        tiles: The tiled nodes, such as `shape.tiles`.

    Returns:
        A function that gives it for a node.
    """
    (x_min, y_min), (_, y_max) = bounding_cylinder(tiles)
    height = y_max - y_min + 1
    return lambda node: (node[0] - x_min) * height + node[1] - y_min


def is_platform(tiles: Tiles, fragment: Tiles) -> bool:
    """P1: no tile rests on the fragment.

    Args:
        tiles: The tiled nodes, such as `shape.tiles`.
        fragment: The nodes of one fragment of the tiles.
    """
    return not any(neighbour(node, up) in tiles for node in fragment for up in UP)


def is_covering(tiles: Tiles, fragment: Tiles) -> bool:
    """P2: every tile shares its x and y with a tile of the fragment.

    Args:
        tiles: The tiled nodes, such as `shape.tiles`.
        fragment: The nodes of one fragment of the tiles.
    """
    return {node[:2] for node in tiles} <= {node[:2] for node in fragment}


def is_aligned_parallelogram(tiles: Tiles, fragment: Tiles) -> bool:
    """P3: the fragment's xy-coordinates count up from 0 without a gap.

    Args:
        tiles: The tiled nodes, such as `shape.tiles`.
        fragment: The nodes of one fragment of the tiles.
    """
    return set(map(xy_coordinate(tiles), fragment)) == set(range(len(fragment)))


def platforms(tiles: Tiles) -> list[frozenset[Node]]:
    """The fragments on which no tile rests.

    Args:
        tiles: The tiled nodes, such as `shape.tiles`.

    Returns:
        The nodes of each.
    """
    return [fragment for fragment in fragments(tiles) if is_platform(tiles, fragment)]


def is_icicle(tiles: Tiles) -> bool:
    """Whether all towers hang from one fragment that satisfies P1 to P3.

    Args:
        tiles: The tiled nodes, such as `shape.tiles`.
    """
    tops = {(x, y, z) for x, y, z in tiles if (x, y, z + 1) not in tiles}  # Nothing at UNE.
    # With all tower tops in one layer, P1 and P2 follow, and P3 makes them one fragment.
    # The tops have the same cylinder as all the tiles.
    return len({node[2] for node in tops}) == 1 and is_aligned_parallelogram(tops, tops)


def is_parallelogram(tiles: Tiles) -> bool:
    """Whether the tiles are one (partially filled) parallelogram.

    Args:
        tiles: The tiled nodes, such as `shape.tiles`.
    """
    return len(layers(tiles)) == 1 and is_icicle(tiles)


def phi(tiles: Tiles) -> int:
    """The potential Φ: the sum of all xy-coordinates plus the number of platforms.

    Args:
        tiles: The tiled nodes, such as `shape.tiles`.

    Returns:
        Its value.
    """
    return sum(map(xy_coordinate(tiles), tiles)) + len(platforms(tiles))


def psi(tiles: Tiles) -> int:
    """The potential Ψ: the empty nodes of the bounding box with a tile somewhere DSW of them.

    Args:
        tiles: The tiled nodes, such as `shape.tiles`.

    Returns:
        Its value.
    """
    top = max(node[2] for node in tiles)
    lowest: dict[tuple[int, int], int] = {}
    for x, y, z in tiles:
        lowest[x, y] = min(z, lowest.get((x, y), z))
    return sum(top - z + 1 for z in lowest.values()) - len(tiles)


def icicle_of(count: int, height: int, width: int) -> list[Node]:
    """The nodes of an icicle, with the south-east corner of its platform at the origin.

    Args:
        count: The number of tiles. The towers are about equally long.
        height: The tiles in a column of the platform.
        width: The most columns that the platform has.
    """
    area = height * width
    return [(n % area // height, n % height, -(n // area)) for n in range(count)]


def outer_surface(solid: Collection[Node]) -> frozenset[Node]:
    """The nodes next to a connected solid that can be reached from afar without entering it.

    Args:
        solid: The solid's nodes.
    """
    touching = {other for node in solid for other in neighbours(node)}.difference(solid)
    # The lowest of them is outside, and on this lattice all the outer ones hang together.
    lowest = min(touching, key=lambda node: node[::-1])
    return next(part for part in components(touching) if lowest in part)
