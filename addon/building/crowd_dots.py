"""A crowd's long exposure in a scene: points, at which Geometry Nodes swells and shrinks a dot."""

from functools import partial

import numpy as np
from bpy.types import Collection, Material, Mesh, NodeTree, Object

from ...core.picture.crowd import dot_styles
from ...core.picture.description import Picture
from ..blocks.keyframes import FIRST_FRAME
from ..blocks.meshes import point_mesh
from ..blocks.nodes import Graph, set_modifier
from ..blocks.owned import new_object
from ..blocks.parts import Parts
from .markers import Front, front_group, put_in_front, seen_by_camera_only
from .materials import flat_material, recolour
from .tiles import named, present_points

_NAMES = "Empty agents", "Loaded agents"
#: The keys of the node groups, which follow the scene's clock.
DOT_GROUPS = tuple(f"{name} dots" for name in _NAMES)


def update_dots(parts: Parts, picture: Picture) -> None:
    """Make or update an object for the empty agents' dots, and one for the loaded agents'."""
    dots = picture.dots
    for is_loaded, (rank, colour) in enumerate(dot_styles(picture.look)):
        own = dots.is_loaded == is_loaded
        if not own.any():
            continue
        name = _NAMES[is_loaded]
        material = parts.get(f"{name} surface", partial(flat_material, name, colour))
        recolour(parts, material, colour)
        points = parts.get(f"{name} points", partial(point_mesh, name, np.zeros((0, 3))))
        group = parts.get(DOT_GROUPS[is_loaded], partial(_swelling, material))
        front = Front(rank, is_flattened=True)
        parts.object(name, partial(_new_dots, parts, name, points, group, front))
        front_group(parts, front)
        frames = {key: getattr(dots, key)[own] + FIRST_FRAME for key in ("peak", "first", "last")}
        with parts.channels(points) as channels:
            channels.points(
                points, dots.position[own], size=dots.radius[own], reach=dots.reach[own], **frames
            )


def _new_dots(
    parts: Parts, name: str, points: Mesh, group: NodeTree, front: Front, into: Collection
) -> Object:
    item = new_object(into, name, points, "shells")
    set_modifier(item, "Dots", group)
    put_in_front(parts, front, item)
    seen_by_camera_only(item)
    item.hide_select = True
    return item


def _swelling(material: Material) -> NodeTree:
    """Gives each dot of the present frame the radius that `Dots.at` does."""
    graph, points = Graph.group("Rhombot dots", "Geometry", "Geometry", "Geometry")
    present, frame = present_points(graph, points)
    apart = graph.math("ABSOLUTE", graph.math("SUBTRACT", frame, named(graph, "peak")))
    left = graph.math("SUBTRACT", 1, graph.math("DIVIDE", apart, named(graph, "reach")))
    size = graph.math("MULTIPLY", named(graph, "size"), left)
    ball = graph.add("GeometryNodeMeshIcoSphere", 1.0, 2)[0]
    ball = graph.add("GeometryNodeSetMaterial", ball, None, material)[0]
    placed = graph.add("GeometryNodeInstanceOnPoints", present, None, ball, None, None, None, size)
    return graph.finish(graph.add("GeometryNodeRealizeInstances", placed[0])[0])
