"""Filling a mesh or a text object with tiles."""

from collections.abc import Iterator
from itertools import pairwise, product
from math import ceil, floor

import bpy
import numpy as np
from bpy.types import Object
from mathutils import Vector
from mathutils.bvhtree import BVHTree

from ..core.configuration import Configuration
from ..core.errors import InputError
from ..core.lattice import BASIS, Array, Node, to_world
from ..core.limits import check_tile_count

FILLABLE = ("MESH", "FONT", "CURVE", "SURFACE")
#: Moves the lattice off the planes of symmetry, where rays would graze edges.
_NUDGE = np.array([0.0113, 0.0071, 0.0047])


def fill(item: Object, across: int) -> Configuration:
    """Tiles at the nodes inside an object, scaled to be `across` tiles along its longest side.

    An object thinner than a tile, such as plain text, gives one layer, however it stands.
    """
    vertices, faces = _geometry(item)
    own = vertices * np.array(item.matrix_world.to_scale())
    if not faces or not np.ptp(own, axis=0).any():
        raise InputError(f"{item.name} has no faces to fill")
    standing = vertices @ np.array(item.matrix_world)[:3, :3].T
    lying = [points for points in (own, _laid_down(standing)) if _is_thin(points, across)]
    is_flat, points = bool(lying), lying[0] if lying else standing
    points = points - (points.min(axis=0) + points.max(axis=0)) / 2
    points = points * (across / np.ptp(points, axis=0).max()) + _NUDGE
    tree = BVHTree.FromPolygons(points.tolist(), faces)
    nodes = points @ np.linalg.inv(BASIS)
    xs, ys, zs = (
        range(floor(a), ceil(b) + 1) for a, b in zip(nodes.min(0), nodes.max(0), strict=True)
    )
    tiles: list[Node] = []
    if is_flat:
        above = Vector((0, 0, 2))
        nodes = [(x, y, 0) for x, y in product(xs, ys)]
        tiles = [
            n for n in nodes if tree.ray_cast(Vector(to_world(n)) + above, -above)[0] is not None
        ]
    else:
        for x, z in product(xs, zs):
            tiles += [(x, ys[0] - 1 + y, z) for y in _inside(tree, to_world((x, ys[0] - 1, z)))]
            check_tile_count(len(tiles))
    if not tiles:
        raise InputError(f"no node falls inside {item.name}; raise the number of tiles across")
    return Configuration(tiles)


def _is_thin(points: Array, across: int) -> bool:
    return bool(np.ptp(points[:, 2]) * across < np.ptp(points, axis=0).max())


def _laid_down(points: Array) -> Array:
    """Turned so that its thinnest way is up, what was up is north, and its front is on top."""
    centred = points - points.mean(axis=0)
    normal = np.linalg.eigh(centred.T @ centred)[1][:, 0]
    normal = normal if normal @ (0.1, -1, 0.5) > 0 else -normal
    up = np.array([0, 0, 1] if abs(normal[2]) < 0.9 else [0, 1, 0])
    right = np.cross(up, normal) / np.linalg.norm(np.cross(up, normal))
    return centred @ np.array([right, np.cross(normal, right), normal]).T


def _geometry(item: Object) -> tuple[Array, list[list[int]]]:
    if item.type not in FILLABLE:
        raise InputError(f"{item.name} is not a mesh or a text")
    # In its own scene, which need not be the one on screen.
    scene = item.users_scene[0] if item.users_scene else bpy.context.scene
    with bpy.context.temp_override(scene=scene, view_layer=scene.view_layers[0]):
        evaluated = item.evaluated_get(bpy.context.evaluated_depsgraph_get())
    try:
        if (mesh := evaluated.to_mesh()) is None:
            return np.zeros((0, 3)), []
        vertices = np.array([vertex.co for vertex in mesh.vertices]).reshape(-1, 3)
        return vertices, [list(triangle.vertices) for triangle in mesh.loop_triangles]
    finally:
        evaluated.to_mesh_clear()


def _inside(tree: BVHTree, start: Array) -> Iterator[int]:
    """The whole distances north of `start` that lie inside the mesh."""
    crossings: list[tuple[float, int]] = []
    origin, north = Vector(start), Vector((0, 1, 0))
    while (hit := tree.ray_cast(origin, north))[0] is not None:
        crossings.append((hit[0].y - start[1], 1 if hit[1].y < 0 else -1))
        origin.y = hit[0].y + 1e-3
    # Counting by facing lets parts overlap; through a hole in the mesh, only turns can be counted.
    closed = sum(facing for _, facing in crossings) == 0
    depth = 0
    for (near, facing), (far, _) in pairwise(crossings):
        depth = depth + facing if closed else 1 - depth
        if depth:
            yield from range(ceil(near), ceil(far))
