"""Chosen tiles and their colours, as text: "red: 3, 7-9; #0072b2: (0, 1, -1)".

A number is a tile's identity, which goes with it as it is moved; a node stays where it is.
"""

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from ..ground.colours import Colour, parse_colour
from ..ground.errors import InputError, brief
from ..ground.limits import MAX_TILES
from ..lattice import Array, Node, as_nodes
from .replay import Stays

_NUMBER = r"\s*(-?[0-9]{1,13})\s*"
_NODE = rf"\({_NUMBER},{_NUMBER},{_NUMBER}\)"
_RANGE = r"([0-9]{1,7})(?:-([0-9]{1,7}))?(?![0-9])"
ITEM = re.compile(rf"(?:{_NODE}|{_RANGE})[\s,]*")


class Choice(NamedTuple):
    """A colour, and the tiles and nodes that are to have it."""

    colour: str
    tiles: frozenset[int] = frozenset()
    nodes: frozenset[Node] = frozenset()

    @property
    def rgb(self) -> Colour:
        return parse_colour(self.colour)

    def holds(self, stays: Stays) -> Array:
        """Which stays are chosen."""
        chosen = np.isin(stays.tile, list(self.tiles))
        if self.nodes:
            chosen |= np.array([node in self.nodes for node in as_nodes(stays.node)])
        return chosen


def parse(text: str) -> list[Choice]:
    """Where choices overlap, the later one counts."""
    return [_parse_one(part) for part in text.split(";") if part.strip()]


def _parse_one(text: str) -> Choice:
    colour, _, items = (part.strip() for part in text.partition(":"))
    if not items or ITEM.sub("", items):
        raise InputError(f'tiles are chosen as in "red: 3, 7-9, (0,1,-1)", not {brief(text)}')
    parse_colour(colour)
    tiles: set[int] = set()
    nodes: set[Node] = set()
    for x, y, z, first, last in ITEM.findall(items):
        if first:
            ends = sorted((int(first), int(last or first)))
            tiles.update(range(ends[0], min(ends[1], MAX_TILES) + 1))
        else:
            nodes.add((int(x), int(y), int(z)))
    return Choice(colour, frozenset(tiles), frozenset(nodes))


def spelled(choices: Iterable[Choice]) -> str:
    """The text that `parse` reads as these choices."""
    parts = []
    for choice in choices:
        nodes = ["({},{},{})".format(*node) for node in sorted(choice.nodes)]
        items = ",".join([*_ranges(choice.tiles), *nodes])
        if items:
            parts.append(f"{choice.colour}: {items}")
    return "; ".join(parts)


def _ranges(numbers: frozenset[int]) -> list[str]:
    firsts = sorted(number for number in numbers if number - 1 not in numbers)
    lasts = sorted(number for number in numbers if number + 1 not in numbers)
    return [f"{a}-{b}" if a < b else str(a) for a, b in zip(firsts, lasts, strict=True)]


def repainted(text: str, tiles: Iterable[int], colour: str | None) -> str:
    """`text` with these tiles in `colour`, or in none."""
    chosen = frozenset(tiles)
    choices = [choice._replace(tiles=choice.tiles - chosen) for choice in parse(text)]
    if colour and choices and choices[-1].colour == colour:
        choices[-1] = choices[-1]._replace(tiles=choices[-1].tiles | chosen)
    elif colour:
        choices.append(Choice(colour, chosen))
    return spelled(choices)


def renumbered(text: str, numbers: Mapping[int, int]) -> str:
    """For a shape whose tiles have these new numbers; those without one are gone."""
    return spelled(
        choice._replace(tiles=frozenset(numbers[tile] for tile in choice.tiles if tile in numbers))
        for choice in parse(text)
    )
