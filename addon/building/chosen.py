"""A material and a mesh of the user's for all tiles, and the attributes that it can read."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from bpy.types import Material, Mesh, Object, Scene

from ...core.lattice import Array
from ...core.picture.description import Picture
from ...core.picture.frames import Frames
from ...core.picture.tile_facts import facts_of
from ..blocks import owned
from ..blocks.parts import CHOSEN_MATERIAL, CHOSEN_MESH, TILE_SURFACE, material_key, register_of

#: Besides "tint", the tile's colour. "age" is in seconds since its latest move.
ATTRIBUTES = ("layer", "fragment", "type", "moves", "age")


class Keys(NamedTuple):
    """Those of one attribute of a tile's object."""

    values: Array
    holds: Array | bool
    frames: Array


def exchange_chosen(scene: Scene, material: Material | None, mesh: Mesh | None) -> None:
    """A tile that the user has given something else keeps that."""
    register = register_of(scene)
    old_material, old_mesh = scene.get(CHOSEN_MATERIAL), scene.get(CHOSEN_MESH)
    if mesh and not mesh.materials:
        mesh.materials.append(None)
    for key, item in register.items():
        is_model = key.startswith("Colour ") and isinstance(item, Object)
        if not (is_model or owned.role(item) == "tile"):
            continue
        own = register.get(material_key(key)) or register[TILE_SURFACE]
        present = item.active_material
        if item.data == old_mesh or owned.role(item.data):
            item.data = mesh or register.get("Tile mesh") or item.data
        if item.material_slots:
            is_ours = present in (own, old_material, None)
            item.material_slots[0].link = "OBJECT"
            item.material_slots[0].material = (material or own) if is_ours else present
    for name, block in ((CHOSEN_MATERIAL, material), (CHOSEN_MESH, mesh)):
        if block:
            scene[name] = block
        else:
            scene.pop(name, None)


def attribute_keys(picture: Picture, frames: Frames) -> dict[int, dict[str, Keys]]:
    """For each tile that ever shows. While it is carried, its values stay as they were."""
    spans = picture.tiles.take(picture.tile_numbers[picture.tiles.stay] >= 0)
    facts = facts_of(frames, *spans[:3])
    tiles = picture.tile_numbers[spans.stay[facts.row]]
    rows_of = defaultdict(list)
    for row in np.argsort(facts.first, kind="stable").tolist():
        rows_of[int(tiles[row])].append(row)
    found = {}
    for tile, rows in rows_of.items():
        first = facts.first[rows]
        own = {name: Keys(facts.values[name][rows] * 1.0, True, first) for name in ATTRIBUTES[:-1]}
        ends = np.column_stack([first, facts.last[rows] + 0.9]).ravel()
        ages = (ends - facts.values["born"][rows].repeat(2)) / picture.settings.fps
        found[tile] = own | {"age": Keys(ages, np.arange(len(ends)) % 2 == 1, ends)}
    return found
