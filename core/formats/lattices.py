"""Other simulators' coordinates. Every map keeps distances and none mirrors."""

from ..lattice import Array, Node
from ..utils.errors import InputError

#: How a file's numbers may be read: on one of VisibleSim's two lattices, or as world positions.
LATTICES = ("fcc", "skew", "world")


def from_cubic(points: list[Node]) -> list[Node]:
    """From coordinates whose neighbours lie at the permutations of (±1, ±1, 0)."""
    if len({sum(point) % 2 for point in points}) > 1:
        raise InputError(
            "X+Y+Z is even for some modules and odd for others: "
            "this is a cubic lattice, not the face-centred cubic one"
        )
    return [((x + y + z) // 2, -z, (x - y + z) // 2) for x, y, z in points]


def to_cubic(nodes: Array) -> Array:
    return nodes @ [(1, 1, 0), (1, 0, -1), (1, -1, 0)]


def from_visiblesim(cells: list[Node], lattice: str) -> list[Node]:
    if lattice == "fcc":
        cells = [(x - z // 2, y - z // 2, z) for x, y, z in cells]
    return from_cubic([(x + y + z, y - x, z) for x, y, z in cells])


def to_visiblesim(nodes: Array, lattice: str) -> Array:
    """Cells from 0 up, as VisibleSim's grid needs them."""
    cells = nodes @ [(0, 1, 0), (1, 1, -1), (1, 0, 0)]
    cells[:, 2] -= cells[:, 2].min()
    if lattice == "fcc":
        cells[:, :2] += cells[:, 2:] // 2
    return cells - cells.min(axis=0)


def from_hybridsim(x: int, y: int) -> Node:
    return -x, -y - (-x // 2), 0
