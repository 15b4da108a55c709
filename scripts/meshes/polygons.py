"""Faces of any number of corners as triangles."""

from collections.abc import Sequence

import numpy as np

from ...core.lattice import Array
from ...core.utils.errors import InputError, warn

MOST_TRIANGLES = 5_000_000


class Damaged(Exception):
    """A file is not what its format says."""


def check_count(triangles: int) -> None:
    """Refuse more than can be filled."""
    if triangles > MOST_TRIANGLES:
        raise InputError(f"more than {MOST_TRIANGLES:,} triangles, which is the limit")


def tell_of_loose(has_loose: bool, has_faces: bool) -> None:
    """For points and lines."""
    if has_loose and not has_faces:
        raise InputError("it has points or lines but no faces, and so no inside; mesh it first")
    if has_loose:
        warn("the mesh's loose points and lines are left out")


def triangulated(vertices: Array, faces: Sequence[Sequence[int]]) -> Array:
    """Each turns as its face does. A fan would reach outside a concave face."""
    by_size: dict[int, list[Sequence[int]]] = {}
    for face in faces:
        by_size.setdefault(len(face), []).append(face)
    check_count(sum((size - 2) * len(group) for size, group in by_size.items() if size > 2))

    parts = [np.zeros((0, 3, 3))]
    for size in sorted(by_size.keys() - {0, 1, 2}):
        indices = np.array(by_size[size], dtype=np.int64)
        if indices.min() < 0 or indices.max() >= len(vertices):
            raise Damaged
        corners = vertices[indices]
        spokes = corners - corners[:, :1]
        areas = np.cross(spokes[:, 1:-1], spokes[:, 2:])
        normals = areas.sum(axis=1)
        is_folded = (np.einsum("fti,fi->ft", areas, normals) < 0).any(axis=1)
        fan = [(0, corner, corner + 1) for corner in range(1, size - 1)]
        parts.append(corners[~is_folded][:, fan].reshape(-1, 3, 3))
        parts += map(_ears, corners[is_folded], normals[is_folded])
    return np.concatenate(parts)


def _ears(corners: Array, normal: Array) -> Array:
    from mapbox_earcut import triangulate_float64

    flat = np.ascontiguousarray(np.delete(corners, np.abs(normal).argmax(), axis=1))
    found = triangulate_float64(flat, np.array([len(flat)], dtype=np.uint32))
    triangles = corners[found.reshape(-1, 3)]
    sides = triangles[:, 1:] - triangles[:, :1]
    is_turned = np.cross(sides[:, 0], sides[:, 1]) @ normal < 0
    triangles[is_turned] = triangles[is_turned, ::-1]
    return triangles
