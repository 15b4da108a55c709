"""A run under way, for any number of agents, with every step put to the rules."""

from array import array
from collections.abc import Callable

from ..ground.limits import MAX_STEPS
from ..lattice import WAIT, Action, Node
from ..model.activation import Automata
from ..model.rules import World
from ..model.schedule import Schedule
from ..model.table import Table
from ..model.world import Snapshot
from .monitor import Monitor, Unmet
from .record import Record

DEADLOCK = "every agent that has not terminated waits for ever"

#: Hears that an agent leaves its stage by a final action; the list has each agent's stage.
StageReport = Callable[[list[int], int, Action], None]


class Run:
    """Takes steps and records them. A subclass says whose turn it is, and finds endless runs."""

    #: The step after which `look_for_loop` is next due.
    next_look = MAX_STEPS + 1
    #: The agent of each step, if there are several.
    actors: "array[int] | None" = None
    automata: Automata

    def __init__(self, table: Table, on_handover: StageReport) -> None:
        self.table = table
        self.record = Record(table.with_states)
        self.monitor = Monitor(table.algorithm) if Monitor.is_needed(table.algorithm) else None
        self.has_terminated = False
        #: Whether the algorithm's `until` has ended it.
        self.is_stopped = False
        #: The agent whose turn it is or last was, and its row before that turn.
        self.agent = self.last_row = 0
        self._on_handover = on_handover
        #: Steps that are taken and not yet in the record.
        self._codes: list[bytes] = []

    @property
    def has_ended(self) -> bool:
        return self.has_terminated or self.is_stopped

    @property
    def node(self) -> Node:
        """That of the agent whose turn it is."""
        return self.automata.world.node_of(self.agent)

    @property
    def blamed_row(self) -> int:
        """The state that a fault names."""
        return self.last_row

    def snapshot(self) -> Snapshot:
        return self.automata.world.snapshot()

    def advance(self, count: int) -> None:
        """Take up to `count` steps. Raises `BrokenRule`, `AlgorithmError` or `Unmet`."""
        try:
            self._take_steps(count)
        finally:
            self._flush()

    def observe(self) -> None:
        """Put the configuration to the algorithm's invariant and its `until`."""
        if self.monitor and self.monitor.judge(self.snapshot().shape, self.automata.stages()):
            self.is_stopped = not self.has_terminated

    def look_for_loop(self) -> None:
        """Raise `Unmet` if the run is now known never to end."""

    def _take_steps(self, count: int) -> None:
        raise NotImplementedError

    def _activate(self, agent: int) -> Action:
        self.agent = agent
        self.last_row = self.automata.rows[agent]
        action, code = self.automata.activate(agent, self._hand_over)
        self._codes.append(code)
        return action

    def _hand_over(self, agent: int, ending: Action) -> None:
        self._flush()  # A stage's goal may read the trace.
        self._on_handover(self.automata.stages(), agent, ending)

    def _flush(self) -> None:
        self.record.add_codes(self._codes)
        self._codes.clear()


class TeamRun(Run):
    """Several agents, which take turns by a schedule."""

    actors: "array[int]"

    def __init__(
        self, start: Snapshot, table: Table, on_handover: StageReport, schedule: Schedule
    ) -> None:
        super().__init__(table, on_handover)
        self.automata = Automata(World(start, table.algorithm.variant), table)
        self.actors = array("H")
        self._schedule = schedule
        self._awake = self.automata.awake()
        #: Those that have waited since anything changed, and the step at which it last did.
        self._idle: set[int] = set()
        self._last_change = 0
        #: The situation that the ends of rounds are compared with, and its step.
        self._earlier = self.automata.situation()
        self._since = 0

    def _take_steps(self, count: int) -> None:
        for _ in range(count):
            self._step()
            if self.monitor:
                self.observe()
            if self.has_ended:
                return
            if len(self._idle) == len(self._awake):
                raise Unmet("deadlock", DEADLOCK)
            if self._schedule.repeats_from_here:
                self._compare_rounds()

    def _step(self) -> None:
        rows = self.automata.rows
        action = self._activate(self._schedule.next(self._awake))
        self.actors.append(self.agent)
        if action is WAIT and self.automata.rows == rows:
            self._idle.add(self.agent)
            return
        self._idle.clear()
        if action is not WAIT:
            self._last_change = len(self.actors)
        if action.is_final:
            self._awake.remove(self.agent)
            self.has_terminated = not self._awake

    def _compare_rounds(self) -> None:
        """Compare each round's end with an earlier one, renewed as the run doubles (Brent)."""
        step = len(self.actors)
        if self._since and self.automata.repeats(self._earlier):
            if self._last_change <= self._since:
                raise Unmet("deadlock", DEADLOCK)
            raise Unmet("endless loop", f"states and tiles are as they were at step {self._since}")
        if step >= 2 * self._since:
            self._earlier = self.automata.situation()
            self._since = step
