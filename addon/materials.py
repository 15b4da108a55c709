"""The shaders of tiles, the agent and marks. Each is built once; a change only turns its dials."""

import bpy
import numpy as np
from bpy.types import Material, NodeSocket, NodeTree
from numpy.typing import ArrayLike

from ..core.lattice import Array
from ..core.picture.geometry import EDGE_ON, HALF_FACE
from ..core.picture.looks import AGENT_GLOW, AGENT_RIM, AMBIENT, CONTRAST, to_linear
from ..core.picture.timeline import Timeline
from .nodes import Graph, by_identifier, set_dials
from .owned import OWN_MATERIAL, own
from .parts import Parts

Dials = dict[str, object]


def rgba(colours: ArrayLike) -> Array:
    """sRGB colours as Blender stores them."""
    linear = to_linear(colours)
    return np.concatenate([linear, np.ones_like(linear[..., :1])], axis=-1)


def _material(name: str, colour: ArrayLike) -> tuple[Material, Graph]:
    material = own(bpy.data.materials.new(name))
    material.diffuse_color, material.roughness, material.specular_intensity = rgba(colour), 1.0, 0.0
    # Flat colours are emissions; Cycles must not gather every face as a lamp.
    material.cycles.emission_sampling = "NONE"
    return material, Graph.of(material)


def recolour(
    parts: Parts, material: Material, colour: ArrayLike, more: Dials | None = None
) -> None:
    with parts.channels(material) as channels:
        channels.put(material, "diffuse_color", rgba(colour))
    if material.node_tree:
        parts.tune(material.node_tree, {"Colour": rgba(colour)} | (more or {}), material)


def flat_material(name: str, colour: ArrayLike) -> Material:
    material, graph = _material(name, colour)
    surface = graph.dial("Colour", graph.add("ShaderNodeEmission", to_linear(colour))[0])
    graph.add("ShaderNodeOutputMaterial", surface)
    return material


def _geometry(graph: Graph) -> tuple[NodeSocket, NodeSocket]:
    outputs = graph.add("ShaderNodeNewGeometry")
    return by_identifier(outputs, "Normal"), by_identifier(outputs, "Incoming")


def _shaded(graph: Graph, colour: NodeSocket, normal: NodeSocket) -> NodeSocket:
    facing = graph.vector("DOT_PRODUCT", normal, graph.direction("Light"))
    return graph.vector("SCALE", colour, graph.math("MULTIPLY_ADD", facing, CONTRAST, AMBIENT))


def agent_dials(timeline: Timeline) -> Dials:
    look = timeline.look
    return {"Colour": rgba(look.agent), "Halo": rgba(look.halo), "Light": timeline.light}


def agent_material(timeline: Timeline) -> Material:
    """A ball within a halo."""
    material, graph = _material("Agent", timeline.look.agent)
    normal, incoming = _geometry(graph)
    rim = graph.math("LESS_THAN", graph.vector("DOT_PRODUCT", normal, incoming), AGENT_RIM)
    ball = _shaded(graph, graph.vector("SCALE", graph.colour("Colour"), AGENT_GLOW), normal)
    surface = graph.add("ShaderNodeEmission", graph.mix(rim, ball, graph.colour("Halo")))[0]
    graph.add("ShaderNodeOutputMaterial", surface)
    set_dials(graph.tree, agent_dials(timeline))
    return material


def line_width(timeline: Timeline) -> float:
    return timeline.line_width


