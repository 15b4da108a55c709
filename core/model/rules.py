"""The rules of the hybrid model, for any number of agents, each with what it reads.

In one step an agent moves to a neighbour, places or picks up a tile, lays down or takes up another
thing, changes a tile's type, or swaps with or gives its tile to an agent next to it.

A rule that reads the acting agent's view is asked once for each view that it tells apart, so the
fast loops skip it. One that reads the world is never skipped. The last rule, that all stays in one
piece, is in `connectivity`.
"""

from _thread import get_ident  # The extension platform forbids `threading`.
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any, Literal, NamedTuple

from ..automata.answers import Answers
from ..automata.questions import Question
from ..automata.view import View
from ..lattice import ACTIONS, DIRECTIONS, PICKUP, PLACE, Action
from ..shapes.configuration import Configuration
from ..shapes.graph import require_connected
from ..shapes.kinds import HELD, THINGS, Kind
from ..shapes.variant import Variant
from ..utils.errors import InputError

_USUAL = Variant()


class BrokenRule(Exception):
    """An action that the model forbids: the rule's name, and what went wrong."""

    def __init__(self, rule: str, message: str) -> None:
        super().__init__(message)
        self.rule = rule


class Turn(NamedTuple):
    """All that a rule of the view may read."""

    action: Action
    view: View
    variant: Variant
    is_alone: bool


class ModelRule(NamedTuple):
    """A rule of the model. Its `check` says what is wrong with a step, if anything is."""

    name: str
    applies_to: Callable[[Action], bool]
    #: For "view" the check is given a `Turn`. For "world", the `World`, the agent and the action.
    reads: Literal["view", "world"]
    check: Callable[..., str | None]


#: In the order in which they are asked.
RULES: list[ModelRule] = []


def rule(name: str, applies_to: Callable[[Action], bool], reads: Literal["view", "world"]) -> Any:
    """Add a function to `RULES`. In its message, {other} is the agent that the action aims at."""

    def add(check: Callable[..., str | None]) -> Callable[..., str | None]:
        RULES.append(ModelRule(name, applies_to, reads, check))
        return check

    return add


def reads_world() -> bool:
    """Whether any rule does. Then no step may be taken as known from another place."""
    return any(each.reads == "world" for each in RULES)


def require_start(configuration: Configuration, variant: Variant = _USUAL) -> None:
    """Refuse a configuration that the model does not allow a run to begin with."""
    for agent in configuration.agents:
        if agent not in configuration.tiles:
            raise InputError(f"the agent at {agent} is not on a tile")
    if variant.carrying and not configuration.carrying:
        raise InputError("the agent must carry a tile at the start")
    require_connected(configuration.tiles)


def check_plane(action: Action, is_planar: bool) -> None:
    """For a planar stage of a chain that is not planar as a whole."""
    if is_planar and (message := _leaving_the_plane(action)):
        raise BrokenRule("planar", message)


def doing(action: Action) -> str:
    """An action with a direction, as the subject of a message."""
    verb = "moving" if action.is_move else "swapping" if action.is_swap else "giving the tile"
    return f"{verb} {action.direction}"


def _leaving_the_plane(action: Action) -> str | None:
    leaves = action.direction and action.direction.offset[2]
    return f"{doing(action)} leaves the plane" if leaves else None


@rule("planar", lambda action: action.direction is not None, reads="view")
def _stays_in_the_plane(turn: Turn) -> str | None:
    # A lone agent that swaps or gives is told first that nobody is there.
    if turn.variant.planar and (turn.action.is_move or not turn.is_alone):
        return _leaving_the_plane(turn.action)
    return None


@rule("collision", lambda action: action.is_move, reads="view")
def _meets_no_agent(turn: Turn) -> str | None:
    if turn.action in turn.view.agents:
        return f"moving {turn.action} runs into agent {{other}}"
    return None


def _meets_no_block(kind: Kind, turn: Turn) -> str | None:
    if turn.action in turn.view.things(kind):
        return f"moving {turn.action} runs into {kind.one}"
    return None


for _kind in (kind for kind in THINGS if kind.blocks):
    rule(_kind.name, lambda action: action.is_move, reads="view")(partial(_meets_no_block, _kind))


@rule("swap", lambda action: action.is_swap, reads="view")
@rule("give", lambda action: action.is_give, reads="view")
def _has_a_partner(turn: Turn) -> str | None:
    action, view, *_ = turn
    assert action.direction
    if action.direction not in view.agents:
        return f"cannot {action}: no agent is there"
    if action.is_give and not view.carrying:
        return f"cannot {action}: the agent has no tile"
    if action.is_give and action.direction in view.loaded:
        return f"cannot {action}: agent {{other}} carries a tile"
    return None


