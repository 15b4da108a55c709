"""A world in the arrays of the compiled loop. Whatever that loop turns down, the rules decide."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from ...automata.questions import TYPES_AT
from ...automata.states import AlgorithmError
from ...lattice import HERE, Array, Node, as_nodes
from ...model.schedule import Turns
from ...model.world import Snapshot, layers_in_play, loads_of, surroundings, with_loads
from ...shapes.configuration import Configuration, in_order
from ...shapes.graph import as_array
from ...shapes.kinds import HELD, Types
from ...trace.trajectories import packed
from ..record import Record
from ..stepper import CHANGED, UNPROVED
from ..table import Table
from . import machine, stepping
from .box import Box
from .lookup import Lookup
from .machine import LOAD, POSITION, ROW, SPOT, Machine
from .sparse_grid import room_for
from .stepping import AT_THE_EDGE, NEW_VIEW

_PIECE = 2048


class CompiledStepper:
    """A `Stepper` whose steps are machine code."""

    def __init__(
        self, now: Snapshot, table: Table, rows: tuple[int, ...], box: Box | None = None
    ) -> None:
        """It makes room as the run needs it, unless it is given a `box`."""
        shape = self._shape = now.shape
        self._table = table
        self.kinds, self._has_types = layers_in_play(table.algorithm.variant, shape)
        self.lookup = Lookup.of(table, self.kinds)
        self.last_row = self.last_busy = 0
        is_watched = table.algorithm.is_watched
        #: Whether `_shape` has the present tiles, which is quicker than to gather them each time.
        self._keeps_tiles = is_watched and not (self._has_types or HELD in self.kinds)
        self._steps = np.empty(_PIECE, dtype=np.int64)
        self._columns = [np.empty(0, each) for each in (np.uint16, np.uint8, np.uint32)]

        self._team = np.zeros((len(rows), machine.COLUMNS), dtype=np.int64)
        self._team[:, ROW] = rows
        self._team[:, LOAD] = loads_of(shape)
        self._team[:, machine.OLD_ROW] = -1
        self._run = np.zeros(machine.ITEMS, dtype=np.int64)
        self._run[machine.SOLID] = shape.agent in shape.tiles
        self._run[machine.WATCHED] = is_watched
        self._run[machine.HELD_BITPLANE] = 1 + self.kinds.index(HELD) if HELD in self.kinds else 0
        if len(rows) > 1:
            self._team[:, SPOT] = packed(as_array(shape.agents))
            self._run[[machine.TILES, machine.TILE_SUM]] = len(shape), packed(shape.array).sum()
        queue = np.empty(len(shape) + len(rows) + 2, dtype=np.int64)
        self._arrays = queue, self._team, self._run, np.zeros(TYPES_AT // 8 + 16, dtype=np.uint8)
        self._lay(shape, 0, box)

    def _lay(self, shape: Configuration, agent: int, box: Box | None = None) -> None:
        """Fill a new box, in which this agent has room."""
        agents = [shape.agents[agent], *shape.agents * (len(shape.agents) > 1)]
        planar = self._table.algorithm.variant.planar
        self._box = box = box or room_for(shape.array, planar, 1 + len(self.kinds), agents)
        self._types = np.zeros(box.bitplanes.shape[1] * self._has_types, dtype=np.uint8)
        self._who = np.zeros(box.bitplanes.shape[1] * (len(self._team) > 1), dtype=np.uint16)
        arrays = self.machine()
        box.lay(arrays, 0, shape.array)
        for bitplane, kind in enumerate(self.kinds, 1):
            box.lay(arrays, bitplane, as_array(shape.nodes_of(kind)))
        if shape.types:
            self._types[box.indices(as_array(shape.types))] = list(shape.types.values())
        self._team[:, POSITION] = box.indices(as_array(shape.agents))
        if len(self._team) > 1:
            self._who[self._team[:, POSITION]] = np.arange(1, len(self._team) + 1)

    def machine(self) -> Machine:
        """For one call of a kernel."""
        nodes = self._box.views, self._box.views, self._box.numbers, self._types, self._who
        return Machine(*nodes, *self._arrays, *self.lookup.arrays())

    def row_numbers(self) -> tuple[int, ...]:
        return tuple(self._team[:, ROW].tolist())

    def set_row(self, agent: int, number: int) -> None:
        self._team[agent, ROW] = number

    def node_of(self, agent: int) -> Node:
        return self._box.node(int(self._team[agent, POSITION]))

    def look(self, agent: int = 0) -> int:
        arrays = self.machine()
        machine.view_from(arrays, self._team[agent, POSITION])
        return int.from_bytes(arrays.seen.data, "little")

    def is_connected(self) -> bool:
        """Whether the agent stands on a tile from which all the others are reached."""
        return self.look() & HERE != 0 and len(self._tiled()) == len(self._shape)

    def introduce_rows(self) -> None:
        """Make ready for the agents' rows, of which some may be new."""
        self.lookup.catch_up(self._table)
        for row in set(self.row_numbers()) if len(self._team) > 1 else ():
            self.lookup.introduce(self._table, row)

    def take(self, record: Record, turns: Turns) -> int:
        self.introduce_rows()
        if len(self._columns[0]) < turns.total:  # Fresh memory costs as much as the steps.
            self._columns = [np.empty(turns.total, each.dtype) for each in self._columns]
        actions, phases, rows = (each[: turns.total] for each in self._columns)
        rows = rows[:0] if record.states is None else rows
        taken = 0
        try:
            while True:
                arrays = self.machine()
                plan = turns.agents[taken:], turns.round_ends[taken:], self._steps
                stop = stepping.advance(
                    arrays, *plan, actions[taken:], phases[taken:], rows[taken:]
                )
                count, busy, self.last_row = self._run[: machine.LAST_ROW + 1].tolist()
                self.last_busy = len(record) + taken + busy if busy else self.last_busy
                taken += count
                if stop < NEW_VIEW:
                    break
                if not self._clear_the_way(stop, arrays, turns.agents[taken : taken + 1].sum()):
                    return UNPROVED
        finally:
            record.add_columns(actions[:taken], phases[:taken], rows[:taken])
        if stop == CHANGED and self._keeps_tiles:
            self._shape = self._shape.but(tiles=self._shape.tiles ^ {self.node_of(0)})
        return stop

    def _clear_the_way(self, stop: int, arrays: Machine, agent: int) -> bool:
        if stop == AT_THE_EDGE:
            if not self._box.make_room(int(self._team[agent, POSITION])):
                self._lay(self.snapshot().shape, agent)
            return True
        try:
            return self.lookup.learn(self._table, stop, arrays, agent)
        except AlgorithmError:
            if stop == NEW_VIEW:
                raise
            return False  # What a row shows fails only after the step that leads to it.

    def _tiled(self) -> Array:
        arrays = self.machine()
        return arrays.queue[: machine.find_tiles(arrays, self._team[0, POSITION])]

    def _laid(self, tiled: Array) -> Array:
        """The nodes of the things that agents lay down, all of which lie on tiles."""
        bitplane = self._run[machine.HELD_BITPLANE]
        return self._box.nodes(
            tiled[self._box.bitplanes[bitplane, tiled] & HERE * (bitplane > 0) > 0]
        )

    def snapshot(self) -> Snapshot:
        changes: dict[str, Any] = {}
        if not self._keeps_tiles:
            tiled = self._tiled()
            nodes = self._box.nodes(tiled)
            rows = in_order(nodes)
            changes = {"tiles": frozenset(as_nodes(rows)), "array": rows}
            if HELD in self.kinds:
                changes[HELD.key] = frozenset(as_nodes(self._laid(tiled)))
            if self._has_types:
                types = self._types[tiled].tolist()
                changes["types"] = Types(dict(zip(as_nodes(nodes), types, strict=True)))
        agents = tuple(map(self.node_of, range(len(self._team))))
        shape = self._shape.but(agent=agents[0], agents=agents, **changes)
        held = tuple([self._table.rows[row].held for row in self.row_numbers()])
        return Snapshot(with_loads(shape, self._team[:, LOAD].tolist()), held)

    def surroundings(self) -> Hashable:
        tiled = self._tiled()
        types = self._types[tiled if self._has_types else tiled[:0]]
        agents = self._box.nodes(self._team[:, POSITION])
        is_pinned = any(kind.is_fixed for kind in self.kinds)
        sets = self._box.nodes(tiled), self._laid(tiled)
        return surroundings(*sets, types, agents, self._team[:, LOAD].tolist(), is_pinned)

    def watch_for(self, earlier: Snapshot, rows: tuple[int, ...]) -> None:
        shape = earlier.shape
        self._team[:, machine.OLD_ROW] = rows
        self._team[:, machine.OLD_SPOT] = packed(as_array(shape.agents) - shape.agent)
        self._run[machine.OLD_SUM] = packed(shape.array - shape.agent).sum()

    def may_repeat(self) -> bool:
        return stepping.may_repeat(self.machine())
