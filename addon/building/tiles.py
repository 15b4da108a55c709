"""The tiles of a scene: an object for each, or one mesh of points that Geometry Nodes instances."""

import re
from collections.abc import Iterator, Mapping
from functools import partial
from itertools import chain, islice

import bpy
import numpy as np
from bpy.types import Collection, Material, Mesh, NodeSocket, NodeTree, Object, Scene

from ...core.lattice import Array
from ...core.picture.description import Picture, TileKeys
from ...core.picture.frames import Frames
from ...core.picture.looks import Look
from ...core.picture.spans import Spans
from ...core.picture.style.shading import Shading
from ...core.picture.tile_facts import facts_of
from ...core.story.timeline import Timeline
from ..blocks.channels import digest
from ..blocks.keyframes import FIRST_FRAME
from ..blocks.meshes import bevelled_tile_mesh, flat_tile_mesh, point_mesh, tile_mesh
from ..blocks.nodes import Graph, prepend_modifier, set_modifier
from ..blocks.owned import OWN_MATERIAL, is_plain, new_object, own, remove
from ..blocks.parts import (
    CHOSEN_MATERIAL,
    CHOSEN_MESH,
    TILE_SURFACE,
    Parts,
    has_chosen_tiles,
    material_key,
    parts_for,
)
from .chosen import ATTRIBUTES, Keys, attribute_keys
from .materials import (
    TINT,
    heavy_line_material,
    object_colour,
    recolour,
    rgba,
    shader_of_tiles,
    tile_material,
)
from .relief import (
    SHADE,
    UNSHADED,
    ShadeKeys,
    heavy_line_group,
    packed,
    set_digits,
    set_heavy_line,
    shade_keys,
)
from .studio import is_photograph

MOST_OBJECTS = 2000
#: Beyond Blender's last frame.
FOREVER = 2e6
#: What a tile was last asked to show, so that most tiles need no closer look.
_ASKED = "rhombot_asked"
_AGES = "Ages"
#: The key of the mesh of each object that instances.
_POINTS = {"Tiles": "points", "Objects": "object points"}


def tile_key(number: int) -> str:
    """The key and the name of a tile's object."""
    return f"Tile {number}"


def has_objects(picture: Picture) -> bool:
    """Whether each tile gets an object, or all are instances."""
    mode = picture.settings.tiles
    return mode == "objects" or (mode == "auto" and picture.tile_count <= MOST_OBJECTS)


def add_tiles(collection: Collection, timeline: Timeline) -> None:
    """Add the tiles alone to the scene that has the collection."""
    with parts_for(collection) as parts:
        for _ in update_tiles(parts, timeline.picture):
            pass


def tile_shape(parts: Parts, name: str, picture: Picture, material: Material) -> Mesh:
    """The mesh of a tile, solid or flat as the picture has it."""
    if picture.is_flat:
        return parts.get(
            f"{name} hexagon", lambda: flat_tile_mesh(f"Flat {name.lower()}", material)
        )
    return parts.get(f"{name} mesh", lambda: tile_mesh(name, material))


def tile_surface(parts: Parts, picture: Picture) -> Material:
    """The material that all tile objects share."""
    shader = shader_of_tiles(parts, picture)
    colours = parts.get("tile colour", object_colour)
    for node in colours.nodes:  # That of version 0.2 reads the material that each tile had.
        if isinstance(node, bpy.types.ShaderNodeAttribute) and OWN_MATERIAL in node.attribute_name:
            node.attribute_name = TINT
    make = partial(tile_material, "Tile", shader, Look().plain, True, colours)
    return parts.get(TILE_SURFACE, make)


def update_tiles(
    parts: Parts, picture: Picture, most: int | None = None, frames: Frames | None = None
) -> Iterator[float]:
    """Yields the share done, at points where stopping loses nothing of the user's.

    With `most`, only so many tiles get an object. With the picture's `frames`, a material of the
    user's gets its attributes.
    """
    material = tile_surface(parts, picture)
    mesh = _tile_mesh(parts, picture, material)
    is_chosen = has_chosen_tiles(parts.scene)
    frames = frames if parts.scene.get(CHOSEN_MATERIAL) else None
    line = None if is_chosen else _heavy_line(parts, picture)
    if not picture.is_flat and parts.is_part(mesh):
        set_digits(mesh, line is not None)
    solids = picture.shading() if line else picture.tiles
    is_thing = picture.tile_numbers[solids.stay] < 0
    if is_thing.any():
        _update_instances(parts, mesh, picture, solids.take(is_thing), "Objects", line)
    if not has_objects(picture):
        _update_instances(parts, mesh, picture, solids.take(~is_thing), "Tiles", line, frames)
        for agent, hand in enumerate(picture.hands):
            keys = TileKeys(-1, np.arange(len(picture)), hand.position, hand.scale, hand.colour)
            name = "Carried tile" + f" {agent}" * (agent > 0)
            _update_tile(parts, name, mesh, keys, picture, True, line, UNSHADED, {})
        return

    moving = picture.moved_tiles if len(picture) > 1 else ()
    shades = dict(shade_keys(picture)) if line else {}
    attributes = attribute_keys(picture, frames) if frames else {}

    def update(keys: TileKeys) -> bool:
        shade = shades.get(keys.tile, UNSHADED)
        moves = keys.tile in moving
        name, facts = tile_key(keys.tile), attributes.get(keys.tile, {})
        return _update_tile(parts, name, mesh, keys, picture, moves, line, shade, facts)

    edited = []
    for keys in islice(picture.tile_keys(), most):
        key = tile_key(keys.tile)
        if parts.new_run and key in parts.blocks and parts.has_users_work(key):
            edited.append(keys)
        elif update(keys):
            yield keys.tile / picture.tile_count
    for keys in edited:
        update(keys)


