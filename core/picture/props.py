"""Everything in a scene besides the tiles, as simple solids with a pose for every frame."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..lattice import PLANE, UNE, Array, to_world
from . import geometry
from .geometry import Solid
from .looks import Colour
from .timeline import AGENT_RADIUS, FOLDED, RIDE_HEIGHT, Timeline

COMPASS = (*PLANE, UNE)
PEBBLE_SIZE = 0.17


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

    @property
    def kind(self) -> str:
        """What "Trail 1" and "Trail 2" have in common: their solid and their surface."""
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
    size = _even(AGENT_RADIUS * emphasis)
    yield Prop("Agent", geometry.sphere(), look.agent, timeline.agent, size, None, 6, "agent")
    # The tile's own object may be hidden in the structure; this likeness of it is not.
    folded = np.isclose(timeline.hand.scale, FOLDED)
    riding = timeline.agent + (RIDE_HEIGHT * emphasis)[:, None] * timeline.camera.axes[:, 1]
    size = _even(1.02 * FOLDED * emphasis * folded)
    solid = geometry.flat_tile() if timeline.is_flat else geometry.tile()
    yield Prop("Load", solid, look.carried, riding, size, None, 5, "tile")
    if settings.marks:
        pending, source, target = timeline.shift_ends
        yield from _mark(timeline, "Source", "cross", look.ink, source, 0.42 * pending)
        # The target is a wire tile in its true place; the ring only finds one that is hidden.
        ring = 0.3 * timeline.target_hidden
        yield from _mark(timeline, "Target", "ring", look.ink, target, ring, 0.16)
    if timeline.trace.fault:
        yield from _mark(
            timeline, "Fault", "ring", look.fault, timeline.agent, 0.66 * timeline.at_fault, 0.09
        )
    facing, diamond = timeline.camera.rotation, geometry.polygon(4)
    for number, (lies, position) in enumerate(timeline.pebbles, 1):
        place, size = pebble_place(timeline, position), _even(PEBBLE_SIZE * emphasis * lies)
        yield Prop(f"Pebble halo {number}", diamond, look.halo, place, 1.35 * size, facing, 3)
        yield Prop(
            f"Pebble {number}", diamond, look.pebble, _nearer(timeline, place), size, facing, 4
        )
    yield from _trail(timeline)
    thin, solid = timeline.camera.half_height * 0.003, geometry.rod()
    for index, edge in enumerate(timeline.box if settings.box else []):
        yield rod(f"Box {index + 1}", solid, look.ink, edge, thin)
    solid = geometry.dashed_rod()
    for index, edge in enumerate(timeline.cylinder if settings.cylinder else []):
        yield rod(f"Cylinder {index + 1}", solid, look.ink, edge, thin)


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


def _trail(timeline: Timeline) -> Iterator[Prop]:
    length, solid, head = timeline.settings.trail, geometry.rod(), timeline.agent
    for back in range(1, length + 1):
        tail = timeline.trail(back)
        radius = timeline.emphasis * 0.075 * (1 - 0.75 * back / length)
        yield rod(f"Trail {back}", solid, timeline.look.agent, (head, tail), radius)._replace(
            rank=2
        )
        head = tail


def compass_arms(axes: Array) -> Array:
    """The directions of `COMPASS` as a camera with these axes sees them: right and up."""
    arms = to_world([direction.offset for direction in COMPASS])
    arms[-1] *= 1.3  # Clear of the labels of the plane.
    return np.moveaxis(axes[..., :2, :] @ arms.T, -1, 0)


def compass_labels(arms: Array) -> Array:
    """Where each arm's label goes: past its tip, and further if another label is there."""
    lengths = np.linalg.norm(arms, axis=-1, keepdims=True)
    labels = arms + arms / np.maximum(lengths, 1e-9) * (0.36, 0.24)
    # UNE is the arm that may fall upon another; it yields.
    gaps = np.linalg.norm((labels[:-1] - labels[-1]) / (0.62, 0.3), axis=-1).min(axis=0)
    labels[-1, ..., 1] += 0.34 * np.clip(3 * (1.2 - gaps), 0, 1) * np.sign(labels[-1, ..., 1])
    return labels
