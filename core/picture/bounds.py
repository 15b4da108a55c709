"""The bounding box and cylinder, laid out once for renders and drawings, in node coordinates.

`low` and `high` are the least and greatest coordinates of the tiles, or a row of them for each
frame.
"""

import numpy as np

from ..lattice import Array
from .geometry import box_edges

Edge = tuple[Array, Array]

#: How far the cylinder's edges go on past its two sections.
_OVERHANG = np.array([0, 0, 1.5])
_ARROW = np.array([0, 0, 0.8])


def box(low: Array, high: Array) -> list[Edge]:
    """Twelve edges, half a node out from the centres; the last four run along z."""
    return box_edges(low - 0.5, high + 0.5)


def cylinder(low: Array, high: Array) -> list[Edge]:
    """Two sections and four edges, in the order of the box's edges that they lie on."""
    edges = box(low, high)
    return edges[:8] + [(start - _OVERHANG, end + _OVERHANG) for start, end in edges[8:]]


def cylinder_arrows(low: Array, high: Array) -> list[Edge]:
    """Onwards from both ends of its four edges."""
    arrows = []
    for start, end in cylinder(low, high)[8:]:
        arrows += [(start, start - _ARROW), (end, end + _ARROW)]
    return arrows
