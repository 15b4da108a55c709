"""The states that an automaton can reach over all views, and its diagram of phases."""

from collections import deque
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .automaton import HERE, Algorithm, AlgorithmError, Control, Transition
from .lattice import PICKUP, TERMINATE

_VIEWS = np.arange(2 * HERE)


class Reach(NamedTuple):
    states: int
    #: False if the search stopped at its bound.
    complete: bool
    first_phases: set[str]
    #: Pairs of phases that can follow each other; `None` stands for termination.
    changes: set[tuple[str, str | None]]
    #: Pairs of a state and a view for which the algorithm has no answer. Most never occur.
    undefined: int


def _transitions(
    algorithm: Algorithm, control: Control, carrying: bool
) -> Iterator[Transition | None]:
    """One transition for each class of views that the state tells apart."""
    open_views = np.ones(len(_VIEWS), dtype=bool)
    while open_views[bits := int(open_views.argmax())]:
        try:
            transition = algorithm.step(control, carrying, bits)
        except AlgorithmError as error:
            open_views[_VIEWS & error.read == bits & error.read] = False
            yield None
        else:
            open_views[_VIEWS & transition.read == bits & transition.read] = False
            yield transition


def explore(algorithm: Algorithm, bound: int = 10_000) -> Reach:
    """Follow every view, even those that no shape would show, until `bound` states are passed."""
    start = (algorithm.initial, True)
    queue, states, undefined = deque([start]), {algorithm.initial}, 0
    entering: dict[tuple[Control, bool], set[str]] = {start: set()}
    leaving: dict[tuple[Control, bool], set[str]] = {}
    changes: set[tuple[str, str | None]] = set()
    while queue and len(states) <= bound:
        node = queue.popleft()
        phases = leaving[node] = set()
        for transition in _transitions(algorithm, *node):
            if transition is None:
                undefined += 1
                continue
            action, control, phase, _, via = transition
            phases.add(via[0])
            changes |= {(a, b) for a, b in pairwise(via) if a != b}
            if action is TERMINATE:
                changes.add((phase, None))
                continue
            following = (control, node[1] if action.is_move else action is PICKUP)
            if following not in entering:
                queue.append(following)
                states.add(control)
            entering.setdefault(following, set()).add(phase)
    for node, phases in leaving.items():
        changes |= {(a, b) for a in entering[node] for b in phases if a != b}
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
