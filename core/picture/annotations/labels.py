"""Where labels stand: clear of the shape and of each other, near their place, and seldom moved.

Spots are measured from the picture's centre, in halves of its shorter side.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...lattice import Array
from ..camera.occlusion import Occlusion, SightLines
from ..camera.path import CameraPath, taken_room
from ..description import Callout, Mark
from ..easing import pinned, smooth
from ..geometry import TILE_RADIUS
from ..layout import Layout
from ..text.typesetter import PRINT_SIZE, Line
from .anchors import anchors_of

TYPE_SIZE = 0.08
#: Spots lie on a grid so fine, and a label keeps so far from the shape.
CELL, GAP = 0.025, 0.05
#: On a page, a label stays while its leader is no more than this much longer than the shortest.
SLACK = 0.45
#: In a film, a move costs as much as a leader that is longer by 1 for so many seconds.
_MOVE = 2.5
_GLIDE_SECONDS = 0.7
_MOST_WINDOWS = 600


def text_width(text: str) -> float:
    """Of a label's box, in type sizes."""
    return Line.of(text).width + 0.3


def box_of(text: Line) -> tuple[float, float]:
    """The width and height that a label keeps for itself, in type sizes."""
    return text_width(text), float(text.height) + 0.15


class _Label(NamedTuple):
    """Its arrays have a row for each frame."""

    text: Line
    nodes: Array
    is_shown: Array
    #: The spot of its place, and half the size of its box.
    anchors: Array
    half: Array


def label_marks(layout: Layout, path: CameraPath, sight: Occlusion) -> Iterator[Mark]:
    """One for each label."""
    if not layout.frames.annotated("label"):
        return
    board = _Board(layout, path)
    lines = SightLines(layout, path, sight.solid, sight.screened)
    unit = board.unit[:, None]
    for number, (label, spots, is_clear) in enumerate(board.placed(), 1):
        offset = (spots - label.anchors) * unit
        callout = Callout(label.text, offset, label.half * unit, board.size * board.unit, is_clear)
        hidden = lines.hidden(label.nodes)
        ink = layout.frames.look.ink
        yield Mark(
            "label", "Label", ink, label.nodes, label.is_shown, number, hidden, callout=callout
        )


def spots_of(layout: Layout, path: CameraPath) -> list[Array]:
    """For each label, where it stands in each frame."""
    return [spots for _, spots, _ in _Board(layout, path).placed()]


def have_room(layout: Layout, path: CameraPath) -> bool:
    """Whether all labels can stand beside the shape, nearly all the time."""
    placed = _Board(layout, path).placed()
    return all((is_clear | ~label.is_shown).mean() > 0.8 for label, _, is_clear in placed)


