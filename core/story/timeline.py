"""A shot laid out over frames, part by part, up to the description of its picture."""

from collections.abc import Generator, Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from ..lattice import Array
from ..picture.annotations.labels import have_room
from ..picture.annotations.legend import legend_of
from ..picture.annotations.marks import marks_of
from ..picture.camera.occlusion import Occlusion
from ..picture.camera.path import CameraPath, CameraTrack, looks_down, plan_camera
from ..picture.crowd import CROWDED, dots_of, exposed_frames
from ..picture.description import AGENT_RADIUS, Entry, Picture
from ..picture.easing import envelope, pinned_above
from ..picture.geometry import TILE_RADIUS
from ..picture.layout import Layout
from ..picture.poses import agent_scale, hands_of
from ..picture.spans import Spans
from ..picture.style.colouring import Precedent
from ..picture.style.data import ColourBar, bar_of
from ..picture.style.depth import has_depth, lines_for
from ..picture.style.ghosts import (
    Shells,
    clear_shells,
    fading_shells,
    joined,
    target_shells,
    thinned,
)
from ..picture.style.shading import Shading, shading_of
from ..picture.text.captions import Caption
from ..settings import Settings
from ..trace.trace import Trace
from ..utils.slices import at_once, within
from .camera_track import choose_angles, plan_course
from .shot import Shot

_MOST_POINTS = 1_000_000
_SHARES = (1.0, 0.88, 0.76)