def _tile_mesh(parts: Parts, picture: Picture, material: Material) -> Mesh:
    own = tile_shape(parts, "Tile", picture, material)
    is_lit = is_photograph(parts, picture) or parts.scene.get(CHOSEN_MATERIAL)
    if is_lit and not picture.is_flat:
        own = parts.get("Tile bevelled", lambda: bevelled_tile_mesh("Tile, bevelled", material))
    return parts.scene.get(CHOSEN_MESH) or own


def _heavy_line(parts: Parts, picture: Picture) -> NodeTree | None:
    """The node group that draws it, if the picture has depth."""
    if not picture.depth:
        return None
    material = parts.get("heavy line surface", lambda: heavy_line_material(picture.look.outline))
    recolour(parts, material, picture.look.outline)
    return heavy_line_group(parts, picture, material)


def _override_material(tile: Object, material: Material) -> None:
    tile.material_slots[0].link = "OBJECT"
    tile.material_slots[0].material = material


def _share_material(parts: Parts, key: str, tile: Object) -> None:
    """On the object, so that giving one tile another material does not give it to all."""
    slot = tile.material_slots[0] if tile.material_slots else None
    former = parts.blocks.pop(material_key(key), None)
    tile.pop(OWN_MATERIAL, None)
    is_former = slot and former and slot.material == former and is_plain(former, tile)
    if slot and (is_former or slot.link == "DATA" or slot.material is None):
        _override_material(tile, parts.scene.get(CHOSEN_MATERIAL) or parts.blocks[TILE_SURFACE])
    if former:
        parts.save()
        remove([former])


def _update_tile(
    parts: Parts,
    key: str,
    mesh: Mesh,
    keys: TileKeys,
    picture: Picture,
    moves: bool,
    line: NodeTree | None,
    shade: ShadeKeys,
    attributes: dict[str, Keys],
) -> bool:
    """Says whether there was anything to do."""

    def make(into: Collection) -> Object:
        tile = new_object(into, key, mesh, "tile")
        tile["tile"] = keys.tile
        tile.show_wire = True
        parts.blocks.pop(material_key(key), None)
        return tile

    tile = parts.object(key, make)
    holds = picture.jumps[keys.frames]
    asked = digest(*keys, holds, moves, picture.is_flat, TINT, *shade if line else ())
    if attributes or parts.clock:
        asked = digest(asked, bool(parts.clock), *chain(*attributes.values()))
    parts.swap_data(tile, mesh)
    if tile.get(_ASKED) == asked and tile.active_material and not parts.new_run:
        return False
    _share_material(parts, key, tile)
    colours = rgba(keys.colour)
    with parts.channels(tile) as channels:
        for name, values in (
            ("location", keys.position),
            ("scale", keys.scale[:, None].repeat(3, 1)),
        ):
            channels.key(tile, name, values, holds, keys.frames, moves, insist=parts.new_run)
        channels.key(tile, "color", colours, holds, keys.frames, moves)
        channels.key(tile, f'["{TINT}"]', colours[:, :3], holds, keys.frames, moves)
        if line:
            is_animated = len(picture) > 1
            channels.key(tile, f'["{SHADE}"]', shade.values, True, shade.frames, is_animated)
        else:
            channels.drop(SHADE)
        for name in ATTRIBUTES:
            if attributes:
                channels.key(tile, f'["{name}"]', *attributes[name])
            elif f'["{name}"]' in channels.record:
                channels.drop(name)
    set_heavy_line(tile, line)
    tile[_ASKED] = asked
    return True


def renumber_tiles(scene: Scene, numbers: Mapping[int, int]) -> None:
    """After an edit of the shape each object stays with its tile, or goes last if that is gone."""
    parts = Parts(scene)
    old = sorted(int(key[5:]) for key in parts.blocks if re.fullmatch(r"Tile [0-9]+", key))
    spare = iter(range(max(numbers.values()) + 1, 1 << 30))
    new = {number: numbers[number] if number in numbers else next(spare) for number in old}
    moved = [
        (name(tile_key(new[number])), new[number], parts.blocks.pop(name(tile_key(number))))
        for number in old
        for name in (str, material_key)
        if new[number] != number and name(tile_key(number)) in parts.blocks
    ]
    named = [entry for entry in moved if re.fullmatch(r"Tile [0-9]+(\.[0-9]+)?", entry[2].name)]
    for _, number, block in named:
        block.name = f"Moving {number}"  # So that no new name is still taken.
    for _, number, block in named:
        block.name = tile_key(number)
    for key, number, block in moved:
        parts.blocks[key] = block
        if isinstance(block, Object):
            block["tile"] = number
    parts.save()


