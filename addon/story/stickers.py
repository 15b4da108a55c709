"""A story's cards, titles, plots and subtitles in its scene: images that lie on the picture."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import bpy
import numpy as np
from bpy.types import Collection, Image, Material, Mesh, Object

from ...core.film.parts import Part, Sticker
from ...core.film.reel import Reel
from ...core.picture.geometry import Solid
from ...core.utils.colours import to_linear
from ..blocks.meshes import new_mesh, set_attribute
from ..blocks.nodes import Graph, by_identifier
from ..blocks.owned import new_object, own
from ..blocks.parts import STAGE, Parts
from ..building.markers import seen_by_camera_only
from ..building.overlay_objects import ON_PICTURE, keep_on_picture
from .shots import show_only

_CORNERS = np.array([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)], float)
#: Stands for an image of the bare ground, through which a shot fades in.
_VEIL = ""
#: Between one and the next on top of it, as a share of their distance from the camera.
_GAP = 0.0005


def update_stickers(parts: Parts, reel: Reel, film: list[tuple[int, Part]]) -> None:
    """An object's colour has its opacity, and as red how much of it is uncovered."""
    counts: Counter[str] = Counter()
    items = []
    for start, part in film:
        for height, (name, sticker) in enumerate(_stickers_of(part), 4):
            counts[sticker.image] += 1
            mesh = parts.get(
                f"plate {sticker.image[:16]}", partial(_new_plate, reel, sticker.image)
            )
            key = f"sticker {sticker.image[:16]} {counts[sticker.image]}"
            items.append(parts.object(key, partial(_new_sticker, name, mesh), STAGE))
            _place(parts, items[-1], sticker, part, start, height * _GAP)
    board = parts.object("Overlay", lambda into: new_object(into, "Overlay", None), STAGE, True)
    keep_on_picture(parts, board, items)
    for item in items:
        item.modifiers[ON_PICTURE].show_viewport = True
    used = {f"plate {image[:16]}" for image in counts}
    for key in [key for key in parts.blocks if key.startswith("plate ") and key not in used]:
        del parts.blocks[key]


def _stickers_of(part: Part) -> Iterator[tuple[str, Sticker]]:
    """From the lowest up. Of a run that fades out, only the ground is left."""
    for sticker in part.stickers:
        yield "Plot or title" if part.panes else "Card", sticker
    if part.earlier:
        yield "Fade", Sticker(_VEIL, [[0, 0]] * part.length, part.fading)
        for sticker in () if part.earlier.panes else part.earlier.stickers:
            corners = sticker.corners[-1:] * part.length
            yield "Card", replace(sticker, corners=corners, opacity=part.fading)
    for sticker in part.subtitles:
        yield "Subtitle", sticker


def _place(parts: Parts, item: Object, sticker: Sticker, part: Part, start: int, z: float) -> None:
    size = np.array(item.data.get("pixels", part.size), float)
    unit = min(part.size) / 2
    left, top = np.transpose(sticker.corners)
    place = [
        (left - part.size[0] / 2) / unit,
        (part.size[1] / 2 - top - size[1]) / unit,
        z + 0 * top,
    ]
    colour = np.ones((part.length, 4))
    colour[:, 3] = sticker.opacity
    if sticker.image == _VEIL:
        colour[:, :3] = to_linear((part.earlier or part).ground[-1][:3])
    elif sticker.columns:
        colour[:, 0] = np.array(sticker.columns) / size[0]
    frames = start + np.arange(part.length)
    with parts.channels(item) as channels:
        channels.put(item, "scale", [*size / unit, 1])
        channels.key(item, "location", np.stack(place, axis=1), False, frames)
        channels.key(item, "color", colour, False, frames)
        show_only(channels, item, start, start + part.length)


def _new_sticker(name: str, mesh: Mesh, into: Collection) -> Object:
    item = new_object(into, name, mesh, "caption")
    seen_by_camera_only(item)
    item.hide_select = True
    return item


def _new_plate(reel: Reel, name: str) -> Mesh:
    image = _packed(reel, name) if name != _VEIL else None
    mesh = new_mesh("Plate", Solid(_CORNERS, [[0, 1, 2, 3]]), _material(image))
    set_attribute(mesh, "spot", "POINT", _CORNERS)
    if image:
        mesh["pixels"] = list(image.size)
    return mesh


def _packed(reel: Reel, name: str) -> Image:
    image = own(bpy.data.images.load(str((reel.folder / name).absolute())))
    image.pack()
    image.name = name[:8]
    image.filepath_raw = f"//{name[:8]}.png"
    return image


def _material(image: Image | None) -> Material:
    material = own(bpy.data.materials.new("Plate"))
    material.diffuse_color = 0, 0, 0, 0  # Solid mode cannot show it.
    material.cycles.emission_sampling = "NONE"
    graph = Graph.of(material)
    about = graph.add("ShaderNodeObjectInfo")
    colour, opacity = (by_identifier(about, name) for name in ("Color", "Alpha"))
    if image:
        spot = graph.add("ShaderNodeAttribute", attribute_name="spot")[1]
        across, reach = (graph.add("ShaderNodeSeparateXYZ", each)[0] for each in (spot, colour))
        colour, alpha = graph.add("ShaderNodeTexImage", spot, image=image, extension="EXTEND")
        alpha = graph.math("MULTIPLY", alpha, graph.math("LESS_THAN", across, reach))
        opacity = graph.math("MULTIPLY", opacity, alpha)
    clear = graph.add("ShaderNodeBsdfTransparent")[0]
    glow = graph.add("ShaderNodeEmission", colour)[0]
    graph.add("ShaderNodeOutputMaterial", graph.add("ShaderNodeMixShader", opacity, clear, glow)[0])
    return material
