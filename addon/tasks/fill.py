"""Filling a mesh or a text object with tiles."""

import bpy
import numpy as np
from bpy.types import Object

from ...core.generators.filling import Mesh
from ...core.lattice import Array
from ...core.shapes.configuration import Configuration
from ...core.shapes.editing import with_count
from ...core.utils.errors import InputError

FILLABLE = ("MESH", "FONT", "CURVE", "SURFACE")


def fill(item: Object, across: int) -> Configuration:
    """Tiles at the nodes inside an object, scaled to be `across` tiles along its longest side.

    An object thinner than a tile, such as plain text, gives one layer, however it stands.
    """
    return _mesh(item, across).fill(across)


def fill_exactly(item: Object, count: int) -> Configuration:
    """As `fill`, with so many tiles, which are connected."""
    return with_count(_mesh(item, count**0.5).fill_with(count), count)


def _mesh(item: Object, across: float) -> Mesh:
    triangles = _triangles(item)
    try:
        # Unturned, a text reads from the west whichever way its object faces.
        mesh = Mesh(triangles * np.array(item.matrix_world.to_scale()))
        if not mesh.is_thin(across):
            mesh = Mesh(triangles @ np.array(item.matrix_world)[:3, :3].T)
    except InputError:
        raise InputError(f"{item.name} has no faces to fill") from None
    return mesh


def _triangles(item: Object) -> Array:
    if item.type not in FILLABLE:
        raise InputError(f"{item.name} is not a mesh or a text")
    # In its own scene, which need not be the one on screen.
    scene = item.users_scene[0] if item.users_scene else bpy.context.scene
    with bpy.context.temp_override(scene=scene, view_layer=scene.view_layers[0]):
        evaluated = item.evaluated_get(bpy.context.evaluated_depsgraph_get())
    try:
        mesh = evaluated.to_mesh()
        if mesh is None:
            return np.zeros((0, 3, 3))
        vertices = np.array([vertex.co for vertex in mesh.vertices]).reshape(-1, 3)
        corners = [list(triangle.vertices) for triangle in mesh.loop_triangles]
        return vertices[np.array(corners, dtype=int).reshape(-1, 3)]
    finally:
        evaluated.to_mesh_clear()
