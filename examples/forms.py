"""Three meshes to melt and to build, made by Blender: `python forms.py [FOLDER]`."""

import math
import sys
from pathlib import Path

import bpy

UPRIGHT = (math.pi / 2, 0, 0)


def save(path: Path) -> None:
    """The selected object, with z up."""
    bpy.ops.wm.stl_export(filepath=str(path), export_selected_objects=True)


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    bpy.ops.mesh.primitive_monkey_add()
    save(folder / "monkey.stl")

    bpy.ops.mesh.primitive_torus_add(major_radius=1, minor_radius=0.38, rotation=UPRIGHT)
    save(folder / "torus.stl")

    bpy.ops.object.text_add(rotation=UPRIGHT)
    text = bpy.data.curves[-1]
    assert isinstance(text, bpy.types.TextCurve)
    text.body = "R"
    text.extrude = 0.09
    text.offset = 0.03
    save(folder / "letter.stl")


if __name__ == "__main__":
    main(Path(*sys.argv[1:2]).resolve())
