"""A run of several agents under way."""

from array import array
from collections.abc import Callable

from ..lattice import WAIT, Action, Node
from ..model.activation import Automata, Handover, Situation
from ..model.rules import Snapshot
from ..model.schedule import Schedule
from ..model.table import Table
from ..model.team_rules import Rules
from ..shapes.configuration import Configuration
from ..shapes.variant import Variant
from .monitor import Monitor, Unmet
from .record import Record

DEADLOCK = "every agent that has not terminated waits for ever"


class TeamWorld:
    def __init__(
        self,
        start: Configuration,
        variant: Variant,
        table: Table,
        schedule: Schedule,
        on_handover: Callable[[list[int], int, Action], None],
    ) -> None:
        self._on_handover = on_handover
        self._rules, self._schedule = Rules(start, variant), schedule
        self._automata = Automata(self._rules, table)
        self.now = self._automata.first(self._rules.scene(start))
        self._awake = self._automata.awake(self.now)
        #: The agent of each step; and the one whose turn it is or last was, with its row before.
        self.actors, self.agent, self.row = array("H"), 0, table.first
        self.is_stopped = False
        #: Those that have waited since anything changed.
        self._idle: set[int] = set()
        self._shape, self._shaped = start, self.now.scene.tiles
        self._earlier, self._since, self._last_change = self.now, 0, 0

    @property
    def has_ended(self) -> bool:
        return self.is_stopped or not self._awake

    @property
    def node(self) -> Node:
        return self._rules.node(self.now.scene.places[self.agent])

    def snapshot(self) -> Snapshot:
        scene = self.now.scene
        like = self._shape if scene.tiles is self._shaped else None
        self._shape, self._shaped = self._rules.configuration(scene, like), scene.tiles
        return Snapshot(self._shape, scene.held[0])

    def run(self, record: Record, count: int, monitor: Monitor | None) -> None:
        """Take `count` steps. Raises `Unmet` for a deadlock or an endless loop, as for a check."""
        codes: list[bytes] = []
        stop = len(self.actors) + count

        def hand_over(now: Situation, agent: int, ending: Action) -> None:
            record.add_codes(codes)  # A stage's goal may read the trace.
            codes.clear()
            self.row = self._automata.table.rows[now.rows[agent]]
            self._on_handover(self._automata.stages(now), agent, ending)

        try:
            while len(self.actors) < stop and not self.has_ended:
                self._step(codes, hand_over)
                if monitor and self._is_stopped_by(monitor) and self._awake:
                    self.is_stopped = True
                elif self._awake and len(self._idle) == len(self._awake):
                    raise Unmet("deadlock", DEADLOCK)
                elif self._awake and self._schedule.repeats_from_here:
                    self._look_for_loop()
        finally:
            record.add_codes(codes)

    def _is_stopped_by(self, monitor: Monitor) -> bool:
        return monitor.judge(self.snapshot().shape, self._automata.stages(self.now))

    def _step(self, codes: list[bytes], hand_over: Handover) -> None:
        before = self.now
        self.agent = agent = self._schedule.next(self._awake)
        self.row = self._automata.table.rows[before.rows[agent]]
        action, code, self.now = self._automata.activate(before, agent, hand_over)
        codes.append(code)
        self.actors.append(agent)
        if action is WAIT and self.now.rows == before.rows:
            self._idle.add(agent)
            return
        self._idle.clear()
        if action is not WAIT:
            self._last_change = len(self.actors)
        if action.is_final:
            self._awake.remove(agent)

    def _look_for_loop(self) -> None:
        """Compare each round's end with an earlier one, renewed as the run doubles (Brent)."""
        step = len(self.actors)
        if self._since and self._automata.are_alike(self.now, self._earlier):
            if self._last_change <= self._since:
                raise Unmet("deadlock", DEADLOCK)
            raise Unmet("endless loop", f"states and tiles are as they were at step {self._since}")
        if step >= 2 * self._since:
            self._earlier, self._since = self.now, step
