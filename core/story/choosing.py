"""The steps and the selections that a story's calls name, from the step that it shows."""

import re
from typing import Any

import numpy as np

from ..lattice import Array
from ..shapes.selection import Selection, as_selection, numbered, union
from ..trace.annotations import Annotation, require_places
from ..trace.selecting import Selector
from ..trace.step_names import ORDINALS
from ..trace.trace import Trace
from ..utils.errors import InputError, brief
from .comparison import in_same_rounds
from .cues import Stage

_RELATIVE = re.compile(
    rf"(?:the )?(?:([1-9][0-9]{{0,11}})(?:st|nd|rd|th) |({'|'.join(ORDINALS)}) )?"
    "(next|previous) (.+)"
)
#: These mean the same at every step.
_STEADY = ("tiles", "node", "agent", "agents")


def step_from(trace: Trace, shown: int, to: int | str) -> int:
    """As `Trace.resolve`, and also "next projection", "previous shift" and "3rd next step"."""
    match = _RELATIVE.fullmatch(" ".join(to.lower().split())) if isinstance(to, str) else None
    if not match:
        return trace.resolve(to)
    number, ordinal, way, what = match.groups()
    count = int(number) if number else ORDINALS.index(ordinal or "first") + 1
    if what == "step":
        return trace.resolve(shown + (count if way == "next" else -count))
    steps = trace.explainer.steps_called(what)
    ahead = steps[steps > shown] if way == "next" else steps[steps < shown][::-1]
    if len(ahead) < count:
        raise InputError(f"from step {shown:,} there is no {brief(to)}")
    return int(ahead[count - 1])


def steps_of(stage: Stage, trace: Trace, steps: Array) -> Array:
    """Those of one of a stage's runs, when the leader is at these."""
    leader = stage.leader
    return steps if trace is leader else in_same_rounds(trace, leader, steps)


def selector_on(stage: Stage, trace: Trace) -> Selector:
    """For one of a stage's runs, at the step that is shown of it."""
    return Selector(trace, int(steps_of(stage, trace, np.array([stage.step], float))[0]))


def taken(stage: Stage, given: Any, is_live: bool, is_pointer: bool) -> list[Selection | None]:
    """A selection in each run, or None where it is empty.

    Unless it is live, it is of the tiles that it has now, and of its nodes that are empty.
    """
    selection = as_selection(given)
    found: list[Selection | None] = []
    for trace in stage.runs:
        if len(stage.runs) == 1:
            require_places(trace, Annotation("label", "", (selection,)))
        selector = selector_on(stage, trace)
        terms = [term for term in selection.terms if _is_in(trace, term)]
        kept = [t for t in terms if t.word in (_STEADY if is_pointer else _STEADY[:2])]
        nodes = selector.nodes(union(term for term in terms if term not in kept))
        tiles = [selector.tiles[node] for node in nodes if node in selector.tiles]
        empty = [Selection("node", node) for node in sorted(nodes) if node not in selector.tiles]
        parts = terms if is_live else [*kept, *numbered(tiles), *empty]
        found.append(union(parts) if parts else None)
    if not any(found):
        raise InputError(f"the selection {brief(str(selection))} is empty at step {stage.step:,}")
    return found


def _is_in(trace: Trace, term: Selection) -> bool:
    return term.word != "agent" or term.value < trace.agent_count
