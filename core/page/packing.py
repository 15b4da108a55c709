"""A trace as the player reads it: compressed columns, and a few plain facts."""

import base64
import json
import zlib
from functools import lru_cache

import numpy as np

from ..lattice import Array
from ..picture.beats import Beats
from ..picture.camera.path import margin_of
from ..picture.style.colouring import colour_values
from ..picture.style.data import bar_of, scale_of
from ..picture.text.captions import shown_phases
from ..settings import Settings
from ..shapes.kinds import HELD, KINDS
from ..story.pacing import stage_ends
from ..trace.explaining import clause_rows
from ..trace.facts import state_name
from ..trace.naming import sentences_of, type_names_of
from ..trace.stages import ends_of_stages
from ..trace.summary import EVENTS, event_steps
from ..trace.trace import States, Trace
from ..utils.errors import InputError
from ..utils.plain_data import JsonObject
from .tables import Tables, annotations_of, goals_of, shifts_of

#: A browser holds two bytes a step, and walks through all steps once as the page opens.
MOST_STEPS = 200_000_000
#: The automaton's states take more room than all else, and may take a second run to work out.
_STATES_UP_TO = 1_000_000
#: The reasons for each step take a replay in plain Python.
_REASONS_UP_TO = 200_000
_SIGNED = (("i1", 1 << 7), ("i2", 1 << 15), ("i4", 1 << 31))


def require_room(trace: Trace) -> None:
    """Refuse a run that a browser could not hold."""
    if len(trace) > MOST_STEPS:
        raise InputError(
            f"a page holds up to {MOST_STEPS:,} steps, and this run has {len(trace):,}; "
            "render a video, or save one step with `rhombot convert --step`"
        )


def pack(
    trace: Trace, settings: Settings, tables: Tables | None = None
) -> dict[str, dict[str, str]]:
    """The run's columns by name, each compressed. `tables` are those that `describe` has filled."""
    if tables is None:
        describe(trace, settings, tables := Tables())
    nothing = np.zeros(0, int)
    rows = tables.joined()
    columns = {
        "actors": _counts(trace.actors if trace.is_team else nothing),
        "partners": _counts(trace.meetings.partners),
        "meetings": _steps(trace.meetings.steps),
        "beats": _steps(_beat_ends(trace)[1:] if trace.is_team else nothing),
        "actions": _counts(trace.codes),
        "phases": _counts(trace.phase_codes),
        "states": _counts(_states(trace).codes),
        "reasons": _counts(_reasons(trace)[0]),
        "reasonTexts": _counts(np.frombuffer(json.dumps(_reasons(trace)[1]).encode(), np.uint8)),
        **_stays(trace),
        "levels": _counts(scale_of(trace, settings).levels if settings.data else nothing),
        "towers": _counts(colour_values(trace, "tower")),
        "moves": _counts(colour_values(trace, "moves")),
        "tableNodes": _differences(rows.node.T),
        "tableDetails": _differences(rows.agent),
        "tableSince": _differences(rows.since),
        "tableUntil": _differences(rows.until),
    }
    for kind in EVENTS[1:]:
        # A lone agent's rounds are its steps.
        steps = event_steps(trace, kind) if trace.is_team or kind != "round" else nothing
        columns[kind] = _steps(steps)
    return columns


def _stays(trace: Trace) -> dict[str, dict[str, str]]:
    """The table of stays. Each column tells how it differs from row to row, which packs well."""
    table = trace.all_stays
    ended = np.flatnonzero(table.until <= len(trace))
    ended = ended[np.argsort(table.until[ended], kind="stable")]
    return {
        "nodes": _differences(table.node.T),
        "numbers": _differences(table.number),
        "since": _differences(table.since),
        "ended": _differences(ended),
        "until": _steps(table.until[ended]),
    }


def _kinds(trace: Trace) -> list[dict[str, object]]:
    """The kinds of thing, each with its rows in the table of stays."""
    table = trace.all_stays
    titles = type_names_of(trace)
    in_play = trace.variant.kinds_in_play(trace.start)
    return [
        {
            "name": kind.name,
            "title": kind.name if kind.value is None else titles[kind.value],
            "value": kind.value,
            "key": kind.key,
            "solid": kind.solid,
            "rows": [table.rows_of(kind).start, table.rows_of(kind).stop],
            "isSensed": kind in in_play and trace.variant.senses(kind),
            "mostHeld": trace.variant.held if kind is HELD else None,
        }
        for kind in KINDS
        if not kind.rides or kind in in_play
    ]


