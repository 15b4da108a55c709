"""Rendering a scene's frames into arrays, whatever output settings it has, and leaving them be."""

import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from bpy.types import Scene

from ...core.lattice import Array
from ...core.utils.errors import InputError, RhombotError
from ...core.utils.files import raise_if_no_room
from .. import compat
from ..blocks import owned
from ..blocks.keyframes import go_to_moment
from .paths import plain, writing_to
from .quiet import handling
from .quiet import quiet as quiet
from .regions import ChangeWatch, Region, is_predictable

#: Alpha up to this is the veil that a shadow catcher leaves all over the floor.
_VEIL = 14


@contextmanager
def borrowed(owner: Any, **values: Any) -> Iterator[None]:
    """Set properties for the length of a block."""
    before = {name: getattr(owner, name) for name in values}
    try:
        for name, value in values.items():
            setattr(owner, name, value)
        yield
    finally:
        for name, value in before.items():
            setattr(owner, name, value)


@contextmanager
def _raw_images(image_settings: Any) -> Iterator[None]:
    before = image_settings.file_format, image_settings.color_mode, image_settings.color_depth
    try:
        compat.set_file_format(image_settings, "TARGA_RAW")
        image_settings.color_mode = "RGBA"
        yield
    finally:
        compat.set_file_format(image_settings, before[0])
        image_settings.color_mode, image_settings.color_depth = before[1:]


def picture_size(scene: Scene) -> tuple[int, int]:
    """The width and height that a render of the scene has."""
    render = scene.render
    return (
        render.resolution_x * render.resolution_percentage // 100,
        render.resolution_y * render.resolution_percentage // 100,
    )


class Renderer(ExitStack):
    """Use it in a `with` block; then `render(frame)` gives RGBA rows from the top."""

    def __init__(
        self,
        scene: Scene,
        incremental: bool = True,
        scratch: Path | None = None,
        report: Callable[[float], object] = lambda share: None,
    ) -> None:
        """`report` hears how much of a frame is done."""
        super().__init__()
        self._scratch = scratch
        self._report = report
        if scene.camera is None:
            raise InputError("the scene has no camera")
        self._scene = scene
        self._width, self._height = picture_size(scene)
        self._canvas = np.zeros((self._height, self._width, 4), dtype=np.uint8)
        predictable = incremental and is_predictable(scene)
        self._watch = ChangeWatch(scene, self._width, self._height) if predictable else None
        self._shadowed = bool(owned.objects(scene, "floor"))

    def __enter__(self) -> "Renderer":
        scene = self._scene
        with ExitStack() as stack:
            folder = self._scratch or stack.enter_context(tempfile.TemporaryDirectory())
            self._file = Path(folder, "frame.tga").absolute()
            borders = {
                f"border_{end}_{a}": float(end == "max") for end in ("min", "max") for a in "xy"
            }
            stack.callback(go_to_moment, scene, scene.frame_float)
            stack.enter_context(_raw_images(scene.render.image_settings))
            stack.enter_context(
                borrowed(
                    scene.render,
                    filepath=plain(self._file),
                    use_file_extension=False,
                    use_sequencer=False,
                    use_persistent_data=not any(mark.camera for mark in scene.timeline_markers),
                    use_multiview=False,
                    use_border=True,
                    use_crop_to_border=True,
                    **borders,
                )
            )
            self.push(stack.pop_all())
        return self

    def render(self, frame: float) -> Array:
        """The very same array comes back if the frame looks like the one before."""
        go_to_moment(self._scene, frame)
        whole = [Region(0, 0, self._width, self._height)]
        regions = self._watch.regions() if self._watch else whole
        if regions:
            self._canvas = self._canvas.copy()
        for region in regions:
            rows = slice(self._height - region.top, self._height - region.bottom)
            self._canvas[rows, region.left : region.right] = self._render_region(region)
        if self._shadowed and regions:
            _lift_veil(self._canvas)
        return self._canvas

    def _render_region(self, region: Region) -> Array:
        render = self._scene.render
        # A quarter pixel in, so that truncating and rounding agree.
        left, bottom, right, top = (np.array(region) + 0.25) / ((self._width, self._height) * 2)
        render.border_min_x = left
        render.border_max_x = right
        render.border_min_y = bottom
        render.border_max_y = top
        self._file.unlink(missing_ok=True)
        with (
            writing_to(self._file),
            handling("render_stats", self._on_statistics),
            # A scene that is only named to the operator is given the frame of the context's.
            bpy.context.temp_override(scene=self._scene),
        ):
            bpy.ops.render.render(write_still=True, scene=self._scene.name)
        data = self._file.read_bytes() if self._file.exists() else b""
        if len(data) < 18 + 4 * region.area:
            raise_if_no_room(self._file)
            raise RhombotError("Blender stopped before it had rendered the frame")
        width, height = np.frombuffer(data, "<u2", 2, 12).tolist()
        if (width, height) != (region.right - region.left, region.top - region.bottom):
            raise RhombotError(f"Blender rendered {width}x{height} pixels for {region}")
        pixels = np.frombuffer(data, np.uint8, 4 * width * height, 18 + data[0])
        return pixels.reshape(height, width, 4)[:: 1 if data[17] & 32 else -1, :, [2, 1, 0, 3]]

    def _on_statistics(self, text: str, *_: object) -> None:
        samples = re.search(r"Sample (\d+)/(\d+)", text)
        if samples:
            # A very large picture is rendered in tiles, each through all its samples.
            tiles = re.search(r"(\d+)/(\d+) Tiles", text)
            done, count = map(int, tiles.groups()) if tiles else (0, 1)
            self._report(min(1.0, (done + int(samples[1]) / max(int(samples[2]), 1)) / count))


def _lift_veil(image: Array) -> None:
    """Clear the faintest shadow, and fade the rest out towards the picture's edges."""
    alpha = image[..., 3].astype(np.float32)
    height, width, _ = image.shape
    edges = (
        np.minimum(np.arange(n), np.arange(n)[::-1]) / (0.08 * min(height, width))
        for n in (height, width)
    )
    fade = np.clip(np.minimum.outer(*edges), 0, 1)
    shadow = image[..., :3].max(axis=2) < 24
    lifted = np.clip((alpha - _VEIL) * 255 / (255 - _VEIL), 0, 255)
    image[..., 3] = np.where(shadow & (alpha < 250), lifted * fade * 0.8, alpha)
