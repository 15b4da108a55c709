"""The questions that a rule can put to its view. A rule is remembered by the answers that it got.

A view is one number. Its lowest 13 bits tell of tiles: one for each direction, by its code, and one
for the agent's own node. Every other *layer* has as many, or a byte for each of these 13 *places*.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import cache, lru_cache
from typing import Any

from ..lattice import DIRECTIONS, Action
from ..shapes.kinds import THINGS, TYPES

#: Where the layers begin that no `Kind` has: agents, their tiles, what they show, and types.
AGENTS_AT, LOADS_AT, SHOWN_AT, TYPES_AT = 40, 53, 66, TYPES[0].first_bit
#: All the bits that tell of other agents.
OTHER_AGENTS = (1 << SHOWN_AT + 8 * 12) - (1 << AGENTS_AT)
#: The place of the agent's own node.
OWN_PLACE = 12
#: What a question asks for: all of its places that have a thing, the first that does, or a byte.
ALL, FIRST, VALUE = range(3)


class Directions(frozenset[Action]):
    """A set of directions that keeps the order in which they were asked for.

    It can be indexed, and `&`, `-` and `|` keep the order. The other side of `&` and `-` may also
    be a part of the view, as in `parents - view.agents`.
    """

    __slots__ = ("_order",)
    _order: tuple[Action, ...]

    def __new__(cls, directions: Iterable[Action] = ()) -> "Directions":
        return _in_order(tuple(directions))

    def __iter__(self) -> Iterator[Action]:
        return iter(self._order)

    def __getitem__(self, index: int) -> Action:
        return self._order[index]

    def __and__(self, other: Any) -> "Directions":
        if self and hasattr(other, "among"):
            return other.among(*self._order)
        return _in_order(tuple([way for way in self._order if way in other]))

    def __sub__(self, other: Any) -> "Directions":
        shared = self & other
        return _in_order(tuple([way for way in self._order if way not in shared]))

    def __or__(self, other: Any) -> "Directions":
        return _in_order((*self._order, *other))

    def __repr__(self) -> str:
        return f"{{{', '.join(map(str, self._order))}}}"

    def __reduce__(self) -> tuple[Any, ...]:
        return Directions, (self._order,)


@lru_cache(maxsize=1 << 14)
def _in_order(order: tuple[Action, ...]) -> Directions:
    made = frozenset.__new__(Directions, order)
    made._order = tuple(dict.fromkeys(order))
    return made


class Question:
    """Some places of one layer, and what is asked of them. Its answer has at most 13 bits."""

    __slots__ = ("answer", "bits", "layer", "mode", "places")

    def __init__(self, layer: "Layer", places: tuple[int, ...], mode: int) -> None:
        self.layer = layer
        self.places = places
        self.mode = mode
        #: A bit for each of its places.
        self.bits = sum(1 << place for place in set(places))
        #: Gives the answer for a view.
        self.answer = self._reader()

    def _reader(self) -> Callable[[int], int]:
        first = self.layer.first_bit
        bits = self.bits
        if self.mode == VALUE:
            byte = first + 8 * self.places[0]
            if first == SHOWN_AT:
                return lambda view: view >> byte & 255
            return lambda view: 1 + (view >> byte & 255) if view & bits else 0

        if self.mode == FIRST:
            every = Question(self.layer, self.places, ALL).answer
            order = [1 << place for place in self.places]
            first_of = cache(lambda found: next((bit for bit in order if found & bit), 0))
            return lambda view: first_of(every(view))

        if self.layer.values is None:
            return lambda view: view >> first & bits
        digits = bytes(ord("0") + (value in self.layer.values) for value in range(256))
        holders = 0 if first == TYPES_AT else AGENTS_AT

        def having(view: int) -> int:
            if there := view >> holders & bits:
                return int((view >> first & _13_BYTES).to_bytes(13).translate(digits), 2) & there
            return 0

        return having

    def places_seen(self, answer: int) -> tuple[int, ...]:
        """Those that had to be looked at for this answer."""
        if self.mode == FIRST and answer:
            return self.places[: self.places.index(answer.bit_length() - 1) + 1]
        return self.places

    def bits_read(self, answer: int) -> int:
        """The bits of a view that decide this answer."""
        first = self.layer.first_bit
        places = set(self.places_seen(answer))
        if first in (SHOWN_AT, TYPES_AT):
            holders = 0 if first == TYPES_AT else AGENTS_AT
            return sum(255 << first + 8 * place | 1 << holders + place for place in places)
        return sum(1 << first + place for place in places)


class Layer:
    """One kind of thing in a view, or those whose bytes have some values, with its questions."""

    def __init__(self, name: str, first_bit: int, values: Iterable[int] | None = None) -> None:
        self.name = name
        self.first_bit = first_bit
        self.values = None if values is None else sorted(values)
        is_bytes = first_bit in (SHOWN_AT, TYPES_AT) and values is None
        #: For each place, the question about it alone.
        self.at = [Question(self, (place,), VALUE if is_bytes else ALL) for place in range(13)]
        self.beside = self.at[:OWN_PLACE]
        self.around = Question(self, tuple(range(12)), ALL)
        self.question = cache(self._question)

    def _question(self, directions: tuple[Action, ...], mode: int) -> Question:
        if not all(type(way) is Action and way.is_move for way in directions):
            raise TypeError(f"{directions} are not all directions; a list is given as *list")
        return Question(self, tuple([way.value for way in directions]), mode)


@lru_cache(maxsize=1 << 16)
def directions_in(question: Question, answer: int) -> Directions:
    """The answer to a question about several places, as the rule is given it."""
    return Directions(DIRECTIONS[place] for place in question.places if answer >> place & 1)


_13_BYTES = (1 << 104) - 1
TILES = Layer("tile", 0)
AGENTS = Layer("agent", AGENTS_AT)
LOADS = Layer("load", LOADS_AT)
SHOWN = Layer("shows", SHOWN_AT)
TYPE = Layer("type", TYPES_AT)
LAYER_OF = {kind: Layer(kind.name, kind.first_bit) for kind in THINGS}
