"""Names of earlier versions that are now a special case of something else.

Nothing in Rhombot uses them. `utils/former_places.py` says which modules had them.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from .formats.text import Parsed
from .lattice import Action, Array, as_node
from .media import recipe as recipe
from .model.world import Arrangement, Snapshot, World
from .picture import bounds
from .picture.annotations.legend import legend_of
from .picture.annotations.solids import Prop, props_of
from .picture.description import Entry
from .picture.frames import Frames
from .picture.looks import LOOKS, Look
from .picture.spans import Spans
from .picture.style.ghosts import Shells
from .picture.style.outlines import outlines_of
from .picture.text.captions import Caption
from .settings import Settings
from .shapes.configuration import Configuration
from .shapes.editing import add_thing, toggle_thing
from .shapes.kinds import BY_NAME
from .shapes.variant import Variant
from .story.timeline import Timeline
from .trace.trace import Trace
from .utils.colours import Colour
from .utils.errors import InputError

_TARGET = BY_NAME["target"]
_PEBBLE = BY_NAME["pebble"]

TARGETS_AT = _TARGET.first_bit
PEBBLES_AT = _PEBBLE.first_bit

add_target = partial(add_thing, kind=_TARGET)
toggle_target = partial(toggle_thing, kind=_TARGET)
toggle_pebble = partial(toggle_thing, kind=_PEBBLE)


class Rules:
    """`World` as a function from one arrangement to the next."""

    def __init__(self, start: Configuration, variant: Variant) -> None:
        self._world = World(Snapshot.at_start(start, variant), variant)
        self._first = self._world.arrangement()
        self.node = self._world.numbering.node

    def scene(self, start: Configuration) -> Arrangement:
        return self._first._replace(places=tuple(map(self._world.numbering.number, start.agents)))

    def look(self, scene: Arrangement, agent: int, shown: Sequence[int]) -> int:
        self._world.restore(scene)
        return self._world.look(agent, shown)

    def apply(self, scene: Arrangement, agent: int, action: Action) -> Arrangement:
        self._world.restore(scene)
        self._world.apply(action, agent)
        return self._world.arrangement()


def trailer(suffix: str, text: str) -> bytes:
    """To append to a video: an MP4 `free` box, or a WebM `Void` element. Players skip both."""
    data = text.encode()
    if suffix == ".mp4":
        return (len(data) + 8).to_bytes(4, "big") + b"free" + data
    return b"\xec\x01" + len(data).to_bytes(7, "big") + data


class Track(NamedTuple):
    """A value that changes at certain steps. The first of them is 0."""

    steps: Array
    values: Array

    def at(self, steps: Array | int) -> Array:
        return self.values[np.searchsorted(self.steps, steps, "right") - 1]


class Tracks:
    """The nodes and loads of a team's agents, which a `Trace` now tells."""

    def __init__(self, start: Configuration, codes: Array, actors: Array) -> None:
        trace = Trace(start, "", codes, np.zeros(len(codes), "u1"), [""], actors=actors)
        steps = np.arange(len(trace) + 1)
        agents = range(trace.agent_count)
        self.round_ends = trace.round_ends
        self.nodes = [_changes(trace.agent_nodes(steps, agent)) for agent in agents]
        self.tiles = [_changes(trace.carried(steps, agent)) for agent in agents]
        self.stays = [[t, as_node(node), a, b] for t, node, a, b in zip(*trace.stays, strict=True)]
        self.shifts = list(map(tuple, np.column_stack(trace.shift_stays).tolist()))


def _changes(values: Array) -> Track:
    differs = np.diff(values.reshape(len(values), -1), axis=0).any(axis=1)
    steps = np.flatnonzero(np.append(True, differs))
    return Track(steps, values[steps])


