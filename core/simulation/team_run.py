"""A run of several agents. Steps that are proved legal are taken in one of two fast loops."""

from array import array
from contextlib import suppress
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from ..automata.states import AlgorithmError
from ..automata.view import AGENTS_AT, LOADS_AT, SHOWN_AT
from ..lattice import HERE, WAIT
from ..model.grid import Grid
from ..model.rules import BrokenRule
from ..model.schedule import Schedule
from ..model.world import Snapshot
from ..utils import jit
from .monitor import Unmet
from .python.activation import Automata
from .run import DEADLOCK, MONITORED, Run, StageReport
from .table import Table

if TYPE_CHECKING:
    from .compiled.team import CompiledTeam

#: A move from tile to tile or a wait: its direction or None, the bytes to record, the next row.
Plain = tuple[int | None, bytes, int]
#: For each table, row and view. None stands for a step that needs the rules.
_plain_steps: WeakKeyDictionary[Table, dict[tuple[int, int], Plain | None]] = WeakKeyDictionary()
_MOST_KEPT = 1 << 20


class TeamRun(Run):
    """Several agents, which take turns by a schedule."""

    actors: "array[int]"

    def __init__(
        self, start: Snapshot, table: Table, on_handover: StageReport, schedule: Schedule
    ) -> None:
        super().__init__(table, on_handover)
        self.grid = Grid(start, table.algorithm.variant, keeps_numbers=True)
        self.automata = Automata(self.grid, table)
        self.actors = array("H")
        self.schedule = schedule
        self.awake = self.automata.awake()
        #: Those that have waited since anything changed, and the step at which it last did.
        self.idle: set[int] = set()
        self.last_change = 0
        #: The situation that the ends of rounds are compared with, and its step.
        self.earlier = self.automata.situation()
        self.since = 0
        self._compiled: CompiledTeam | None = None
        #: For each node on which an agent has been, its neighbours with their directions.
        self._around: dict[int, dict[int, int]] = {}

    def why_slow(self) -> str | None:
        if self.monitor:
            return MONITORED if len(self.record) > 30_000 * self.PATIENCE else None
        is_long = len(self.record) > 400_000 * self.PATIENCE
        return jit.why_not() if is_long and not self._compiled else None

    def _take_steps(self, count: int) -> None:
        stop = len(self.actors) + count
        if not (self.monitor or self._compiled) and jit.is_ready():
            from .compiled.team import CompiledTeam  # It needs numba.

            self._compiled = CompiledTeam(self)
        while len(self.actors) < stop and not self.has_ended:
            self.schedule.plan(self.awake)
            most = min(stop - len(self.actors), len(self.schedule.turns) - self.schedule.taken)
            if self.monitor or not self._can_show() or not self._take_proved(most):
                self._step()
            if self.monitor:
                self.observe()
            if not self.has_ended:
                self._look_for_end()
        if not (self.monitor or self._compiled):
            jit.account(10 * (len(self.actors) - stop + count))  # Each takes as long as ten.

    def _can_show(self) -> bool:
        """If not, the next step fails."""
        with suppress(AlgorithmError):
            return bool(self.automata.shown())
        return False

    def _take_proved(self, most: int) -> bool:
        """Take at least one step, if it can. It stops where `_look_for_end` may find one."""
        before = len(self.actors)
        if self._compiled:
            self._flush()
            self._compiled.run(most)
        else:
            self._run_plain(most)
        if len(self.actors) > before:
            self.agent = self.actors[-1]
        return len(self.actors) > before

    def _step(self) -> None:
        rows = self.automata.rows
        action = self._activate(self.schedule.next(self.awake))
        self.actors.append(self.agent)
        if self._compiled:
            self._compiled.follow(self.agent, action, rows)
        if action is WAIT and self.automata.rows == rows:
            self.idle.add(self.agent)
            return
        self.idle.clear()
        if action is not WAIT:
            self.last_change = len(self.actors)
        if action.is_final:
            self.awake.remove(self.agent)
            self.has_terminated = not self.awake

    def _look_for_end(self) -> None:
        """Compare each round's end with an earlier one, renewed as the run doubles (Brent)."""
        if len(self.idle) == len(self.awake):
            raise Unmet("deadlock", DEADLOCK)
        if not self.schedule.repeats_from_here:
            return
        if self.since and self.automata.repeats(self.earlier):
            if self.last_change <= self.since:
                raise Unmet("deadlock", DEADLOCK)
            raise Unmet("endless loop", f"states and tiles are as they were at step {self.since}")
        if len(self.actors) >= 2 * self.since:
            self.earlier = self.automata.situation()
            self.since = len(self.actors)

    def _run_plain(self, most: int) -> None:
        """The hot loop: moves from tile to tile and waits, which can take nothing apart."""
        grid = self.grid
        views = grid.views
        steps = grid.numbering.steps
        loads = grid.loads
        schedule = self.schedule
        known = _plain_steps.setdefault(self.table, {})
        shown = self.automata.signs
        places = list(grid.places)
        standing = {place: agent for agent, place in enumerate(places)}
        rows = list(self.automata.rows)
        earlier_rows = list(self.earlier.rows)
        actors = self.actors
        idle = self.idle
        planned = slice(schedule.taken, schedule.taken + most)
        before = len(actors)

        turns = zip(schedule.turns[planned].data, schedule.repeats_after[planned].data, strict=True)
        for agent, ends_round in turns:
            place = places[agent]
            row = rows[agent]
            view = views[place]
            around = self._around.get(place) or self._note_around(place)
            for there in standing.keys() & around.keys():
                other = standing[there]
                way = around[there]
                view |= (1 << AGENTS_AT | bool(loads[other]) << LOADS_AT) << way
                view |= shown[rows[other]] << SHOWN_AT + 8 * way
            step = known.get((row, view)) or self._learn(known, row, view)
            if step is None:
                break

            direction, code, rows[agent] = step
            self.last_row = row
            self._codes.append(code)
            actors.append(agent)
            if direction is not None:
                places[agent] = place + steps[direction]
                standing[places[agent]] = standing.pop(place)
                self.last_change = len(actors)
                idle.clear()
            elif rows[agent] != row:
                idle.clear()
            else:
                idle.add(agent)
                if len(idle) == len(self.awake):
                    break
            if ends_round and (rows == earlier_rows or len(actors) >= 2 * self.since):
                break
        schedule.taken += len(actors) - before
        grid.places = tuple(places)
        self.automata.rows = tuple(rows)

    def _note_around(self, place: int) -> dict[int, int]:
        steps = self.grid.numbering.steps
        self._around[place] = {place + step: way for way, step in enumerate(steps)}
        return self._around[place]

    def _learn(
        self, known: dict[tuple[int, int], Plain | None], row: int, view: int
    ) -> Plain | None:
        if len(known) > _MOST_KEPT:
            known.clear()
        if (row, view) not in known:
            known[row, view] = None
            with suppress(AlgorithmError, BrokenRule):  # The step itself will tell.
                if found := self.table.team_step(row, view):
                    (action, (_, direction, code, _)), _ = self.table.answer(
                        self.table.rows[row], view
                    )
                    is_on_tiles = direction is not None and view & HERE and view >> direction & 1
                    if action is WAIT or is_on_tiles:
                        known[row, view] = direction, code, found.row
        return known[row, view]
