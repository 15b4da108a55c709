"""The states that an automaton can reach over all views, and its diagram of phases."""

from collections import Counter, deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

from ..lattice import DOWN, UP, Action
from ..shapes.kinds import KINDS, hands_after
from .algorithm import Algorithm, Control, Transition
from .states import AlgorithmError
from .view import OTHER_AGENTS

#: A state that reads all its neighbours for three kinds of thing tells 2³⁹ views apart.
MOST_VIEWS = 1 << 17
_OUT_OF_PLANE = sum(
    1 << (direction.value + first_bit)
    for direction in UP + DOWN
    for first_bit in (0, *(kind.first_bit for kind in KINDS))
)


class Reach(NamedTuple):
    """What `explore` found."""

    states: int
    #: False if the search stopped at its bound.
    complete: bool
    first_phases: set[str]
    #: Pairs of phases that can follow each other; `None` stands for termination.
    changes: set[tuple[str, str | None]]
    #: Pairs of a state and a view for which the algorithm has no answer. Most never occur.
    undefined: int


class _Situation(NamedTuple):
    control: Control
    carrying: bool
    held: int


class _TooManyViews(Exception):
    pass


class _WatchedBits(int):
    """A view's bits, which note the order in which they are asked for."""

    asked: list[int]

    def __and__(self, bit: int) -> int:
        self.asked.append(bit)
        return int.__and__(self, bit)


def _in_order(new: int, algorithm: Algorithm, situation: _Situation, values: int) -> list[int]:
    """Bits that include those of `new`, in the order in which the state asks for them."""
    if new.bit_count() < 2:  # So for most views, and watching is slow.
        return [new] if new else []
    bits = _WatchedBits(values)
    bits.asked = []
    with suppress(AlgorithmError):
        algorithm.step(situation.control, situation.carrying, bits, situation.held)
    return bits.asked


def _transitions(algorithm: Algorithm, situation: _Situation) -> Iterator[Transition | None]:
    """One transition for each class of views that the state tells apart.

    This walks the state's decision tree. Bits are 0 until they are decided, and each one that
    the state asks for opens a branch in which it is 1.
    """
    control, carrying, held = situation
    # What other agents show is open-ended, so the agent is taken to be alone.
    branches = [(0, OTHER_AGENTS | (_OUT_OF_PLANE if algorithm.variant.planar else 0))]
    for _ in range(MOST_VIEWS):
        values, decided = branches.pop()
        try:
            transition = algorithm.step(control, carrying, values, held)
        except AlgorithmError as error:
            new = error.read & ~decided
            yield None
        else:
            new = transition.read & ~decided
            yield transition
        for bit in _in_order(new, algorithm, situation, values):
            if not decided & bit:
                decided |= bit
                branches.append((values | bit, decided))
        if not branches:
            return
    raise _TooManyViews


def _after(situation: _Situation, action: Action, control: Control) -> _Situation:
    return _Situation(control, *hands_after(action, situation.carrying, situation.held))


def explore(
    algorithm: Algorithm,
    bound: int = 10_000,
    *,
    progress: Callable[[int, int], object] | None = None,
) -> Reach:
    """Follow every view, even those that no shape would show, until `bound` states are passed.

    It also stops at a state that tells more than `MOST_VIEWS` views apart. `progress` is told
    how many situations are done, and how many are known so far.
    """
    variant = algorithm.variant
    start = _Situation(algorithm.initial, variant.carrying, variant.held)
    queue = deque([start])
    states = {algorithm.initial}
    undefined = 0
    entering: dict[_Situation, set[str]] = {start: set()}
    leaving: dict[_Situation, set[str]] = {}
    changes: set[tuple[str, str | None]] = set()
    while queue and len(states) <= bound:
        if progress:
            progress(len(leaving), len(entering))
        situation = queue[0]
        phases = leaving[situation] = set()
        try:
            outcomes = Counter(
                found and (found.action, found.control, found.phase, found.via)
                for found in _transitions(algorithm, situation)
            )
        except _TooManyViews:
            break
        queue.popleft()
        undefined += outcomes.pop(None, 0)
        for action, control, phase, via in filter(None, outcomes):
            phases.add(via[0])
            changes |= {(a, b) for a, b in pairwise(via) if a != b}
            if action.is_final:
                changes.add((phase, None))
                continue
            following = _after(situation, action, control)
            if not 0 <= following.held <= variant.held:
                continue  # The model ends the run here.
            if following not in entering:
                queue.append(following)
                states.add(control)
            entering.setdefault(following, set()).add(phase)
    for situation, phases in leaving.items():
        changes |= {(a, b) for a in entering[situation] for b in phases if a != b}
    return Reach(len(states), not queue, leaving[start], changes, undefined)


def phase_diagram(name: str, reach: Reach) -> str:
    """Graphviz source."""
    phases = sorted(
        reach.first_phases | {p for pair in reach.changes for p in pair if p is not None}
    )
    ids: dict[str | None, str] = {
        None: "end",
        **{phase: f"p{index}" for index, phase in enumerate(phases)},
    }
    edges = [f"start -> {ids[phase]}" for phase in reach.first_phases]
    edges += [f"{ids[a]} -> {ids[b]}" for a, b in reach.changes]
    lines = [
        "rankdir=LR",
        'node [shape=box, style=rounded, fontname="Helvetica"]',
        "start [shape=point]",
        'end [shape=doublecircle, label="", width=0.15]',
        *(f"{ids[phase]} [label={_quoted(phase)}]" for phase in phases),
        *sorted(edges),
    ]
    return f"digraph {_quoted(name)} {{\n" + "".join(f"  {line};\n" for line in lines) + "}\n"


def _quoted(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", " ") + '"'
