"""Solids and lines of text as triangles."""

from functools import lru_cache
from typing import cast

import bpy
import numpy as np
from mathutils.geometry import tessellate_polygon

from ....core.lattice import Array
from ....core.picture.geometry import Solid
from ...blocks.meshes import mesh_triangles


def triangles(solid: Solid) -> Array:
    """A solid's faces as triangles, three rows for each."""
    corners: list[int] = []
    for face in solid.faces:
        if len(face) == 4:
            parts = [(0, 1, 2), (0, 2, 3)]
        else:
            parts = tessellate_polygon([solid.vertices[face].tolist()])
        corners += [face[index] for part in parts for index in part]
    return solid.vertices[corners].astype(np.float32)


@lru_cache(maxsize=256)
def text_triangles(text: str, centred: bool) -> Array:
    """Blender sets the type, so that it is the very same as in its renders."""
    curve = cast(bpy.types.TextCurve, bpy.data.curves.new("Text", "FONT"))
    item = bpy.data.objects.new("Text", curve)
    try:
        curve.body = text
        if centred:
            curve.align_x = curve.align_y = "CENTER"
        mesh = item.to_mesh()
        if mesh is None or not mesh.polygons:
            return np.zeros((0, 3), dtype=np.float32)
        return mesh_triangles(mesh)
    finally:
        bpy.data.objects.remove(item)
        bpy.data.curves.remove(curve)
