"""The shaders of tiles, the agent and marks. Each is built once; a change only turns its dials."""

from typing import cast

import bpy
import numpy as np
from bpy.types import Material, NodeSocket, NodeTree
from numpy.typing import ArrayLike

from ...core.lattice import Array
from ...core.picture.description import Picture
from ...core.picture.geometry import EDGE_ON, HALF_FACE
from ...core.picture.looks import AGENT_CORE, AGENT_GLOW, AGENT_RIM, AMBIENT, CONTRAST
from ...core.utils.colours import to_linear
from ..blocks.nodes import Graph, by_identifier, dial_of, set_dials
from ..blocks.owned import own
from ..blocks.parts import OWN_RUN, OWN_VIEW, Parts
from .active_camera import is_seen_as_expected
from .chosen import ATTRIBUTES
from .ramp import updated_ramp
from .relief import Levels, Weights
from .studio import glazed_shader, is_photograph

Dials = dict[str, object]
#: One of several agents is rendered flattened, and shaded by the normals in this attribute.
BALL_NORMAL = "ball"
#: A tile's property that repeats its colour.
TINT = "tint"
_TURN = "Turn of the run"


def rgba(colours: ArrayLike) -> Array:
    """sRGB colours as Blender stores them."""
    linear = to_linear(colours)
    return np.concatenate([linear, np.ones_like(linear[..., :1])], axis=-1)


def _material(name: str, colour: ArrayLike) -> tuple[Material, Graph]:
    material = own(bpy.data.materials.new(name))
    material.diffuse_color = rgba(colour)
    material.roughness = 1.0
    material.specular_intensity = 0.0
    # Flat colours are emissions; Cycles must not gather every face as a lamp.
    material.cycles.emission_sampling = "NONE"
    return material, Graph.of(material)


def recolour(
    parts: Parts, material: Material, colour: ArrayLike, more: Dials | None = None, alpha: float = 1
) -> None:
    """Set a material's colour, and `more` of its dials."""
    with parts.channels(material) as channels:
        channels.put(material, "diffuse_color", rgba(colour) * (1, 1, 1, alpha))
    if material.node_tree:
        parts.tune(material.node_tree, {"Colour": rgba(colour)} | (more or {}), material)


def flat_material(name: str, colour: ArrayLike) -> Material:
    """One even colour, whatever the light."""
    material, graph = _material(name, colour)
    surface = graph.dial("Colour", graph.add("ShaderNodeEmission", to_linear(colour))[0])
    graph.add("ShaderNodeOutputMaterial", surface)
    return material


def simple_material(name: str, colour: ArrayLike) -> Material:
    """One that other programs understand."""
    material, graph = _material(name, colour)
    graph.add(
        "ShaderNodeOutputMaterial", graph.add("ShaderNodeBsdfPrincipled", to_linear(colour))[0]
    )
    return material


def tinted_material() -> Material:
    """A start for one of the user's, with a node for each attribute that a tile has."""
    material = bpy.data.materials.new("My tiles")
    graph = Graph.of(material)
    tint, *_ = (
        graph.add(
            "ShaderNodeAttribute", attribute_type="INSTANCER", attribute_name=name, label=name
        )
        for name in (TINT, *ATTRIBUTES)
    )
    graph.add("ShaderNodeOutputMaterial", graph.add("ShaderNodeBsdfPrincipled", tint[0])[0])
    return material


def heavy_line_material(colour: ArrayLike) -> Material:
    """One even colour that only the camera sees, so that it casts no shadow."""
    material, graph = _material("Heavy line", colour)
    is_seen = by_identifier(graph.add("ShaderNodeLightPath"), "Is Camera Ray")
    is_seen = graph.math("MULTIPLY", is_seen, is_seen_as_expected(graph, "INSTANCER"))
    _finish_see_through(graph, graph.colour("Colour"), is_seen)
    return material


def stand_in_material() -> Material:
    """The object's colour, for an eye that is not where it was expected; and else nothing."""
    material, graph = _material("Agent's stand-in", (1, 1, 1))
    colour = by_identifier(graph.add("ShaderNodeObjectInfo"), "Color")
    facing = graph.vector("DOT_PRODUCT", *_geometry(graph))
    colour = graph.vector("SCALE", colour, graph.math("MULTIPLY_ADD", facing, 0.6, 0.5))
    is_needed = graph.math("SUBTRACT", 1, is_seen_as_expected(graph, "GEOMETRY"))
    _finish_see_through(graph, colour, is_needed)
    return material


