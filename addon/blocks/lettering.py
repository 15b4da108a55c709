"""Blender's own font, which stands in for the typesetter's where its libraries are missing."""

from functools import lru_cache
from typing import cast

import bpy
import numpy as np

from ...core.lattice import Array
from ...core.picture.text import fonts
from ...core.picture.text.glyphs import Glyph
from ...core.picture.text.typesetter import warn_of_missing
from .meshes import mesh_triangles

#: Its letters are as large as the usual font's at this size.
_SIZE = 1.15
#: Its name in version 0.3.
warn_of_missing_letters = warn_of_missing


@lru_cache(maxsize=256)
def text_triangles(text: str, centred: bool = False) -> Array:
    """As a text object shows it."""
    curve = cast(bpy.types.TextCurve, bpy.data.curves.new("Text", "FONT"))
    item = bpy.data.objects.new("Text", curve)
    try:
        curve.body = text
        curve.resolution_u = 4
        if centred:
            curve.align_x = curve.align_y = "CENTER"
        mesh = item.to_mesh()
        if mesh is None or not mesh.polygons:
            return np.zeros((0, 3), dtype=np.float32)
        return mesh_triangles(mesh)
    finally:
        bpy.data.objects.remove(item)
        bpy.data.curves.remove(curve)


def _letter(sign: str) -> fonts.Letter | None:
    # For most of what lies beyond Latin-1, Blender draws another letter or an empty box.
    corners = text_triangles(sign)
    if sign > "ÿ" or not (len(corners) or sign.isspace()):
        return None
    advance = text_triangles(f"|{sign}|")[:, 0].max() - text_triangles("||")[:, 0].max()
    polygons = _SIZE * corners[:, :2].astype(float).reshape(-1, 3, 2)
    return fonts.Letter(Glyph.of_polygons(polygons), _SIZE * float(advance))


def offer_builtin_font() -> None:
    """Let the typesetter fall back on it."""
    fonts.stand_in = fonts.Font(_letter)
