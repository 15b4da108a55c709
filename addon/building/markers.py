"""The agents and the marks, and the modifier that shows them through the tiles."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

import numpy as np
from bpy.types import Collection, Material, Mesh, NodeTree, Object

from ...core.picture.annotations.solids import Prop
from ...core.picture.description import Picture
from ...core.picture.looks import LOAD_LINES
from ...core.story.timeline import Timeline
from ..blocks.channels import digest
from ..blocks.meshes import new_mesh, set_attribute
from ..blocks.nodes import Graph, set_modifier
from ..blocks.owned import new_object
from ..blocks.parts import OWN_RUN, ROOT, RUN, RUN_NUMBER, STAGE, Parts, parts_for
from . import active_camera, materials
from .tiles import tile_shape

#: Where it cannot be drawn in front, the agent is this much larger, and bulges out of its tile.
BULGE = 1.95


def add_props(collection: Collection, timeline: Timeline, props: Iterable[Prop]) -> list[Object]:
    """Add these props alone to the scene that has the collection."""
    with parts_for(collection) as parts:
        return update_props(parts, timeline.picture, props)


def update_props(
    parts: Parts, picture: Picture, props: Iterable[Prop], into: str = RUN
) -> list[Object]:
    """Make or update an object for each prop, and give the objects."""
    meshes: dict[str, Mesh] = {}
    items = []
    for prop in props:
        if prop.kind not in meshes:
            meshes[prop.kind] = _mesh(parts, prop, picture)
        make = partial(_new_prop, parts, prop, meshes[prop.kind])
        item = parts.object(prop.name, make, into, hidden=into == STAGE)
        parts.swap_data(item, meshes[prop.kind])
        if prop.rank:
            front_group(parts, _front_of(prop))
        holds = picture.jumps if prop.surface != "flat" else True
        # Keyed even at rest, so that showing another step adds no curve.
        always = len(picture) > 1 and into == RUN
        insist = parts.new_run
        with parts.channels(item) as channels:
            channels.key(item, "location", prop.position, holds, always=always, insist=insist)
            channels.key(item, "scale", prop.scale, always=always)
            if prop.rotation is not None:
                channels.key(item, "rotation_euler", prop.rotation, always=always)
            # Solid mode shows this colour. An agent's shader reads its alpha.
            colour = np.tile(materials.rgba(prop.colour), (len(picture), 1))
            colour[:, 3] = 1 if prop.opacity is None else prop.opacity
            channels.key(item, "color", colour, holds, always=always and prop.opacity is not None)
        items.append(item)
    return items


class Front(NamedTuple):
    """How an object is shown through the tiles."""

    rank: int
    #: Agents that come so close to the camera would cut into each other, and long props into it.
    is_flattened: bool
    is_agent: bool = False


def _front_of(prop: Prop) -> Front:
    return Front(prop.rank, prop.agent is not None or prop.is_deep, prop.surface == "agent")


def front_group(parts: Parts, front: Front) -> NodeTree:
    """The node group for `put_in_front`, made or brought up to date."""
    key = f"in front {front.rank}" + ", flattened" * front.is_flattened
    group = parts.get(key, partial(_in_front, parts, front))
    parts.tune(group, {OWN_RUN: parts.scene[RUN_NUMBER]})
    return group


def _new_prop(parts: Parts, prop: Prop, mesh: Mesh, into: Collection) -> Object:
    item = new_object(into, prop.name, mesh, "agent" if prop.surface == "agent" else "prop")
    seen_by_camera_only(item)
    put_in_front(parts, _front_of(prop), item)
    return item


def put_in_front(parts: Parts, front: Front, item: Object) -> None:
    """Let an object show through the tiles, unless its rank is 0."""
    if front.rank:
        modifier = set_modifier(item, "In front", front_group(parts, front))
        modifier.show_viewport = False
        item.show_in_front = True
        item["rank"] = front.rank


def renew_prop(parts: Parts, picture: Picture, prop: Prop, item: Object, keep_mesh: bool) -> None:
    """Give an object of an earlier version today's mesh and modifier."""
    if not keep_mesh:
        item.data = _mesh(parts, prop, picture)
    put_in_front(parts, _front_of(prop), item)


