"""What gives a flat picture depth: shade where tiles hide the sky, and lines of three weights.

The heavy line is each tile's outline, drawn `JUMP` behind it. So it shows only where nothing lies
that close behind, whatever the camera.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from ...lattice import Array, to_world
from ...settings import Settings
from ..geometry import FACE_NORMALS, nodes_at
from ..looks import LOOKS

#: A step back of this much, in distances between neighbours, gets a heavy line.
JUMP = 3.2
#: The mean distance from a tile's centre to its outline.
OUTLINE_RADIUS = 0.58

#: Each ray looks for a tile at these distances. A far one darkens less, so that it cannot flicker.
_DISTANCES = (1.8, 3.0, 4.7, 7.2, 11.0)
STRENGTHS = np.array([10, 10, 10, 9, 7], dtype=np.uint8)
_RAYS = 72
#: The shares of its sky at which a face begins to darken, and is darkest.
OPEN, CLOSED = 0.08, 0.75
#: How far the darkest face goes towards the look's shade, in sRGB.
DARKEST = 0.74
_LARGEST_BOX = 1 << 27


class Lines(NamedTuple):
    """The opacity of lines within a tile and between tiles, and the width of the heavy ones."""

    within: float
    between: float
    #: In world units, beyond the tile's own outline.
    heavy: float
    #: How much is left of the contrast between a tile's faces, which on small ones is a moiré.
    facets: float

    @property
    def growth(self) -> float:
        """How much larger than a tile its heavy outline is."""
        return 1 + self.heavy / OUTLINE_RADIUS

    def brightness(self, plain: Array) -> Array:
        """That of faces which would have the `plain` one without depth."""
        return 1 - self.facets * (1 - plain)


def has_depth(settings: Settings) -> bool:
    """Hexagons have none, and a lit look has shadows of its own."""
    return settings.depth == "on" and settings.view != "flat" and not LOOKS[settings.look].lit


#: For so many tiles along the picture's shorter side: the fields of `Lines`.
LINE_TABLE = np.array(
    [
        (8, 0.34, 1.0, 0.026, 0.9),
        (16, 0.2, 0.75, 0.05, 0.75),
        (32, 0.05, 0.4, 0.085, 0.55),
        (64, 0.0, 0.18, 0.15, 0.4),
        (128, 0.0, 0.1, 0.22, 0.35),
    ]
)


def lines_for(tiles_across: float) -> Lines:
    """They fade as tiles get small, which they would otherwise blacken."""
    across, *columns = LINE_TABLE.T
    return Lines(*(float(np.interp(tiles_across, across, column)) for column in columns))


@cache
def rays() -> tuple[Array, Array]:
    """For each distance and ray the offset of a node, and for each ray and face its weight."""
    height = 1 - (2 * np.arange(_RAYS) + 1) / _RAYS
    angle = np.arange(_RAYS) * np.pi * (3 - 5**0.5)
    across = np.sqrt(1 - height**2)
    ways = np.stack([across * np.cos(angle), across * np.sin(angle), height], axis=1)

    points = np.multiply.outer(_DISTANCES, ways)
    near = np.floor(nodes_at(points))[:, :, None] + np.indices((2, 2, 2)).reshape(3, -1).T
    nearest = np.linalg.norm(to_world(near) - points[:, :, None], axis=-1).round(6).argmin(axis=2)
    offsets = np.take_along_axis(near, nearest[..., None, None], axis=2)[:, :, 0].astype(np.int64)

    # Half goes by the whole tile's sky: by a face's alone, an even wall would be speckled. And
    # more light comes from above, so that an overhang shows.
    weights = (0.25 + np.maximum(ways @ FACE_NORMALS.T, 0)) * (1 + 0.3 * height[:, None])
    return offsets, (weights / weights.sum(axis=0) / STRENGTHS.max()).astype(np.float32)


class Sky:
    """How dark the faces of tiles at some nodes are, as tiles come and go among those nodes.

    Layers that are pulled apart are there to be looked into, so they do not shade each other.
    """

    def __init__(self, nodes: Array, is_apart: bool = False) -> None:
        offsets, self._weights = rays()
        if is_apart:
            self._strengths = STRENGTHS[:, None] * (offsets[..., 2] == 0)
        else:
            self._strengths = STRENGTHS[:, None].repeat(_RAYS, axis=1)

        # Each node gets one number, by which its surroundings lie at fixed distances.
        reach = int(np.abs(offsets).max())
        self._keys = np.zeros(len(nodes), dtype=np.int64)
        self._deltas = np.zeros(offsets.shape[:2], dtype=np.int64)
        size = 1
        for axis in range(3):
            values, index = np.unique(nodes[:, axis], return_inverse=True)
            ranks = reach + np.append(0, np.cumsum(np.minimum(np.diff(values), reach + 1)))
            length = int(ranks[-1]) + reach + 1
            self._keys = self._keys * length + ranks[index]
            self._deltas = self._deltas * length + offsets[..., axis]
            size *= length

        self._listed = np.sort(self._keys) if size > _LARGEST_BOX else None
        cells = size if self._listed is None else len(nodes) + 1
        self._own = self._cells(self._keys)
        self._is_solid = np.zeros(cells, dtype=np.uint8)
        self._is_known = np.zeros(cells, dtype=bool)
        self._shades = np.zeros((len(nodes), 12), dtype=np.float32)

    def _cells(self, keys: Array) -> Array:
        """In a box too large to hold, all nodes but the listed ones share the last cell."""
        if self._listed is None:
            return keys
        found = np.searchsorted(self._listed, keys).clip(max=len(self._listed) - 1)
        return np.where(self._listed[found] == keys, found, len(self._listed))

    def shades(self, is_solid: Array, rows: Array) -> Array:
        """For these rows of the nodes and each face: how far it goes towards the shade's colour."""
        changed = np.flatnonzero(is_solid != self._is_solid[self._own])
        self._is_solid[self._own[changed]] = is_solid[changed]
        if len(changed) > len(rows) // 4:
            self._is_known[self._own] = False
        else:
            self._is_known[self._cells(self._keys[changed, None] - self._deltas.ravel())] = False

        stale = rows[~self._is_known[self._own[rows]]]
        blocked = np.zeros((len(stale), _RAYS), dtype=np.uint8)
        for deltas, strengths in zip(self._deltas, self._strengths, strict=True):
            found = self._is_solid[self._cells(self._keys[stale, None] + deltas)]
            np.maximum(blocked, found * strengths, out=blocked)
        # Not by `@`, whose threads would fight those that draw.
        hidden = np.einsum("tr,rf->tf", blocked.astype(np.float32), self._weights)
        share = np.clip((hidden - OPEN) / (CLOSED - OPEN), 0, 1)
        self._shades[stale] = DARKEST * share * np.sqrt(share)
        self._is_known[self._own[stale]] = True
        return self._shades[rows]
