"""`Situations` that the compiled engine numbers, in the same order as plain Python does."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..automata.algorithm import Algorithm
from ..automata.states import AlgorithmError
from ..lattice import Array, as_nodes
from ..model.rules import BrokenRule
from ..model.world import Snapshot, layers_in_play, loads_of, with_loads
from ..shapes.configuration import Configuration
from ..shapes.graph import as_array
from ..shapes.kinds import HELD, Types
from ..simulation.compiled import machine, situations
from ..simulation.compiled.box import Box
from ..simulation.compiled.situations import (
    AGENT,
    BOUND,
    LAID,
    LAYOUTS,
    LOW_BITS,
    NEXT,
    NO_CELL,
    SITUATIONS,
    UNTIL,
)
from ..simulation.compiled.stepper import CompiledStepper
from ..simulation.stepper import PAUSED
from ..simulation.table import Table
from .situations import NeedsPython

#: So that a cell fits into 31 bits; and twice the number of a situation.
_MOST_NODES, _MOST_SITUATIONS = 1 << 21, 1 << 29
_MOST_REACH = 40
_FIRST_ROWS = 4096


class _Rows:
    """Rows of numbers that all differ, and the hash table in which the kernel finds them."""

    def __init__(self, first: Sequence[Sequence[int]], room: int) -> None:
        self.rows = np.array(first, dtype=np.int32)
        self.slots = np.zeros(0, dtype=np.int32)
        self._grow(len(first) + room)

    def make_room(self, count: int) -> None:
        if count == len(self.rows):
            self._grow(count + count // 4)

    def _grow(self, length: int) -> None:
        count = len(self.rows)
        _lengthen(self.rows, length)
        if 3 * length > 2 * len(self.slots):
            del self.slots  # Or two would be held at once.
            self.slots = np.full(1 << (3 * length // 2).bit_length(), situations.EMPTY, np.int32)
            situations.index_rows(self.rows, self.slots, count)


def _lengthen(rows: Array, length: int) -> None:
    """In place, which mostly needs no second copy. Nothing may hold a view of the rows."""
    rows.resize((length, *rows.shape[1:]), refcheck=False)


class CompiledSituations:
    """For an algorithm of one stage that has no check under way. Raises `NeedsPython`."""

    def __init__(self, algorithm: Algorithm, starts: Sequence[Configuration], bound: int) -> None:
        now = Snapshot.at_start(starts[0], algorithm.variant)
        shape = self._start = now.shape
        self.seen: set[str] = set()
        agents = len(shape.agents)
        # Enough for a line in any direction. A shape that goes further may be marching for ever.
        reach = min(len(shape), _MOST_REACH) + agents + 2
        low = shape.array.min(axis=0) - reach
        high = shape.array.max(axis=0) + reach
        if np.prod(high - low + 2 * machine.MARGIN + 2, dtype=float) > _MOST_NODES:
            raise NeedsPython
        self._box = box = Box(low, high, 1 + len(layers_in_play(algorithm.variant, shape)[0]))
        self._table = Table.of(algorithm, is_doubting=True)
        self._table.occasion = starts[0]
        self._stepper = CompiledStepper(now, self._table, (0,) * agents, box)

        tiles = box.indices(shape.array)
        laid = box.indices(as_array(shape.nodes_of(HELD)))
        types = [shape.types[node] for node in as_nodes(shape.array)]
        cells = np.append(tiles << LOW_BITS | types, laid << LOW_BITS | LAID)
        room = [NO_CELL] * (agents + sum(now.held) + 1)
        self._layouts = _Rows([sorted(cells.tolist()) + room], _FIRST_ROWS // 16)
        rows = np.zeros((len(starts), 1 + 2 * agents), dtype=np.int32)
        rows[:, 1::2] = box.indices(np.array([start.agents for start in starts]))
        rows[:, 2::2] = loads_of(shape)
        self._situations = _Rows(rows.tolist(), _FIRST_ROWS)

        length = len(self._situations.rows)
        self._edges = np.empty((length, agents), dtype=np.int32)
        self._waits = np.empty((length, agents), dtype=bool)
        self.before = np.full(length, -1, dtype=np.int32)
        self._search = np.zeros(situations.SEARCH_ITEMS, dtype=np.int64)
        self._search[[LAYOUTS, SITUATIONS, BOUND]] = 1, len(starts), min(bound, _MOST_SITUATIONS)

    def __len__(self) -> int:
        return int(self._search[SITUATIONS])

    def graph(self) -> tuple[Array, Array]:
        return self._edges[: self._search[NEXT]], self._waits[: self._search[NEXT]]

    def explore(self, until: int) -> None:
        search = self._search
        search[UNTIL] = until
        agents = np.arange(self._edges.shape[1], dtype=np.uint16)
        work = search, agents, np.zeros(1, dtype=bool), np.zeros(1, dtype=np.int64)
        try:
            self._stepper.introduce_rows()
            while True:
                arrays = self._stepper.machine()
                stop = situations.explore(
                    *(arrays, *work, self._layouts.rows, self._layouts.slots),
                    *(self._situations.rows, self._situations.slots),
                    *(self._edges, self._waits, self.before),
                )
                if stop == PAUSED:
                    return
                if stop == situations.FULL:
                    self._make_room()
                elif not self._stepper.lookup.learn(self._table, stop, arrays, search[AGENT]):
                    raise NeedsPython
        except (AlgorithmError, BrokenRule):
            raise NeedsPython from None

    def _make_room(self) -> None:
        self._layouts.make_room(int(self._search[LAYOUTS]))
        self._situations.make_room(len(self))
        for rows in (self._edges, self._waits, self.before):
            _lengthen(rows, len(self._situations.rows))

    def picks(self, number: int, column: int) -> tuple[int, ...]:
        return ()

    def shapes(self, numbers: Array, tiles_only: bool) -> Iterator[tuple[int, Configuration]]:
        if tiles_only:
            numbers = np.sort(
                numbers[np.unique(self._situations.rows[numbers, 0], return_index=True)[1]]
            )
        for number in numbers.tolist():
            layout, *team = self._situations.rows[number].tolist()
            cells = [
                divmod(cell, 1 << LOW_BITS)
                for cell in self._layouts.rows[layout].tolist()
                if cell != NO_CELL
            ]
            types = {self._box.node(index): low for index, low in cells if low != LAID}
            laid = frozenset(self._box.node(index) for index, low in cells if low == LAID)
            agents = tuple(map(self._box.node, team[::2]))
            things = {"tiles": frozenset(types), "types": Types(types), HELD.key: laid}
            shape = self._start.but(agent=agents[0], agents=agents, **things)
            yield number, with_loads(shape, [state % (1 << LOW_BITS) for state in team[1::2]])

    def has_left_home(self) -> bool:
        nodes = self._layouts.rows[: self._search[LAYOUTS]] >> LOW_BITS
        home = nodes[0][nodes[0] != NO_CELL >> LOW_BITS]
        return not np.isin(nodes, home).any(axis=1).all()
