"""The studio look: soft boxes that go with the camera, and a glazed surface."""

from functools import partial
from typing import Any

import bpy
import numpy as np
from bpy.types import Collection, NodeTree, Object
from mathutils import Vector

from ...core.picture.description import Picture
from ..blocks.nodes import Graph, by_identifier
from ..blocks.owned import new_object, own
from ..blocks.parts import STAGE, Parts

#: Each one's place (right, away from the camera, up) and size, in halves of the picture's height;
#: its watts for a half height of 1; and its colour.
_SOFT_BOXES = {
    "Key light": ((-0.9, -1.3, 4.2), 3.0, 135.0, (1.0, 0.96, 0.9)),
    "Fill light": ((-3.2, -4.0, 0.4), 3.5, 60.0, (1.0, 0.98, 0.95)),
    "Rim light": ((3.8, 1.4, 1.4), 1.6, 70.0, (0.9, 0.95, 1.0)),
}
_GLAZE = {"Roughness": 0.42, "Specular IOR Level": 0.3, "Coat Weight": 0.6, "Coat Roughness": 0.12}


def is_photograph(parts: Parts, picture: Picture) -> bool:
    """A scene that version 0.3 lit by suns keeps those, with its outlined tiles."""
    return picture.look.lit and "Sun" not in parts.blocks


def update_soft_boxes(parts: Parts, picture: Picture) -> None:
    """They hang from one empty, so that the user can turn them all."""
    path = picture.camera
    rig = parts.object("Lights", lambda into: new_object(into, "Lights", None), STAGE, True)
    with parts.channels(rig) as channels:
        channels.key(rig, "location", path.target, False)
        channels.key(rig, "rotation_euler", path.rotation * (0, 0, 1), False)
        channels.key(rig, "scale", path.half_height[:, None].repeat(3, 1), False)
    for name, (*_, watts, _) in _SOFT_BOXES.items():
        lamp = parts.object(name, partial(_new_soft_box, name, rig), STAGE, True)
        with parts.channels(lamp.data, lamp) as channels:
            channels.key(lamp.data, "energy", watts * path.half_height**2, False)


def _new_soft_box(name: str, rig: Object, into: Collection) -> Object:
    place, size, _, colour = _SOFT_BOXES[name]
    light: Any = own(bpy.data.lights.new(name, "AREA"))
    light.size, light.color = size, colour
    # One shadow on the floor reads as one shape.
    light.use_shadow = name == "Key light"
    lamp = new_object(into, name, light)
    lamp.parent = rig
    lamp.location = place
    lamp.rotation_euler = Vector(place).to_track_quat("Z", "Y").to_euler()
    return lamp


def glazed_shader(ramp: NodeTree) -> NodeTree:
    """A node group from a colour to a tile's surface, which is deeper where tiles meet."""
    graph, colour = Graph.group("Rhombot glazed tile", "Shader", "Color", "Shader")
    colour = graph.add("ShaderNodeGroup", colour, node_tree=ramp)[0]
    open_sky = graph.add("ShaderNodeAmbientOcclusion", None, 0.6, samples=1)[1]
    deep = graph.vector("MULTIPLY", graph.vector("MULTIPLY", colour, colour), np.full(3, 0.35))
    surface = graph.add("ShaderNodeBsdfPrincipled", graph.mix(open_sky, deep, colour))[0]
    for name, value in _GLAZE.items():
        by_identifier(surface.node.inputs, name).default_value = value
    return graph.finish(surface)
