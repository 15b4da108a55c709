"""A frame of a timeline as strokes: triangles, and the program that colours them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...core.lattice import Array
from ...core.picture.camera import Camera
from ...core.picture.faces import Faces, Surface, one_tile
from ...core.picture.looks import LOAD_LINES, to_linear
from ...core.picture.overlay import half_picture, letterings, overlay_props
from ...core.picture.props import Prop, props
from ...core.picture.timeline import Timeline
from .shaders import AGENT, FLAT, TILE, Program
from .shapes import text_triangles, triangles

_OVERLAY_RANK = 100
_HALVES = [0, 1, 2, 0, 2, 3]
#: Whether a corner lies across the face from each side.
_ACROSS = np.array([(0, 1, 1, 0), (0, 0, 1, 1), (1, 0, 0, 1), (1, 1, 0, 0)], "f4")[_HALVES]


class Stroke(NamedTuple):
    #: A higher rank covers a lower one, whatever their depths.
    rank: int
    program: Program
    #: From positions to the picture, which runs from -1 to 1.
    matrix: Array
    attributes: dict[str, Array]
    uniforms: dict[str, Array | tuple[float, ...]]

    def is_like(self, other: "Stroke") -> bool:
        mine = self.matrix, *self.uniforms.values(), *self.attributes.values()
        theirs = other.matrix, *other.uniforms.values(), *other.attributes.values()
        return self[:2] == other[:2] and all(map(np.array_equal, mine, theirs))


class Strokes:
    def __init__(self, timeline: Timeline) -> None:
        self._timeline, self._surface = timeline, Surface(timeline)
        self._props = [(prop, triangles(prop.solid)) for prop in props(timeline)]
        self._overlay = [(prop, triangles(prop.solid)) for prop in overlay_props(timeline)]
        self._letterings = list(letterings(timeline))

    def of(self, frame: int) -> list[Stroke]:
        """In the order in which they are to be drawn."""
        strokes = [*self._in_space(frame), *self._on_picture(frame)]
        strokes = [stroke for stroke in strokes if len(stroke.attributes["position"])]
        return sorted(strokes, key=lambda stroke: stroke.rank)

    def _in_space(self, frame: int) -> Iterator[Stroke]:
        timeline, hand = self._timeline, self._timeline.hand
        camera, (width, height) = timeline.camera.at(frame), timeline.settings.pixels
        view = timeline.camera.matrix(frame, width / height)
        yield self._tiles(0, view, self._surface.faces(frame, camera))
        if hand.scale[frame]:
            pose = hand.position[frame], hand.scale[frame], hand.colour[frame]
            yield self._tiles(0, view, one_tile(camera, timeline.light, *pose, timeline.line_width))
        for prop, points in self._props:
            if prop.scale[frame].all():
                yield self._prop(prop, points, frame, camera, view)

    def _prop(self, prop: Prop, points: Array, frame: int, camera: Camera, view: Array) -> Stroke:
        timeline, position = self._timeline, prop.position[frame]
        if prop.surface == "tile":
            pose = position, prop.scale[frame, 0], np.array(prop.colour)
            faces = one_tile(camera, timeline.light, *pose, timeline.line_width / LOAD_LINES)
            return self._tiles(prop.rank, view, faces)
        matrix, attributes = view @ prop.matrix(frame), {"position": points}
        if prop.surface == "flat":
            return Stroke(prop.rank, FLAT, matrix, attributes, {"colour": (*prop.colour, 1)})
        eye = camera.towards(position) / prop.scale[frame]
        uniforms = {
            "eye": np.append(eye, bool(camera.distance)),
            "light": timeline.light,
            "colour": to_linear(prop.colour),
        }
        # As a uniform it would pass the 128 bytes that every card allows.
        attributes["rim"] = np.broadcast_to(timeline.look.halo, points.shape)
        return Stroke(prop.rank, AGENT, matrix, attributes, dict(uniforms))

    def _tiles(self, rank: int, view: Array, faces: Faces) -> Stroke:
        outline = faces.outline.astype(np.float32)[:, None]
        attributes = {
            "position": faces.corners.astype(np.float32)[:, _HALVES].reshape(-1, 3),
            "face": faces.colour.astype(np.float32).repeat(6, axis=0),
            "sides": (_ACROSS / np.maximum(outline, 1e-6)).reshape(-1, 4),
        }
        return Stroke(rank, TILE, view, attributes, {"outline": self._timeline.look.outline})

    def _on_picture(self, frame: int) -> Iterator[Stroke]:
        board = np.diag([*1 / half_picture(self._timeline), -1, 1])

        def flat(matrix: Array, points: Array, colour: tuple[float, ...]) -> Stroke:
            attributes = {"position": points}
            return Stroke(_OVERLAY_RANK, FLAT, board @ matrix, attributes, {"colour": (*colour, 1)})

        for prop, points in self._overlay:
            yield flat(prop.matrix(frame), points, prop.colour)
        for lettering in self._letterings:
            matrix = np.diag([lettering.size] * 3 + [1])
            matrix[:3, 3] = lettering.position[frame]
            points = text_triangles(lettering.texts[frame], lettering.centred)
            yield flat(matrix, points, self._timeline.look.ink)
