"""The arrays of a compiled run, and what is seen in them. Nodes are indices into a `Box`."""

from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy import uint64

from ...automata.questions import AGENTS_AT, LOADS_AT, SHOWN_AT, TYPES_AT
from ...lattice import (
    AROUND,
    HERE,
    NEIGHBOURHOOD,
    SEEN_AS,
    Array,
)
from ...model.connectivity import CARRIED_AT, EVERYTHING, STANDING_AT, flood
from ...utils.jit import inlined, inner, kernel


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
TAKEN, BUSY, LAST_ROW, SOLID, WATCHED, HELD_BITPLANE, TILES, TILE_SUM, OLD_SUM, WANTED, ITEMS = (
    range(11)
)
#: The columns of `rows`: what it shows, and the row that it becomes when given a tile (both -1
#: while unknown), whether it has terminated, and its stage.
SHOWS, LOADED, ASLEEP, STAGE = range(4)
#: numba makes a float of a signed and an unsigned number together.
signed: Any = np.int64
#: For 13 bits, the place of the lowest that is set.
LOWEST = np.array([(bits & -bits).bit_length() - 1 for bits in range(8192)], dtype=np.int8)


@inlined
def beside(m: Machine, node: int, direction: int) -> int:
    """A node's neighbour."""
    if m.box[SIDE_X]:
        return node + m.box[uint64(direction)]
    return m.box[uint64(LINKS + 12 * node + direction)]


@inlined
def toggle(m: Machine, node: int, bitplane: int) -> None:
    """Add a node to a bitplane or take it out, in its own view and its neighbours'."""
    first = bitplane * m.box[VOLUME]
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
def agents_around(m: Machine, node: int) -> int:
    anyone = bits = 0
    for direction in range(12):  # Mostly there is none, which is quicker to see.
        anyone |= m.who[uint64(beside(m, node, direction))]
    for direction in range(12 if anyone else 0):
        bits |= (m.who[uint64(beside(m, node, direction))] != 0) << direction
    return bits


@inlined
def loads_among(m: Machine, node: int, agents: int) -> int:
    bits = 0
    while agents:
        direction = signed(LOWEST[uint64(agents)])
        other = signed(m.who[uint64(beside(m, node, direction))]) - 1
        bits |= (m.team[other, LOAD] != 0) << direction
        agents &= agents - 1
    return bits


@inlined
def look(m: Machine, node: int) -> int:
    """As `model.connectivity` asks."""
    tiles = m.views[uint64(node)] & NEIGHBOURHOOD
    agents = agents_around(m, node) if len(m.team) > 1 else 0
    return tiles | loads_among(m, node, agents) << CARRIED_AT | agents << STANDING_AT


@inlined
def byte_at(m: Machine, node: int, place: int, is_type: bool) -> int:
    """The type of the tile there, or what the agent shows."""
    there = uint64(node if place == 12 else beside(m, node, place))
    if is_type:
        return signed(m.types[there])
    return m.rows[m.team[signed(m.who[there]) - 1, ROW], SHOWS]


@inner
def note_view(m: Machine, node: int) -> None:
    """Put the view from a node into `seen`."""
    m.seen[:] = 0
    for bitplane in range(len(m.first_bits)):
        _note_bits(m.seen, m.first_bits[bitplane], m.views[bitplane * m.box[VOLUME] + node])
    around = look(m, node)
    _note_bits(m.seen, AGENTS_AT, around >> STANDING_AT)
    _note_bits(m.seen, LOADS_AT, around >> CARRIED_AT & AROUND)
    for place in range(13):
        if len(m.types):
            _note_bits(m.seen, TYPES_AT + 8 * place, byte_at(m, node, place, True))
        if around >> STANDING_AT + place & 1:
            _note_bits(m.seen, SHOWN_AT + 8 * place, byte_at(m, node, place, False))


@inner
def _note_bits(seen: Array, first: int, bits: int) -> None:
    for byte in range(3):
        seen[(first >> 3) + byte] |= (signed(bits) << (first & 7)) >> 8 * byte & 255


@inner
def gather(m: Machine, node: int) -> int:
    """Put the tiles that are connected to a node into `queue`, and count them."""
    count = 0
    for index in range(flood(m, beside, look, node, node, EVERYTHING)):
        m.queue[count] = m.queue[index]
        count += m.views[m.queue[index]] & HERE != 0
    return count


@kernel("(i8[::1], i8)", Machine)
def lay(m: Machine, nodes: Array, bitplane: int) -> None:
    """Add these nodes to a bitplane."""
    for node in nodes:
        toggle(m, node, bitplane)


@kernel("(i8,)", Machine)
def find_tiles(m: Machine, node: int) -> int:
    """`gather`, for Python to call."""
    return gather(m, node)


@kernel("(i8,)", Machine)
def view_from(m: Machine, node: int) -> None:
    """`note_view`, for Python to call."""
    note_view(m, node)
