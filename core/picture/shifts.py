"""Which tile shifts are marked in each frame."""

from typing import NamedTuple

import numpy as np

from ..lattice import Array
from ..trace.trace import Trace
from .frames import Frames


class Marked(NamedTuple):
    """One shift, or none, for each frame."""

    #: Its index among the trace's shifts, or -1.
    shift: Array
    #: The nodes that it goes from and to.
    source: Array
    target: Array
    #: The stay that it begins, or -1 once the tile is placed.
    target_stay: Array


def marked_shifts(frames: Frames) -> list[Marked]:
    """For one agent the shift under way or ahead; for several, all those under way."""
    trace = frames.trace
    if trace.agent_count > 1:
        lanes = _under_way(frames)
    else:
        index = np.searchsorted(trace.shift_ends, frames.done, "right")
        lanes = [np.where(index < len(trace.shift_ends), index, -1)]
    # The extra entry absorbs the -1 of a frame without a shift.
    sources, targets = (np.append(stays, 0) for stays in trace.shift_stays)
    marked = []
    for shift in lanes:
        source = sources[shift]
        target = targets[shift]
        ends = trace.stays.node[source], trace.stays.node[target]
        is_ahead = (shift >= 0) & (frames.done < trace.stays.since[target])
        marked.append(Marked(shift, *ends, np.where(is_ahead, target, -1)))
    return marked


def marked_steps(trace: Trace) -> tuple[Array, Array]:
    """For each shift, the step from which it is marked, and the first at which it no longer is."""
    if trace.agent_count > 1:
        return trace.stays.until[trace.shift_stays[0]] - 1, trace.shift_ends
    return np.append(0, trace.shift_ends)[:-1], trace.shift_ends


def _under_way(frames: Frames) -> list[Array]:
    """From the step before a tile is lifted until it is placed, in as few lanes as hold them."""
    trace = frames.trace
    begins, _ = marked_steps(trace)
    lanes = [np.full(len(frames), -1)]
    is_seen = (begins <= frames.under_way.max()) & (frames.done.min() < trace.shift_ends)
    for shift in sorted(np.flatnonzero(is_seen), key=begins.__getitem__):
        shown = (begins[shift] <= frames.under_way) & (frames.done < trace.shift_ends[shift])
        free = next((lane for lane in lanes if (lane[shown] < 0).all()), None)
        if free is None:
            lanes.append(free := np.full(len(frames), -1))
        free[shown] = shift
    return lanes


def shift_path(trace: Trace, index: int) -> Array:
    """Find the way of a tile shift.

    It is the agent's way from the source to the target, or back if it came another way. Among
    several agents it is the way of the tile, in whichever hands.

    Args:
        trace: The run.
        index: Which of the finished shifts, counted from 0.

    Returns:
        An array with a node in each row.
    """
    source, _, placed, lifted = trace.shift(index)
    if trace.agent_count > 1:
        steps = np.arange(lifted, placed)
        tile = trace.stays.tile[trace.shift_stays[0][index]]
        way = np.empty((len(steps), 3), dtype=np.int64)
        for agent in range(trace.agent_count):
            holds = trace.carried(steps, agent) == tile
            way[holds] = trace.agent_nodes(steps[holds], agent)
        return way[np.append(True, np.diff(way, axis=0).any(axis=1))]
    if lifted < placed:
        return trace.agent_nodes(range(lifted, placed))
    nodes = trace.agent_nodes(range(trace.pickups[index - 1] if index else 0, placed))
    visits = np.flatnonzero((nodes == source).all(axis=1))
    return nodes[visits[-1] :] if len(visits) else trace.agent_nodes(range(placed, lifted))
