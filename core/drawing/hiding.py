"""Which convex polygons are covered completely by those in front of them."""

from collections import defaultdict
from itertools import product
from math import floor

from ..lattice import Array

Polygon = list[list[float]]
_TINY = 1e-7


def uncovered(polygons: Array) -> list[int]:
    """The indices of those that show. Polygons are counter-clockwise and ordered front first."""
    cells: dict[tuple[int, int], list[int]] = defaultdict(list)
    outlines, lows, highs = polygons.tolist(), polygons.min(1).tolist(), polygons.max(1).tolist()
    kept = []
    for index, (polygon, (x0, y0), (x1, y1)) in enumerate(zip(outlines, lows, highs, strict=True)):
        near = list(product(range(floor(x0), floor(x1) + 1), range(floor(y0), floor(y1) + 1)))
        pieces = [polygon]
        for other in sorted({other for cell in near for other in cells[cell]}):
            (a, b), (c, d) = lows[other], highs[other]
            if a < x1 and x0 < c and b < y1 and y0 < d:
                pieces = [rest for piece in pieces for rest in _outside(piece, outlines[other])]
                if not pieces:
                    break
        else:
            kept.append(index)
            for cell in near:
                cells[cell].append(index)
    return kept


def _outside(polygon: Polygon, cover: Polygon) -> list[Polygon]:
    """What is left of a polygon beside another, in convex pieces."""
    pieces, inside = [], polygon
    for (ax, ay), (bx, by) in zip(cover, [*cover[1:], cover[0]], strict=True):
        sides = [(bx - ax) * (y - ay) - (by - ay) * (x - ax) for x, y in inside]
        if max(sides) <= _TINY:
            return [polygon]
        if min(sides) < -_TINY:
            pieces.append(_clip(inside, [-side for side in sides]))
            inside = _clip(inside, sides)
    return pieces


def _clip(polygon: Polygon, sides: list[float]) -> Polygon:
    """The part where `sides`, one for each corner, is not negative."""
    part = []
    for index, (point, side) in enumerate(zip(polygon, sides, strict=True)):
        (x, y), before = polygon[index - 1], sides[index - 1]
        if before * side < 0:
            share = before / (before - side)
            part.append([x + share * (point[0] - x), y + share * (point[1] - y)])
        if side >= 0:
            part.append(point)
    return part
