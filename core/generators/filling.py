"""Filling a mesh with tiles: at a given scale, or with about a given number."""

from functools import cached_property
from math import inf, sqrt

import numpy as np

from ..lattice import Array, as_nodes
from ..shapes.bridges import bridged
from ..shapes.configuration import Configuration
from ..shapes.editing import with_tiles
from ..shapes.graph import adjacency, component_labels
from ..utils.errors import InputError, counted, warn
from ..utils.limits import MAX_TILES
from . import rays
from .winding import normals, outward

#: The search for a scale needs room to overshoot.
MOST_TILES = MAX_TILES // 2
#: Moves the lattice off the planes of symmetry, where rays would graze edges.
_NUDGE = np.array([0.0113, 0.0071, 0.0047])
#: Surface that is more moves than this from the body belongs to a thin part.
_REACH = 2
_TRIES = 24


class _Pose:
    """A mesh as it is turned, with its bounds."""

    def __init__(self, triangles: Array) -> None:
        low = triangles.min(axis=(0, 1))
        high = triangles.max(axis=(0, 1))
        self.triangles = triangles
        self._centre = (low + high) / 2
        self._sides = high - low

    def is_thin(self, across: float) -> bool:
        return bool(self._sides[2] * across < self._sides.max())

    def scaled(self, triangles: Array, across: float) -> Array:
        """All of its triangles or some, placed on the lattice."""
        return (triangles - self._centre) * (across / self._sides.max()) + _NUDGE


class Mesh:
    """Triangles in world space, as an array with three corners for each."""

    def __init__(self, triangles: Array) -> None:
        if not np.isfinite(triangles).all():
            raise InputError("some of its coordinates are not finite numbers")
        if len(triangles):
            # In units of its size, so that no product overflows or vanishes.
            triangles = triangles - triangles[0, 0]
            triangles = triangles / (np.abs(triangles).max() or 1)
        if not normals(triangles).any():
            raise InputError("it has no faces to fill")
        self._triangles = triangles
        self._standing = _Pose(triangles)

    @cached_property
    def _bounding(self) -> Array:
        return outward(self._triangles)

    @cached_property
    def _lying(self) -> _Pose:
        """Turned so that its thinnest way is up, what was up is north, and its front is on top."""
        points = self._triangles.reshape(-1, 3)
        centred = points - points.mean(axis=0)
        normal = np.linalg.eigh(centred.T @ centred)[1][:, 0]
        normal = normal if normal @ (0.1, -1, 0.5) > 0 else -normal
        up = np.array([0, 0, 1] if abs(normal[2]) < 0.9 else [0, 1, 0])
        right = np.cross(up, normal) / np.linalg.norm(np.cross(up, normal))
        return _Pose(self._triangles @ np.array([right, np.cross(normal, right), normal]).T)

    def is_thin(self, across: float) -> bool:
        """Whether, as it stands, it is less than a tile high."""
        return self._standing.is_thin(across)

    def fill(self, across: float) -> Configuration:
        """Tiles at the nodes inside, and along thin parts, `across` along its longest side.

        A mesh thinner than a tile, such as plain text, gives one layer, however it stands.
        """
        for pose in (self._standing, self._lying):
            if pose.is_thin(across):
                flat = pose.scaled(pose.triangles, across) * (1, 1, 0)
                return _with_thin_parts(rays.under(flat), rays.along(flat) * (1, 1, 0), 0)
        inside = rays.inside(self._standing.scaled(self._bounding, across))
        surface = rays.along(self._standing.scaled(self._triangles, across))
        return _with_thin_parts(inside, surface, 3)

    def fill_with(self, n: int) -> Configuration:
        """A connected shape of about `n` tiles, those that join its pieces among them."""
        check_count(n)
        # Not even a cube has more than n tiles at first, and none grows faster than a cube.
        across = (n / sqrt(2)) ** (1 / 3)
        small = 0.0
        large = inf
        best: tuple[Configuration, Array] | None = None
        for _ in range(_TRIES):
            loose = self.fill(across)
            shape = bridged(loose.array)
            if best is None or abs(len(shape) - n) < abs(len(best[1]) - n):
                best = loose, shape
            small, large = (across, large) if len(shape) < n else (small, across)
            if abs(len(shape) - n) <= n / 100 or large < 1.001 * small:
                break
            across *= (n / len(shape)) ** (1 / 3)
            if small and large < inf:
                across = sqrt(small * large)
        assert best is not None
        loose, shape = best
        _warn_of_bridges(loose, len(shape) - len(loose))
        return with_tiles(loose, frozenset(as_nodes(shape)))


def check_count(n: int) -> None:
    """Refuse a number of tiles that no mesh is filled with."""
    if not 1 <= n <= MOST_TILES:
        raise InputError(f"a mesh is filled with between 1 and {MOST_TILES:,} tiles, not {n}")


def _with_thin_parts(inside: Array, surface: Array, support: int) -> Configuration:
    """A leg or an ear that passes between the nodes is followed back to the body.

    That is the nodes with `support` neighbours inside; a thin part may hit a few others by chance.
    """
    nodes = np.vstack([inside, rays.without(rays.distinct(surface), inside)])
    neighbours = adjacency(nodes)

    def widened(chosen: Array) -> Array:
        for _ in range(_REACH):
            # The extra entry absorbs the -1 of a missing neighbour.
            chosen = chosen | np.append(chosen, False)[neighbours].any(axis=1)
        return chosen

    is_inside = np.arange(len(nodes)) < len(inside)
    is_supported = np.append(is_inside, False)[neighbours].sum(axis=1) >= support
    is_thin = ~widened(is_inside & is_supported)
    return Configuration(nodes[is_inside | widened(is_thin)])


def _warn_of_bridges(loose: Configuration, added: int) -> None:
    if added:
        pieces = len(np.unique(component_labels(loose.array)))
        warn(f"the mesh fills as {pieces:,} pieces; joined them with {counted(added, 'tile')}")
