"""A picture's shells in a scene: points, at which Geometry Nodes sets and fades them."""

from functools import lru_cache

import bpy
import numpy as np
from bpy.types import Collection, NodeSocket, NodeTree, Object

from ...core.lattice import Array
from ...core.picture.description import Picture
from ...core.picture.faces import shell_faces
from ...core.picture.geometry import Solid
from ...core.picture.spans import Spans
from ...core.picture.style.ghosts import CHOSEN, GHOST, PLACED, SCALE, STYLES, Shells
from ...core.picture.style.shading import COVERED, Exposure
from ...core.utils.colours import to_linear
from ..blocks.keyframes import FIRST_FRAME
from ..blocks.meshes import new_mesh, point_mesh
from ..blocks.nodes import Graph, set_modifier
from ..blocks.owned import new_object, own
from ..blocks.parts import Parts, has_chosen_tiles
from .markers import seen_by_camera_only
from .materials import Dials, ghost_material, recolour, rgba, shell_material, updated_light
from .relief import SHADE, packed, set_digits
from .studio import is_photograph
from .tiles import frame_range, named, present_points, tile_shape

_NAME = "Changes and outlines"
_GHOST = "Target ghost"
#: Its opacity and the width of its lines. The lit tile shows through it.
_GLAZED_GLOW = 0.85, 0.0


def update_shells(parts: Parts, picture: Picture) -> None:
    """Make or update the one object that shows all the shells."""
    # A glow would cover the user's own tiles. Their shader can read "age" instead.
    is_chosen = has_chosen_tiles(parts.scene)
    shells = picture.shells.take(~np.isin(picture.shells.kind, [GHOST, *[PLACED] * is_chosen]))
    styles = STYLES[shells.kind]
    if is_photograph(parts, picture):
        styles[shells.kind == PLACED] = _GLAZED_GLOW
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
        item.hide_select = True  # A click should find the tile inside.
        return item

    item = parts.object(_NAME, make)
    with parts.channels(item) as channels:  # In version 0.2 it was a wire.
        channels.put(item, "display_type", "TEXTURED")
    with parts.channels(material) as channels:  # Solid mode must not show them as tiles.
        channels.put(material, "diffuse_color", (1, 0.6, 0.1, 0.12))
    is_glow = (shells.kind == PLACED) & bool(picture.depth)
    more = {}
    if picture.depth:
        set_digits(mesh, True)
        more[SHADE] = packed(_covered(picture, shells, is_glow) * COVERED)
        # This shader mixes in linear light, where the same opacity gives a fainter line.
        within, between = 1 - (1 - np.array(picture.depth[:2])) ** 2.2
        dials: Dials = {"Within": within, "Between": between, "Facets": picture.depth.facets}
        parts.tune(material.node_tree, dials, material)
    with parts.channels(points) as channels:
        channels.points(
            points,
            picture.place(picture.nodes[shells.stay]),
            fill=to_linear(shells.fill),
            line=to_linear(shells.line),
            style=np.column_stack([styles, is_glow]),
            # A chosen tile or a target may be lit up too, and its outline must lie on top.
            size=np.where(shells.kind >= CHOSEN, SCALE ** (shells.kind - CHOSEN + 2), SCALE),
            **_times(shells, len(picture)),
            **more,
        )


def _covered(picture: Picture, shells: Shells, is_wanted: Array) -> Array:
    """For each shell and face, whether a tile lies against it when the shell appears."""
    covered = np.zeros((len(is_wanted), 12), dtype=bool)
    if is_wanted.any():
        exposure = _exposure(picture.nodes.astype("i8").tobytes(), picture.settings.explode > 0)
        frames, stays = shells.first[is_wanted], shells.stay[is_wanted]
        covered[is_wanted] = exposure.among(picture.tiles).covered(frames, stays)
    return covered


@lru_cache(maxsize=1)
def _exposure(packed_nodes: bytes, is_apart: bool) -> Exposure:
    """Going to another step changes the tiles, but not which nodes are neighbours."""
    nodes = np.frombuffer(packed_nodes, "i8").reshape(-1, 3)
    return Exposure(nodes, np.arange(len(nodes)), Spans(*np.zeros((4, 0), int)), is_apart)


def update_ghost(parts: Parts, picture: Picture) -> None:
    """A mesh of faces, since each of its tiles has only some."""
    ghost = picture.shells.take(picture.shells.kind == GHOST)
    if not len(ghost.stay):
        return
    light = updated_light(parts, picture)
    material = parts.get("ghost surface", lambda: ghost_material(light))
    opacity = STYLES[GHOST, 0]
    recolour(parts, material, ghost.fill[0], {"Opacity": opacity}, opacity)
    mesh = parts.get("ghost faces", lambda: new_mesh(_GHOST, Solid(np.zeros((0, 3)), []), material))

    def make(into: Collection) -> Object:
        item = new_object(into, _GHOST, mesh, "shells")
        set_modifier(item, _GHOST, parts.get("ghost fader", _fader))
        seen_by_camera_only(item)
        item.hide_select = True
        return item

    parts.object(_GHOST, make)
    rows, _, corners = shell_faces(picture, ghost)
    with parts.channels(mesh) as channels:
        channels.points(mesh, corners, **_times(ghost.take(rows), len(picture)))


def _times(shells: Shells, length: int) -> dict[str, Array]:
    """The attributes that `_faded` reads."""
    fading = {"strength": shells.strength, "born": shells.born + FIRST_FRAME, "life": shells.life}
    return fading | frame_range(shells.first, shells.last, length)


def _fader() -> NodeTree:
    graph, points = Graph.group("Rhombot ghost", "Geometry", "Geometry", "Geometry")
    return graph.finish(_faded(graph, points))


def _faded(graph: Graph, points: NodeSocket) -> NodeSocket:
    """Those of the present frame, with the strength that `Shells.at` gives them."""
    present, frame = present_points(graph, points)
    age = graph.math(
        "DIVIDE", graph.math("SUBTRACT", frame, named(graph, "born")), named(graph, "life")
    )
    left = graph.math("SUBTRACT", 1, age)
    left.node.use_clamp = True  # type: ignore[attr-defined]
    strength = graph.math("MULTIPLY", named(graph, "strength"), left)
    return graph.add("GeometryNodeStoreNamedAttribute", present, None, "strength", strength)[0]


def _instancer(model: Object) -> NodeTree:
    graph, points = Graph.group("Rhombot shells", "Geometry", "Geometry", "Geometry")
    faded = _faded(graph, points)
    shape = graph.add("GeometryNodeObjectInfo", model, True)[-1]
    placed = graph.add(
        "GeometryNodeInstanceOnPoints", faded, None, shape, None, None, None, named(graph, "size")
    )
    return graph.finish(placed[0])
