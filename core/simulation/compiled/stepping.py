"""The compiled loop, for any number of agents. It stops at a step that it cannot prove legal.

It knows no rule. Its lookup holds the steps that the rules allowed for a view, and it puts each to
`model.connectivity`, which is compiled with it.
"""

import numpy as np
from numpy import uint64

from ...lattice import (
    ACTIONS,
    AROUND,
    HERE,
    IS_FINAL,
    OFFSETS,
    OPPOSITE,
    PICKUP,
    PLACE,
    Action,
    Array,
)
from ...model.connectivity import STANDING_AT, WHOLE, find_break
from ...shapes.kinds import HELD
from ...trace.trajectories import packed
from ...utils.jit import inlined, inner, kernel
from ..stepper import CHANGED, ENDED, HANDOVER, PAUSED, UNPROVED
from .decisions import (
    IS_HANDOVER,
    IS_IDLE,
    IS_UNPROVED,
    PHASE_AT,
    ROW_AT,
    ROWS,
    UNKNOWN,
    follow,
    shortcut,
)
from .machine import (
    BUSY,
    HELD_BITPLANE,
    LAST_ROW,
    LOAD,
    LOADED,
    OLD_ROW,
    OLD_SPOT,
    OLD_SUM,
    POSITION,
    ROW,
    SHOWS,
    SOLID,
    SPOT,
    TAKEN,
    TILE_SUM,
    TILES,
    WANTED,
    WATCHED,
    Machine,
    agents_around,
    beside,
    has_room,
    look,
    note_view,
    signed,
    toggle,
)

#: Why a kernel stopped before a step, besides a `Stepper`'s reasons.
NEW_VIEW, NEW_SIGN, NEW_TAKER, AT_THE_EDGE = range(5, 9)

_PLACE = PLACE.value
_PICKUP = PICKUP.value
_TYPE_0 = Action.TYPE_0.value
_IS_HELD = np.array([action in (HELD.put, HELD.take) for action in ACTIONS])
_IS_GIVE = np.array([action.is_give for action in ACTIONS])
_WAY = np.array([action.direction.value if action.direction else -1 for action in ACTIONS])
_SPOTS = packed(OFFSETS[:12])
_OPPOSITE = np.array(OPPOSITE)


@inlined
def _exchange(m: Machine, one: int, other: int, there: int, only_loads: bool) -> None:
    """An agent goes to a node, and the other one that may be there takes its place."""
    if only_loads:
        m.team[one, LOAD], m.team[other, LOAD] = m.team[other, LOAD], m.team[one, LOAD]
        return
    here = m.team[one, POSITION]
    m.team[one, POSITION] = there
    if other >= 0:
        m.team[other, POSITION] = here
    if len(m.who):
        m.who[here], m.who[there] = other + 1, one + 1


@inner
def _reach(m: Machine, agent: int, action: int) -> int:
    """A move off an empty node, a swap or a give."""
    way = _WAY[action]
    here = m.team[agent, POSITION]
    there = beside(m, here, way)
    if not m.views[there] and not has_room(m, here):
        return AT_THE_EDGE
    other = signed(m.who[there]) - 1 if len(m.who) else -1
    if _IS_GIVE[action] and m.rows[m.team[other, ROW], LOADED] < 0:
        m.run[WANTED] = m.team[other, ROW]
        return NEW_TAKER

    balance = (m.team[agent, LOAD] > 0) - (other >= 0 and m.team[other, LOAD] > 0)
    old, towards = (here, way) if balance >= 0 else (there, _OPPOSITE[way])
    _exchange(m, agent, other, there, _IS_GIVE[action])
    if balance and not m.views[old] & HERE:
        is_whole = find_break(m, beside, look, old, towards) == WHOLE
    else:
        is_whole = other >= 0 or look(m, there) % (1 << STANDING_AT) != 0
    if not is_whole:
        _exchange(m, agent, other, here, _IS_GIVE[action])
    elif _IS_GIVE[action]:
        m.team[other, ROW] = m.rows[m.team[other, ROW], LOADED]
    else:
        m.team[agent, SPOT] += _SPOTS[way]
        if other >= 0:
            m.team[other, SPOT] -= _SPOTS[way]
    m.run[SOLID] = m.views[m.team[0, POSITION]] & HERE != 0
    return PAUSED if is_whole else UNPROVED


@inlined
def _act(m: Machine, agent: int, node: int, action: int) -> int:
    """An action on the spot."""
    if action in (_PLACE, _PICKUP):
        if action == _PLACE and not has_room(m, node):
            return AT_THE_EDGE
        load = m.team[agent, LOAD]
        m.team[agent, LOAD] = not load
        if len(m.types):
            m.team[agent, LOAD] += m.types[node]
            m.types[node] = max(load - 1, 0)
        toggle(m, node, 0)
        parts = m.parts[m.views[node] & AROUND]
        m.run[SOLID] = load > 0 or parts & parts - 1 == 0
        m.run[TILES] += 1 if load else -1
        m.run[TILE_SUM] += m.team[agent, SPOT] * (1 if load else -1)
        return CHANGED if m.run[WATCHED] else PAUSED
    if action >= _TYPE_0:
        m.types[node] = action - _TYPE_0
    elif _IS_HELD[action]:
        toggle(m, node, m.run[HELD_BITPLANE])
    return ENDED if IS_FINAL[action] else PAUSED


