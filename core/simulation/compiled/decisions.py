"""Walks the decision tree that a `Lookup` holds, in machine code."""

from numpy import uint64

from ...automata.answers import KEYS_A_BRANCH
from ...automata.questions import ALL, VALUE
from ...lattice import (
    Array,
)
from ...utils.jit import SCATTER, inlined, inner, kernel
from .machine import (
    LOWEST,
    VOLUME,
    Machine,
    byte_at,
    loads_among,
    signed,
)

#: An edge of the lookup leads to a step, which has its action in the lowest bits.
PHASE_AT, ROW_AT, ROWS = 16, 24, (1 << 20) - 1
IS_IDLE, IS_HANDOVER, IS_UNPROVED = 1 << 44, 1 << 45, 1 << 46
#: Or it is UNKNOWN. Or it is the complement of a question, which has its places in the lowest bits.
UNKNOWN = -1
SOURCE_AT, MODE_AT, DETAIL_AT, BRANCH_AT = 13, 17, 19, 40
#: What a question is of. The first three are known for a shortcut. Other bitplanes follow the last.
OF_NOTHING, OF_TILES, OF_AGENTS, OF_LOADS, OF_SHOWN, OF_TYPES = range(6)
SHORTCUTS = 1 << 17


@inlined
def slot_of(edges: Array, key: int) -> int:
    """Where a hash table of keys and values in turn has the key, or would have it. 0 is none."""
    last = len(edges) - 2
    slot = (key * SCATTER) >> 36 & last
    while edges[uint64(slot)] != key and edges[uint64(slot)]:
        slot = slot + 2 & last
    return slot


@inlined
def follow(m: Machine, question: int, node: int, near: int) -> int:
    """The edge for a question's answer. `near` has the bits for tiles, and then for agents."""
    places = question & 8191
    source = question >> SOURCE_AT & 15
    mode = question >> MODE_AT & 3
    detail = question >> DETAIL_AT & (1 << BRANCH_AT - DETAIL_AT) - 1
    if source in (OF_SHOWN, OF_TYPES):
        holders = (near if source == OF_TYPES else near >> 13) & places
        found = 0
        if mode == VALUE and holders:
            found = byte_at(m, node, detail, source == OF_TYPES) + (source == OF_TYPES)
        while holders and mode != VALUE:
            place = signed(LOWEST[uint64(holders)])
            value = byte_at(m, node, place, source == OF_TYPES)
            found |= (m.details[detail, 1 + (value >> 6)] >> (value & 63) & 1) << place
            holders &= holders - 1
    elif source > OF_TYPES:
        found = m.views[uint64((source - OF_TYPES) * m.box[VOLUME] + node)] & places
    elif source == OF_LOADS:
        found = loads_among(m, node, near >> 13 & places)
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
def shortcut(m: Machine, row: int, node: int, near: int) -> int:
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
        edge = follow(m, ~edge, node, near)
    if edge != UNKNOWN:
        key = (row + 1) << 26 | near & m.masks[row]
        slot = (key * SCATTER) >> 40 & SHORTCUTS - 2
        m.shortcuts[slot] = key
        m.shortcuts[slot + 1] = edge
    return edge


@inlined
def decide(m: Machine, row: int, node: int) -> int:
    """A lone agent's step if the tiles alone decide it, and else a negative number."""
    return shortcut(m, row, node, signed(m.views[uint64(node)]))


@kernel("(i8[::1], i8[::1])")
def enter(edges: Array, pairs: Array) -> None:
    """Put keys and values, which come in turn, into a hash table."""
    for index in range(0, len(pairs), 2):
        slot = slot_of(edges, pairs[index])
        edges[slot] = pairs[index]
        edges[slot + 1] = pairs[index + 1]
