"""Solid tiles with depth, as flat polygons and lines: see `picture/depth.py`."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby, product
from typing import NamedTuple

import numpy as np

from ..lattice import Array
from ..picture import geometry
from ..picture.camera.path import Camera
from ..picture.style.depth import JUMP, Lines
from .polygons import Faces
from .primitives import Paint, Shape

#: Of the coarse image of depth by which hidden contours are left out.
_CELL = 0.25
_DISK = np.array([spot for spot in product(range(-2, 3), repeat=2) if math.hypot(*spot) < 2.5])
_RING = np.round(3 * geometry.polygon(12).vertices[:, :2]).astype(int)
_TURNS = ("contour", "tile", "border")


class Solids(NamedTuple):
    """Tiles, with a row for each in every array."""

    centres: Array
    sizes: Array
    colours: Sequence[str]
    #: For each face.
    shades: Array


def relief(
    camera: Camera, tiles: Solids, faces: Faces, seen: Faces, lines: Lines
) -> Iterator[tuple[float, Shape]]:
    """The depth and shape of each face, border and contour. A tile's border follows its faces.

    Of the `faces` that are turned to the eye, those `seen` are not wholly covered.
    """
    shows = np.zeros((len(tiles.centres), 12), dtype=bool)
    shows[faces.tile, faces.side] = True
    is_border = ~shows[seen.tile[:, None], geometry.faces_beside()[seen.side]]
    shades = tiles.shades[seen.tile, seen.side]
    fills = np.rint(100 * shades).astype(int).tolist()
    faint = np.rint(100 * (shades + (1 - shades) * lines.within)).astype(int).tolist()

    for tile, group in groupby(reversed(range(len(seen.tile))), seen.tile.tolist().__getitem__):
        rows = list(group)
        depth = seen.depth[rows[0]]
        for row in rows:
            fill = Paint(tiles.colours[tile], int(seen.brightness[row]), shade=fills[row])
            line = fill._replace(shade=faint[row])
            yield depth, Shape(seen.polygons[row], "tile", fill, closed=True, line=line)
        for border in _borders(seen.polygons[rows], seen.side[rows], is_border[rows]):
            yield depth, border

    shown = np.unique(seen.tile)
    depths = camera.remoteness(tiles.centres)
    outline = geometry.tile_outline(camera.axes[2])
    for tile in shown[_stand_out(camera, tiles, shown)].tolist():
        centre = tiles.centres[tile]
        if camera.distance:
            outline = geometry.tile_outline(camera.towards(centre))
        points = camera.project(centre + tiles.sizes[tile] * outline)
        yield depths[tile] + JUMP, Shape(points, "contour", closed=True)


def _borders(polygons: Array, sides: Array, is_border: Array) -> Iterator[Shape]:
    """The sides of one tile's faces that are its border, joined into as few lines as it takes."""
    corners = geometry.tile().faces
    points: dict[int, list[float]] = {}
    following = []
    for polygon, side, flags in zip(
        polygons.tolist(), sides.tolist(), is_border.tolist(), strict=True
    ):
        own = corners[side]
        points.update(zip(own, polygon, strict=True))
        following += [(own[i], own[(i + 1) % 4]) for i in range(4) if flags[i]]
    ahead = defaultdict(list)
    for start, end in following:
        ahead[start].append(end)
    ends = {end for _, end in following}
    for start in sorted(ahead, key=ends.__contains__):
        while ahead[start]:
            run = [start]
            while ahead.get(run[-1]):
                run.append(ahead[run[-1]].pop())
            is_closed = run[0] == run[-1]
            line = np.array([points[corner] for corner in run[is_closed:]])
            yield Shape(line, "border", closed=is_closed)


def _stand_out(camera: Camera, tiles: Solids, rows: Array) -> Array:
    """Whether, somewhere around each of these tiles, nothing lies close behind it."""
    cells = np.round(camera.project(tiles.centres) / _CELL).astype(np.int64)
    depths = camera.remoteness(tiles.centres)
    full = np.flatnonzero(tiles.sizes >= 1)
    full = full[np.argsort(depths[full], kind="stable")]
    if not len(full):
        return np.ones(len(rows), dtype=bool)
    covered, first = np.unique((cells[full, None] + _DISK) @ (1 << 31, 1), return_index=True)
    nearest = depths[full[first // len(_DISK)]]
    around = (cells[rows, None] + _RING) @ (1 << 31, 1)
    found = np.searchsorted(covered, around).clip(max=len(covered) - 1)
    return ((covered[found] != around) | (nearest[found] > depths[rows, None] + JUMP - 1)).any(
        axis=1
    )


def by_style(shapes: list[Shape]) -> list[Shape]:
    """In an order that paints the same and seldom changes style, which costs room in a file."""
    turns = list(dict.fromkeys([*_TURNS, *(shape.style for shape in shapes)]))
    latest: dict[tuple[int, ...], int] = defaultdict(int)
    levels = []
    for shape in shapes:
        xs, ys = zip(*shape.points.tolist(), strict=True)
        spans = (range(int((min(v) - 0.2) // 1), int((max(v) + 0.2) // 1) + 1) for v in (xs, ys))
        cells = list(product(*spans))
        level = max(map(latest.__getitem__, cells))
        level += (turns.index(shape.style) - level) % len(turns)
        latest.update(dict.fromkeys(cells, level))
        levels.append(level)
    return [shapes[index] for index in np.argsort(levels, kind="stable")]