def _geometry(graph: Graph) -> tuple[NodeSocket, NodeSocket]:
    outputs = graph.add("ShaderNodeNewGeometry")
    return by_identifier(outputs, "Normal"), by_identifier(outputs, "Incoming")


def light_group(picture: Picture) -> NodeTree:
    """A node group that gives the direction of the light."""
    graph, _ = Graph.group("Rhombot light", "Shader", "Vector", "Vector")
    graph.finish(graph.direction("Light"))
    set_dials(graph.tree, {"Light": picture.lights[0]})
    return graph.tree


def updated_light(parts: Parts, picture: Picture) -> NodeTree:
    """The scene's node group for the direction of the light, keyed for each frame."""
    tree = parts.get("light", lambda: light_group(picture))
    socket = dial_of(tree, "Light")
    if socket:
        with parts.channels(tree) as channels:
            channels.key(socket, "default_value", picture.lights, holds=False)
    return tree


def _shaded(graph: Graph, colour: NodeSocket, normal: NodeSocket, light: NodeTree) -> NodeSocket:
    facing = graph.vector("DOT_PRODUCT", normal, graph.add("ShaderNodeGroup", node_tree=light)[0])
    return graph.vector("SCALE", colour, graph.math("MULTIPLY_ADD", facing, CONTRAST, AMBIENT))


def _finish_see_through(graph: Graph, colour: NodeSocket, opacity: NodeSocket) -> None:
    """Only its near side is seen."""
    is_back = by_identifier(graph.add("ShaderNodeNewGeometry"), "Backfacing")
    opacity = graph.math("MULTIPLY", opacity, graph.math("SUBTRACT", 1, is_back))
    clear = graph.add("ShaderNodeBsdfTransparent")[0]
    glow = graph.add("ShaderNodeEmission", colour)[0]
    graph.add("ShaderNodeOutputMaterial", graph.add("ShaderNodeMixShader", opacity, clear, glow)[0])


def agent_dials(picture: Picture) -> Dials:
    """The values of an agent's material for the picture's look."""
    return {"Colour": rgba(picture.look.agent), "Halo": rgba(picture.look.halo)}


def agent_material(
    picture: Picture, light: NodeTree | None = None, name: str = "Agent"
) -> Material:
    """A ball within a halo. Its core has the alpha of the object's colour."""
    material, graph = _material(name, picture.look.agent)
    normal, incoming = _geometry(graph)
    if picture.agents[0].number is not None:
        stored = graph.add("ShaderNodeAttribute", attribute_name=BALL_NORMAL)[1]
        spaces = {"vector_type": "NORMAL", "convert_from": "OBJECT", "convert_to": "WORLD"}
        turned = graph.add("ShaderNodeVectorTransform", stored, **spaces)[0]
        normal = graph.vector("NORMALIZE", turned)
    facing = graph.vector("DOT_PRODUCT", normal, incoming)
    ball = graph.vector("SCALE", graph.colour("Colour"), AGENT_GLOW)
    ball = _shaded(graph, ball, normal, light or light_group(picture))
    colour = graph.mix(graph.math("LESS_THAN", facing, AGENT_RIM), ball, graph.colour("Halo"))
    # Whether the agent is hidden is known for Rhombot's own camera only.
    path = f'camera["{OWN_VIEW}"]'
    seen_by = graph.add("ShaderNodeAttribute", attribute_type="VIEW_LAYER", attribute_name=path)[1]
    seen_by = graph.add("ShaderNodeSeparateXYZ", seen_by)[0]
    is_known = graph.math("COMPARE", seen_by, graph.number(OWN_RUN), 0.1)
    is_known = graph.math("MULTIPLY", is_known, graph.math("COMPARE", graph.number(_TURN), 0, 0.02))
    in_core = graph.math("MULTIPLY", graph.math("GREATER_THAN", facing, AGENT_CORE), is_known)
    faded = graph.math("SUBTRACT", by_identifier(graph.add("ShaderNodeObjectInfo"), "Alpha"), 1)
    _finish_see_through(graph, colour, graph.math("MULTIPLY_ADD", in_core, faded, 1))
    set_dials(graph.tree, agent_dials(picture))
    return material


