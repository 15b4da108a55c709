"""A run of one agent. It takes the steps that are proved legal in one of two fast loops."""

from itertools import repeat
from typing import TYPE_CHECKING

import numpy as np

from ..lattice import NEIGHBOURHOOD, PICKUP, PLACE, WAIT, Node, displacement
from ..model.grid import RIM, Grid
from ..model.world import Snapshot
from ..utils import jit
from .loops import PeriodWatch
from .monitor import Unmet
from .python.activation import Automata
from .run import DEADLOCK, MONITORED, Run, StageReport
from .table import Table

if TYPE_CHECKING:
    from .compiled.stepper import CompiledWorld


class LoneRun(Run):
    """In the engine for as long as that is open, and else in plain Python."""

    def __init__(
        self, start: Snapshot, table: Table, on_handover: StageReport, is_check: bool = False
    ) -> None:
        super().__init__(table, on_handover)
        self._watch = PeriodWatch(len(start.shape))
        self.next_look = self._watch.next_look
        self._sees_every_step = self.monitor is not None and not self.monitor.skips_moves
        self._may_compile = not self._sees_every_step
        #: A check's runs on small shapes are mostly over before the engine would pay.
        self._plain_steps = 4096 if is_check and len(start.shape) < 14 else 0
        self.compiled = self._compile(start, 0) if self._can_compile() else None
        if self.compiled is None:
            self._lay_grid(start, 0)

    @property
    def node(self) -> Node:
        return self.compiled.agent if self.compiled else super().node

    @property
    def row(self) -> int:
        return self.compiled.row if self.compiled else self.automata.rows[0]

    @property
    def blamed_row(self) -> int:
        return self.last_row if self.has_terminated else self.row

    def snapshot(self) -> Snapshot:
        return self.compiled.snapshot() if self.compiled else super().snapshot()

    def _take_steps(self, count: int) -> None:
        stop = len(self.record) + count
        if self.compiled is None and self._can_compile():
            self.compiled = self._compile(self.snapshot(), self.row)
        while self.compiled and len(self.record) < stop and not self.has_ended:
            self._run_compiled(self.compiled, stop - len(self.record))
        if self.compiled is None:
            before = len(self.record)
            self._run_plain(stop)
            if self._may_compile:
                jit.account(self._steps - before)

    @property
    def _steps(self) -> int:
        return len(self.record) + len(self._codes)

    def _can_compile(self) -> bool:
        return self._may_compile and len(self.record) >= self._plain_steps and jit.is_ready()

    def _compile(self, now: Snapshot, row: int) -> "CompiledWorld":
        from .compiled.stepper import CompiledWorld  # It needs numba.

        return CompiledWorld(now, self.table, row, self.monitor is not None)

    def stages(self) -> list[int]:
        return [self.table.controls[self.row].stage]

    def why_slow(self) -> str | None:
        if self._sees_every_step and len(self.record) > 30_000 * self.PATIENCE:
            return f'{MONITORED}; with check_every="change" they are asked only when a tile changes'
        is_long = len(self.record) > 4_000_000 * self.PATIENCE
        return jit.why_not() if is_long and not self.compiled else None

    def _run_compiled(self, compiled: "CompiledWorld", count: int) -> None:
        if compiled.run(self.record, count):
            self.has_terminated = compiled.has_ended
            self.last_row = compiled.last_row
            if compiled.has_changed:
                self.observe()
            return
        (action, (row, *_)), _ = self.table.answer(self.table.rows[compiled.row], compiled.look())
        if self.table.is_handover(action, row):
            self._on_handover([self.table.controls[compiled.row].stage], 0, action)
            compiled.row = Table.number(row)
        else:
            self._lay_grid(compiled.snapshot(), compiled.row)
            self.compiled = None
            self._may_compile = False

    def _lay_grid(self, now: Snapshot, row: int) -> None:
        self._grid = Grid(now, self.table.algorithm.variant)
        self.automata = Automata(self._grid, self.table)
        self.automata.rows = (row,)
        #: Whether the carried tile may be all that connects the others.
        self._may_bridge = self._carries_off_tiles()

    def _carries_off_tiles(self) -> bool:
        return bool(self._grid.loads[0]) and self._grid.places[0] not in self._grid.tiles

    def _run_plain(self, stop: int) -> None:
        """Go on to step `stop`: from the table where it has the steps, else by the rules."""
        while self._steps < stop and not self.has_ended:
            is_free = not (self._sees_every_step or self._may_bridge)
            if is_free and self._run_known(stop - self._steps):
                return
            action = self._activate(0)
            self.has_terminated = action.is_final
            self._may_bridge = (self._may_bridge or action is PICKUP) and self._carries_off_tiles()
            if self._sees_every_step or action is PICKUP or action is PLACE:
                self.observe()

    def _run_known(self, count: int) -> bool:
        """The hot loop. False if it stops before `count` steps, at one that needs the rules."""
        grid = self._grid
        views = grid.views
        steps = grid.numbering.steps
        toggle = self._shift_typed if grid.riders else grid.toggle
        codes = self._codes
        stop = len(codes) + count
        row = self.table.rows[self.row]
        position = grid.places[0]
        try:
            while len(codes) < stop:
                try:
                    for _ in repeat(None, stop - len(codes)):
                        row, direction, code, earlier = row[views[position]]
                        codes.append(code)
                        if direction is None:
                            toggle(position)
                        else:
                            position += steps[direction]
                except KeyError:
                    pass
                view = views[position]
                if not view & NEIGHBOURHOOD:
                    # The last move left the tiles. It is taken back, for the rules to refuse.
                    codes.pop()
                    row = earlier
                    position -= steps[direction]
                    return False
                if len(codes) < stop and (view & RIM or not self.table.learn(row, view)):
                    return False
            return True
        finally:
            self.automata.rows = (Table.number(row),)
            grid.places = (position,)
            grid.loads = grid.loads if grid.riders else (Table.carrying(row),)
            if not self.monitor:  # Else the table has no step that changes a tile.
                grid.note_changes()

    def _shift_typed(self, position: int) -> None:
        """Place or pick up a tile together with its type."""
        self._grid.places = (position,)
        self._grid.apply(PLACE if self._grid.loads[0] else PICKUP)

    def look_for_loop(self) -> None:
        actions = self.record.actions
        earlier = self._watch.look(self.compiled or self._grid, actions, self.row)
        self.next_look = self._watch.next_look
        if earlier is None:
            return
        # An `until` may yet hold where a shape that marches on has not been.
        since = np.frombuffer(actions[earlier:], dtype=np.uint8)
        if self.table.algorithm.until and displacement(since).any():
            return
        if (since == WAIT.value).all():
            raise Unmet("deadlock", DEADLOCK)
        message = f"state and tiles are as they were at step {earlier}, seen from the agent"
        raise Unmet("endless loop", message)
