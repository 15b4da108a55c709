"""A trace of actions that were written by hand."""

import re
from collections.abc import Iterable
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np

from ..lattice import ACTIONS, DROP, PICKUP, Action, Array, code_type
from ..model.rules import BrokenRule
from ..model.world import World
from ..shapes.configuration import Configuration
from ..shapes.kinds import TYPES
from ..shapes.variant import Variant
from ..trace.mistakes import require_shape
from ..trace.trace import Trace
from ..utils.errors import InputError, brief, unknown
from .simulator import ModelViolation

_NAMES = {str(action).lower(): action for action in ACTIONS}


def play(
    shape: Configuration,
    actions: str | Iterable[str | Action | tuple[int, str | Action]],
    *,
    carrying: bool | None = None,
    pebbles: int = 0,
    planar: bool = False,
) -> Trace:
    """Make a trace from actions that are written by hand, and check them against the model.

    Args:
        shape: The start.
        actions: Names such as "N" and "place", the constants, or one text of names. With several
            agents an action is a pair such as (1, "give N"), and a plain one is agent 0's.
        carrying: Whether the agents start with a tile; by default, as the shape says.
        pebbles: How many pebbles each agent starts with.
        planar: Whether the agents must stay in their layer.

    Returns:
        The record of those steps.

    Raises:
        InputError: For an unknown action.
        ModelViolation: If an action breaks a rule.

    Example:
        >>> trace = rhombot.play(rhombot.Configuration([(0, 0, 0)]), "N place")
        >>> sorted(trace.final.tiles)
        [(0, 0, 0), (0, 1, 0)]
    """
    require_shape(shape)
    turns = _parsed(actions)
    is_team = any(agent for agent, _ in turns) or any(
        action.is_swap or action.is_give for _, action in turns
    )
    start = shape if is_team else shape.but(agents=(shape.agent,))
    count = len(start.agents)
    start = start.with_loads([shape.carrying if carrying is None else carrying] * count)
    variant = Variant(planar, start.carrying, pebbles)
    taken_actions = {action for _, action in turns}
    used = [*start.things, *(kind for kind in TYPES if kind.put in taken_actions)]
    sensed: dict[str, Any] = {kind.key: True for kind in used if kind.is_optional}
    sensed["types"] = max((kind.value + 1 for kind in used if kind.value is not None), default=0)
    variant = replace(variant, **sensed)
    world = World(start, variant)
    if any(agent >= count for agent, _ in turns):
        raise InputError(f"the shape has agents 0 to {count - 1}; give Configuration more agents")

    def first(steps: int) -> Trace:
        codes: Array = np.array(
            [action.value for _, action in turns[:steps]], code_type(variant.types)
        )
        actors = np.array([agent for agent, _ in turns[:steps]], dtype=np.uint16)
        phases = np.zeros(steps, np.uint8)
        names = ["by hand"][:steps]
        return Trace(
            start, "", codes, phases, names, variant=variant, actors=actors if count > 1 else None
        )

    for taken, (agent, action) in enumerate(turns):
        try:
            world.apply(action, agent)
        except BrokenRule as broken:
            trace = first(taken)
            message = str(broken) + _advice(action, taken, variant)
            trace.fault = trace.fault_before(taken + 1, broken.rule, message, agent)
            raise ModelViolation(trace, trace.fault) from None
    trace = first(len(turns))
    trace.stopped = sum(action.is_final for _, action in turns) < count
    return trace


def _parsed(actions: str | Iterable[Any]) -> list[tuple[int, Action]]:
    if isinstance(actions, str):
        actions = re.findall(r"(?i)(?:swap\s+|give\s+|type\s+)?[^\s,]+", actions)
    if not isinstance(actions, Iterable):
        raise InputError(
            f'actions are a list such as ["N", "place"], not {brief(actions)}; '
            "simulate(shape, algorithm) runs an algorithm"
        )
    turns: list[tuple[int, Action]] = []
    ended: dict[int, Action] = {}
    for number, item in enumerate(actions, 1):
        agent, action = item if isinstance(item, tuple | list) and len(item) == 2 else (0, item)
        name = " ".join(str(action).lower().split())
        if name not in _NAMES or not isinstance(agent, Integral) or agent < 0:
            raise InputError(f"step {number}: {unknown('action', item, _NAMES)}")
        if agent in ended:
            raise InputError(f"step {number}: nothing can follow {ended[int(agent)]}")
        if _NAMES[name].is_final:
            ended[int(agent)] = _NAMES[name]
        turns.append((int(agent), _NAMES[name]))
    return turns


def _advice(action: Action, taken: int, variant: Variant) -> str:
    if action is PICKUP and variant.carrying and taken == 0:
        return "; give carrying=False to start empty-handed"
    if action is DROP and not variant.held:
        return "; give pebbles=1 to start with one"
    return ""
