"""The compiled loop, for any number of agents. It stops at a step that it cannot prove legal.

It knows no rule. Its lookup holds the steps that the rules allowed for a view, and it puts each to
`model.connectivity`, which is compiled with it. Nodes are indices into a box or a sparse grid.
"""

from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy import uint64

from ...automata.answers import KEYS_A_BRANCH
from ...automata.questions import AGENTS_AT, ALL, LOADS_AT, SHOWN_AT, TYPES_AT, VALUE
from ...lattice import (
    ACTIONS,
    AROUND,
    HERE,
    IS_FINAL,
    NEIGHBOURHOOD,
    OFFSETS,
    OPPOSITE,
    PICKUP,
    PLACE,
    SEEN_AS,
    Action,
    Array,
)
from ...model.connectivity import CARRIED_AT, EVERYTHING, STANDING_AT, WHOLE, find_break, flood
from ...shapes.kinds import HELD
from ...trace.trajectories import packed
from ...utils.jit import SCATTER, inlined, inner, kernel
from ..stepper import CHANGED, ENDED, HANDOVER, PAUSED, UNPROVED


class Machine(NamedTuple):
    """All the arrays of a run: the box's, the agents', and then the lookup's."""

    #: A *bitplane* for the tiles and for each kind of thing, with the 13 bits seen from each node.
    views: Annotated[Array, "u2[::1]"]
    #: The same array, in which `flood` has a spare bit.
    met: Annotated[Array, "u2[::1]"]
    box: Annotated[Array, "i8[::1]"]
    #: For each node: its tile's type, and its agent counted from 1. Empty if they are not needed.
    types: Annotated[Array, "u1[::1]"]
    who: Annotated[Array, "u2[::1]"]
    queue: Annotated[Array, "i8[::1]"]
    team: Annotated[Array, "i8[:, ::1]"]
    run: Annotated[Array, "i8[::1]"]
    #: The bytes of the view at which a kernel stopped.
    seen: Annotated[Array, "u1[::1]"]
    parts: Annotated[Array, "i2[::1]"]
    first_bits: Annotated[Array, "i8[::1]"]
    rows: Annotated[Array, "i8[:, ::1]"]
    #: For each row, the bits that its shortcuts depend on.
    masks: Annotated[Array, "i8[::1]"]
    edges: Annotated[Array, "i8[::1]"]
    shortcuts: Annotated[Array, "i8[::1]"]
    details: Annotated[Array, "i8[:, ::1]"]


#: The items of `box`, after the twelve differences between neighbours.
SIDE_X, SIDE_Y, SIDE_Z, VOLUME = range(12, 16)
#: A sparse grid has sides of 0. From here on it lists each node's twelve neighbours, with node 0
#: for all that it does not have.
LINKS = 16
#: How far tiles stay from the faces of the box.
MARGIN = 3
#: The columns of `team`. A load is as in `World`. A spot is a node as `packed` has it. The last
#: two are as in the earlier situation, with the spot from that of the first agent.
POSITION, ROW, LOAD, SPOT, OLD_ROW, OLD_SPOT, COLUMNS = range(7)
#: The items of `run`. BUSY is TAKEN after the last step that changed anything. SOLID is 1 while
#: a lone agent's tile is known to connect nothing. TILE_SUM is that of the tiles' spots, and
#: OLD_SUM the earlier one. WANTED is the row that a stop is about.
TAKEN, BUSY, LAST_ROW, SOLID, WATCHED, HELD_PLANE, TILES, TILE_SUM, OLD_SUM, WANTED, ITEMS = range(
    11
)
#: The columns of `rows`: what it shows, and the row that it becomes when given a tile (both -1
#: while unknown), whether it has terminated, and its stage.
SHOWS, LOADED, ASLEEP, STAGE = range(4)
#: Why a kernel stopped before a step, besides a `Stepper`'s reasons.
NEW_VIEW, NEW_SIGN, NEW_TAKER, AT_THE_EDGE = range(5, 9)

#: An edge of the lookup leads to a step, which has its action in the lowest bits.
PHASE_AT, ROW_AT, ROWS = 16, 24, (1 << 20) - 1
IS_IDLE, IS_HANDOVER, IS_UNPROVED = 1 << 44, 1 << 45, 1 << 46
#: Or it is UNKNOWN. Or it is the complement of a question, which has its places in the lowest bits.
UNKNOWN = -1
SOURCE_AT, MODE_AT, DETAIL_AT, BRANCH_AT = 13, 17, 19, 40
#: What a question is of. The first three are known for a shortcut. Other bitplanes follow the last.
OF_NOTHING, OF_TILES, OF_AGENTS, OF_LOADS, OF_SHOWN, OF_TYPES = range(6)
SHORTCUTS = 1 << 17

