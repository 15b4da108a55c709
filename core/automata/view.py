"""What an agent senses, as its rules are shown it."""

from collections.abc import Collection, Hashable, Sequence
from functools import lru_cache, partial
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn

from ..lattice import DIRECTIONS, HERE, Action
from ..shapes.kinds import HELD, KINDS, TYPES, Kind
from ..shapes.variant import Variant

#: A view is a number. Its lowest 13 bits tell of tiles, and each kind of thing has 13 more.
#: So have other agents and their tiles, from these places on; then a byte for what each shows.
AGENTS_AT, LOADS_AT, SHOWN_AT = 40, 53, 66
#: All the bits that tell of other agents.
OTHER_AGENTS = (1 << SHOWN_AT + 8 * 12) - (1 << AGENTS_AT)


class _Around:
    """One kind of thing on the agent's node and its neighbours."""

    __slots__ = ()

    def __contains__(self, direction: Action) -> bool:
        raise NotImplementedError

    def _advice(self) -> str:
        raise NotImplementedError

    def __bool__(self) -> NoReturn:
        raise TypeError(self._advice())

    def __eq__(self, other: object) -> bool:
        if isinstance(other, _Around):
            return self is other
        raise TypeError(self._advice())

    __hash__ = object.__hash__

    def first(self, *directions: Action) -> Action | None:
        """The first of `directions` that has one, if any does."""
        for direction in directions:
            if direction in self:
                return direction
        return None

    def among(self, *directions: Action) -> frozenset[Action]:
        """Those of `directions` that have one; of all twelve if none is named."""
        return frozenset(d for d in directions or DIRECTIONS if d in self)


class Neighbour(NamedTuple):
    """Another agent, as it is seen. One that has terminated shows TERMINATE."""

    carrying: bool
    shows: Any


class View(_Around):
    """All that the agent knows of the world. `NE in view` asks whether that neighbour is tiled."""

    __slots__ = (
        "_bits",
        "_read",
        "_readings",
        "_shown",
        "_types",
        "_unsensed",
        "carrying",
        "pebbles_held",
    )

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
        self._unsensed = unsensed if senses_targets else {*unsensed, "targets"}
        #: The bits that have been read, all together and in the order in which they first were.
        self._read = 0
        self._readings: list[int] = []
        #: Whether the agent carries a tile, and how many pebbles it has.
        self.carrying, self.pebbles_held = carrying, pebbles_held

    def _advice(self) -> str:
        return (
            "the view is neither true nor false; write view.here for the agent's own node, "
            "N in view for a neighbour, or view.among() for all of them"
        )

    def _look_at(self, bits: int) -> int:
        if not self._read & bits:
            self._read |= bits
            self._readings.append(bits)
        return self._bits & bits

    def _has(self, bit: int) -> bool:
        return self._look_at(bit) != 0

    def __contains__(self, direction: Action) -> bool:
        return self._look_at(_BITS[direction._value_]) != 0

    @property
    def here(self) -> bool:
        """Whether the agent's own node is tiled."""
        return self._has(HERE)

    def things(self, kind: Kind) -> "Marks":
        """Also by the kind's key, and asked like the view: `NE in view.targets`."""
        if kind.key in self._unsensed:
            raise AttributeError(f"to sense {kind.key}, the algorithm must say {kind.key}=True")
        return Marks(self, kind.first_bit, kind.key)

    def type(self, direction: Action | None = None) -> int | None:
        """The type of the tile on that neighbour, or on the agent's node. None if there is none."""
        self._require_types()
        bit = HERE if direction is None else _BITS[direction._value_]
        if not self._has(bit):
            return None
        last = self._types - 1
        return next((n for n in range(last) if self._has(bit << TYPES[n].first_bit)), last)

    def of_type(self, *types: int) -> "View | OfTypes":
        """The tiles of these types, asked like the view: `view.of_type(1, 2).first(N, S)`.

        It reads less than `type` does, so the rule has fewer views to tell apart. To an algorithm
        without types, every tile is of type 0.
        """
        if types == (0,) and not self._types:
            return self
        self._require_types()
        if not all(0 <= number < self._types for number in types):
            raise ValueError(f"the algorithm has types 0 to {self._types - 1}, not {types}")
        return OfTypes(self, [TYPES[number].first_bit for number in types])

    def _require_types(self) -> None:
        if not self._types:
            raise AttributeError("to sense types, the algorithm must say how many, as in types=3")

    if TYPE_CHECKING:  # Each kind's property is added below.

        def __getattr__(self, key: str) -> "Marks": ...

    @property
    def agents(self) -> "Marks":
        """The neighbours on which other agents stand: `NE in view.agents`."""
        return Marks(self, AGENTS_AT, "agents")

    def agent(self, direction: Action) -> Neighbour | None:
        """The agent on that neighbour, if there is one."""
        if direction not in self.agents:
            return None
        place = SHOWN_AT + 8 * direction.value
        shows = self._shown[self._look_at(255 << place) >> place]
        return Neighbour(self._has(_BITS[direction.value] << LOADS_AT), shows)


