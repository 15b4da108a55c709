"""The view: what an agent senses of its node and its twelve neighbours."""

from collections.abc import Collection, Hashable, Sequence
from functools import lru_cache, partial, reduce
from operator import or_
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn

from ..lattice import DIRECTIONS, NEIGHBOURHOOD, Action
from ..shapes.kinds import HELD, THINGS, Kind
from ..shapes.variant import Variant
from ..tile_types import RecordTypes, is_record, names_of
from .choices import picking
from .questions import (
    AGENTS,
    ALL,
    FIRST,
    LAYER_OF,
    LOADS,
    OWN_PLACE,
    SHOWN,
    TILES,
    TYPE,
    TYPES_AT,
    Directions,
    Layer,
    Question,
    directions_in,
)

_FIRST_OPTIONS = picking(())


class _Around:
    """One kind of thing on the agent's node and its neighbours."""

    __slots__ = ()
    _layer: Layer

    def _ask(self, question: Question) -> int:
        raise NotImplementedError

    def _advice(self) -> str:
        raise NotImplementedError

    def __contains__(self, direction: Action) -> bool:
        return self._ask(self._layer.beside[direction._value_]) != 0

    def __bool__(self) -> NoReturn:
        raise TypeError(self._advice())

    def __eq__(self, other: object) -> bool:
        if isinstance(other, _Around):
            return self is other
        raise TypeError(self._advice())

    __hash__ = object.__hash__

    @property
    def here(self) -> bool:
        """Whether the agent's own node has a tile, or the thing that is asked about."""
        return self._ask(self._layer.at[OWN_PLACE]) != 0

    def first(self, *directions: Action) -> Action | None:
        """The first direction in which there is a tile, or the thing asked about; else None.

        Args:
            *directions: Those to try, in order.
        """
        found = self._ask(self._layer.question(directions, FIRST))
        return DIRECTIONS[found.bit_length() - 1] if found else None

    def among(self, *directions: Action) -> Directions:
        """All directions in which there is a tile, or the thing asked about.

        Args:
            *directions: Those to try, in order; by default all twelve.
        """
        question = self._layer.question(directions, ALL) if directions else self._layer.around
        return directions_in(question, self._ask(question))


class Neighbour(NamedTuple):
    """Another agent, as it is seen. One that has terminated shows TERMINATE."""

    carrying: bool
    shows: Any


class View(_Around):
    """What an agent senses: its own node and its twelve neighbours. Every rule is given one.

    `NE in view` asks whether that neighbour is tiled. `view.targets`, `view.pebbles` and
    `view.objects` are asked in the same ways as the view itself, if the algorithm declares them.
    `view.carrying` tells whether the agent carries a tile.
    """

    __slots__ = (
        "_asked",
        "_bits",
        "_decide",
        "_record",
        "_shown",
        "_types",
        "_unsensed",
        "carrying",
        "pebbles_held",
    )
    _layer = TILES

    def __init__(
        self,
        bits: int,
        carrying: bool,
        pebbles_held: int = 0,
        senses_targets: bool = True,
        shown: Sequence[Hashable] = (),
        unsensed: Collection[str] = (),
        types: int = 0,
    ) -> None:
        self._bits = bits
        self._shown = shown
        self._types = types
        #: The types of the algorithm whose rule is asked, if they are records.
        self._record: RecordTypes | None = None
        self._unsensed = unsensed if senses_targets else {*unsensed, "targets"}
        self._decide = _FIRST_OPTIONS
        #: The questions so far, with their answers.
        self._asked: dict[Question, int] = {}
        #: Whether the agent carries a tile, and how many pebbles it has.
        self.carrying, self.pebbles_held = carrying, pebbles_held

    def _advice(self) -> str:
        return (
            "the view is neither true nor false; write view.here for the agent's own node, "
            "N in view for a neighbour, or view.among() for all of them"
        )

    def _ask(self, question: Question) -> int:
        answer = self._asked[question] = question.answer(self._bits)
        return answer

    @property
    def _read(self) -> int:
        """The bits that have decided the answers so far."""
        return reduce(or_, (each.bits_read(answer) for each, answer in self._asked.items()), 0)

    def things(self, kind: Kind) -> "Marks":
        """Also by the kind's key, and asked like the view: `NE in view.targets`."""
        if kind.key in self._unsensed:
            raise AttributeError(f"to sense {kind.key}, the algorithm must say {kind.key}=True")
        if kind.value is not None:
            return Marks(self, _tiles_of(None, self._types, (kind.value,), ()))
        return Marks(self, LAYER_OF[kind], kind.key)

    def type(self, direction: Action | None = None) -> Any:
        """The type of a tile: a number or a record. It is None for no tile, and for no record.

        Args:
            direction: The neighbour; by default, the agent's own node.
        """
        if not self._types:
            raise AttributeError(_NO_TYPES)
        found = self._ask(TYPE.beside[direction._value_] if direction else TYPE.at[OWN_PLACE])
        if not found:
            return None
        return self._record.records[found - 1] if self._record else found - 1

    def of_type(self, *types: Any, **fields: Any) -> "View | Marks":
        """The tiles of some types, to be asked like the view: `view.of_type(1, 2).first(N, S)`.

        To an algorithm without types, every tile is of type 0.

        Args:
            *types: As for `having`.
            **fields: As for `having`.
        """
        if types == (0,) and not self._types:
            return self
        return Marks(self, self._tiles_of(types, fields), "of_type(...)")

    def having(self, *types: Any, **fields: Any) -> Directions:
        """The directions of the tiles that have one of some types, in the order of `DIRECTIONS`.

        Args:
            *types: Numbers, records, or None for a plain tile.
            **fields: Fields of a record, each with a value or a tuple of values, as in
                `view.having(depth=1, status="done")`.
        """
        question = self._tiles_of(types, fields).around
        return directions_in(question, self._ask(question))

    def _tiles_of(self, types: tuple[Any, ...], fields: dict[str, Any]) -> Layer:
        try:
            return _tiles_of(self._record, self._types, types, tuple(fields.items()))
        except TypeError:  # Values in a list or a set cannot be looked up.
            frozen = ((k, tuple(v) if isinstance(v, list | set) else v) for k, v in fields.items())
            return _tiles_of(self._record, self._types, types, tuple(frozen))

    if TYPE_CHECKING:  # Each kind's property is added below.

        def __getattr__(self, key: str) -> "Marks": ...

    @property
    def agents(self) -> "Marks":
        """The neighbours on which other agents stand: `NE in view.agents`."""
        return Marks(self, AGENTS, "agents")

    @property
    def loaded(self) -> "Marks":
        """The neighbours on which agents carry a tile, asked like `agents`."""
        return Marks(self, LOADS, "loaded")

    def showing(self, *values: Hashable) -> "Marks":
        """The neighbours whose agents show one of some values, to be asked like `agents`.

        Args:
            *values: Those that `@state(shows=...)` gives, or TERMINATE.
        """
        showing = getattr(self._shown, "showing", None)
        if showing:
            return Marks(self, showing(values), "showing(...)")
        numbers = [number for number, value in enumerate(self._shown) if value in values]
        return Marks(self, Layer("shown", SHOWN.first_bit, numbers), "showing(...)")

    def agent(self, direction: Action) -> Neighbour | None:
        """The agent on a neighbour, with its `carrying` and `shows`; None if there is none.

        Args:
            direction: One of the twelve directions.
        """
        place = direction._value_
        if not self._ask(AGENTS.beside[place]):
            return None
        shows = self._shown[self._ask(SHOWN.at[place])]
        return Neighbour(self._ask(LOADS.at[place]) != 0, shows)


