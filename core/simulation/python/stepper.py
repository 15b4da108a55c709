"""The agents' automata in a `World`: one turn for the checkers, and many for a run."""

from collections.abc import Hashable
from itertools import islice, repeat
from typing import Any

from ...automata.choices import Decide
from ...lattice import PICKUP, PLACE, Node
from ...model.connectivity import keeps_solid
from ...model.grid import RIM
from ...model.schedule import Turns
from ...model.world import Snapshot, World
from ..record import Record
from ..stepper import CHANGED, ENDED, HANDOVER, PAUSED
from ..table import Step, Table


class PythonStepper:
    """A `Stepper` that needs no compiler, and can put any step to the rules."""

    def __init__(self, world: World, table: Table, rows: tuple[int, ...] = ()) -> None:
        self.world = world
        self.table = table
        self.rows = [table.rows[number] for number in rows or [0] * len(world.places)]
        self.last_row = self.last_busy = 0
        self._earlier: tuple[Any, ...] = (), (), ()
        #: Whether the carried tiles may be all that connects the others.
        self._may_bridge = True

    def row_numbers(self) -> tuple[int, ...]:
        return tuple([row.number for row in self.rows])

    def set_row(self, agent: int, number: int) -> None:
        self.rows[agent] = self.table.rows[number]

    def node_of(self, agent: int) -> Node:
        return self.world.node_of(agent)

    def snapshot(self) -> Snapshot:
        return self.world.snapshot()

    def surroundings(self) -> Hashable:
        return self.world.surroundings()

    def look(self, agent: int = 0) -> int:
        return self.world.look(agent, self._signs())

    def _signs(self) -> list[int]:
        return list(map(self.table.sign, self.rows)) if len(self.rows) > 1 else []

    def activate(self, agent: int, decide: Decide) -> Step:
        """One turn. Raises `BrokenRule` or `AlgorithmError`, and leaves the world as it was."""
        view = self.look(agent)
        while (
            step := self.rows[agent].steps.get(view) or self.table.step(self.rows[agent], view)
        ).pause:
            self.rows[agent] = self.table.after(self.rows[agent], step, decide(step.pause))
        self._carry_out(step, agent)
        return step

    def _carry_out(self, step: Step, agent: int) -> int:
        """Gives the other agent whose row it changes, or else this one."""
        world = self.world
        action = step.action
        (world.carry_out if step.is_allowed else world.apply)(action, agent)
        self.rows[agent] = step.then
        if action.is_give and action.direction:
            there = world.places[agent] + world.numbering.steps[action.direction.value]
            agent = world.standing[there]
            self.rows[agent] = self.table.given_a_tile(self.rows[agent])
        return agent

    def take(self, record: Record, turns: Turns) -> int:
        codes: list[bytes] = []
        try:
            if len(self.rows) > 1:
                return self._take_turns(codes, len(record), turns)
            while len(codes) < turns.total:
                self._may_bridge &= self.world.places[0] not in self.world.tiles
                if not self._may_bridge:
                    self._hurry(codes, turns.total)
                if len(codes) < turns.total and (stop := self._take_turns(codes, len(record))):
                    return stop
            return PAUSED
        finally:
            record.add_codes(codes)

    def _take_turns(self, codes: list[bytes], before: int, turns: Turns | None = None) -> int:
        """The loop for any number of agents. Without `turns`, the first agent has one."""
        world = self.world
        table = self.table
        rows = self.rows
        signs = self._signs()
        tiles = world.tiles
        standing = world.standing
        look = world.look_from
        steps = world.numbering.steps
        is_watched = table.algorithm.is_watched
        planned = zip(turns.agents.data, turns.round_ends.data, strict=True) if turns else _ONE
        for agent, ends_round in planned:
            row = rows[agent]
            here = world.places[agent]
            view = look(here, signs) if turns else world.look()
            step = row.steps.get(view) or table.step(row, view)
            action, then, code, _, is_allowed, pause, is_idle = step
            if pause:
                return HANDOVER
            other = agent
            if turns and is_allowed and action.is_move and here in tiles:  # Most steps, in short.
                world.places[agent] = there = here + steps[action._value_]
                standing[there] = standing.pop(here)
                rows[agent] = then
            elif not (is_idle and is_allowed):
                other = self._carry_out(step, agent)
                self._may_bridge |= action is PICKUP
            codes.append(code)
            self.last_row = row.number
            if not is_idle:
                self.last_busy = before + len(codes)
            if action.is_final:
                return ENDED
            if is_watched and (action is PLACE or action is PICKUP):
                return CHANGED
            if turns:
                sign, others_sign = then.sign, rows[other].sign
                if sign is None or others_sign is None or (ends_round and self.may_repeat()):
                    break
                signs[agent] = sign
                signs[other] = others_sign
        return PAUSED

    def _hurry(self, codes: list[bytes], total: int) -> None:
        """A lone agent's steps that can break nothing, with one look-up each."""
        world = self.world
        views = world.views
        steps = world.numbering.steps
        toggle = self._shift_typed if world.has_types else world.toggle
        quick = self.rows[0].quick
        position = world.places[0]
        try:
            while True:
                try:
                    for _ in repeat(None, total - len(codes)):
                        quick, direction, code = quick[views[position]]
                        codes.append(code)
                        if direction is None:
                            toggle(position)
                        else:
                            position += steps[direction]
                    return
                except KeyError:
                    pass
                if views[position] & RIM or not self._learn_quick(quick, views[position]):
                    return
        finally:
            self.rows[0] = quick[-1]
            world.places[0] = position
            world.standing = {position: 0}
            if not world.has_types:
                world.loads[0] = int(quick[-1].carrying)
            if not self.table.algorithm.is_watched:  # Else no quick step changes a tile.
                world.note_changes()

    def _learn_quick(self, quick: dict[int, Any], view: int) -> bool:
        row = quick[-1]
        step = row.steps.get(view) or self.table.step(row, view)
        action = step.action
        shifts = (action is PLACE or action is PICKUP) and not self.table.algorithm.is_watched
        if step.is_allowed and (action.is_move or shifts) and keeps_solid(action, view):
            quick[view] = step.then.quick, None if shifts else action.value, step.code
        return view in quick

    def _shift_typed(self, position: int) -> None:
        """Place or pick up a tile together with its type."""
        self.world.places[0] = position
        self.world.carry_out(PLACE if self.world.loads[0] else PICKUP, 0)

    def watch_for(self, earlier: Snapshot, rows: tuple[int, ...]) -> None:
        number = self.world.numbering.number
        first = number(earlier.shape.agent)
        nodes = earlier.shape.agents, islice(earlier.shape.tiles, 8)
        relative = ([number(node) - first for node in each] for each in nodes)
        self._earlier = [self.table.rows[row] for row in rows], *relative

    def may_repeat(self) -> bool:
        rows, places, some_tiles = self._earlier
        if rows != self.rows:
            return False
        first = self.world.places[0]
        is_alike = places == [place - first for place in self.world.places]
        return is_alike and all(tile + first in self.world.tiles for tile in some_tiles)


_ONE = ((0, False),)
