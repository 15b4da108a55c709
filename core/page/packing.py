"""A trace as the player reads it: compressed columns, and a few plain facts."""

import base64
import zlib
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..ground.errors import InputError
from ..lattice import Array
from ..picture.beats import Beats
from ..picture.captions import sentences_of, shown_phases
from ..runs import choice
from ..runs.summary import EVENTS, event_steps
from ..runs.trace import States, Trace
from ..settings import Settings

#: A browser holds two bytes a step, and walks through all steps once as the page opens.
MOST_STEPS = 200_000_000
#: The automaton's states take more room than all else, and may take a second run to work out.
_STATES_UP_TO = 1_000_000


def pack(trace: Trace, settings: Settings) -> dict[str, dict[str, str]]:
    if len(trace) > MOST_STEPS:
        raise InputError(
            f"a page holds up to {MOST_STEPS:,} steps, and this run has {len(trace):,}; "
            "render a video, or save one step with `rhombot convert --step`"
        )
    # The player checks nothing, and these refuse a trace that takes what is not there.
    _ = trace.stays, trace.pebble_stays
    start, states = trace.start, _states(trace)
    is_team, nothing = trace.agent_count > 1, np.zeros(0, int)
    columns = {
        "actors": _counts(trace.actors if is_team else nothing),
        "beats": _counts(np.diff(_beat_ends(trace)) if is_team else nothing),
        "actions": _counts(trace.codes),
        "phases": _counts(trace.phase_codes),
        "states": _counts(states.codes),
        "tiles": _nodes(start.array),
        "targets": _nodes(sorted(start.targets)),
        "pebbles": _nodes(sorted(start.pebbles)),
        "paint": _counts(_chosen(trace, settings.paint)),
        "outline": _counts(_chosen(trace, settings.outline)),
    }
    for kind in EVENTS[1:]:
        # A lone agent's rounds are its steps.
        steps = event_steps(trace, kind) if is_team or kind != "round" else nothing
        columns[kind] = _counts(np.diff(steps, prepend=0))
    return columns


def describe(trace: Trace, settings: Settings) -> dict[str, Any]:
    sentences, fault = sentences_of(trace), trace.fault
    # In the algorithm's order, so that a phase has one colour in all its runs.
    order = list(dict.fromkeys([*sentences, *trace.phase_names]))
    start, end = shown_phases(trace, np.array([0, len(trace)]), 0)
    is_team = trace.agent_count > 1
    if trace.stopped:
        end = end._replace(sentence="Stopped, as the algorithm's `until` holds.")
    elif len(trace) and not (trace.fault or _have_all_terminated(trace)):
        awaited = "all agents terminate" if is_team else "the agent terminates"
        end = end._replace(sentence=f"The record ends here, before {awaited}.")
    culprit = fault.agent if fault and fault.agent else 0
    heading = f"Fault of agent {culprit}" if is_team else "Fault"
    return {
        "algorithm": trace.algorithm,
        "agents": [_at_the_start(trace, agent) for agent in range(trace.agent_count)],
        "planar": trace.variant.planar,
        "sensesTargets": trace.variant.targets,
        "pebbles": trace.variant.pebbles,
        "phases": [
            {"title": name, "sentence": sentences.get(name, "")} for name in trace.phase_names
        ],
        "phaseRanks": [order.index(name) for name in trace.phase_names],
        "start": start._asdict(),
        "end": end._asdict(),
        "fault": f"{heading} at {fault.node}: {fault.message} (rule: {fault.rule})"
        if fault
        else "",
        "culprit": culprit,
        "states": [str(name) or "terminated" for name in _states(trace).names],
        "paint": [chosen.rgb for chosen in choice.parse(settings.paint)],
        "outline": [chosen.rgb for chosen in choice.parse(settings.outline)],
    }


def _beat_ends(trace: Trace) -> Array:
    """From step 0 on. The page plays those steps at once that a video does."""
    beats = Beats(trace)
    return beats.steps(np.arange(int(beats.clock(len(trace))) + 1))


def _at_the_start(trace: Trace, agent: int) -> dict[str, Any]:
    return {
        "node": trace.agent_at(0, agent),
        "carrying": trace.is_carrying(0, agent),
        "pebbles": trace.variant.pebbles,
        "lastStep": 0,
    }


def _have_all_terminated(trace: Trace) -> bool:
    lasts = (trace.action(trace.last_step_of(agent, "last")) for agent in range(trace.agent_count))
    return all(action is not None and action.is_final for action in lasts)


def _states(trace: Trace) -> States:
    are_known = 0 < len(trace) <= _STATES_UP_TO and trace.state(0) is not None
    return trace.states if are_known and trace.states else States(np.zeros(0, int), ())


def _chosen(trace: Trace, text: str) -> Array:
    """For each stay the number, from 1, of the last choice that holds it. Empty if none is made."""
    choices = choice.parse(text)
    numbers = np.zeros(len(trace.stays.tile) if choices else 0, dtype=np.int64)
    for number, chosen in enumerate(choices, 1):
        numbers[chosen.holds(trace.stays)] = number
    return numbers


def _counts(values: Array) -> dict[str, str]:
    """In the narrowest type that holds them."""
    return _column(values, np.min_scalar_type(values.max(initial=0)).str[1:])


def _nodes(nodes: ArrayLike) -> dict[str, str]:
    """Each as its offset from the one before. Doubles hold every coordinate exactly."""
    rows = np.array(nodes, dtype=np.int64).reshape(-1, 3)
    return _column(np.diff(rows, axis=0, prepend=0), "f8")


def _column(values: Array, kind: str) -> dict[str, str]:
    data = zlib.compress(np.ascontiguousarray(values, dtype="<" + kind).tobytes())
    return {"type": kind, "data": base64.b64encode(data).decode()}