_NO_TYPES = "to sense types, the algorithm must say how many, as in types=3"


@lru_cache(maxsize=4096)
def _tiles_of(
    record: RecordTypes | None, count: int, types: tuple[Any, ...], fields: tuple[Any, ...]
) -> Layer:
    if not count:
        raise AttributeError(_NO_TYPES)
    if fields and (types or not record):
        raise ValueError("fields are asked for alone, and of an algorithm whose types are records")
    if record and not types:
        name = ", ".join(f"{name}={value}" for name, value in fields) or record.name
        return Layer(name, TYPES_AT, record.matching(dict(fields)))

    numbers = [record.number(t) if record and is_record(type(t)) else t or 0 for t in types]
    if not all(0 <= number < count for number in numbers):
        raise ValueError(f"the algorithm has types 0 to {count - 1}, not {types}")
    return Layer(" or ".join(type_name(record, number) for number in numbers), TYPES_AT, numbers)


def type_name(record: RecordTypes | None, number: int) -> str:
    """As in "type 3" or "depth=1, status=done"."""
    names = names_of(record.fields_as_text) if record else ()
    return names[number] if number < len(names) else f"type {number}"


def view_in(
    variant: Variant, bits: int, carrying: bool, held: int = 0, shown: Sequence[Hashable] = ()
) -> View:
    """A view as the rules of an algorithm with this variant are shown it."""
    return View(bits, carrying, held, True, shown, _unsensed(variant), variant.types)


@lru_cache(maxsize=64)
def _unsensed(variant: Variant) -> frozenset[str]:
    return frozenset(kind.key for kind in THINGS if not variant.senses(kind))


class Seen(tuple[int, bool]):
    """A view from a trace. Print it, or ask it as a rule would.

    It is also the pair of the tiles' bits, and whether the agent carries.
    """

    _view: View

    @classmethod
    def of(cls, view: View) -> "Seen":
        seen = cls((view._bits & NEIGHBOURHOOD, view.carrying))
        seen._view = view
        return seen

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._view, name)

    def __contains__(self, item: object) -> bool:
        return item in self._view if isinstance(item, Action) else super().__contains__(item)

    def __repr__(self) -> str:
        view = self._view
        sets: dict[str, View | Marks] = {"tiles": view, "agents": view.agents}
        sets |= {kind.name: Marks(view, LAYER_OF[kind]) for kind in THINGS}
        for number in sorted(set((view._bits >> TYPES_AT).to_bytes(13)) - {0}):
            sets[type_name(view._record, number)] = Marks(view, Layer("", TYPES_AT, [number]))
        parts = []
        for name, around in sets.items():
            places = [*map(str, around.among()), *["here"] * around.here]
            parts += [f"{name} {', '.join(places)}"] if places else []
        return f"<View: {'; '.join([*parts, 'carrying' if view.carrying else 'empty-handed'])}>"


class Marks(_Around):
    """The things of one kind in a view, or the agents, or the tiles of some types."""

    __slots__ = ("_ask", "_layer", "_name")

    def __init__(self, view: View, layer: Layer, name: str = "marks") -> None:
        self._ask = view._ask  # type: ignore[method-assign]
        self._layer = layer
        self._name = name

    def _advice(self) -> str:
        marks = f"view.{self._name}"
        own = "" if self._name == "agents" else f"{marks}.here for the agent's own node, "
        held = f"; {marks}_held counts those in hand" if self._name == HELD.key else ""
        return (
            f"{marks} is neither true nor false; write {own}N in {marks} for a neighbour, "
            f"or {marks}.among() for all of them{held}"
        )


for _kind in THINGS:
    setattr(View, _kind.key, property(partial(View.things, kind=_kind)))
