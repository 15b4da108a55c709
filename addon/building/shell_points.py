"""A picture's shells in a scene: points, at which Geometry Nodes sets and fades them."""

import bpy
import numpy as np
from bpy.types import Collection, NodeTree, Object

from ...core.ground.colours import to_linear
from ...core.picture.description import Picture
from ...core.picture.shells import CHOSEN, SCALE, STYLES
from ..blocks.keyframes import FIRST_FRAME
from ..blocks.meshes import point_mesh
from ..blocks.nodes import Graph, set_modifier
from ..blocks.owned import new_object, own
from ..blocks.parts import Parts
from .markers import seen_by_camera_only
from .materials import rgba, shell_material, updated_light
from .tiles import frame_range, named, present_points, tile_shape

_NAME = "Changes and outlines"


def update_shells(parts: Parts, picture: Picture) -> None:
    """Make or update the one object that shows all the shells."""
    shells = picture.shells
    light = updated_light(parts, picture)
    material = parts.get("shell surface", lambda: shell_material(light))
    parts.tune(
        material.node_tree,
        {"Line width": picture.line_width, "Paled": rgba(picture.look.paled)},
        material,
    )
    mesh = tile_shape(parts, "Shell", picture, material)
    model = parts.get("shell", lambda: own(bpy.data.objects.new("Shell", mesh)))
    parts.swap_data(model, mesh)
    points = parts.get("shell points", lambda: point_mesh(_NAME, np.zeros((0, 3))))

    def make(into: Collection) -> Object:
        item = new_object(into, _NAME, points, "shells")
        set_modifier(item, _NAME, parts.get("shell instancer", lambda: _instancer(model)))
        seen_by_camera_only(item)
        # Solid mode has no transparency that fades, and a click should find the tile inside.
        item.display_type = "WIRE"
        item.hide_select = True
        return item

    parts.object(_NAME, make)
    with parts.channels(points) as channels:
        channels.points(
            points,
            picture.place(picture.nodes[shells.stay]),
            fill=to_linear(shells.fill),
            line=to_linear(shells.line),
            style=np.pad(STYLES[shells.kind], [(0, 0), (0, 1)]),
            # A chosen tile or a target may be lit up too, and its outline must lie on top.
            size=np.where(shells.kind >= CHOSEN, SCALE ** (shells.kind - CHOSEN + 2), SCALE),
            strength=shells.strength,
            born=shells.born + FIRST_FRAME,
            life=shells.life,
            **frame_range(shells.first, shells.last, len(picture)),
        )


def _instancer(model: Object) -> NodeTree:
    graph, points = Graph.group("Rhombot shells", "Geometry", "Geometry", "Geometry")
    present, frame = present_points(graph, points)
    age = graph.math(
        "DIVIDE", graph.math("SUBTRACT", frame, named(graph, "born")), named(graph, "life")
    )
    left = graph.math("SUBTRACT", 1, age)
    left.node.use_clamp = True  # type: ignore[attr-defined]
    strength = graph.math("MULTIPLY", named(graph, "strength"), left)
    faded = graph.add("GeometryNodeStoreNamedAttribute", present, None, "strength", strength)[0]
    shape = graph.add("GeometryNodeObjectInfo", model, True)[-1]
    placed = graph.add(
        "GeometryNodeInstanceOnPoints", faded, None, shape, None, None, None, named(graph, "size")
    )
    return graph.finish(placed[0])
