"""Depth in a scene: each tile's shade as three numbers, and a modifier for its heavy line."""

from collections.abc import Iterator
from typing import NamedTuple

import bpy
import numpy as np
from bpy.types import Material, Mesh, Modifier, NodeSocket, NodeTree, Object

from ...core.lattice import Array
from ...core.picture import geometry
from ...core.picture.description import Picture
from ...core.picture.style.depth import DARKEST, JUMP
from ...core.picture.style.shading import COVERED, LEVELS
from ..blocks.meshes import new_mesh, set_attribute
from ..blocks.nodes import Graph, by_identifier, set_modifier
from ..blocks.owned import own
from ..blocks.parts import OWN_RUN, RUN_NUMBER, Parts
from . import active_camera

#: An object's property or an instance's attribute. Each number's digits are four faces' levels.
SHADE = "shade"
_BASE = COVERED + 1
_MODIFIER = "Heavy line"
#: For each face, twice the value of its digit, in the place of its number.
_DIGITS = 2.0 * np.kron(np.eye(3), _BASE ** np.arange(4)[:, None])
#: The attributes that hold those: of a face itself, and of the faces at its four sides.
_OWN_DIGIT = "digit"
_DIGITS_BESIDE = tuple(f"digit beside {side}" for side in range(4))


class ShadeKeys(NamedTuple):
    """A tile's shade from each of some frames on."""

    frames: Array
    values: Array


UNSHADED = ShadeKeys(np.zeros(1, dtype=int), np.zeros((1, 3)))


def packed(levels: Array) -> Array:
    """Rows of twelve levels as rows of three numbers, which single precision holds exactly."""
    return (levels.reshape(-1, 4).astype(float) @ _BASE ** np.arange(4.0)).reshape(-1, 3)


def shade_keys(picture: Picture) -> Iterator[tuple[int, ShadeKeys]]:
    """Those of each tile that ever stands. While it is carried it has no shade."""
    shading = picture.shading()
    tile = np.tile(picture.tile_numbers[shading.stay], 2)
    frames = np.concatenate([shading.last + 1, shading.first])
    values = np.concatenate([np.zeros((len(shading.stay), 3)), packed(shading.levels)])
    order = np.lexsort([frames, tile])
    # Where one row ends and the next begins, the latter counts.
    is_last = np.append((np.diff(tile[order]) != 0) | (np.diff(frames[order]) != 0), True)
    order = order[is_last[: len(order)] & (frames[order] < len(picture))]
    for own_rows in np.split(order, np.flatnonzero(np.diff(tile[order])) + 1) if len(order) else ():
        keys = ShadeKeys(frames[own_rows], values[own_rows])
        if keys.frames[0]:
            keys = ShadeKeys(*map(np.concatenate, zip(UNSHADED, keys, strict=True)))
        yield int(tile[own_rows[0]]), keys


def set_digits(mesh: Mesh, is_wanted: bool) -> None:
    """Tell each face of a tile's mesh where the levels are, or take that away."""
    faces = np.column_stack([np.arange(12), geometry.faces_beside()])
    for name, numbers in zip((_OWN_DIGIT, *_DIGITS_BESIDE), faces.T, strict=True):
        if is_wanted and name not in mesh.attributes and len(mesh.polygons) == 12:
            set_attribute(mesh, name, "FACE", _DIGITS[numbers])
        elif not is_wanted and name in mesh.attributes:
            mesh.attributes.remove(mesh.attributes[name])


