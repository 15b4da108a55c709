"""Tiles as polygons."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..lattice import PLANE, Array
from ..picture import geometry
from ..picture.camera.path import Camera
from ..picture.looks import AMBIENT, CONTRAST
from ..picture.style.depth import Lines
from ..shapes.graph import adjacency
from .hiding import uncovered
from .primitives import Paint, Shape

HEXAGON = geometry.flat_tile().vertices[:6, :2]


class Faces(NamedTuple):
    """Those turned to the eye, the nearest first."""

    polygons: Array
    #: The row of each face's tile.
    tile: Array
    #: How remote that tile is.
    depth: Array
    #: In percent.
    brightness: Array
    #: Which of its tile's faces it is.
    side: Array

    def take(self, rows: ArrayLike) -> "Faces":
        return Faces(*(column[np.asarray(rows, dtype=int)] for column in self))

    def showing(self) -> "Faces":
        """Without those that nearer ones cover."""
        return self.take(uncovered(self.polygons)) if len(self.tile) else self

    def shapes(self, colours: Sequence[str]) -> list[Shape]:
        """As solid tiles, back to front."""
        rows = zip(self.polygons, self.tile.tolist(), self.brightness.tolist(), strict=True)
        shapes = [
            Shape(polygon, "tile", Paint(colours[tile], brightness), closed=True)
            for polygon, tile, brightness in rows
        ]
        return shapes[::-1]


def touching(nodes: Array, full: Array, apart: bool = False) -> Array:
    """For each node and direction, whether a tile at one of the nodes `full` lies against it.

    With layers pulled `apart`, only neighbours in a layer touch.
    """
    rows, places = np.unique(np.concatenate([nodes, full]), axis=0, return_inverse=True)
    places = places.ravel()
    # The extra entry absorbs the -1 of a missing neighbour.
    is_full = np.zeros(len(rows) + 1, dtype=bool)
    is_full[places[len(nodes) :]] = True
    touched = is_full[adjacency(rows)[places[: len(nodes)]]]
    if apart:
        touched &= np.isin(range(12), [direction.value for direction in PLANE])
    return touched


def rhombus_faces(
    camera: Camera,
    light: Array,
    centres: Array,
    sizes: Array,
    covered: Array,
    lines: Lines | None = None,
) -> Faces:
    """Leaving out the sides of each tile that are `covered`."""
    vertices, faces = geometry.tile()
    normals = geometry.FACE_NORMALS
    sight = camera.towards(centres[:, None] + normals * sizes[:, None, None] / 2)
    tiles, sides = np.nonzero(((sight * normals).sum(axis=2) > 1e-6) & ~covered)
    depth = np.round(camera.remoteness(centres), 6)
    order = np.argsort(depth[tiles], kind="stable")
    tiles = tiles[order]
    sides = sides[order]
    corners = centres[tiles, None] + sizes[tiles, None, None] * vertices[faces][sides]
    plain = AMBIENT + CONTRAST * normals @ light
    # The render shades in linear light; this is the same to within rounding.
    brightness = np.round(100 * (lines.brightness(plain) if lines else plain) ** (1 / 2.3))
    return Faces(camera.project(corners), tiles, depth[tiles], brightness.astype(int)[sides], sides)


def hexagon_faces(camera: Camera, nodes: Array, centres: Array, sizes: Array) -> Faces:
    """The paper's flat view, in which a higher layer is nearer."""
    order = np.argsort(-nodes[:, 2], kind="stable")
    polygons = camera.project(centres[order])[:, None] + sizes[order, None, None] * HEXAGON
    return Faces(polygons, order, -nodes[order, 2], np.full(len(order), 100), 0 * order)


def rhombi(
    camera: Camera,
    light: Array,
    nodes: Array,
    centres: Array,
    colours: Sequence[str],
    size: float = 1.0,
    apart: bool = False,
) -> list[Shape]:
    """The faces that show, back to front."""
    covered = touching(nodes, nodes, apart) & (size >= 1)
    faces = rhombus_faces(camera, light, centres, np.full(len(nodes), size), covered)
    return faces.showing().shapes(colours)


def hexagons(
    camera: Camera, nodes: Array, centres: Array, colours: Sequence[str], size: float = 1.0
) -> list[Shape]:
    """The hexagons that show, the lowest layer first."""
    faces = hexagon_faces(camera, nodes, centres, np.full(len(nodes), size))
    return faces.showing().shapes(colours)


def silhouette(camera: Camera, centre: Array) -> Array:
    """A tile's outline."""
    return camera.project(centre + geometry.tile_outline(camera.towards(centre)))