def watch_turning(material: Material, root: bpy.types.Object) -> None:
    """Once the run is turned, it is no longer known what hides its agent."""
    dial = material.node_tree and dial_of(material.node_tree, _TURN)
    animation = dial and material.node_tree.animation_data
    if not dial or (animation and animation.drivers):
        return
    driver = dial.driver_add("default_value").driver
    driver.type = "SUM"
    for axis in "XYZ":
        variable = driver.variables.new()
        variable.type = "TRANSFORMS"
        variable.targets[0].id = root
        variable.targets[0].transform_type = f"ROT_{axis}"


def shell_material(light: NodeTree) -> Material:
    """It takes its colours, its style and its present strength from each instance."""
    material, graph = _material("Shell", (1, 1, 1))
    fill, line, style, strength = (
        graph.add("ShaderNodeAttribute", attribute_type="INSTANCER", attribute_name=name)
        for name in ("fill", "line", "style", "strength")
    )
    opacity, width, is_glow = graph.add("ShaderNodeSeparateXYZ", style[1])
    normal, incoming = _geometry(graph)
    width = graph.math("MULTIPLY", width, graph.number("Line width"))

    def as_its_tile(dial: str) -> NodeSocket:
        """A glow hides its tile, so with depth it takes on the tile's lines and facets."""
        lack = graph.math("SUBTRACT", graph.number(dial), 1)
        return graph.math("MULTIPLY_ADD", is_glow, lack, 1)

    weights = Weights(Levels(graph), as_its_tile("Within"), as_its_tile("Between"))
    outline = _on_outline(graph, normal, incoming, width, weights)
    # As `shells.present_fill`.
    double = graph.math("MULTIPLY", strength[2], 2)
    vivid = graph.math("MAXIMUM", graph.math("SUBTRACT", double, 1), 0)
    face = graph.mix(vivid, graph.colour("Paled"), fill[1])
    face = graph.mix(as_its_tile("Facets"), face, _shaded(graph, face, normal, light))
    opacity = graph.math("MULTIPLY", opacity, graph.math("MINIMUM", double, 1))
    opacity = graph.math(
        "MULTIPLY_ADD", outline, graph.math("SUBTRACT", strength[2], opacity), opacity
    )
    colour = graph.mix(outline, face, line[1])
    _finish_see_through(graph, colour, opacity)
    return material


def ghost_material(light: NodeTree) -> Material:
    """Faint and without lines. Each face has its present strength."""
    material, graph = _material("Target ghost", (1, 1, 1))
    strength = graph.add("ShaderNodeAttribute", attribute_name="strength")[2]
    face = _shaded(graph, graph.colour("Colour"), _geometry(graph)[0], light)
    _finish_see_through(graph, face, graph.math("MULTIPLY", strength, graph.number("Opacity")))
    return material


def _on_outline(
    graph: Graph,
    normal: NodeSocket,
    incoming: NodeSocket,
    width: NodeSocket,
    weights: Weights | None = None,
) -> NodeSocket:
    """1 near a face's sides, or with `weights` the opacity of the line there.

    Distances are taken in the picture, so that all lines are even.
    """

    def attribute(name: str) -> NodeSocket:
        return graph.add("ShaderNodeAttribute", attribute_name=name)[1]

    slant = graph.vector("DOT_PRODUCT", normal, incoming)
    lines = []
    across = graph.add("ShaderNodeSeparateXYZ", attribute("across"))
    for place, name, sides in zip(across, ("side_b", "side_a"), ((3, 1), (0, 2)), strict=False):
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
        if weights:
            levels, within, between = weights
            is_border = graph.math("MAXIMUM", alone, levels.is_covered_beside(place, sides))
            opacity = graph.math("MAXIMUM", within, graph.math("MULTIPLY", is_border, between))
            lines[-1] = graph.math("MULTIPLY", lines[-1], opacity)
    return graph.math("MAXIMUM", *lines)


def _tile_dials(picture: Picture, lit: bool, scale: float) -> Dials:
    return {
        "Outline": rgba(picture.look.outline),
        "Line width": picture.line_width / scale,
        "Lit": float(lit),
    }


