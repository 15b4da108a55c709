"""A terse way to build node trees. Nothing is looked up by a name that Blender translates."""

from collections.abc import Iterable
from typing import Any, cast

import bpy
import numpy as np
from bpy.types import Material, Node, NodesModifier, NodeSocket, NodeTree, Object, World

from .. import compat
from .owned import own

#: A socket with a `default_value`; Blender has a class for each kind, and no base for them.
Socket = Any


class Graph:
    """A node tree under construction."""

    def __init__(self, tree: NodeTree) -> None:
        self.tree = tree

    @classmethod
    def of(cls, owner: Material | World) -> "Graph":
        return cls(compat.empty_node_tree(owner))

    @classmethod
    def group(cls, name: str, kind: str, takes: str, gives: str) -> tuple["Graph", NodeSocket]:
        """A group with one input and one output, and the socket that its input comes from."""
        tree = own(bpy.data.node_groups.new(name, f"{kind}NodeTree"))  # type: ignore[arg-type]
        tree.interface.new_socket(takes, in_out="INPUT", socket_type=f"NodeSocket{takes}")
        tree.interface.new_socket(gives, in_out="OUTPUT", socket_type=f"NodeSocket{gives}")
        graph = cls(tree)
        return graph, graph.add("NodeGroupInput")[0]

    def finish(self, result: NodeSocket) -> NodeTree:
        self.add("NodeGroupOutput", result)
        return self.tree

    def add(self, kind: str, *inputs: Any, **options: Any) -> list[NodeSocket]:
        """Add a node and give its outputs. Inputs go by position; `None` leaves one alone."""
        node = self.tree.nodes.new(kind)
        column, row = divmod(len(self.tree.nodes) - 1, 4)
        node.location = 220 * column, -220 * row
        for name, value in options.items():
            setattr(node, name, value)
        for socket, value in zip([s for s in node.inputs if s.enabled], inputs, strict=False):
            self.feed(socket, value)
        return [socket for socket in node.outputs if socket.enabled]

    def feed(self, socket: Socket, value: Any) -> None:
        if isinstance(value, bpy.types.NodeSocket):
            self.tree.links.new(value, socket)
        elif isinstance(value, np.ndarray | tuple):
            socket.default_value = [*value, 1.0] if socket.type == "RGBA" else list(value)
        elif value is not None:
            socket.default_value = value

    def dial(self, name: str, socket: NodeSocket) -> NodeSocket:
        """Name a socket's node, so that `Parts.tune` and the user can find its first value."""
        socket.node.name = socket.node.label = name
        return socket

    def number(self, name: str) -> NodeSocket:
        return self.dial(name, self.add("ShaderNodeValue")[0])

    def colour(self, name: str) -> NodeSocket:
        return self.dial(name, self.add("ShaderNodeRGB")[0])

    def direction(self, name: str) -> NodeSocket:
        return self.dial(name, self.vector("NORMALIZE"))

    def math(self, operation: str, *inputs: Any) -> NodeSocket:
        return self.add("ShaderNodeMath", *inputs, operation=operation)[0]

    def vector(self, operation: str, *inputs: Any) -> NodeSocket:
        return self.add("ShaderNodeVectorMath", *inputs, operation=operation)[0]

    def join(self, *geometries: NodeSocket) -> NodeSocket:
        joined = self.add("GeometryNodeJoinGeometry")[0]
        for geometry in geometries:
            self.feed(joined.node.inputs[0], geometry)
        return joined

    def mix(self, factor: Any, a: Any, b: Any) -> NodeSocket:
        """Between two colours or vectors."""
        return self.vector("ADD", a, self.vector("SCALE", self.vector("SUBTRACT", b, a), factor))


def by_identifier(sockets: Iterable[NodeSocket], identifier: str) -> Socket:
    """The socket with this identifier, which is the same in every language."""
    return next(socket for socket in sockets if socket.identifier == identifier)


def dial_of(tree: NodeTree, name: str) -> Socket:
    """The socket that `Graph.dial` gave this name, or None if the user removed it."""
    node: Node | None = tree.nodes.get(name)
    # A group's node has no sockets once the group is deleted.
    return next(iter(node.inputs or node.outputs), None) if node else None


def set_dials(tree: NodeTree, dials: dict[str, object]) -> None:
    """Set the named values of a new tree."""
    for name, value in dials.items():
        dial_of(tree, name).default_value = value


def point_dial(tree: NodeTree, name: str, item: Object) -> None:
    """Let a named socket have an object. Setting it anew would make Blender rework the scene."""
    dial = dial_of(tree, name)
    if dial and dial.default_value != item:
        dial.default_value = item


def set_modifier(item: Object, name: str, tree: NodeTree) -> NodesModifier:
    """Give an object a Geometry Nodes modifier with this tree."""
    modifier = cast(NodesModifier, item.modifiers.get(name) or item.modifiers.new(name, "NODES"))
    modifier.node_group = tree
    return modifier


def prepend_modifier(item: Object, name: str, tree: NodeTree) -> None:
    """Put a Geometry Nodes modifier before an object's others, unless it has that one."""
    if name not in item.modifiers:
        set_modifier(item, name, tree)
        item.modifiers.move(len(item.modifiers) - 1, 0)
