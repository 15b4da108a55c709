"""What Geometry Nodes can know of the scene that is being rendered, and of its camera."""

from typing import cast

from bpy.types import FCurve, NodeSocket

from ..blocks.nodes import Graph
from ..blocks.parts import OWN_RUN, RUN_NUMBER


def camera_matrix(graph: Graph) -> NodeSocket:
    """From the active camera's space to the object's."""
    camera = graph.add("GeometryNodeInputActiveCamera")[0]
    return graph.add("GeometryNodeObjectInfo", camera, transform_space="RELATIVE")[0]


def is_orthographic(graph: Graph) -> NodeSocket:
    """1 if the active camera is, and else 0."""
    return graph.math("COMPARE", _of_scene(graph, "camera.data.type"), 1, 0.1)


def is_home(graph: Graph) -> NodeSocket:
    """0 in another scene, where the run may be an instance whose place the nodes cannot know."""
    own_run = graph.number(OWN_RUN)
    is_same = graph.math("COMPARE", _of_scene(graph, f'["{RUN_NUMBER}"]'), own_run, 0.1)
    return graph.math("MAXIMUM", is_same, graph.math("LESS_THAN", own_run, 0.5))


def _of_scene(graph: Graph, path: str) -> NodeSocket:
    """A number from the scene being rendered. A driver without an expression needs no Python."""
    socket = graph.add("ShaderNodeValue")[0]
    driver = cast(FCurve, socket.driver_add("default_value")).driver
    driver.type = "SUM"
    variable = driver.variables.new()
    variable.type = "CONTEXT_PROP"
    target = variable.targets[0]
    target.context_property = "ACTIVE_SCENE"
    target.data_path = path
    target.use_fallback_value = True
    return socket
