"""The rhombic dodecahedron, and the few other solids that pictures are made of."""

from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from ..lattice import OFFSETS, Array, to_world

#: The distance from a tile's centre to its farthest corners.
TILE_RADIUS = 0.5**0.5

#: Half the distance between opposite sides of a tile's face.
HALF_FACE = 1 / 12**0.5

#: A face that is turned to the eye less than this counts as seen edge-on.
EDGE_ON = 0.002

#: Face i of a tile touches the neighbour in direction i.
FACE_NORMALS = to_world(OFFSETS[:12])


class Solid(NamedTuple):
    """A mesh: its vertices, and its faces as lists of their numbers."""

    vertices: Array
    #: Counter-clockwise, seen from outside.
    faces: list[list[int]]


@cache
def tile() -> Solid:
    """The rhombic dodecahedron. Face i touches the neighbour in direction i."""
    # A node's Voronoi cell: the corners of a cube and of an octahedron, in cubic coordinates.
    cubic = np.array([*product((-0.5, 0.5), repeat=3), *np.eye(3), *-np.eye(3)])
    vertices = to_world(cubic @ [(0.5, 0, 0.5), (0.5, 0, -0.5), (0.5, -1, 0.5)])
    faces = []
    for normal in FACE_NORMALS:
        corners = np.flatnonzero(vertices @ normal > 0.49)
        across = vertices[corners[0]] - normal / 2
        angles = np.arctan2(
            vertices[corners] @ np.cross(normal, across), vertices[corners] @ across
        )
        faces.append(corners[np.argsort(np.round(angles, 6) % (2 * np.pi))].tolist())
    return Solid(vertices, faces)


@cache
def faces_beside() -> Array:
    """For each face of a tile, the face that meets it at the side from corner i to the next."""
    faces = tile().faces
    owner = {(f[i], f[(i + 1) % 4]): number for number, f in enumerate(faces) for i in range(4)}
    return np.array([[owner[f[(i + 1) % 4], f[i]] for i in range(4)] for f in faces])


def tile_outline(sight: Array) -> Array:
    """The corners of a tile's outline, counter-clockwise as it is seen from this direction."""
    return outline_sides(sight)[0]


def outline_sides(sight: Array) -> tuple[Array, Array]:
    """For each side of `tile_outline`, its first corner and the two faces that meet at it."""
    vertices, faces = tile()
    is_front = FACE_NORMALS @ sight > 1e-6
    sides = np.argwhere(is_front[:, None] & ~is_front[faces_beside()]).tolist()
    following = {faces[face][i]: faces[face][(i + 1) % 4] for face, i in sides}
    meeting = {faces[face][i]: (face, faces_beside()[face, i]) for face, i in sides}
    ring = [min(following)]
    while following[ring[-1]] != ring[0]:
        ring.append(following[ring[-1]])
    return vertices[ring], np.array([meeting[corner] for corner in ring])


@cache
def flat_tile() -> Solid:
    """The paper's hexagon, as three rhombi that each start at the centre."""
    angles = np.radians(np.arange(0, 360, 60))
    ring = np.stack([np.cos(angles), np.sin(angles), np.zeros(6)], axis=1) / 3**0.5
    # Above its node, so that a larger copy of it lies on top.
    vertices = np.vstack([ring, np.zeros(3)]) + np.array([0, 0, 0.3])
    return Solid(vertices, [[6, first, first + 1, (first + 2) % 6] for first in (0, 2, 4)])


def polygon(sides: int) -> Solid:
    """A regular one of radius 1, facing up."""
    angles = np.linspace(0, 2 * np.pi, sides, endpoint=False)
    corners = np.stack([np.cos(angles), np.sin(angles), np.zeros(sides)], axis=1)
    return Solid(corners, [list(range(sides))])


def _revolve(profile: list[tuple[float, float]], sides: int) -> Solid:
    """Turn (radius, height) pairs about Z."""
    angles = np.linspace(0, 2 * np.pi, sides, endpoint=False)
    vertices = [(r * np.cos(a), r * np.sin(a), z) for r, z in profile for a in angles]
    faces = [
        [base + i, base + (i + 1) % sides, base + sides + (i + 1) % sides, base + sides + i]
        for base in range(0, len(vertices) - sides, sides)
        for i in range(sides)
    ]
    return Solid(np.array(vertices), faces)


def sphere() -> Solid:
    """Of radius 1."""
    angles = np.linspace(0.01, np.pi - 0.01, 21)
    profile = [(np.sin(a), -np.cos(a)) for a in angles]
    return _revolve([(0, -1), *profile, (0, 1)], 40)


def rod() -> Solid:
    """Of radius 1, from the origin to 1 along Z."""
    return _revolve([(0, 0), (1, 0), (1, 1), (0, 1)], 10)


def cone() -> Solid:
    """As `rod`, but pointed."""
    return _revolve([(0, 0), (1, 0), (0, 1)], 16)


def dashed_rod() -> Solid:
    """As `rod`, in 24 pieces."""
    ends = np.linspace(0, 1, 48).reshape(-1, 2)
    return _revolve([p for a, b in ends for p in ((0, a), (1, a), (1, b), (0, b))], 8)


def ring(width: float, sides: int = 48) -> Solid:
    """A flat one of radius 1."""
    return _revolve([(1 + width / 2, 0), (1 - width / 2, 0)], sides)


def cross(width: float) -> Solid:
    """A flat diagonal one."""
    half = width / 2
    reach = 0.85 + width / 2
    arm = np.array([(half, -half, 0), (reach, -half, 0), (reach, half, 0)])
    turns = [np.pi / 4 + quarter * np.pi / 2 for quarter in range(4)]
    rotations = [[(np.cos(a), np.sin(a), 0), (-np.sin(a), np.cos(a), 0), (0, 0, 1)] for a in turns]
    return Solid(np.concatenate([arm @ rotation for rotation in rotations]), [list(range(12))])


def square() -> Solid:
    """Of side 2, facing up."""
    return Solid(np.array([(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)], float), [[0, 1, 2, 3]])


def node_positions(nodes: Array, explode: float = 0.0) -> Array:
    """World positions, with `explode` added between layers."""
    positions = to_world(nodes)
    positions[..., 2] += explode * np.asarray(nodes)[..., 2]
    return positions


def nodes_at(positions: Array, explode: float = 0.0) -> Array:
    """The inverse of `node_positions`. The nodes may be fractional."""
    return positions @ np.linalg.inv(node_positions(np.eye(3), explode))


def box_edges(low: Array, high: Array) -> list[tuple[Array, Array]]:
    """The twelve edges between two corners; the last four run along z."""
    edges = []
    for axis in range(3):
        for picks in product((False, True), repeat=2):
            upper = np.insert(picks, axis, False)
            start = np.where(upper, high, low)
            edges.append((start, np.where(np.arange(3) == axis, high, start)))
    return edges
