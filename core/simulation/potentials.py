"""An algorithm's potentials over a run: where they are taken, and whether one rises."""

from collections.abc import Callable, Hashable, Iterator
from decimal import Decimal
from functools import cache, lru_cache, partial
from numbers import Real
from typing import Any

import numpy as np

from ..automata.algorithm import Algorithm, Potential
from ..automata.choices import Pause
from ..automata.parts import parts_of
from ..automata.states import Rule, describe
from ..lattice import Array
from ..shapes.configuration import Configuration
from ..trace.stages import stage_spans
from ..trace.trace import Trace
from ..utils.errors import brief, unknown
from .monitor import Unmet


class Rise(Unmet):
    """A potential rose, or could not be taken. That shows in this step."""

    def __init__(self, rule: str, message: str, step: int) -> None:
        super().__init__(rule, message)
        self.step = step


#: An algorithm, and the numbers of steps after which it began and ended.
Span = tuple[Algorithm, int, int]


def _spans_of(trace: Trace, algorithm: Algorithm) -> list[Span]:
    """Those of its stages. One that is no chain has one, whatever a built-in namesake has."""
    if not algorithm.after:
        return [(algorithm, 0, len(trace))]
    pairs = zip(algorithm.stages, stage_spans(trace), strict=False)
    return [(stage, first, last) for stage, (_, first, last) in pairs]


def potentials_of(trace: Trace, algorithm: Algorithm) -> Iterator[tuple[str, Potential, Array]]:
    """Each with the numbers of steps after which it is taken, within its own stage."""
    entries = cache(partial(_entries, trace))
    for span in _spans_of(trace, algorithm):
        yield from _potentials_in(span, trace, entries)


def _potentials_in(
    span: Span, trace: Trace, entries: Callable[[str], Array]
) -> Iterator[tuple[str, Potential, Array]]:
    algorithm, first, last = span
    for name, potential in algorithm.potentials.items():
        if potential.phase is None:
            steps = np.union1d([first], trace.shift_ends)
            yield name, potential, steps[(first <= steps) & (steps <= last)]
        else:
            steps = entries(potential.phase) - 1
            yield name, potential, steps[(first <= steps) & (steps < last)]


@lru_cache(maxsize=64)
def require_phases(algorithm: Algorithm) -> None:
    """Refuse a potential at a misspelt phase, which would never be taken, and so pass."""
    parts = list(parts_of(algorithm))
    known = {part.phase for part in parts if isinstance(part, Rule)}
    for stage in (part for part in parts if isinstance(part, Algorithm)):
        for each in stage.potentials.values():
            if each.is_checked and each.phase is not None and each.phase not in known:
                raise unknown("phase for a potential", each.phase, sorted(known))


def _entries(trace: Trace, phase: str) -> Array:
    """The steps in which an agent begins the phase."""
    if not trace.is_team or phase not in trace.phase_names:
        return trace.starts_of(phase)
    is_in = trace.phase_codes == trace.phase_names.index(phase)
    own = (np.flatnonzero(trace.actors == agent) for agent in range(trace.agent_count))
    return np.sort(np.concatenate([n[np.diff(is_in[n] * 1, prepend=0) > 0] for n in own])) + 1


def value_at(trace: Trace, name: str, potential: Potential, step: int) -> Any:
    """Raises `Unmet` for one that cannot be compared."""
    return value_in(trace.at(step), name, potential)


def value_in(now: Configuration, name: str, potential: Potential) -> Any:
    """As `value_at`, for a configuration."""
    try:
        value = potential.function(now)
    except Exception as error:
        cause = describe(error, potential.function)
        raise Unmet("algorithm", f"the potential {name} raised {cause}") from None
    parts = as_numbers(value)
    # Nothing is larger than NaN, so that would pass. It alone differs from itself.
    if not (parts and all(isinstance(part, Real) and part == part for part in parts)):
        raise Unmet("algorithm", f"the potential {name} gave {brief(value)}, not a number")
    return value


def as_numbers(value: Any) -> tuple[Any, ...]:
    """As Python's own numbers, which compare exactly at any size."""
    parts = value if isinstance(value, tuple) else (value,)
    return tuple(part.item() if isinstance(part, np.generic) else part for part in parts)


def _shown(value: Any) -> str:
    """Python refuses to print a number of thousands of digits."""
    if isinstance(value, tuple):
        return f"({', '.join(map(_shown, value))})"
    is_huge = isinstance(value, int) and value.bit_length() > 200
    return f"about {Decimal(value):.6e}" if is_huge else str(value)


def note_taking(seen: set[str], name: str, has_earlier: bool) -> None:
    """For a verdict: that a potential was taken, or even compared."""
    seen.add(f"{'compared' if has_earlier else 'took'} {name}")


class PotentialWatch:
    """Looks at a growing trace, and at each place once."""

    def __init__(self, algorithm: Algorithm, seen: set[str] | None = None) -> None:
        self._algorithm = algorithm
        self._seen = set() if seen is None else seen
        #: For each span and potential, where that was last taken, and its value there.
        self._latest: dict[Hashable, tuple[int, Any]] = {}
        #: The procedures under way, each with its first step and the agents in it.
        self._calls: dict[Algorithm, tuple[int, set[int]]] = {}
        self._ended: list[Span] = []

    @property
    def is_needed(self) -> bool:
        return bool(self._calls or self._ended) or self._algorithm.checks_potentials

    def hear(self, pause: Pause, agent: int, steps: int) -> None:
        """A procedure lasts for as long as any agent is in it."""
        if pause.kind == "begins":
            self._calls.setdefault(pause.subject, (steps, set()))[1].add(agent)
        elif pause.subject in self._calls:
            first, agents = self._calls[pause.subject]
            agents.discard(agent)
            if not agents:
                del self._calls[pause.subject]
                self._ended.append((pause.subject, first, steps))

    def first_rise(self, trace: Trace) -> Rise | None:
        under_way = [(each, first, len(trace)) for each, (first, _) in self._calls.items()]
        spans = [*_spans_of(trace, self._algorithm), *self._ended, *under_way]
        self._ended = []
        entries = cache(partial(_entries, trace))
        rises = [
            self._rise(trace, (*span[:2], name), name, potential, steps)
            for span in spans
            for name, potential, steps in _potentials_in(span, trace, entries)
            if potential.is_checked
        ]
        return min(filter(None, rises), key=lambda rise: rise.step, default=None)

    def _rise(
        self, trace: Trace, key: Hashable, name: str, potential: Potential, steps: Array
    ) -> Rise | None:
        before, old = self._latest.get(key, (-1, None))
        for step in steps[steps > before].tolist():
            shows_in = step + (potential.phase is not None)
            try:
                new = value_at(trace, name, potential, step)
            except Unmet as unmet:
                return Rise(unmet.rule, str(unmet), shows_in)
            note_taking(self._seen, name, old is not None)
            if old is not None and as_numbers(new) > as_numbers(old):
                message = (
                    f"{name} rose from {_shown(old)} after step {before} "
                    f"to {_shown(new)} after step {step}"
                )
                return Rise("potential", message, shows_in)
            before, old = self._latest[key] = step, new
        return None