class Timeline:
    """Each part is worked out from those above it when it is first asked for.

    So one that is assigned before then, such as a camera to be shared, decides those below.
    """

    def __init__(
        self,
        trace: Trace,
        settings: Settings,
        steps: Sequence[float] | Array | None = None,
        labels: Sequence[str] = (),
    ) -> None:
        """`steps` are those of the frames, and `labels` texts for them in place of a caption."""
        shot = Shot.paced(trace, settings) if steps is None else Shot.at(trace, settings, steps)
        self._begin(replace(shot, titles=labels) if labels else shot)

    @classmethod
    def of(cls, shot: Shot) -> "Timeline":
        timeline = cls.__new__(cls)
        timeline._begin(shot)
        return timeline

    def _begin(self, shot: Shot) -> None:
        self.shot = shot
        self.frames = shot.frames()
        self.trace = shot.trace
        self.settings = self.frames.settings
        self.steps = self.frames.steps

    def __len__(self) -> int:
        return len(self.steps)

    @cached_property
    def whole(self) -> "Timeline | None":
        """For a clip, the film of the whole run. That decides colours, direction and scale."""
        if not any(self.frames.joins):
            return None
        whole = Timeline(self.trace, self.settings.for_whole_run())
        whole.frames = replace(whole.frames, has_caption=self.frames.has_caption)
        return whole

    @cached_property
    def layout(self) -> Layout:
        if self.whole is None:
            return Layout(self.frames)
        layout = self.whole.layout
        latest = self.whole.frames.under_way.searchsorted(self.frames.done, "right") - 1
        return Layout(self.frames, Precedent(layout.colouring, latest), layout.kept)

    @cached_property
    def caption(self) -> Caption:
        caption = Caption.of(self.frames)
        if self.whole is None or caption.is_label:
            return caption
        return caption._replace(widths=Caption.widest(self.trace, self.settings))

    @cached_property
    def angles(self) -> tuple[float, float]:
        """Azimuth and elevation in the first frame."""
        return self.whole.angles if self.whole else choose_angles(self.layout)

    @cached_property
    def course(self) -> CameraTrack:
        return plan_course(self.layout, self.angles)

    @cached_property
    def floor(self) -> Array | None:
        """The height of the ground that catches the shadow, if the picture has one."""
        settings = self.settings
        if not self.frames.look.lit or looks_down(settings) or self.angles[1] <= 5:
            return None
        lowest = self.frames.place(self.layout.bounds[0])[:, 2]
        blocks = self.frames.place(self.trace.all_stays.node[self.layout.colouring.blocks.stay])
        lowest = np.minimum(lowest, blocks[:, 2].min(initial=np.inf)) - TILE_RADIUS
        if settings.camera in ("fixed", "top"):
            whole = self.whole.floor if self.whole else None
            deepest = self.frames.place(self.trace.stays.node)[:, 2].min() - TILE_RADIUS
            return np.full(len(self), lowest.min() if whole is None else min(whole[0], deepest))
        ends = [
            -lowest[at] if on else None for at, on in zip((0, -1), self.frames.joins, strict=True)
        ]
        reach = 2 * settings.fps
        return -pinned_above(envelope(-lowest, reach), -lowest, ends, reach)

    @cached_property
    def camera(self) -> CameraPath:
        return self._planned_camera(self.share) if self.shot.camera is None else self.shot.camera

    @cached_property
    def share(self) -> float:
        """How much of its usual room the shape takes: less only if labels then find theirs."""
        if self.whole:
            return self.whole.share
        shares = _SHARES if self.frames.annotated("label") else ()
        return next((s for s in shares if have_room(self.layout, self._planned_camera(s))), 1.0)

    def _planned_camera(self, share: float) -> CameraPath:
        frames = self.frames
        middle = self.layout.agents.mean(axis=0)
        points = partial(self.layout.framed_points, floor=self.floor)
        if self.whole and self.settings.camera in ("fixed", "top"):
            points = partial(_all_of_a_run, self.whole, self.floor)
        path = plan_camera(
            self.settings,
            middle,
            points,
            frames.has_caption,
            self.course,
            frames.is_strip,
            frames.joins,
            share,
        )
        if self.whole and not path.perspective:
            return path._replace(distance=np.full(len(self), 2 * self.whole.camera.distance.max()))
        return path

    @cached_property
    def tiles_across(self) -> float:
        """How many fit along the picture's shorter side, in a typical frame."""
        if self.whole:
            return self.whole.tiles_across
        width, height = self.settings.pixels
        return 2 * float(np.median(self.camera.half_height)) * min(1.0, width / height)

    @property
    def line_width(self) -> float:
        """Of outlines, in world units: about two pixels at 720p, less when tiles are tiny."""
        width = self.tiles_across * max(0.0026, 1.4 / min(self.settings.pixels))
        return min(0.06, max(0.012, width))

    @cached_property
    def sight(self) -> Occlusion:
        return Occlusion.of(self.layout, self.camera)

    @cached_property
    def shading(self) -> Shading:
        return at_once(self._shading())

    def _shading(self) -> Generator[float, None, Shading]:
        nodes = self.trace.all_stays.node
        return shading_of(nodes, self.sight.solid, len(self.trace.start), self.settings.explode > 0)

    def working_out(self) -> Generator[float, None, None]:
        """All that a scene needs, a little at a time. It yields the share done."""
        parts = ("layout", "course", "camera", "sight", "picture")
        for done, part in enumerate(parts):
            yield 0.3 * done / len(parts)
            getattr(self, part)
        if (
            self.picture.depth
            and type(self).shading is Timeline.shading
            and "shading" not in vars(self)
        ):
            self.shading = yield from within(self._shading(), 0.3, 1.0)

    @cached_property
    def shells(self) -> Shells:
        frames = self.frames
        layout = self.layout
        parts = [clear_shells(self.sight.screened, layout.colouring.palette, frames.look)]
        if frames.fades:
            parts += map(layout.unhidden, fading_shells(frames, layout.is_seen))
        parts += layout.still_changes
        parts += layout.goals
        if self.settings.marks:
            parts += [target_shells(marked, frames.look) for marked in layout.shifts]
        parts += layout.outlines.shells
        return joined(parts)

    @cached_property
    def nodes(self) -> Array:
        """Those at which tiles and shells stand: that of each stay, and then empty ones."""
        return np.vstack([self.trace.all_stays.node, self.layout.outlines.empty.node])

    @cached_property
    def legend(self) -> list[Entry]:
        if self.whole:
            return self.whole.legend
        return legend_of(self.layout, self.sight, self.shells)

    @cached_property
    def bar(self) -> ColourBar:
        return bar_of(self.trace, self.settings)

    @cached_property
    def picture(self) -> Picture:
        trace = self.trace
        layout = self.layout
        first_loads = [int(trace.carried([0], agent)[0]) for agent in range(trace.agent_count)]
        emphasis = self._emphasis()
        depth = lines_for(self.tiles_across) if has_depth(self.settings) else None
        return Picture(
            settings=self.settings,
            jumps=self.frames.jumps,
            camera=self.camera,
            line_width=self.line_width,
            depth=depth,
            emphasis=emphasis,
            floor=self.floor,
            nodes=self.nodes,
            tiles=self.sight.solid,
            palette=layout.colouring.palette,
            shading=lambda: self.shading,
            unseen=Spans.joined([self.sight.screened, layout.left_out]),
            tile_numbers=np.where(trace.all_stays.kind == 0, trace.all_stays.number, -1),
            tile_count=len(trace.start),
            moved_tiles=frozenset([*first_loads, *trace.stays.tile[trace.lifted].tolist()]),
            shells=thinned(self.shells, depth) if depth else self.shells,
            hands=hands_of(layout, self.camera),
            marks=list(marks_of(layout, self.camera, self.sight, emphasis)),
            is_crowd=layout.is_crowd,
            is_exposed=exposed_frames(self.frames),
            dots=dots_of(self.frames, layout.agents, layout.agents_shown, AGENT_RADIUS * emphasis),
            caption=self.caption if self.frames.has_caption else None,
            legend=self.legend if self.settings.legend else [],
            bar=self.bar if self.settings.has_colour_bar else None,
            progress=self.steps / max(len(trace), 1),
        )

    def _emphasis(self) -> Array:
        width, height = self.settings.pixels
        side = self.camera.half_height * min(1.0, width / height)
        side = side * (CROWDED if self.layout.is_crowd else 1)
        wanted = np.maximum(1.0, side * max(0.024, 10 / min(width, height)) / AGENT_RADIUS)
        most = np.maximum(1.0, side * 0.03 / AGENT_RADIUS)
        return wanted.clip(max=most) * agent_scale(self.trace, self.settings)


def _all_of_a_run(whole: Timeline, floor: Array | None, first: int, last: int) -> Array:
    """What a camera that stands still must see, at steps that the film of the run skips too."""
    trace = whole.trace
    steps = np.arange(0, len(trace) + 1, 1 + len(trace) * trace.agent_count // _MOST_POINTS)
    nodes = [trace.agent_nodes(steps, agent) for agent in range(trace.agent_count)]
    points = whole.frames.place(np.vstack([*nodes, trace.stays.node[whole.layout.is_seen]]))
    floor = None if floor is None else np.full(len(whole), floor[0])
    return np.vstack([points, whole.layout.framed_points(0, len(whole) - 1, floor)])
