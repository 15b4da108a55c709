"""A prefilter for exhaustive checks: the compiled engine runs every start of many small shapes,
and leaves to the simulator only those that it cannot vouch for.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache

import numpy as np

from ..automata.algorithm import Algorithm
from ..automata.states import AlgorithmError
from ..lattice import Array, as_nodes
from ..model.rules import BrokenRule
from ..model.world import Snapshot
from ..shapes.configuration import Configuration
from ..shapes.enumeration import Stem
from ..shapes.graph import as_array
from ..shapes.kinds import THINGS
from ..simulation.compiled import small_runs
from ..simulation.compiled.box import Box
from ..simulation.compiled.machine import Machine
from ..simulation.compiled.small_runs import NEWS, RUN, WALKS
from ..simulation.compiled.stepper import CompiledStepper
from ..simulation.compiled.stepping import NEW_VIEW
from ..simulation.monitor import Unmet, require, require_own_start
from ..simulation.table import Table

#: Under half the least step limit, so a run that ends here would have ended in the simulator.
_MOST_STEPS = 40_000
_JUDGED = 1 << 20
_FREE_LESSONS = 500


class Prefilter:
    """Runs the shapes of one size in the engine."""

    def __init__(self, algorithm: Algorithm, table: Table, size: int, stage: int) -> None:
        """It runs a chain to the end of `stage`, and judges the tiles there."""
        self._stage, *later = algorithm.stages[stage:]
        self._next_stage = later[0] if later else None
        self._size = size
        self._lessons = self._runs = 0
        self._table = table
        self._last_stage = stage
        variant = algorithm.variant
        reach = np.array([3 * size, 3 * size, 0 if variant.planar else 4 * size])
        self._box = Box(-reach, reach, 1 + sum(map(variant.uses, THINGS)))
        column = Snapshot.at_start(Configuration([(0, y, 0) for y in range(size)]), variant)
        self._stepper = CompiledStepper(column, table, (0,), self._box)
        self._box.views[:] = 0
        self._record = np.empty(_MOST_STEPS, dtype=np.int64)
        #: Final tiles that pass. A later set takes the place of an earlier one.
        has_checks = self._stage.goal or self._next_stage
        self._judged = np.zeros((_JUDGED if has_checks else 0, size + 2), dtype=np.int32)

    @staticmethod
    def suits(algorithm: Algorithm) -> bool:
        """Whether nothing needs Python to see each start or each whole run."""
        needs_each = any(stage.run_goal or stage.requires_start for stage in algorithm.stages)
        needs_each |= algorithm.variant.types > 0 or any(s.arrange for s in algorithm.stages)
        needs_each |= algorithm.checks_potentials
        return not (needs_each or algorithm.knows_place or algorithm.is_watched)

    @staticmethod
    def of(algorithm: Algorithm, size: int, stage: int) -> "Prefilter":
        return _shared(algorithm, Table.of(algorithm, is_doubting=True), size, stage)

    def doubtful(self, stems: Sequence[Stem]) -> Iterator[Configuration]:
        """The starts of these shapes that are not known to end well."""
        load = int(self._table.algorithm.variant.carrying)
        self._stepper.introduce_rows()
        shapes = self._packed(stems)
        cursor = np.zeros(WALKS + self._size, dtype=np.int64)
        while True:
            arrays = self._stepper.machine()
            stop, count = small_runs.run_starts(
                arrays, self._record, shapes, self._judged, cursor, self._last_stage, load
            )
            if stop == small_runs.ALL_DONE:
                self._runs += shapes.size
                return
            shape, start = divmod(int(cursor[RUN]), self._size)
            if stop == NEW_VIEW:
                if self._table.on_question:
                    self._table.occasion = self._start(shapes[shape], start)
                # Views that never come again cost more to learn than their runs in plain Python.
                may_learn = self._lessons < _FREE_LESSONS + self._runs + cursor[RUN]
                self._lessons += may_learn
                if may_learn and self._learn(arrays):
                    continue
            if stop != small_runs.NEW_RESULT or not self._judge(
                arrays.queue[:count].tolist(), int(cursor[NEWS])
            ):
                cursor[WALKS + start] = -1  # It vouches for no other start.
                yield self._start(shapes[shape], start)
            cursor[RUN] += 1

    def _start(self, indices: Array, agent: int) -> Configuration:
        tiles = as_nodes(self._box.nodes(indices))
        return Configuration(tiles, tiles[agent])

    def _packed(self, stems: Sequence[Stem]) -> Array:
        """A row of indices for each shape."""
        counts = [len(tips) for _, tips in stems]
        firsts = self._box.indices(as_array(node for stem, _ in stems for node in stem))
        lasts = self._box.indices(as_array(tip for _, tips in stems for tip in tips))
        repeated = np.repeat(firsts.reshape(len(stems), self._size - 1), counts, axis=0)
        return np.ascontiguousarray(np.column_stack([repeated, lasts]))

    def _learn(self, arrays: Machine) -> bool:
        with suppress(AlgorithmError, BrokenRule):
            return self._stepper.lookup.learn(self._table, NEW_VIEW, arrays, 0)
        return False

    def _judge(self, indices: list[int], place: int) -> bool:
        tiles = frozenset(map(self._box.node, indices))
        try:
            if self._stage.goal:
                require(self._stage.goal, tiles, "goal")
            if self._next_stage:
                require_own_start(self._next_stage, Configuration(tiles))
        except Unmet:
            return False
        self._judged[place, : len(indices) + 1] = len(indices), *indices
        return True


@lru_cache(maxsize=8)
def _shared(algorithm: Algorithm, table: Table, size: int, stage: int) -> Prefilter:
    return Prefilter(algorithm, table, size, stage)
