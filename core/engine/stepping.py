"""The compiled hot loop. It takes only steps that it knows to be legal, and stops at any other.

Nodes are indices into a box. `views` has the tile bits that the agent sees from each, and `marks`
those of targets and pebbles, or one item only if there are none.
"""

import numpy as np
from numpy import uint64

from ..automata.view import HERE, PEBBLES_AT, TARGETS_AT, TILE_BITS
from ..lattice import DIRECTIONS, DROP, PICKUP, PLACE, TAKE, Array
from ..model.rules import local_parts
from .jit import inner, kernel

#: The items of `agent`. While the carried tile may be all that connects the tiles, PARTS counts
#: the parts, and a tile of each follows it.
POSITION, ROW, LAST_ROW, TAKEN, PARTS = range(5)
AGENT_ITEMS = PARTS + 5
#: The items of `box`, after the twelve differences between neighbours.
SIDE_X, SIDE_Y, SIDE_Z = 12, 13, 14
#: How far tiles stay from the faces of the box.
MARGIN = 3
#: Why `advance` stopped.
PAUSED, ENDED, UNKNOWN_VIEW, ILLEGAL, AT_THE_EDGE = range(5)

#: A key of the lookup is a row's number above the bits that it reads.
ROW_AT, EMPTY, SCATTER = 40, -1, 0x2545F4914F6CDD1D
TARGET, PEBBLE = 0, PEBBLES_AT - TARGETS_AT

_PLACE, _PICKUP, _DROP, _TAKE = PLACE.value, PICKUP.value, DROP.value, TAKE.value
_MET = 1 << 13
_SEEN_AS = tuple(1 << direction.opposite.value for direction in DIRECTIONS)


def part_table() -> Array:
    """For each set of tiled neighbours, the bit of one direction in each of its connected parts."""
    return np.array([sum(1 << d for d in local_parts(bits)) for bits in range(HERE)], np.uint16)


@inner
def toggle(views: Array, box: Array, node: int, place: int) -> None:
    views[uint64(node)] ^= HERE << place
    for direction in range(12):
        views[uint64(node + box[direction])] ^= _SEEN_AS[direction] << place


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
        views[queue[index]] &= TILE_BITS


@inner
def _meet_neighbours(views: Array, box: Array, queue: Array, count: int, node: int) -> int:
    around = views[node]
    for direction in range(12):
        if around >> direction & 1:
            count = _meet(views, queue, count, node + box[direction])
    return count


@inner
def _is_joined(views: Array, box: Array, agent: Array, queue: Array, carried: int) -> bool:
    """Whether the tiles and one at `carried` connect all parts. The nearest links come first."""
    count, done, missing = _meet(views, queue, 0, carried), 0, agent[PARTS]
    while done < count and missing:
        count = _meet_neighbours(views, box, queue, count, queue[done])
        done += 1
        while missing and views[agent[PARTS + missing]] & _MET:
            missing -= 1
    _forget(views, queue, count)
    return missing == 0


@inner
def gather(views: Array, box: Array, position: int, queue: Array) -> int:
    """Put the tiles that are connected to the agent into `queue`, and count them."""
    count, done = _meet(views, queue, 0, position), 0
    while done < count:
        count = _meet_neighbours(views, box, queue, count, queue[done])
        done += 1
    _forget(views, queue, count)
    if views[position] & HERE:
        return count
    queue[0] = queue[count - 1]
    return count - 1


@inner
def _is_inside(box: Array, node: int) -> bool:
    z, rest = divmod(node, box[SIDE_X] * box[SIDE_Y])
    x, y = divmod(rest, box[SIDE_Y])
    if min(x, y, z) < MARGIN:
        return False
    return min(box[SIDE_X] - x, box[SIDE_Y] - y, box[SIDE_Z] - z) > MARGIN


@inner
def look_up(slots: Array, key: int) -> int:
    last = len(slots) - 2
    slot = (key * SCATTER) >> ROW_AT & last
    while slots[uint64(slot)] != key:
        if slots[uint64(slot)] == EMPTY:
            return EMPTY
        slot = slot + 2 & last
    return slots[uint64(slot + 1)]


