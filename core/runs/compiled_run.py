"""A run under way in the compiled loop. Whatever that loop turns down, `World` explains."""

from collections.abc import Collection, Hashable

import numpy as np

from ..automata.view import HERE, TARGETS_AT
from ..engine import stepping
from ..engine.box import Box, TooWide, part_table
from ..engine.lookup import Lookup
from ..engine.stepping import LAST_ROW, PARTS, POSITION, ROW, TAKEN
from ..lattice import Array, Node, as_nodes
from ..model.rules import Snapshot, surroundings
from ..model.table import Row, Table
from ..shapes.configuration import in_order
from ..shapes.graph import as_array
from ..shapes.variant import Variant
from .record import Record

_PIECE = 2048


class CompiledWorld:
    def __init__(self, now: Snapshot, variant: Variant, table: Table, row: Row) -> None:
        """Raises `TooWide` for a shape that no box holds."""
        self._variant, self._table, self._lookup = variant, table, Lookup.of(table)
        self._shape = now.shape
        self._agent = np.zeros(stepping.AGENT_ITEMS, dtype=np.int64)
        self.row = row
        self._queue = np.empty(len(now.shape) + 2, dtype=np.int64)
        self._entries = np.empty(_PIECE, dtype=np.int64)
        self._lay(now.shape.array, now.shape.agent, now.shape.pebbles, now.parts)
        self.has_ended = False

    def _lay(
        self, tiles: Array, agent: Node, pebbles: Collection[Node], parts: Collection[Node]
    ) -> None:
        variant = self._variant
        targets = self._shape.targets if variant.targets else ()
        self._has_pebbles = bool(pebbles or variant.pebbles)
        box = Box.around(tiles, variant.planar, bool(targets) or self._has_pebbles, agent)
        box.lay(tiles, targets, pebbles)
        position, *others = box.indices(as_array([agent, *parts]))
        self._agent[POSITION] = position
        self._agent[PARTS : PARTS + 1 + len(others)] = len(others), *others
        self._box = box

    @property
    def row(self) -> Row:
        return self._table.rows[self._agent[ROW]]

    @row.setter
    def row(self, row: Row) -> None:
        self._agent[ROW] = Table.number(row)
        self._lookup.reserve(Table.number(row))

    @property
    def last_row(self) -> Row:
        """The row that gave the final action."""
        return self._table.rows[self._agent[LAST_ROW]]

    @property
    def agent(self) -> Node:
        return self._box.node(int(self._agent[POSITION]))

    def look(self) -> int:
        box, position = self._box, self._agent[POSITION]
        marks = int(box.marks[position]) if len(box.marks) > 1 else 0
        return int(box.views[position]) | marks << TARGETS_AT

    def is_connected(self) -> bool:
        return self.look() & HERE != 0 and len(self._tiled()) == len(self._shape)

    def run(self, record: Record, count: int) -> bool:
        """Take `count` steps, or all to the end. False if the next one needs a `World`."""
        actions, phases = np.empty((2, count), dtype=np.uint8)
        states = np.empty(0 if record.states is None else count, dtype=np.uint32)
        agent, lookup = self._agent, self._lookup
        while count:
            box = self._box
            stop = stepping.advance(
                *(box.views, box.marks, box.numbers, agent, lookup.slots, lookup.masks),
                *(part_table(), self._queue, self._entries, count, actions, phases, states),
            )
            taken = int(agent[TAKEN])
            record.add_columns(actions[:taken], phases[:taken], states[:taken])
            count -= taken
            if stop == stepping.ENDED:
                self.has_ended = True
                break
            if stop != stepping.PAUSED and not self._clear_the_way(stop):
                return False
        return True

    def _clear_the_way(self, stop: int) -> bool:
        if stop == stepping.UNKNOWN_VIEW:
            return self._lookup.learn(self._table, int(self._agent[ROW]), self.look())
        if stop == stepping.AT_THE_EDGE:
            tiled = self._tiled()
            try:
                self._lay(self._box.nodes(tiled), self.agent, self._pebbles(tiled), self._parts())
            except TooWide:
                return False
            return True
        return False

    def _tiled(self) -> Array:
        box, position = self._box, int(self._agent[POSITION])
        return self._queue[: stepping.find_tiles(box.views, box.numbers, position, self._queue)]

    def _pebbles(self, tiled: Array) -> list[Node]:
        if not self._has_pebbles:
            return []
        return as_nodes(
            self._box.nodes(tiled[self._box.marks[tiled] & HERE << stepping.PEBBLE > 0])
        )

    def _parts(self) -> list[Node]:
        count = self._agent[PARTS]
        return as_nodes(self._box.nodes(self._agent[PARTS + 1 :][:count])) if count else []

    def snapshot(self) -> Snapshot:
        tiled = self._tiled()
        rows = in_order(self._box.nodes(tiled))
        shape = self._shape.but(
            tiles=frozenset(as_nodes(rows)),
            array=rows,
            agent=self.agent,
            carrying=Table.carrying(self.row),
            pebbles=frozenset(self._pebbles(tiled)),
        )
        return Snapshot(shape, Table.held(self.row), self._parts())

    def surroundings(self) -> Hashable:
        tiled, agent = self._tiled(), self.agent
        tiles, pebbles = self._box.nodes(tiled) - agent, as_array(self._pebbles(tiled)) - agent
        return surroundings(tiles, pebbles, agent if self._variant.targets else None)