@inlined
def _may_repeat(m: Machine) -> bool:
    """Whether all may be as in the earlier situation, perhaps in another place."""
    team = m.team
    for agent in range(len(team)):
        if team[agent, ROW] != team[agent, OLD_ROW]:
            return False
        if team[agent, SPOT] - team[0, SPOT] != team[agent, OLD_SPOT]:
            return False
    return m.run[TILE_SUM] - m.run[TILES] * team[0, SPOT] == m.run[OLD_SUM]


@inlined
def take_steps(m: Machine, turns: Array, ends: Array, steps: Array, is_team: bool) -> int:
    """Take up to as many steps as `steps` has room for, and put them there.

    `is_team` is a constant wherever this is inlined, so a lone agent pays nothing for the others.
    """
    team = m.team
    agent = taken = busy = 0
    node = team[0, POSITION]
    row = last_row = team[0, ROW]
    stop = PAUSED
    while taken < len(steps) and stop == PAUSED:
        near = 0
        if is_team:
            agent = signed(turns[uint64(taken)])
            node = team[uint64(agent), POSITION]
            row = team[uint64(agent), ROW]
            near = agents_around(m, node) << 13
        near |= m.views[uint64(node)]
        step = first = shortcut(m, row, node, near)
        while step < UNKNOWN:
            step = follow(m, ~step, node, near)
        if step & (IS_HANDOVER | IS_UNPROVED):
            m.run[WANTED] = step >> ROW_AT & ROWS
            stop = NEW_VIEW if step == UNKNOWN else HANDOVER if step & IS_HANDOVER else UNPROVED
            break
        action = step & 511
        then = step >> ROW_AT & ROWS
        if is_team and m.rows[uint64(then), SHOWS] < 0:
            m.run[WANTED] = then
            stop = NEW_SIGN
            break

        if action < 12 and is_team and near & HERE:
            there = beside(m, node, action)
            m.who[uint64(node)] = 0
            m.who[uint64(there)] = agent + 1
            team[uint64(agent), POSITION] = there
            team[uint64(agent), SPOT] += _SPOTS[uint64(action)]
        elif action < 12 and not is_team and m.run[SOLID]:
            there = beside(m, node, action)
            ahead = m.views[uint64(there)]
            if not ahead:
                stop = UNPROVED
                break
            if then == row and step == first:
                # A straight walk needs no lookup, so the processor can run ahead.
                mask = m.masks[uint64(row)]
                while (ahead ^ near) & mask == 0 and taken + 1 < len(steps):
                    beyond = beside(m, there, action)
                    ahead = m.views[uint64(beyond)]
                    if not ahead:
                        break
                    there = beyond
                    steps[uint64(taken)] = step
                    taken += 1
            node = there
        elif _WAY[uint64(action)] >= 0:
            team[agent, POSITION] = node
            stop = _reach(m, agent, action)
            node = team[agent, POSITION]
        elif not step & IS_IDLE:
            stop = _act(m, agent, node, action)
        if stop > ENDED:
            break

        steps[uint64(taken)] = step
        taken += 1
        last_row = row
        row = then
        if is_team:
            team[uint64(agent), ROW] = then
            busy = busy if step & IS_IDLE else taken
            if ends[uint64(taken - 1)] and _may_repeat(m):
                break
    if stop == NEW_VIEW:
        note_view(m, node)
    if not is_team:
        team[0, POSITION] = node
        team[0, ROW] = row
    m.run[TAKEN] = taken
    m.run[BUSY] = busy
    m.run[LAST_ROW] = last_row if taken else m.run[LAST_ROW]
    return stop


@inner
def take_alone(m: Machine, steps: Array) -> int:
    """`take_steps` for a lone agent."""
    return take_steps(m, steps, m.seen, steps, False)


@inner
def take_turns(m: Machine, turns: Array, ends: Array, steps: Array) -> int:
    """`take_steps` for several."""
    return take_steps(m, turns, ends, steps, True)


@kernel("(u2[::1], b1[::1], i8[::1], u2[::1], u1[::1], u4[::1])", Machine)
def advance(
    m: Machine, turns: Array, ends: Array, steps: Array, actions: Array, phases: Array, rows: Array
) -> int:
    """`take_steps`, in pieces that stay in the processor's cache, with the record in columns."""
    taken = busy = 0
    while True:
        piece = steps[: len(actions) - taken]
        if len(m.team) > 1:
            stop = take_turns(m, turns[taken:], ends[taken:], piece)
        else:
            stop = take_alone(m, piece)
        count = m.run[TAKEN]
        for index in range(count):
            actions[uint64(taken + index)] = piece[index] & 511
            phases[uint64(taken + index)] = piece[index] >> PHASE_AT & 255
        for index in range(count if len(rows) else 0):
            rows[uint64(taken + index)] = piece[index] >> ROW_AT & ROWS
        busy = taken + m.run[BUSY] if m.run[BUSY] else busy
        taken += count
        is_alike = len(ends) > 0 and taken > 0 and ends[taken - 1] and _may_repeat(m)
        if stop != PAUSED or is_alike or taken == len(actions):
            m.run[TAKEN] = taken
            m.run[BUSY] = busy
            return stop


@kernel("()", Machine)
def may_repeat(m: Machine) -> bool:
    """`_may_repeat`, for Python to call."""
    return _may_repeat(m)