def _update_instances(
    parts: Parts,
    mesh: Mesh,
    picture: Picture,
    spans: Spans | Shading,
    title: str,
    line: NodeTree | None,
    frames: Frames | None = None,
) -> None:
    """A point for every stay, which carries a tile from its first frame to its last."""
    shader = shader_of_tiles(parts, picture)
    palette = parts.get("palette", lambda: own(bpy.data.collections.new("Rhombot palette")))
    used = []
    for index, colour in enumerate(picture.palette):
        name = f"Colour {index:04}"  # Instances are picked in the order of their names.
        material = parts.get(material_key(name), partial(tile_material, name, shader, colour))
        if name not in parts.blocks:
            model = parts.get(name, partial(new_object, palette, name, mesh))
            _override_material(model, parts.scene.get(CHOSEN_MATERIAL) or material)
        used.append(parts.blocks[name])
        if used[-1].name not in palette.objects:
            palette.objects.link(used[-1])
        parts.swap_data(used[-1], mesh)
        recolour(parts, material, colour)
    for item in [item for item in palette.objects if item not in used]:
        palette.objects.unlink(item)
    points = parts.get(_POINTS[title], lambda: point_mesh(title, np.zeros((0, 3))))

    def make(into: Collection) -> Object:
        tiles = new_object(into, title, points, "instances")
        tiles.show_wire = True
        instancer = parts.get("instancer", lambda: _instancer(palette))
        set_modifier(tiles, "Tiles", instancer)
        return tiles

    item = parts.object(title, make)
    set_heavy_line(item, line)
    attributes = {}
    if frames:
        facts = facts_of(frames, spans.stay, spans.first, spans.last)
        spans = spans.take(facts.row)._replace(first=facts.first, last=facts.last)
        attributes = facts.values | {TINT: rgba(picture.palette[spans.colour])[:, :3]}
        attributes["born"] = attributes["born"] + FIRST_FRAME
    _set_ages(parts, item, picture.settings.fps if frames else 0)
    attributes |= frame_range(spans.first, spans.last, len(picture))
    if isinstance(spans, Shading):
        attributes[SHADE] = packed(spans.levels)
    with parts.channels(points) as channels:
        channels.points(
            points, picture.place(picture.nodes[spans.stay]), colour=spans.colour, **attributes
        )


def _set_ages(parts: Parts, item: Object, fps: int) -> None:
    """A modifier works out the attribute "age"; with no `fps` there is none."""
    if not fps:
        if _AGES in item.modifiers:
            item.modifiers.remove(item.modifiers[_AGES])
        return
    group = parts.get("tile ages", _ages)
    parts.tune(group, {"Frames a second": float(fps)})
    prepend_modifier(item, _AGES, group)


def _ages() -> NodeTree:
    graph, points = Graph.group("Rhombot ages", "Geometry", "Geometry", "Geometry")
    frames = graph.math(
        "SUBTRACT", graph.add("GeometryNodeInputSceneTime")[1], named(graph, "born")
    )
    age = graph.math("DIVIDE", frames, graph.number("Frames a second"))
    return graph.finish(graph.add("GeometryNodeStoreNamedAttribute", points, None, "age", age)[0])


def frame_range(first: Array, last: Array, length: int) -> dict[str, Array]:
    """Attributes for `present_points`. Outside the animation its ends hold, as they do for keys."""
    return {
        "first": np.where(first == 0, -FOREVER, first + FIRST_FRAME),
        "last": np.where(last == length - 1, FOREVER, last + FIRST_FRAME),
    }


def named(graph: Graph, name: str) -> NodeSocket:
    """A socket that reads a point's attribute."""
    return graph.add("GeometryNodeInputNamedAttribute", name, data_type="FLOAT")[0]


def present_points(graph: Graph, points: NodeSocket) -> tuple[NodeSocket, NodeSocket]:
    """Those of the present frame, and that frame."""
    frame = graph.math("FLOOR", graph.add("GeometryNodeInputSceneTime")[1])
    early = graph.math("LESS_THAN", frame, named(graph, "first"))
    late = graph.math("GREATER_THAN", frame, named(graph, "last"))
    return graph.add("GeometryNodeDeleteGeometry", points, graph.math("ADD", early, late))[0], frame


def _instancer(palette: Collection) -> NodeTree:
    graph, points = Graph.group("Rhombot tiles", "Geometry", "Geometry", "Geometry")
    present, _ = present_points(graph, points)
    tiles = graph.add("GeometryNodeCollectionInfo", palette, True, True)[0]
    colour = named(graph, "colour")
    return graph.finish(
        graph.add("GeometryNodeInstanceOnPoints", present, None, tiles, True, colour)[0]
    )
