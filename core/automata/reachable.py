"""The states that an automaton can reach over all views, and its diagram of phases."""

from collections import Counter, deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import reduce
from itertools import pairwise
from operator import or_
from typing import NamedTuple

from ..lattice import DOWN, UP, Action
from ..shapes.kinds import THINGS, hands_after
from ..tile_types import MOST_TYPES
from .algorithm import Algorithm, Control, Transition
from .choices import Pause
from .questions import FIRST, OTHER_AGENTS, TYPE, TYPES_AT, VALUE, Question
from .states import AlgorithmError, State
from .view import View

#: A state that reads all its neighbours for three kinds of thing tells 2³⁹ views apart.
MOST_VIEWS = 1 << 17
_OPTIONS_AT = TYPES_AT + 13 * MOST_TYPES
_OUT_OF_PLANE = sum(1 << direction.value for direction in UP + DOWN)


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


class BitView(View):
    """A view that is read one bit at a time, so that all views can be listed by branching.

    Each type has 13 bits of its own here, which need not agree with the others'.
    """

    __slots__ = ("_options_at", "_types_read", "_unsensed_places", "bits_read", "least_views")

    def __init__(self, algorithm: Algorithm, bits: int, carrying: bool, held: int) -> None:
        like = algorithm.view_of(0, carrying)
        super().__init__(bits, carrying, held, unsensed=like._unsensed, types=like._types)
        #: In the order in which they first were.
        self.bits_read: dict[int, None] = {}
        #: At least so many views are told apart by one of the questions so far.
        self.least_views = 1
        self._types_read: set[tuple[int, int]] = set()
        self._unsensed_places = _OUT_OF_PLANE if algorithm.variant.planar else 0
        self._options_at = _OPTIONS_AT
        self._decide = self._option

    def _option(self, pause: Pause) -> int:
        """Each option of a choice but the last has a bit too."""
        others = pause.subject - 1 if pause.kind == "choice" else 0
        self._options_at += others
        return next((n for n in range(others) if self._has(self._options_at, -1 - n)), others)

    def _has(self, first_bit: int, place: int) -> bool:
        bit = 1 << first_bit + place
        self.bits_read[bit] = None
        return self._bits & bit != 0

    def _ask(self, question: Question) -> int:
        layer = question.layer
        answer = 0
        views = 1
        for place in question.places:
            if question.mode == VALUE:
                answer = self._type_at(place) if layer is TYPE else 0
            elif layer.values is None:
                answer |= self._has(layer.first_bit, place) << place
            elif layer.first_bit == TYPES_AT:
                known = len(self._types_read)
                answer |= any(self._has_type(n, place) for n in layer.values) << place
                if question.mode != FIRST and not self._unsensed_places >> place & 1:
                    views *= 1 + len(self._types_read) - known
            if answer and question.mode == FIRST:
                break
        self.least_views = max(self.least_views, views)
        self._asked[question] = answer
        return answer

    def _has_type(self, number: int, place: int) -> bool:
        self._types_read.add((number, place))
        return self._has(TYPES_AT + 13 * number, place)

    def _type_at(self, place: int) -> int:
        if not self._has(0, place):
            return 0
        numbers = range(self._types - 1)
        return 1 + next((n for n in numbers if self._has_type(n, place)), len(numbers))


def unsensed_bits(algorithm: Algorithm) -> int:
    """Those that are taken to be 0. What other agents show is open-ended, so there are none."""
    variant = algorithm.variant
    first_bits = [
        0,
        *(kind.first_bit for kind in THINGS),
        *range(TYPES_AT, TYPES_AT + 13 * variant.types, 13),
    ]
    return OTHER_AGENTS | sum(_OUT_OF_PLANE << first for first in first_bits if variant.planar)


class _Situation(NamedTuple):
    control: Control
    carrying: bool
    held: int


class _TooManyViews(Exception):
    pass


class _Subtree:
    """The branches below a state to which others passed control, after they had read some bits."""

    def __init__(self, asked: int, values: int) -> None:
        self.asked = asked
        self.values = values
        #: All that its branches read.
        self.read = 0

    def serves(self, asked: int, values: int) -> bool:
        """Whether it would be the same after this reading, which differs only in other bits."""
        return not (self.asked ^ asked | self.values ^ values) & self.read


class _Tree:
    """Walks a situation's decision tree.

    Bits are 0 until they are decided, and each one that a rule asks for opens a branch in which it
    is 1. The walk is depth first, so a subtree is whole before another way leads to its state.
    """

    def __init__(self, algorithm: Algorithm, situation: _Situation, most_views: int) -> None:
        self._algorithm = algorithm
        self._most_views = most_views
        self._situation = situation
        self._subtrees: dict[tuple[State, ...], deque[_Subtree]] = {}

    def transitions(self) -> Iterator[Transition | None]:
        """At least one for each outcome; None where there is no transition."""
        branches = [(0, unsensed_bits(self._algorithm))]
        for _ in range(self._most_views):
            values, decided = branches.pop()
            transition, readings = self._ask(values)
            yield transition
            for bit in readings:
                if not decided & bit:
                    decided |= bit
                    branches.append((values | bit, decided))
            if not branches:
                return
        raise _TooManyViews

    def _ask(self, values: int) -> tuple[Transition | None, list[int]]:
        """The transition, and the bits that it read before it came to a subtree that is known."""
        control, carrying, held = self._situation
        view = BitView(self._algorithm, values, carrying, held)
        states: list[State] = []
        readings: list[int] = []
        starts: list[int] = []

        def on_state(state: State) -> None:
            # Each state's readings are noted anew, since one may ask again what another did.
            readings.extend(view.bits_read)
            view.bits_read.clear()
            states.append(state)
            starts.append(len(readings))

        transition = None
        with suppress(AlgorithmError):
            transition = self._algorithm.step_for(control, view, on_state)
        readings.extend(view.bits_read)
        if view.least_views > self._most_views:  # To walk that far first would take minutes.
            raise _TooManyViews

        inside: list[tuple[_Subtree, int]] = []
        beyond = 0
        for number, start in enumerate(starts[1:], 2):
            asked = reduce(or_, readings[:start], 0)
            known = self._subtrees.setdefault(tuple(states[:number]), deque(maxlen=8))
            if not known or (known[-1].asked, known[-1].values) != (asked, values & asked):
                twin = next((each for each in known if each.serves(asked, values & asked)), None)
                if twin:
                    del readings[start:]
                    beyond = twin.read
                    break
                known.append(_Subtree(asked, values & asked))
            inside.append((known[-1], start))
        for subtree, start in inside:
            subtree.read |= reduce(or_, readings[start:], beyond)
        return transition, readings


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
    return explored(algorithm, bound, progress)[0]


def explored(
    algorithm: Algorithm,
    bound: int,
    progress: Callable[[int, int], object] | None = None,
    most_views: int = 1 << 60,
) -> tuple[Reach, set[Control]]:
    """As `explore`, with the states themselves. It stops after so many views in all."""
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
                for found in _Tree(algorithm, situation, min(MOST_VIEWS, most_views)).transitions()
            )
        except _TooManyViews:
            break
        queue.popleft()
        most_views -= outcomes.total()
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
    return Reach(len(states), not queue, leaving[start], changes, undefined), states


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
