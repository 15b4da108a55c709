"""The colour ramp that a user can edit to change a colouring.

A tile's place on it is its brightness. The tile gets its own colour plus whatever the user changed
there, so an untouched ramp changes nothing, and paint, which does not lie on it, is left alone.
"""

from typing import Any

import numpy as np
from bpy.types import NodeTree

from ...core.picture.description import Picture
from ...core.picture.style.colouring import key_colours
from ...core.utils.colours import to_linear
from ..blocks.nodes import Graph
from ..blocks.parts import Parts

#: The key of the node group, and the names of its two ramps.
RAMP, EDITED, _ORIGINAL = "colour ramp", "Colours", "Rhombot's colours"
_LUMINANCE = (0.2126, 0.7152, 0.0722)
#: In linear light: a colour further than this from the ramp is not one of its own.
_NEAR = 0.06


def _new_ramp() -> NodeTree:
    graph, colour = Graph.group("Rhombot colour ramp", "Shader", "Color", "Color")
    place = graph.vector("DOT_PRODUCT", colour, _LUMINANCE)
    edited = graph.dial(EDITED, graph.add("ShaderNodeValToRGB", place)[0])
    original = graph.dial(_ORIGINAL, graph.add("ShaderNodeValToRGB", place)[0])
    is_own = graph.math("LESS_THAN", graph.vector("DISTANCE", colour, original), _NEAR)
    change = graph.vector("SCALE", graph.vector("SUBTRACT", edited, original), is_own)
    return graph.finish(graph.vector("MAXIMUM", graph.vector("ADD", colour, change), (0, 0, 0)))


def _stops(node: Any) -> list[tuple[float, ...]]:
    return [(stop.position, *stop.color[:3]) for stop in node.color_ramp.elements]


def updated_ramp(parts: Parts, picture: Picture) -> NodeTree:
    """The user's edits stay until the look or the colouring changes."""
    tree = parts.get(RAMP, _new_ramp)
    colours = to_linear(np.array(key_colours(picture.settings)))
    colours = colours.repeat(2 if len(colours) == 1 else 1, axis=0)
    wanted = np.column_stack([colours @ _LUMINANCE, colours])
    wanted = wanted[np.argsort(wanted[:, 0])]
    edited: Any = tree.nodes.get(EDITED)
    original: Any = tree.nodes.get(_ORIGINAL)
    if not (edited and original):
        return tree
    present = np.array(_stops(original))
    if present.shape == wanted.shape and np.allclose(present, wanted, atol=1e-5):
        return tree

    if _stops(edited) != _stops(original):
        parts.note("these colours replace your edits to {}; Ctrl+Z brings them back", tree)
    for node in (edited, original):
        stops = node.color_ramp.elements
        while len(stops) > 1:
            stops.remove(stops[-1])
        stops[0].position = wanted[0, 0]
        for position in wanted[1:, 0]:
            stops.new(position)
        for stop, (_, *colour) in zip(stops, wanted, strict=True):
            stop.color = *colour, 1
    return tree
