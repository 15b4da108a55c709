"""A trace of actions that were written by hand."""

import re
from collections.abc import Iterable

import numpy as np

from .configuration import Configuration
from .errors import InputError, brief, unknown
from .lattice import ACTIONS, DROP, PICKUP, Action
from .mistakes import require_shape
from .model import BrokenRule, World
from .simulator import ModelViolation
from .trace import Fault, Trace
from .variant import Variant

_NAMES = {action.name.lower(): action for action in ACTIONS}


def play(
    shape: Configuration,
    actions: str | Iterable[str | Action],
    *,
    carrying: bool | None = None,
    pebbles: int = 0,
    planar: bool = False,
) -> Trace:
    """Take the actions under the model's rules. Raises `ModelViolation` if one breaks a rule.

    They are names such as "N" and "place", or the constants, or one text of names. The agent starts
    with a tile unless `carrying` or the shape says otherwise, and with so many `pebbles`.
    """
    require_shape(shape)
    steps = _parsed(actions)
    start = shape.but(carrying=shape.carrying if carrying is None else carrying)
    start = start.but(agents=(start.agent,))
    variant = Variant(planar, start.carrying, pebbles, bool(start.targets))
    world, taken, broken = World(start, variant), 0, None
    try:
        for action in steps:
            world.apply(action)
            taken += 1
    except BrokenRule as error:
        broken = error

    codes = np.array([action.value for action in steps[:taken]], dtype=np.uint8)
    trace = Trace(start, "", codes, np.zeros_like(codes), ["by hand"][:taken], variant=variant)
    if broken:
        message = str(broken) + _advice(steps[taken], taken, variant)
        trace.fault = Fault(taken + 1, trace.agent_at(taken), broken.rule, message)
        raise ModelViolation(trace, trace.fault)
    trace.stopped = not (steps and steps[-1].is_final)
    return trace


def _parsed(actions: str | Iterable[str | Action]) -> list[Action]:
    if isinstance(actions, str):
        actions = re.findall(r"[^\s,]+", actions)
    if not isinstance(actions, Iterable):
        raise InputError(
            f'actions are a list such as ["N", "place"], not {brief(actions)}; '
            "simulate(shape, algorithm) runs an algorithm"
        )
    steps: list[Action] = []
    for number, action in enumerate(actions, 1):
        name = str(action).strip().lower()
        if name not in _NAMES:
            raise InputError(f"step {number}: {unknown('action', action, _NAMES)}")
        if steps and steps[-1].is_final:
            raise InputError(f"step {number}: nothing can follow {steps[-1]}")
        steps.append(_NAMES[name])
    return steps


def _advice(action: Action, taken: int, variant: Variant) -> str:
    if action is PICKUP and variant.carrying and taken == 0:
        return "; give carrying=False to start empty-handed"
    if action is DROP and not variant.pebbles:
        return "; give pebbles=1 to start with one"
    return ""
