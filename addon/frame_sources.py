"""Where an export gets its frames: from a run alone, or from a scene that the user has open."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import bpy
import numpy as np

from ..core.export import Film, Request
from ..core.export.request import side_by_side
from ..core.story.comparison import timelines_of
from ..core.story.moment import Moment
from ..core.story.stills import still_timeline
from ..core.story.timeline import Timeline
from ..core.utils.errors import warn, warnings_to
from . import output
from .blocks.keyframes import FIRST_FRAME
from .building import surroundings
from .rendering import encoding, films, fingerprint
from .rendering.opengl import context
from .rendering.opengl.painter import Shaders
from .rendering.renderer import borrowed
from .scene import empty_file, finish, new_scene, show_timeline, updating
from .stepping import current_inspection, inspecting
from .stored import store
from .stored.timelines import built_timeline, shown_timeline


def _can_draw(timeline: Timeline, is_safe: Callable[[], bool]) -> bool:
    timeline.picture.require_near_origin()
    if timeline.frames.look.lit or not context.is_wanted():
        return False
    if not context.is_available(is_safe):
        warn(context.ADVICE)
        return False
    return True


class JobFrames:
    """For a headless job. Where it needs a scene, it drops all else in the open file."""

    def __init__(
        self, aside: films.Aside = films.unheard, is_safe: Callable[[], bool] | None = None
    ) -> None:
        self._aside = aside
        self._is_safe = is_safe or context.survives_in_child

    def still(self, request: Request, scratch: Path) -> films.Shoot:
        return self._shoot(request, True, scratch)

    def animation(self, request: Request, scratch: Path) -> films.Shoot:
        return self._shoot(request, False, scratch)

    @contextmanager
    def _shoot(self, request: Request, still: bool, scratch: Path) -> Iterator[Film]:
        timelines = timelines_of([request.trace, *request.beside], request.settings, still)
        if all(_can_draw(timeline, self._is_safe) for timeline in timelines):
            shoots = [films.drawn(each, range(len(each)), still, self._aside) for each in timelines]
        else:
            scenes = [empty_file(), *(new_scene() for _ in timelines[1:])]
            for scene, timeline in zip(scenes, timelines, strict=True):
                show_timeline(scene, timeline)
            if timelines[0].frames.look.lit:
                surroundings.find_gpu()
            shoots = [
                films.rendered(s, films.all_frames(s), still, scratch, self._aside) for s in scenes
            ]
        with ExitStack() as stack:
            film = side_by_side([stack.enter_context(shoot) for shoot in shoots])
            columns = max(timelines[0].settings.columns, 1)
            # A slow frame is better written at once, than kept until the next is rendered.
            yield film._replace(columns=columns, may_overlap=film.drawn_by == "opengl")

    def save_blend(self, request: Request) -> None:
        timeline = Timeline(request.trace, request.settings)
        scene = empty_file()
        show_timeline(scene, timeline)
        surroundings.look_through_camera()
        output.save_blend(scene, request.path, request.recipe)


class StoryShots(ExitStack):
    """For a story, in a `with` block. A shot that OpenGL cannot draw gets a scene of its own."""

    def __init__(self, scratch: Path, is_safe: Callable[[], bool] | None = None) -> None:
        super().__init__()
        self._scratch = scratch
        self._is_safe = is_safe or context.survives_in_child
        self._shaders: Shaders = {}
        self.callback(self._shaders.clear)
        self._has_file = False
        draws = context.is_wanted() and context.is_available(self._is_safe)
        self.name = f"Blender {bpy.app.version_string}, {'opengl' if draws else 'render'}"

    @contextmanager
    def shoot(self, timeline: Timeline, still: bool) -> Iterator[Film]:
        if _can_draw(timeline, self._is_safe):
            with films.drawn(timeline, range(len(timeline)), still, shaders=self._shaders) as film:
                yield film
            return
        if not self._has_file:
            self._has_file = True
            empty_file()
            surroundings.find_gpu()
        scene = new_scene()
        try:
            show_timeline(scene, timeline)
            with films.rendered(scene, films.all_frames(scene), still, self._scratch) as film:
                yield film
        finally:
            bpy.data.scenes.remove(scene)
            bpy.data.orphans_purge(do_recursive=True)  # type: ignore[call-arg]

    def encode(self, film: Film, files: list[Path], video: Path) -> object:
        return films.encode_frames(films.unheard, film, files, video)

    def encode_sound(self, wave: Path, path: Path, seconds: float) -> None:
        encoding.encode_sound(wave, path, seconds)


class SceneFrames:
    """For the panel. It shows what F12 would, and draws only what the user has not touched.

    A still is framed for its step, and an animation has its own pace in every frame. Afterwards the
    scene is as it was.
    """

    def __init__(self, scene: bpy.types.Scene, aside: films.Aside = films.unheard) -> None:
        self._scene = scene
        self._aside = aside
        self.is_untouched = fingerprint.is_untouched(scene)

    def _draws(self, timeline: Timeline) -> bool:
        return self.is_untouched and _can_draw(timeline, context.survives_in_child)

    @contextmanager
    def still(self, request: Request, scratch: Path) -> Iterator[Film]:
        scene = self._scene
        run = built_timeline(self._scene)
        if request.settings.filmstrip:
            strip = still_timeline(request.trace, request.settings)
            with self._filmstrip(strip, scratch) as film:
                yield film._replace(columns=strip.settings.columns)
            return
        looked_at = None
        if store.has_run(scene):
            looked_at = current_inspection(scene, fitted=surroundings.has_own_camera(scene))
        if self._draws(run):
            timeline = Moment(run, looked_at.frame, looked_at.step) if looked_at else run
            with films.drawn(timeline, [0], True) as film:
                yield film
            return
        with (
            inspecting(scene, looked_at),
            films.rendered(scene, [scene.frame_float], True, scratch, self._aside) as film,
        ):
            yield film

    @contextmanager
    def animation(self, request: Request, scratch: Path) -> Iterator[Film]:
        scene = self._scene
        run = built_timeline(self._scene)
        frames = films.all_frames(scene)
        if self._draws(run):
            rows = np.clip(np.array(frames) - FIRST_FRAME, 0, len(run) - 1)
            with films.drawn(run, rows.tolist(), False, self._aside) as film:
                yield film
            return
        with (
            inspecting(scene, None),
            films.rendered(scene, frames, False, scratch, self._aside) as film,
        ):
            yield film

    @contextmanager
    def _filmstrip(self, timeline: Timeline, scratch: Path) -> Iterator[Film]:
        if self._draws(timeline):
            with films.drawn(timeline, range(len(timeline)), True) as film:
                yield film
            return
        scene = self._scene
        render = self._scene.render
        frames = range(FIRST_FRAME, FIRST_FRAME + len(timeline))
        # The user's own size and range would be overwritten along with Rhombot's.
        with (
            borrowed(scene, frame_start=scene.frame_start, frame_end=scene.frame_end),
            borrowed(render, resolution_x=render.resolution_x, resolution_y=render.resolution_y),
            warnings_to(lambda text: None),
        ):
            try:
                finish(updating(scene, timeline))
                with films.rendered(scene, frames, True, scratch, self._aside) as film:
                    yield film
            finally:
                finish(updating(scene, shown_timeline(scene)))
                scene.frame_set(scene.frame_current)

    def save_blend(self, request: Request) -> None:
        with inspecting(self._scene, None):
            output.save_blend(self._scene, request.path, request.recipe)