class _Board:
    """The grid of spots, and what covers them in each window: a stretch of about a second."""

    def __init__(self, layout: Layout, path: CameraPath) -> None:
        self._layout = layout
        self._frames = frames = layout.frames
        self._path = path
        settings = frames.settings
        width, height = settings.pixels
        self._ratio = height / min(width, height)
        #: For each frame, the length of 1 in world units.
        self.unit = path.half_height / self._ratio
        half = np.array([width, height]) / min(width, height)
        # A narrow figure and a filmstrip's panels are small, and their type is not.
        self.size = max(TYPE_SIZE, PRINT_SIZE * 2 * half[0] / settings.width_mm)
        if frames.is_strip:
            self.size = TYPE_SIZE * max(settings.columns, 1) ** 0.75
        # The caption, the legend and the compass have their room below and to the right.
        taken = taken_room(settings, frames.has_caption)
        right, below, above = np.maximum((*taken, 0), frames.reserved)
        self._low = -half + (0, below)
        self._high = half - (right, above)
        self._counts = np.maximum((self._high - self._low) // CELL, 1).astype(int)
        self._spots = self._low + (np.moveaxis(np.indices(self._counts), 0, -1) + 0.5) * CELL

        count = len(frames)
        length = max(settings.fps, count // _MOST_WINDOWS) if frames.is_animation else 1
        # A frame that another clip has too is a window by itself.
        joins = [edge for edge, joined in zip((1, count - 1), frames.joins, strict=True) if joined]
        self._windows = list(pairwise(sorted({*range(0, count, length), *joins, count})))
        self._covered = [self._cover(first, end - 1) for first, end in self._windows]
        self._taken = [np.zeros_like(each) for each in self._covered]

    def placed(self) -> Iterator[tuple[_Label, Array, Array]]:
        """Each label with its spot in each frame, and whether that is clear of the shape."""
        frames = self._frames
        for annotation, places in self._layout.pointers:
            if annotation.kind == "label":
                text = Line.of(annotation.note, frames.settings)
                nodes, is_shown = anchors_of(self._layout, self._path, *places)
                anchors = np.array([self._project(*row) for row in enumerate(frames.place(nodes))])
                label = _Label(
                    text, nodes, is_shown, anchors, np.multiply(box_of(text), self.size / 2)
                )
                spots = self._off_its_place(label, self._route(label, annotation.spots))
                yield label, spots, self._take(label, spots)

    def _project(self, frame: int, points: Array) -> Array:
        seen = self._path.at(frame).project(points) / self.unit[frame]
        return seen + self._path.offset * self._ratio

    def _cells(self, spots: Array) -> tuple[Array, ...]:
        return tuple(((spots - self._low) // CELL).astype(int).clip(0, self._counts - 1).T)

    def _cover(self, first: int, last: int) -> Array:
        """For each spot, whether something is there at some time between two frames."""
        is_covered = np.zeros(self._counts, dtype=bool)
        for frame in {first, (first + last) // 2, last}:
            points = self._project(frame, self._layout.framed_points(first, last))
            reach = np.ceil(TILE_RADIUS / self.unit[frame] / CELL).astype(int)
            cells = ((points - self._low) // CELL).astype(int) + reach
            wider = np.zeros(self._counts + 2 * reach, dtype=bool)
            wider[tuple(cells[((cells >= 0) & (cells < wider.shape)).all(axis=1)].T)] = True
            is_covered |= _counts(wider, (reach, reach))[reach:-reach, reach:-reach] > 0
        return is_covered

    def _keep_off(self, label: _Label, frames: slice) -> Array:
        """In each frame, how far its centre stays from its place: past the tile there."""
        return label.half + (0.5 / self.unit[frames, None]).clip(GAP, 0.2)

    def _costs(self, label: _Label, window: int) -> Array:
        """Of each spot, in lengths of a leader."""
        frames = slice(*self._windows[window])
        if not label.is_shown[frames].any():
            return np.zeros(self._counts).ravel()
        half = label.half
        apart = np.abs(self._spots - label.anchors[frames][label.is_shown[frames]].mean(axis=0))
        reach = np.ceil((half + GAP) / CELL).astype(int)
        overlap = _counts(self._covered[window], reach)
        outside = np.maximum(self._low + half - self._spots, self._spots + half - self._high)
        costs = np.linalg.norm(np.maximum(apart - half / 2, 0), axis=2)
        costs += 3 * (overlap > 0) + overlap / np.prod(2 * reach + 1)
        costs += 10 * (_counts(self._taken[window], reach - 1) > 0)
        costs += 20 * (apart < self._keep_off(label, frames).max(axis=0)).all(axis=2)
        return (costs + 400 * outside.clip(0).sum(axis=2)).ravel()

    def _route(self, label: _Label, given: Sequence[Sequence[float]] | None) -> Array:
        """The cheapest spots over all windows, and a glide from each to the next."""
        frames = self._frames
        if given is not None and len(given) == len(frames):
            return np.array(given)
        costs = [self._costs(label, window) for window in range(len(self._windows))]
        spots = self._spots.reshape(-1, 2)
        ends = [
            spots[costs[at].argmin()] if on else None
            for at, on in zip((0, -1), frames.joins, strict=True)
        ]
        ends = ends if given is None else [np.array(given[0]) if given else None, None]
        for at, end in zip((0, -1), ends, strict=True):
            if end is not None:
                costs[at] = costs[at] + _MOVE * (np.abs(spots - end).max(axis=1) > CELL / 2)
        cells = _cheapest(costs, _MOVE * frames.is_animation)
        route = spots[cells].repeat(np.diff(self._windows).ravel(), axis=0)
        if not frames.is_animation:
            return route
        glide = max(round(_GLIDE_SECONDS * frames.settings.fps), 2)
        return pinned(smooth(route, glide // 2), ends, glide)

    def _off_its_place(self, label: _Label, spots: Array) -> Array:
        """Even on its way, or when its place comes by, it makes room."""
        offsets = spots - label.anchors
        offsets[np.abs(offsets).max(axis=1) < 1e-9] = 0, 1e-9
        nearness = (np.abs(offsets) / self._keep_off(label, slice(None))).max(axis=1, keepdims=True)
        return np.where(nearness < 1, label.anchors + offsets / nearness, spots)

    def _take(self, label: _Label, spots: Array) -> Array:
        """Keep later labels off it and its leader. Gives whether it is clear in each frame."""
        reach = np.ceil(label.half / CELL).astype(int)
        is_clear = []
        for (first, end), covered, taken in zip(
            self._windows, self._covered, self._taken, strict=True
        ):
            is_clear += (_counts(covered, reach)[self._cells(spots[first:end])] == 0).tolist()
            middle = (first + end - 1) // 2
            if label.is_shown[first:end].any():
                taken |= (np.abs(self._spots - spots[middle]) <= label.half + CELL / 2).all(axis=2)
                taken[self._cells(np.linspace(label.anchors[middle], spots[middle], 80))] = True
        return np.array(is_clear)


def _counts(flags: Array, reach: Array | tuple[int, int]) -> Array:
    """For each cell, how many flags are set within so many cells each way."""
    x, y = reach
    sums = np.pad(flags, [(x + 1, x), (y + 1, y)]).cumsum(axis=0).cumsum(axis=1)
    sums = sums[2 * x + 1 :] - sums[: -2 * x - 1]
    return sums[:, 2 * y + 1 :] - sums[:, : -2 * y - 1]


def _cheapest(costs: Sequence[Array], move: float) -> list[int]:
    """A cell for each row of costs, so that their sum with that of the moves is least."""
    totals = [costs[0]]
    for own in costs[1:]:
        totals.append(own + np.minimum(totals[-1], totals[-1].min() + move))
    cells = [int(totals.pop().argmin())]
    for before in reversed(totals):
        stays = before[cells[-1]] < before.min() + move
        cells.append(cells[-1] if stays else int(before.argmin()))
    return cells[::-1]