#: numba makes a float of a signed and an unsigned number together.
_signed: Any = np.int64
_PLACE = PLACE.value
_PICKUP = PICKUP.value
_TYPE_0 = Action.TYPE_0.value
_IS_HELD = np.array([action in (HELD.put, HELD.take) for action in ACTIONS])
_IS_GIVE = np.array([action.is_give for action in ACTIONS])
_WAY = np.array([action.direction.value if action.direction else -1 for action in ACTIONS])
_SPOTS = packed(OFFSETS[:12])
#: For 13 bits, the place of the lowest that is set.
_LOWEST = np.array([(bits & -bits).bit_length() - 1 for bits in range(8192)], dtype=np.int8)
_OPPOSITE = np.array(OPPOSITE)


@inlined
def beside(m: Machine, node: int, direction: int) -> int:
    """A node's neighbour."""
    if m.box[SIDE_X]:
        return node + m.box[uint64(direction)]
    return m.box[uint64(LINKS + 12 * node + direction)]


@inlined
def toggle(m: Machine, node: int, plane: int) -> None:
    """Add a node to a bitplane or take it out, in its own view and its neighbours'."""
    first = plane * m.box[VOLUME]
    m.views[uint64(first + node)] ^= HERE
    for direction in range(12):
        m.views[uint64(first + beside(m, node, direction))] ^= SEEN_AS[direction]


@inlined
def has_room(m: Machine, node: int) -> bool:
    """Whether a tile can be placed there."""
    box = m.box
    if not box[SIDE_X]:
        for direction in range(12):  # noqa: SIM110  numba has no `all`.
            if not beside(m, node, direction):
                return False
        return True
    z, rest = divmod(node, box[SIDE_X] * box[SIDE_Y])
    x, y = divmod(rest, box[SIDE_Y])
    if min(x, y, z) < MARGIN:
        return False
    return min(box[SIDE_X] - x, box[SIDE_Y] - y, box[SIDE_Z] - z) > MARGIN


@inlined
def _agents_around(m: Machine, node: int) -> int:
    anyone = bits = 0
    for direction in range(12):  # Mostly there is none, which is quicker to see.
        anyone |= m.who[uint64(beside(m, node, direction))]
    for direction in range(12 if anyone else 0):
        bits |= (m.who[uint64(beside(m, node, direction))] != 0) << direction
    return bits


@inlined
def _loads_among(m: Machine, node: int, agents: int) -> int:
    bits = 0
    while agents:
        direction = _signed(_LOWEST[uint64(agents)])
        other = _signed(m.who[uint64(beside(m, node, direction))]) - 1
        bits |= (m.team[other, LOAD] != 0) << direction
        agents &= agents - 1
    return bits


@inlined
def look(m: Machine, node: int) -> int:
    """As `model.connectivity` asks."""
    tiles = m.views[uint64(node)] & NEIGHBOURHOOD
    agents = _agents_around(m, node) if len(m.team) > 1 else 0
    return tiles | _loads_among(m, node, agents) << CARRIED_AT | agents << STANDING_AT


@inlined
def slot_of(edges: Array, key: int) -> int:
    """Where a hash table of keys and values in turn has the key, or would have it. 0 is none."""
    last = len(edges) - 2
    slot = (key * SCATTER) >> 36 & last
    while edges[uint64(slot)] != key and edges[uint64(slot)]:
        slot = slot + 2 & last
    return slot


@inlined
def _byte_at(m: Machine, node: int, place: int, source: int) -> int:
    """The type of the tile there, or what the agent shows."""
    there = uint64(node if place == 12 else beside(m, node, place))
    if source == OF_TYPES:
        return _signed(m.types[there])
    return m.rows[m.team[_signed(m.who[there]) - 1, ROW], SHOWS]


@inlined
def _follow(m: Machine, question: int, node: int, near: int) -> int:
    """The edge for a question's answer. `near` has the bits for tiles, and then for agents."""
    places = question & 8191
    source = question >> SOURCE_AT & 15
    mode = question >> MODE_AT & 3
    detail = question >> DETAIL_AT & (1 << BRANCH_AT - DETAIL_AT) - 1
    if source in (OF_SHOWN, OF_TYPES):
        holders = (near if source == OF_TYPES else near >> 13) & places
        found = 0
        if mode == VALUE and holders:
            found = _byte_at(m, node, detail, source) + (source == OF_TYPES)
        while holders and mode != VALUE:
            place = _signed(_LOWEST[uint64(holders)])
            value = _byte_at(m, node, place, source)
            found |= (m.details[detail, 1 + (value >> 6)] >> (value & 63) & 1) << place
            holders &= holders - 1
    elif source > OF_TYPES:
        found = m.views[uint64((source - OF_TYPES) * m.box[VOLUME] + node)] & places
    elif source == OF_LOADS:
        found = _loads_among(m, node, near >> 13 & places)
    else:
        found = (near << 13) >> 13 * source & places

    if mode != ALL and mode != VALUE and found:
        order = m.details[detail, 0]
        while not found >> (order & 15) & 1:
            order >>= 4
        found = 1 << (order & 15)
    slot = slot_of(m.edges, (question >> BRANCH_AT) * KEYS_A_BRANCH + found)
    return m.edges[uint64(slot + 1)] if m.edges[uint64(slot)] else UNKNOWN


