"""Everything in a scene besides the tiles, as simple solids with a pose for every frame."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..ground.colours import Colour
from ..lattice import Array
from . import geometry, numerals
from .compass import COMPASS as COMPASS
from .compass import compass_arms as compass_arms
from .compass import compass_labels as compass_labels
from .geometry import Solid
from .timeline import AGENT_RADIUS, FOLDED, RIDE_HEIGHT, Timeline

PEBBLE_SIZE = 0.17
#: The radius that an agent's number fills, as a share of the agent's: on a ball, and in a ring.
_ON_BALL, _IN_RING = 0.64, 0.52
#: The plain disk that a number in a ring stands on.
_CORE = 0.61


class Prop(NamedTuple):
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
            cos, sin = np.cos(angle), np.sin(angle)
            matrix[plane] = np.array([(cos, -sin), (sin, cos)]) @ matrix[plane]
        matrix[:3, 3] = self.position[frame]
        return matrix


def _even(scale: Array) -> Array:
    return np.repeat(scale[:, None], 3, axis=1)


def rod(name: str, solid: Solid, colour: Colour, ends: tuple[Array, Array], radius: Array) -> Prop:
    x, y, z = (ends[1] - ends[0]).T
    length = np.sqrt(x * x + y * y + z * z)
    rotation = np.stack([np.zeros_like(x), np.arctan2(np.hypot(x, y), z), np.arctan2(y, x)], axis=1)
    radius = radius * (length > 1e-9)
    return Prop(name, solid, colour, ends[0], np.stack([radius, radius, length], axis=1), rotation)


def props(timeline: Timeline) -> Iterator[Prop]:
    look, settings, emphasis = timeline.look, timeline.settings, timeline.emphasis
    yield from _agents(timeline)
    if settings.marks:
        yield from _shift_marks(timeline)
    if timeline.trace.fault:
        position, ring = timeline.agents[timeline.faulty], 0.66 * timeline.at_fault
        yield from _mark(timeline, "Fault", "ring", look.fault, position, ring, 0.09)
    facing, diamond = timeline.camera.rotation, geometry.polygon(4)
    for number, (lies, position) in enumerate(timeline.pebbles, 1):
        place, size = pebble_place(timeline, position), _even(PEBBLE_SIZE * emphasis * lies)
        yield Prop(f"Pebble halo {number}", diamond, look.halo, place, 1.35 * size, facing, 3)
        yield Prop(
            f"Pebble {number}", diamond, look.pebble, _nearer(timeline, place), size, facing, 4
        )
    for agent in range(len(timeline.agents)):
        yield from _trail(timeline, agent)
    thin, solid = timeline.camera.half_height * 0.003, geometry.rod()
    for index, edge in enumerate(timeline.box if settings.box else []):
        yield rod(f"Box {index + 1}", solid, look.ink, edge, thin)
    solid = geometry.dashed_rod()
    for index, edge in enumerate(timeline.cylinder if settings.cylinder else []):
        yield rod(f"Cylinder {index + 1}", solid, look.ink, edge, thin)


def _agents(timeline: Timeline) -> Iterator[Prop]:
    look, emphasis, ball = timeline.look, timeline.emphasis, geometry.sphere()
    tile = geometry.flat_tile() if timeline.is_flat else geometry.tile()
    for agent, colour in enumerate(look.agent_colours(len(timeline.agents))):
        number, suffix = (agent, f" {agent}") if timeline.is_team else (None, "")
        position, size = timeline.agents[agent], _even(AGENT_RADIUS * emphasis)
        yield Prop(f"Agent{suffix}", ball, colour, position, size, None, 6, "agent", number)
        # The tile's own object may be hidden in the structure; this likeness of it is not.
        hand = timeline.hands[agent]
        riding = hand.bearer + (RIDE_HEIGHT * emphasis)[:, None] * timeline.camera.axes[:, 1]
        size = _even(1.02 * FOLDED * emphasis * np.isclose(hand.scale, FOLDED))
        yield Prop(f"Load{suffix}", tile, look.carried, riding, size, None, 5, "tile")
        if timeline.is_team:
            yield from _number(timeline, agent, colour)


def _number(timeline: Timeline, agent: int, colour: Colour) -> Iterator[Prop]:
    """Left out where it would lie on a nearer agent."""
    path, centre = timeline.camera, timeline.agents[agent]
    sight = path.eye - centre if path.perspective else path.axes[:, 2]
    sight = sight / np.linalg.norm(sight, axis=1, keepdims=True)
    radius, offsets = AGENT_RADIUS * timeline.emphasis, timeline.agents - centre
    depth = (offsets * sight).sum(axis=2)
    apart = np.linalg.norm(offsets - depth[..., None] * sight, axis=2)
    radius = radius * ~((depth > 1e-6) & (apart < 1.15 * radius)).any(axis=0)
    is_hidden = timeline.hidden_agents[agent] > 0.5
    look, digits = timeline.look, numerals.numeral(agent)
    for name, solid, ink, size, lift in (
        ("number", digits, numerals.ink_on(colour), _ON_BALL * ~is_hidden, 1.1),
        ("core", geometry.polygon(32), look.halo, _CORE * is_hidden, 1.1),
        ("hidden number", digits, look.ink, _IN_RING * is_hidden, 1.3),
    ):
        # Before the ball, for viewports, which know no ranks.
        place = centre + (lift * AGENT_RADIUS * timeline.emphasis)[:, None] * sight
        scale = _even(size * radius)
        yield Prop(f"Agent {agent} {name}", solid, ink, place, scale, path.rotation, 7)


def _shift_marks(timeline: Timeline) -> Iterator[Prop]:
    ink = timeline.look.ink
    for lane, (shift, source, target, _) in enumerate(timeline.marked):
        suffix, ring = f" {lane + 1}" if lane else "", 0.3 * timeline.hidden_targets[lane]
        for prop in (
            *_mark(timeline, "Source", "cross", ink, source, 0.42 * (shift >= 0)),
            # The target is a wire tile in its true place; the ring only finds one that is hidden.
            *_mark(timeline, "Target", "ring", ink, target, ring, 0.16),
        ):
            yield prop._replace(name=prop.name + suffix)


def pebble_place(timeline: Timeline, position: Array) -> Array:
    """Low on its tile, where the agent leaves most of it free."""
    return position - 0.3 * timeline.camera.axes[:, 1]


def _nearer(timeline: Timeline, position: Array) -> Array:
    """Just before its halo, for viewports, which know no ranks."""
    return position + 0.02 * timeline.camera.axes[:, 2]


def _mark(
    timeline: Timeline,
    name: str,
    shape: str,
    colour: Colour,
    position: Array,
    size: Array,
    width: float = 0.22,
) -> Iterator[Prop]:
    make = geometry.cross if shape == "cross" else geometry.ring
    scale, facing = _even(size * timeline.emphasis), timeline.camera.rotation
    yield Prop(f"{name} halo", make(1.8 * width), timeline.look.halo, position, scale, facing, 3)
    yield Prop(name, make(width), colour, _nearer(timeline, position), scale, facing, 4)


def _trail(timeline: Timeline, agent: int) -> Iterator[Prop]:
    length, solid, head = timeline.settings.trail, geometry.rod(), timeline.agents[agent]
    name = f"Agent {agent} trail" if timeline.is_team else "Trail"
    colour = timeline.look.agent_colours(agent + 1)[agent]
    for back in range(1, length + 1):
        tail = timeline.trail(back, agent)
        radius = timeline.emphasis * 0.075 * (1 - 0.75 * back / length)
        yield rod(f"{name} {back}", solid, colour, (head, tail), radius)._replace(rank=2)
        head = tail
