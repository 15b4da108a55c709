"""How much of a run's picture changes from step to step, judged on a coarse image of its depth."""

from typing import NamedTuple

import numpy as np

from ..lattice import Array, to_world
from ..picture.beats import Beats
from ..picture.camera.path import camera_axes
from ..settings import Settings
from ..trace.trace import Trace

#: The run is looked at so often at most, and after no fewer tile shifts than this.
_MOST_LOOKS, _LEAST_SHIFTS = 100, 6
#: A tile covers about one cell of the image.
_CELL = 0.9
#: This share goes by the steps alone, so that a long walk is not skipped altogether.
_WALKING = 0.08
_AXES = camera_axes(Settings.azimuth - 15, 25.0)


class Change(NamedTuple):
    """At some times, both ends among them: how much has changed so far. Both columns rise."""

    clock: Array
    done: Array


def visible_change(trace: Trace, beats: Beats, first: int, last: int) -> Change:
    """Between two times that count beats, in shares of a frame that fits the tiles."""
    shifts = np.unique(beats.clock(trace.shift_ends))
    shifts = shifts[(first < shifts) & (shifts < last)]
    count = min(_MOST_LOOKS, len(shifts) // _LEAST_SHIFTS)
    inner = shifts[(np.arange(1, count) * len(shifts)) // max(count, 1)]
    clock = np.array([first, *inner, last])

    stays = trace.stays
    seen = to_world(stays.node - stays.node[0]) @ _AXES.T
    # Nearest first, so that the first stay in a cell is the one that shows there.
    order = np.argsort(-seen[:, 2], kind="stable")
    cells = np.floor(seen[:, :2] / _CELL).astype(np.int64) @ (1 << 30, 1)
    since = stays.since[order]
    until = stays.until[order]
    amounts = []
    before = order[:0]
    for step in beats.steps(clock).tolist():
        standing = order[(since <= step) & (step < until)]
        showing = standing[np.unique(cells[standing], return_index=True)[1]]
        differing = np.unique(cells[np.setxor1d(showing, before, assume_unique=True)])
        extent = np.ptp(seen[showing, :2], axis=0) if len(showing) else np.zeros(2)
        amounts.append(len(differing) / (max(extent[0] * 9 / 16, extent[1]) + 2) ** 2)
        before = showing

    done = np.cumsum([0, *amounts[1:]])
    walked = (clock - first) / max(last - first, 1)
    return Change(clock, done + (_WALKING * done[-1] + 1e-3) * walked)
