"""One frame of an animation by itself, and an animation that shows a chosen step in one frame."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from ..errors import InputError
from ..lattice import Array
from ..settings import Settings
from ..trace import Trace
from .colouring import Colouring, Precedent, Spans, colour
from .timeline import Timeline


class Moment(Timeline):
    """A frame, or another step there, with the colours, light and cut that it has in `run`.

    It is seen from the same direction, and framed for itself like any still.
    """

    def __init__(self, run: Timeline, frame: int, step: float | None = None) -> None:
        self._run, self._frame = run, frame
        settings = run.settings
        if settings.camera == "orbit":
            settings = replace(settings, azimuth=float(run.camera.azimuth[frame] % 360))
        super().__init__(run.trace, settings, [run.steps[frame] if step is None else step])
        self.light, self.has_caption = run.light, run.has_caption

    def _colour(self) -> Colouring:
        like = Precedent(self._run.colouring, self._frame)
        return colour(self.trace, self.settings, self.steps, like)

    def _outside_cutaway(self) -> Array:
        return self._run._kept


def frame_of(trace: Trace, settings: Settings) -> Moment:
    """The still that the `frame` setting asks for."""
    run = Timeline(trace, settings)
    if settings.frame > len(run):
        raise InputError(f"there is no frame {settings.frame}: the animation has {len(run)}")
    step = None if settings.step == Settings.step else trace.resolve(settings.step)
    return Moment(run, settings.frame - 1, step)


class Inspected(Timeline):
    """`run` with `step` in one frame. All that is slow to work out is taken over from it.

    If `fitted`, the camera stands still in every frame where a still of that step has it.
    """

    def __init__(self, run: Timeline, frame: int, step: float, fitted: bool = False) -> None:
        self._run, self._frame, self._moment = run, frame, Moment(run, frame, step)
        super().__init__(run.trace, run.settings, self._with(run.steps, self._moment.steps))
        self.light, self.has_caption = run.light, run.has_caption
        framed = self._moment if fitted else run
        rows = np.zeros(len(run), dtype=int) if fitted else np.arange(len(run))
        self.camera = framed.camera.take(rows)
        self.line_width, self.caption_widths = framed.line_width, framed.caption_widths
        if self.has_floor:
            self.floor = framed.floor[rows]

    def _with(self, values: Array, row: Array) -> Array:
        values = values.copy()
        values[self._frame] = row[0]
        return values

    def _agent(self) -> Array:
        return self._with(self._run.agent, self._moment.agent)

    def trail(self, back: int) -> Array:
        return self._with(self._run.trail(back), self._moment.trail(back))

    @cached_property
    def bounds(self) -> tuple[Array, Array]:
        low, high = map(self._with, self._run.bounds, self._moment.bounds)
        return low, high

    def _outside_cutaway(self) -> Array:
        return self._run._kept

    def _colour(self) -> Colouring:
        """Only the spans that differ in the frame are cut, so that the others keep their keys."""
        frame, old, new = self._frame, self._run.all_spans, self._moment.all_spans
        wanted = np.full(len(self.trace.stays.tile), -1)
        wanted[new.stay] = new.colour
        there = old.during(frame)
        is_right = there & (wanted[old.stay] == old.colour)
        cut = old.take(there & ~is_right)
        added = new.take(~np.isin(new.stay, old.stay[is_right]))
        parts = [
            old.take(~there | is_right),
            cut._replace(last=np.full_like(cut.last, frame - 1)).take(cut.first < frame),
            cut._replace(first=np.full_like(cut.first, frame + 1)).take(cut.last > frame),
            added._replace(first=added.first + frame, last=added.last + frame),
        ]
        spans = Spans(*map(np.concatenate, zip(*parts, strict=True)))
        return self._run.colouring._replace(spans=spans)
