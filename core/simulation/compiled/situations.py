"""The compiled breadth-first search of every schedule. Its steps are those of `turns`.

A *layout* is a sorted row of cells, one for each tile and each thing that can move. A *situation*
is a row with the number of a layout, and then each agent's position and state.
"""

import numpy as np
from numpy import uint64

from ...lattice import HERE, Array
from ...utils.jit import inlined, inner, kernel
from .stepping import (
    AT_THE_EDGE,
    EMPTY,
    PAUSED,
    SCATTER,
    UNKNOWN_VIEW,
    UNPROVED,
    gather,
    has_room,
    toggle,
)
from .turns import ASLEEP, FLIPPED, LOAD, POSITION, ROW, carry_out, decide, is_harmless

#: A cell is a node above the number of its plane. A state is a row above that of its load's plane,
#: counted from 1.
PLANE_BITS = 5
#: Fills up the row of a layout.
NO_CELL = np.iinfo(np.int32).max
#: The items of `search`: the situation and the agent whose turn is next, how many situations and
#: layouts there are, the layout that the box has, and the most situations to go on with.
NEXT, AGENT, SITUATIONS, LAYOUTS, LAID, BOUND = range(6)
SEARCH_ITEMS = 6
#: Why `explore` stopped, besides the reasons of `stepping`.
FULL, UNKNOWN_TAKER = range(6, 8)

_PLANES = (1 << PLANE_BITS) - 1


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


@inner
def _toggle_layout(views: Array, box: Array, layouts: Array, layout: int) -> None:
    for column in range(layouts.shape[1]):
        cell = layouts[layout, column]
        if cell != NO_CELL:
            toggle(views, box, cell >> PLANE_BITS, cell & _PLANES)


@inner
def _toggle_cell(layouts: Array, layout: int, cell: int) -> None:
    """Add it to a layout or take it out. The last column is never needed."""
    column = 0
    while layouts[layout, column] < cell:
        column += 1
    if layouts[layout, column] == cell:
        for later in range(column, layouts.shape[1] - 1):
            layouts[layout, later] = layouts[layout, later + 1]
        return
    for later in range(layouts.shape[1] - 1, column, -1):
        layouts[layout, later] = layouts[layout, later - 1]
    layouts[layout, column] = cell


@inner
def _layout_after(
    views: Array, box: Array, layouts: Array, slots: Array, search: Array, flip: int
) -> int:
    """The number of the box's layout after a flip, which is then taken back."""
    new = search[LAYOUTS]
    for column in range(layouts.shape[1]):
        layouts[new, column] = layouts[search[LAID], column]
    node = flip >> 24
    for plane in range(24):
        if flip >> plane & 1:
            toggle(views, box, node, plane)
            _toggle_cell(layouts, new, node << PLANE_BITS | plane)
    layout = _number(layouts, slots, new)
    search[LAYOUTS] += layout == new
    return layout


@inlined
def _set_team(who: Array, team: Array, situations: Array, number: int) -> None:
    for agent in range(len(team)):
        who[team[agent, POSITION]] = 0
    for agent in range(len(team)):
        state = situations[number, 2 + 2 * agent]
        team[agent, POSITION] = situations[number, 1 + 2 * agent]
        team[agent, ROW] = state >> PLANE_BITS
        team[agent, LOAD] = 1 | 1 << (state & _PLANES) - 1 if state & _PLANES else 0
        who[team[agent, POSITION]] = agent + 1


@inlined
def _note_team(team: Array, situations: Array, number: int) -> None:
    for agent in range(len(team)):
        planes = 0
        while team[agent, LOAD] >> planes:
            planes += 1
        situations[number, 1 + 2 * agent] = team[agent, POSITION]
        situations[number, 2 + 2 * agent] = team[agent, ROW] << PLANE_BITS | planes


@inner
def _is_whole(views: Array, box: Array, team: Array, layout: Array, queue: Array) -> bool:
    """Whether the tiles, placed and carried, are connected, and each agent is next to one."""
    tiles = 0
    first = team[0, POSITION]
    for cell in layout:
        if cell != NO_CELL and cell & _PLANES == 0:
            tiles += 1
            first = cell >> PLANE_BITS
    lifted = 0  # Their nodes are kept at the end of the queue.
    for agent in range(len(team)):
        if team[agent, LOAD] and not views[team[agent, POSITION]] & HERE:
            lifted += 1
            queue[-lifted] = team[agent, POSITION]
            toggle(views, box, queue[-lifted], 0)

    is_whole = gather(views, box, queue[-1] if lifted else first, queue) == tiles + lifted
    for index in range(lifted):
        is_whole &= views[queue[-1 - index]] != HERE
    for agent in range(len(team)):
        is_whole &= views[team[agent, POSITION]] != 0

    for index in range(lifted):
        toggle(views, box, queue[-1 - index], 0)
    return is_whole


@kernel(
    "(u2[::1], i8[::1], u2[::1], i8[:, ::1], i8[::1], u2[::1], i8[:, ::1], i8[::1], i8[::1],"
    " i8[::1], i8[::1], i8[::1], i8[::1], i4[:, ::1], i4[::1], i4[:, ::1], i4[::1], i4[:, ::1])"
)
def explore(
    views: Array,
    box: Array,
    who: Array,
    team: Array,
    run: Array,
    parts: Array,
    of_rows: Array,
    slots: Array,
    masks: Array,
    further: Array,
    seen: Array,
    search: Array,
    queue: Array,
    layouts: Array,
    layout_slots: Array,
    situations: Array,
    situation_slots: Array,
    edges: Array,
) -> int:
    """Go on from the turn that `search` names, and fill in `edges` as a `PackedGraph` has them.

    After a stop that Python has dealt with, the same turn is taken again.
    """
    while search[NEXT] < search[SITUATIONS]:
        number = search[NEXT]
        agent = search[AGENT]
        new = search[SITUATIONS]
        if agent == 0 and new > search[BOUND]:
            break
        if new == len(situations) or search[LAYOUTS] == len(layouts):
            return FULL
        layout = situations[number, 0]
        if layout != search[LAID]:
            _toggle_layout(views, box, layouts, search[LAID])
            _toggle_layout(views, box, layouts, layout)
            search[LAID] = layout
        _set_team(who, team, situations, number)

        after = -1
        if not of_rows[team[agent, ROW], ASLEEP]:
            entry = decide(views, box, who, team, of_rows, slots, masks, further, seen, agent)
            if entry == EMPTY:
                return UNKNOWN_VIEW
            is_proved = is_harmless(views, box, who, team, parts, agent, entry & 255)
            run[FLIPPED] = 0
            stop = carry_out(views, box, who, team, of_rows, run, queue, agent, entry)
            if stop != PAUSED:
                return UNKNOWN_TAKER if stop == UNPROVED else stop
            if run[FLIPPED]:
                layout = _layout_after(views, box, layouts, layout_slots, search, queue[0])
            elif not is_proved:
                if not has_room(box, team[agent, POSITION]):
                    return AT_THE_EDGE
                if not _is_whole(views, box, team, layouts[layout], queue):
                    return UNPROVED
            situations[new, 0] = layout
            _note_team(team, situations, new)
            after = _number(situations, situation_slots, new)
            search[SITUATIONS] += after == new

        edges[number, agent] = after
        search[AGENT] = (agent + 1) % len(team)
        search[NEXT] += search[AGENT] == 0
    return PAUSED