def tile_shader(
    picture: Picture,
    lit: bool,
    scale: float = 1.0,
    light: NodeTree | None = None,
    ramp: NodeTree | None = None,
) -> NodeTree:
    """A node group from a colour to a tile's surface, for tiles drawn at `scale`."""
    graph, colour = Graph.group("Rhombot tile", "Shader", "Color", "Shader")
    colour = graph.add("ShaderNodeGroup", colour, node_tree=ramp)[0] if ramp else colour
    normal, incoming = _geometry(graph)
    outline = _on_outline(graph, normal, incoming, graph.number("Line width"))
    face = _shaded(graph, colour, normal, light or light_group(picture))
    ink = graph.colour("Outline")
    flat = graph.add("ShaderNodeEmission", graph.mix(outline, face, ink))
    surface = graph.add("ShaderNodeBsdfPrincipled", graph.mix(outline, colour, ink))[0]
    by_identifier(surface.node.inputs, "Roughness").default_value = 0.5
    by_identifier(surface.node.inputs, "Specular IOR Level").default_value = 0.15
    graph.finish(graph.add("ShaderNodeMixShader", graph.number("Lit"), flat[0], surface)[0])
    set_dials(graph.tree, _tile_dials(picture, lit, scale))
    return graph.tree


def _relief_shader(light: NodeTree, ramp: NodeTree) -> NodeTree:
    """As `tile_shader`, with depth. Shade and lines are mixed in as sRGB, or near enough."""
    graph, colour = Graph.group("Rhombot tile with depth", "Shader", "Color", "Shader")
    colour = graph.add("ShaderNodeGroup", colour, node_tree=ramp)[0]
    normal, incoming = _geometry(graph)
    levels = Levels(graph)
    weights = Weights(levels, graph.number("Within"), graph.number("Between"))
    outline = _on_outline(graph, normal, incoming, graph.number("Line width"), weights)
    face = graph.mix(graph.number("Facets"), colour, _shaded(graph, colour, normal, light))

    def curved(linear: NodeSocket) -> NodeSocket:
        return graph.add("ShaderNodeGamma", linear, 1 / 2.2)[0]

    face = graph.mix(levels.shade(), curved(face), curved(graph.colour("Shade")))
    face = graph.mix(outline, face, curved(graph.colour("Outline")))
    linear = graph.add("ShaderNodeGamma", face, 2.2)[0]
    return graph.finish(graph.add("ShaderNodeEmission", linear)[0])


def shader_of_tiles(parts: Parts, picture: Picture) -> NodeTree:
    """The scene has one for each kind of look, and its materials are given the one needed."""
    look = picture.look
    ramp = updated_ramp(parts, picture)
    if picture.depth:
        light = updated_light(parts, picture)
        shader = parts.get("relief shader", lambda: _relief_shader(light, ramp))
        lines = picture.depth
        dials: Dials = {"Within": lines.within, "Between": lines.between, "Facets": lines.facets}
        dials |= {"Shade": rgba(look.shade), "Outline": rgba(look.outline)}
        parts.tune(shader, dials | {"Line width": picture.line_width})
    elif is_photograph(parts, picture):
        shader = parts.get("glazed shader", lambda: glazed_shader(ramp))
    else:
        shader = updated_tile_shader(parts, "tile shader", picture, look.lit, ramp=ramp)

    others = (parts.blocks.get(f"{kind} shader") for kind in ("tile", "relief", "glazed"))
    used = [other for other in others if other not in (None, shader) and other.users > 1]
    for block in parts.blocks.values() if used else ():
        for node in (
            block.node_tree.nodes if isinstance(block, Material) and block.node_tree else ()
        ):
            if isinstance(node, bpy.types.ShaderNodeGroup) and node.node_tree in used:
                node.node_tree = cast(bpy.types.ShaderNodeTree, shader)
    return shader


def updated_tile_shader(
    parts: Parts,
    key: str,
    picture: Picture,
    lit: bool,
    scale: float = 1.0,
    ramp: NodeTree | None = None,
) -> NodeTree:
    """The scene's `tile_shader` with this key, set for the picture."""
    light = updated_light(parts, picture)
    shader = parts.get(key, lambda: tile_shader(picture, lit, scale, light, ramp))
    parts.tune(shader, _tile_dials(picture, lit, scale))
    return shader


def object_colour() -> NodeTree:
    """A node group that gives a tile's colour."""
    graph, _ = Graph.group("Rhombot tile colour", "Shader", "Color", "Color")

    def read(path: str) -> list[NodeSocket]:
        return graph.add("ShaderNodeAttribute", attribute_type="OBJECT", attribute_name=path)

    # In an instance of the collection, Blender gives every object the instancer's colour.
    return graph.finish(graph.mix(read("is_from_instancer")[2], read("color")[0], read(TINT)[0]))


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
