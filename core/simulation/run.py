"""A run under way, for any number of agents, with every step put to the rules."""

from array import array
from collections.abc import Callable

from ..lattice import Action, Node
from ..model.world import Snapshot
from ..utils.limits import MAX_STEPS
from .monitor import Monitor
from .python.activation import Automata
from .record import Record
from .table import Table

DEADLOCK = "every agent that has not terminated waits for ever"
MONITORED = "the invariant and `until` are Python that runs after every step"

#: Hears that an agent leaves its stage by a final action; the list has each agent's stage.
StageReport = Callable[[list[int], int, Action], None]


class Run:
    """Takes steps and records them. A subclass says whose turn it is, and finds endless runs."""

    #: The step after which `look_for_loop` is next due.
    next_look = MAX_STEPS + 1
    #: About so many seconds pass on the slow way before that is said.
    PATIENCE = 10.0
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
        if self.monitor and self.monitor.judge(self.snapshot().shape, self.stages()):
            self.is_stopped = not self.has_terminated

    def stages(self) -> list[int]:
        """The stage of a chain that each agent is in."""
        return self.automata.stages()

    def why_slow(self) -> str | None:
        """Once it has been on the slow way for long: why, and what would avoid that."""
        raise NotImplementedError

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
