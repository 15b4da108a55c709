"""World positions, fitted to the lattice at any scale, offset and orientation, never mirrored."""

from collections.abc import Sequence

import numpy as np

from ..lattice import BASIS, OFFSETS, Array, as_nodes, to_world
from ..utils.errors import InputError
from ..utils.limits import MAX_COORDINATE
from .text import Parsed

#: How far a point may lie from its node, as a share of the distance between neighbours.
TOLERANCE = 0.1
_TO_NODES = np.linalg.inv(BASIS)
_DIRECTIONS = to_world(OFFSETS[:12])
_REFUSAL = "the points do not lie on a face-centred cubic lattice"


class _MisfitError(Exception):
    """One orientation fails at `point`, having held for `passed` points nearer the anchor."""

    def __init__(self, passed: int, point: int) -> None:
        self.passed = passed
        self.point = point


def fit(positions: Sequence[Sequence[float]]) -> Parsed:
    """A tile for each position, in order. Of the lattice's orientations, the most upright wins."""
    points = np.array(positions, dtype=float).reshape(-1, 3)
    if not (np.abs(points) < 1e100).all():
        raise InputError("a position is not a finite number")
    if len(points) == 0 or np.ptp(points, axis=0).max() < 1e-100:
        return Parsed([(0, 0, 0)] * len(points))

    spacing, anchor, bonds = _survey(points)
    local = (points - points[anchor]) / spacing
    if np.abs(local).max() > MAX_COORDINATE / 10:
        raise InputError(f"{_REFUSAL}: they are too far apart for their nearest neighbours")
    best = _MisfitError(-1, anchor)
    for turn in _turns(bonds):
        try:
            return _placed(points, *_grow(local, turn), spacing, anchor)
        except _MisfitError as misfit:
            best = max(best, misfit, key=lambda one: one.passed)
            if misfit.passed > 5000:  # The orientation was right, and the point is wrong.
                break
    x, y, z = points[best.point]
    raise InputError(
        f"{_REFUSAL}: with neighbours {spacing:.4g} apart, "
        f"point {best.point + 1} at ({x:g}, {y:g}, {z:g}) is on no node"
    )


def _lengths(vectors: Array) -> Array:
    return np.sqrt(np.einsum("ij,ij->i", vectors, vectors))


def _survey(points: Array) -> tuple[float, int, Array]:
    """From a sample: the distance between neighbours, a point that has one, and unit bonds."""
    # A shape that is all but straight has its bend furthest from the chord between its ends.
    one_end = points[_lengths(points - points[0]).argmax()]
    arms = points - one_end
    chord = arms[_lengths(arms).argmax()]
    bend = _lengths(np.cross(arms, chord / np.linalg.norm(chord))).argmax()
    sample = [*np.unique(np.linspace(0, len(points) - 1, 24).astype(int)), bend]

    surroundings = []
    nearest = []
    for index in sample:
        vectors = points - points[index]
        distances = _lengths(vectors)
        is_other = distances > 1e-14 * distances.max()
        nearest.append(distances[is_other].min())
        surroundings.append(vectors[is_other & (distances < 1.25 * nearest[-1])][:12])
    spacing = float(sorted(nearest)[(len(nearest) - 1) // 2])

    usual = [place for place, near in enumerate(nearest) if 0.8 < near / spacing < 1.2]
    usual.sort(key=lambda place: -len(surroundings[place]))
    bonds = np.vstack([surroundings[place] for place in usual])
    return spacing, int(sample[usual[0]]), bonds / _lengths(bonds)[:, None]


def _frame(first: Array, second: Array) -> Array:
    """Right-handed unit axes as rows: along `first`, then towards `second`."""
    normal = np.cross(first, second)
    normal /= np.linalg.norm(normal)
    return np.array([first, np.cross(normal, first), normal])


def _turns(bonds: Array) -> list[Array]:
    """The rotations that lay two bonds along two of the lattice's directions, least first."""
    first = bonds[0]
    across = bonds[np.abs(bonds @ first) < 0.75]
    if not len(across):
        direction = _DIRECTIONS[(_DIRECTIONS @ first).argmax()]
        aside = np.eye(3)[np.abs(first).argmin()]
        return [_frame(first, aside).T @ _frame(direction, aside)]
    cosine = np.round(2 * first @ across[0]) / 2
    turns = [
        _frame(first, across[0]).T @ _frame(one, other)
        for one in _DIRECTIONS
        for other in _DIRECTIONS
        if abs(one @ other - cosine) < 0.01
    ]
    # Up counts most, so that a flat shape stays in one layer, seen from the same side.
    return sorted(turns, key=lambda turn: -10 * turn[2, 2] - np.trace(turn))


def _grow(points: Array, turn: Array) -> tuple[Array, Array, float, float]:
    """The nodes, the rotation and scale that lead to them, and the largest error.

    The fit is refined on ever larger balls, since a small error in it adds up with distance.
    """
    distances = _lengths(points)
    scale = 1.0
    shift = np.zeros(3)
    radius = 1.6
    passed = 0
    while True:
        chosen = np.flatnonzero(distances <= radius)
        near = points[chosen]
        nodes = np.rint((scale * near @ turn + shift) @ _TO_NODES)
        wanted = to_world(nodes)
        turn, scale, shift = _similarity(near, wanted, turn)
        errors = _lengths(scale * near @ turn + shift - wanted)
        if errors.max() > TOLERANCE or not 0.75 < scale < 1.25:
            raise _MisfitError(passed, int(chosen[errors.argmax()]))
        if len(chosen) == len(points):
            return nodes.astype(np.int64), turn, scale, float(errors.max())
        passed = len(chosen)
        radius = 2 * radius


def _similarity(points: Array, wanted: Array, before: Array) -> tuple[Array, float, Array]:
    """The rotation, scale and shift of least squares, by Kabsch's method."""
    centre = points.mean(axis=0)
    wanted_centre = wanted.mean(axis=0)
    arms = points - centre
    covariance = arms.T @ (wanted - wanted_centre)
    # Points in a line leave the turn about it open, and then it stays as it was.
    left, _, right = np.linalg.svd(covariance + 1e-11 * np.abs(covariance).max() * before)
    left[:, 2] *= np.sign(np.linalg.det(left @ right))
    turn = left @ right
    scale = float((covariance * turn).sum() / (arms * arms).sum())
    return turn, scale, wanted_centre - scale * centre @ turn


def _placed(
    points: Array,
    nodes: Array,
    turn: Array,
    scale: float,
    error: float,
    spacing: float,
    anchor: int,
) -> Parsed:
    """The file's origin stays the origin if it is a node; otherwise the first point becomes it."""
    spacing /= scale
    anchored = points[anchor] @ turn / spacing
    node = np.rint(anchored @ _TO_NODES)
    is_node = np.linalg.norm(to_world(node) - anchored) <= TOLERANCE
    if is_node and np.abs(node).max() < MAX_COORDINATE / 10:
        nodes = nodes - nodes[anchor] + node.astype(np.int64)
    else:
        nodes = nodes - nodes[0]

    note = f"fitted world positions to the lattice, with neighbours {spacing:.4g} apart"
    angle = np.degrees(np.arccos(np.clip((np.trace(turn) - 1) / 2, -1, 1)))
    if angle >= 1:
        note += f", turned by {angle:.0f} degrees"
    if error >= 0.01:
        note += f"; points moved by up to {error:.0%} of that distance"
    return Parsed(as_nodes(nodes), notes=(note,))
