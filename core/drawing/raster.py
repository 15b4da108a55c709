"""A drawing as pixels, with numpy alone: for text and plots that lie on a rendered picture."""

from collections.abc import Iterator

import numpy as np

from ..lattice import Array
from ..picture.geometry import polygon
from ..utils.colours import Colour
from ..utils.numbers import ranges
from .primitives import STYLES, Drawing, Shape, Text

#: Each row of pixels is crossed by so many lines. Along a line, coverage is exact.
_LINES = 5
_CIRCLE = polygon(24).vertices[:, :2]


def rasterised(drawing: Drawing, size: tuple[int, int]) -> Array:
    """Rows of red, green, blue and alpha from the top, as premultiplied shares from 0 to 1.

    The drawing fills the width, and is centred in height. Dashed lines come out solid.
    """
    width, height = size
    image = np.zeros((height, width, 4), np.float32)
    if "Ground" in drawing.colours:
        image[:] = (*drawing.colours["Ground"], 1)
    scale = width / drawing.width
    top = (height + scale * drawing.height) / 2
    for item in drawing.items:
        for edges, colour, opacity in _layers(drawing, item):
            _fill(image, edges * (scale, -scale) + (0, top), colour, opacity)
    return image


def _layers(drawing: Drawing, item: Shape | Text) -> Iterator[tuple[Array, Colour, float]]:
    if isinstance(item, Text):
        yield item.edges(), drawing.colours["Ink"], 1.0
        return
    points = item.points + item.radius * _CIRCLE if item.radius else item.points
    if item.fill:
        yield _edges(points[None]), drawing.rgb(item.fill), item.fill.opacity
    if STYLES[item.style].width:
        points = np.vstack([points, points[:1]]) if item.closed or item.radius else points
        radius = (item.width or drawing.line_width(item.style)) / 2
        along = np.diff(points, axis=0)
        left = along[:, ::-1] * (-1, 1) * radius / np.hypot(*along.T).clip(1e-9)[:, None]
        start, end = points[:-1], points[1:]
        bars = np.stack([start - left, end - left, end + left, start + left], axis=1)
        joints = points[:, None] + radius * _CIRCLE[::3]
        yield np.vstack([_edges(bars), _edges(joints)]), drawing.line_colour(item), 1.0


def _edges(polygons: Array) -> Array:
    return np.stack([polygons, np.roll(polygons, -1, axis=1)], axis=2).reshape(-1, 2, 2)


def _fill(image: Array, edges: Array, colour: Colour, opacity: float) -> None:
    """Wherever the edges wind around a point."""
    if not len(edges):
        return
    limits = image.shape[1::-1]
    low = np.floor(edges.min(axis=(0, 1))).clip(0, limits).astype(int)
    width, height = np.ceil(edges.max(axis=(0, 1))).clip(0, limits).astype(int) - low
    x, y = np.moveaxis((edges - low) * (1, _LINES), -1, 0)
    first, end = np.ceil(np.sort(y, axis=1) - 0.5).clip(0, height * _LINES).astype(int).T
    edge, line = ranges(first, end)
    rise = y[edge, 1] - y[edge, 0]
    at = (x[edge, 0] + (x[edge, 1] - x[edge, 0]) * (line + 0.5 - y[edge, 0]) / rise).clip(0, width)

    cells = np.tile(line * (width + 2) + at.astype(int), 2) + np.repeat([0, 1], len(at))
    shares = np.concatenate([1 - at % 1, at % 1]) * np.tile(np.sign(rise), 2)
    changes = np.bincount(cells, shares, height * _LINES * (width + 2))
    winding = changes.reshape(height, _LINES, width + 2).cumsum(axis=2)[..., :width]
    alpha = opacity * np.abs(winding).clip(max=1).mean(axis=1, dtype=np.float32)[..., None]
    part = image[low[1] : low[1] + height, low[0] : low[0] + width]
    part += alpha * (np.array([*colour, 1], np.float32) - part)


def as_bytes(image: Array) -> Array:
    """What `rasterised` gives, as a frame has it: in bytes, and not premultiplied."""
    alpha = image[..., 3:]
    straight = np.concatenate([image[..., :3] / np.maximum(alpha, 1e-6), alpha], axis=-1)
    return np.rint(255 * straight.clip(0, 1)).astype(np.uint8)
