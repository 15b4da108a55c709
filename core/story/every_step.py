"""A run with frames for all its steps, to be played at any pace."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..lattice import Array
from ..picture.beats import Beats
from ..settings import Settings
from ..trace.trace import Trace
from .timeline import Timeline

MOST_FRAMES = 6000
_FRAMES_A_STEP = 4


class EveryStep(Timeline):
    """Its camera is where that of the `paced` animation is at each step."""

    def __init__(self, trace: Trace, settings: Settings) -> None:
        self.paced = Timeline(trace, replace(settings, clock="frames"))
        super().__init__(trace, settings, _dense_steps(trace, *self.paced.steps[[0, -1]]))
        steps, rows = np.unique(self.paced.steps, return_index=True)
        path = self.paced.camera.take(rows)

        def resampled(values: Array) -> Array:
            return np.apply_along_axis(lambda own: np.interp(self.steps, steps, own), 0, values)

        names = ("azimuth", "elevation", "target", "half_height", "distance")
        tracks: dict[str, Any] = {name: resampled(getattr(path, name)) for name in names}
        self.camera = path._replace(**tracks)
        self.angles = self.paced.angles
        self.tiles_across = self.paced.tiles_across
        floor = self.paced.floor
        self.floor = None if floor is None else resampled(floor[rows])

    @property
    def stride(self) -> int:
        """Every how many steps it has a frame, where the run is too long for all."""
        return int(np.ceil(np.diff(Beats(self.trace).clock(self.steps)).max(initial=1)))


def _dense_steps(trace: Trace, first: float, last: float) -> Array:
    beats = Beats(trace)
    start, end = beats.clock(np.array([first, last]))
    count = int(np.ceil(end - start))
    frames = min(_FRAMES_A_STEP, MOST_FRAMES // max(count, 1))
    if frames:
        return beats.steps(np.linspace(start, end, frames * count + 1))
    return beats.steps(np.linspace(start, end, MOST_FRAMES).round())
