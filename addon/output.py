"""Stills, videos, image sequences and .blend files from a scene that is already built."""

import shutil
import tempfile
from collections.abc import Generator, Iterator, Sequence
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ..core.errors import InputError, RhombotError
from ..core.files import PathLike, atomic, check_writable, make_folder, write_file
from ..core.media import gif, png
from ..core.media.recipe import read_recipe, stamp, trailer
from ..core.outputs import frame_path, kind_of
from ..core.picture.looks import LOOKS
from . import compat, store
from .frames import Renderer, borrowed, picture_size, quiet
from .stage import default_samples

Recipe = dict[str, Any]
#: Frames done and frames in all, after each one.
Progress = Generator[tuple[int, int], None, None]

_CODECS = {".mp4": ("MPEG4", "H264"), ".webm": ("WEBM", "WEBM")}


def save_blend(scene: Any, path: PathLike, recipe: Recipe) -> None:
    """Save a copy of the open file."""
    store.put(scene, recipe=stamp(recipe))
    try:
        with atomic(path) as draft, quiet():
            bpy.ops.wm.save_as_mainfile(filepath=str(draft.resolve()), copy=True, compress=False)
    finally:
        store.put(scene, recipe=None)


def save_still(
    scene: Any, path: PathLike, recipe: Recipe, frames: Sequence[int] = (), columns: int = 1
) -> None:
    """Render the current frame, or several frames as the panels of one picture."""
    check_writable(path)
    settings, samples = store.built_settings(scene), scene.cycles.samples
    if not settings.samples and samples == default_samples(look := LOOKS[settings.look]):
        samples = default_samples(look, still=True)
    with borrowed(scene.cycles, samples=samples), Renderer(scene) as renderer:
        panels = [renderer.render(frame) for frame in frames or [scene.frame_current]]
    blank = np.broadcast_to(panels[0][0, 0], panels[0].shape)
    panels += [blank] * (-len(panels) % columns)
    rows = [np.hstack(panels[start : start + columns]) for start in range(0, len(panels), columns)]
    write_file(path, png.encode(np.vstack(rows), stamp(recipe), level=9))


def save_animation(scene: Any, path: PathLike, recipe: Recipe, resume: bool = False) -> None:
    """Render every frame into a video, or into images if the name has a run of "#"."""
    for _ in render_animation(scene, path, recipe, resume):
        pass


def render_animation(scene: Any, path: PathLike, recipe: Recipe, resume: bool = False) -> Progress:
    """As `save_animation`, a frame at a time.

    With `resume`, frames that an interrupted run of the same recipe finished are kept.
    """
    path, frames = check_writable(path), range(scene.frame_start, scene.frame_end + 1)
    suffix, settings = path.suffix.lower(), store.built_settings(scene)
    is_video = kind_of(path) == "video"
    if suffix in _CODECS and any(side % 2 for side in picture_size(scene)):
        raise InputError("a video needs an even width and height")
    folder = path.with_name(f".{path.name}.frames")
    pattern = folder / "######.png" if is_video else path
    files = [frame_path(pattern, number) for number in range(1, len(frames) + 1)]
    alpha = not is_video or (suffix == ".webm" and settings.transparent)
    make_folder(pattern.parent)
    recipe = recipe if is_video else recipe | {"frames": len(files)}
    try:
        ground = None if alpha else LOOKS[settings.look].ground
        yield from _render_frames(
            scene, dict(zip(frames, files, strict=True)), recipe, resume, ground, is_video
        )
        if suffix == ".gif":
            _encode_gif(files, path, scene.render.fps, recipe)
        elif is_video:
            _encode_video(scene, files, path, recipe, alpha)
    except BaseException:
        if not resume:
            shutil.rmtree(folder, ignore_errors=True)
        raise
    if is_video:
        shutil.rmtree(folder, ignore_errors=True)
    else:
        _remove_later_frames(pattern, len(files) + 1)


def _render_frames(
    scene: Any, files: dict[int, Path], recipe: Recipe, resume: bool, ground: Any, scratch: bool
) -> Iterator[tuple[int, int]]:
    missing = [f for f, file in files.items() if not (resume and read_recipe(file) == recipe)]
    yield len(files) - len(missing), len(files)
    shown, data = None, b""
    with Renderer(scene) as renderer:
        for done, frame in enumerate(missing, len(files) - len(missing) + 1):
            if (image := renderer.render(frame)) is not shown:
                flat = png.flatten(image, ground) if ground else image
                shown, data = image, png.encode(flat, stamp(recipe), level=1 if scratch else 6)
            write_file(files[frame], data)
            yield done, len(files)


def _remove_later_frames(pattern: Path, first: int) -> None:
    """Frames left by a longer run would pass for this one's. Only Rhombot's own are touched."""
    while read_recipe(file := frame_path(pattern, first)):
        file.unlink()
        first += 1


def _encode_gif(files: list[Path], path: Path, fps: int, recipe: Recipe) -> None:
    samples = [*files[:: max(1, len(files) // 8)], files[-1]]
    palette = gif.palette_of(png.decode(file.read_bytes()) for file in samples)
    images = (png.decode(file.read_bytes()) for file in files)
    with atomic(path) as draft, open(draft, "wb") as target:
        target.writelines(gif.encode(images, palette, fps, stamp(recipe)))


def _encode_video(source: Any, files: list[Path], path: Path, recipe: Recipe, alpha: bool) -> None:
    """Blender's own FFmpeg does it, through the sequencer of a scene made for the purpose."""
    suffix, scene = path.suffix.lower(), bpy.data.scenes.new("Rhombot video")
    try:
        render = scene.render
        render.resolution_x, render.resolution_y = picture_size(source)
        render.resolution_percentage, render.dither_intensity = 100, 0.0
        render.fps, render.fps_base = source.render.fps, source.render.fps_base
        scene.view_settings.view_transform = "Standard"
        scene.frame_start, scene.frame_end = 1, len(files)
        strip = compat.strips(scene).new_image("Frames", str(files[0].resolve()), 1, 1)
        for file in files[1:]:
            strip.elements.append(file.name)
        compat.set_file_format(render.image_settings, "FFMPEG")
        render.ffmpeg.format, render.ffmpeg.codec = _CODECS[suffix]
        render.ffmpeg.constant_rate_factor, render.ffmpeg.gopsize = "HIGH", 2 * render.fps
        render.image_settings.color_mode = "RGBA" if alpha else "RGB"
        with tempfile.TemporaryDirectory() as folder:
            video = Path(folder, "video" + suffix)
            render.filepath, render.use_file_extension = str(video), False
            with quiet():
                bpy.ops.render.render(animation=True, scene=scene.name)
            if not video.exists() or not video.stat().st_size:
                raise RhombotError("Blender wrote no video; was it built without FFmpeg?")
            with atomic(path) as draft:
                shutil.copyfile(video, draft)
                with open(draft, "ab") as target:
                    target.write(trailer(suffix, stamp(recipe)))
    finally:
        bpy.data.scenes.remove(scene)
