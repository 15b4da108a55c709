"""Numbers the situations that a team can reach, breadth first, with the steps of `stepping`.

A *layout* is a sorted row of cells, one for each tile and each thing that agents lay down. A
*situation* is a row with the number of a layout, and then each agent's position and state.
"""

import numpy as np
from numpy import uint64

from ...lattice import HERE, PLACE, WAIT, Action, Array
from ...utils.jit import SCATTER, inlined, kernel
from ..stepper import FAILS, HANDOVER, NO_TURN, PAUSED, UNPROVED
from .decisions import IS_IDLE
from .machine import ASLEEP, HELD_BITPLANE, LOAD, POSITION, ROW, VOLUME, Machine, toggle
from .stepping import NEW_VIEW, take_turns

#: A cell is a node above its tile's type, or above LAID. A state is a row above its load.
LOW_BITS, LAID = 9, 256
#: Fills up the row of a layout, and the hash tables.
NO_CELL, EMPTY = np.iinfo(np.int32).max, -1
#: The items of `search`: the situation and the agent whose turn is next, how many situations and
#: layouts there are, the layout that the box has, and where to stop for the two counts.
NEXT, AGENT, SITUATIONS, LAYOUTS, PRESENT, UNTIL, BOUND, SEARCH_ITEMS = range(8)
#: Why `explore` stopped, besides the reasons of `stepping`.
FULL = 9

_LOW = (1 << LOW_BITS) - 1
_PLACE = PLACE.value
_WAIT = WAIT.value
_TYPE_0 = Action.TYPE_0.value


@inlined
def _number(rows: Array, slots: Array, count: int) -> int:
    """That of the first row that equals `rows[count]`. `slots` is their hash table."""
    code = 0
    for column in range(rows.shape[1]):
        code = (code ^ code >> 29 ^ rows[count, column]) * SCATTER
    last = len(slots) - 1
    slot = code >> 32 & last
    while slots[uint64(slot)] != EMPTY:
        other = slots[uint64(slot)]
        column = 0
        while column < rows.shape[1] and rows[uint64(other), column] == rows[count, column]:
            column += 1
        if column == rows.shape[1]:
            return other
        slot = slot + 1 & last
    slots[uint64(slot)] = count
    return count


@kernel("(i4[:, ::1], i4[::1], i8)")
def index_rows(rows: Array, slots: Array, count: int) -> None:
    """Enter the first rows, which all differ, into an empty hash table."""
    for row in range(count):
        _number(rows, slots, row)


@inlined
def _change_layout(m: Machine, old: Array, new: Array) -> None:
    """Both are sorted, so one pass finds the cells that only one has."""
    one = other = 0
    while old[one] != NO_CELL or new[other] != NO_CELL:
        cell = min(old[one], new[other])
        if old[one] != new[other]:
            is_laid = cell & _LOW == LAID
            toggle(m, cell >> LOW_BITS, m.run[HELD_BITPLANE] if is_laid else 0)
            if len(m.types) and not is_laid and cell == new[other]:
                m.types[cell >> LOW_BITS] = cell & _LOW
            elif len(m.types) and not m.views[cell >> LOW_BITS] & HERE:
                m.types[cell >> LOW_BITS] = 0
        one, other = one + (old[one] == cell), other + (new[other] == cell)


@inlined
def _note_layout(m: Machine, old: Array, new: Array, node: int) -> None:
    """That of the box, which differs from `old` at this node alone."""
    count = 0
    while old[count] >> LOW_BITS < node:
        new[count] = old[count]
        count += 1
    rest = count
    while old[rest] >> LOW_BITS == node:
        rest += 1
    if m.views[node] & HERE:
        new[count] = node << LOW_BITS | (m.types[node] if len(m.types) else 0)
        count += 1
    if m.run[HELD_BITPLANE] and m.views[m.run[HELD_BITPLANE] * m.box[VOLUME] + node] & HERE:
        new[count] = node << LOW_BITS | LAID
        count += 1
    for column in range(count, len(new)):
        new[column] = old[min(rest + column - count, len(old) - 1)]


@inlined
def _set_team(m: Machine, situation: Array) -> None:
    for agent in range(len(m.team)):
        m.who[m.team[agent, POSITION]] = 0
    for agent in range(len(m.team)):
        m.team[agent, POSITION] = situation[1 + 2 * agent]
        m.team[agent, ROW] = situation[2 + 2 * agent] >> LOW_BITS
        m.team[agent, LOAD] = situation[2 + 2 * agent] & _LOW
        m.who[m.team[agent, POSITION]] = agent + 1


@inlined
def _note_team(m: Machine, situation: Array) -> None:
    for agent in range(len(m.team)):
        situation[1 + 2 * agent] = m.team[agent, POSITION]
        situation[2 + 2 * agent] = m.team[agent, ROW] << LOW_BITS | m.team[agent, LOAD]


@kernel(
    "(i8[::1], u2[::1], b1[::1], i8[::1], i4[:, ::1], i4[::1], i4[:, ::1], i4[::1], i4[:, ::1],"
    " b1[:, ::1], i4[::1])",
    Machine,
)
def explore(
    m: Machine,
    search: Array,
    agents: Array,
    no_end: Array,
    step: Array,
    layouts: Array,
    layout_slots: Array,
    situations: Array,
    situation_slots: Array,
    edges: Array,
    waits: Array,
    before: Array,
) -> int:
    """Go on from the turn that `search` names. After a stop, the same turn is taken again."""
    while search[NEXT] < min(search[SITUATIONS], search[UNTIL]):
        number = search[NEXT]
        agent = search[AGENT]
        new = search[SITUATIONS]
        if agent == 0 and new > search[BOUND]:
            break
        if new == len(situations) or search[LAYOUTS] == len(layouts):
            return FULL
        layout = situations[number, 0]
        if layout != search[PRESENT]:
            _change_layout(m, layouts[search[PRESENT]], layouts[layout])
            search[PRESENT] = layout
        _set_team(m, situations[number])

        after = NO_TURN
        step[0] = 0
        if not m.rows[m.team[agent, ROW], ASLEEP]:
            stop = take_turns(m, agents[agent:], no_end, step)
            if stop >= NEW_VIEW or stop == HANDOVER:
                return stop
            after = FAILS if stop == UNPROVED else number
        action = step[0] & 511
        if after == number and not step[0] & IS_IDLE:
            if _PLACE <= action < _WAIT or action >= _TYPE_0:
                _note_layout(m, layouts[layout], layouts[search[LAYOUTS]], m.team[agent, POSITION])
                layout = search[PRESENT] = _number(layouts, layout_slots, search[LAYOUTS])
                search[LAYOUTS] += layout == search[LAYOUTS]
            situations[new, 0] = layout
            _note_team(m, situations[new])
            after = _number(situations, situation_slots, new)
            before[new] = number
            search[SITUATIONS] += after == new

        edges[number, agent] = after
        waits[number, agent] = action == _WAIT
        search[AGENT] = (agent + 1) % len(m.team)
        search[NEXT] += search[AGENT] == 0
    return PAUSED
