"""Which faces of a picture's tiles are exposed and how dark: in one frame, or as a table of all."""

from collections.abc import Generator
from copy import copy
from typing import NamedTuple

import numpy as np

from ...lattice import DIRECTIONS, PLANE, Array
from ...shapes.graph import adjacency
from ..spans import Spans
from .depth import DARKEST, Sky

#: In the table a shade is a level up to this one. The next stands for a covered face.
LEVELS = 30
COVERED = LEVELS + 1
_MOST_WORDS = 1 << 23


def _distinct(nodes: Array) -> tuple[Array, Array]:
    """As `np.unique` of rows with its inverse, which is many times slower."""
    order = np.lexsort(nodes.T[::-1])
    is_new = np.append(True, np.diff(nodes[order], axis=0).any(axis=1))[: len(nodes)]
    places = np.empty(len(nodes), dtype=int)
    places[order] = is_new.cumsum() - 1
    return nodes[order[is_new]], places


class Exposure:
    """For the `used` rows of `nodes`, among which `tiles` stand."""

    def __init__(self, nodes: Array, used: Array, tiles: Spans, is_apart: bool) -> None:
        self._tiles = tiles
        self._is_apart = is_apart
        self._nodes, places = _distinct(nodes[used])
        self._places = np.zeros(len(nodes), dtype=int)
        self._places[used] = places.ravel()
        self._neighbours = adjacency(self._nodes)
        if is_apart:
            self._neighbours[:, [d.value for d in DIRECTIONS if d not in PLANE]] = -1
        self._sky: Sky | None = None
        self._frame = -1
        # The extra entry absorbs the -1 of a missing neighbour.
        self._is_solid = np.zeros(len(self._nodes) + 1, dtype=bool)

    def among(self, tiles: Spans) -> "Exposure":
        """For other tiles at the same nodes."""
        other = copy(self)
        other._tiles, other._frame, other._is_solid = tiles, -1, self._is_solid.copy()
        return other

    def _solid(self, frame: int) -> Array:
        if frame != self._frame:
            self._frame = frame
            self._is_solid[:] = False
            self._is_solid[self._places[self._tiles.stay[self._tiles.during(frame)]]] = True
        return self._is_solid

    def exposed(self, frame: int, stays: Array) -> Array:
        """For each stay and face, whether no solid neighbour covers it."""
        return ~self._solid(frame)[self._neighbours[self._places[stays]]]

    def covered(self, frames: Array, stays: Array) -> Array:
        """For each stay in its own frame, and each face, whether a solid neighbour covers it."""
        # One bit for each node and frame. A span flips it on and off again.
        words = int(self._tiles.last.max(initial=0) + 1) // 64 + 1
        words = max(words, int(frames.max(initial=0)) // 64 + 1)
        neighbours = self._neighbours[self._places[stays]]
        if words * len(self._nodes) > _MOST_WORDS:
            found = np.zeros(neighbours.shape, dtype=bool)
            for frame in np.unique(frames).tolist():
                found[frames == frame] = self._solid(frame)[neighbours[frames == frame]]
            return found
        ends = np.concatenate([self._tiles.first, self._tiles.last + 1])
        places = np.tile(self._places[self._tiles.stay], 2)
        bits = np.zeros((len(self._nodes) + 1, words), np.uint64)
        np.bitwise_xor.at(
            bits, (places, ends // 64), ~np.uint64(0) << (ends % 64).astype(np.uint64)
        )
        for word in range(1, words):
            bits[:, word] ^= np.uint64(0) - (bits[:, word - 1] >> np.uint64(63))
        own = bits[neighbours, frames[:, None] // 64] >> (frames[:, None] % 64).astype(np.uint64)
        return (own & np.uint64(1)).astype(bool)

    def shades(self, frame: int, stays: Array) -> Array:
        """For each stay and face, how far it goes towards the look's shade."""
        self._sky = self._sky or Sky(self._nodes, self._is_apart)
        return self._sky.shades(self._solid(frame)[:-1], self._places[stays])


class Shading(NamedTuple):
    """`Spans`, cut wherever the shade changes, for outputs that cannot work it out as they play."""

    stay: Array
    first: Array
    last: Array
    colour: Array
    #: One for each face.
    levels: Array

    @classmethod
    def joined(cls, parts: list["Shading"]) -> "Shading":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def take(self, rows: Array) -> "Shading":
        return Shading(*(column[rows] for column in self))


def differs(old: Array, new: Array, tile_count: int) -> Array:
    """Whether each row of levels is worth a change. Among many tiles a slight one is not."""
    slack = 1 if tile_count <= 2000 else 3
    is_far = np.abs(old - new) > slack
    return (is_far | ((old == COVERED) != (new == COVERED))).any(axis=1)


def shading_of(
    nodes: Array, tiles: Spans, tile_count: int, is_apart: bool
) -> Generator[float, None, Shading]:
    """The table for these solid tiles. It yields the share done."""
    if not len(tiles.stay):
        return Shading(*tiles, np.zeros((0, 12), dtype=np.int8))
    exposure = Exposure(nodes, np.unique(tiles.stay), tiles, is_apart)
    # No face has this level, so each span's first frame is a change.
    present = np.full((len(tiles.stay), 12), -LEVELS, dtype=np.int8)
    changes = []
    *frames, end = np.union1d(tiles.first, tiles.last + 1).tolist()
    for frame in frames:
        yield frame / end
        rows = np.flatnonzero(tiles.during(frame))
        exposed = exposure.exposed(frame, tiles.stay[rows])
        is_outer = exposed.any(axis=1)
        levels = np.full(exposed.shape, COVERED, dtype=np.int8)
        shades = exposure.shades(frame, tiles.stay[rows[is_outer]])
        levels[is_outer] = np.where(exposed[is_outer], np.rint(shades * LEVELS / DARKEST), COVERED)
        # A tile that is buried keeps what it had: nothing of it shows.
        looked = np.flatnonzero(is_outer | (tiles.first[rows] == frame))
        changed = looked[differs(present[rows[looked]], levels[looked], tile_count)]
        present[rows[changed]] = levels[changed]
        changes.append((rows[changed], np.full(len(changed), frame), levels[changed]))

    rows, first, levels = map(np.concatenate, zip(*changes, strict=True))
    order = np.argsort(rows, kind="stable")
    rows = rows[order]
    first = first[order]
    goes_on = np.append(np.diff(rows) == 0, False)
    last = np.where(goes_on, np.roll(first, -1) - 1, tiles.last[rows])
    return Shading(tiles.stay[rows], first, last, tiles.colour[rows], levels[order])
