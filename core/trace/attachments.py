"""Saves the values of a user's selections and data, for a process or scene without that code."""

import json

import numpy as np

from ..shapes.configuration import checked_node
from ..utils.errors import InputError
from .trace import Trace


def dump(trace: Trace) -> str:
    """Empty if there is nothing. Steps that have one answer share it."""
    selections = {}
    for name, answers in trace.answers.items():
        steps: dict[frozenset, list[int]] = {}
        for step in sorted(answers):
            steps.setdefault(answers[step], []).append(step)
        selections[name] = [[sorted(nodes), own] for nodes, own in steps.items()]
    values = {key: [title, own.tolist()] for key, (title, own) in trace.values.items()}
    parts = {"selections": selections, "values": values}
    return json.dumps(parts, sort_keys=True) if selections or values else ""


def restore(trace: Trace, text: str, replacing: bool = False) -> Trace:
    """The trace, with what `dump` gave. What it has stays, unless that is `replacing` it."""
    if replacing and text:
        trace.answers, trace.values = {}, {}
    try:
        parts = json.loads(text or "{}")
        for key, (title, values) in parts.get("values", {}).items():
            column = np.array(values, float).reshape(len(trace.stays.tile))
            trace.values.setdefault(key, (str(title), column))
        for name, groups in parts.get("selections", {}).items():
            for nodes, steps in groups:
                answer = dict.fromkeys(steps, frozenset(map(checked_node, nodes)))
                trace.answers[name] = answer | trace.answers.get(name, {})
    except (AttributeError, TypeError, ValueError):
        raise InputError("the record of the user's own selections and data is damaged") from None
    return trace
