"""Lines of text as triangles."""

from functools import lru_cache
from typing import cast

import bpy
import numpy as np

from ...core.ground.errors import warn
from ...core.lattice import Array
from .meshes import mesh_triangles

#: No font has this one.
_UNASSIGNED = "\u0378"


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


def warn_of_missing_letters(texts: list[str]) -> None:
    """For those that Blender's fonts lack."""
    letters = sorted({sign for text in texts for sign in text if sign > "~" and not sign.isspace()})
    blank = text_triangles(_UNASSIGNED, False) if letters else np.zeros(0)
    drawn = {sign: text_triangles(sign, False) for sign in letters}
    missing = [sign for sign, own in drawn.items() if not len(own) or np.array_equal(own, blank)]
    if missing:
        warn(f"Blender's fonts lack {' '.join(missing[:8])}; an .svg leaves the font to its reader")
