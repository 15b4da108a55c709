"""The tiles of a frame as the shaded, outlined rhombi that the eye can see."""

from functools import cache
from typing import NamedTuple

import numpy as np

from ..graph import adjacency
from ..lattice import DIRECTIONS, PLANE, Array
from . import geometry
from .camera import Camera
from .geometry import EDGE_ON, FACE_NORMALS, HALF_FACE
from .looks import AMBIENT, CONTRAST, to_linear, to_srgb
from .timeline import Timeline


class Faces(NamedTuple):
    #: Four for each face, counter-clockwise.
    corners: Array
    colour: Array
    #: For the side from corner i to the next: how much of the way across the outline reaches.
    outline: Array


@cache
def _rhombi() -> tuple[Array, Array]:
    """Each face's corners, and the directions of its sides."""
    vertices, faces = geometry.tile()
    corners = vertices[faces]
    sides = np.roll(corners, -1, axis=1) - corners
    return corners, sides / np.linalg.norm(sides, axis=2, keepdims=True)


def shaded(colours: Array, light: Array) -> Array:
    """For each of `colours`, those of a tile's twelve faces."""
    brightness = AMBIENT + CONTRAST * FACE_NORMALS @ light
    return to_srgb(to_linear(colours)[..., None, :] * brightness[:, None])


def _outline(directions: Array, sight: Array, width: float) -> Array:
    """Distances are taken in the picture, so that all lines are even."""
    normals, sides = FACE_NORMALS[directions], _rhombi()[1][directions]
    sight = sight / np.linalg.norm(sight, axis=1, keepdims=True)
    slant = np.maximum((normals * sight).sum(axis=1, keepdims=True), 1e-6)
    turned = np.cross(sides, sight[:, None])
    # Two faces draw half a line each, but one draws all of it if the other is turned away.
    alone = slant - 3**0.5 * (turned * normals[:, None]).sum(axis=2) < EDGE_ON
    reach = np.where(alone, 0.9, 0.5) * width * np.linalg.norm(turned, axis=2)
    return reach / (2 * HALF_FACE * slant)


def facing(
    camera: Camera, centres: Array, scale: float, colours: Array, exposed: Array, width: float
) -> Faces:
    """Those `exposed` faces of tiles that are turned to the camera.

    `colours` has one for each tile and face. `width` is that of outlines on a whole tile.
    """
    heights = camera.towards(centres) @ FACE_NORMALS.T
    least = scale / 2 if camera.distance else 0
    tiles, directions = np.nonzero(exposed & (heights > least + 1e-6))
    corners = centres[tiles, None] + scale * _rhombi()[0][directions]
    if camera.distance:
        sight = camera.towards(centres[tiles] + scale / 2 * FACE_NORMALS[directions])
        outline = _outline(directions, sight, width)
    else:
        outline = _outline(np.arange(12), camera.towards(FACE_NORMALS), width)[directions]
    return Faces(corners, colours[tiles, directions], outline)


def one_tile(
    camera: Camera, light: Array, centre: Array, scale: float, colour: Array, width: float
) -> Faces:
    colours = shaded(np.asarray(colour)[None], light)
    return facing(camera, centre[None], scale, colours, np.ones((1, 12), dtype=bool), width)


class Surface:
    """Finds the faces of a timeline's standing tiles that no neighbour covers."""

    def __init__(self, timeline: Timeline) -> None:
        self._timeline = timeline
        nodes = timeline.trace.stays.node[timeline.spans.stay]
        nodes, places = np.unique(nodes, axis=0, return_inverse=True)
        self._places = places.ravel()
        self._neighbours = adjacency(nodes) if len(nodes) else np.zeros((0, 12), dtype=int)
        if timeline.settings.explode:
            self._neighbours[:, [d.value for d in DIRECTIONS if d not in PLANE]] = -1
        self._colours = shaded(timeline.palette, timeline.light).astype(np.float32)

    def faces(self, frame: int, camera: Camera) -> Faces:
        timeline = self._timeline
        rows = np.flatnonzero(timeline.spans.during(frame))
        # The extra entry absorbs the -1 of a missing neighbour.
        empty = np.ones(len(self._neighbours) + 1, dtype=bool)
        empty[self._places[rows]] = False
        exposed = empty[self._neighbours[self._places[rows]]]
        outer = exposed.any(axis=1)
        rows, exposed = rows[outer], exposed[outer]
        # Nearest first, so that a depth test spares painting what is hidden.
        order = np.argsort(camera.remoteness(timeline.positions[rows]))
        rows, exposed = rows[order], exposed[order]
        colours = self._colours[timeline.spans.colour[rows]]
        return facing(camera, timeline.positions[rows], 1, colours, exposed, timeline.line_width)
