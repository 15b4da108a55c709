"""A picture's marks as simple solids with a pose for every frame, for OpenGL and for a scene."""

import re
from collections.abc import Callable, Iterator
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from ...lattice import Array
from ...utils.colours import Colour
from .. import bounds, geometry
from ..crowd import parked
from ..description import AGENT_RADIUS, FOLDED, RIDE_HEIGHT, Mark, Picture
from ..geometry import Solid
from ..looks import HIDDEN_OPACITY
from ..text.typesetter import Line
from . import numerals
from .forms import HEAD, HEAD_SHARE, PENS, SIGNS, Pen, Sign, solid_of

#: The radius that an agent's number fills, as a share of the agent's: on a ball, and in a ring.
_ON_BALL, _IN_RING = 0.64, 0.52
#: The plain disk that a number in a ring stands on.
_CORE = 0.61


class Prop(NamedTuple):
    """A solid that is no tile. Its arrays have a row for each frame."""

    name: str
    solid: Solid
    colour: Colour
    position: Array
    scale: Array
    rotation: Array | None = None
    #: Props with a rank show through the tiles, the highest foremost.
    rank: int = 0
    #: "flat", "agent" or "tile".
    surface: str = "flat"
    #: Which of several agents it is.
    agent: int | None = None
    #: That of an agent's core.
    opacity: Array | None = None
    #: What the solid says, if it is a line of type.
    text: str = ""
    #: Whether it may reach far towards the eye or away from it.
    is_deep: bool = False

    @property
    def kind(self) -> str:
        """What "Trail 1" and "Trail 2" have in common: their solid and their surface."""
        if self.agent is not None:
            return self.name
        return re.sub(r" ([0-9]+|[A-Z]+)$", "", self.name)

    def matrix(self, frame: int) -> Array:
        """Its pose in a frame, as a 4 by 4 matrix."""
        matrix = np.diag([*self.scale[frame], 1.0])
        angles = np.zeros(3) if self.rotation is None else self.rotation[frame]
        for axis, angle in enumerate(angles):
            plane = [(axis + 1) % 3, (axis + 2) % 3]
            cos = np.cos(angle)
            sin = np.sin(angle)
            matrix[plane] = np.array([(cos, -sin), (sin, cos)]) @ matrix[plane]
        matrix[:3, 3] = self.position[frame]
        return matrix


def _even(scale: Array) -> Array:
    return np.repeat(scale[:, None], 3, axis=1)


def rod(name: str, solid: Solid, colour: Colour, ends: tuple[Array, Array], radius: Array) -> Prop:
    """A prop that reaches from one point to another in each frame."""
    x, y, z = (ends[1] - ends[0]).T
    length = np.sqrt(x * x + y * y + z * z)
    rotation = np.stack([np.zeros_like(x), np.arctan2(np.hypot(x, y), z), np.arctan2(y, x)], axis=1)
    radius = radius * (length > 1e-9)
    return Prop(name, solid, colour, ends[0], np.stack([radius, radius, length], axis=1), rotation)


def props_of(picture: Picture) -> Iterator[Prop]:
    """The solids that stand for the picture's marks."""
    for mark in picture.marks:
        for prop in _SOLIDS[mark.style](picture, mark):
            yield prop._replace(scale=prop.scale * mark.is_shown[:, None])


def _suffix(mark: Mark) -> str:
    return "" if mark.number is None else f" {mark.number}"


def _agent(picture: Picture, mark: Mark) -> Iterator[Prop]:
    assert mark.hidden is not None
    emphasis = picture.emphasis * ~picture.is_exposed
    ball = Prop(
        name=mark.name + _suffix(mark),
        solid=geometry.sphere(),
        colour=mark.colour,
        position=picture.place(mark.nodes),
        scale=_even(AGENT_RADIUS * emphasis),
    )
    opacity = 1 - mark.hidden * (1 - HIDDEN_OPACITY)
    yield ball._replace(rank=6, surface="agent", agent=mark.number, opacity=opacity)

    # The tile's own object may be hidden in the structure; this likeness of it is not.
    hand = picture.hands[mark.number or 0]
    tile = geometry.flat_tile() if picture.is_flat else geometry.tile()
    riding = hand.bearer + (RIDE_HEIGHT * emphasis)[:, None] * picture.camera.axes[:, 1]
    riding = parked(riding, picture.is_exposed)
    size = _even(1.02 * FOLDED * emphasis * np.isclose(hand.scale, FOLDED))
    yield Prop(f"Load{_suffix(mark)}", tile, picture.look.carried, riding, size, None, 5, "tile")
    if mark.number is not None and not picture.is_crowd:
        yield from _number(picture, ball, mark.number, mark.hidden > 0.5)


def _number(picture: Picture, ball: Prop, number: int, is_hidden: Array) -> Iterator[Prop]:
    """Left out where it would lie on a nearer agent."""
    path = picture.camera
    centre = ball.position
    sight = path.eye - centre if path.perspective else path.axes[:, 2]
    sight = sight / np.linalg.norm(sight, axis=1, keepdims=True)
    offsets = np.array([picture.place(other.nodes) for other in picture.agents]) - centre
    depth = (offsets * sight).sum(axis=2)
    apart = np.linalg.norm(offsets - depth[..., None] * sight, axis=2)
    radius = ball.scale[:, 0]
    is_free = ~((depth > 1e-6) & (apart < 1.15 * radius)).any(axis=0)

    digits = numerals.numeral(number)
    for name, solid, ink, size, lift in (
        ("number", digits, numerals.ink_on(ball.colour), _ON_BALL * ~is_hidden, 1.1),
        ("core", geometry.polygon(32), picture.look.halo, _CORE * is_hidden, 1.1),
        ("hidden number", digits, picture.look.ink, _IN_RING * is_hidden, 1.3),
    ):
        # Before the ball, for viewports, which know no ranks.
        place = centre + (lift * radius)[:, None] * sight
        scale = _even(size * radius * is_free)
        yield Prop(f"{ball.name} {name}", solid, ink, place, scale, path.rotation, 7)


