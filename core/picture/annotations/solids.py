"""A picture's marks as simple solids with a pose for every frame, for OpenGL and for a scene."""

import re
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...ground.colours import Colour
from ...lattice import Array
from .. import bounds, geometry
from ..description import AGENT_RADIUS, BADGE_DROP, BADGE_RADIUS, FOLDED, RIDE_HEIGHT, Mark, Picture
from ..geometry import Solid
from ..looks import HIDDEN_OPACITY
from ..text.typesetter import Line
from . import numerals

#: The radius that an agent's number fills, as a share of the agent's: on a ball, and in a ring.
_ON_BALL, _IN_RING = 0.64, 0.52
#: The plain disk that a number in a ring stands on.
_CORE = 0.61
#: In type sizes: the width of a label's leader, and the radius of the dot at its end.
LEADER, DOT = 0.09, 0.21
#: In halves of the picture's shorter side: an arrow's width, and its head's length.
ARROW, HEAD = 0.013, 0.075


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
    emphasis = picture.emphasis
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
    size = _even(1.02 * FOLDED * emphasis * np.isclose(hand.scale, FOLDED))
    yield Prop(f"Load{_suffix(mark)}", tile, picture.look.carried, riding, size, None, 5, "tile")
    if mark.number is not None:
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


def _with_halo(
    picture: Picture, mark: Mark, solid: Solid, halo: Solid, size: float, drop: float = 0
) -> Iterator[Prop]:
    """A flat solid that faces the camera, just before its halo: viewports know no ranks."""
    path = picture.camera
    position = picture.place(mark.nodes) - drop * path.axes[:, 1]
    nearer = position + 0.02 * path.axes[:, 2]
    scale = _even(size * picture.emphasis)
    halo_scale = scale * (1.35 if halo is solid else 1)
    name = f"{mark.name} halo{_suffix(mark)}"
    yield Prop(name, halo, picture.look.halo, position, halo_scale, path.rotation, 3)
    yield Prop(mark.name + _suffix(mark), solid, mark.colour, nearer, scale, path.rotation, 4)


def _source(picture: Picture, mark: Mark) -> Iterator[Prop]:
    return _with_halo(picture, mark, geometry.cross(0.22), geometry.cross(1.8 * 0.22), 0.42)


def _ring(picture: Picture, mark: Mark) -> Iterator[Prop]:
    size, width = (0.66, 0.09) if mark.style == "fault" else (0.3, 0.16)
    return _with_halo(picture, mark, geometry.ring(width), geometry.ring(1.8 * width), size)


def _badge(picture: Picture, mark: Mark) -> Iterator[Prop]:
    diamond = geometry.polygon(4)
    return _with_halo(picture, mark, diamond, diamond, BADGE_RADIUS, BADGE_DROP)


def _trail(picture: Picture, mark: Mark) -> Iterator[Prop]:
    points = picture.place(mark.nodes)
    length = points.shape[1] - 1
    name = mark.name if mark.number is None else f"Agent {mark.number} trail"
    solid = geometry.rod()
    for back in range(1, length + 1):
        ends = points[:, back - 1], points[:, back]
        radius = picture.emphasis * 0.075 * (1 - 0.75 * back / length)
        yield rod(f"{name} {back}", solid, mark.colour, ends, radius)._replace(rank=2)


def _edges(picture: Picture, mark: Mark) -> Iterator[Prop]:
    is_box = mark.style == "box"
    edges = (bounds.box if is_box else bounds.cylinder)(mark.nodes[:, 0], mark.nodes[:, 1])
    solid = geometry.rod() if is_box else geometry.dashed_rod()
    radius = picture.camera.half_height * 0.003
    for number, (start, end) in enumerate(edges, 1):
        ends = picture.place(start), picture.place(end)
        yield rod(f"{mark.name} {number}", solid, mark.colour, ends, radius)


def _arrow(picture: Picture, mark: Mark) -> Iterator[Prop]:
    points = picture.place(mark.nodes)
    width, height = picture.settings.pixels
    unit = picture.camera.half_height * min(1.0, width / height)
    tip = points[:, -1]
    along = tip - points[:, -2]
    length = np.linalg.norm(along, axis=1)
    # A head that points away from the eye is made longer, so that it still shows as one.
    across = np.linalg.norm(np.einsum("fi,fai->fa", along, picture.camera.axes[:, :2]), axis=1)
    head = along * np.minimum(HEAD * unit / np.maximum(across, 1e-9), 0.6)[:, None]
    bends = [*points.swapaxes(0, 1)[:-1], tip - head]

    for part, colour, more, rank in (
        ("halo", picture.look.halo, 1, 3),
        ("line", mark.colour, 0, 4),
    ):
        radius = ARROW * unit * (0.5 + 0.45 * more)
        ends = tip - (1 + 0.1 * more) * head, tip + 0.22 * more * head
        flare = HEAD * unit * (0.36 + 0.12 * more) * (length > 1e-9)
        props = [rod(f"{mark.name} {part} head", geometry.cone(), colour, ends, flare)]
        for number, ends in enumerate(pairwise(bends), 1):
            props.append(rod(f"{mark.name} {part} {number}", geometry.rod(), colour, ends, radius))
        yield from (prop._replace(rank=rank, is_deep=True) for prop in props)


def _label(picture: Picture, mark: Mark) -> Iterator[Prop]:
    """It faces the camera, and is as far from it as its place."""
    callout = mark.callout
    assert callout and mark.hidden is not None
    path = picture.camera
    look = picture.look
    name = f"{mark.name} {mark.number}"
    place = picture.place(mark.nodes)
    depth = ((place - path.target) * path.axes[:, 2]).sum(axis=1)
    shrunk = 1 - depth / path.distance if path.perspective else np.ones(len(place))
    size = callout.type_size * shrunk

    def beside(offset: Array) -> Array:
        return place + np.einsum("fa,fai->fi", offset * shrunk[:, None], path.axes[:, :2])

    def facing(part: str, solid: Solid, colour: Colour, at: Array, scale: Array, rank: int) -> Prop:
        return Prop(f"{name} {part}", solid, colour, at, scale, path.rotation, rank)

    centre = beside(callout.offset)
    plate = np.column_stack([callout.half, size]) * (shrunk * ~callout.is_clear)[:, None]
    yield facing("plate", geometry.square(), look.halo, centre, plate, 3)
    text = facing("text", Line.of(callout.text).solid(), look.ink, centre, _even(size), 4)
    yield text._replace(text=callout.text)

    ends = place, beside(callout.leader)
    disk = geometry.polygon(20)
    yield rod(f"{name} halo", geometry.rod(), look.halo, ends, LEADER * size)._replace(rank=1)
    yield facing("dot halo", disk, look.halo, place, _even(1.35 * DOT * size), 2)
    yield rod(f"{name} line", geometry.rod(), look.ink, ends, LEADER / 2 * size)._replace(rank=3)
    yield facing("dot", disk, look.ink, place, _even(DOT * size), 4)
    yield facing("hole", disk, look.halo, place, _even(0.6 * DOT * size * mark.hidden), 5)


_SOLIDS: dict[str, Callable[[Picture, Mark], Iterator[Prop]]] = {
    "agent": _agent,
    "source": _source,
    "target": _ring,
    "fault": _ring,
    "badge": _badge,
    "trail": _trail,
    "box": _edges,
    "cylinder": _edges,
    "arrow": _arrow,
    "label": _label,
}
