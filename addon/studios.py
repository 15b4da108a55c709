"""Where an export gets its frames: from a run alone, or from a scene that the user has open."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import bpy
import numpy as np

from ..core.errors import warn
from ..core.export import Film, Request
from ..core.picture.timeline import Timeline, still_timeline
from . import films, fingerprint, output, owned, stage
from .keyframes import FIRST_FRAME
from .opengl import context
from .scene import empty_file, new_scene, show_timeline
from .timelines import built_timeline


def _can_draw(timeline: Timeline, is_safe: Callable[[], bool]) -> bool:
    timeline.require_near_origin()
    if timeline.look.lit or not context.is_wanted():
        return False
    if not context.is_available(is_safe):
        warn(context.ADVICE)
        return False
    return True


class JobStudio:
    """For a headless job. Where it needs a scene, it drops all else in the open file."""

    def __init__(
        self, aside: films.Aside = films.unheard, is_safe: Callable[[], bool] | None = None
    ) -> None:
        self._aside, self._is_safe = aside, is_safe or context.survives_in_child

    def still(self, request: Request, scratch: Path) -> films.Shoot:
        return self._shoot(still_timeline(request.trace, request.settings), True, scratch)

    def animation(self, request: Request, scratch: Path) -> films.Shoot:
        return self._shoot(Timeline(request.trace, request.settings), False, scratch)

    def _shoot(self, timeline: Timeline, still: bool, scratch: Path) -> films.Shoot:
        if _can_draw(timeline, self._is_safe):
            return films.drawn(timeline, range(len(timeline)), still, self._aside)
        scene = empty_file()
        show_timeline(scene, timeline)
        if timeline.look.lit:
            stage.find_gpu()
        return films.rendered(scene, films.all_frames(scene), still, scratch, self._aside)

    def save_blend(self, request: Request) -> None:
        timeline, scene = Timeline(request.trace, request.settings), empty_file()
        show_timeline(scene, timeline)
        stage.look_through_camera()
        output.save_blend(scene, request.path, request.recipe)


class SceneStudio:
    """For the panel. It shows what F12 would, and draws only what the user has not touched."""

    def __init__(self, scene: bpy.types.Scene) -> None:
        self._scene = scene
        self.is_untouched = fingerprint.is_untouched(scene)

    def still(self, request: Request, scratch: Path) -> films.Shoot:
        if request.settings.filmstrip:
            return self._filmstrip(still_timeline(request.trace, request.settings), scratch)
        frame = self._scene.frame_current
        return self._shoot(request, range(frame, frame + 1), True, scratch)

    def animation(self, request: Request, scratch: Path) -> films.Shoot:
        return self._shoot(request, films.all_frames(self._scene), False, scratch)

    def _shoot(self, request: Request, frames: range, still: bool, scratch: Path) -> films.Shoot:
        scene = self._scene
        if self.is_untouched:
            timeline = built_timeline(scene)
            if _can_draw(timeline, context.survives_in_child):
                rows = np.clip(np.array(frames) - FIRST_FRAME, 0, len(timeline) - 1)
                return films.drawn(timeline, rows.tolist(), still)
        return films.rendered(scene, frames, still, scratch)

    @contextmanager
    def _filmstrip(self, timeline: Timeline, scratch: Path) -> Iterator[Film]:
        if _can_draw(timeline, context.survives_in_child):
            with films.drawn(timeline, range(len(timeline)), True) as film:
                yield film
            return
        scene = new_scene()
        try:
            show_timeline(scene, timeline)
            with films.rendered(scene, films.all_frames(scene), True, scratch) as film:
                yield film
        finally:
            owned.clear(scene)
            bpy.data.scenes.remove(scene)
            owned.purge()

    def save_blend(self, request: Request) -> None:
        output.save_blend(self._scene, request.path, request.recipe)
