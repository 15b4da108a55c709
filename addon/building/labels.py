"""Lets labels face whichever camera is active, however the run is turned."""

from functools import partial

from bpy.types import NodeSocket, NodeTree, Object

from ...core.picture.description import Picture
from ..blocks.nodes import Graph, dial_of, point_dial, prepend_modifier
from ..blocks.parts import ROOT, Parts
from . import active_camera

_MODIFIER = "Face the camera"


def update_labels(parts: Parts, picture: Picture, props: list[Object]) -> None:
    """They are laid out for Rhombot's camera, and a modifier turns each about its dot."""
    keys = {block: key for key, block in parts.blocks.items()}
    for mark in (mark for mark in picture.marks if mark.callout and ROOT in parts.blocks):
        name = f"{mark.name} {mark.number}"
        group = parts.get(f"{name} facing", partial(_facing, name))
        point_dial(group, "Run", parts.blocks[ROOT])
        tracks = {"Dot": picture.place(mark.nodes), "Made for": picture.camera.rotation}
        with parts.channels(group) as channels:
            for dial, values in tracks.items():
                if socket := dial_of(group, dial):
                    channels.key(socket, "default_value", values)
        for item in props:
            if f"{keys[item]} ".startswith(f"{name} "):
                prepend_modifier(item, _MODIFIER, group)


def _facing(name: str) -> NodeTree:
    graph, mesh = Graph.group(name, "Geometry", "Geometry", "Geometry")
    run, _, _, scale, *_ = graph.add("GeometryNodeObjectInfo")
    graph.dial("Run", run)
    dot = graph.dial("Dot", graph.vector("ADD"))
    made_for = graph.dial("Made for", graph.add("FunctionNodeEulerToRotation")[0])
    back = graph.add("FunctionNodeInvertRotation", made_for)[0]

    def move(point: NodeSocket) -> active_camera.Placed:
        seen = graph.add("FunctionNodeRotateVector", graph.vector("SUBTRACT", point, dot), back)[0]
        seen = graph.vector("MULTIPLY", seen, scale)
        turned = graph.add("FunctionNodeRotateVector", seen, active_camera.pose(graph)[1])[0]
        return graph.add("FunctionNodeTransformPoint", dot, run)[0], turned

    return graph.finish(active_camera.moved_in_world(graph, mesh, run, move))
