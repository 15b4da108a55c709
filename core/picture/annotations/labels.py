"""Where labels stand: clear of the shape and of each other, near their place, and seldom moved.

Spots are measured from the picture's centre, in halves of its shorter side.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ...lattice import Array
from ..camera.occlusion import Sight, SightLines
from ..camera.path import CameraPath, taken_room
from ..description import Callout, Mark
from ..geometry import TILE_RADIUS
from ..layout import Layout
from ..text.typesetter import Line
from .anchors import anchors_of

TYPE_SIZE = 0.08
#: Spots lie on a grid so fine, and a label keeps so far from the shape.
CELL, GAP = 0.025, 0.05
#: A label stays while its leader is no more than this much longer than the shortest.
SLACK = 0.45


def text_width(text: str) -> float:
    """Of a label's box, in type sizes."""
    return Line.of(text).width + 0.3


def label_marks(layout: Layout, path: CameraPath, sight: Sight) -> Iterator[Mark]:
    """One for each label of the settings."""
    frames = layout.frames
    labels = [(each, places[0]) for each, places in layout.pointers if each.kind == "label"]
    if not labels:
        return
    # A filmstrip's panels are small, and its type is not.
    size = TYPE_SIZE * (max(frames.settings.columns, 1) ** 0.75 if frames.is_strip else 1)
    board = _Board(layout, path)
    nodes, shown = zip(*(anchors_of(layout, path, each) for _, each in labels), strict=True)
    anchors = np.array([board.project_each(frames.place(each)) for each in nodes])
    texts = [Line.of(label.note, frames.settings) for label, _ in labels]
    halves = np.array([(text_width(text), text.height + 0.15) for text in texts]) * size / 2
    spots, is_clear = _spots(board, anchors, halves)

    lines = SightLines(layout, path, sight.solid, sight.screened)
    for index, text in enumerate(texts):
        offset = (spots[index] - anchors[index]) * board.unit[:, None]
        half = halves[index] * board.unit[:, None]
        callout = Callout(text, offset, half, size * board.unit, is_clear[index])
        hidden = lines.hidden(nodes[index])
        ink = frames.look.ink
        yield Mark(
            "label", "Label", ink, nodes[index], shown[index], index + 1, hidden, callout=callout
        )


class _Board:
    """The grid of spots, and which of them the shape covers."""

    def __init__(self, layout: Layout, path: CameraPath) -> None:
        frames = layout.frames
        width, height = frames.settings.pixels
        self._layout = layout
        self._path = path
        self._ratio = height / min(width, height)
        #: For each frame, the length of 1 in world units.
        self.unit = path.half_height / self._ratio
        self.window = frames.settings.fps if frames.is_animation else 1
        half = np.array([width, height]) / min(width, height)
        # The caption, the legend and the compass have their room below and to the right.
        taken = taken_room(frames.settings, frames.has_caption)
        self.low = -half + (0, taken[1])
        self.high = half - (taken[0], 0)
        counts = np.maximum((self.high - self.low) // CELL, 1).astype(int)
        self.spots = self.low + (np.moveaxis(np.indices(counts), 0, -1) + 0.5) * CELL

    def project(self, frame: int, points: Array) -> Array:
        seen = self._path.at(frame).project(points) / self.unit[frame]
        return seen + self._path.offset * self._ratio

    def project_each(self, points: Array) -> Array:
        """A point of each frame."""
        return np.array([self.project(frame, point) for frame, point in enumerate(points)])

    def covered(self, first: int, last: int) -> Array:
        """For each spot, whether something is there at some time between two frames."""
        is_covered = np.zeros(self.spots.shape[:2], dtype=bool)
        for frame in {first, (first + last) // 2, last}:
            points = self.project(frame, self._layout.framed_points(first, last))
            reach = np.ceil(TILE_RADIUS / self.unit[frame] / CELL).astype(int)
            cells = ((points - self.low) // CELL).astype(int) + reach
            wider = np.zeros(np.add(is_covered.shape, 2 * reach), dtype=bool)
            wider[tuple(cells[((cells >= 0) & (cells < wider.shape)).all(axis=1)].T)] = True
            is_covered |= _counts(wider, (reach, reach))[reach:-reach, reach:-reach] > 0
        return is_covered


def _counts(flags: Array, reach: Array | tuple[int, int]) -> Array:
    """For each cell, how many flags are set within so many cells each way."""
    x, y = reach
    sums = np.pad(flags, [(x + 1, x), (y + 1, y)]).cumsum(axis=0).cumsum(axis=1)
    sums = sums[2 * x + 1 :] - sums[: -2 * x - 1]
    return sums[:, 2 * y + 1 :] - sums[:, : -2 * y - 1]


def _spots(board: _Board, anchors: Array, halves: Array) -> tuple[Array, Array]:
    """For each label and frame, its centre, and whether it is clear of the shape."""
    count = anchors.shape[1]
    spots = np.zeros_like(anchors)
    is_clear = np.zeros(anchors.shape[:2], dtype=bool)
    cells: dict[int, tuple[int, ...]] = {}
    for first, end in pairwise([*range(0, count, board.window), count]):
        is_covered = board.covered(first, end - 1)
        is_taken = np.zeros_like(is_covered)
        for index, half in enumerate(halves):
            anchor = anchors[index, first:end].mean(axis=0)
            reach = np.ceil((half + GAP) / CELL).astype(int)
            overlap = _counts(is_covered, reach)
            outside = np.maximum(board.low + half - board.spots, board.spots + half - board.high)
            cost = np.linalg.norm(np.maximum(np.abs(board.spots - anchor) - half / 2, 0), axis=2)
            cost += 3 * (overlap > 0) + overlap / np.prod(2 * reach + 1)
            cost += 10 * (_counts(is_taken, reach - 1) > 0) + 400 * outside.clip(0).sum(axis=2)

            best = tuple(map(int, np.unravel_index(cost.argmin(), cost.shape)))
            stays = board.window > 1 and index in cells and cost[cells[index]] < cost[best] + SLACK
            cell = cells[index] = cells[index] if stays else best
            spot = spots[index, first:end] = board.spots[cell]
            is_clear[index, first:end] = not overlap[cell]
            is_taken |= (np.abs(board.spots - spot) <= half + CELL / 2).all(axis=2)
            # Nor may a later label lie on this one's leader.
            leader = (np.linspace(anchor, spot, 80) - board.low) // CELL
            is_taken[tuple(leader.astype(int).clip(0, np.subtract(is_taken.shape, 1)).T)] = True
    return spots, is_clear
