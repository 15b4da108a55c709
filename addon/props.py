"""The agent and the marks, and the modifier that shows them through the tiles."""

from collections.abc import Iterable
from typing import Any

from ..core.picture.looks import LOAD_LINES
from ..core.picture.props import Prop
from ..core.picture.timeline import Timeline
from . import materials
from .keyframes import animate
from .meshes import new_mesh, tile_mesh
from .nodes import Graph
from .owned import new_object


def add_props(collection: Any, timeline: Timeline, props: Iterable[Prop]) -> list[Any]:
    groups: dict[int, Any] = {}
    meshes: dict[tuple[bytes, tuple[float, ...]], Any] = {}
    added = []
    for prop in props:
        key = prop.solid.vertices.tobytes(), prop.colour
        if key not in meshes:
            meshes[key] = _mesh(prop, timeline)
        item = new_object(
            collection, prop.name, meshes[key], "agent" if prop.surface == "agent" else "prop"
        )
        holds = timeline.jumps if prop.surface != "flat" else True
        animate(item, "location", prop.position, holds)
        animate(item, "scale", prop.scale)
        if prop.rotation is not None:
            animate(item, "rotation_euler", prop.rotation)
        seen_by_camera_only(item)
        if prop.rank:
            if prop.rank not in groups:
                groups[prop.rank] = _in_front(prop.rank)
            modifier = item.modifiers.new("In front", "NODES")
            modifier.node_group, modifier.show_viewport = groups[prop.rank], False
            item.show_in_front = True
        added.append(item)
    return added


def seen_by_camera_only(item: Any) -> None:
    item.visible_shadow = item.visible_diffuse = item.visible_glossy = False


def _mesh(prop: Prop, timeline: Timeline) -> Any:
    if prop.surface == "tile":
        shader = materials.tile_shader(timeline, lit=False, scale=LOAD_LINES)
        return tile_mesh(prop.name, materials.tile_material(prop.name, shader, prop.colour))
    if prop.surface == "agent":
        return new_mesh(prop.name, prop.solid, materials.agent_material(timeline), smooth=True)
    return new_mesh(prop.name, prop.solid, materials.flat_material(prop.name, prop.colour))


def _in_front(rank: int) -> Any:
    """Slides a mesh along the lines of sight towards the active camera, so its image is the same.

    The viewport has "In Front" for this, but Cycles does not. The object itself stays put.
    """
    graph, mesh = Graph.group("Rhombot in front", "Geometry", "Geometry", "Geometry")
    camera = graph.add("GeometryNodeInputActiveCamera")[0]
    matrix = graph.add("GeometryNodeObjectInfo", camera, transform_space="RELATIVE")[0]
    eye = graph.add("FunctionNodeTransformPoint", (0, 0, 0), matrix)[0]
    point = graph.add("GeometryNodeInputPosition")[0]
    left = 0.24 - 0.03 * rank  # The share of the distance to the camera that remains.
    shrunk = graph.mix(left, eye, point)
    # The object's origin in the camera's space tells its depth.
    inverse = graph.add("FunctionNodeInvertMatrix", matrix)[0]
    origin = graph.add("FunctionNodeTransformPoint", (0, 0, 0), inverse)[0]
    forward = graph.vector("MULTIPLY", origin, (0, 0, left - 1))
    slid = graph.vector(
        "ADD", point, graph.add("FunctionNodeTransformDirection", forward, matrix)[0]
    )
    kind = graph.add("ShaderNodeValue")[0]
    _follow_camera_type(kind)
    moved = graph.mix(graph.math("COMPARE", kind, 1, 0.1), shrunk, slid)
    return graph.finish(graph.add("GeometryNodeSetPosition", mesh, None, moved)[0])


def _follow_camera_type(socket: Any) -> None:
    """1 for an orthographic camera. A driver without an expression needs no Python."""
    driver = socket.driver_add("default_value").driver
    driver.type = "SUM"
    variable = driver.variables.new()
    variable.type = "CONTEXT_PROP"
    variable.targets[0].context_property = "ACTIVE_SCENE"
    variable.targets[0].data_path = "camera.data.type"
