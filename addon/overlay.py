"""The caption and the compass: objects that ride on the camera and need no add-on to render."""

from collections.abc import Sequence
from typing import Any

import bpy
import numpy as np

from ..core.picture.overlay import Lettering, letterings, overlay_props
from ..core.picture.timeline import Timeline
from . import compat
from .keyframes import animate
from .materials import flat_material
from .meshes import point_mesh
from .nodes import Graph
from .owned import new_object, own, role
from .props import add_props, seen_by_camera_only


def add_overlay(scene: Any, collection: Any, timeline: Timeline) -> None:
    if not (timeline.has_caption or timeline.settings.compass):
        return
    ink = flat_material("Ink", timeline.look.ink)
    items = [_add_lettering(collection, lettering, ink) for lettering in letterings(timeline)]
    items += add_props(collection, timeline, overlay_props(timeline))
    board = _board(scene, collection, timeline)
    for item in items:
        item.parent = board
        seen_by_camera_only(item)


def _board(scene: Any, collection: Any, timeline: Timeline) -> Any:
    """An empty just before the camera, in whose space the picture's shorter side is 2 long."""
    camera = scene.camera
    board = new_object(collection, "Overlay", None)
    board.parent, board.empty_display_size = camera, 0.01
    corners = np.array(camera.data.view_frame(scene=scene))
    depth, zoom = 2 * camera.data.clip_start, np.ones(1)
    if camera.data.type != "ORTHO":
        corners *= depth / -corners[0, 2]
    elif role(camera):
        zoom = timeline.camera.half_height / timeline.camera.half_height[0]
    animate(board, "location", corners.mean(axis=0) * (1, 1, 0) * zoom[:, None] - (0, 0, depth))
    side = np.ptp(corners[:, :2], axis=0).min() / 2 * zoom
    animate(board, "scale", np.stack([side, side, np.full_like(side, depth)], axis=1))
    return board


def _add_lettering(collection: Any, lettering: Lettering, ink: Any) -> Any:
    name = lettering.name
    if lettering.centred:
        curve = own(bpy.data.curves.new(name, "FONT"))
        curve.body = lettering.texts[0]
        curve.align_x = curve.align_y = "CENTER"
        curve.materials.append(ink)
        item = new_object(collection, name, curve, "prop")
    else:
        item = new_object(collection, name, point_mesh(name, np.zeros((0, 3))), "caption")
        item.modifiers.new(name, "NODES").node_group = _changing_text(lettering.texts, ink)
    item.scale = (lettering.size,) * 3
    animate(item, "location", lettering.position)
    return item


def _changing_text(texts: Sequence[str], ink: Any) -> Any:
    """All texts stand in one string, and a keyed number picks the slice."""
    places = {text: index for index, text in enumerate(dict.fromkeys(texts))}
    # A multiple of 16 keeps the offsets exact in single precision.
    width = max(map(len, places)) // 16 * 16 + 16
    graph, _ = Graph.group("Rhombot caption", "Geometry", "Geometry", "Geometry")
    whole = graph.add("FunctionNodeInputString", string="".join(t.ljust(width) for t in places))[0]
    index = graph.add("ShaderNodeValue")[0]
    animate(index, "default_value", np.array([places[text] for text in texts], dtype=float))
    text = graph.add("FunctionNodeSliceString", whole, graph.math("MULTIPLY", index, width), width)[
        0
    ]
    letters = graph.add("GeometryNodeStringToCurves", text)[0]
    compat.use_builtin_font(letters.node)
    mesh = graph.add(
        "GeometryNodeRealizeInstances", graph.add("GeometryNodeFillCurve", letters)[0]
    )[0]
    return graph.finish(graph.add("GeometryNodeSetMaterial", mesh, None, ink)[0])
