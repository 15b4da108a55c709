"""A lone agent's world in the compiled loop. Whatever that loop turns down, the rules decide."""

from collections.abc import Hashable
from weakref import WeakKeyDictionary

import numpy as np

from ...lattice import HERE, Array, Node, as_nodes
from ...model.world import TILES, Snapshot, loads_of, surroundings, with_loads
from ...shapes.configuration import in_order
from ...shapes.graph import as_array
from ...shapes.kinds import Kind, as_keywords
from ..record import Record
from ..table import Table
from . import stepping
from .box import part_table
from .lookup import Lookup, as_load, as_planes
from .sparse_grid import room_for
from .stepping import LAST_ROW, LOAD, MAY_BRIDGE, POSITION, ROW, TAKEN, WATCHED

_PIECE = 2048
#: What has been learnt of each table, for each choice of planes.
_lookups: WeakKeyDictionary[Table, dict[tuple[int, ...], Lookup]] = WeakKeyDictionary()


class CompiledWorld:
    """The tiles, the agent and its state, as the kernels keep them."""

    def __init__(self, now: Snapshot, table: Table, row: int, is_watched: bool = False) -> None:
        """One that `is_watched` stops after every change of the tiles."""
        self._table = table
        self._shape = shape = now.shape
        self._kinds = table.algorithm.variant.kinds_in_play(shape)
        self._first_bits = (TILES, *(kind.first_bit for kind in self._kinds))
        known = _lookups.setdefault(table, {})
        if self._first_bits not in known:
            known[self._first_bits] = Lookup(self._first_bits)
        self._lookup = known[self._first_bits]

        self._agent = np.zeros(stepping.AGENT_ITEMS, dtype=np.int64)
        self._agent[MAY_BRIDGE] = shape.carrying and shape.agent not in shape.tiles
        self._agent[WATCHED] = is_watched
        self.has_changed = False
        #: If so, the tiles are kept up to date, which is quicker than to gather them each time.
        self._tiles = shape.tiles if is_watched and all(k.is_fixed for k in self._kinds) else None
        (load,) = loads_of(shape, [kind for kind in self._kinds if kind.rides])
        self._agent[LOAD] = as_planes(load, self._first_bits)
        self.row = row
        self.has_ended = False
        self._queue = np.empty(len(shape) + 2, dtype=np.int64)
        self._entries = np.empty(_PIECE, dtype=np.int64)
        self._lay(shape.array, shape.agent, {})

    def _lay(self, tiles: Array, agent: Node, moved: dict[Kind, Array]) -> None:
        """Make a new box. Things that are not among `moved` lie as they did at first."""
        box = room_for(tiles, self._table.algorithm.variant.planar, self._first_bits, [agent])
        box.lay(0, tiles)
        for plane, kind in enumerate(self._kinds, 1):
            box.lay(plane, moved[kind] if kind in moved else as_array(self._shape.nodes_of(kind)))
        self._agent[POSITION] = box.indices(np.array(agent))
        self._box = box

    @property
    def row(self) -> int:
        return int(self._agent[ROW])

    @row.setter
    def row(self, row: int) -> None:
        self._agent[ROW] = row
        self._lookup.reserve(row)

    @property
    def last_row(self) -> int:
        """The row that gave the final action."""
        return int(self._agent[LAST_ROW])

    @property
    def agent(self) -> Node:
        return self._box.node(int(self._agent[POSITION]))

    def look(self) -> int:
        return self._box.look(self._agent[POSITION])

    def is_connected(self) -> bool:
        """Whether the agent stands on a tile from which all the others are reached."""
        return self.look() & HERE != 0 and len(self._tiled()) == len(self._shape)

    def run(self, record: Record, count: int) -> bool:
        """Take `count` steps, or all to the end. False if the next one needs the rules."""
        actions, phases = np.empty((2, count), dtype=np.uint8)
        states = np.empty(0 if record.states is None else count, dtype=np.uint32)
        lookup = self._lookup
        self.has_changed = False
        while count:
            box = self._box
            stop = stepping.advance(
                *(box.views, box.numbers, self._agent, lookup.slots, lookup.masks, lookup.further),
                *(part_table(), self._queue, self._entries, count, actions, phases, states),
            )
            taken = int(self._agent[TAKEN])
            if taken:
                record.add_columns(actions[:taken], phases[:taken], states[:taken])
            count -= taken
            if stop == stepping.ENDED:
                self.has_ended = True
                break
            if stop == stepping.CHANGED:
                self.has_changed = True
                self._tiles = self._tiles and self._tiles ^ {self.agent}
                break
            if stop != stepping.PAUSED and not self._clear_the_way(stop):
                return False
        return True

    def _clear_the_way(self, stop: int) -> bool:
        if stop == stepping.UNKNOWN_VIEW:
            view = self.look()
            step = self._table.numbered_step(self.row, view, None)
            if step:
                self._lookup.learn(self.row, view, step)
            return step is not None
        if stop == stepping.AT_THE_EDGE and not self._box.make_room(int(self._agent[POSITION])):
            tiled = self._tiled()
            self._lay(self._box.nodes(tiled), self.agent, self._moved(tiled))
        return stop == stepping.AT_THE_EDGE

    def _tiled(self) -> Array:
        box = self._box
        count = stepping.find_tiles(box.views, box.numbers, self._agent[POSITION], self._queue)
        return self._queue[:count]

    def _moved(self, tiled: Array) -> dict[Kind, Array]:
        """The nodes of the things that can move, all of which lie on tiles."""
        return {
            kind: self._box.nodes(self._box.holding(plane, tiled))
            for plane, kind in enumerate(self._kinds, 1)
            if not kind.is_fixed
        }

    def snapshot(self) -> Snapshot:
        row = self._table.rows[self.row]
        if self._tiles:
            shape = self._shape.but(tiles=self._tiles, agent=self.agent)
            return Snapshot(with_loads(shape, [self._load]), (Table.held(row),))
        tiled = self._tiled()
        rows = in_order(self._box.nodes(tiled))
        things = {kind: as_nodes(nodes) for kind, nodes in self._moved(tiled).items()}
        shape = self._shape.but(
            tiles=frozenset(as_nodes(rows)),
            array=rows,
            agent=self.agent,
            **as_keywords(things),
        )
        return Snapshot(with_loads(shape, [self._load]), (Table.held(row),))

    @property
    def _load(self) -> int:
        """As `WorldState.loads` has it."""
        if not Table.carrying(self._table.rows[self.row]):
            return 0
        return as_load(int(self._agent[LOAD]), self._first_bits)

    def surroundings(self) -> Hashable:
        tiled = self._tiled()
        sets = [self._box.nodes(tiled), *self._moved(tiled).values()]
        is_pinned = any(kind.is_fixed for kind in self._kinds)
        return surroundings(sets, self.agent, is_pinned), (self._load,)
