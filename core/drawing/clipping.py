"""Keeping a drawing's coordinates near its page, for readers that cannot count far."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from .hiding import covered_part, inside
from .primitives import STYLES, Drawing, Paint, Shape, Text

_TURN = np.linspace(0, 2 * np.pi, 720, endpoint=False)
_CIRCLE = np.stack([np.cos(_TURN), np.sin(_TURN)], axis=1)


def near_page(drawing: Drawing, margin: float) -> Iterator[Shape | Text]:
    """The items, cut off `margin` millimetres outside the page, where the cut does not show."""
    low = np.full(2, -margin)
    high = np.array([drawing.width, drawing.height]) + margin
    window = np.array([low, (high[0], low[1]), high, (low[0], high[1])]).tolist()
    for item in drawing.items:
        if isinstance(item, Text):
            if (low <= item.point).all() and (item.point <= high).all():
                yield item
            continue
        reach = item.radius + item.width / 2
        least = item.points.min(axis=0) - reach
        most = item.points.max(axis=0) + reach
        if (low <= least).all() and (most <= high).all():
            yield item
        elif (least < high).all() and (low < most).all():
            yield from _cut(_as_polygon(item) if item.radius else item, window)


def _as_polygon(circle: Shape) -> Shape:
    centre = circle.points[0]
    if not circle.width:
        return circle._replace(points=centre + circle.radius * _CIRCLE, radius=0.0, closed=True)
    # A ring's line may itself be wider than the page, so it becomes an area.
    loop = np.vstack([_CIRCLE, _CIRCLE[:1]])
    outer = circle.radius + circle.width / 2
    inner = circle.radius - circle.width / 2
    points = centre + np.vstack([outer * loop, inner * loop[::-1]])
    return Shape(points, "plain", Paint(circle.stroke or STYLES[circle.style].colour), closed=True)


def _cut(shape: Shape, window: list[list[float]]) -> Iterator[Shape]:
    corners = shape.points.tolist()
    if shape.closed:
        part = inside(corners, window)
        if part:
            yield shape._replace(points=np.array(part))
        return
    for start, end in pairwise(corners):
        first, last = covered_part(start, end, window)
        if first < last:
            along = np.subtract(end, start)
            yield shape._replace(points=start + np.outer([first, last], along))
