"""Turning the triangles of a mesh to face outwards, whichever way its file has them."""

import numpy as np

from ..lattice import Array
from ..shapes.graph import label_edges

#: A part is a mere patch if this share of its area faces one way; of a hemisphere, half does.
_PATCH = 0.6
#: How many corners of a part are tried to tell whether it lies within the others.
_PROBES = 12
#: Only the largest are looked for, since each takes a pass over the whole mesh.
_MOST_CAVITIES = 16


def normals(triangles: Array) -> Array:
    """Each is twice as long as its triangle's area."""
    return np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])


def outward(triangles: Array) -> Array:
    """The triangles that bound the solid, counter-clockwise from outside.

    A part that faces the other way than the whole, and lies within it, stays a cavity.
    """
    corners = _welded(triangles)
    rows = _bounding(corners)
    triangles = triangles[rows]
    if not len(rows):
        return triangles
    parts, is_odd = _parts(corners[rows])
    triangles = _turned(triangles, is_odd)

    areas = normals(triangles)
    middles = triangles.mean(axis=1)
    centres = _sums(parts, middles) / np.bincount(parts)[:, None]
    volumes = np.bincount(parts, (areas * (middles - centres[parts])).sum(axis=1))
    surfaces = np.bincount(parts, np.linalg.norm(areas, axis=1))
    is_patch = np.linalg.norm(_sums(parts, areas), axis=1) >= _PATCH * surfaces
    is_inside_out = (areas * (middles - middles.mean(axis=0))).sum() < 0
    # A patch has no inside of its own, so it goes with the whole.
    is_inward = np.where(is_patch, is_inside_out, volumes < 0)
    triangles = _turned(triangles, is_inward[parts])

    contrary = np.flatnonzero(is_inward != is_inside_out)
    largest = contrary[np.argsort(-np.abs(volumes[contrary]), kind="stable")][:_MOST_CAVITIES]
    cavities = [
        part for part in largest if _is_within(triangles[parts == part], triangles[parts != part])
    ]
    return _turned(triangles, np.isin(parts, cavities))


def _turned(triangles: Array, which: Array) -> Array:
    return np.where(which[:, None, None], triangles[:, ::-1], triangles)


def _sums(groups: Array, vectors: Array) -> Array:
    return np.stack([np.bincount(groups, column) for column in vectors.T], axis=1)


def _numbered(rows: Array) -> Array:
    """A number for each row, which equal rows share."""
    order = np.lexsort(rows.T)
    numbers = np.empty(len(rows), dtype=np.int64)
    numbers[order] = np.cumsum(np.append(False, np.diff(rows[order], axis=0).any(axis=1)))
    return numbers


def _welded(triangles: Array) -> Array:
    """The numbers of each triangle's corners. STL shares none, and others part them at seams."""
    points = triangles.reshape(-1, 3)
    spots = np.round((points - points.min(axis=0)) / np.ptp(points, axis=0).max() * 2**22)
    return _numbered(spots).reshape(-1, 3)


def _bounding(corners: Array) -> Array:
    """The rows that are left without repeats, and without the walls between parts that touch."""
    a, b, c = corners.T
    sense = np.sign(a - b) * np.sign(b - c) * np.sign(c - a)
    faces = _numbered(np.sort(corners, axis=1))
    balance = np.bincount(faces, sense)
    # Where all cancel, the mesh is double-sided.
    rows = np.flatnonzero(sense * balance[faces] > 0 if balance.any() else sense)
    return rows[np.unique(faces[rows], return_index=True)[1]]


def _parts(corners: Array) -> tuple[Array, Array]:
    """Each triangle's part, and whether it faces the other way than most of that part."""
    count = len(corners)
    starts = corners.ravel()
    ends = np.roll(corners, -1, axis=1).ravel()
    edges = np.minimum(starts, ends) * (corners.max() + 1) + np.maximum(starts, ends)
    _, edges, uses = np.unique(edges, return_inverse=True, return_counts=True)
    shared = np.flatnonzero(uses[edges] == 2)
    one, other = shared[np.argsort(edges[shared], kind="stable")].reshape(-1, 2).T
    # Triangle t has the sides 2t and 2t + 1. Two that agree run along their edge in opposite ways.
    fronts = 2 * (one // 3)
    beside = 2 * (other // 3) + (starts[one] == starts[other])
    sides = label_edges(2 * count, np.append(fronts, fronts ^ 1), np.append(beside, beside ^ 1))
    front, back = sides.reshape(-1, 2).T
    parts = np.unique(np.minimum(front, back), return_inverse=True)[1]
    is_odd = front > back
    is_mostly_odd = 2 * np.bincount(parts, is_odd) > np.bincount(parts)
    return parts, is_odd != is_mostly_odd[parts]


def _is_within(part: Array, others: Array) -> bool:
    points = part.reshape(-1, 3)
    spread = np.linspace(0, len(points) - 1, _PROBES - 6).astype(int)
    probes = points[np.concatenate([points.argmin(axis=0), points.argmax(axis=0), spread])]
    return all(_winding(others - probe) > 0.5 for probe in probes)


def _winding(triangles: Array) -> float:
    """How often they wrap the origin: the sum of their solid angles, in whole spheres."""
    lengths = np.linalg.norm(triangles, axis=2, keepdims=True)
    a, b, c = np.moveaxis(triangles / np.maximum(lengths, 1e-300), 1, 0)
    volume = (a * np.cross(b, c)).sum(axis=1)
    return float(np.arctan2(volume, 1 + (a * b + b * c + c * a).sum(axis=1)).sum() / (2 * np.pi))