def _paint(picture: Picture, mark: Mark, style: str) -> Colour:
    return picture.look.halo if style == "halo" else mark.colour


def _sign(picture: Picture, mark: Mark, sign: Sign, unit: Array, name: str) -> Iterator[Prop]:
    """Each part lies just before the one under it: viewports know no ranks."""
    path = picture.camera
    position = picture.place(mark.nodes) - sign.drop * path.axes[:, 1]
    for part in sign.parts:
        nearer = position + 0.02 * (part.rank - 3) * path.axes[:, 2]
        colour = _paint(picture, mark, part.style)
        scale = _even(sign.size * unit)
        solid = solid_of(part)
        yield Prop(name.format(part.name), solid, colour, nearer, scale, path.rotation, part.rank)


def _plain_sign(picture: Picture, mark: Mark) -> Iterator[Prop]:
    name = f"{mark.name}{{}}{_suffix(mark)}"
    return _sign(picture, mark, SIGNS[mark.style], picture.emphasis, name)


def _line(
    picture: Picture, mark: Mark, pen: Pen, points: Array, unit: Array, name: str
) -> Iterator[Prop]:
    """Through a row of points in each frame. `name` gets the number of each stretch."""
    colour = _paint(picture, mark, pen.style)
    bends = list(points.swapaxes(0, 1))
    if pen.head:
        flare, base, point = pen.head
        tip, along = bends[-1], bends[-1] - bends[-2]
        # A head that points away from the eye is made longer, so that it still shows as one.
        across = np.linalg.norm(np.einsum("fi,fai->fa", along, picture.camera.axes[:, :2]), axis=1)
        head = along * np.minimum(HEAD * unit / np.maximum(across, 1e-9), HEAD_SHARE)[:, None]
        bends[-1] = tip - head
        ends = tip + base * head, tip + point * head
        cone = rod(name.format("head"), geometry.cone(), colour, ends, flare * unit)
        yield cone._replace(rank=pen.rank, is_deep=True)
    solid = geometry.dashed_rod() if mark.style == "cylinder" else geometry.rod()
    for number, ends in enumerate(pairwise(bends), 1):
        radius = unit * pen.radius * (1 - pen.taper * number / (len(bends) - 1))
        stretch = rod(name.format(number), solid, colour, ends, radius)
        yield stretch._replace(rank=pen.rank, is_deep=bool(pen.head))


def _trail(picture: Picture, mark: Mark) -> Iterator[Prop]:
    name = mark.name if mark.number is None else f"Agent {mark.number} trail"
    for pen in PENS["trail"]:
        yield from _line(
            picture, mark, pen, picture.place(mark.nodes), picture.emphasis, name + " {}"
        )


def _edges(picture: Picture, mark: Mark) -> Iterator[Prop]:
    edges = (bounds.box if mark.style == "box" else bounds.cylinder)(*mark.nodes.swapaxes(0, 1))
    unit = picture.camera.half_height
    for (number, ends), pen in product(enumerate(edges, 1), PENS["box"]):
        points = picture.place(np.stack(ends, axis=1))
        yield from _line(picture, mark, pen, points, unit, f"{mark.name} {number}")


def _arrow(picture: Picture, mark: Mark) -> Iterator[Prop]:
    width, height = picture.settings.pixels
    unit = picture.camera.half_height * min(1.0, width / height)
    for pen in PENS["arrow"]:
        name = f"{mark.name} {pen.name} {{}}"
        yield from _line(picture, mark, pen, picture.place(mark.nodes), unit, name)


def _label(picture: Picture, mark: Mark) -> Iterator[Prop]:
    """It faces the camera, and is as far from it as its place."""
    callout = mark.callout
    assert callout and mark.hidden is not None
    path = picture.camera
    name = f"{mark.name} {mark.number}"
    place = picture.place(mark.nodes)
    depth = ((place - path.target) * path.axes[:, 2]).sum(axis=1)
    shrunk = 1 - depth / path.distance if path.perspective else np.ones(len(place))
    size = callout.type_size * shrunk

    def beside(offset: Array) -> Array:
        return place + np.einsum("fa,fai->fi", offset * shrunk[:, None], path.axes[:, :2])

    centre = beside(callout.offset)
    plate = np.column_stack([callout.half, size]) * (shrunk * ~callout.is_clear)[:, None]
    yield Prop(
        f"{name} plate", geometry.square(), picture.look.halo, centre, plate, path.rotation, 3
    )
    letters = Line.of(callout.text).solid()
    text = Prop(f"{name} text", letters, mark.colour, centre, _even(size), path.rotation, 4)
    yield text._replace(text=callout.text)

    leader = np.stack([place, beside(callout.leader)], axis=1)
    for pen in PENS["label"]:
        yield from _line(picture, mark, pen, leader, size, f"{name} {pen.name}")
    yield from _sign(picture, mark, SIGNS["label"], size, name + "{}")
    yield from _sign(picture, mark, SIGNS["hidden label"], size * mark.hidden, name + "{}")


_SOLIDS: dict[str, Callable[[Picture, Mark], Iterator[Prop]]] = {
    **dict.fromkeys(SIGNS, _plain_sign),
    "agent": _agent,
    "trail": _trail,
    "box": _edges,
    "cylinder": _edges,
    "arrow": _arrow,
    "label": _label,
}
