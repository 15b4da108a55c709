"""Names of earlier versions that are now a special case of something else.

Nothing in Rhombot uses them. `utils/former_places.py` says which modules had them.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from operator import attrgetter

from .lattice import Action, Array
from .media import recipe as recipe
from .model.world import Arrangement, Snapshot, World
from .picture.annotations.legend import legend_of
from .picture.annotations.solids import Prop, props_of
from .picture.description import Entry
from .picture.frames import Frames
from .picture.looks import LOOKS, Look
from .picture.spans import Spans
from .picture.style.ghosts import Shells
from .picture.style.outlines import outlines_of
from .shapes.configuration import Configuration
from .shapes.editing import add_thing, toggle_thing
from .shapes.kinds import BY_NAME
from .shapes.variant import Variant
from .story.timeline import Timeline
from .utils.colours import Colour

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


def _colour(look: Look, name: str) -> Colour:
    return BY_NAME[name].colour(next((key for key in LOOKS if LOOKS[key] == look), "paper"))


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
