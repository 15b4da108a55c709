"""A run of several agents under way."""

from array import array

from ..configuration import Configuration
from ..lattice import WAIT, Node
from ..model import Snapshot
from ..monitor import Monitor, Unmet
from ..runs.record import Record
from ..table import Table
from ..variant import Variant
from .automata import Automata
from .rules import Rules
from .schedule import Schedule

DEADLOCK = "every agent that has not terminated waits for ever"


class TeamWorld:
    def __init__(
        self, start: Configuration, variant: Variant, table: Table, schedule: Schedule
    ) -> None:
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
        try:
            while len(codes) < count and not self.has_ended:
                self._step(codes)
                if monitor and monitor.judge(self.snapshot().shape) and self._awake:
                    self.is_stopped = True
                elif self._awake and len(self._idle) == len(self._awake):
                    raise Unmet("deadlock", DEADLOCK)
                elif self._awake and self._schedule.repeats_from_here:
                    self._look_for_loop()
        finally:
            record.add_codes(codes)

    def _step(self, codes: list[bytes]) -> None:
        before = self.now
        self.agent = agent = self._schedule.next(self._awake)
        self.row = self._automata.table.rows[before.rows[agent]]
        action, code, self.now = self._automata.activate(before, agent)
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
