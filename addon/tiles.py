"""The tiles of a scene: an object for each, or one mesh of points that Geometry Nodes instances."""

from typing import Any

import bpy
import numpy as np

from ..core.picture.timeline import TileKeys, Timeline
from .keyframes import FIRST_FRAME, animate
from .materials import rgba, tile_material, tile_shader
from .meshes import point_mesh, tile_mesh
from .nodes import Graph
from .owned import new_object, own

MOST_OBJECTS = 2000


def add_tiles(collection: Any, timeline: Timeline) -> None:
    shader = tile_shader(timeline, timeline.look.lit)
    mesh = tile_mesh("Tile", tile_material("Tile", shader, timeline.look.plain, from_object=True))
    mode = timeline.settings.tiles
    if mode == "objects" or (mode == "auto" and len(timeline.trace.start) <= MOST_OBJECTS):
        for keys in timeline.tile_keys():
            _add_tile(collection, f"Tile {keys.tile}", mesh, keys, timeline)
        return
    _add_instances(collection, mesh, shader, timeline)
    _, *pose = timeline.hand
    _add_tile(
        collection, "Carried tile", mesh, TileKeys(-1, np.arange(len(timeline)), *pose), timeline
    )


def _override_material(tile: Any, material: Any) -> None:
    tile.material_slots[0].link = "OBJECT"
    tile.material_slots[0].material = material


def _add_tile(collection: Any, name: str, mesh: Any, keys: TileKeys, timeline: Timeline) -> None:
    tile = new_object(collection, name, mesh, "tile")
    tile["tile"], tile.show_wire = keys.tile, True
    holds, colours = timeline.jumps[keys.frames], rgba(keys.colour)
    animate(tile, "location", keys.position, holds, keys.frames)
    animate(tile, "scale", keys.scale[:, None].repeat(3, axis=1), holds, keys.frames)
    animate(tile, "color", colours, holds, keys.frames)
    # Solid mode shows a material's own colour, so each tile has a copy that follows its colour.
    _override_material(tile, material := mesh.materials[0].copy())
    material.name = name
    animate(material, "diffuse_color", colours, holds, keys.frames)


def _add_instances(collection: Any, mesh: Any, shader: Any, timeline: Timeline) -> None:
    """A point for every stay, which carries a tile from its first frame to its last."""
    palette = own(bpy.data.collections.new("Rhombot palette"))
    for index, colour in enumerate(timeline.palette):
        name = f"Colour {index:03}"  # Instances are picked in the order of their names.
        _override_material(new_object(palette, name, mesh), tile_material(name, shader, colour))
    spans = timeline.spans
    # Outside the animation the first and last frame hold, as they do for keyframes.
    first = np.where(spans.first == 0, -2e6, spans.first + FIRST_FRAME)
    last = np.where(spans.last == len(timeline) - 1, 2e6, spans.last + FIRST_FRAME)
    points = point_mesh("Tiles", timeline.positions, first=first, last=last, colour=spans.colour)
    tiles = new_object(collection, "Tiles", points, "instances")
    tiles.show_wire = True
    tiles.modifiers.new("Tiles", "NODES").node_group = _instancer(palette)


def _instancer(palette: Any) -> Any:
    graph, points = Graph.group("Rhombot tiles", "Geometry", "Geometry", "Geometry")
    first, last, colour = (
        graph.add("GeometryNodeInputNamedAttribute", name, data_type="FLOAT")[0]
        for name in ("first", "last", "colour")
    )
    frame = graph.math("FLOOR", graph.add("GeometryNodeInputSceneTime")[1])
    absent = graph.math(
        "ADD", graph.math("LESS_THAN", frame, first), graph.math("GREATER_THAN", frame, last)
    )
    present = graph.add("GeometryNodeDeleteGeometry", points, absent)[0]
    tiles = graph.add("GeometryNodeCollectionInfo", palette, True, True)[0]
    return graph.finish(
        graph.add("GeometryNodeInstanceOnPoints", present, None, tiles, True, colour)[0]
    )
