"""Selections as version 0.3 had them: of numbers, nodes and agents alone. Nothing here is used."""

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from .lattice import Array, Node, as_nodes
from .shapes import selection
from .shapes.selection import Selection
from .trace import annotations
from .trace.annotations import Annotation
from .trace.annotations import repainted as repainted
from .trace.replay import Stays
from .trace.selecting import history
from .trace.trace import Trace
from .utils.colours import Colour, parse_colour

ITEM = re.compile(rf"(?:{selection.NODE}|{selection.RANGE})[\s,]*")


class Choice(NamedTuple):
    colour: str
    tiles: frozenset[int] = frozenset()
    nodes: frozenset[Node] = frozenset()

    @property
    def rgb(self) -> Colour:
        return parse_colour(self.colour)

    def holds(self, stays: Stays) -> Array:
        is_at_node = np.array([node in self.nodes for node in as_nodes(stays.node)], dtype=bool)
        return np.isin(stays.tile, list(self.tiles)) | is_at_node


class Place(NamedTuple):
    node: Node | None = None
    tile: int | None = None
    agent: int | None = None

    def __str__(self) -> str:
        if self.node:
            return str(Selection("node", self.node))
        return str(self.tile) if self.agent is None else f"agent {self.agent}"


class Label(NamedTuple):
    text: str
    places: tuple[Place, ...]


class Arrow(NamedTuple):
    colour: str
    places: tuple[Place, ...]

    def rgb(self, ink: Colour) -> Colour:
        return parse_colour(self.colour) if self.colour else ink


class Track(NamedTuple):
    since: Array
    agent: Array
    node: Array


def _places(annotation: Annotation) -> tuple[Place, ...]:
    places = []
    for word, value, _ in annotation.places:
        places += [Place(tile=n) for n in value] if word == "tiles" else [Place(**{word: value})]
    return tuple(places)


def parse(text: str) -> list[Choice]:
    choices = []
    for each in annotations.parse("paint", text):
        tiles = frozenset(place.tile for place in _places(each) if place.tile is not None)
        nodes = frozenset(place.node for place in _places(each) if place.node)
        choices.append(Choice(each.note, tiles, nodes))
    return choices


def spelled(choices: Iterable[Choice]) -> str:
    coats = []
    for colour, tiles, nodes in choices:
        places = *selection.numbered(tiles), *(Selection("node", node) for node in sorted(nodes))
        coats.append(Annotation("paint", colour, places))
    return annotations.spelled(coats)


def renumbered(text: str, numbers: Mapping[int, int]) -> str:
    return spelled(parse(annotations.renumbered("paint", text, numbers, 0)))


def parse_labels(text: str) -> list[Label]:
    return [Label(each.note, _places(each)) for each in annotations.parse("label", text)]


def parse_arrows(text: str) -> list[Arrow]:
    return [Arrow(each.note, _places(each)) for each in annotations.parse("arrow", text)]


def renumbered_pointers(
    labels: str, arrows: str, numbers: Mapping[int, int], agents: int
) -> tuple[str, str]:
    def as_then(kind: annotations.Kind, text: str) -> str:
        kept = annotations.parse(kind, annotations.renumbered(kind, text, numbers, agents))
        return "; ".join(
            f"{each.note}: " * bool(each.note) + ", ".join(map(str, _places(each))) for each in kept
        )

    return as_then("label", labels), as_then("arrow", arrows)


def track_of(trace: Trace, place: Place) -> Track | None:
    rows = history(trace, selection.parse(str(place)), np.zeros(1, int), follows=True)
    order = np.argsort(rows.since)
    return Track(rows.since[order], rows.agent[order], rows.node[order]) if len(order) else None


def tracks_of(trace: Trace, places: tuple[Place, ...]) -> list[Track]:
    terms = tuple(selection.parse(str(place)) for place in places)
    annotations.require_places(trace, Annotation("arrow", "", terms))
    return list(filter(None, (track_of(trace, place) for place in places)))
