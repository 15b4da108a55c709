"""What a viewport cannot show by itself: the agent through the tiles, and a legible caption."""

from functools import lru_cache
from typing import cast

import blf
import bpy
import gpu
import numpy as np
from bpy.types import Camera, Context, Mesh, Object
from bpy_extras.view3d_utils import location_3d_to_region_2d
from gpu_extras.batch import batch_for_shader
from mathutils import Matrix

from ...core.lattice import Array
from ...core.picture.annotations.overlay import Lettering, half_picture, letterings, overlay_props
from ...core.picture.annotations.solids import Prop
from ...core.picture.description import Picture
from ...core.picture.geometry import flat_tile, ring, tile
from ...core.picture.looks import AGENT_CORE, AGENT_RIM, look_of
from ...core.picture.style.ghosts import WIRE
from ...core.picture.text.typesetter import Line
from ...core.shapes.kinds import BY_NAME
from ...core.utils.colours import Colour, to_srgb
from ...core.utils.errors import RhombotError
from ..blocks import owned
from ..blocks.meshes import mesh_triangles
from ..building.surroundings import has_own_camera
from ..rendering.opengl.triangles import line_triangles, triangles
from ..stepping import current_row
from ..stored import store
from ..stored.timelines import shown_timeline
from .base import Task
from .viewport import space_of

_frame_drawn: dict[int, int] = {}


def _fill(points: Array, colour: Colour, matrix: Array | None = None) -> None:
    shader = gpu.shader.from_builtin("UNIFORM_COLOR")
    batch = batch_for_shader(shader, "TRIS", {"pos": np.ascontiguousarray(points, dtype="f4")})
    with gpu.matrix.push_pop():
        if matrix is not None:
            gpu.matrix.multiply_matrix(Matrix(matrix.tolist()))
        shader.uniform_float("color", (*colour, 1))
        batch.draw(shader)


def draw_in_space() -> None:
    """Material Preview and Rendered have no "In Front"."""
    context = bpy.context
    if space_of(context.area).shading.type not in ("MATERIAL", "RENDERED"):
        _draw_wires(context)
        return
    items = [item for item in context.visible_objects if item.show_in_front and _is_marker(item)]
    gpu.state.depth_test_set("NONE")
    for item in sorted(items, key=lambda item: item["rank"]):
        points = mesh_triangles(cast(Mesh, item.data))
        matrix = np.array(item.matrix_world)
        colour = tuple(to_srgb(item.active_material.diffuse_color[:3]))
        if owned.role(item) == "agent" and item.color[3] < 0.6 and _is_own_view(context):
            _draw_hidden_agent(context, matrix, colour)
            continue
        if owned.role(item) == "agent":
            _fill(points, look_of(store.built_settings(context.scene)).halo, matrix)
            points = points * np.sqrt(1 - AGENT_RIM**2)
        _fill(points, colour, matrix)


def _draw_wires(context: Context) -> None:
    """Solid mode would show things drawn as wire tiles in black, which its grey ground hides."""
    try:
        if Task.active or not store.has_shape(context.scene):
            return
        picture = shown_timeline(context.scene).picture
    except RhombotError:
        return
    now = picture.shells.at(current_row(context.scene))
    wires = now.take(now.kind == WIRE)
    if len(wires.stay):
        _draw_edges(picture, picture.nodes[wires.stay], BY_NAME["target"].colour("talk"))


def _draw_edges(picture: Picture, nodes: Array, colour: Colour) -> None:
    vertices, faces = flat_tile() if picture.is_flat else tile()
    sides = (1, 2) if picture.is_flat else range(4)
    ends = vertices[[face[(side + end) % 4] for face in faces for side in sides for end in (0, 1)]]
    points = picture.place(nodes)[:, None] + 1.02 * ends
    shader = gpu.shader.from_builtin("POLYLINE_UNIFORM_COLOR")
    batch = batch_for_shader(shader, "LINES", {"pos": points.reshape(-1, 3).astype("f4")})
    gpu.state.depth_test_set("LESS_EQUAL")
    gpu.state.blend_set("ALPHA")
    shader.uniform_float("viewportSize", gpu.state.viewport_get()[2:])
    shader.uniform_float("lineWidth", 2.5)
    shader.uniform_float("color", (*colour, 1))
    batch.draw(shader)
    gpu.state.blend_set("NONE")
    gpu.state.depth_test_set("NONE")


def _is_own_view(context: Context) -> bool:
    return context.region_data.view_perspective == "CAMERA" and has_own_camera(context.scene)


def _draw_hidden_agent(context: Context, matrix: Array, colour: Colour) -> None:
    facing = np.array(context.region_data.view_matrix.inverted().to_3x3().to_4x4())
    rim, core = np.sqrt(1 - np.array([AGENT_RIM, AGENT_CORE]) ** 2)
    halo = look_of(store.built_settings(context.scene)).halo
    for outer, paint in ((1, halo), (rim, colour)):
        middle = (outer + core) / 2
        _fill(middle * triangles(ring((outer - core) / middle)), paint, matrix @ facing)