def describe(trace: Trace, settings: Settings, tables: Tables | None = None) -> JsonObject:
    """What the player says in words, and the few facts that are no columns."""
    tables = Tables() if tables is None else tables
    sentences = sentences_of(trace)
    fault = trace.fault
    # In the algorithm's order, so that a phase has one colour in all its runs.
    order = list(dict.fromkeys([*sentences, *trace.phase_names]))
    start, end = shown_phases(trace, np.array([0, len(trace)]), 0)
    rests = stage_ends(trace)
    at_rests = shown_phases(trace, rests, 0)
    if trace.stopped:
        end = end._replace(sentence="Stopped, as the algorithm's `until` holds.")
    elif len(trace) and not (trace.fault or _have_all_terminated(trace)):
        awaited = "all agents terminate" if trace.is_team else "the agent terminates"
        end = end._replace(sentence=f"The record ends here, before {awaited}.")
    culprit = fault.agent if fault and fault.agent else 0
    heading = f"Fault of agent {culprit}" if trace.is_team else "Fault"
    return {
        "algorithm": trace.algorithm,
        "agents": [_at_the_start(trace, agent) for agent in range(trace.agent_count)],
        "planar": trace.variant.planar,
        "tileCount": len(trace.start),
        "tileStays": len(trace.stays.tile),
        "kinds": _kinds(trace),
        "goals": goals_of(trace, tables),
        "shifts": shifts_of(trace, tables),
        "phases": [
            {"title": name, "sentence": sentences.get(name, "")} for name in trace.phase_names
        ],
        "phaseRanks": [order.index(name) for name in trace.phase_names],
        "stages": {int(step): phase._asdict() for step, phase in zip(rests, at_rests, strict=True)},
        "start": start._asdict(),
        "end": end._asdict(),
        "fault": f"{heading} at {fault.node}: {fault.message} (rule: {fault.rule})"
        if fault
        else "",
        "culprit": culprit,
        "refusal": _refusal(trace),
        "noReasons": _without_reasons(trace),
        "states": list(map(state_name, _states(trace).names)),
        "stageEnds": ends_of_stages(trace),
        "bar": bar_of(trace, settings)._asdict() if settings.has_colour_bar else None,
        "margin": margin_of(settings),
        "annotations": annotations_of(trace, settings, tables),
    }


def _refusal(trace: Trace) -> str:
    """The explanation of the step that a fault kept from being taken, if there is one."""
    fault = trace.fault
    if not fault or fault.step != len(trace) + 1 or len(trace) > _STATES_UP_TO:
        return ""
    if not trace.explainer.has_rules:
        return ""
    rows = trace.explain(fault.step).rows()
    return "\n".join([f"Step {fault.step:,}, refused", *(" ".join(row).strip() for row in rows)])


def _without_reasons(trace: Trace) -> str:
    """What the page says in place of the rules that were asked."""
    if len(trace) > _REASONS_UP_TO:
        return f"A page has the rules for up to {_REASONS_UP_TO:,} steps. Use `rhombot explain`."
    if len(trace) and not trace.explainer.has_rules:
        return "A trace holds no code. To see its rules, make the page with --algorithm FILE.py."
    return ""


def _beat_ends(trace: Trace) -> Array:
    """From step 0 on. The page plays those steps at once that a video does."""
    beats = Beats(trace)
    return beats.steps(np.arange(int(beats.clock(len(trace))) + 1))


def _at_the_start(trace: Trace, agent: int) -> JsonObject:
    return {
        "node": trace.agent_at(0, agent),
        "carrying": trace.is_carrying(0, agent),
        "held": trace.variant.held,
        "lastStep": 0,
    }


def _have_all_terminated(trace: Trace) -> bool:
    lasts = (trace.action(trace.last_step_of(agent, "last")) for agent in range(trace.agent_count))
    return all(action is not None and action.is_final for action in lasts)


def _states(trace: Trace) -> States:
    are_known = 0 < len(trace) <= _STATES_UP_TO and trace.state(0) is not None
    return trace.states if are_known and trace.states else States(np.zeros(0, int), ())


@lru_cache(maxsize=1)
def _reasons(trace: Trace) -> tuple[Array, list[JsonObject | None]]:
    """For each step a number, and for each number the rules that were asked; 0 if none was."""
    numbers: dict[int, int] = {}
    texts: dict[tuple[object, ...], int] = {(): 0}
    known: list[JsonObject | None] = [None]
    codes = []
    is_told = 0 < len(trace) <= _REASONS_UP_TO and trace.explainer.has_rules
    for found in trace.explainer.every_step() if is_told else ():
        if id(found) not in numbers:
            rows = tuple(clause_rows(found.clauses))
            numbers[id(found)] = texts.setdefault(rows, len(texts))
            if len(texts) > len(known):
                places = {each.place for clause in found.clauses for each in clause.read}
                known.append({"rows": rows, "places": sorted(places)})
        codes.append(numbers[id(found)])
    return np.array(codes, dtype=np.int64), known


def _counts(values: Array) -> dict[str, str]:
    """In the narrowest type that holds them."""
    return _column(values, np.min_scalar_type(values.max(initial=0)).str[1:])


def _steps(steps: Array) -> dict[str, str]:
    """Ascending ones, each by its distance from the one before."""
    return _counts(np.diff(steps, prepend=0))


def _differences(values: Array) -> dict[str, str]:
    """Each value less the one before. Doubles hold what is too large for an integer type."""
    differences = np.diff(values.ravel(), prepend=0)
    largest = np.abs(differences).max(initial=0)
    return _column(differences, next((t for t, limit in _SIGNED if largest < limit), "f8"))


def _column(values: Array, kind: str) -> dict[str, str]:
    data = zlib.compress(np.ascontiguousarray(values, dtype="<" + kind).tobytes())
    return {"type": kind, "data": base64.b64encode(data).decode()}
