"""Blender meshes from the core's solids."""

from typing import Any

import bpy  # isort: skip  The wheel has bmesh only once this is loaded.
import bmesh
import numpy as np
from bpy.types import Material, Mesh

from ...core.lattice import Array
from ...core.picture import geometry
from ...core.picture.geometry import Solid
from .owned import own

_BEVEL = 0.045


def new_mesh(
    name: str, solid: Solid, material: Material | None = None, smooth: bool = False
) -> Mesh:
    """A mesh of Rhombot's with the solid's faces."""
    mesh = own(bpy.data.meshes.new(name))
    mesh.from_pydata(solid.vertices.tolist(), [], solid.faces, shade_flat=not smooth)
    mesh.materials.append(material)
    return mesh


def set_attribute(mesh: Mesh, name: str, domain: str, values: Array) -> None:
    """Add an attribute of numbers or of vectors."""
    kind, field = ("FLOAT", "value") if values.ndim == 1 else ("FLOAT_VECTOR", "vector")
    attribute: Any = mesh.attributes.new(name, kind, domain)  # type: ignore[arg-type]
    attribute.data.foreach_set(field, values.astype("f4").ravel())


def get_attribute(mesh: Mesh, name: str) -> Array:
    """An attribute's values, a row for each element."""
    if not mesh.vertices:
        return np.zeros((0, 3) if name == "position" else 0, dtype="f4")
    data: Any = mesh.attributes[name]
    is_vector = data.data_type == "FLOAT_VECTOR"
    values = np.empty((len(data.data), 3) if is_vector else len(data.data), dtype="f4")
    data.data.foreach_get("vector" if is_vector else "value", values.ravel())
    return values


def tile_mesh(name: str, material: Material) -> Mesh:
    """Twelve rhombi, with what the shader needs to outline them."""
    solid = geometry.tile()
    mesh = new_mesh(name, solid, material)
    corners = solid.vertices[solid.faces]
    sides = corners[:, [1, 3]] - corners[:, :1]
    length = np.linalg.norm(sides[0, 0])
    half_height = np.linalg.norm(np.cross(*sides[0])) / length / 2
    # Distances from the two midlines, as shares of the way to the sides.
    shares = np.tile([(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)], (12, 1))
    _set_outline(mesh, shares * half_height, sides / length)
    return mesh


def bevelled_tile_mesh(name: str, material: Material | None) -> Mesh:
    """With rounded edges, which catch the light and leave a groove between two tiles."""
    solid = geometry.tile()
    # Where two faces lie in one plane, glass comes out black.
    mesh = new_mesh(name, Solid(0.996 * solid.vertices, solid.faces), material)
    shape = bmesh.new()
    shape.from_mesh(mesh)
    bmesh.ops.bevel(
        shape, geom=shape.edges[:], offset=_BEVEL, segments=4, profile=0.5, affect="EDGES"
    )
    shape.normal_update()
    shape.verts.index_update()
    normals = [list(corner.normal) for corner in shape.verts]
    for face in sorted(shape.faces, key=lambda face: face.calc_area())[-12:]:
        for corner in face.verts:  # So that the faces stay flat.
            normals[corner.index] = list(face.normal)
    shape.to_mesh(mesh)
    shape.free()
    mesh.shade_smooth()
    mesh.normals_split_custom_set_from_vertices(normals)
    return mesh


def flat_tile_mesh(name: str, material: Material) -> Mesh:
    """A hexagon for the same shader: of each of its rhombi, only the outer sides are reached."""
    solid = geometry.flat_tile()
    mesh = new_mesh(name, solid, material)
    corners = solid.vertices[solid.faces]
    sides = (corners[:, [1, 3]] - corners[:, :1]) * 3**0.5
    inward = np.tile([(0.5, 0.5, 0), (0, 0.5, 0), (0, 0, 0), (0.5, 0, 0)], (3, 1))
    _set_outline(mesh, geometry.HALF_FACE - inward, sides)
    return mesh


def _set_outline(mesh: Mesh, across: Array, sides: Array) -> None:
    set_attribute(mesh, "across", "CORNER", across)
    # Each points so that the side it runs along at the positive end is on the same hand.
    set_attribute(mesh, "side_a", "FACE", sides[:, 0])
    set_attribute(mesh, "side_b", "FACE", -sides[:, 1])


def point_mesh(name: str, positions: Array, **attributes: Array) -> Mesh:
    """A mesh of loose points with these attributes."""
    mesh = own(bpy.data.meshes.new(name))
    set_points(mesh, positions, attributes)
    return mesh


def set_points(mesh: Mesh, positions: Array, attributes: dict[str, Array]) -> None:
    """Replace all of a mesh by points with these attributes. Points given in fours are faces."""
    count = positions.size // 3
    mesh.clear_geometry()
    mesh.vertices.add(count)
    mesh.vertices.foreach_set("co", positions.astype("f4").ravel())
    if positions.ndim == 3:
        mesh.loops.add(count)
        mesh.loops.foreach_set("vertex_index", np.arange(count, dtype="i4"))
        mesh.polygons.add(len(positions))
        mesh.polygons.foreach_set("loop_start", np.arange(0, count, 4, dtype="i4"))
        mesh.shade_flat()
        attributes = {name: values.repeat(4, axis=0) for name, values in attributes.items()}
    for attribute, values in attributes.items():
        set_attribute(mesh, attribute, "POINT", values)
    mesh.update(calc_edges=positions.ndim == 3)


def mesh_triangles(mesh: Mesh) -> Array:
    """Three corners for each."""
    corners = np.empty(3 * len(mesh.loop_triangles), dtype=np.int32)
    mesh.loop_triangles.foreach_get("vertices", corners)
    return get_attribute(mesh, "position")[corners]
