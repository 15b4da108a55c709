"""What a picture took from the user's code, as JSON for a process or a scene that lacks it."""

import json

from ..ground.errors import InputError
from ..shapes.configuration import checked_node
from .trace import Trace


def dump(trace: Trace) -> str:
    """Empty if there is nothing. Steps that have one answer share it."""
    selections = {}
    for name, answers in trace.answers.items():
        steps: dict[frozenset, list[int]] = {}
        for step in sorted(answers):
            steps.setdefault(answers[step], []).append(step)
        selections[name] = [[sorted(nodes), own] for nodes, own in steps.items()]
    return json.dumps({"selections": selections}, sort_keys=True) if selections else ""


def restore(trace: Trace, text: str) -> Trace:
    """The trace, with what `dump` gave. What it has already stays."""
    try:
        for name, groups in json.loads(text or "{}").get("selections", {}).items():
            for nodes, steps in groups:
                answer = dict.fromkeys(steps, frozenset(map(checked_node, nodes)))
                trace.answers[name] = answer | trace.answers.get(name, {})
    except (AttributeError, TypeError, ValueError):
        raise InputError("the record of the user's own selections is damaged") from None
    return trace
