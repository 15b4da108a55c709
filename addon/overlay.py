"""The caption and the compass: objects that ride on the camera and need no add-on to render."""

from typing import Any

import bpy
import numpy as np

from ..core.lattice import Array
from ..core.picture import geometry
from ..core.picture.camera import CAPTION_ROOM, COMPASS_ROOM
from ..core.picture.props import COMPASS, compass_arms, compass_labels, rod
from ..core.picture.timeline import Timeline
from . import compat
from .keyframes import animate
from .materials import flat_material
from .meshes import point_mesh
from .nodes import Graph
from .owned import new_object, own, role
from .props import add_props, seen_by_camera_only

_TYPE_SIZE = 0.085


def add_overlay(scene: Any, collection: Any, timeline: Timeline) -> None:
    if not (timeline.has_caption or timeline.settings.compass):
        return
    width, height = timeline.settings.pixels
    half = np.array([width, height]) / min(width, height)
    ink = flat_material("Ink", timeline.look.ink)
    items = _captions(collection, timeline, half, ink) if timeline.has_caption else []
    items += _compass(collection, timeline, half, ink) if timeline.settings.compass else []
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


def _captions(collection: Any, timeline: Timeline, half: Array, ink: Any) -> list[Any]:
    steps, phases = timeline.captions()
    # The phase has a place of its own, so that it does not shake as the number changes.
    size = _TYPE_SIZE * (1.5 if timeline.labels else 1)
    indent = 0.5 * size * (max(map(len, steps)) + 2)
    size *= min(1.0, (2 * half[0] - 0.2) / (indent + 0.5 * size * max(map(len, phases))))
    indent = 0.5 * size * (max(map(len, steps)) + 2)
    items = []
    for name, texts, x in (("Step", steps, 0.0), ("Phase", phases, indent)):
        item = new_object(collection, name, point_mesh(name, np.zeros((0, 3))), "caption")
        item.location = 0.08 - half[0] + x, 0.4 * CAPTION_ROOM - half[1], 0
        item.scale = (size,) * 3
        item.modifiers.new(name, "NODES").node_group = _changing_text(texts, ink)
        items.append(item)
    return items


def _changing_text(texts: list[str], ink: Any) -> Any:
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


def _compass(collection: Any, timeline: Timeline, half: Array, ink: Any) -> list[Any]:
    radius, count = 0.29 * COMPASS_ROOM, len(timeline)
    centre = np.array([half[0] - COMPASS_ROOM / 2, COMPASS_ROOM / 2 + CAPTION_ROOM - half[1], 0])
    arms = compass_arms(timeline.camera.axes)

    def place(points: Array) -> Array:
        return centre + radius * np.pad(points, [(0, 0), (0, 1)])

    hub, thin, solid = np.tile(centre, (count, 1)), np.full(count, 0.003), geometry.rod()
    rods = (
        rod(f"Compass {name}", solid, timeline.look.ink, (hub, place(arm)), thin)
        for name, arm in zip(COMPASS, arms, strict=True)
    )
    items = add_props(collection, timeline, rods)
    for direction, spot in zip(COMPASS, compass_labels(arms), strict=True):
        curve = own(bpy.data.curves.new(str(direction), "FONT"))
        curve.body, curve.size = str(direction), 0.62 * _TYPE_SIZE
        curve.align_x = curve.align_y = "CENTER"
        curve.materials.append(ink)
        items.append(new_object(collection, f"Label {direction}", curve, "prop"))
        animate(items[-1], "location", place(spot))
    return items
