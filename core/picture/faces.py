"""The tiles of a frame as the shaded, outlined rhombi that the eye can see."""

from functools import cache
from typing import NamedTuple

import numpy as np

from ..lattice import Array
from . import geometry
from .description import Picture
from .geometry import EDGE_ON, FACE_NORMALS, HALF_FACE
from .looks import AMBIENT, CONTRAST
from .style.depth import JUMP
from .style.ghosts import Shells
from .style.shading import Exposure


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
    #: For each side, whether it lies within its tile's outline, between two faces that show.
    is_within: Array
    #: How far it goes towards the look's shade.
    shade: Array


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
    picture: Picture,
    frame: int,
    centres: Array,
    scale: float,
    exposed: Array | bool = True,
    shades: Array | None = None,
) -> Faces:
    """Those `exposed` faces of tiles that are turned to the camera."""
    camera = picture.camera.at(frame)
    width = picture.line_width
    if picture.is_flat:
        vertices, faces = geometry.flat_tile()
        corners = (centres[:, None, None] + scale * vertices[faces]).reshape(-1, 4, 3)
        outline = np.tile([0, width, width, 0], (len(corners), 1))
        ones = np.ones(len(corners))
        return Faces(
            corners, ones, outline, np.arange(len(centres)).repeat(3), outline < 0, 0 * ones
        )
    heights = camera.towards(centres) @ FACE_NORMALS.T
    least = scale / 2 if camera.distance else 0
    shows = exposed & (heights > least + 1e-6)
    tiles, directions = np.nonzero(shows)
    corners = centres[tiles, None] + scale * _rhombi()[0][directions]
    if camera.distance:
        sight = camera.towards(centres[tiles] + scale / 2 * FACE_NORMALS[directions])
        outline = _outline(directions, sight, width)
    else:
        outline = _outline(np.arange(12), camera.towards(FACE_NORMALS), width)[directions]
    brightness = AMBIENT + CONTRAST * FACE_NORMALS @ picture.lights[frame]
    is_within = shows[tiles[:, None], geometry.faces_beside()[directions]]
    shade = np.zeros(len(tiles)) if shades is None else shades[tiles, directions]
    return Faces(corners, brightness[directions], outline, tiles, is_within, shade)


def heavy_outlines(
    picture: Picture, frame: int, centres: Array, scale: float = 1.0, exposed: Array | None = None
) -> Array:
    """Convex polygons behind the tiles, which show as a heavy line where depth jumps.

    Each tile has one; or, if its `exposed` faces are given, perhaps only the parts that can show.
    """
    assert picture.depth
    camera = picture.camera.at(frame)
    grown = scale * picture.depth.growth
    if not camera.distance:
        corners, meeting = geometry.outline_sides(camera.axes[2])
        behind = centres - JUMP * camera.axes[2]
        if exposed is None:
            return behind[:, None] + grown * corners
        sectors = grown * np.stack([0 * corners, corners, np.roll(corners, -1, axis=0)], axis=1)
        # A neighbour at either of a side's faces hides what lies beyond that side.
        rows, sides = np.nonzero(exposed[:, meeting].all(axis=2))
        return behind[rows, None] + sectors[sides]

    # Each is seen from a direction of its own, so it takes its farthest corner towards each side.
    sight = camera.towards(centres)
    distance = np.linalg.norm(sight, axis=1, keepdims=True)
    sight = sight / distance
    # With fewer sides, a blunt corner is missed and the line thins beside it.
    ways = geometry.polygon(24).vertices @ camera.axes
    ways = ways - (sight @ ways.T)[..., None] * sight[:, None]
    vertices = geometry.tile().vertices
    outline = vertices[(ways @ vertices.T).argmax(axis=2)]
    return (centres - JUMP * sight)[:, None] + grown * (1 + JUMP / distance[:, None]) * outline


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
        is_apart = picture.settings.explode > 0
        self.exposure = Exposure(picture.nodes, used, picture.tiles, is_apart)
        self._centres = picture.place(picture.nodes)

    def faces(
        self,
        frame: int,
        stays: Array,
        scale: float = 1.0,
        are_shells: bool = False,
        having: Array | bool = True,
    ) -> Faces:
        """Shells come farthest first; tiles nearest first, so that a depth test spares work."""
        picture = self._picture
        camera = picture.camera.at(frame)
        exposed = self.exposure.exposed(frame, stays) & having
        may_show = camera.distance or picture.is_flat or FACE_NORMALS @ camera.axes[2] > 0
        rows = np.flatnonzero((exposed & np.asarray(may_show, bool)).any(axis=1))
        remoteness = camera.remoteness(self._centres[stays[rows]])
        rows = rows[np.argsort(-remoteness if are_shells else remoteness, kind="stable")]

        stays = stays[rows]
        shades = self.exposure.shades(frame, stays) if picture.depth and not are_shells else None
        faces = facing(picture, frame, self._centres[stays], scale, exposed[rows], shades)
        return faces._replace(tile=rows[faces.tile])
