"""A terse way to build node trees. Nothing is looked up by a name that Blender translates."""

from typing import Any

import bpy
import numpy as np

from . import compat
from .owned import own


class Graph:
    def __init__(self, tree: Any) -> None:
        self.tree = tree

    @classmethod
    def of(cls, owner: Any) -> "Graph":
        return cls(compat.empty_node_tree(owner))

    @classmethod
    def group(cls, name: str, kind: str, takes: str, gives: str) -> tuple["Graph", Any]:
        """A group with one input and one output, and the socket that its input comes from."""
        tree = own(bpy.data.node_groups.new(name, f"{kind}NodeTree"))
        tree.interface.new_socket(takes, in_out="INPUT", socket_type=f"NodeSocket{takes}")
        tree.interface.new_socket(gives, in_out="OUTPUT", socket_type=f"NodeSocket{gives}")
        graph = cls(tree)
        return graph, graph.add("NodeGroupInput")[0]

    def finish(self, result: Any) -> Any:
        self.add("NodeGroupOutput", result)
        return self.tree

    def add(self, kind: str, *inputs: Any, **options: Any) -> list[Any]:
        """Add a node and give its outputs. Inputs go by position; `None` leaves one alone."""
        node = self.tree.nodes.new(kind)
        column, row = divmod(len(self.tree.nodes) - 1, 4)
        node.location = 220 * column, -220 * row
        for name, value in options.items():
            setattr(node, name, value)
        for socket, value in zip([s for s in node.inputs if s.enabled], inputs, strict=False):
            self.feed(socket, value)
        return [socket for socket in node.outputs if socket.enabled]

    def feed(self, socket: Any, value: Any) -> None:
        if isinstance(value, bpy.types.NodeSocket):
            self.tree.links.new(value, socket)
        elif isinstance(value, np.ndarray | tuple):
            socket.default_value = [*value, 1.0] if socket.type == "RGBA" else list(value)
        elif value is not None:
            socket.default_value = value

    def math(self, operation: str, *inputs: Any) -> Any:
        return self.add("ShaderNodeMath", *inputs, operation=operation)[0]

    def vector(self, operation: str, *inputs: Any) -> Any:
        return self.add("ShaderNodeVectorMath", *inputs, operation=operation)[0]

    def mix(self, factor: Any, a: Any, b: Any) -> Any:
        """Between two colours or vectors."""
        return self.vector("ADD", a, self.vector("SCALE", self.vector("SUBTRACT", b, a), factor))


def by_identifier(sockets: Any, identifier: str) -> Any:
    return next(socket for socket in sockets if socket.identifier == identifier)
