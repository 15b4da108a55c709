"""The compiled loop over very many small runs, from every start of each shape."""

from numpy import uint64

from ...lattice import Array
from ...utils.jit import inner, kernel
from .stepping import (
    EMPTY,
    ENDED,
    LOAD,
    MAY_BRIDGE,
    POSITION,
    QUESTION_AT,
    ROW,
    ROW_AT,
    ROWS,
    SCATTER,
    UNKNOWN_VIEW,
    VOLUME,
    gather,
    look_up,
    take_steps,
    toggle,
)

#: Why `run_starts` stopped.
ALL_DONE, NEW_VIEW, NEW_RESULT, DOUBTFUL = range(4)
#: The items of `cursor`: the number of the run, and the place in `judged` that is new.
#: From WALKS on it has, for each start of the present shape, where its first walk ended.
RUN, NEWS, WALKS = range(3)


@inner
def _clear(views: Array, box: Array, tiles: Array, count: int) -> None:
    """Empty every plane. Nothing lies anywhere but on these tiles."""
    for first in range(0, len(views), box[VOLUME]):
        for index in range(count):
            node = first + tiles[index]
            views[uint64(node)] = 0
            for direction in range(12):
                views[uint64(node + box[direction])] = 0


@inner
def _walk(views: Array, box: Array, agent: Array, slots: Array, masks: Array, most: int) -> int:
    """Take the known, legal moves that come before any other action, and tell where they end."""
    position = agent[POSITION]
    row = 0
    for _ in range(most):
        entry = look_up(slots, row << QUESTION_AT | views[uint64(position)] & masks[uint64(row)])
        if entry == EMPTY or entry & 255 >= 12 or not views[uint64(position + box[entry & 255])]:
            break
        position = position + box[entry & 255]
        row = entry >> ROW_AT & ROWS
    agent[POSITION] = position
    agent[ROW] = row
    agent[MAY_BRIDGE] = 0
    agent[LOAD] = 1
    return row << 40 | position


@inner
def _sort(tiles: Array, count: int) -> None:
    for index in range(1, count):
        node = tiles[index]
        place = index
        while place and tiles[place - 1] > node:
            tiles[place] = tiles[place - 1]
            place -= 1
        tiles[place] = node


@inner
def _place_if_new(judged: Array, tiles: Array, count: int) -> int:
    """Where `judged` would have these tiles, or -1 if it has them. A row begins with its count."""
    mixed = 0
    for index in range(count):
        mixed = (mixed ^ tiles[index]) * SCATTER
    place = mixed >> 40 & len(judged) - 1
    if judged[place, 0] != count:
        return place
    for index in range(count):
        if judged[place, index + 1] != tiles[index]:
            return place
    return -1


@kernel(
    "(u2[::1], i8[::1], i8[::1], i8[::1], i8[::1], i8[::1], u2[::1], i8[::1], i8[::1],"
    " i8[:, ::1], i4[:, ::1], i8[::1], u2[::1])"
)
def run_starts(
    views: Array,
    box: Array,
    agent: Array,
    slots: Array,
    masks: Array,
    further: Array,
    parts: Array,
    queue: Array,
    record: Array,
    shapes: Array,
    judged: Array,
    cursor: Array,
    seen: Array,
) -> tuple[int, int]:
    """Go on for as long as runs end with tiles that `judged` holds; with no rows, with any tiles.

    Gives why it stopped, and how many tiles of that run are in `queue`. `seen` gets the agent's
    last view, plane by plane.
    """
    size = shapes.shape[1]
    is_laid = False
    while cursor[RUN] < shapes.size:
        shape, start = divmod(cursor[RUN], size)
        if not is_laid:
            for index in range(size):
                toggle(views, box, shapes[shape, index], 0)
        agent[POSITION] = shapes[shape, start]
        end = _walk(views, box, agent, slots, masks, len(record))
        # Starts that come to one state on one node, with no tile moved yet, go on alike.
        cursor[WALKS + start] = end
        is_laid = False
        for earlier in range(start):
            is_laid |= cursor[WALKS + earlier] == end
        if is_laid:
            cursor[RUN] += 1
            if start == size - 1:
                _clear(views, box, shapes[shape], size)
                is_laid = False
            continue

        stop = take_steps(
            views, box, agent, slots, masks, further, parts, queue, record, len(record)
        )
        for plane in range(len(seen)):
            seen[plane] = views[plane * box[VOLUME] + agent[POSITION]]
        count = gather(views, box, agent[POSITION], queue)
        _clear(views, box, queue, count)
        if stop != ENDED:
            return NEW_VIEW if stop == UNKNOWN_VIEW else DOUBTFUL, count
        if len(judged):
            _sort(queue, count)
            cursor[NEWS] = _place_if_new(judged, queue, count)
            if cursor[NEWS] >= 0:
                return NEW_RESULT, count
        cursor[RUN] += 1
    return ALL_DONE, 0
