"""Panels set out on a page at one scale, in millimetres."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..lattice import Array
from ..picture.annotations.forms import FLARE, HEAD_SHARE
from ..story.pacing import panel_name
from ..utils.errors import InputError
from .panel import Panel
from .primitives import STYLES, TYPE_SIZE, Drawing, Paint, Shape, Text, checked_tex, line_for

_GAP = 2.5
_BORDER = 0.6
#: Beside a text, for a reader or a TeX document whose font is wider.
_AIR = np.array([(-0.4, 0), (0.4, 0)])
_ARROWHEADS = {"arrow": 1.3, "pointer": 2.0}
#: Tiles are never drawn larger than this, however few there are.
_LARGEST_SCALE = 16.0
#: A figure of many rows grows taller than a page, rather than give a row less than this.
_ROW_HEIGHT = 18.0


def _room(text: Text) -> Array:
    """The corners of the room that a text takes, from its point."""
    left = 0 if text.align == "left" else -text.width / 2
    half = text.line.height / 2 * text.size
    return np.array([(left, -half), (left + text.width, half)])


class _Content:
    """The outermost points of a panel's items. Text keeps its size as they are scaled."""

    def __init__(self, items: list[Shape | Text]) -> None:
        self._texts = [item for item in items if isinstance(item, Text)]
        corners = [
            item.points + item.radius * np.array([[-1], [1]]) if item.radius else item.points
            for item in items
            if isinstance(item, Shape)
        ]
        self._points = np.concatenate([np.zeros((0, 2)), *corners])

    def extent(self, scale: float) -> Array:
        """The lower left and upper right corners."""
        corners = [text.point * scale + _room(text) + _AIR for text in self._texts]
        points = np.concatenate([self._points * scale, *corners])
        if not len(points):
            return np.zeros((2, 2))
        return np.array([points.min(axis=0), points.max(axis=0)])


def figure(
    panels: Sequence[Panel],
    columns: int | None = None,
    width: float = 140.0,
    max_height: float | None = None,
    letters: bool | int = True,
    aligned: bool = False,
    gap: float = _GAP,
    tight: bool = False,
) -> Drawing:
    """Set panels out in rows, at one scale.

    Args:
        panels: The panels, in reading order.
        columns: How many stand in a row.
        width: That of the figure, in millimetres.
        max_height: Its greatest height, in millimetres.
        letters: Whether several panels are lettered (a), (b) and so on. A number skips so many
            letters.
        aligned: Whether a node has the same place in every panel. If not, each is cropped to its
            contents.
        gap: Millimetres between panels.
        tight: Whether each row of aligned panels is only as tall as it needs to be.

    Returns:
        The figure, for `rhombot.render` to save.
    """
    if not panels:
        raise InputError("a figure needs at least one panel")
    columns = min(columns or 5, len(panels))
    rows = [range(i, min(i + columns, len(panels))) for i in range(0, len(panels), columns)]
    lettered = letters is not False and (len(panels) > 1 or letters is not True)
    skip = 0 if isinstance(letters, bool) else letters
    captions = [
        _caption(panel, panel_name(index + skip) if lettered else "")
        for index, panel in enumerate(panels)
    ]
    below = 1.7 * TYPE_SIZE * any(captions)
    gap = min(gap, 0.3 * width / columns)
    limit = _height_limit(width, max_height, len(rows), below + gap)
    contents = [_Content(panel.items) for panel in panels]

    least = np.array([caption.width if caption else 0.0 for caption in captions])
    least = np.full_like(least, least.max()) if aligned else least
    least *= max(least[row].sum() + gap * len(row) for row in rows) < width

    def measure(scale: float) -> tuple[Array, float, float]:
        boxes = np.array([content.extent(scale) for content in contents])
        if aligned:
            boxes[:, :, 0] = boxes[:, 0, 0].min(), boxes[:, 1, 0].max()
            for group in rows if tight else [range(len(panels))]:
                boxes[group, :, 1] = boxes[group, 0, 1].min(), boxes[group, 1, 1].max()
        # A panel is at least as wide as its caption, if the captions fit at all.
        lacking = np.maximum(least - (boxes[:, 1, 0] - boxes[:, 0, 0]), 0)
        boxes[:, :, 0] += lacking[:, None] * (-0.5, 0.5)
        sizes = boxes[:, 1] - boxes[:, 0]
        wide = max(sizes[row, 0].sum() + gap * (len(row) - 1) for row in rows)
        tall = sum(sizes[row, 1].max() + below + gap for row in rows) - gap
        return boxes, wide + 2 * _BORDER, tall + 2 * _BORDER

    # Type and gaps keep their size, so the fit is not quite proportional; a few rounds settle it.
    scale = _LARGEST_SCALE
    boxes, wide, tall = measure(scale)
    for _ in range(12):
        if (excess := max(wide / width, tall / limit)) <= 1:
            break
        scale /= excess * 1.002
        boxes, wide, tall = measure(scale)
    drawing = Drawing(width, tall, scale=scale)
    drawing.letters = list(range(skip, skip + len(panels))) if lettered else []
    top = tall - _BORDER
    sizes = boxes[:, 1] - boxes[:, 0]
    for row in rows:
        # Equal panels keep their columns in a last row that is not full.
        slots = sizes[rows[0] if aligned else row, 0]
        spare = (width - 2 * _BORDER - slots.sum()) / len(slots)
        height = sizes[row, 1].max()
        left = _BORDER + spare / 2
        for i in row:
            centre = np.array([left + sizes[i, 0] / 2, top - height / 2])
            place(drawing, panels[i], scale, centre - boxes[i].mean(axis=0))
            caption = captions[i]
            if caption:
                point = np.array([centre[0], top - height - 0.62 * below])
                drawing.items.append(caption._replace(point=point))
            left += sizes[i, 0] + spare
        top -= height + below + gap
    return drawing


