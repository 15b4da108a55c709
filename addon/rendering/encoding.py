"""Frames into MP4 or WebM. Blender's own FFmpeg does it, through a sequencer."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import bpy

from ...core.export import Film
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
    scene = bpy.data.scenes.new("Rhombot video")
    try:
        render = scene.render
        render.resolution_x, render.resolution_y = film.size
        render.resolution_percentage = 100
        render.dither_intensity = 0.0
        render.fps = max(1, round(film.fps))
        render.fps_base = render.fps / film.fps
        scene.view_settings.view_transform = "Standard"  # type: ignore[assignment]
        scene.frame_start = 1
        scene.frame_end = len(files)
        compat.set_file_format(render.image_settings, "FFMPEG")
        render.ffmpeg.format, render.ffmpeg.codec, render.ffmpeg.ffmpeg_preset = _CODECS[
            video.suffix
        ]
        render.ffmpeg.constant_rate_factor = "HIGH"
        render.ffmpeg.gopsize = SECONDS_BETWEEN_KEYS * render.fps
        render.image_settings.color_mode = "RGBA" if film.transparent else "RGB"
        render.filepath = plain(video)
        render.use_file_extension = False
        first = readable(files[0])
        with writing_to(video), handling("render_post", lambda *_: report(scene.frame_current)):
            strip = compat.strips(scene).new_image("Frames", first, 1, 1)
            for file in files[1:]:
                strip.elements.append(file.name)
            compat.turn_off_sequencer_cache(scene)  # Each frame is read once.
            bpy.ops.render.render(animation=True, scene=scene.name)
    finally:
        bpy.data.scenes.remove(scene)