@inner
def _act(
    views: Array, marks: Array, box: Array, agent: Array, parts: Array, action: int, node: int
) -> int:
    """An action on the spot. What the agent holds was checked when the step was learnt."""
    view = views[node]
    has_pebble = len(marks) > 1 and marks[node] >> PEBBLE & HERE != 0
    if action == _PLACE:
        if view & HERE:
            return ILLEGAL
        if not _is_inside(box, node):
            return AT_THE_EDGE
        toggle(views, box, node, 0)
        agent[PARTS] = 0
    elif action == _PICKUP:
        if view <= HERE or has_pebble:
            return ILLEGAL
        toggle(views, box, node, 0)
        chosen = parts[view - HERE]
        if chosen & chosen - 1:
            for direction in range(12):
                if chosen >> direction & 1:
                    agent[PARTS] += 1
                    agent[PARTS + agent[PARTS]] = node + box[direction]
    elif action in (_DROP, _TAKE):
        if view < HERE or has_pebble == (action == _DROP):
            return ILLEGAL
        toggle(marks, box, node, PEBBLE)
    else:
        return ENDED
    return PAUSED


@inner
def take_steps(
    views: Array,
    marks: Array,
    box: Array,
    agent: Array,
    slots: Array,
    masks: Array,
    parts: Array,
    queue: Array,
    record: Array,
    count: int,
) -> int:
    """Take up to `count` steps, and put the lookup's entry for each into `record`."""
    position, row, has_marks = agent[POSITION], agent[ROW], len(marks) > 1
    taken, stop = 0, PAUSED
    while taken < count and stop == PAUSED:
        view, mask = np.int64(views[uint64(position)]), masks[uint64(row)]
        if has_marks:
            view |= np.int64(marks[uint64(position)]) << TARGETS_AT
        view &= mask
        entry = look_up(slots, row << ROW_AT | view)
        if entry == EMPTY:
            stop = UNKNOWN_VIEW
            break
        action, next_row = entry & 255, entry >> 16
        if action >= 12:
            stop = _act(views, marks, box, agent, parts, action, position)
            if stop > ENDED:
                break
            agent[LAST_ROW] = row
        else:
            delta = box[uint64(action)]
            ahead = views[uint64(position + delta)]
            if not ahead:
                stop = ILLEGAL
                break
            if agent[PARTS]:
                if not _is_joined(views, box, agent, queue, position + delta):
                    stop = ILLEGAL
                    break
                if ahead & HERE:
                    agent[PARTS] = 0
            elif next_row == row and mask <= TILE_BITS:
                # A straight walk needs no lookup, so the processor can run ahead.
                while ahead & mask == view and taken + 1 < count:
                    ahead = views[uint64(position + 2 * delta)]
                    if not ahead:
                        break
                    position += delta
                    record[uint64(taken)] = entry
                    taken += 1
            position += delta
        record[uint64(taken)] = entry
        taken += 1
        row = next_row
    agent[POSITION], agent[ROW], agent[TAKEN] = position, row, taken
    return stop


@kernel(
    "(u2[::1], u4[::1], i8[::1], i8[::1], i8[::1], i8[::1], u2[::1], i8[::1], i8[::1], i8,"
    " u1[::1], u1[::1], u4[::1])"
)
def advance(
    views: Array,
    marks: Array,
    box: Array,
    agent: Array,
    slots: Array,
    masks: Array,
    parts: Array,
    queue: Array,
    entries: Array,
    count: int,
    actions: Array,
    phases: Array,
    states: Array,
) -> int:
    """`take_steps`, in pieces that stay in the processor's cache, with the record in columns."""
    taken, stop = 0, PAUSED
    while taken < count and stop == PAUSED:
        piece = min(count - taken, len(entries))
        stop = take_steps(views, marks, box, agent, slots, masks, parts, queue, entries, piece)
        for index in range(agent[TAKEN]):
            actions[uint64(taken + index)] = entries[index] & 255
            phases[uint64(taken + index)] = entries[index] >> 8 & 255
        if len(states):
            for index in range(agent[TAKEN]):
                states[uint64(taken + index)] = entries[index] >> 16
        taken += agent[TAKEN]
    agent[TAKEN] = taken
    return stop


@kernel("(u2[::1], u4[::1], i8[::1], i8[::1], i8[::1], i8[::1])")
def lay(
    views: Array, marks: Array, box: Array, tiles: Array, targets: Array, pebbles: Array
) -> None:
    for node in tiles:
        toggle(views, box, node, 0)
    for node in targets:
        toggle(marks, box, node, TARGET)
    for node in pebbles:
        toggle(marks, box, node, PEBBLE)


@kernel("(u2[::1], i8[::1], i8, i8[::1])")
def find_tiles(views: Array, box: Array, position: int, queue: Array) -> int:
    return gather(views, box, position, queue)
