"""The compiled loop over very many small runs, from every start of each shape."""

from numpy import uint64

from ...lattice import Array
from ...utils.jit import SCATTER, inlined, inner, kernel
from ..stepper import ENDED, HANDOVER, UNPROVED
from .decisions import IS_UNPROVED, ROW_AT, ROWS, decide
from .machine import (
    LOAD,
    POSITION,
    ROW,
    SOLID,
    STAGE,
    TAKEN,
    VOLUME,
    WANTED,
    Machine,
    gather,
    toggle,
)
from .stepping import NEW_VIEW, take_alone

#: Why `run_starts` stopped, unless for a NEW_VIEW.
ALL_DONE, NEW_RESULT, DOUBTFUL = range(3)
#: The items of `cursor`: the number of the run, and the place in `judged` that is new.
#: From WALKS on it has, for each start of the present shape, where its first walk ended.
RUN, NEWS, WALKS = range(3)


@inner
def _clear(m: Machine, tiles: Array, count: int) -> None:
    """Empty every bitplane. Nothing lies anywhere but on these tiles."""
    for first in range(0, len(m.views), m.box[VOLUME]):
        for index in range(count):
            node = first + tiles[index]
            m.views[uint64(node)] = 0
            for direction in range(12):
                m.views[uint64(node + m.box[direction])] = 0


@inlined
def _walk(m: Machine, node: int, most: int) -> int:
    """Take the known, legal moves that come before any other action, and tell where they end."""
    row = 0
    for _ in range(most):
        step = decide(m, row, node)
        if step < 0 or step & (IS_UNPROVED | 511) >= 12:
            break
        if not m.views[uint64(node + m.box[step & 511])]:
            break
        node += m.box[step & 511]
        row = step >> ROW_AT & ROWS
    m.team[0, POSITION] = node
    m.team[0, ROW] = row
    m.run[SOLID] = 1
    return row << 40 | node


@inner
def _run_to_end(m: Machine, steps: Array, last_stage: int) -> int:
    """Earlier stages hand over unchecked, and the end of this one is that of the run."""
    while True:
        stop = take_alone(m, steps)
        if stop == HANDOVER and m.run[WANTED] == m.team[0, ROW]:
            return UNPROVED  # It is some other pause.
        if stop != HANDOVER or m.rows[m.team[0, ROW], STAGE] == last_stage:
            return ENDED if stop == HANDOVER else stop
        steps = steps[m.run[TAKEN] :]
        m.team[0, ROW] = m.run[WANTED]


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


@kernel("(i8[::1], i8[:, ::1], i4[:, ::1], i8[::1], i8, i8)", Machine)
def run_starts(
    m: Machine, steps: Array, shapes: Array, judged: Array, cursor: Array, stage: int, load: int
) -> tuple[int, int]:
    """Go on for as long as a stage ends with tiles that `judged` holds; with no rows, with any.

    Gives why it stopped, and how many tiles of that run are in `queue`.
    """
    size = shapes.shape[1]
    is_laid = False
    while cursor[RUN] < shapes.size:
        shape, start = divmod(cursor[RUN], size)
        if not is_laid:
            for index in range(size):
                toggle(m, shapes[shape, index], 0)
        m.team[0, LOAD] = load
        end = _walk(m, shapes[shape, start], len(steps))
        # Starts that come to one state on one node, with no tile moved yet, go on alike.
        cursor[WALKS + start] = end
        is_laid = False
        for earlier in range(start):
            is_laid |= cursor[WALKS + earlier] == end
        if is_laid:
            cursor[RUN] += 1
            if start == size - 1:
                _clear(m, shapes[shape], size)
                is_laid = False
            continue

        stop = _run_to_end(m, steps, stage)
        count = gather(m, m.team[0, POSITION])
        _clear(m, m.queue, count)
        if stop != ENDED:
            return NEW_VIEW if stop == NEW_VIEW else DOUBTFUL, count
        if len(judged):
            _sort(m.queue, count)
            cursor[NEWS] = _place_if_new(judged, m.queue, count)
            if cursor[NEWS] >= 0:
                return NEW_RESULT, count
        cursor[RUN] += 1
    return ALL_DONE, 0
