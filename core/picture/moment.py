"""One frame of an animation by itself, and an animation that shows a chosen step in one frame."""

from functools import cached_property
from typing import TypeVar

import numpy as np

from ..ground.errors import InputError
from ..lattice import Array
from ..runs.trace import Trace
from ..settings import Settings
from .colouring import Colouring, Precedent, Spans, colour
from .shells import Shells, joined
from .timeline import Timeline

Table = TypeVar("Table", Spans, Shells)


class Moment(Timeline):
    """A frame, or another step there, with the colours and the cut that it has in `run`.

    It is seen from the same direction, and framed for itself like any still.
    """

    def __init__(self, run: Timeline, frame: int, step: float | None = None) -> None:
        self._run, self._frame = run, frame
        super().__init__(run.trace, run.settings, [run.steps[frame] if step is None else step])
        self.angles = float(run.camera.azimuth[frame]), float(run.camera.elevations[frame])
        self.has_caption = run.has_caption

    def _around(self) -> tuple[Array, Array]:
        run, rows = self._run, [self._frame]
        if self.steps[0] == run.steps[self._frame]:
            return run.done[rows], run.under_way[rows]
        return super()._around()

    def _colour(self) -> Colouring:
        like = Precedent(self._run.colouring, self._frame)
        return colour(self.trace, self.settings, self.done, like, self.under_way)

    def _outside_cutaway(self) -> Array:
        return self._run.kept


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
        self.angles, self.has_caption = run.angles, run.has_caption
        framed = self._moment if fitted else run
        rows = np.zeros(len(run), dtype=int) if fitted else np.arange(len(run))
        self.camera = framed.camera.take(rows)
        self.line_width, self.caption_widths = framed.line_width, framed.caption_widths
        moment = self._moment
        self.hidden_agents = np.array([*map(self._with, run.hidden_agents, moment.hidden_agents)])
        if self.is_team:  # A still's caption may be longer, as it names the agent.
            self.caption_widths = tuple(map(max, self.caption_widths, moment.caption_widths))  # type: ignore[assignment]
        self.phases = [*run.phases[:frame], *moment.phases, *run.phases[frame + 1 :]]
        if self.has_floor:
            self.floor = framed.floor[rows]

    def _with(self, values: Array, row: Array) -> Array:
        values = values.copy()
        values[self._frame] = row[0]
        return values

    def _around(self) -> tuple[Array, Array]:
        run, moment = self._run, self._moment
        return self._with(run.done, moment.done), self._with(run.under_way, moment.under_way)

    def _agents(self) -> Array:
        return np.array([*map(self._with, self._run.agents, self._moment.agents)])

    def trail(self, back: int, agent: int = 0) -> Array:
        return self._with(self._run.trail(back, agent), self._moment.trail(back, agent))

    @cached_property
    def bounds(self) -> tuple[Array, Array]:
        low, high = map(self._with, self._run.bounds, self._moment.bounds)
        return low, high

    def _outside_cutaway(self) -> Array:
        return self._run.kept

    def _colour(self) -> Colouring:
        return self._run.colouring._replace(spans=self._spliced("all_spans"))

    @cached_property
    def _parted(self) -> tuple[Spans, Spans]:
        return self._spliced("spans"), self._spliced("screened")

    @cached_property
    def hidden_targets(self) -> list[Array]:
        if self.is_team:  # Its shifts may lie in other lanes than those of the run.
            return super().hidden_targets
        return [self._with(self._run.target_hidden, self._moment.target_hidden)]

    @cached_property
    def shells(self) -> Shells:
        frame, old, new = self._frame, self._run.shells, self._moment.shells
        new = new._replace(first=new.first + frame, last=new.last + frame, born=new.born + frame)
        return joined([*_around(old, frame), new])

    def _spliced(self, name: str) -> Spans:
        """Only the spans that differ in the frame are cut, so that the others keep their keys."""
        frame, old, new = self._frame, getattr(self._run, name), getattr(self._moment, name)
        wanted = np.full(len(self.trace.stays.tile), -1)
        wanted[new.stay] = new.colour
        is_right = old.during(frame) & (wanted[old.stay] == old.colour)
        added = new.take(~np.isin(new.stay, old.stay[is_right]))
        added = added._replace(first=added.first + frame, last=added.last + frame)
        parts = [old.take(is_right), *_around(old.take(~is_right), frame), added]
        return Spans(*map(np.concatenate, zip(*parts, strict=True)))


def _around(table: Table, frame: int) -> list[Table]:
    """Its rows as far as they lie before the frame, and after it."""
    before = table._replace(last=np.minimum(table.last, frame - 1))
    after = table._replace(first=np.maximum(table.first, frame + 1))
    return [part.take(part.first <= part.last) for part in (before, after)]
