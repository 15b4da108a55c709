"""Beats: the runs of steps that a video shows at once.

A beat is a round, or a part of one in which no agent is moved, loaded or unloaded twice. A tile is
only ever touched through the agent that holds it or stands on it, so none is touched twice either.
For one agent each step is a beat.

A fractional step such as 11.25 says that step 12 is a quarter done, and so are the steps before it
in its beat. A whole step is always just that step.
"""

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
    partners = trace.actors.astype(np.int64)
    partners[trace.meetings.steps - 1] = trace.meetings.partners
    return partners


def _beat_ends(trace: Trace) -> Array:
    """Step 0, and the last step of each beat."""
    steps = np.flatnonzero(~_IS_IDLE[trace.codes]) + 1
    columns = steps, trace.round_of(steps), trace.actors[steps - 1], _partners(trace)[steps - 1]
    ends = [0]
    present = 0
    touched: set[int] = set()
    for step, number, actor, partner in zip(*(column.tolist() for column in columns), strict=True):
        if number != present:
            touched = set()
            present = number
        elif actor in touched or partner in touched:
            touched = set()
            ends.append(step - 1)
        touched.update((actor, partner))
    return np.union1d(ends, trace.round_ends)