def _height_limit(width: float, max_height: float | None, rows: int, between: float) -> float:
    """Captions and gaps take `between` from each row, however small its tiles are drawn."""
    if max_height:
        return max_height
    if rows == 1:
        return max(0.75 * width, 2 * between)
    return max(1.4 * width, rows * (_ROW_HEIGHT + between))


def _caption(panel: Panel, letter: str) -> Text | None:
    text = f"{letter} {panel.caption}".strip()
    code = checked_tex(panel.caption_tex)
    code = code and f"{letter} {code}".lstrip()
    return (
        Text(np.zeros(2), line_for(text, code, panel.settings), tex=code) if text or code else None
    )


def place(drawing: Drawing, panel: Panel, scale: float, origin: Array) -> None:
    """Add a panel's items to a drawing, at this scale and place."""
    drawing.colours |= panel.colours
    drawing.items += _scaled(panel.items, scale, origin)


def _scaled(items: list[Shape | Text], scale: float, origin: Array) -> Iterator[Shape | Text]:
    for index, item in enumerate(items):
        if isinstance(item, Text):
            yield item._replace(point=item.point * scale + origin)
            continue
        points = item.points * scale + origin
        if item.style == "leader":
            text = next((each for each in items[index:] if isinstance(each, Text)), None)
            points[-1] = _short_of(text, *points) if text else points[-1]
            yield Shape(points, "halo", width=2 * STYLES["leader"].width)
        if item.style in _ARROWHEADS:
            head = _arrowhead(item, points)
            points[-1] = head.points[1:].mean(axis=0)
            if item.style == "pointer":
                yield Shape(points, "halo")
                yield Shape(head.points, "halo", closed=True)
            yield head
        yield item._replace(points=points, radius=item.radius * scale, width=item.width * scale)


def _short_of(text: Text, start: Array, end: Array) -> Array:
    """Where a leader meets the room of the text at its end."""
    reach = (_room(text) + _AIR)[1] / np.maximum(np.abs(end - start), 1e-9)
    return end + (start - end) * min(reach.min(), 1)


def _arrowhead(arrow: Shape, points: Array) -> Shape:
    along = points[-1] - points[-2]
    along *= min(_ARROWHEADS[arrow.style] / np.linalg.norm(along), HEAD_SHARE)
    across = FLARE * along[::-1] * (1, -1)
    corners = points[-1] - np.array([0 * along, along - across, along + across])
    return Shape(corners, arrow.style, Paint(arrow.stroke or "Ink"), True, stroke=arrow.stroke)


def stack(drawings: Sequence[Drawing], across: bool = False) -> Drawing:
    """Join figures, each of which keeps its own scale.

    Args:
        drawings: The figures.
        across: Whether they stand side by side, and not one above the other.

    Returns:
        One figure.
    """
    sizes = np.array([(part.width, part.height) for part in drawings])
    axis = int(not across)
    size = sizes.max(axis=0)
    size[axis] = (sizes[:, axis] + _GAP).sum() - _GAP
    whole = Drawing(float(size[0]), float(size[1]), scale=min(part.scale for part in drawings))
    start = 0.0
    for part, own in zip(drawings, sizes, strict=True):
        # Side by side they stand on one line, so that their letters do.
        shift = np.array(
            (start, 0) if across else ((size[0] - own[0]) / 2, size[1] - start - own[1])
        )
        whole.colours |= part.colours
        whole.letters += part.letters
        whole.items += moved(part.items, shift)
        start += own[axis] + _GAP
    return whole


def cropped(drawing: Drawing, margin: float = 0.6) -> Drawing:
    """Trim a figure to its content. The page never grows.

    Args:
        drawing: A figure, as `figure` gives it.
        margin: Millimetres to leave around it.

    Returns:
        A copy.
    """
    if not margin >= 0:
        raise InputError(f"a margin is 0 or more millimetres, not {margin}")
    page = np.array([drawing.width, drawing.height])
    boxes = np.array([_inked(drawing, item) for item in drawing.items]).reshape(-1, 2, 2)
    boxes = boxes[(boxes[:, 0] < page).all(axis=1) & (boxes[:, 1] > 0).all(axis=1)]
    low = np.zeros(2)
    high = page
    if len(boxes):
        low = np.maximum(boxes[:, 0].min(axis=0) - margin, 0)
        high = np.minimum(boxes[:, 1].max(axis=0) + margin, page)
    width, height = (high - low).tolist()
    items = moved(drawing.items, -low)
    return replace(drawing, width=width, height=height, items=items, colours=dict(drawing.colours))


def _inked(drawing: Drawing, item: Shape | Text) -> Array:
    """The lower left and upper right corners of an item, with the width of its line."""
    if isinstance(item, Text):
        return item.point + _room(item)
    reach = item.radius + (item.width or drawing.line_width(item.style)) / 2
    return np.array([item.points.min(axis=0) - reach, item.points.max(axis=0) + reach])


def moved(items: list[Shape | Text], shift: Array) -> list[Shape | Text]:
    """Copies of the items, so much further right and up."""
    return [
        item._replace(point=item.point + shift)
        if isinstance(item, Text)
        else item._replace(points=item.points + shift)
        for item in items
    ]
