"""A run as meshes with simple materials and keyed poses, which any exporter takes."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from bpy.types import Collection, Material, Mesh, Object

from ...core.drawing.primitives import hex_code
from ...core.lattice import Array
from ...core.picture import geometry
from ...core.picture.annotations.solids import props_of
from ...core.picture.description import Picture
from ...core.picture.geometry import Solid
from ..blocks.channels import digest
from ..blocks.meshes import new_mesh
from ..blocks.owned import new_object
from ..blocks.parts import CHOSEN_MATERIAL, CHOSEN_MESH, Parts
from .markers import BULGE
from .materials import TINT, rgba, simple_material

#: Other programs draw no outlines, so a gap tells the tiles apart.
_SIZE = 0.96


def update_plain(parts: Parts, picture: Picture) -> Iterator[float]:
    """Yields the share done. A material cannot be keyed, so a tile has its last colour's."""
    solid = geometry.flat_tile() if picture.is_flat else geometry.tile()
    small = Solid(_SIZE * solid.vertices, solid.faces)
    chosen = parts.scene.get(CHOSEN_MESH), parts.scene.get(CHOSEN_MATERIAL)
    for keys in picture.tile_keys():
        item = _solid(parts, f"Plain tile {keys.tile}", small, keys.colour[-1], *chosen)
        scale = keys.scale[:, None].repeat(3, 1)
        tracks = {"location": keys.position, "scale": scale, "color": rgba(keys.colour)}
        tracks[f'["{TINT}"]'] = tracks["color"][:, :3]  # For a material of the user's.
        with parts.channels(item) as channels:
            for name, values in tracks.items():
                channels.key(item, name, values, picture.jumps[keys.frames], keys.frames)
        yield keys.tile / picture.tile_count

    things = picture.tiles.take(picture.tile_numbers[picture.tiles.stay] < 0)
    for number, (stay, colour) in enumerate(zip(things.stay, things.colour, strict=True)):
        item = _solid(parts, f"Plain object {number}", small, picture.palette[colour])
        with parts.channels(item) as channels:
            channels.put(item, "location", picture.place(picture.nodes[stay]))

    # The tile that an agent carries has its own object already.
    for prop in (each for each in props_of(picture) if each.surface != "tile"):
        is_agent = prop.surface == "agent"
        name = f"Plain {prop.name[0].lower()}{prop.name[1:]}"
        item = _solid(parts, name, prop.solid, np.array(prop.colour), smooth=is_agent)
        scale = np.minimum(prop.scale * BULGE, prop.scale + 0.3) if is_agent else prop.scale
        with parts.channels(item) as channels:
            channels.key(item, "location", prop.position, picture.jumps)
            channels.key(item, "scale", scale)
            if prop.rotation is not None:
                channels.key(item, "rotation_euler", prop.rotation)
            channels.put(item, "color", rgba(prop.colour))


def _solid(
    parts: Parts,
    name: str,
    solid: Solid,
    colour: Array,
    mesh: Mesh | None = None,
    material: Material | None = None,
    smooth: bool = False,
) -> Object:
    """The material is the mesh's own, since some exporters look nowhere else."""
    code = hex_code(tuple(colour))
    material = material or parts.get(f"plain {code}", partial(simple_material, code, colour))
    key = f"plain mesh {digest(solid.vertices, material.name)}"
    mesh = mesh or parts.get(key, partial(new_mesh, "Plain", solid, material, smooth))

    def make(into: Collection) -> Object:
        return new_object(into, name, mesh, "agent" if smooth else "prop")

    item = parts.object(name, make)
    parts.swap_data(item, mesh)
    return item
