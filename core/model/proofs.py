"""What a view alone proves of a step, so that the fast ways of simulating need know no rule.

The rules themselves are asked, in a world that holds nothing but what the view shows. That leaves
two things to whoever takes the step: the agent must stay near the tiles, and they connected.
"""

from functools import lru_cache
from typing import NamedTuple

from ..automata.view import AGENTS_AT, LOADS_AT
from ..lattice import HERE, PLANE, Action, Node
from ..shapes.configuration import Configuration
from ..shapes.kinds import KINDS, TYPES, as_keywords
from ..shapes.variant import Variant
from .rules import BrokenRule, World
from .world import TILES, Snapshot

_ORIGIN: Node = (0, 0, 0)
_FIRST_BITS = [TILES, *(kind.first_bit for kind in KINDS if not kind.is_inert)]
_ON_THE_NODE = sum(HERE << first_bit for first_bit in _FIRST_BITS)
_TYPES = sum(HERE << kind.first_bit for kind in TYPES)
_BLOCKERS = sum(1 << kind.first_bit for kind in KINDS if kind.blocks)


class Proof(NamedTuple):
    """A lone agent's step that the rules allow wherever these bits of its view are the same."""

    read: int
    #: The sets that its node enters or leaves, by their first bits. A tile that is placed also
    #: brings the type that it was picked up with, which no view shows.
    flips: tuple[int, ...]


def proof(action: Action, variant: Variant, carrying: bool, held: int, view: int) -> Proof | None:
    """None for a step that the rules refuse."""
    if action.direction:
        read = _BLOCKERS << action.direction.value
    elif action.is_final:
        read = 0
    else:
        # A tile has one type, so the bit of that tells all.
        read = _ON_THE_NODE & ~_TYPES | (view & _TYPES or _TYPES * bool(view & HERE))
    flips = _flips(action, variant, carrying, held, view & read)
    return None if flips is None else Proof(read, flips)


def team_proof(
    action: Action, variant: Variant, carrying: bool, held: int, view: int
) -> Proof | None:
    """As `proof`, where an agent may stand on the node that the action leads to."""
    if not action.direction:
        return proof(action, variant, carrying, held, view)
    agent, load = (1 << first + action.direction.value for first in (AGENTS_AT, LOADS_AT))
    if not view & agent:
        found = proof(action, variant, carrying, held, view)
        return found and found._replace(read=found.read | agent)
    is_legal = _may_meet(action, variant, carrying, bool(view & load))
    return Proof(agent | load, ()) if is_legal else None


@lru_cache(maxsize=4096)
def _may_meet(action: Action, variant: Variant, carrying: bool, other_carries: bool) -> bool:
    assert action.direction
    nodes = [_ORIGIN, action.direction.offset]
    shape = Configuration(nodes, agents=nodes).with_loads([carrying, other_carries])
    try:
        World(Snapshot(shape, (0, 0)), variant).apply(action)
    except BrokenRule:
        return False
    return True


@lru_cache(maxsize=4096)
def _flips(
    action: Action, variant: Variant, carrying: bool, held: int, view: int
) -> tuple[int, ...] | None:
    # A tile beside the agent, so that it stays near one whatever it does.
    tiles = {(action.direction or PLANE[0]).offset}
    if view & HERE or action.direction:
        tiles.add(_ORIGIN)
    node, bit = (action.offset, 1 << action.value) if action.is_move else (_ORIGIN, HERE)
    things = {kind: [node] for kind in KINDS if view & bit << kind.first_bit}
    shape = Configuration(tiles, _ORIGIN, carrying).but(**as_keywords(things))

    world = World(Snapshot(shape, (held,)), variant)
    before = {first_bit: set(nodes) for first_bit, nodes in world.sets.items()}
    try:
        world.apply(action)
    except BrokenRule:
        return None
    return tuple(first_bit for first_bit, nodes in world.sets.items() if nodes != before[first_bit])
