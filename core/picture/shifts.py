"""Which tile shifts are marked in each frame."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..lattice import Array

if TYPE_CHECKING:
    from .timeline import Timeline


class Marked(NamedTuple):
    """One shift, or none, for each frame."""

    #: Its index among the trace's shifts, or -1.
    shift: Array
    source: Array
    target: Array
    #: The stay that it begins, or -1 once the tile is placed.
    target_stay: Array


def marked_shifts(timeline: "Timeline") -> list[Marked]:
    """For one agent the shift under way or ahead; for several, all those under way."""
    trace = timeline.trace
    if trace.agent_count > 1:
        lanes = _under_way(timeline)
    else:
        index = np.searchsorted(trace.shift_ends, timeline.done, "right")
        lanes = [np.where(index < len(trace.shift_ends), index, -1)]
    # The extra entry absorbs the -1 of a frame without a shift.
    sources, targets = (np.append(stays, 0) for stays in trace.shift_stays)
    marked = []
    for shift in lanes:
        source, target = sources[shift], targets[shift]
        ends = (timeline.place(trace.stays.node[stay]) for stay in (source, target))
        is_ahead = (shift >= 0) & (timeline.done < trace.stays.since[target])
        marked.append(Marked(shift, next(ends), next(ends), np.where(is_ahead, target, -1)))
    return marked


def _under_way(timeline: "Timeline") -> list[Array]:
    """From the step before a tile is lifted until it is placed, in as few lanes as hold them."""
    trace = timeline.trace
    begins = trace.stays.until[trace.shift_stays[0]] - 1
    lanes = [np.full(len(timeline), -1)]
    is_seen = (begins <= timeline.under_way.max()) & (timeline.done.min() < trace.shift_ends)
    for shift in sorted(np.flatnonzero(is_seen), key=begins.__getitem__):
        frames = (begins[shift] <= timeline.under_way) & (timeline.done < trace.shift_ends[shift])
        free = next((lane for lane in lanes if (lane[frames] < 0).all()), None)
        if free is None:
            lanes.append(free := np.full(len(timeline), -1))
        free[frames] = shift
    return lanes