def panel_columns(count: int, settings: Settings) -> int:
    """As asked, or rows of at most five that are about equally full."""
    return min(count, settings.columns or -(-count // -(-count // 5)))


def slowed_around(steps: Array, step: int, reach: int = 20) -> Array:
    """The same frames, but those about `step` show one step each."""
    if len(steps) < 3:
        raise InputError("the animation is too short to show a step between its ends")
    middle = min(max(int(np.searchsorted(steps, step)), 1), len(steps) - 2)
    low, high = max(1, middle - reach), min(len(steps) - 1, middle + reach + 1)
    slow = np.clip(step + np.arange(low, high) - middle, steps[0], steps[-1])
    return np.concatenate([steps[:low].clip(max=slow[0]), slow, steps[high:].clip(min=slow[-1])])


def props(timeline: Timeline) -> Iterator[Prop]:
    return props_of(timeline.picture)


def legend(timeline: Timeline) -> list[Entry]:
    return legend_of(timeline.layout, timeline.sight, timeline.shells)


def chosen_shells(frames: Frames, standing: Spans) -> Iterator[Shells]:
    return iter(outlines_of(frames, standing, standing).shells[::2])


def _pebbles(timeline: Timeline) -> list[tuple[Array, Array]]:
    marks = (mark for mark in timeline.picture.marks if mark.name == "Pebble")
    return [(mark.is_shown, timeline.frames.place(mark.nodes)) for mark in marks]


def _shift_ends(timeline: Timeline) -> tuple[Array, Array, Array]:
    shift, source, target, _ = timeline.layout.shifts[0]
    return shift >= 0, timeline.frames.place(source), timeline.frames.place(target)


def _edges(edges: Callable[..., Any], timeline: Timeline) -> list[tuple[Array, Array]]:
    place = timeline.frames.place
    return [(place(start), place(end)) for start, end in edges(*timeline.layout.bounds)]


def _colour(look: Look, name: str) -> Colour:
    return BY_NAME[name].colour(next((key for key in LOOKS if LOOKS[key] == look), "paper"))


def _parsed_things(parsed: Parsed, key: str) -> Any:
    return parsed.things.get(key, ())


#: What were members of `Timeline`, by the part that has them now.
_PARTS = {
    "frames": "beats done fades fraction has_caption is_animation is_strip jumps labels look place "
    "under_way",
    "layout": "agents bounds colouring kept recolour standing still_changes",
    "sight": "hidden_agents hidden_targets screened",
    "picture": "emphasis hands is_flat lights palette positions require_near_origin tile_keys",
}
_MEMBERS: dict[str, Callable[[Timeline], object]] = {
    **{name: attrgetter(f"{part}.{name}") for part in _PARTS for name in _PARTS[part].split()},
    "agent": lambda timeline: timeline.layout.agents[0],
    "all_spans": attrgetter("layout.colouring.spans"),
    "at_fault": lambda line: (line.steps == len(line.trace)) & (line.trace.fault is not None),
    "box": partial(_edges, bounds.box),
    "caption_widths": lambda line: Caption.widest(line.trace, line.settings),
    "cylinder": partial(_edges, bounds.cylinder),
    "faulty": lambda line: (line.trace.fault and line.trace.fault.agent) or 0,
    "framed_points": lambda line: partial(line.layout.framed_points, floor=line.floor),
    "has_floor": lambda line: line.floor is not None,
    "light": lambda line: line.picture.lights[0],
    "shift_index": lambda line: line.trace.pickups.searchsorted(line.frames.under_way, "right"),
    "target_hidden": lambda line: (line.sight.hidden_targets or [np.zeros(len(line), bool)])[0],
    "trail": lambda line: lambda back, agent=0: line.frames.place(line.layout.trail(back, agent)),
    "captions": lambda timeline: lambda: (timeline.caption.steps, timeline.caption.titles),
    "hand": lambda timeline: timeline.picture.hands[0],
    "hidden": lambda timeline: timeline.sight.hidden_agents[0],
    "is_team": attrgetter("trace.is_team"),
    "marked": attrgetter("layout.shifts"),
    "pebbles": _pebbles,
    "phases": attrgetter("caption.phases"),
    "shift_ends": _shift_ends,
    "spans": attrgetter("sight.solid"),
}


def attach_members() -> None:
    """Give today's classes the members that have gone to their parts."""
    for name, getter in _MEMBERS.items():
        setattr(Timeline, name, property(getter))
    for member, name in {"goal": "target", "pebble": "pebble"}.items():
        setattr(Look, member, property(partial(_colour, name=name)))
    for key in ("targets", "pebbles"):
        setattr(Parsed, key, property(partial(_parsed_things, key=key)))
    Arrangement.pebbles = property(lambda now: now.sets[1])  # type: ignore[attr-defined]
    Snapshot.parts = ()  # type: ignore[attr-defined]