def _is_marker(item: Object) -> bool:
    return (
        bool(item.get("rank"))
        and item.type == "MESH"
        and bool(item.active_material)
        and all(item.scale)
    )


def draw_on_picture() -> None:
    """Draw the caption, legend and compass over the viewport."""
    context = bpy.context
    try:
        if store.has_shape(context.scene):
            _keep_panel_current(context)
            if not Task.active:
                _draw_overlay(context)
    except RhombotError:  # The panel says what is wrong with the scene.
        pass


def _keep_panel_current(context: Context) -> None:
    """Playback redraws a viewport, but not its sidebar."""
    area = context.area
    frame = context.scene.frame_current
    if _frame_drawn.get(area.as_pointer()) != frame:
        _frame_drawn[area.as_pointer()] = frame
        for region in area.regions:
            if region.type == "UI":
                region.tag_redraw()


def _picture(context: Context, half: Array) -> tuple[Array, float]:
    """Where the picture's centre is in the region, and half of its shorter side."""
    region = context.region
    camera = context.scene.camera
    if context.region_data.view_perspective == "CAMERA" and camera and camera.type == "CAMERA":
        frame = [
            camera.matrix_world @ point
            for point in cast(Camera, camera.data).view_frame(scene=context.scene)
        ]
        corners = [location_3d_to_region_2d(region, context.region_data, point) for point in frame]
        if all(corners):
            return np.mean(corners, axis=0), np.ptp(corners, axis=0).min() / 2
    sides = {each.type: each.width for each in context.area.regions}
    free = np.array([region.width - sides["UI"] - sides["TOOLS"], region.height])
    unit = max((free / half).min() / 2, 1)
    return np.array([sides["TOOLS"], 0]) + half * unit, unit


def _draw_overlay(context: Context) -> None:
    picture = shown_timeline(context.scene).picture
    row = current_row(context.scene)
    texts, shapes = _overlay(picture)
    if not (texts or shapes):
        return
    centre, unit = _picture(context, half_picture(picture))
    board = np.diag([unit, unit, 0, 1])
    board[:2, 3] = centre
    lines = [_set_line(lettering, row, centre, unit) for lettering in texts if lettering.texts[row]]
    solids = []
    for prop, points in shapes:
        matrix = board @ prop.matrix(row)
        solids.append((points @ matrix[:3, :3].T + matrix[:3, 3], prop.colour))
    # Ink is chosen for the picture's ground, which the viewport may not show.
    boxes = [box for *_, box in lines] + [points[:, :2] for points, _ in solids]
    for low, high in _merged(boxes, 0.025 * unit):
        _plate(low, high, picture.look.ground)
    for points, colour in solids:
        _fill(points, colour)
    blf.color(0, *picture.look.ink, 1)
    for text, size, start, _ in lines:
        if text.is_plain:  # The interface's own type is smoother at such sizes.
            blf.size(0, size)
            blf.position(0, *start, 0)
            blf.draw(0, text.shown)
        else:
            _fill(line_triangles(text, False) * size + np.append(start, 0), picture.look.ink)


@lru_cache(maxsize=1)
def _overlay(picture: Picture) -> tuple[list[Lettering], list[tuple[Prop, Array]]]:
    shapes = [(prop, triangles(prop.solid)) for prop in overlay_props(picture)]
    return list(letterings(picture)), shapes


def _set_line(
    lettering: Lettering, row: int, centre: Array, unit: float
) -> tuple[Line, float, Array, Array]:
    """Its text, size of type, start, and two corners of the box around it."""
    text = lettering.texts[row]
    size = max(lettering.size * unit, 9)
    extent = size * np.array([text.width, 0.75])
    start = centre + unit * lettering.position[row, :2] - (extent / 2 if lettering.centred else 0)
    return text, size, start, np.array([start - (0, 0.2 * size), start + extent])


def _merged(boxes: list[Array], margin: float) -> list[tuple[Array, Array]]:
    """Boxes around these points, with one in place of any that overlap."""
    merged: list[tuple[Array, Array]] = []
    for points in boxes:
        low = points.min(axis=0) - margin
        high = points.max(axis=0) + margin
        for index in reversed(range(len(merged))):
            if (merged[index][0] < high).all() and (low < merged[index][1]).all():
                other = merged.pop(index)
                low = np.minimum(low, other[0])
                high = np.maximum(high, other[1])
        merged.append((low, high))
    return merged


def _plate(low: Array, high: Array, colour: Colour) -> None:
    left, bottom = low
    right, top = high
    corners = np.array([(left, bottom, 0), (right, bottom, 0), (right, top, 0), (left, top, 0)])
    _fill(corners[[0, 1, 2, 0, 2, 3]], colour)
