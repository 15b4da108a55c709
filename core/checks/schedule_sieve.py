"""Searches every schedule in the engine, and leaves to plain Python a shape that may fail.

It numbers the situations as `schedules` does, and so stops at the same one.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..automata.algorithm import Algorithm
from ..automata.states import AlgorithmError
from ..lattice import Array, as_nodes
from ..model.rules import World
from ..model.world import Snapshot
from ..shapes import graph_kernels as graphs
from ..shapes.configuration import Configuration
from ..shapes.graph import as_array
from ..simulation.compiled import situations, stepping, turns
from ..simulation.compiled.box import Box, part_table
from ..simulation.compiled.lookup import as_planes
from ..simulation.compiled.situations import (
    AGENT,
    BOUND,
    LAYOUTS,
    NEXT,
    NO_CELL,
    PLANE_BITS,
    SITUATIONS,
)
from ..simulation.compiled.team_lookup import TeamLookup
from ..simulation.monitor import Unmet, require
from ..simulation.table import Table

#: So that a cell fits into 31 bits; and twice the number of a situation.
_MOST_NODES, _MOST_SITUATIONS = 1 << 25, 1 << 29
_MOST_REACH = 40
_FIRST_ROWS = 4096


class Sifted(NamedTuple):
    """How many situations were reached without a failure, and whether those are all."""

    situations: int
    is_complete: bool


def sift_schedules(
    algorithm: Algorithm, starts: Sequence[Configuration], bound: int
) -> Sifted | None:
    """None if some schedule may fail.

    The algorithm must have one stage, and no check under way or of the whole run.
    """
    tiles = as_array(starts[0].tiles)
    # Enough for a line in any direction. A shape that goes further may be marching for ever.
    reach = min(len(tiles), _MOST_REACH) + len(starts[0].agents) + 2
    low = tiles.min(axis=0) - reach
    high = tiles.max(axis=0) + reach
    if np.prod(high - low + 2 * stepping.MARGIN + 2, dtype=float) > _MOST_NODES:
        return None
    try:
        return _Sifting(algorithm, starts, low, high).run(min(bound, _MOST_SITUATIONS))
    except (AlgorithmError, Unmet):
        return None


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
            self.slots = np.full(1 << (3 * length // 2).bit_length(), stepping.EMPTY, np.int32)
            situations.index_rows(self.rows, self.slots, count)


def _lengthen(rows: Array, length: int) -> None:
    """In place, which mostly needs no second copy. Nothing may hold a view of the rows."""
    rows.resize((length, rows.shape[1]), refcheck=False)


class _Sifting:
    def __init__(
        self, algorithm: Algorithm, starts: Sequence[Configuration], low: Array, high: Array
    ) -> None:
        self._goal = algorithm.goal
        world = World(Snapshot.at_start(starts[0], algorithm.variant), algorithm.variant)
        table = Table.of(algorithm, is_doubting=True)
        table.occasion = starts[0]
        self._lookup = TeamLookup(table, world)
        self._lookup.introduce(0)
        self._box = Box(low, high, self._lookup.first_bits)
        self._team = np.zeros((len(world.places), turns.COLUMNS), dtype=np.int64)
        self._search = np.zeros(situations.SEARCH_ITEMS, dtype=np.int64)

        self._layouts = _Rows([self._lay(world, starts[0])], _FIRST_ROWS // 16)
        first = self._first_situations(world, starts)
        self._situations = _Rows(first, _FIRST_ROWS)
        self._search[[LAYOUTS, SITUATIONS]] = 1, len(first)
        self._edges = np.empty((len(self._situations.rows), len(self._team)), dtype=np.int32)

    def _lay(self, world: World, start: Configuration) -> list[int]:
        """Fill the box, and give its layout with room for all that can come to lie there."""
        box = self._box
        tiles = as_array(start.tiles)
        box.lay(0, tiles)
        cells = (box.indices(tiles) << PLANE_BITS).tolist()
        for plane, kind in enumerate(world.kinds, 1):
            nodes = as_array(start.nodes_of(kind))
            box.lay(plane, nodes)
            if not kind.is_fixed:
                cells += (box.indices(nodes) << PLANE_BITS | plane).tolist()
        carried = len(world.places)
        room = carried + sum(world.held) + (len(tiles) + carried) * bool(world.riders)
        return sorted(cells) + [NO_CELL] * (room + 1)

    def _first_situations(self, world: World, starts: Sequence[Configuration]) -> list[tuple]:
        nodes = np.array([start.agents for start in starts])
        rows = np.zeros((len(starts), 1 + 2 * len(self._team)), dtype=np.int32)
        rows[:, 1::2] = self._box.indices(nodes)
        first_bits = self._lookup.first_bits
        rows[:, 2::2] = [as_planes(load, first_bits).bit_length() for load in world.loads]
        return list(dict.fromkeys(map(tuple, rows.tolist())))

    def run(self, bound: int) -> Sifted | None:
        self._search[BOUND] = bound
        if not self._explore():
            return None
        count, looked_at = self._search[[SITUATIONS, NEXT]].tolist()
        if looked_at < count and self._has_left_home():
            return None
        edges = self._edges[:looked_at]
        is_end = (edges < 0).all(axis=1)
        if self._goal:
            for layout in np.unique(self._situations.rows[:looked_at, 0][is_end]).tolist():
                require(self._goal, frozenset(as_nodes(self._box.nodes(self._tiles(layout)))), "")
        del self._situations
        return None if may_cycle(edges, is_end) else Sifted(count, looked_at == count)

    def _explore(self) -> bool:
        """False at a step that may break a rule, or that leaves the box."""
        box = self._box
        search = self._search
        who = np.zeros(box.numbers[stepping.VOLUME], dtype=np.uint16)
        run = np.zeros(turns.RUN_ITEMS, dtype=np.int64)
        queue = np.zeros(self._layouts.rows.shape[1] + 2 * len(self._team), dtype=np.int64)
        while True:
            stop = situations.explore(
                *(box.views, box.numbers, who, self._team, run, part_table()),
                *(*self._lookup.arrays(), search, queue, self._layouts.rows, self._layouts.slots),
                *(self._situations.rows, self._situations.slots, self._edges),
            )
            rows = self._team[:, turns.ROW].tolist()
            if stop == situations.FULL:
                self._layouts.make_room(int(search[LAYOUTS]))
                self._situations.make_room(int(search[SITUATIONS]))
                _lengthen(self._edges, len(self._situations.rows))
            elif stop == situations.UNKNOWN_TAKER:
                self._lookup.learn_taking(int(run[turns.TAKER_ROW]))
            elif stop != stepping.UNKNOWN_VIEW or not self._lookup.learn_step(rows[search[AGENT]]):
                return stop == stepping.PAUSED

    def _tiles(self, layout: int) -> Array:
        cells = self._layouts.rows[layout]
        return cells[cells % (1 << PLANE_BITS) == 0] >> PLANE_BITS

    def _has_left_home(self) -> bool:
        """Whether some layout has no tile where one was at first, as when a shape marches on."""
        layouts = self._layouts.rows[: self._search[LAYOUTS]]
        return not np.isin(layouts, self._tiles(0) << PLANE_BITS).any(axis=1).all()


def may_cycle(edges: Array, is_end: Array) -> bool:
    """Whether some strong component has a turn of every agent that is awake in it."""
    component = graphs.components(edges)
    is_fair = np.zeros(len(edges) + 1, dtype=bool)
    is_fair[component[~is_end]] = True
    for after in edges.T:
        stays = (after < len(edges)) & (component.take(after, mode="clip") == component)
        has_turn = np.zeros_like(is_fair)
        has_turn[component[stays | (after < 0)]] = True
        is_fair &= has_turn
    return bool(is_fair.any())
