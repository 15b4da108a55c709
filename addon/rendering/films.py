"""The two ways to frames: a timeline drawn with OpenGL, and a scene rendered by Blender."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import bpy

from ...core.export import Film
from ...core.lattice import Array
from ...core.media import png, pyav
from ...core.picture.looks import look_of
from ...core.story.timeline import Timeline
from ...core.utils.errors import tell_once
from ...core.utils.slices import retold
from ..building.surroundings import default_samples
from ..stored import store
from . import subprocess_render
from .encoding import encode
from .opengl.painter import Painter, Shaders
from .renderer import Renderer, borrowed, picture_size

#: Hears of work within a step that cannot pause: what it is, how much is done, and of how much.
Aside = Callable[[str, float, float], object]
Shoot = AbstractContextManager[Film]
#: So many pixels take Blender about half a minute.
_SLOW_WEBM = 60 * 1280 * 720


def unheard(title: str, done: float, total: float) -> None:
    """For a caller that wants no word of progress."""
    pass


def encode_frames(
    aside: Aside, film: Film, files: list[Path], video: Path
) -> Iterator[object] | None:
    """By Blender: at once, or in a window by a second one."""
    if video.suffix == ".webm" and len(files) * film.size[0] * film.size[1] >= _SLOW_WEBM:
        tell_once(pyav.ADVICE)
    if not subprocess_render.is_possible():
        encode(film, files, video, lambda done: aside("encoding", done, len(files)))
        return None
    values = [film.size, film.fps, film.transparent, [*map(os.path.abspath, [video, *files])]]
    return retold(subprocess_render.running(_encode_in_subprocess, values), lambda now: aside(*now))


def _encode_in_subprocess(aside: Aside, values: Any) -> None:
    size, fps, transparent, (video, *files) = values
    film = Film(len(files), size, fps, None, "", (1, 1, 1), transparent, None)  # type: ignore[arg-type]
    encode_frames(aside, film, list(map(Path, files)), Path(video))


def _within_frame(aside: Aside, length: int) -> Callable[[float], object]:
    """Several frames tell their progress by their number."""
    return lambda share: aside("rendering", share, 1) if length == 1 else None


@contextmanager
def drawn(
    timeline: Timeline,
    rows: Sequence[int],
    still: bool,
    aside: Aside = unheard,
    shaders: Shaders | None = None,
) -> Iterator[Film]:
    """These frames of a timeline, drawn with OpenGL."""
    settings = timeline.settings
    look = timeline.frames.look
    samples = settings.samples or default_samples(look, still)
    with Painter(timeline, samples, _within_frame(aside, len(rows)), shaders) as painter:
        yield Film(
            len(rows),
            settings.pixels,
            settings.fps,
            lambda index: painter.paint(rows[index]),
            "opengl",
            look.ground,
            settings.transparent,
            partial(encode_frames, aside),
        )


@contextmanager
def rendered(
    scene: bpy.types.Scene,
    frames: Sequence[float],
    still: bool,
    scratch: Path,
    aside: Aside = unheard,
) -> Iterator[Film]:
    """These frames of a scene, rendered by Blender."""
    settings = store.built_settings(scene)
    samples = scene.cycles.samples
    look = look_of(settings)
    # It looks at the scene before anything is borrowed.
    renderer = Renderer(scene, len(frames) > 1, scratch, _within_frame(aside, len(frames)))
    if still and not settings.samples and samples == default_samples(look):
        samples = default_samples(look, still=True)

    def frame(index: int) -> Array:
        image = renderer.render(frames[index])
        has_ground = look.lit and settings.background and not settings.transparent
        return png.flatten(image, look.ground) if has_ground else image

    with borrowed(scene.cycles, samples=samples), renderer:
        yield Film(
            len(frames),
            picture_size(scene),
            scene.render.fps / scene.render.fps_base,
            frame,
            "render",
            look.ground,
            settings.transparent or (scene.render.film_transparent and not look.lit),
            partial(encode_frames, aside),
        )


def all_frames(scene: bpy.types.Scene) -> range:
    """The scene's range of frames."""
    return range(scene.frame_start, scene.frame_end + 1)
