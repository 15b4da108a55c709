"""The tiles of a frame as the shaded, outlined rhombi that the eye can see."""

from functools import cache
from typing import NamedTuple

import numpy as np

from ..lattice import DIRECTIONS, PLANE, Array
from ..shapes.graph import adjacency
from . import geometry
from .description import Picture
from .geometry import EDGE_ON, FACE_NORMALS, HALF_FACE
from .looks import AMBIENT, CONTRAST
from .shells import Shells


class Faces(NamedTuple):
    """Rhombi, with a row for each in every array."""

    #: Four for each face, counter-clockwise.
    corners: Array
    #: In linear light.
    brightness: Array
    #: For the side from corner i to the next: how much of the way across the outline reaches.
    outline: Array
    #: The row of each face's tile.
    tile: Array


@cache
def _rhombi() -> tuple[Array, Array]:
    """Each face's corners, and the directions of its sides."""
    vertices, faces = geometry.tile()
    corners = vertices[faces]
    sides = np.roll(corners, -1, axis=1) - corners
    return corners, sides / np.linalg.norm(sides, axis=2, keepdims=True)


def _outline(directions: Array, sight: Array, width: float) -> Array:
    """Distances are taken in the picture, so that all lines are even."""
    normals = FACE_NORMALS[directions]
    sides = _rhombi()[1][directions]
    sight = sight / np.linalg.norm(sight, axis=1, keepdims=True)
    slant = np.maximum((normals * sight).sum(axis=1, keepdims=True), 1e-6)
    turned = np.cross(sides, sight[:, None])
    # Two faces draw half a line each, but one draws all of it if the other is turned away.
    alone = slant - 3**0.5 * (turned * normals[:, None]).sum(axis=2) < EDGE_ON
    reach = np.where(alone, 0.9, 0.5) * width * np.linalg.norm(turned, axis=2)
    return reach / (2 * HALF_FACE * slant)


def facing(
    picture: Picture, frame: int, centres: Array, scale: float, exposed: Array | bool = True
) -> Faces:
    """Those `exposed` faces of tiles that are turned to the camera."""
    camera = picture.camera.at(frame)
    width = picture.line_width
    if picture.is_flat:
        vertices, faces = geometry.flat_tile()
        corners = (centres[:, None, None] + scale * vertices[faces]).reshape(-1, 4, 3)
        outline = np.tile([0, width, width, 0], (len(corners), 1))
        return Faces(corners, np.ones(len(corners)), outline, np.arange(len(centres)).repeat(3))
    heights = camera.towards(centres) @ FACE_NORMALS.T
    least = scale / 2 if camera.distance else 0
    tiles, directions = np.nonzero(exposed & (heights > least + 1e-6))
    corners = centres[tiles, None] + scale * _rhombi()[0][directions]
    if camera.distance:
        sight = camera.towards(centres[tiles] + scale / 2 * FACE_NORMALS[directions])
        outline = _outline(directions, sight, width)
    else:
        outline = _outline(np.arange(12), camera.towards(FACE_NORMALS), width)[directions]
    brightness = AMBIENT + CONTRAST * FACE_NORMALS @ picture.lights[frame]
    return Faces(corners, brightness[directions], outline, tiles)


def shell_faces(picture: Picture, shells: Shells) -> tuple[Array, Array, Array]:
    """All their faces, for a model that is seen from any side: row, direction and corners."""
    if picture.is_flat:
        vertices, faces = geometry.flat_tile()
        rows, numbers = np.nonzero(np.ones((len(shells.stay), 3)))
        rhombi = vertices[faces]
    else:
        rows, numbers = np.nonzero(shells.faces)
        rhombi = _rhombi()[0]
    return rows, numbers, picture.place(picture.nodes[shells.stay[rows]])[:, None] + rhombi[numbers]


class Surface:
    """Finds the faces of a picture's tiles and shells that no solid neighbour covers."""

    def __init__(self, picture: Picture) -> None:
        self._picture = picture
        used = np.union1d(picture.tiles.stay, picture.shells.stay)
        nodes, places = np.unique(picture.nodes[used], axis=0, return_inverse=True)
        self._places = np.zeros(len(picture.nodes), dtype=int)
        self._places[used] = places.ravel()
        self._neighbours = adjacency(nodes)
        self._centres = picture.place(nodes)
        if picture.settings.explode:
            self._neighbours[:, [d.value for d in DIRECTIONS if d not in PLANE]] = -1

    def faces(
        self,
        frame: int,
        stays: Array,
        scale: float = 1.0,
        far_first: bool = False,
        having: Array | bool = True,
    ) -> Faces:
        """Nearest first, unless asked, so that a depth test spares painting what is hidden."""
        picture = self._picture
        places = self._places[stays]
        # The extra entry absorbs the -1 of a missing neighbour.
        empty = np.ones(len(self._neighbours) + 1, dtype=bool)
        empty[self._places[picture.tiles.stay[picture.tiles.during(frame)]]] = False
        exposed = empty[self._neighbours[places]] & having
        rows = np.flatnonzero(exposed.any(axis=1))
        remoteness = picture.camera.at(frame).remoteness(self._centres[places[rows]])
        rows = rows[np.argsort(-remoteness if far_first else remoteness, kind="stable")]
        faces = facing(picture, frame, self._centres[places[rows]], scale, exposed[rows])
        return faces._replace(tile=rows[faces.tile])
