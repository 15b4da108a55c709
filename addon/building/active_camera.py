"""What Geometry Nodes can know of the scene that is being rendered, and of its camera."""

from collections.abc import Callable
from typing import cast

from bpy.types import FCurve, NodeSocket

from ..blocks.nodes import Graph, by_identifier
from ..blocks.parts import OWN_RUN, RUN_NUMBER

TO_EYE = "to eye"
#: A point of the world, and the way from there. Their sum would lose the shape of small letters.
Placed = tuple[NodeSocket, NodeSocket]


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


def has_depth_of_field(graph: Graph) -> NodeSocket:
    """1 if the active camera blurs what is out of focus, and else 0."""
    return _of_scene(graph, "camera.data.dof.use_dof")


def is_seen_as_expected(graph: Graph, kind: str) -> NodeSocket:
    """In a shader: whether the eye is where the attribute `TO_EYE`, of this kind, points.

    A scene strip may render through a camera that nothing else in the scene can know of.
    """
    stored = graph.add("ShaderNodeAttribute", attribute_type=kind, attribute_name=TO_EYE)[1]
    way = graph.add("ShaderNodeVectorTransform", stored, convert_from="OBJECT", convert_to="WORLD")
    incoming = by_identifier(graph.add("ShaderNodeNewGeometry"), "Incoming")
    likeness = graph.vector("DOT_PRODUCT", graph.vector("NORMALIZE", way[0]), incoming)
    return graph.math("GREATER_THAN", likeness, 0.96)


def with_way_to_eye(graph: Graph, points: NodeSocket, way: NodeSocket) -> NodeSocket:
    """For `is_seen_as_expected`."""
    kind = "GeometryNodeStoreNamedAttribute"
    return graph.add(kind, points, None, TO_EYE, way, data_type="FLOAT_VECTOR")[0]


def pose(graph: Graph) -> tuple[NodeSocket, NodeSocket]:
    """The active camera's place and rotation in the world."""
    camera = graph.add("GeometryNodeInputActiveCamera")[0]
    _, place, rotation, *_ = graph.add("GeometryNodeObjectInfo", camera)
    return place, rotation


def from_picture(graph: Graph, point: NodeSocket) -> Placed:
    """Into the world, from a space in which the shorter side of the camera's picture is 2 long.

    That lies just before the camera; or in its focus, where it would otherwise be blurred.
    """

    def lens(name: str, fallback: float = 0.0) -> NodeSocket:
        return _of_scene(graph, f"camera.data.{name}", fallback)

    def either(is_second: NodeSocket, first: NodeSocket, second: NodeSocket) -> NodeSocket:
        return graph.math("MULTIPLY_ADD", is_second, graph.math("SUBTRACT", second, first), first)

    place, rotation = pose(graph)
    ahead = graph.add("FunctionNodeRotateVector", (0, 0, -1), rotation)[0]
    focus = [lens(f"dof.focus_object.matrix_world[3][{axis}]") for axis in range(3)]
    focus_point = graph.add("ShaderNodeCombineXYZ", *focus)[0]
    to_object = graph.vector("DOT_PRODUCT", graph.vector("SUBTRACT", focus_point, place), ahead)
    has_object = graph.math("GREATER_THAN", lens("dof.focus_object.pass_index", -1), -0.5)
    in_focus = either(has_object, lens("dof.focus_distance"), to_object)
    near = graph.math("MULTIPLY", lens("clip_start"), 2)
    depth = either(has_depth_of_field(graph), near, in_focus)

    width, height = (_of_scene(graph, f"render.resolution_{axis}") for axis in "xy")
    fit = lens("sensor_fit")
    is_across, is_upright = (graph.math("COMPARE", fit, value, 0.1) for value in (1, 2))
    span = either(
        is_upright, either(is_across, graph.math("MAXIMUM", width, height), width), height
    )
    sensor = either(is_upright, lens("sensor_width"), lens("sensor_height"))
    seen = graph.math("MULTIPLY", depth, graph.math("DIVIDE", sensor, lens("lens")))
    size = either(is_orthographic(graph), seen, lens("ortho_scale"))
    share = graph.math("DIVIDE", graph.math("MINIMUM", width, height), span)
    side = graph.math("MULTIPLY", graph.math("MULTIPLY", size, share), 0.5)

    shift = [graph.math("MULTIPLY", lens(f"shift_{axis}"), size) for axis in "xy"]
    middle = graph.add("ShaderNodeCombineXYZ", *shift, graph.math("MULTIPLY", depth, -1))[0]
    scale = graph.add("ShaderNodeCombineXYZ", side, side, depth)[0]
    before = graph.vector("MULTIPLY_ADD", point, scale, middle)
    return place, graph.add("FunctionNodeRotateVector", before, rotation)[0]


def moved_in_world(
    graph: Graph, mesh: NodeSocket, space: NodeSocket, move: Callable[[NodeSocket], Placed]
) -> NodeSocket:
    """A mesh whose points are put into the world by `move`, from where they are in `space`."""
    own = graph.add("GeometryNodeObjectInfo", graph.add("GeometryNodeSelfObject")[0])[0]
    from_world, into_space = (graph.add("FunctionNodeInvertMatrix", m)[0] for m in (own, space))
    matrix = graph.add("FunctionNodeMatrixMultiply", into_space, own)[0]
    point = graph.add("GeometryNodeInputPosition")[0]
    anchor, offset = move(graph.add("FunctionNodeTransformPoint", point, matrix)[0])
    anchor = graph.add("FunctionNodeTransformPoint", anchor, from_world)[0]
    offset = graph.add("FunctionNodeTransformDirection", offset, from_world)[0]
    return graph.add("GeometryNodeSetPosition", mesh, None, graph.vector("ADD", anchor, offset))[0]


def _of_scene(graph: Graph, path: str, fallback: float = 0.0) -> NodeSocket:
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
    target.fallback_value = fallback
    return socket
