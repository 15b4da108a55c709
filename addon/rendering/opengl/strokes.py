"""A frame of a picture as strokes: triangles, and the program that colours them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ....core.lattice import Array
from ....core.picture.annotations.overlay import half_picture, letterings, overlay_props, texts_of
from ....core.picture.annotations.solids import Prop, props_of
from ....core.picture.crowd import dot_styles
from ....core.picture.description import Picture
from ....core.picture.faces import Faces, Surface, facing, heavy_outlines
from ....core.picture.geometry import polygon
from ....core.picture.looks import LOAD_LINES
from ....core.picture.style import ghosts
from ....core.picture.style.depth import Lines
from ....core.picture.style.ghosts import Shells
from ....core.picture.text.typesetter import warn_of_missing
from ....core.utils.colours import to_linear, to_srgb
from .shaders import AGENT, FLAT, SHELL, TILE, WEIGHTED_TILE, Program
from .triangles import line_triangles, triangles

_OVERLAY_RANK = 100
_DISK = triangles(polygon(16))
_HALVES = [0, 1, 2, 0, 2, 3]
#: Whether a corner lies across the face from each side.
_ACROSS = np.array([(0, 1, 1, 0), (0, 0, 1, 1), (1, 0, 0, 1), (1, 1, 0, 0)], "f4")[_HALVES]


class Stroke(NamedTuple):
    """Triangles that one program draws in one call."""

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


def _corners(faces: Faces) -> dict[str, Array]:
    outline = faces.outline.astype(np.float32)[:, None]
    # A side without an outline is far from every corner.
    sides = np.where(outline > 0, _ACROSS / np.maximum(outline, 1e-6), np.float32(9))
    position = faces.corners.astype(np.float32)[:, _HALVES]
    return {"position": position.reshape(-1, 3), "sides": sides.reshape(-1, 4)}


def _fans(polygons: Array) -> Array:
    """Convex polygons as triangles."""
    corners = [(0, corner, corner + 1) for corner in range(1, polygons.shape[1] - 1)]
    return polygons.astype(np.float32)[:, np.ravel(corners)].reshape(-1, 3)


class Strokes:
    """Translates each frame of a picture into strokes."""

    def __init__(self, picture: Picture) -> None:
        self._picture = picture
        self._surface = Surface(picture)
        self._props = [(prop, triangles(prop.solid)) for prop in props_of(picture)]
        warn_of_missing(texts_of(picture))
        self._overlay = [(prop, triangles(prop.solid)) for prop in overlay_props(picture)]
        self._palette = to_linear(picture.palette)
        self._letterings = list(letterings(picture))

    def of(self, frame: int) -> list[Stroke]:
        """In the order in which they are to be drawn."""
        strokes = [*self._in_space(frame), *self._on_picture(frame)]
        strokes = [stroke for stroke in strokes if len(stroke.attributes["position"])]
        return sorted(strokes, key=lambda stroke: stroke.rank)

    def _in_space(self, frame: int) -> Iterator[Stroke]:
        picture = self._picture
        width, height = picture.settings.pixels
        view = picture.camera.matrix(frame, width / height)
        now = picture.shells.at(frame)
        yield from self._standing(frame, view, now.take(now.kind == ghosts.PLACED))
        for hand in picture.hands:
            if hand.scale[frame]:
                centre = hand.position[frame, None]
                faces = facing(picture, frame, centre, hand.scale[frame])
                yield self._tiles(0, view, faces, to_linear(hand.colour[frame]), picture.depth)
                yield from self._heavy_lines(frame, view, centre, hand.scale[frame])
        # Agents are blended, so the farthest must come first.
        remoteness = picture.camera.at(frame).remoteness

        def nearness(prop: Prop) -> float:
            return -np.inf if prop.agent is None else -float(remoteness(prop.position[frame]))

        in_order = sorted(self._props, key=lambda pair: nearness(pair[0]))
        for prop, points in in_order:
            if prop.scale[frame].all():
                yield self._prop(prop, points, frame, view)
        yield from self._dots(frame, view)
        # A ghost's faces must not overlap, so they keep a tile's size.
        is_ghost = now.kind == ghosts.GHOST
        others = now.take(~is_ghost & (now.kind != ghosts.PLACED))
        yield self._shells(frame, view, others, ghosts.SCALE)
        yield self._shells(frame, view, now.take(is_ghost), 1.0)

    def _dots(self, frame: int, view: Array) -> Iterator[Stroke]:
        picture = self._picture
        now = picture.dots.at(frame)
        disk = _DISK @ picture.camera.axes[frame]
        for is_loaded, (rank, colour) in enumerate(dot_styles(picture.look)):
            own = now.is_loaded == is_loaded
            points = now.position[own, None] + now.radius[own, None, None] * disk
            attributes = {"position": points.reshape(-1, 3)}
            yield Stroke(rank, FLAT, view, attributes, {"colour": (*colour, 1)})

    def _standing(self, frame: int, view: Array, lit: Shells) -> Iterator[Stroke]:
        """A shell on a solid tile is only another colour for it."""
        spans = self._picture.tiles.take(self._picture.tiles.during(frame))
        rows = np.zeros(len(self._picture.nodes), dtype=int)
        rows[spans.stay] = np.arange(1, len(spans.stay) + 1)
        lit = lit.take(rows[lit.stay] > 0)
        colours = self._palette[spans.colour]
        rows = rows[lit.stay] - 1
        glow, opacity = ghosts.present_fill(lit, self._picture.look)
        colours[rows] += opacity[:, None] * (glow - colours[rows])
        faces = self._surface.faces(frame, spans.stay)
        glowing = np.zeros(len(colours))
        glowing[rows] = opacity
        faces = faces._replace(shade=faces.shade * (1 - glowing[faces.tile]))
        yield self._tiles(0, view, faces, colours[faces.tile], self._picture.depth)
        shown = spans.stay[faces.tile[np.diff(faces.tile, prepend=-1) != 0]]
        centres = self._picture.place(self._picture.nodes[shown])
        exposed = self._surface.exposure.exposed(frame, shown)
        yield from self._heavy_lines(frame, view, centres, 1.0, exposed)

    def _heavy_lines(
        self, frame: int, view: Array, centres: Array, scale: float, exposed: Array | None = None
    ) -> Iterator[Stroke]:
        if self._picture.depth:
            polygons = heavy_outlines(self._picture, frame, centres, scale, exposed)
            attributes = {"position": _fans(polygons)}
            yield Stroke(0, FLAT, view, attributes, {"colour": (*self._picture.look.outline, 1)})

    def _shells(self, frame: int, view: Array, now: Shells, scale: float) -> Stroke:
        faces = self._surface.faces(frame, now.stay, scale, True, now.faces)
        # A little nearer, for a depth buffer that cannot tell it from the tile inside.
        sight = self._picture.camera.at(frame).towards(faces.corners)
        nearer = 0.02 * sight / np.linalg.norm(sight, axis=-1, keepdims=True)
        now = now.take(faces.tile)
        faces = faces._replace(corners=faces.corners + nearer)
        fill, opacity = ghosts.present_fill(now, self._picture.look)
        fill = to_srgb(fill * faces.brightness[:, None])
        width = ghosts.STYLES[now.kind, 1]
        attributes = _corners(faces._replace(outline=faces.outline * width[:, None])) | {
            "face": self._premultiplied(fill, opacity).repeat(6, axis=0),
            "edge": self._premultiplied(now.line, now.strength).repeat(6, axis=0),
        }
        return Stroke(0, SHELL, view, attributes, {})

    def _premultiplied(self, colours: Array, alpha: Array) -> Array:
        """Cycles blends in linear light. This alpha gives about the same in sRGB."""
        if not self._picture.settings.transparent:
            grey = colours.mean(axis=1)
            ground = np.mean(self._picture.look.ground)
            # What is coloured like the ground shows only over tiles.
            under = np.where(np.abs(grey - ground) > 0.25, ground, 0.45)
            blend = to_srgb(alpha * to_linear(grey) + (1 - alpha) * to_linear(under))
            apart = np.abs(grey - under) > 0.05
            alpha = np.where(apart, (blend - under) / np.where(apart, grey - under, 1), alpha)
        return np.column_stack([colours * alpha[:, None], alpha])

    def _prop(self, prop: Prop, points: Array, frame: int, view: Array) -> Stroke:
        picture = self._picture
        position = prop.position[frame]
        if prop.surface == "tile":
            faces = facing(picture, frame, position[None], prop.scale[frame, 0])
            faces = faces._replace(outline=faces.outline / LOAD_LINES)
            return self._tiles(prop.rank, view, faces, to_linear(prop.colour))
        matrix = view @ prop.matrix(frame)
        if prop.surface == "flat":
            attributes = {"position": points}
            return Stroke(prop.rank, FLAT, matrix, attributes, {"colour": (*prop.colour, 1)})
        camera = picture.camera.at(frame)
        eye = camera.towards(position) / prop.scale[frame]
        # Its far side would show through the core.
        corners = points.reshape(-1, 3, 3)
        points = corners[corners.mean(axis=1) @ eye > bool(camera.distance)].reshape(-1, 3)
        uniforms = {
            "eye": np.append(eye, bool(camera.distance)),
            "light": picture.lights[frame],
            "colour": np.append(to_linear(prop.colour), prop.opacity[frame]),
        }
        # As a uniform the halo would pass the 128 bytes that every card allows.
        attributes = {"position": points, "rim": np.broadcast_to(picture.look.halo, points.shape)}
        return Stroke(prop.rank, AGENT, matrix, attributes, dict(uniforms))

    def _tiles(
        self, rank: int, view: Array, faces: Faces, colours: Array, lines: Lines | None = None
    ) -> Stroke:
        """`colours` are in linear light."""
        look = self._picture.look
        brightness = lines.brightness(faces.brightness) if lines else faces.brightness
        shaded = to_srgb(colours * brightness[:, None])
        shaded += faces.shade[:, None] * (look.shade - shaded)
        attributes = _corners(faces) | {"face": shaded.astype(np.float32).repeat(6, axis=0)}
        if lines:
            weights = np.where(faces.is_within, lines.within, lines.between)
            attributes["weights"] = weights.astype(np.float32).repeat(6, axis=0)
        program = WEIGHTED_TILE if lines else TILE
        return Stroke(rank, program, view, attributes, {"outline": look.outline})

    def _on_picture(self, frame: int) -> Iterator[Stroke]:
        board = np.diag([*1 / half_picture(self._picture), -1, 1])

        def flat(matrix: Array, points: Array, colour: tuple[float, ...]) -> Stroke:
            attributes = {"position": points}
            return Stroke(_OVERLAY_RANK, FLAT, board @ matrix, attributes, {"colour": (*colour, 1)})

        for prop, points in self._overlay:
            yield flat(prop.matrix(frame), points, prop.colour)
        for lettering in self._letterings:
            matrix = np.diag([lettering.size] * 3 + [1])
            matrix[:3, 3] = lettering.position[frame]
            points = line_triangles(lettering.texts[frame], lettering.centred)
            yield flat(matrix, points, self._picture.look.ink)
