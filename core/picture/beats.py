"""Beats: the runs of steps that a video shows at once.

A beat is a round, or a part of one in which no agent is moved, loaded or unloaded twice. A tile is
only ever touched through the agent that holds it or stands on it, so none is touched twice either.
For one agent each step is a beat.

A fractional step such as 11.25 says that step 12 is a quarter done, and so are the steps before it
in its beat. A whole step is always just that step.
"""

from itertools import pairwise
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from ..lattice import ACTIONS, WAIT, Array
from ..trace.trace import Trace

_IS_IDLE = np.array([action is WAIT or action.is_final for action in ACTIONS])

_known: WeakKeyDictionary[Trace, Array] = WeakKeyDictionary()


class Beats:
    """Converts between steps and a clock that counts beats. A beat also ends at each of `stops`."""

    def __init__(self, trace: Trace, *stops: int) -> None:
        self._ends: Array | None = None
        if trace.agent_count > 1:
            if trace not in _known:
                _known[trace] = _beat_ends(trace)
            self._ends = np.union1d(_known[trace], stops) if stops else _known[trace]

    def clock(self, steps: ArrayLike) -> Array:
        """A whole step within a beat counts as the end of that beat."""
        steps = np.asarray(steps)
        if self._ends is None:
            return steps
        whole = np.ceil(steps).astype(np.int64)
        return np.searchsorted(self._ends, whole) - (whole - steps)

    def steps(self, clock: ArrayLike) -> Array:
        clock = np.asarray(clock)
        if self._ends is None:
            return clock
        whole = np.ceil(clock).astype(np.int64)
        return self._ends[whole] - (whole - clock)

    def around(self, steps: Array) -> tuple[Array, Array]:
        """For successive frames, the whole step that each comes from and the one it goes to."""
        done = np.floor(steps).astype(np.int64)
        under_way = np.ceil(steps).astype(np.int64)
        if self._ends is None:
            return done, under_way
        begun = self._ends[np.searchsorted(self._ends, done, "right") - 1]
        # What an earlier frame has shown as done stays done.
        return np.maximum.accumulate(np.where(done < under_way, begun, done)), under_way


def _partners(trace: Trace) -> Array:
    """For each step the agent that is swapped with or given to, or else the one that acts."""
    partners = trace.actors.astype(np.uint16)
    partners[trace.meetings.steps - 1] = trace.meetings.partners
    return partners


def _beat_ends(trace: Trace) -> Array:
    """Step 0, and the last step of each beat."""
    partners = _partners(trace)
    rounds = np.append(0, trace.round_ends)
    # Whole rounds at a time, so that a long run takes little memory.
    cuts = np.unique(rounds[rounds.searchsorted(np.arange(0, len(trace), 1 << 20), "right") - 1])
    ends = [0]
    for first, last in pairwise([*cuts.tolist(), len(trace)]):
        rows = first + np.flatnonzero(~_IS_IDLE[trace.codes[first:last]])
        before = _touched_before(rows + 1, trace.actors[rows], partners[rows])
        is_again = before > rounds[rounds.searchsorted(rows, "right") - 1]
        for row, earlier in zip(rows[is_again].tolist(), before[is_again].tolist(), strict=True):
            if earlier > ends[-1]:
                ends.append(row)
    return np.union1d(ends, trace.round_ends)


def _touched_before(steps: Array, actors: Array, partners: Array) -> Array:
    """For each of some steps, the latest earlier one that touched one of its two agents, or 0."""
    agents = np.column_stack([actors, partners]).ravel()
    order = np.argsort(agents, kind="stable")
    own = steps.repeat(2)[order]
    follows = (agents[order][1:] == agents[order][:-1]) & (own[1:] != own[:-1])
    before = np.zeros(len(agents), dtype=np.int64)
    before[order[1:]] = own[:-1] * follows
    return np.maximum(before[::2], before[1::2])
