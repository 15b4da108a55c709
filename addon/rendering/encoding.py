"""Frames into MP4 or WebM. Blender's own FFmpeg does it, through a sequencer."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from bpy.types import Scene

from ...core.export import Film
from ...core.media import png
from ...core.media.sound import RATE
from ...core.media.video import SECONDS_BETWEEN_KEYS
from .. import compat
from .paths import plain, readable, writing_to
from .quiet import handling

#: Container, codec and preset. VP9 is no faster in real-time mode.
_CODECS: dict[str, Any] = {".mp4": ("MPEG4", "H264", "REALTIME"), ".webm": ("WEBM", "WEBM", "GOOD")}


def encode(
    film: Film, files: list[Path], video: Path, report: Callable[[int], object] = lambda done: None
) -> None:
    """`video` is in the folder of the frames."""
    first = readable(files[0])
    with (
        _sequencer(video, film.size, film.fps, len(files)) as scene,
        handling("render_post", lambda *_: report(scene.frame_current)),
    ):
        scene.render.image_settings.color_mode = "RGBA" if film.transparent else "RGB"
        strip = compat.strips(scene).new_image("Frames", first, 1, 1)
        for file in files[1:]:
            strip.elements.append(file.name)
        compat.turn_off_sequencer_cache(scene)  # Each frame is read once.
        bpy.ops.render.render(animation=True, scene=scene.name)


def encode_sound(wave: Path, path: Path, seconds: float) -> None:
    """Blender writes no MP4 or WebM without pictures, so this one has a few tiny ones."""
    with _sequencer(path, (16, 16), 1, math.ceil(seconds) + 1) as scene:
        scene.render.ffmpeg.audio_codec = "AAC" if path.suffix == ".mp4" else "OPUS"
        scene.render.ffmpeg.audio_mixrate = RATE
        sound = compat.strips(scene).new_sound("Voice", readable(wave), 1, 1).sound
        blank = wave.with_suffix(".png")
        blank.write_bytes(png.encode(np.zeros((16, 16, 4), np.uint8), ""))
        compat.strips(scene).new_image("Blank", readable(blank), 2, 1)
        bpy.ops.render.render(animation=True, scene=scene.name)
    bpy.data.sounds.remove(sound)


@contextmanager
def _sequencer(video: Path, size: tuple[int, int], fps: float, frames: int) -> Iterator[Scene]:
    scene = bpy.data.scenes.new("Rhombot video")
    try:
        render = scene.render
        render.resolution_x, render.resolution_y = size
        render.resolution_percentage = 100
        render.dither_intensity = 0.0
        render.fps = max(1, round(fps))
        render.fps_base = render.fps / fps
        scene.view_settings.view_transform = "Standard"  # type: ignore[assignment]
        scene.frame_start = 1
        scene.frame_end = frames
        compat.set_file_format(render.image_settings, "FFMPEG")
        render.ffmpeg.format, render.ffmpeg.codec, render.ffmpeg.ffmpeg_preset = _CODECS[
            video.suffix
        ]
        render.ffmpeg.constant_rate_factor = "HIGH"
        render.ffmpeg.gopsize = SECONDS_BETWEEN_KEYS * render.fps
        render.filepath = plain(video)
        render.use_file_extension = False
        with writing_to(video):
            yield scene
    finally:
        bpy.data.scenes.remove(scene)
