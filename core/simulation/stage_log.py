"""The handovers between the stages of a chain, in a run under way."""

from collections.abc import Callable, Sequence

import numpy as np

from ..automata.algorithm import Algorithm
from ..lattice import IS_FINAL, Action
from ..shapes.configuration import Configuration
from ..trace.trace import Stage, Trace
from .monitor import check_handover


class StageLog:
    """Checks each handover of a run, and remembers where it was."""

    def __init__(self, algorithm: Algorithm, start: Configuration) -> None:
        self._algorithm = algorithm
        #: For each stage that has begun: after how many steps, and from which configuration.
        self._beginnings = [(0, start)]
        #: For each stage, the action by which each agent left it.
        self._endings: list[dict[int, Action]] = [{} for _ in algorithm.stages]

    def stages(self) -> tuple[Stage, ...]:
        """Those of a chain that have begun."""
        pairs = zip(self._algorithm.stages, self._beginnings, strict=False)
        begun = tuple(Stage(stage.name, steps) for stage, (steps, _) in pairs)
        return begun if self._algorithm.after else ()

    def keep(self, steps: int) -> None:
        """Forget the stages that began later."""
        self._beginnings = [each for each in self._beginnings if each[0] <= steps]

    def hand_over(
        self,
        stages: Sequence[int],
        agent: int,
        ending: Action,
        now: Configuration,
        steps: int,
        trace: Callable[[], Trace],
    ) -> None:
        """Note that an agent leaves its stage. Raises `Unmet` for a check that fails."""
        self._endings[stages[agent]][agent] = ending
        if stages[agent] + 1 == len(self._beginnings):
            self._beginnings.append((steps, now))
        check_handover(self._algorithm, stages, agent, now, lambda n: self.part(trace(), n))

    def part(self, trace: Trace, stage: int) -> Trace:
        """The run of a stage that ends where `trace` does, as if it had run on its own."""
        if len(self._endings) == 1:
            return trace
        first, start = self._beginnings[stage]
        columns = [trace.codes[first:], trace.phase_codes[first:], trace.actors[first:]]
        names = list(trace.phase_names) or [""]

        endings = self._endings[stage]
        if endings:
            # Agents that are ahead may have finished the whole chain.
            is_kept = ~IS_FINAL[columns[0]]
            last_phase = columns[1][-1] if len(columns[1]) else 0
            more = [
                [end.value for end in endings.values()],
                [last_phase] * len(endings),
                [*endings],
            ]
            columns = [
                np.concatenate([column[is_kept], np.array(values, column.dtype)])
                for column, values in zip(columns, more, strict=True)
            ]

        codes, phases, actors = columns
        name = self._algorithm.stages[stage].name
        part = Trace(start, name, codes, phases, names, actors=actors)
        part.variant = trace.variant
        part.stopped = trace.stopped
        if "final" in vars(trace):  # The replay that would give it can take longer than the run.
            part.final = trace.final
        return part