@inlined
def _shortcut(m: Machine, row: int, node: int, near: int) -> int:
    """The edge to which the tiles and agents around lead a row, which is kept for next time."""
    key = (row + 1) << 26 | near & m.masks[uint64(row)]
    slot = (key * SCATTER) >> 40 & SHORTCUTS - 2
    if m.shortcuts[uint64(slot)] == key:
        return m.shortcuts[uint64(slot + 1)]
    return _new_shortcut(m, row, node, near)


@inner
def _new_shortcut(m: Machine, row: int, node: int, near: int) -> int:
    slot = slot_of(m.edges, ~row)
    edge = m.edges[slot + 1] if m.edges[slot] else UNKNOWN
    while edge < UNKNOWN and ~edge >> SOURCE_AT & 15 <= OF_AGENTS:
        m.masks[row] |= (~edge & 8191) << 13 * (~edge >> SOURCE_AT & 15) >> 13
        edge = _follow(m, ~edge, node, near)
    if edge != UNKNOWN:
        key = (row + 1) << 26 | near & m.masks[row]
        slot = (key * SCATTER) >> 40 & SHORTCUTS - 2
        m.shortcuts[slot] = key
        m.shortcuts[slot + 1] = edge
    return edge


@inlined
def decide(m: Machine, row: int, node: int) -> int:
    """A lone agent's step if the tiles alone decide it, and else a negative number."""
    return _shortcut(m, row, node, _signed(m.views[uint64(node)]))


@inner
def note_view(m: Machine, node: int) -> None:
    """Put the view from a node into `seen`."""
    m.seen[:] = 0
    for plane in range(len(m.first_bits)):
        _note_bits(m.seen, m.first_bits[plane], m.views[plane * m.box[VOLUME] + node])
    around = look(m, node)
    _note_bits(m.seen, AGENTS_AT, around >> STANDING_AT)
    _note_bits(m.seen, LOADS_AT, around >> CARRIED_AT & AROUND)
    for place in range(13):
        if len(m.types):
            _note_bits(m.seen, TYPES_AT + 8 * place, _byte_at(m, node, place, OF_TYPES))
        if around >> STANDING_AT + place & 1:
            _note_bits(m.seen, SHOWN_AT + 8 * place, _byte_at(m, node, place, OF_SHOWN))


@inner
def _note_bits(seen: Array, first: int, bits: int) -> None:
    for byte in range(3):
        seen[(first >> 3) + byte] |= (_signed(bits) << (first & 7)) >> 8 * byte & 255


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
    other = _signed(m.who[there]) - 1 if len(m.who) else -1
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
        toggle(m, node, m.run[HELD_PLANE])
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
            agent = _signed(turns[uint64(taken)])
            node = team[uint64(agent), POSITION]
            row = team[uint64(agent), ROW]
            near = _agents_around(m, node) << 13
        near |= m.views[uint64(node)]
        step = first = _shortcut(m, row, node, near)
        while step < UNKNOWN:
            step = _follow(m, ~step, node, near)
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


@inner
def gather(m: Machine, node: int) -> int:
    """Put the tiles that are connected to a node into `queue`, and count them."""
    count = 0
    for index in range(flood(m, beside, look, node, node, EVERYTHING)):
        m.queue[count] = m.queue[index]
        count += m.views[m.queue[index]] & HERE != 0
    return count


@kernel("(i8[::1], i8)", Machine)
def lay(m: Machine, nodes: Array, plane: int) -> None:
    """Add these nodes to a bitplane."""
    for node in nodes:
        toggle(m, node, plane)


@kernel("(i8,)", Machine)
def find_tiles(m: Machine, node: int) -> int:
    """`gather`, for Python to call."""
    return gather(m, node)


@kernel("(i8,)", Machine)
def view_from(m: Machine, node: int) -> None:
    """`note_view`, for Python to call."""
    note_view(m, node)


@kernel("()", Machine)
def may_repeat(m: Machine) -> bool:
    """`_may_repeat`, for Python to call."""
    return _may_repeat(m)


@kernel("(i8[::1], i8[::1])")
def enter(edges: Array, pairs: Array) -> None:
    """Put keys and values, which come in turn, into a hash table."""
    for index in range(0, len(pairs), 2):
        slot = slot_of(edges, pairs[index])
        edges[slot] = pairs[index]
        edges[slot + 1] = pairs[index + 1]