def _on_outline(graph: Graph, normal: NodeSocket, incoming: NodeSocket) -> NodeSocket:
    """1 near a face's sides. Distances are taken in the picture, so that all lines are even."""

    def attribute(name: str) -> NodeSocket:
        return graph.add("ShaderNodeAttribute", attribute_name=name)[1]

    slant, lines = graph.vector("DOT_PRODUCT", normal, incoming), []
    across, width = (
        graph.add("ShaderNodeSeparateXYZ", attribute("across")),
        graph.number("Line width"),
    )
    for place, name in zip(across, ("side_b", "side_a"), strict=False):
        spaces = {"convert_from": "OBJECT", "convert_to": "WORLD"}
        side = graph.add("ShaderNodeVectorTransform", attribute(name), **spaces)[0]
        turned = graph.vector("CROSS_PRODUCT", graph.vector("NORMALIZE", side), incoming)
        gap = graph.math("SUBTRACT", HALF_FACE, graph.math("ABSOLUTE", place))
        # Two faces draw half a line each, but one draws all of it if the other is turned away.
        outward = graph.math(
            "MULTIPLY", graph.vector("DOT_PRODUCT", turned, normal), graph.math("SIGN", place)
        )
        alone = graph.math("LESS_THAN", graph.math("MULTIPLY_ADD", outward, 3**0.5, slant), EDGE_ON)
        reach = graph.math("MULTIPLY", graph.math("MULTIPLY_ADD", alone, 0.4, 0.5), width)
        reach = graph.math("MULTIPLY", reach, graph.vector("LENGTH", turned))
        lines.append(graph.math("LESS_THAN", graph.math("MULTIPLY", gap, slant), reach))
    return graph.math("MAXIMUM", *lines)


def _tile_dials(timeline: Timeline, lit: bool, scale: float) -> Dials:
    return {
        "Outline": rgba(timeline.look.outline),
        "Line width": timeline.line_width / scale,
        "Light": timeline.light,
        "Lit": float(lit),
    }


def tile_shader(timeline: Timeline, lit: bool, scale: float = 1.0) -> NodeTree:
    """A node group from a colour to a tile's surface, for tiles drawn at `scale`."""
    graph, colour = Graph.group("Rhombot tile", "Shader", "Color", "Shader")
    normal, incoming = _geometry(graph)
    outline, ink = _on_outline(graph, normal, incoming), graph.colour("Outline")
    flat = graph.add("ShaderNodeEmission", graph.mix(outline, _shaded(graph, colour, normal), ink))
    surface = graph.add("ShaderNodeBsdfPrincipled", graph.mix(outline, colour, ink))[0]
    by_identifier(surface.node.inputs, "Roughness").default_value = 0.5
    by_identifier(surface.node.inputs, "Specular IOR Level").default_value = 0.15
    graph.finish(graph.add("ShaderNodeMixShader", graph.number("Lit"), flat[0], surface)[0])
    set_dials(graph.tree, _tile_dials(timeline, lit, scale))
    return graph.tree


def updated_tile_shader(
    parts: Parts, key: str, timeline: Timeline, lit: bool, scale: float = 1.0
) -> NodeTree:
    shader = parts.get(key, lambda: tile_shader(timeline, lit, scale))
    parts.tune(shader, _tile_dials(timeline, lit, scale))
    return shader


def object_colour() -> NodeTree:
    """A node group that gives a tile's colour."""
    graph, _ = Graph.group("Rhombot tile colour", "Shader", "Color", "Color")

    def read(path: str) -> list[NodeSocket]:
        return graph.add("ShaderNodeAttribute", attribute_type="OBJECT", attribute_name=path)

    # In an instance of the collection, Blender gives every object the instancer's colour.
    of_material = read(f'["{OWN_MATERIAL}"].diffuse_color')[0]
    return graph.finish(graph.mix(read("is_from_instancer")[2], read("color")[0], of_material))


def tile_material(
    name: str,
    shader: NodeTree,
    colour: ArrayLike,
    from_object: bool = False,
    colours: NodeTree | None = None,
) -> Material:
    """In `colour`, or in each object's own, which the group `colours` reads."""
    material, graph = _material(name, colour)
    if from_object:
        source = graph.add("ShaderNodeGroup", node_tree=colours or object_colour())[0]
        surface = graph.add("ShaderNodeGroup", source, node_tree=shader)[0]
    else:
        surface = graph.add("ShaderNodeGroup", to_linear(colour), node_tree=shader)[0]
        graph.dial("Colour", surface)
    graph.add("ShaderNodeOutputMaterial", surface)
    return material
