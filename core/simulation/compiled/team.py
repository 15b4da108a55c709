"""A team's run in the compiled loop. The run's own world stays the one that counts.

Each call of the loop starts from that world and ends by bringing it up to date, so any step that
the loop turns down can be put to the rules.
"""

from typing import Any

import numpy as np

from ...lattice import HERE, PLACE, Action, Array
from ...shapes.graph import as_array
from ..table import Table
from . import stepping, turns
from .box import part_table
from .lookup import as_load, as_planes
from .sparse_grid import room_for
from .team_lookup import TeamLookup
from .turns import IDLE, LOAD, OLD_ROW, OLD_SPOT, POSITION, ROW, SPOT


def _wrapped(number: int) -> int:
    """As a 64-bit integer has it."""
    return (number + (1 << 63)) % (1 << 64) - (1 << 63)


class CompiledTeam:
    """For a `TeamRun`."""

    def __init__(self, run: Any) -> None:
        self._run = run
        self._world = world = run.grid
        self._table: Table = run.table
        self._lookup = TeamLookup(self._table, world)
        self._first_bits = self._lookup.first_bits
        self._team = np.zeros((len(world.places), turns.COLUMNS), dtype=np.int64)
        self._items = np.zeros(turns.RUN_ITEMS, dtype=np.int64)
        self._items[:12] = list(map(_wrapped, world.numbering.steps))
        self._compared = None
        self._lay(0)

    def _lay(self, placing: int) -> None:
        """Make a new box from the world, with room for this agent's tile."""
        world = self._world
        shape = world.snapshot().shape
        agents = [shape.agents[placing], *shape.agents]
        tiles = as_array(shape.tiles)
        self._box = box = room_for(tiles, world.variant.planar, self._first_bits, agents)
        box.lay(0, tiles)
        for plane, kind in enumerate(world.kinds, 1):
            box.lay(plane, as_array(shape.nodes_of(kind)))
        self._who = np.zeros(box.numbers[stepping.VOLUME], dtype=np.uint16)
        self._team[:, POSITION] = box.indices(as_array(shape.agents))
        self._who[self._team[:, POSITION]] = np.arange(1, len(shape.agents) + 1)
        self._items[turns.TILE_SUM] = _wrapped(sum(world.tiles))

    def follow(self, agent: int, action: Action, rows_before: tuple[int, ...]) -> None:
        """Take over a step that the rules have decided."""
        world = self._world
        box = self._box
        positions = self._team[:, POSITION]
        index = int(positions[agent])
        for other, (old, new) in enumerate(zip(rows_before, self._run.automata.rows, strict=True)):
            if other != agent and old != new:
                self._lookup.learn_taking(old)
        is_roomy = stepping.is_roomy(box.numbers, index) or box.make_room(index)
        if not is_roomy and (action is PLACE or action.is_move):
            self._lay(agent)
        elif action.is_move or action.is_swap:
            self._who[positions] = 0
            positions[:] = box.indices(as_array(world.numbering.nodes(world.places)))
            self._who[positions] = np.arange(1, len(positions) + 1)
        else:
            place = world.places[agent]
            self._items[turns.TILE_SUM] = _wrapped(self._tile_sum_after(index, place))
            for plane, first_bit in enumerate(self._first_bits):
                is_there = bool(box.look(index) & HERE << first_bit)
                if (place in world.sets[first_bit]) != is_there:
                    stepping.lay(box.views, box.numbers, np.array([index]), plane)

    def _tile_sum_after(self, index: int, place: int) -> int:
        change = (place in self._world.tiles) - bool(self._box.look(index) & HERE)
        return int(self._items[turns.TILE_SUM]) + change * place

    def run(self, most: int) -> None:
        """Take up to so many of the planned turns."""
        run = self._run
        self._give_agents()
        planned = slice(run.schedule.taken, run.schedule.taken + most)
        agents = run.schedule.turns[planned]
        flipped = np.empty(most, dtype=np.int64)
        columns = np.empty(most, np.uint8), np.empty(most, np.uint8), np.empty(most, np.uint32)
        while True:
            box = self._box
            stop = turns.take_turns(
                *(box.views, box.numbers, self._who, self._team, self._items, part_table()),
                *self._lookup.arrays(),
                *(agents, run.schedule.repeats_after[planned], flipped, *columns),
            )
            taken = int(self._items[turns.TAKEN])
            if stop == stepping.PAUSED or not self._clear_the_way(stop, int(agents[taken])):
                break
        if taken:
            run.record.add_columns(*(column[:taken] for column in columns))
            self._take_back(flipped[: self._items[turns.FLIPPED]])
            run.actors.frombytes(agents[:taken].astype(np.uint16).tobytes())
            run.schedule.taken += taken

    def _clear_the_way(self, stop: int, agent: int) -> bool:
        if stop == stepping.AT_THE_EDGE:
            return self._box.make_room(int(self._team[agent, POSITION]))
        if stop == stepping.UNKNOWN_VIEW:
            return self._lookup.learn_step(int(self._team[agent, ROW]))
        return False

    def _give_agents(self) -> None:
        run = self._run
        world = self._world
        team = self._team
        items = self._items
        rows = run.automata.rows
        team[:, ROW] = rows
        for row in rows:
            self._lookup.introduce(row)
        team[:, LOAD] = [as_planes(load, self._first_bits) for load in world.loads]
        team[:, SPOT] = list(map(_wrapped, world.places))
        team[:, IDLE] = [agent in run.idle for agent in range(len(team))]
        items[[turns.TAKEN, turns.FLIPPED, turns.LAST_CHANGE]] = 0
        items[[turns.EPOCH, turns.IDLE_COUNT, turns.AWAKE]] = 1, len(run.idle), len(run.awake)
        items[[turns.TILES, turns.RENEWAL]] = len(world.tiles), 2 * run.since - len(run.actors)
        if self._compared is not run.earlier:
            self._compared = run.earlier
            old = run.earlier.arrangement
            team[:, OLD_ROW] = run.earlier.rows
            team[:, OLD_SPOT] = [_wrapped(place - old.places[0]) for place in old.places]
            items[turns.OLD_SUM] = _wrapped(sum(old.tiles) - len(old.tiles) * old.places[0])

    def _take_back(self, flipped: Array) -> None:
        run = self._run
        world = self._world
        box = self._box
        number = world.numbering.number
        for plane, first_bit in enumerate(self._first_bits) if len(flipped) else ():
            indices, times = np.unique(flipped[flipped >> plane & 1 > 0] >> 24, return_counts=True)
            for index in indices[times % 2 > 0].tolist():
                world.flip(first_bit, number(box.node(index)))

        positions, rows, loads, _, idle, *_ = self._team.T.tolist()
        world.places = tuple([number(box.node(index)) for index in positions])
        world.loads = tuple([as_load(planes, self._first_bits) for planes in loads])
        world.held = tuple([Table.held(self._table.rows[row]) for row in rows])
        run.automata.rows = tuple(rows)
        items = self._items.tolist()
        run.last_row = items[turns.LAST_ROW]
        run.idle = {agent for agent, epoch in enumerate(idle) if epoch == items[turns.EPOCH]}
        if items[turns.LAST_CHANGE]:
            run.last_change = len(run.actors) + items[turns.LAST_CHANGE]
