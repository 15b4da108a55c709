"""The caption and the compass: objects that ride on the camera and need no add-on to render."""

from functools import partial
from typing import cast

import bpy
import numpy as np
from bpy.types import Collection, Material, Mesh, NodeTree, Object, Scene

from ...core.picture.annotations.overlay import Lettering, letterings, overlay_props
from ...core.picture.description import Picture
from ...core.picture.text.glyphs import Glyph
from ...core.picture.text.typesetter import Line
from ...core.story.timeline import Timeline
from ..blocks.channels import digest
from ..blocks.meshes import point_mesh, set_attribute
from ..blocks.nodes import Graph, dial_of, point_dial, set_modifier
from ..blocks.owned import new_object
from ..blocks.parts import STAGE, Parts, parts_for
from . import active_camera, surroundings
from .markers import seen_by_camera_only, update_props
from .materials import flat_material, recolour

_ASKED = "rhombot_text"
ON_PICTURE = "On the picture"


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
        keep_on_picture(parts, board, items)


def keep_on_picture(parts: Parts, board: Object, items: list[Object]) -> None:
    """A render has what lies on the board before its own camera, through cuts and zooms."""
    group = parts.get("on the picture", _on_picture)
    point_dial(group, "Board", board)
    for item in items:
        if ON_PICTURE not in item.modifiers:
            set_modifier(item, ON_PICTURE, group).show_viewport = False


def _on_picture() -> NodeTree:
    graph, mesh = Graph.group("Rhombot on the picture", "Geometry", "Geometry", "Geometry")
    board = graph.dial("Board", graph.add("GeometryNodeObjectInfo")[0])
    move = partial(active_camera.from_picture, graph)
    return graph.finish(active_camera.moved_in_world(graph, mesh, board, move))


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
    name = lettering.name
    mesh = parts.get(f"{name} letters", lambda: point_mesh(name, np.zeros((0, 3))))
    group = parts.get(f"{name} lines", partial(_one_line, ink))
    item = parts.object(name, partial(_new_lettering, name, mesh), STAGE, hidden=True)
    if item.data != mesh or not item.modifiers:  # It is new, or of an earlier version.
        parts.swap_data(item, mesh)
        set_modifier(item, name, group)

    numbers = {line: number for number, line in enumerate(dict.fromkeys(lettering.texts))}
    _set_letters(mesh, list(numbers), lettering.centred)
    if dial := dial_of(group, "Line"):
        with parts.channels(group) as channels:
            rows = np.array([numbers[line] for line in lettering.texts], dtype=float)
            channels.key(dial, "default_value", rows)
    with parts.channels(item) as channels:
        channels.put(item, "scale", [lettering.size] * 3)
        channels.key(item, "location", lettering.position)
    return item


def _new_lettering(name: str, mesh: Mesh, into: Collection) -> Object:
    item = new_object(into, name, mesh, "caption")
    seen_by_camera_only(item)
    return item


def _set_letters(mesh: Mesh, lines: list[Line], centred: bool) -> None:
    """The faces of each glyph once, and a loose point for each use of it in any line."""
    font = lines[0].font
    asked = digest(*map(str, lines), lines[0].maths, font, Line.made("a", font, False).quads())
    if mesh.get(_ASKED) == asked:
        return
    glyphs: dict[Glyph, int] = {}
    uses = [
        (*np.add(line.origin(centred), (x, 0)), glyphs.setdefault(glyph, len(glyphs)), number)
        for number, line in enumerate(lines)
        for glyph, x in line.type.glyphs
    ]
    corners = [
        np.column_stack([each.quads.reshape(-1, 2), np.tile((index, -1), (4 * len(each.quads), 1))])
        for each, index in glyphs.items()
    ]
    rows = np.vstack([*corners, np.reshape(uses, (-1, 4))])
    faces = np.arange(len(rows) - len(uses)).reshape(-1, 4)
    mesh.clear_geometry()
    mesh.from_pydata(np.pad(rows[:, :2], [(0, 0), (0, 1)]).tolist(), [], faces.tolist())
    set_attribute(mesh, "glyph", "POINT", rows[:, 2])
    set_attribute(mesh, "line", "POINT", rows[:, 3])
    mesh[_ASKED] = asked


def _one_line(ink: Material) -> NodeTree:
    """Puts the glyphs on the points of the line that a keyed number picks."""
    graph, mesh = Graph.group("Rhombot caption", "Geometry", "Geometry", "Geometry")
    glyph, line = (
        graph.add("GeometryNodeInputNamedAttribute", name, data_type="FLOAT")[0]
        for name in ("glyph", "line")
    )
    is_face = graph.math("LESS_THAN", line, 0)
    glyphs = graph.add("GeometryNodeSplitToInstances", mesh, is_face, glyph)[0]
    is_shown = graph.math("COMPARE", line, graph.number("Line"), 0.25)
    letters = graph.add("GeometryNodeInstanceOnPoints", mesh, is_shown, glyphs, True, glyph)[0]
    whole = graph.add("GeometryNodeRealizeInstances", letters)[0]
    return graph.finish(graph.add("GeometryNodeSetMaterial", whole, None, ink)[0])
