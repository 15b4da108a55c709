"""The compiled loop for several agents. Like that for one, it takes only steps that it can prove.

The lookup holds steps that the rules allowed. Its planes are those of the box, then the agents,
their loads, and what the agent in each direction shows.
"""

import numpy as np
from numpy import uint64

from ...lattice import ACTIONS, AROUND, HERE, IS_FINAL, NEIGHBOURHOOD, PICKUP, PLACE, WAIT, Array
from ...utils.jit import inlined, kernel
from .stepping import (
    AT_THE_EDGE,
    EMPTY,
    FIRST_FURTHER,
    FLIPS_AT,
    FURTHER,
    PAUSED,
    PHASE_AT,
    QUESTION_AT,
    ROW_AT,
    ROWS,
    UNKNOWN_VIEW,
    UNPROVED,
    VOLUME,
    beside,
    has_room,
    look_up,
    toggle_planes,
)

#: The columns of `team`. SPOT is a node as a number that wraps around, and a step adds to it.
#: An agent is idle if its IDLE is the present EPOCH. The last two are as in the earlier situation,
#: with its spot from that of the first agent.
POSITION, ROW, LOAD, SPOT, IDLE, OLD_ROW, OLD_SPOT = range(7)
COLUMNS = 7
#: The columns of `of_rows`: what a row shows, the row that it becomes when given a tile or else -1,
#: and whether it has terminated.
SHOWS, LOADED, ASLEEP = range(3)
#: The items of `run`, after the twelve differences of SPOT. TILE_SUM is that of the tiles' spots,
#: and OLD_SUM the earlier one from the first agent's. RENEWAL is the step from which a round's
#: end is a new earlier situation. Steps count from the start of the call. TAKER_ROW is the last
#: row whose LOADED was missing.
TAKEN, FLIPPED, EPOCH, IDLE_COUNT, AWAKE, LAST_CHANGE, LAST_ROW = range(12, 19)
TILES, TILE_SUM, OLD_SUM, RENEWAL, TAKER_ROW = range(19, 24)
RUN_ITEMS = 24

_PLACE = PLACE.value
_PICKUP = PICKUP.value
_WAIT = WAIT.value
_WAY = np.array([action.direction.value if action.direction else -1 for action in ACTIONS])
_IS_GIVE = np.array([action.is_give for action in ACTIONS])


@inlined
def _look(
    views: Array, box: Array, who: Array, team: Array, of_rows: Array, seen: Array, node: int
) -> None:
    """Put the view from a node into `seen`, plane by plane."""
    planes = len(seen) - 14
    for plane in range(planes):
        seen[plane] = views[uint64(plane * box[VOLUME] + node)]
    agents = loads = following = 0
    for way in range(11, -1, -1):
        other = np.int64(who[uint64(beside(box, node, way))]) - 1
        shows = 0
        if other >= 0:
            agents |= 1 << way
            loads |= (team[other, LOAD] != 0) << way
            shows = of_rows[team[other, ROW], SHOWS]
        # A plane has 13 bits, and so also some of the next direction's byte.
        seen[planes + 2 + way] = (shows | following << 8) & NEIGHBOURHOOD
        following = shows
    seen[planes] = agents
    seen[planes + 1] = loads


@inlined
def decide(
    views: Array,
    box: Array,
    who: Array,
    team: Array,
    of_rows: Array,
    slots: Array,
    masks: Array,
    further: Array,
    seen: Array,
    agent: int,
) -> int:
    """The lookup's entry for an agent's view, or EMPTY. The view is left in `seen`."""
    row = team[agent, ROW]
    _look(views, box, who, team, of_rows, seen, team[agent, POSITION])
    entry = look_up(slots, row << QUESTION_AT | seen[0] & masks[uint64(row)])
    while entry & 255 == FURTHER:
        question = entry >> ROW_AT
        asked = further[uint64(question)]
        view = seen[uint64(asked >> QUESTION_AT)] & asked & NEIGHBOURHOOD
        entry = look_up(slots, FIRST_FURTHER + question << QUESTION_AT | view)
    return entry


@inlined
def _may_move(
    views: Array, box: Array, who: Array, parts: Array, node: int, way: int, load: int
) -> bool:
    """The agent must come next to a tile, and one that it takes along must hold nothing."""
    if not views[uint64(beside(box, node, way))]:
        return False
    if not load or views[uint64(node)] & HERE:
        return True
    for direction in range(12):
        other = beside(box, node, direction)
        if who[uint64(other)] and not views[uint64(other)] & HERE:
            return False
    touched = parts[views[uint64(node)] & AROUND | 1 << way]
    return touched & touched - 1 == 0


@inlined
def is_harmless(
    views: Array, box: Array, who: Array, team: Array, parts: Array, agent: int, action: int
) -> bool:
    """Whether the nodes nearby prove that the agents stay near the tiles, and those connected."""
    node = team[agent, POSITION]
    if action < 12:
        return _may_move(views, box, who, parts, node, action, team[agent, LOAD])
    if _WAY[action] >= 0:
        return views[node] & views[beside(box, node, _WAY[action])] & HERE != 0
    return True


