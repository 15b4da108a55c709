"""One frame of an animation by itself, and an animation that shows a chosen step in one frame."""

from dataclasses import replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from ..lattice import Array
from ..picture.camera.occlusion import Occlusion, SightLines
from ..picture.frames import Frames
from ..picture.layout import Layout
from ..picture.spans import Spans
from ..picture.style.colouring import Colouring, Precedent
from ..picture.style.ghosts import Shells, joined
from ..picture.style.shading import COVERED, Shading, differs
from ..picture.text.captions import Caption
from ..settings import Settings
from ..trace.trace import Trace
from ..utils.errors import InputError
from .timeline import Timeline

Table = TypeVar("Table", Spans, Shells, Shading)


class Moment(Timeline):
    """A frame, or another step there, with the colours and the cut that it has in `run`.

    It is seen from the same direction, and framed for itself like any still.
    """

    def __init__(self, run: Timeline, frame: int, step: float | None = None) -> None:
        super().__init__(run.trace, run.settings, [run.steps[frame] if step is None else step])
        self.frames = replace(self.frames, has_caption=run.frames.has_caption)
        if self.steps[0] == run.steps[frame]:
            done = run.frames.done[[frame]]
            self.frames = replace(self.frames, done=done, under_way=run.frames.under_way[[frame]])
        self.layout = Layout(self.frames, Precedent(run.layout.colouring, frame), run.layout.kept)
        self.angles = float(run.camera.azimuth[frame]), float(run.camera.elevations[frame])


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
        self._run = run
        self._frame = frame
        self._moment = moment = Moment(run, frame, step)
        super().__init__(run.trace, run.settings, _with(run.steps, frame, moment.steps))
        self.frames = replace(
            self.frames,
            done=_with(run.frames.done, frame, moment.frames.done),
            under_way=_with(run.frames.under_way, frame, moment.frames.under_way),
            has_caption=run.frames.has_caption,
        )
        self.layout = _SplicedLayout(self.frames, run.layout, frame, moment.layout)
        self.angles = run.angles

        self._framed = framed = moment if fitted else run
        rows = np.zeros(len(run), dtype=int) if fitted else np.arange(len(run))
        self.camera = framed.camera.take(rows)
        self.tiles_across = framed.tiles_across
        self.floor = None if run.floor is None or framed.floor is None else framed.floor[rows]

    @cached_property
    def caption(self) -> Caption:
        old = self._run.caption
        new = self._moment.caption
        frame = self._frame
        widths = self._framed.caption.widths
        if self.trace.is_team:  # A still's caption may be longer, as it names the agent.
            widths = tuple(map(max, widths, new.widths))
        steps = [*old.steps[:frame], *new.steps, *old.steps[frame + 1 :]]
        phases = [*old.phases[:frame], *new.phases, *old.phases[frame + 1 :]]
        return Caption(steps, phases, False, widths)

    @cached_property
    def sight(self) -> Occlusion:
        old = self._run.sight
        new = self._moment.sight
        frame = self._frame
        solid = _spliced(old.solid, frame, new.solid)
        screened = _spliced(old.screened, frame, new.screened)
        agents = _with(old.hidden_agents.T, frame, new.hidden_agents.T).T
        if self.trace.is_team:  # Its shifts may lie in other lanes than those of the run.
            targets = SightLines(self.layout, self.camera, solid, screened).hidden_targets()
        else:
            pairs = zip(old.hidden_targets, new.hidden_targets, strict=True)
            targets = [_with(values, frame, row) for values, row in pairs]
        return Occlusion(solid, screened, agents, targets)

    @cached_property
    def shading(self) -> Shading:
        """As in `_spliced`, only the rows that differ in the frame are cut."""
        old = self._run.shading
        frame = self._frame
        new = self._moment.shading
        new = new._replace(first=new.first + frame, last=new.last + frame)
        there = np.flatnonzero((old.first <= frame) & (frame <= old.last))
        _, mine, theirs = np.intersect1d(old.stay[there], new.stay, return_indices=True)
        mine = there[mine]
        is_right = ~differs(old.levels[mine], new.levels[theirs], len(self.trace.start))
        is_right |= (new.levels[theirs] == COVERED).all(axis=1)
        is_right &= old.colour[mine] == new.colour[theirs]
        is_cut = np.zeros(len(old.stay), dtype=bool)
        is_cut[np.setdiff1d(there, mine[is_right])] = True
        added = new.take(np.delete(np.arange(len(new.stay)), theirs[is_right]))
        return Shading.joined([old.take(~is_cut), *_around(old.take(is_cut), frame), added])

    @cached_property
    def shells(self) -> Shells:
        frame = self._frame
        new = self._moment.shells
        new = new._replace(first=new.first + frame, last=new.last + frame, born=new.born + frame)
        is_empty = new.stay >= len(self.trace.all_stays.node)
        new = new._replace(stay=new.stay + is_empty * len(self._run.layout.outlines.empty.node))
        return joined([*_around(self._run.shells, frame), new])

    @cached_property
    def nodes(self) -> Array:
        return np.vstack([self._run.nodes, self._moment.layout.outlines.empty.node])


class _SplicedLayout(Layout):
    """That of a run, with that of a moment in one frame."""

    def __init__(self, frames: Frames, run: Layout, frame: int, moment: Layout) -> None:
        self._run = run
        self._frame = frame
        self._moment = moment
        super().__init__(frames, kept=run.kept)

    def _agent_nodes(self) -> Array:
        nodes = self._run.agent_nodes.copy()
        nodes[:, self._frame] = self._moment.agent_nodes[:, 0]
        return nodes

    def _colour(self, precedent: Precedent | None) -> Colouring:
        old = self._run.colouring
        return old._replace(spans=_spliced(old.spans, self._frame, self._moment.colouring.spans))

    def trail(self, back: int, agent: int = 0) -> Array:
        return _with(self._run.trail(back, agent), self._frame, self._moment.trail(back, agent))

    @cached_property
    def bounds(self) -> tuple[Array, Array]:
        pairs = zip(self._run.bounds, self._moment.bounds, strict=True)
        low, high = (_with(values, self._frame, row) for values, row in pairs)
        return low, high


def _with(values: Array, frame: int, rows: Array) -> Array:
    """A copy with the first of `rows` in this frame."""
    values = values.copy()
    values[frame] = rows[0]
    return values


def _spliced(old: Spans, frame: int, new: Spans) -> Spans:
    """Only the spans that differ in the frame are cut, so that the others keep their keys."""
    wanted = np.full(max(old.stay.max(initial=0), new.stay.max(initial=0)) + 1, -1)
    wanted[new.stay] = new.colour
    is_right = old.during(frame) & (wanted[old.stay] == old.colour)
    added = new.take(~np.isin(new.stay, old.stay[is_right]))
    added = added._replace(first=added.first + frame, last=added.last + frame)
    return Spans.joined([old.take(is_right), *_around(old.take(~is_right), frame), added])


def _around(table: Table, frame: int) -> list[Table]:
    """Its rows as far as they lie before the frame, and after it."""
    before = table._replace(last=np.minimum(table.last, frame - 1))
    after = table._replace(first=np.maximum(table.first, frame + 1))
    return [part.take(part.first <= part.last) for part in (before, after)]
