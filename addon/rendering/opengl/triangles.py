"""Solids as triangles."""

import numpy as np
from mathutils.geometry import tessellate_polygon

from ....core.lattice import Array
from ....core.picture.geometry import Solid
from ....core.picture.text.typesetter import Line


def triangles(solid: Solid) -> Array:
    """A solid's faces as triangles, three rows for each."""
    corners: list[int] = []
    for face in solid.faces:
        if len(face) == 4:
            parts = [(0, 1, 2), (0, 2, 3)]
        else:
            parts = tessellate_polygon([solid.vertices[face].tolist()])
        corners += [face[index] for part in parts for index in part]
    return solid.vertices[corners].astype(np.float32)


def line_triangles(line: Line, centred: bool) -> Array:
    """The same for a line of type of size 1."""
    corners = line.quads(centred).astype(np.float32)[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 2)
    return np.pad(corners, [(0, 0), (0, 1)])
