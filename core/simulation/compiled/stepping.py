"""The compiled hot loop. It takes only steps that it can prove legal, and stops at any other.

It knows no rule: the lookup holds steps that the rules allowed, with the sets that they flip. What
no view can show it proves itself: that the agent stays near the tiles, and they stay connected.

Nodes are indices into a box. `views` has a *plane* for the tiles and one for each kind of thing in
play, each with the 13 bits that an agent sees from every node.
"""

import numpy as np
from numpy import uint64

from ...lattice import (
    AROUND,
    HERE,
    IS_FINAL,
    NEIGHBOURHOOD,
    PICKUP,
    PLACE,
    SEEN_AS,
    Array,
    local_parts,
)
from ...utils.jit import SCATTER, inner, kernel

#: The items of `agent`. MAY_BRIDGE is 1 while the carried tile may be all that connects the tiles.
#: LOAD has a bit for each plane that the carried tile was taken out of. WATCHED is 1 if it is
#: to stop after every change of the tiles.
POSITION, ROW, LAST_ROW, TAKEN, MAY_BRIDGE, LOAD, WATCHED = range(7)
AGENT_ITEMS = 7
#: The items of `box`, after the twelve differences between neighbours.
SIDE_X, SIDE_Y, SIDE_Z, VOLUME = range(12, 16)
#: A *web* has sides of 0 in place of a box. From here on it lists each node's twelve neighbours,
#: with node 0 for all that no tile is next to.
LINKS = 16
#: How far tiles stay from the faces of the box.
MARGIN = 3
#: Why `advance` stopped.
PAUSED, CHANGED, ENDED, UNKNOWN_VIEW, UNPROVED, AT_THE_EDGE = range(6)

#: The lookup answers *questions*: the first ones are the automaton's rows, which ask about tiles.
#: A key is a question's number above the bits that it reads of one plane.
QUESTION_AT = 13
FIRST_FURTHER = 1 << 18
#: An entry has the action in its lowest byte, then the phase, the next row, and a bit for each
#: plane that it flips. In place of an action it may have FURTHER, and then a question's number.
PHASE_AT, ROW_AT, FLIPS_AT = 8, 16, 36
ROWS = (1 << FLIPS_AT - ROW_AT) - 1
FURTHER = 254
EMPTY = -1

_PLACE = PLACE.value
_PICKUP = PICKUP.value
_MET = 1 << 13


def part_table() -> Array:
    """For each set of tiled neighbours, the bit of one direction in each of its connected parts."""
    return np.array([sum(1 << d for d in local_parts(bits)) for bits in range(HERE)], np.uint16)


@inner
def beside(box: Array, node: int, direction: int) -> int:
    """A node's neighbour."""
    if box[SIDE_X]:
        return node + box[uint64(direction)]
    return box[uint64(LINKS + 12 * node + direction)]


@inner
def toggle(views: Array, box: Array, node: int, plane: int) -> None:
    """Add a node to a plane or take it out, in its own view and its neighbours'."""
    first = plane * box[VOLUME]
    views[uint64(first + node)] ^= HERE
    for direction in range(12):
        views[uint64(first + beside(box, node, direction))] ^= SEEN_AS[direction]


@inner
def toggle_planes(views: Array, box: Array, node: int, flips: int) -> None:
    """`toggle` in each plane that has a bit in `flips`."""
    plane = 0
    while flips >> plane:
        if flips >> plane & 1:
            toggle(views, box, node, plane)
        plane += 1


@inner
def _meet(views: Array, queue: Array, count: int, node: int) -> int:
    if views[node] & _MET:
        return count
    views[node] |= _MET
    queue[count] = node
    return count + 1


@inner
def _forget(views: Array, queue: Array, count: int) -> None:
    for index in range(count):
        views[queue[index]] &= NEIGHBOURHOOD


@inner
def _meet_neighbours(views: Array, box: Array, queue: Array, count: int, node: int) -> int:
    around = views[node]
    for direction in range(12):
        if around >> direction & 1:
            count = _meet(views, queue, count, beside(box, node, direction))
    return count


@inner
def _is_joined(views: Array, box: Array, parts: Array, queue: Array, old: int, new: int) -> bool:
    """Whether a tile carried from `old` to `new` still reaches all that it touched before."""
    missing = parts[views[old] & AROUND]
    count = _meet(views, queue, 0, new)
    done = 0
    while done < count and missing:
        count = _meet_neighbours(views, box, queue, count, queue[done])
        done += 1
        for direction in range(12):
            if views[beside(box, old, direction)] & _MET:
                missing &= ~(1 << direction)
    _forget(views, queue, count)
    return missing == 0


@inner
def gather(views: Array, box: Array, position: int, queue: Array) -> int:
    """Put the tiles that are connected to the agent into `queue`, and count them."""
    count = _meet(views, queue, 0, position)
    done = 0
    while done < count:
        count = _meet_neighbours(views, box, queue, count, queue[done])
        done += 1
    _forget(views, queue, count)
    if views[position] & HERE:
        return count
    queue[0] = queue[count - 1]
    return count - 1


@inner
def has_room(box: Array, node: int) -> bool:
    """Whether a tile can be placed there."""
    if not box[SIDE_X]:
        for direction in range(12):  # noqa: SIM110  numba has no `all`.
            if not beside(box, node, direction):
                return False
        return True
    z, rest = divmod(node, box[SIDE_X] * box[SIDE_Y])
    x, y = divmod(rest, box[SIDE_Y])
    if min(x, y, z) < MARGIN:
        return False
    return min(box[SIDE_X] - x, box[SIDE_Y] - y, box[SIDE_Z] - z) > MARGIN


