"""Small changes to a shape. The agent stays on a tile."""

from .configuration import Configuration
from .errors import InputError
from .graph import components
from .lattice import Node, neighbours


def add_tile(shape: Configuration, node: Node) -> Configuration:
    return Configuration(shape.tiles | {node}, shape.agent)


def remove_tile(shape: Configuration, node: Node) -> Configuration:
    if not (tiles := shape.tiles - {node}):
        raise InputError("a shape needs at least one tile")
    nearby = tiles.intersection(neighbours(node)) or tiles
    return Configuration(tiles, shape.agent if shape.agent in tiles else min(nearby))


def put_agent(shape: Configuration, node: Node) -> Configuration:
    if node not in shape.tiles:
        raise InputError(f"there is no tile at {node} for the agent")
    return Configuration(shape.tiles, node)


def largest_component(shape: Configuration) -> Configuration:
    tiles = components(shape.array)[0]
    return Configuration(tiles, shape.agent if shape.agent in tiles else None)