def seen_by_camera_only(item: Object) -> None:
    """Let an object cast no shadow and no light."""
    item.visible_shadow = item.visible_diffuse = item.visible_glossy = False


def _mesh(parts: Parts, prop: Prop, picture: Picture) -> Mesh:
    name = prop.kind
    dials = None
    make: Callable[[], Material] = partial(materials.flat_material, name, prop.colour)
    if prop.surface == "tile":
        shader = materials.updated_tile_shader(parts, "load shader", picture, False, LOAD_LINES)
        make = partial(materials.tile_material, name, shader, prop.colour)
    elif prop.surface == "agent":
        light = materials.updated_light(parts, picture)
        make = partial(materials.agent_material, picture, light, name)
        own = {"Colour": materials.rgba(prop.colour), OWN_RUN: parts.scene[RUN_NUMBER]}
        dials = materials.agent_dials(picture) | own
    material = parts.get(f"{name} surface", make)
    materials.recolour(parts, material, prop.colour, dials)
    if prop.surface == "agent" and ROOT in parts.blocks:
        materials.watch_turning(material, parts.blocks[ROOT])
    if prop.surface == "tile":
        return tile_shape(parts, name, picture, material)
    if prop.text:
        name += f" {digest(prop.solid.vertices)}"
    return parts.get(f"{name} mesh", partial(_new_mesh, prop, material))


def _new_mesh(prop: Prop, material: Material) -> Mesh:
    mesh = new_mesh(prop.kind, prop.solid, material, smooth=prop.surface == "agent")
    if prop.agent is not None:
        set_attribute(mesh, materials.BALL_NORMAL, "POINT", prop.solid.vertices)
    return mesh


def _in_front(parts: Parts, front: Front) -> NodeTree:
    """Slides a mesh along the lines of sight towards the active camera, so its image is the same.

    The viewport has "In Front" for this, but Cycles does not. The object itself stays put.
    """
    graph, mesh = Graph.group("Rhombot in front", "Geometry", "Geometry", "Geometry")
    matrix = active_camera.camera_matrix(graph)
    eye = graph.add("FunctionNodeTransformPoint", (0, 0, 0), matrix)[0]
    point = graph.add("GeometryNodeInputPosition")[0]
    left = 0.24 - 0.03 * front.rank  # The share of the distance to the camera that remains.
    shrunk = graph.mix(left, eye, point)
    # The object's origin in the camera's space tells its depth.
    inverse = graph.add("FunctionNodeInvertMatrix", matrix)[0]
    anchor = point if front.is_flattened else (0, 0, 0)
    origin = graph.add("FunctionNodeTransformPoint", anchor, inverse)[0]
    forward = graph.vector("MULTIPLY", origin, (0, 0, left - 1))
    slid = graph.vector(
        "ADD", point, graph.add("FunctionNodeTransformDirection", forward, matrix)[0]
    )
    is_orthographic = active_camera.is_orthographic(graph)
    # So near the camera, it would be far out of focus.
    is_sharp = graph.math("SUBTRACT", 1, active_camera.has_depth_of_field(graph))
    is_home = graph.math("MULTIPLY", active_camera.is_home(graph), is_sharp)
    away = graph.vector("SCALE", point, BULGE if front.is_agent else 1.0)
    moved = graph.mix(is_home, away, graph.mix(is_orthographic, shrunk, slid))
    result = graph.add("GeometryNodeSetPosition", mesh, None, moved)[0]
    if not front.is_agent:
        return graph.finish(result)

    behind = graph.add("FunctionNodeTransformDirection", (0, 0, 1), matrix)[0]
    stand_in = graph.add("GeometryNodeSetPosition", mesh, None, away)[0]
    stand_in = active_camera.with_way_to_eye(
        graph, stand_in, graph.mix(is_orthographic, eye, behind)
    )
    material = parts.get("stand-in surface", materials.stand_in_material)
    stand_in = graph.add("GeometryNodeSetMaterial", stand_in, None, material)[0]
    stand_in = graph.add("GeometryNodeSeparateGeometry", stand_in, is_home)[0]
    return graph.finish(graph.join(result, stand_in))
