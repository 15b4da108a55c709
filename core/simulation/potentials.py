"""An algorithm's potentials over a run: where they are taken, and whether one rises."""

from collections.abc import Iterator
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from ..automata.algorithm import Algorithm, Potential
from ..automata.states import describe
from ..lattice import Array
from ..trace.stages import stage_spans
from ..trace.trace import Trace
from ..utils.errors import brief
from .monitor import Unmet


class Rise(Unmet):
    """A potential rose, or could not be taken. That shows in this step."""

    def __init__(self, rule: str, message: str, step: int) -> None:
        super().__init__(rule, message)
        self.step = step


def potentials_of(trace: Trace, algorithm: Algorithm) -> Iterator[tuple[str, Potential, Array]]:
    """Each with the numbers of steps after which it is taken, within its own stage."""
    for stage, (_, first, last) in zip(algorithm.stages, stage_spans(trace), strict=False):
        for name, potential in stage.potentials.items():
            if potential.phase is None:
                steps = np.unique([first, *trace.shift_ends])
                yield name, potential, steps[(first <= steps) & (steps <= last)]
            else:
                steps = _entries(trace, potential.phase) - 1
                yield name, potential, steps[(first <= steps) & (steps < last)]


def _entries(trace: Trace, phase: str) -> Array:
    """The steps in which an agent begins the phase."""
    if not trace.is_team or phase not in trace.phase_names:
        return trace.starts_of(phase)
    is_in = trace.phase_codes == trace.phase_names.index(phase)
    own = (np.flatnonzero(trace.actors == agent) for agent in range(trace.agent_count))
    return np.sort(np.concatenate([n[np.diff(is_in[n] * 1, prepend=0) > 0] for n in own])) + 1


def value_at(trace: Trace, name: str, potential: Potential, step: int) -> Any:
    """Raises `Unmet` for one that cannot be compared."""
    try:
        value = potential.function(trace.at(step))
    except Exception as error:
        cause = describe(error, potential.function)
        raise Unmet("algorithm", f"the potential {name} raised {cause}") from None
    parts = _parts(value)
    # Nothing is larger than NaN, so that would pass. It alone differs from itself.
    if not (parts and all(isinstance(part, Real) and part == part for part in parts)):
        raise Unmet("algorithm", f"the potential {name} gave {brief(value)}, not a number")
    return value


def _parts(value: Any) -> tuple[Any, ...]:
    """As Python's own numbers, which compare exactly at any size."""
    parts = value if isinstance(value, tuple) else (value,)
    return tuple(part.item() if isinstance(part, np.generic) else part for part in parts)


def _shown(value: Any) -> str:
    """Python refuses to print a number of thousands of digits."""
    if isinstance(value, tuple):
        return f"({', '.join(map(_shown, value))})"
    is_huge = isinstance(value, int) and value.bit_length() > 200
    return f"about {Decimal(value):.6e}" if is_huge else str(value)


class PotentialWatch:
    """Looks at a growing trace, and at each place once."""

    def __init__(self, algorithm: Algorithm) -> None:
        self._algorithm = algorithm
        #: For each potential, where it was last taken, and its value there.
        self._latest: dict[int, tuple[int, Any]] = {}

    def first_rise(self, trace: Trace) -> Rise | None:
        found = enumerate(potentials_of(trace, self._algorithm))
        rises = [self._rise(trace, number, *each) for number, each in found if each[1].is_checked]
        return min(filter(None, rises), key=lambda rise: rise.step, default=None)

    def _rise(
        self, trace: Trace, number: int, name: str, potential: Potential, steps: Array
    ) -> Rise | None:
        before, old = self._latest.get(number, (-1, None))
        for step in steps[steps > before].tolist():
            shows_in = step + (potential.phase is not None)
            try:
                new = value_at(trace, name, potential, step)
            except Unmet as unmet:
                return Rise(unmet.rule, str(unmet), shows_in)
            if old is not None and _parts(new) > _parts(old):
                message = (
                    f"{name} rose from {_shown(old)} after step {before} "
                    f"to {_shown(new)} after step {step}"
                )
                return Rise("potential", message, shows_in)
            before, old = self._latest[number] = step, new
        return None