@inner
def look_up(slots: Array, key: int) -> int:
    """The entry for a key, or EMPTY."""
    last = len(slots) - 2
    slot = (key * SCATTER) >> 40 & last
    while slots[uint64(slot)] != key:
        if slots[uint64(slot)] == EMPTY:
            return EMPTY
        slot = slot + 2 & last
    return slots[uint64(slot + 1)]


@inner
def _ask_further(
    views: Array, box: Array, slots: Array, further: Array, entry: int, node: int
) -> int:
    """Follow questions about other planes to the step. `further` has each one's plane and mask."""
    while entry & 255 == FURTHER:
        question = entry >> ROW_AT
        plane, mask = divmod(further[uint64(question)], 1 << QUESTION_AT)
        view = views[uint64(plane * box[VOLUME] + node)] & mask
        entry = look_up(slots, FIRST_FURTHER + question << QUESTION_AT | view)
    return entry


@inner
def _act(views: Array, box: Array, agent: Array, parts: Array, entry: int, node: int) -> int:
    """An action on the spot."""
    action = entry & 255
    flips = entry >> FLIPS_AT
    if action == _PLACE:
        if not has_room(box, node):
            return AT_THE_EDGE
        agent[MAY_BRIDGE] = 0
        flips = agent[LOAD]
    elif action == _PICKUP:
        touched = parts[views[node] & AROUND]
        if not touched:
            return UNPROVED
        agent[MAY_BRIDGE] = touched & touched - 1 != 0
        agent[LOAD] = flips

    toggle_planes(views, box, node, flips)
    if agent[WATCHED] and flips & 1:
        return CHANGED
    return ENDED if IS_FINAL[action] else PAUSED


@inner
def take_steps(
    views: Array,
    box: Array,
    agent: Array,
    slots: Array,
    masks: Array,
    further: Array,
    parts: Array,
    queue: Array,
    record: Array,
    count: int,
) -> int:
    """Take up to `count` steps, and put the lookup's entry for each into `record`."""
    position = agent[POSITION]
    row = agent[ROW]
    taken = 0
    stop = PAUSED
    while taken < count and stop == PAUSED:
        mask = masks[uint64(row)]
        view = np.int64(views[uint64(position)]) & mask
        entry = look_up(slots, row << QUESTION_AT | view)
        by_tiles_alone = entry & 255 != FURTHER
        if not by_tiles_alone:
            entry = _ask_further(views, box, slots, further, entry, position)
        if entry == EMPTY:
            stop = UNKNOWN_VIEW
            break
        action = entry & 255
        next_row = entry >> ROW_AT & ROWS
        if action >= 12:
            stop = _act(views, box, agent, parts, entry, position)
            if stop > ENDED:
                break
            agent[LAST_ROW] = row
        else:
            there = beside(box, position, action)
            ahead = views[uint64(there)]
            if not ahead:
                stop = UNPROVED
                break
            if agent[MAY_BRIDGE]:
                if not _is_joined(views, box, parts, queue, position, there):
                    stop = UNPROVED
                    break
                if ahead & HERE:
                    agent[MAY_BRIDGE] = 0
            elif next_row == row and by_tiles_alone:
                # A straight walk needs no lookup, so the processor can run ahead.
                while ahead & mask == view and taken + 1 < count:
                    beyond = beside(box, there, action)
                    ahead = views[uint64(beyond)]
                    if not ahead:
                        break
                    there = beyond
                    record[uint64(taken)] = entry
                    taken += 1
            position = there
        record[uint64(taken)] = entry
        taken += 1
        row = next_row
    agent[POSITION] = position
    agent[ROW] = row
    agent[TAKEN] = taken
    return stop


@kernel(
    "(u2[::1], i8[::1], i8[::1], i8[::1], i8[::1], i8[::1], u2[::1], i8[::1], i8[::1], i8,"
    " u1[::1], u1[::1], u4[::1])"
)
def advance(
    views: Array,
    box: Array,
    agent: Array,
    slots: Array,
    masks: Array,
    further: Array,
    parts: Array,
    queue: Array,
    entries: Array,
    count: int,
    actions: Array,
    phases: Array,
    states: Array,
) -> int:
    """`take_steps`, in pieces that stay in the processor's cache, with the record in columns."""
    taken = 0
    stop = PAUSED
    while taken < count and stop == PAUSED:
        piece = min(count - taken, len(entries))
        stop = take_steps(views, box, agent, slots, masks, further, parts, queue, entries, piece)
        for index in range(agent[TAKEN]):
            actions[uint64(taken + index)] = entries[index] & 255
            phases[uint64(taken + index)] = entries[index] >> PHASE_AT & 255
        if len(states):
            for index in range(agent[TAKEN]):
                states[uint64(taken + index)] = entries[index] >> ROW_AT & ROWS
        taken += agent[TAKEN]
    agent[TAKEN] = taken
    return stop


@kernel("(u2[::1], i8[::1], i8[::1], i8)")
def lay(views: Array, box: Array, nodes: Array, plane: int) -> None:
    """Add these nodes to a plane."""
    for node in nodes:
        toggle(views, box, node, plane)


@kernel("(u2[::1], i8[::1], i8, i8[::1])")
def find_tiles(views: Array, box: Array, position: int, queue: Array) -> int:
    """`gather`, for Python to call."""
    return gather(views, box, position, queue)


@kernel("(i8[::1], i8)")
def is_roomy(box: Array, node: int) -> bool:
    """`has_room`, for Python to call."""
    return has_room(box, node)