class Levels:
    """Reads the levels in a shader."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        options = {"attribute_type": "INSTANCER", "attribute_name": SHADE}
        self._numbers = graph.add("ShaderNodeAttribute", **options)[1]

    def _digit(self, name: str) -> NodeSocket:
        return self._graph.add("ShaderNodeAttribute", attribute_name=name)[1]

    def _level(self, digit: NodeSocket) -> NodeSocket:
        # The attribute may be interpolated, so it is made whole again before it divides.
        graph = self._graph
        place = graph.vector("MINIMUM", digit, (1, 1, 1))
        value = graph.math("ROUND", graph.vector("DOT_PRODUCT", digit, (0.5, 0.5, 0.5)))
        number = graph.math("ADD", graph.vector("DOT_PRODUCT", place, self._numbers), 0.25)
        return graph.math("MODULO", graph.math("FLOOR", graph.math("DIVIDE", number, value)), _BASE)

    def shade(self) -> NodeSocket:
        """That of the face. A covered one, which shows if the user moves a tile, has none."""
        graph = self._graph
        level = graph.math("MODULO", self._level(self._digit(_OWN_DIGIT)), COVERED)
        return graph.math("MULTIPLY", level, DARKEST / LEVELS)

    def is_covered_beside(self, place: NodeSocket, sides: tuple[int, int]) -> NodeSocket:
        """For the first of two opposite sides where `place` is negative, and else the second."""
        graph = self._graph
        low, high = (self._level(self._digit(_DIGITS_BESIDE[side])) for side in sides)
        is_high = graph.math("GREATER_THAN", place, 0)
        level = graph.math("MULTIPLY_ADD", is_high, graph.math("SUBTRACT", high, low), low)
        return graph.math("GREATER_THAN", level, LEVELS + 0.5)


class Weights(NamedTuple):
    """What tells a line within a tile from one between tiles, and the opacity of each."""

    levels: Levels
    within: NodeSocket
    between: NodeSocket


def heavy_line_group(parts: Parts, picture: Picture, material: Material) -> NodeTree:
    """The scene's one, set for the picture."""
    assert picture.depth
    mesh = parts.get("heavy line mesh", lambda: new_mesh(_MODIFIER, geometry.tile(), material))
    model = parts.get("heavy line", lambda: own(bpy.data.objects.new(_MODIFIER, mesh)))
    group = parts.get("heavy line nodes", lambda: _heavy_line(model))
    parts.tune(group, {"Growth": picture.depth.growth, OWN_RUN: parts.scene[RUN_NUMBER]})
    return group


def set_heavy_line(item: Object, group: NodeTree | None) -> None:
    """For a tile, or an object that instances tiles. A viewport's eye is not the camera."""
    present: Modifier | None = item.modifiers.get(_MODIFIER)
    if group and not present:
        modifier = set_modifier(item, _MODIFIER, group)
        modifier.show_viewport = False
    elif present and not group:
        item.modifiers.remove(present)


def _heavy_line(model: Object) -> NodeTree:
    """Adds a dark copy of each tile, a little larger and `JUMP` farther from the eye."""
    graph, tiles = Graph.group("Rhombot heavy line", "Geometry", "Geometry", "Geometry")
    faces = by_identifier(graph.add("GeometryNodeAttributeDomainSize", tiles), "Face Count")
    origin = graph.add("GeometryNodePoints", graph.math("MINIMUM", faces, 1))[0]
    centres = graph.join(origin, graph.add("GeometryNodeInstancesToPoints", tiles)[0])

    matrix = active_camera.camera_matrix(graph)
    eye = graph.add("FunctionNodeTransformPoint", (0, 0, 0), matrix)[0]
    ray = graph.vector("SUBTRACT", graph.add("GeometryNodeInputPosition")[0], eye)
    ahead = graph.add("FunctionNodeTransformDirection", (0, 0, -1), matrix)[0]
    is_orthographic = active_camera.is_orthographic(graph)
    way = graph.vector("NORMALIZE", graph.mix(is_orthographic, ray, ahead))
    centres = active_camera.with_way_to_eye(graph, centres, graph.vector("SCALE", way, -1))
    moved = graph.add(
        "GeometryNodeSetPosition", centres, None, None, graph.vector("SCALE", way, JUMP)
    )[0]

    # In perspective it would shrink as it goes back. The ray now leads to where it has gone.
    distance = graph.vector("LENGTH", ray)
    shrinking = graph.math("DIVIDE", JUMP, graph.math("SUBTRACT", distance, JUMP))
    size = graph.math("MULTIPLY_ADD", shrinking, graph.math("SUBTRACT", 1, is_orthographic), 1)
    size = graph.math("MULTIPLY", size, graph.number("Growth"))
    shape = graph.add("GeometryNodeObjectInfo", model, True)[-1]
    is_home = active_camera.is_home(graph)
    copies = graph.add(
        "GeometryNodeInstanceOnPoints", moved, is_home, shape, None, None, None, size
    )
    return graph.finish(graph.join(tiles, copies[0]))
