"""A run under way, for any number of agents, in plain Python or in the compiled engine."""

from typing import TYPE_CHECKING

from ..automata.algorithm import Control
from ..automata.choices import Decide
from ..lattice import code_type
from ..model.grid import Grid
from ..model.schedule import Schedule, Turns
from ..model.world import Snapshot
from ..utils import jit
from .loops import DEADLOCK, PeriodWatch, RoundWatch, first_deadlock
from .monitor import Monitor, Unmet
from .python.stepper import PythonStepper
from .record import Record
from .stepper import CHANGED, ENDED, HANDOVER, UNPROVED, Stepper
from .table import Table

if TYPE_CHECKING:
    from .compiled.stepper import CompiledStepper

MONITORED = "the invariant and `until` are Python that runs after every step"
#: In plain Python, a step of one of several agents takes as long as so many of a lone one's.
_TEAM_COST = 10


class Run:
    """Hands out turns to a `Stepper`, records the steps, and finds runs that never end."""

    #: About so many seconds pass on the slow way before that is said.
    PATIENCE = 10.0

    def __init__(
        self,
        start: Snapshot,
        table: Table,
        schedule: Schedule,
        decide: Decide,
        is_check: bool = False,
    ) -> None:
        algorithm = table.algorithm
        self.table = table
        self.record = Record(table.with_states, code_type(algorithm.variant.types))
        self.awake = list(range(len(start.held)))
        self.is_team = len(self.awake) > 1
        #: Whether the algorithm's `until` has ended it.
        self.is_stopped = False
        #: The agent whose turn it is or last was, and its row before that turn.
        self.agent = self.last_row = 0
        self._schedule = schedule
        self._decide = decide
        #: The numbers of steps after which there was last a pause, and a choice.
        self._paused_at = self._chosen_at = -1
        self._monitor = Monitor(algorithm) if algorithm.is_watched else None
        self._sees_every_step = bool(
            self._monitor and (self.is_team or not self._monitor.skips_moves)
        )
        self._periods = PeriodWatch(len(start.shape))
        self._rounds = RoundWatch(schedule, algorithm.knows_place)

        self._may_compile = not self._sees_every_step
        #: A check's runs on small shapes are mostly over before the engine would pay.
        self._plain_steps = 4096 if is_check and len(start.shape) < 14 else 0
        self.compiled: CompiledStepper | None = None
        self.stepper = self._new_stepper(start, (0,) * len(self.awake))

    @property
    def has_ended(self) -> bool:
        return self.is_stopped or not self.awake

    @property
    def blamed_row(self) -> int:
        """The state that a fault names."""
        is_last = self.is_team or not self.awake
        return self.last_row if is_last else self.stepper.row_numbers()[0]

    def controls(self) -> list[Control]:
        """The state of each agent."""
        return [self.table.controls[row] for row in self.stepper.row_numbers()]

    def observe(self) -> None:
        """Put the configuration to the algorithm's invariant and its `until`."""
        if self._monitor and self._monitor.judge(self.stepper.snapshot().shape, self.controls()):
            self.is_stopped = bool(self.awake)

    def why_slow(self) -> str | None:
        """Once it has been on the slow way for long: why, and what would avoid that."""
        steps = len(self.record)
        if self._sees_every_step and steps > 30_000 * self.PATIENCE:
            hint = '; with check_every="change" they are asked only when a tile changes'
            return MONITORED + hint * (not self.is_team)
        is_long = steps * (_TEAM_COST if self.is_team else 1) > 4_000_000 * self.PATIENCE
        return jit.why_not() if is_long and self._may_compile and not self.compiled else None

    def advance(self, count: int, limit: int) -> None:
        """Take up to `count` steps. Raises `BrokenRule`, `AlgorithmError` or `Unmet`."""
        before = len(self.record)
        stop = min(before + count, limit)
        while len(self.record) < stop and not self.has_ended:
            if not self.compiled and self._can_compile():
                self._change_over()
            done = len(self.record)
            self._take(self._turns(1 if self._sees_every_step else stop - done))
            if len(self.record) > done and not self.has_ended:
                self._look_for_end(limit)
        self.table.guard.require_no_draw()
        if self._may_compile and not self.compiled:
            jit.account((len(self.record) - before) * (_TEAM_COST if self.is_team else 1))
        if len(self.record) >= limit and not self.has_ended:
            raise Unmet("step limit", f"no end after {len(self.record):,} steps")

    def _turns(self, most: int) -> Turns:
        if not self.is_team:
            return Turns(min(most, self._periods.next_look - len(self.record)))
        turns = self._schedule.upcoming(self.awake, most)
        return self._rounds.up_to_renewal(turns, len(self.record))

    def _take(self, turns: Turns) -> None:
        before = len(self.record)
        stop = UNPROVED  # If it raises, that is in the next turn.
        try:
            stop = self.stepper.take(self.record, turns)
        finally:
            self._note(turns, len(self.record) - before, stop in (HANDOVER, UNPROVED))

        if stop == HANDOVER:
            self._see_to_pause()
        elif stop == UNPROVED:
            self._may_compile = False
            self._change_over()
        elif stop == ENDED:
            self.awake.remove(self.agent)
        if stop == CHANGED or (self._sees_every_step and len(self.record) > before):
            self.observe()

    def _note(self, turns: Turns, taken: int, has_begun_another: bool) -> None:
        if self.is_team:
            self.record.actors += turns.agents[:taken].data
            self._schedule.taken += taken
            self.agent = int(turns.agents[min(taken + has_begun_another, turns.total) - 1])
        if not has_begun_another:
            self.last_row = self.stepper.last_row
        elif self._paused_at != len(self.record):
            self.last_row = self.stepper.row_numbers()[self.agent]

    def _see_to_pause(self) -> None:
        row = self.table.rows[self.stepper.row_numbers()[self.agent]]
        step = self.table.step(row, self.stepper.look(self.agent))
        assert step.pause
        self._paused_at = len(self.record)
        if step.pause.kind == "choice":
            self._chosen_at = len(self.record)
        then = self.table.after(row, step, self._decide(step.pause))
        self.stepper.set_row(self.agent, then.number)

    def _look_for_end(self, limit: int) -> None:
        steps = len(self.record)
        if not self.is_team:
            if self._periods.next_look <= steps < limit:
                has_until = bool(self.table.algorithm.until)
                self._periods.check(self.stepper, self.record, self._chosen_at, has_until)
            return
        last_busy = max(self.stepper.last_busy, self._paused_at + 1)
        if stuck := first_deadlock(self.record, last_busy, len(self.awake)):
            self.record.keep(stuck)
            self.agent = int(self.record.agents(stuck - 1)[0])
            self.last_row = self.stepper.row_numbers()[self.agent]
            raise Unmet("deadlock", DEADLOCK)
        self._rounds.check(self.stepper, self.record, self._chosen_at)

    def _can_compile(self) -> bool:
        return self._may_compile and len(self.record) >= self._plain_steps and jit.is_ready()

    def _new_stepper(self, now: Snapshot, rows: tuple[int, ...]) -> Stepper:
        if not self._can_compile():
            self.compiled = None
            return PythonStepper(Grid(now, self.table.algorithm.variant), self.table, rows)
        from .compiled.stepper import CompiledStepper  # The extension does not have it.

        self.compiled = CompiledStepper(now, self.table, rows)
        return self.compiled

    def _change_over(self) -> None:
        old = self.stepper
        self.stepper = self._new_stepper(old.snapshot(), old.row_numbers())
        self.stepper.last_busy = old.last_busy
        if self._rounds.earlier:
            self.stepper.watch_for(*self._rounds.earlier)
