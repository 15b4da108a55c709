"""The caption and the compass: objects that ride on the camera and need no add-on to render."""

from functools import partial
from typing import cast

import bpy
import numpy as np
from bpy.types import Collection, Material, NodeTree, Object, Scene

from ...core.picture.annotations.overlay import Lettering, letterings, overlay_props
from ...core.picture.description import Picture
from ...core.story.timeline import Timeline
from .. import compat
from ..blocks.meshes import point_mesh
from ..blocks.nodes import Graph, dial_of, set_modifier
from ..blocks.owned import new_object, own
from ..blocks.parts import STAGE, Parts, parts_for
from . import surroundings
from .markers import seen_by_camera_only, update_props
from .materials import flat_material, recolour


def add_overlay(scene: Scene, collection: Collection, timeline: Timeline) -> None:
    """Add the caption, legend and compass alone to the scene that has the collection."""
    with parts_for(collection) as parts:
        update_overlay(parts, timeline.picture)


def update_overlay(parts: Parts, picture: Picture) -> None:
    """They are hidden in viewports, where ink is hard to read; the panel draws them there."""
    items = [_update_lettering(parts, picture, lettering) for lettering in letterings(picture)]
    items += update_props(parts, picture, overlay_props(picture), STAGE)
    if items:
        board = _update_board(parts, picture)
        for item in items:
            if item.parent is None:
                item.parent = board


def _update_board(parts: Parts, picture: Picture) -> Object:
    """An empty just before the camera, in whose space the picture's shorter side is 2 long."""
    scene = parts.scene
    camera = scene.camera if scene.camera.type == "CAMERA" else parts.blocks[surroundings.CAMERA]
    board = parts.object("Overlay", lambda into: new_object(into, "Overlay", None), STAGE, True)
    if board.parent != camera:
        board.parent = camera
    lens = cast(bpy.types.Camera, camera.data)
    corners = np.array(lens.view_frame(scene=scene))
    depth = 2 * lens.clip_start
    zoom = np.ones(1)
    if lens.type != "ORTHO":
        corners *= depth / -corners[0, 2]
    elif surroundings.has_own_camera(scene):
        # The frame is that of the lens's present scale, which changes with the frame shown.
        zoom = 2.0 * picture.camera.half_height
        corners /= lens.ortho_scale
    side = np.ptp(corners[:, :2], axis=0).min() / 2 * zoom
    middle = corners.mean(axis=0) * (1, 1, 0) * zoom[:, None] - (0, 0, depth)
    scale = np.stack([side, side, np.full_like(side, depth)], axis=1)
    with parts.channels(board) as channels:
        channels.key(board, "location", middle)
        channels.key(board, "scale", scale)
    return board


def _update_lettering(parts: Parts, picture: Picture, lettering: Lettering) -> Object:
    ink = parts.get("ink", lambda: flat_material("Ink", picture.look.ink))
    recolour(parts, ink, picture.look.ink)
    make = partial(_new_label if lettering.centred else _new_caption, parts, lettering, ink)
    item = parts.object(lettering.name, make, STAGE, hidden=True)
    with parts.channels(item) as channels:
        channels.put(item, "scale", [lettering.size] * 3)
        channels.key(item, "location", lettering.position)
    if lettering.centred:
        with parts.channels(item.data) as channels:
            channels.put(item.data, "body", lettering.texts[0])
    else:
        _set_texts(
            parts, parts.get(f"{lettering.name} text", partial(_changing_text, ink)), lettering
        )
    return item


def _new_label(parts: Parts, lettering: Lettering, ink: Material, into: Collection) -> Object:
    def make() -> bpy.types.Curve:
        curve = own(cast(bpy.types.TextCurve, bpy.data.curves.new(lettering.name, "FONT")))
        curve.align_x = curve.align_y = "CENTER"
        curve.materials.append(ink)
        return curve

    item = new_object(into, lettering.name, parts.get(f"{lettering.name} type", make), "prop")
    seen_by_camera_only(item)
    return item


def _new_caption(parts: Parts, lettering: Lettering, ink: Material, into: Collection) -> Object:
    name = lettering.name
    nothing = parts.get("no points", lambda: point_mesh("Caption", np.zeros((0, 3))))
    item = new_object(into, name, nothing, "caption")
    group = parts.get(f"{name} text", partial(_changing_text, ink))
    set_modifier(item, name, group)
    seen_by_camera_only(item)
    return item


def _changing_text(ink: Material) -> NodeTree:
    """All texts stand in one string, and a keyed number picks the slice."""
    graph, _ = Graph.group("Rhombot caption", "Geometry", "Geometry", "Geometry")
    whole = graph.dial("Texts", graph.add("FunctionNodeInputString")[0])
    width = graph.number("Width")
    start = graph.math("MULTIPLY", graph.number("Index"), width)
    text = graph.add("FunctionNodeSliceString", whole, start, width)[0]
    letters = graph.add("GeometryNodeStringToCurves", text)[0]
    compat.use_builtin_font(letters.node)
    filled = graph.add("GeometryNodeFillCurve", letters)[0]
    mesh = graph.add("GeometryNodeRealizeInstances", filled)[0]
    return graph.finish(graph.add("GeometryNodeSetMaterial", mesh, None, ink)[0])


def _set_texts(parts: Parts, tree: NodeTree, lettering: Lettering) -> None:
    places = {text: index for index, text in enumerate(dict.fromkeys(lettering.texts))}
    # A multiple of 16 keeps the offsets exact in single precision.
    width = max(map(len, places)) // 16 * 16 + 16
    parts.tune(tree, {"Width": width})
    texts: bpy.types.Node | None = tree.nodes.get("Texts")
    index = dial_of(tree, "Index")
    if texts and index:
        with parts.channels(tree) as channels:
            channels.put(texts, "string", "".join(text.ljust(width) for text in places))
            rows = np.array([places[text] for text in lettering.texts], dtype=float)
            channels.key(index, "default_value", rows)
