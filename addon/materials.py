"""The shaders of tiles, the agent and marks."""

from typing import Any

import bpy
import numpy as np
from numpy.typing import ArrayLike

from ..core.picture.geometry import EDGE_ON, HALF_FACE
from ..core.picture.looks import AGENT_GLOW, AGENT_RIM, AMBIENT, CONTRAST, to_linear
from ..core.picture.timeline import Timeline
from .nodes import Graph, by_identifier
from .owned import own


def rgba(colours: ArrayLike) -> Any:
    """sRGB colours as Blender stores them."""
    linear = to_linear(colours)
    return np.concatenate([linear, np.ones_like(linear[..., :1])], axis=-1)


def _material(name: str, colour: ArrayLike) -> tuple[Any, Graph]:
    material = own(bpy.data.materials.new(name))
    material.diffuse_color, material.roughness, material.specular_intensity = rgba(colour), 1.0, 0.0
    # Flat colours are emissions; Cycles must not gather every face as a lamp.
    material.cycles.emission_sampling = "NONE"
    return material, Graph.of(material)


def _emit(graph: Graph, colour: Any) -> None:
    graph.add("ShaderNodeOutputMaterial", graph.add("ShaderNodeEmission", colour)[0])


def flat_material(name: str, colour: ArrayLike) -> Any:
    material, graph = _material(name, colour)
    _emit(graph, to_linear(colour))
    return material


def _geometry(graph: Graph) -> tuple[Any, Any]:
    outputs = graph.add("ShaderNodeNewGeometry")
    return by_identifier(outputs, "Normal"), by_identifier(outputs, "Incoming")


def _shaded(graph: Graph, colour: Any, normal: Any, timeline: Timeline) -> Any:
    facing = graph.vector("DOT_PRODUCT", normal, timeline.light)
    return graph.vector("SCALE", colour, graph.math("MULTIPLY_ADD", facing, CONTRAST, AMBIENT))


def agent_material(timeline: Timeline) -> Any:
    """A ball within a halo."""
    look = timeline.look
    material, graph = _material("Agent", look.agent)
    normal, incoming = _geometry(graph)
    rim = graph.math("LESS_THAN", graph.vector("DOT_PRODUCT", normal, incoming), AGENT_RIM)
    ball = _shaded(graph, to_linear(look.agent) * AGENT_GLOW, normal, timeline)
    _emit(graph, graph.mix(rim, ball, to_linear(look.halo)))
    return material


def line_width(timeline: Timeline) -> float:
    return timeline.line_width


def _on_outline(graph: Graph, normal: Any, incoming: Any, width: float) -> Any:
    """1 near a face's sides. Distances are taken in the picture, so that all lines are even."""

    def attribute(name: str) -> Any:
        return graph.add("ShaderNodeAttribute", attribute_name=name)[1]

    slant, lines = graph.vector("DOT_PRODUCT", normal, incoming), []
    across = graph.add("ShaderNodeSeparateXYZ", attribute("across"))
    for place, side in zip(across, ("side_b", "side_a"), strict=False):
        turned = graph.vector("CROSS_PRODUCT", attribute(side), incoming)
        gap = graph.math("SUBTRACT", HALF_FACE, graph.math("ABSOLUTE", place))
        # Two faces draw half a line each, but one draws all of it if the other is turned away.
        outward = graph.math(
            "MULTIPLY", graph.vector("DOT_PRODUCT", turned, normal), graph.math("SIGN", place)
        )
        alone = graph.math("LESS_THAN", graph.math("MULTIPLY_ADD", outward, 3**0.5, slant), EDGE_ON)
        reach = graph.math("MULTIPLY_ADD", alone, 0.4 * width, 0.5 * width)
        reach = graph.math("MULTIPLY", reach, graph.vector("LENGTH", turned))
        lines.append(graph.math("LESS_THAN", graph.math("MULTIPLY", gap, slant), reach))
    return graph.math("MAXIMUM", *lines)


def tile_shader(timeline: Timeline, lit: bool, scale: float = 1.0) -> Any:
    """A node group from a colour to a tile's surface, for tiles drawn at `scale`."""
    graph, colour = Graph.group("Rhombot tile", "Shader", "Color", "Shader")
    normal, incoming = _geometry(graph)
    outline = _on_outline(graph, normal, incoming, timeline.line_width / scale)
    face = colour if lit else _shaded(graph, colour, normal, timeline)
    painted = graph.mix(outline, face, to_linear(timeline.look.outline))
    if not lit:
        return graph.finish(graph.add("ShaderNodeEmission", painted)[0])
    surface = graph.add("ShaderNodeBsdfPrincipled", painted)[0]
    by_identifier(surface.node.inputs, "Roughness").default_value = 0.5
    by_identifier(surface.node.inputs, "Specular IOR Level").default_value = 0.15
    return graph.finish(surface)


def tile_material(name: str, shader: Any, colour: ArrayLike, from_object: bool = False) -> Any:
    """In `colour`, or in each object's own colour."""
    material, graph = _material(name, colour)
    source = graph.add("ShaderNodeObjectInfo")[1] if from_object else to_linear(colour)
    surface = graph.add("ShaderNodeGroup", source, node_tree=shader)[0]
    graph.add("ShaderNodeOutputMaterial", surface)
    return material
