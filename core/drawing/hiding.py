"""What convex polygons leave to be seen of those behind them."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from math import dist, floor

from ..lattice import Array

Polygon = list[list[float]]
_TINY = 1e-7
#: An edge is tested this share of the way to its polygon's middle, clear of neighbours' edges.
_INSET = 1e-3
#: A shorter piece of an edge would be drawn as a dot.
_SHORTEST = 0.015


def uncovered(polygons: Array) -> list[int]:
    """The indices of those that show. Polygons are counter-clockwise and ordered front first."""
    covers = Covers()
    kept = []
    for index, polygon in enumerate(polygons.tolist()):
        if not covers.hide(polygon):
            kept.append(index)
            covers.add(polygon)
    return kept


class Covers:
    """Opaque counter-clockwise polygons, found by the cells of a grid."""

    def __init__(self) -> None:
        self._polygons: list[Polygon] = []
        self._boxes: list[tuple[float, float, float, float]] = []
        self._cells: dict[tuple[int, int], list[int]] = defaultdict(list)

    def add(self, polygon: Polygon) -> None:
        box = _box(polygon)
        for cell in _cells(*box):
            self._cells[cell].append(len(self._polygons))
        self._polygons.append(polygon)
        self._boxes.append(box)

    def _near(self, polygon: Polygon) -> Iterator[Polygon]:
        x0, y0, x1, y1 = _box(polygon)
        found = {index for cell in _cells(x0, y0, x1, y1) for index in self._cells[cell]}
        for index in sorted(found):
            a, b, c, d = self._boxes[index]
            if a < x1 and x0 < c and b < y1 and y0 < d:
                yield self._polygons[index]

    def hide(self, polygon: Polygon) -> bool:
        """Whether nothing of it shows."""
        pieces = [polygon]
        for cover in self._near(polygon):
            pieces = [rest for piece in pieces for rest in _outside(piece, cover)]
            if not pieces:
                return True
        return False

    def open_edges(self, polygon: Polygon) -> list[Polygon]:
        """The stretches of its outline beside which it shows. A whole one ends where it starts."""
        near = list(self._near(polygon))
        middle = [sum(values) / len(polygon) for values in zip(*polygon, strict=True)]
        runs: list[Polygon] = []
        for start, end in zip(polygon, [*polygon[1:], polygon[0]], strict=True):
            inner = _between(start, middle, _INSET), _between(end, middle, _INSET)
            for low, high in _gaps([covered_part(*inner, cover) for cover in near]):
                first = _between(start, end, low)
                last = _between(start, end, high)
                if runs and runs[-1][-1] == first:
                    runs[-1].append(last)
                elif dist(first, last) > _SHORTEST:
                    runs.append([first, last])
        return runs


def _box(polygon: Polygon) -> tuple[float, float, float, float]:
    xs, ys = zip(*polygon, strict=True)
    return min(xs), min(ys), max(xs), max(ys)


def _cells(x0: float, y0: float, x1: float, y1: float) -> Iterator[tuple[int, int]]:
    return product(range(floor(x0), floor(x1) + 1), range(floor(y0), floor(y1) + 1))


def _between(start: list[float], end: list[float], share: float) -> list[float]:
    return [a * (1 - share) + b * share for a, b in zip(start, end, strict=True)]


def covered_part(start: list[float], end: list[float], cover: Polygon) -> tuple[float, float]:
    """From which share of a line to which it lies in a polygon; in order only if it does."""
    low = 0.0
    high = 1.0
    for (ax, ay), (bx, by) in zip(cover, [*cover[1:], cover[0]], strict=True):
        first, last = ((bx - ax) * (y - ay) - (by - ay) * (x - ax) + _TINY for x, y in (start, end))
        if first < 0 and last < 0:
            return 1.0, 0.0
        if first < 0:
            low = max(low, first / (first - last))
        elif last < 0:
            high = min(high, first / (first - last))
    return low, high


def _gaps(parts: list[tuple[float, float]]) -> Iterator[tuple[float, float]]:
    """What the parts leave free between 0 and 1."""
    reached = 0.0
    for low, high in sorted(part for part in parts if part[0] < part[1]):
        if low > reached:
            yield reached, low
        reached = max(reached, high)
    if reached < 1:
        yield reached, 1.0


def inside(polygon: Polygon, window: Polygon) -> Polygon:
    """The part of a polygon that lies in a convex one."""
    for (ax, ay), (bx, by) in zip(window, [*window[1:], window[0]], strict=True):
        polygon = _clip(polygon, [(bx - ax) * (y - ay) - (by - ay) * (x - ax) for x, y in polygon])
    return polygon


def _outside(polygon: Polygon, cover: Polygon) -> list[Polygon]:
    """What is left of a polygon beside another, in convex pieces."""
    pieces = []
    rest = polygon
    for (ax, ay), (bx, by) in zip(cover, [*cover[1:], cover[0]], strict=True):
        sides = [(bx - ax) * (y - ay) - (by - ay) * (x - ax) for x, y in rest]
        if max(sides) <= _TINY:
            return [polygon]
        if min(sides) < -_TINY:
            pieces.append(_clip(rest, [-side for side in sides]))
            rest = _clip(rest, sides)
    return pieces


def _clip(polygon: Polygon, sides: list[float]) -> Polygon:
    """The part where `sides`, one for each corner, is not negative."""
    part = []
    for index, (point, side) in enumerate(zip(polygon, sides, strict=True)):
        x, y = polygon[index - 1]
        before = sides[index - 1]
        if before * side < 0:
            share = before / (before - side)
            part.append([x + share * (point[0] - x), y + share * (point[1] - y)])
        if side >= 0:
            part.append(point)
    return part
