"""The rule that all stays in one piece, as plain Python and the compiled engine both ask it.

After every step each agent is on or next to a tile, and the tiles, placed and carried, are
connected. The functions take any `space` with two functions of it: `beside(space, node, direction)`
gives a neighbour, and `look(space, node)` the bits for tiles, loads and agents around a node.
"""

from collections.abc import Callable
from typing import Any

from ..lattice import AROUND, DIRECTIONS, HERE, NEIGHBOURHOOD, TOUCHING, Action, local_parts
from ..utils.jit import inlined, inner

#: Where `look` has the carried tiles and the agents. The placed tiles come first.
CARRIED_AT, STANDING_AT = 13, 26
#: What `find_break` finds, unless it is the direction from `old` of an agent that is left adrift.
WHOLE, ADRIFT, APART = 12, 13, 14
#: More neighbours than a node has, for a `flood` that is to go on to the end.
EVERYTHING = HERE
#: The bit by which `flood` marks nodes in `space.met` for a while. No view of tiles has it.
_MET = 1 << 13

Function = Callable[..., int]
_NEAR = [HERE | 1 << way.value | sum(1 << n for n in TOUCHING[way.value]) for way in DIRECTIONS]


def keeps_solid(action: Action, view: int) -> bool:
    """Whether a lone agent's view shows that a step breaks nothing, and leaves the tiles *solid*.

    They must be so before it: connected without the one that is carried.
    """
    if action.is_move:
        return view & _NEAR[action.value] != 0
    return action is not Action.PICKUP or len(local_parts(view & AROUND)) == 1


@inlined
def _solid(around: int) -> int:
    return (around | around >> CARRIED_AT) & NEIGHBOURHOOD


@inner
def flood(space: Any, beside: Function, look: Function, start: int, node: int, wanted: int) -> int:
    """Search the tiles from `start`, until those in the `wanted` directions of `node` are met.

    Gives 0 if they are, and else how many nodes it has met, which are then in `space.queue`.
    """
    queue = space.queue
    met = space.met
    queue[0] = start
    met[start] |= _MET
    count = 1
    done = 0
    while done < count and wanted:
        around = _solid(look(space, queue[done]))
        for direction in range(12):
            if around >> direction & 1:
                other = beside(space, queue[done], direction)
                queue[count] = other
                count += met[other] & _MET == 0
                met[other] |= _MET
        done += 1
        for direction in range(12 if wanted & AROUND else 0):
            if wanted >> direction & 1 and met[beside(space, node, direction)] & _MET:
                wanted ^= 1 << direction
    for index in range(count):
        met[queue[index]] ^= _MET
    return count if wanted else 0


@inlined
def find_break(space: Any, beside: Function, look: Function, old: int, way: int) -> int:
    """What has broken, now that a carried tile has left the empty node `old` in direction `way`.

    All was whole before, so it is enough that the neighbours of `old` still reach each other.
    """
    new = beside(space, old, way)
    if not _solid(look(space, new)):
        return ADRIFT
    around = look(space, old)
    for direction in range(12 if around >> STANDING_AT else 0):
        is_there = around >> STANDING_AT + direction & 1
        if is_there and not _solid(look(space, beside(space, old, direction))):
            return direction

    parts = space.parts[_solid(around) & AROUND | 1 << way]
    if parts & parts - 1 == 0 or not flood(space, beside, look, new, old, parts):
        return WHOLE
    return APART


class Parts(dict[int, int]):
    """For each set of tiled neighbours, the bit of one direction in each of its connected parts."""

    def __missing__(self, bits: int) -> int:
        self[bits] = sum(1 << direction for direction in local_parts(bits))
        return self[bits]