@inlined
def _meet(
    box: Array, who: Array, team: Array, of_rows: Array, run: Array, agent: int, action: int
) -> int:
    """A swap or a give. The taker's next row may be unknown."""
    node = team[agent, POSITION]
    there = beside(box, node, _WAY[action])
    other = np.int64(who[there]) - 1
    if not _IS_GIVE[action]:
        who[node] = other + 1
        who[there] = agent + 1
        team[agent, POSITION] = there
        team[other, POSITION] = node
        team[agent, SPOT] += run[_WAY[action]]
        team[other, SPOT] -= run[_WAY[action]]
        return PAUSED
    if of_rows[team[other, ROW], LOADED] < 0:
        run[TAKER_ROW] = team[other, ROW]
        return UNPROVED
    team[other, ROW] = of_rows[team[other, ROW], LOADED]
    team[other, LOAD] = team[agent, LOAD]
    team[agent, LOAD] = 0
    return PAUSED


@inlined
def _act(
    views: Array, box: Array, team: Array, run: Array, flipped: Array, agent: int, entry: int
) -> int:
    """An action on the spot. What it flips is noted, as a node and its planes."""
    node = team[agent, POSITION]
    flips = entry >> FLIPS_AT
    if entry & 255 == _PLACE:
        if not has_room(box, node):
            return AT_THE_EDGE
        flips = team[agent, LOAD]
        team[agent, LOAD] = 0
        run[TILES] += 1
        run[TILE_SUM] += team[agent, SPOT]
    elif entry & 255 == _PICKUP:
        team[agent, LOAD] = flips
        run[TILES] -= 1
        run[TILE_SUM] -= team[agent, SPOT]
    flipped[run[FLIPPED]] = node << 24 | flips
    run[FLIPPED] += 1
    toggle_planes(views, box, node, flips)
    return PAUSED


@inlined
def carry_out(
    views: Array,
    box: Array,
    who: Array,
    team: Array,
    of_rows: Array,
    run: Array,
    flipped: Array,
    agent: int,
    entry: int,
) -> int:
    """Take the step of an entry and give PAUSED, or change nothing and say why."""
    action = entry & 255
    stop = PAUSED
    if action < 12:
        node = team[agent, POSITION]
        there = beside(box, node, action)
        who[uint64(node)] = 0
        who[uint64(there)] = agent + 1
        team[agent, POSITION] = there
        team[agent, SPOT] += run[action]
    elif _WAY[action] >= 0:
        stop = _meet(box, who, team, of_rows, run, agent, action)
    elif action != _WAIT:
        stop = _act(views, box, team, run, flipped, agent, entry)
    if stop == PAUSED:
        team[agent, ROW] = entry >> ROW_AT & ROWS
    return stop


@inlined
def _may_repeat(team: Array, run: Array) -> bool:
    """Whether all may be as in the earlier situation, perhaps in another place."""
    for agent in range(len(team)):
        if team[agent, ROW] != team[agent, OLD_ROW]:
            return False
        if team[agent, SPOT] - team[0, SPOT] != team[agent, OLD_SPOT]:
            return False
    return run[TILE_SUM] - run[TILES] * team[0, SPOT] == run[OLD_SUM]


@kernel(
    "(u2[::1], i8[::1], u2[::1], i8[:, ::1], i8[::1], u2[::1], i8[:, ::1], i8[::1], i8[::1],"
    " i8[::1], i8[::1], i8[::1], b1[::1], i8[::1], u1[::1], u1[::1], u4[::1])"
)
def take_turns(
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
    turns: Array,
    repeats_after: Array,
    flipped: Array,
    actions: Array,
    phases: Array,
    states: Array,
) -> int:
    """Go on from turn `run[TAKEN]`. It pauses after one at which the run may be seen not to end.

    `who` has for each node its agent, counted from 1.
    """
    while run[TAKEN] < len(turns):
        turn = run[TAKEN]
        agent = turns[turn]
        row = team[agent, ROW]
        entry = decide(views, box, who, team, of_rows, slots, masks, further, seen, agent)
        if entry == EMPTY:
            return UNKNOWN_VIEW

        action = entry & 255
        if IS_FINAL[action] or not is_harmless(views, box, who, team, parts, agent, action):
            return UNPROVED
        stop = carry_out(views, box, who, team, of_rows, run, flipped, agent, entry)
        if stop != PAUSED:
            return stop

        actions[turn] = action
        phases[turn] = entry >> PHASE_AT & 255
        states[turn] = team[agent, ROW]
        run[LAST_ROW] = row
        run[TAKEN] += 1
        if action != _WAIT:
            run[LAST_CHANGE] = turn + 1
        if action != _WAIT or team[agent, ROW] != row:
            run[EPOCH] += 1
            run[IDLE_COUNT] = 0
        elif team[agent, IDLE] != run[EPOCH]:
            team[agent, IDLE] = run[EPOCH]
            run[IDLE_COUNT] += 1
            if run[IDLE_COUNT] == run[AWAKE]:
                break
        if repeats_after[turn] and (turn + 1 >= run[RENEWAL] or _may_repeat(team, run)):
            break
    return PAUSED