@rule("place", lambda action: action is PLACE, reads="view")
def _may_place(turn: Turn) -> str | None:
    if not turn.view.carrying:
        return "cannot place: the agent carries no tile"
    return "cannot place: the node is already tiled" if turn.view.here else None


@rule("pickup", lambda action: action is PICKUP, reads="view")
def _may_pick_up(turn: Turn) -> str | None:
    if turn.view.carrying:
        return "cannot pick up: the agent already carries a tile"
    if not turn.view.here:
        return "cannot pick up: the node is empty"
    for kind in THINGS:
        if kind.lies_on_tile and turn.view.things(kind).here:
            return f"cannot pick up: {kind.one} lies on the tile"
    return None


@rule("drift", lambda action: action is PICKUP, reads="view")
def _leaves_a_tile(turn: Turn) -> str | None:
    if turn.view.first(*DIRECTIONS) or turn.view.loaded.first(*DIRECTIONS):
        return None
    return "picking up the only tile leaves the agent away from all tiles"


@rule("type", lambda action: action.value >= Action.TYPE_0.value, reads="view")
def _may_retype(turn: Turn) -> str | None:
    cannot = f"cannot give the tile {turn.action}"
    count = turn.variant.types
    if not count:
        return f"{cannot}: the algorithm must say how many types it has"
    if turn.action.value - Action.TYPE_0.value >= count:
        return f"{cannot}: the types are 0 to {count - 1}"
    return None if turn.view.here else f"{cannot}: the node is empty"


@rule(HELD.name, lambda action: action is HELD.put, reads="view")
def _may_put(turn: Turn) -> str | None:
    cannot = f"cannot {HELD.put} {HELD.one}"
    if not turn.view.pebbles_held:
        return f"{cannot}: the agent has none"
    if HELD.lies_on_tile and not turn.view.here:
        return f"{cannot}: the node is empty"
    return f"{cannot}: one lies here already" if turn.view.things(HELD).here else None


@rule(HELD.name, lambda action: action is HELD.take, reads="view")
def _may_take(turn: Turn) -> str | None:
    cannot = f"cannot {HELD.take} {HELD.one}"
    if not turn.view.things(HELD).here:
        return f"{cannot}: none lies here"
    is_full = turn.view.pebbles_held == turn.variant.held
    return f"{cannot}: the agent can hold {turn.variant.held}" if is_full else None


class Ruling(NamedTuple):
    """What the rules of the view say of a step."""

    #: The first that is broken, and its message.
    broken: tuple[str, str] | None
    #: The rules that read the world, and so have yet to be asked.
    pending: tuple[ModelRule, ...]
    #: The questions that decided it, with their answers.
    asked: dict[Question, int]


class RuleBook:
    """The rules for one variant of the model, with their rulings so far."""

    def __init__(self, rules: tuple[ModelRule, ...], variant: Variant, is_alone: bool) -> None:
        self._rules = rules
        self._variant = variant
        self._is_alone = is_alone
        self._known: Answers[Ruling] = Answers()

    def ruling(self, action: Action, carrying: bool, held: int, bits: int) -> Ruling:
        """For an agent with these hands and this view. What others show is no part of that."""
        start = (2 * held + carrying) * len(ACTIONS) + action._value_
        known = self._known.find(start, bits)
        if known:
            return known
        view = View(bits, carrying, held, shown=[None] * 256, types=self._variant.types)
        turn = Turn(action, view, self._variant, self._is_alone)
        rules = [each for each in self._rules if each.applies_to(action)]
        messages = ((each.name, each.check(turn)) for each in rules if each.reads == "view")
        broken = next(((name, message) for name, message in messages if message), None)
        pending = tuple(each for each in rules if each.reads == "world")
        return self._known.add(start, bits, view._asked, Ruling(broken, pending, view._asked))


def rule_book(variant: Variant, is_alone: bool = False) -> RuleBook:
    """The one that all runs in this thread share."""
    return _shared(tuple(RULES), variant, is_alone, get_ident())


@lru_cache(maxsize=64)
def _shared(rules: tuple[ModelRule, ...], variant: Variant, is_alone: bool, _: int) -> RuleBook:
    return RuleBook(rules, variant, is_alone)
