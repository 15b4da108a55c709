"""The OpenGL renderer: draws a frame's strokes off screen, and reads the pixels back."""

from collections.abc import Callable
from contextlib import ExitStack
from itertools import product
from math import isqrt

import gpu
import numpy as np
from mathutils import Matrix

from ....core.lattice import Array
from ....core.story.timeline import Timeline
from .shaders import Program, averaging
from .strokes import Stroke, Strokes

#: A larger picture is drawn in blocks of this many samples each way, which any card can hold.
_BLOCK = 4096
_FINEST_GRID = 6
#: Samples by which a surface exceeds what it is made for, so that it serves the next frames too.
_SPARE = 64
Shaders = dict[Program, gpu.types.GPUShader]
_WHOLE = {"position": np.array([(-1, -1), (3, -1), (-1, 3)])}


def _batch(attributes: dict[str, Array]) -> gpu.types.GPUBatch:
    layout = gpu.types.GPUVertFormat()
    for name, values in attributes.items():
        layout.attr_add(id=name, comp_type="F32", len=values.shape[1], fetch_mode="FLOAT")
    vertices = gpu.types.GPUVertBuf(layout, len(attributes["position"]))
    for name, values in attributes.items():
        vertices.attr_fill(name, np.ascontiguousarray(values, dtype=np.float32))
    return gpu.types.GPUBatch(type="TRIS", buf=vertices)


class Painter(ExitStack):
    """Use it in a `with` block; then `paint(frame)` gives RGBA rows from the top."""

    def __init__(
        self,
        timeline: Timeline,
        samples: int,
        report: Callable[[float], object] = lambda _: None,
        shaders: Shaders | None = None,
    ) -> None:
        """Several painters may share their `shaders`, which take long to compile."""
        super().__init__()
        settings = timeline.settings
        self._strokes = Strokes(timeline.picture)
        self._report = report
        self._size = np.array(settings.pixels)
        self._grid = min(isqrt(samples), _FINEST_GRID)
        self._block = np.minimum(self._size, _BLOCK // self._grid)
        self._ground = (0, 0, 0, 0) if settings.transparent else (*timeline.frames.look.ground, 1)
        self._shaders = {} if shaders is None else shaders
        self._owns_shaders = shaders is None
        self._last: tuple[list[Stroke], Array] | None = None
        self._blank = np.round(255 * np.array(self._ground)).astype(np.uint8).view(np.uint32)

    def __enter__(self) -> "Painter":
        if self._owns_shaders:
            self.callback(self._shaders.clear)
        self._pixels = gpu.types.GPUOffScreen(*self._block.tolist())
        self.callback(self._pixels.free)
        self._samples = gpu.types.GPUOffScreen(1, 1)
        self.callback(lambda: self._samples.free())
        return self

    def _fit_samples(self, size: Array) -> None:
        """In software, clearing all of a surface is quick, and clearing part of one is not."""
        needed = size * self._grid
        spare = np.array([self._samples.width, self._samples.height]) - needed
        if spare.min() < 0 or spare.max() > 2 * _SPARE:
            fitted = gpu.types.GPUOffScreen(*np.minimum(needed + _SPARE, _BLOCK).tolist())
            self._samples.free()
            self._samples = fitted

    def _shader(self, program: Program) -> gpu.types.GPUShader:
        if program not in self._shaders:
            self._shaders[program] = program.compile()
        self._shaders[program].bind()
        return self._shaders[program]

    def paint(self, frame: int) -> Array:
        """The very same array comes back if the frame looks like the one before."""
        strokes = self._strokes.of(frame)
        if self._last:
            before, image = self._last
            if len(before) == len(strokes) and all(map(Stroke.is_like, before, strokes)):
                return image
        width, height = self._size
        image = np.full((height, width, 1), self._blank).view(np.uint8)
        batches = [_batch(stroke.attributes) for stroke in strokes]
        low, high = self._covered(strokes)
        corners = list(product(*map(range, low, high, self._block)))
        for done, (left, top) in enumerate(corners, 1):
            size = np.minimum(self._block, high - (left, top))
            self._draw(strokes, batches, np.array([left, top]), size)
            image[top : top + size[1], left : left + size[0]] = self._average(size)
            self._report(done / len(corners))
        self._last = strokes, image
        return image

    def _covered(self, strokes: list[Stroke]) -> tuple[Array, Array]:
        """The corners of the pixels that are not bare ground. Nothing outside need be drawn."""
        low = self._size
        high = np.zeros(2)
        for stroke in strokes:
            points = stroke.attributes["position"].T
            x, y, _, w = stroke.matrix[:, :3] @ points + stroke.matrix[:, 3:]
            pixels = (np.stack([x, -y]) / np.maximum(w, 1e-6) + 1) / 2 * self._size[:, None]
            low = np.minimum(low, pixels.min(axis=1))
            high = np.maximum(high, pixels.max(axis=1))
        return np.maximum(low - 1, 0).astype(int), np.minimum(high + 2, self._size).astype(int)

    def _draw(
        self, strokes: list[Stroke], batches: list[gpu.types.GPUBatch], corner: Array, size: Array
    ) -> None:
        # Upside down, so that rows are read from the top.
        window = np.diag([*self._size / size * (1, -1), 1, 1])
        window[:2, 3] = (self._size - 2 * corner) / size - 1
        self._fit_samples(size)
        with self._samples.bind():
            target = gpu.state.active_framebuffer_get()
            gpu.state.depth_mask_set(True)
            target.clear(color=self._ground, depth=1.0)
            gpu.state.viewport_set(0, 0, *(size * self._grid).tolist())
            gpu.state.depth_test_set("LESS_EQUAL")
            ranks = sorted({stroke.rank for stroke in strokes}, reverse=True)
            for stroke, batch in zip(strokes, batches, strict=True):
                # Each rank has a slice of the depth range, which spares clearing it in between.
                window[2, 2:] = 1 / len(ranks), (2 * ranks.index(stroke.rank) + 1) / len(ranks) - 1
                gpu.state.blend_set("ALPHA_PREMULT" if stroke.program.blends else "NONE")
                gpu.state.depth_mask_set(not stroke.program.blends)
                shader = self._shader(stroke.program)
                shader.uniform_float("matrix", Matrix((window @ stroke.matrix).tolist()))
                for name, value in stroke.uniforms.items():
                    shader.uniform_float(name, list(value))
                batch.draw(shader)
            gpu.state.blend_set("NONE")
            gpu.state.depth_test_set("NONE")
            gpu.state.depth_mask_set(False)

    def _average(self, size: Array) -> Array:
        width, height = size.tolist()
        with self._pixels.bind():
            gpu.state.viewport_set(0, 0, width, height)
            shader = self._shader(averaging(self._grid, self._ground[3] == 0))
            shader.uniform_sampler("samples", self._samples.texture_color)
            _batch(_WHOLE).draw(shader)
            data = gpu.state.active_framebuffer_get().read_color(0, 0, width, height, 4, 0, "UBYTE")
        data.dimensions = 4 * width * height
        return np.frombuffer(data, np.uint8).reshape(height, width, 4)
