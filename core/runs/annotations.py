"""Labels and arrows, as text: "v: (0, 1, -1); F: 3, 7-9" and "red: 3, (0, 1, -1), agent".

They name places as `choice` names tiles, and agents too.
"""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..ground.colours import Colour, parse_colour
from ..ground.errors import InputError, brief
from ..lattice import Array, Node
from .selection import ITEM
from .trace import Trace

_MOST_PLACES = 500
_LONGEST_TEXT = 80
_PLACE = re.compile(rf"agent(?:\s+([0-9]{{1,5}}))?[\s,]*|{ITEM.pattern}")
_PLACES = rf"(?:(?>{_PLACE.pattern})(?:-?>\s*)?)++"
#: A label's text may hold any sign, so it ends at the first colon that places alone follow.
_LABEL = re.compile(rf"[\s;]*(?P<text>.+?)\s*:\s*(?P<places>{_PLACES})(?:;\s*|$)", re.DOTALL)
_ARROW = re.compile(rf"\s*(?:(?P<colour>[^:]+?)\s*:\s*)?(?P<places>{_PLACES})")


class Place(NamedTuple):
    """One of a node, a tile wherever it is, and an agent."""

    node: Node | None = None
    tile: int | None = None
    agent: int | None = None

    def __str__(self) -> str:
        if self.node:
            return "({},{},{})".format(*self.node)
        return str(self.tile) if self.agent is None else f"agent {self.agent}"


class Label(NamedTuple):
    """A text that points at a place, or at the middle one of several."""

    text: str
    places: tuple[Place, ...]


class Arrow(NamedTuple):
    """From the first place through the others. With no colour it is in ink."""

    colour: str
    places: tuple[Place, ...]

    def rgb(self, ink: Colour) -> Colour:
        return parse_colour(self.colour) if self.colour else ink


def parse_labels(text: str) -> list[Label]:
    """Those of the `label` setting."""
    labels = []
    while text.strip():
        match = _LABEL.match(text)
        if not match:
            raise InputError(
                f'a label is written as in "v: (0,1,-1); F: 3, 7-9; r: agent", not {brief(text)}'
            )
        if len(match["text"]) > _LONGEST_TEXT:
            raise InputError(f"a label has up to {_LONGEST_TEXT} letters: {brief(match['text'])}")
        shown = "".join(sign if sign.isprintable() else " " for sign in match["text"])
        labels.append(Label(shown, _places(match["places"])))
        text = text[match.end() :]
    return labels


def parse_arrows(text: str) -> list[Arrow]:
    """Those of the `arrow` setting."""
    arrows = []
    for part in filter(str.strip, text.split(";")):
        match = _ARROW.fullmatch(part)
        arrow = match and Arrow(match["colour"] or "", _places(match["places"]))
        if not arrow or len(arrow.places) < 2:
            raise InputError(
                f'an arrow leads through places, as in "red: 3, (0,1,-1), agent", not {brief(part)}'
            )
        arrow.rgb((0, 0, 0))
        arrows.append(arrow)
    return arrows


def _places(text: str) -> tuple[Place, ...]:
    places = []
    for agent, x, y, z, first, last in _PLACE.findall(text):
        if x:
            places.append(Place(node=(int(x), int(y), int(z))))
        elif first:
            start = int(first)
            end = int(last or first)
            way = 1 if start <= end else -1
            places += [Place(tile=n) for n in range(start, end + way, way)[: _MOST_PLACES + 1]]
        else:
            places.append(Place(agent=int(agent or 0)))
        if len(places) > _MOST_PLACES:
            raise InputError(f"a label or an arrow names up to {_MOST_PLACES} places")
    return tuple(places)


def renumbered(
    labels: str, arrows: str, numbers: Mapping[int, int], agents: int
) -> tuple[str, str]:
    """For a shape whose tiles have these new numbers. What points at nothing any more is gone."""

    def spelled(items: list[Label] | list[Arrow], least: int) -> str:
        parts = []
        for head, places in items:
            kept = [place for place in places if place.tile is None or place.tile in numbers]
            kept = [place for place in kept if (place.agent or 0) < agents]
            words = [str(place if place.tile is None else numbers[place.tile]) for place in kept]
            if len(words) >= least:
                parts.append(f"{head}: " * bool(head) + ", ".join(words))
        return "; ".join(parts)

    return spelled(parse_labels(labels), 1), spelled(parse_arrows(arrows), 2)


class Track(NamedTuple):
    """Where a place is from each of some steps on: with an agent, or if that is -1 at a node."""

    since: Array
    agent: Array
    node: Array


def track_of(trace: Trace, place: Place) -> Track | None:
    """None if the run has no such tile or agent."""
    if place.tile is None:
        agent = -1 if place.agent is None else place.agent
        track = Track(np.zeros(1, int), np.array([agent]), np.array([place.node or (0, 0, 0)]))
        return track if agent < trace.agent_count else None

    stays = trace.stays
    own = np.flatnonzero(stays.tile == place.tile)
    steps = np.unique([0, *stays.since[own], *stays.until[own], *trace.meetings.steps])
    steps = steps[steps <= len(trace)]
    agents = np.full(len(steps), -1)
    for agent in range(trace.agent_count):
        agents[trace.carried(steps, agent) == place.tile] = agent
    if not len(own) and agents[0] < 0:
        return None
    nodes = np.zeros((len(steps), 3), dtype=np.int64)
    stands = agents < 0
    nodes[stands] = stays.node[own[np.searchsorted(stays.since[own], steps[stands], "right") - 1]]
    is_new = np.append(True, np.diff(np.column_stack([agents, nodes]), axis=0).any(axis=1))
    return Track(steps[is_new], agents[is_new], nodes[is_new])


def tracks_of(trace: Trace, places: tuple[Place, ...]) -> list[Track]:
    """One for each place. Refuses a tile or an agent that the run does not have."""
    tracks = [track_of(trace, place) for place in places]
    for place, track in zip(places, tracks, strict=True):
        if track is None:
            name = f"tile {place}" if place.agent is None else place
            raise InputError(f"a label or an arrow names {name}, and this run has none")
    return list(filter(None, tracks))
