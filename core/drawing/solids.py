"""Tiles as polygons, back to front."""

from collections.abc import Sequence

import numpy as np

from ..graph import adjacency
from ..lattice import PLANE, Array
from ..picture import geometry
from ..picture.camera import Camera
from ..picture.looks import AMBIENT, CONTRAST
from .hiding import uncovered
from .model import Paint, Shape

_ANGLES = np.radians(np.arange(0, 360, 60))
HEXAGON = np.stack([np.cos(_ANGLES), np.sin(_ANGLES)], axis=1) / 3**0.5


def rhombi(
    camera: Camera,
    light: Array,
    nodes: Array,
    centres: Array,
    colours: Sequence[str],
    size: float = 1.0,
    apart: bool = False,
) -> list[Shape]:
    """The faces that show. With layers pulled `apart`, only neighbours in a layer touch."""
    vertices, faces = geometry.tile()
    normals = geometry.FACE_NORMALS
    touching = (adjacency(nodes) >= 0) & (size >= 1)
    if apart:
        touching &= np.isin(range(12), [direction.value for direction in PLANE])
    sight = camera.towards(centres[:, None] + normals * size / 2)
    tiles, sides = np.nonzero(((sight * normals).sum(axis=2) > 1e-6) & ~touching)
    order = np.argsort(np.round(camera.remoteness(centres), 6)[tiles], kind="stable")
    tiles, sides = tiles[order], sides[order]
    polygons = camera.project(centres[tiles, None] + size * vertices[faces][sides])
    # The render shades in linear light; this is the same to within rounding.
    brightness = np.round(100 * (AMBIENT + CONTRAST * normals @ light) ** (1 / 2.3)).astype(int)
    return [
        Shape(polygons[i], "tile", Paint(colours[tiles[i]], int(brightness[sides[i]])), closed=True)
        for i in reversed(uncovered(polygons))
    ]


def hexagons(
    camera: Camera, nodes: Array, centres: Array, colours: Sequence[str], size: float = 1.0
) -> list[Shape]:
    """The paper's flat view: the lowest layer first."""
    order = np.argsort(-nodes[:, 2], kind="stable")
    polygons = camera.project(centres[order])[:, None] + size * HEXAGON
    return [
        Shape(polygons[i], "tile", Paint(colours[order[i]]), closed=True)
        for i in reversed(uncovered(polygons))
    ]


def silhouette(camera: Camera, centre: Array) -> Array:
    """A tile's outline."""
    vertices, faces = geometry.tile()
    normals = geometry.FACE_NORMALS
    front = (camera.towards(centre + normals / 2) * normals).sum(axis=1) > 1e-6
    edges = {
        (f[i - 1], f[i]) for f, shown in zip(faces, front, strict=True) if shown for i in range(4)
    }
    following = {a: b for a, b in edges if (b, a) not in edges}
    ring = [min(following)]
    while following[ring[-1]] != ring[0]:
        ring.append(following[ring[-1]])
    return camera.project(centre + vertices[ring])