def view_in(
    variant: Variant, bits: int, carrying: bool, held: int = 0, shown: Sequence[Hashable] = ()
) -> View:
    """A view as the rules of an algorithm with this variant are shown it."""
    return View(bits, carrying, held, True, shown, _unsensed(variant), variant.types)


@lru_cache(maxsize=64)
def _unsensed(variant: Variant) -> frozenset[str]:
    return frozenset(kind.key for kind in KINDS if not variant.senses(kind))


class Seen(tuple[int, bool]):
    """A view from a trace. Print it, or ask it as a rule would.

    It is also the pair of the tiles' bits, and whether the agent carries.
    """

    _view: View

    @classmethod
    def of(cls, view: View) -> "Seen":
        seen = cls((view._bits & (2 * HERE - 1), view.carrying))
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
        sets |= {kind.name: Marks(view, kind.first_bit) for kind in KINDS}
        parts = []
        for name, around in sets.items():
            places = [str(way) for way in DIRECTIONS if way in around] + ["here"] * around.here
            parts += [f"{name} {', '.join(places)}"] if places else []
        return f"<View: {'; '.join([*parts, 'carrying' if view.carrying else 'empty-handed'])}>"


class Marks(_Around):
    """The things of one kind in a view, or the agents."""

    __slots__ = ("_name", "_place", "_view")

    def __init__(self, view: View, place: int, name: str = "marks") -> None:
        self._view = view
        self._place = place
        self._name = name

    def _advice(self) -> str:
        marks = f"view.{self._name}"
        own = "" if self._name == "agents" else f"{marks}.here for the agent's own node, "
        held = f"; {marks}_held counts those in hand" if self._name == HELD.key else ""
        return (
            f"{marks} is neither true nor false; write {own}N in {marks} for a neighbour, "
            f"or {marks}.among() for all of them{held}"
        )

    def __contains__(self, direction: Action) -> bool:
        return self._view._has(_BITS[direction._value_] << self._place)

    @property
    def here(self) -> bool:
        return self._view._has(HERE << self._place)


class OfTypes(_Around):
    """The tiles of some types in a view."""

    __slots__ = ("_places", "_view")

    def __init__(self, view: View, places: Sequence[int]) -> None:
        self._view = view
        self._places = places

    def _advice(self) -> str:
        return "view.of_type(...) is neither true nor false; ask it as you would the view"

    def _has(self, bit: int) -> bool:
        return any(self._view._has(bit << place) for place in self._places)

    def __contains__(self, direction: Action) -> bool:
        return self._has(_BITS[direction._value_])

    @property
    def here(self) -> bool:
        return self._has(HERE)


_BITS = [1 << direction.value for direction in DIRECTIONS]

for _kind in KINDS:
    if not _kind.rides:
        setattr(View, _kind.key, property(partial(View.things, kind=_kind)))
