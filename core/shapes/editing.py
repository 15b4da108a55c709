"""Small changes to a shape. Agents stay on tiles."""

from collections.abc import Iterable
from dataclasses import replace
from numbers import Integral

from ..lattice import (
    DIRECTIONS,
    PLANE,
    Node,
    as_nodes,
    local_parts,
    neighbour,
    neighbours,
)
from ..utils.errors import InputError, brief
from ..utils.limits import MAX_AGENTS
from .bridges import bridged
from .configuration import Configuration, checked_node
from .graph import adjacency, as_array, components, is_connected
from .kinds import Kind, as_keywords


def with_tiles(shape: Configuration, tiles: frozenset[Node]) -> Configuration:
    """The shape with these tiles. What lies on a tile goes with it, and other things stay.

    An agent that is left without a tile moves to a free one, next to it if it can.
    """
    agents: list[Node] = []
    for agent in shape.agents:
        if agent in tiles:
            agents.append(agent)
            continue
        free = tiles.difference(shape.agents, agents)
        if free:
            agents.append(min(free.intersection(neighbours(agent)) or free))
    return Configuration(tiles, agents=agents, **shape.things_on(tiles))


def add_tile(shape: Configuration, node: Node) -> Configuration:
    """With a tile on this node."""
    return with_tiles(shape, shape.tiles | {node})


def remove_tile(shape: Configuration, node: Node) -> Configuration:
    """Without the tile on this node."""
    tiles = shape.tiles - {node}
    if not tiles:
        raise InputError("a shape needs at least one tile")
    return with_tiles(shape, tiles)


def put_agent(shape: Configuration, node: Node) -> Configuration:
    """Move the first agent. Another one that stands there changes places with it."""
    if node not in shape.tiles:
        raise InputError(f"there is no tile at {node} for the agent")
    others = [shape.agent if other == node else other for other in shape.agents[1:]]
    return with_tiles(shape.but(agent=node, agents=(node, *others)), shape.tiles)


def toggle_agent(shape: Configuration, node: Node) -> Configuration:
    """A new agent comes last. Those after one that is taken away move up a number."""
    if shape.agents == (node,):
        raise InputError("a shape needs at least one agent")
    if node in shape.agents:
        others = tuple(agent for agent in shape.agents if agent != node)
        return shape.but(agent=others[0], agents=others)
    if node not in shape.tiles:
        raise InputError(f"there is no tile at {node} for an agent")
    if len(shape.agents) >= MAX_AGENTS:
        raise InputError(f"a shape has at most {MAX_AGENTS:,} agents")
    return shape.but(agents=(*shape.agents, node))


def add_thing(shape: Configuration, node: Node, kind: Kind) -> Configuration:
    """With a thing of this kind on the node, whether or not it had one."""
    if kind.blocks and node in shape.tiles:
        raise InputError(f"there is a tile at {node} already")
    return shape if node in shape.nodes_of(kind) else toggle_thing(shape, node, kind)


def toggle_thing(shape: Configuration, node: Node, kind: Kind) -> Configuration:
    """With a thing of this kind on the node, or without the one that it had.

    A solid thing takes the place of a tile.
    """
    if kind.lies_on_tile and node not in shape.tiles:
        raise InputError(f"there is no tile at {node} for {kind.one}")
    if kind.blocks and node in shape.tiles:
        shape = remove_tile(shape, node)
    things = shape.things | {kind: shape.nodes_of(kind) ^ {checked_node(node)}}
    return shape.but(**as_keywords(things))


def with_type(shape: Configuration, node: Node, number: int) -> Configuration:
    """With this type for the tile on a node."""
    if node not in shape.tiles:
        raise InputError(f"there is no tile at {node} for a type")
    return replace(shape, types={**shape.types, node: number})  # type: ignore[arg-type]


def with_count(shape: Configuration, count: int) -> Configuration:
    """A connected shape with so many tiles, and otherwise as like it as a few changes leave it.

    The deepest dents are filled, or the slightest bumps removed. One layer stays one layer.
    """
    tiles = set(shape.tiles)
    directions = PLANE if len({z for _, _, z in tiles}) == 1 else DIRECTIONS

    def around(node: Node) -> int:
        return sum(1 << code for code, other in enumerate(neighbours(node)) if other in tiles)

    while len(tiles) != count:
        rows = as_array(sorted(tiles))
        outer = as_nodes(rows[(adjacency(rows, directions) < 0).any(axis=1)])
        # A few at a time, since each changes its neighbours' turn. The hash spreads equals out.
        most = min(abs(len(tiles) - count), 1 + len(outer) // 8)
        if len(tiles) < count:
            empty = {neighbour(node, way) for node in outer for way in directions} - tiles
            tiles.update(sorted(empty, key=lambda n: (-around(n).bit_count(), hash(n)))[:most])
            continue
        before = len(tiles)
        # The tip of a thin limb has fewer neighbours than any bump, and is kept for last.
        for node in sorted(outer, key=lambda n: ((around(n).bit_count() - 3) % 12, hash(n))):
            if before - len(tiles) < most and len(local_parts(around(node))) == 1:
                tiles.remove(node)
        if len(tiles) == before:  # Nothing but rings is left, so one is opened.
            tiles.remove(next(node for node in outer if is_connected(tiles - {node})))
    return with_tiles(shape, frozenset(tiles))


def largest_component(shape: Configuration) -> Configuration:
    """Without all its other pieces."""
    return with_tiles(shape, components(shape.array)[0])


def recentred(shape: Configuration) -> Configuration:
    """With the first agent's node at the origin."""

    def moved(nodes: Iterable[Node]) -> list[Node]:
        return as_nodes(as_array(nodes) - shape.agent)

    things = as_keywords({kind: moved(nodes) for kind, nodes in shape.things.items()})
    return Configuration(shape.array - shape.agent, agents=moved(shape.agents), **things)


def new_numbers(old: Configuration, new: Configuration) -> dict[int, int]:
    """The number in `new` of each tile of `old` that it still has, and of the one carried."""
    numbers = {node: number for number, node in enumerate(as_nodes(new.array))}
    kept = {n: numbers[node] for n, node in enumerate(as_nodes(old.array)) if node in numbers}
    return kept | {len(old): len(new)}


def connect_pieces(shape: Configuration) -> Configuration:
    """With few tiles more: the smallest piece is joined to its nearest, again and again."""
    return with_tiles(shape, frozenset(as_nodes(bridged(shape.array))))


def with_agents(shape: Configuration, count: int) -> Configuration:
    """The shape's first agents, and as many more as it takes on the nearest free tiles."""
    if isinstance(count, bool) or not isinstance(count, Integral) or not 1 <= count <= MAX_AGENTS:
        raise InputError(f"the agents are a number from 1 to {MAX_AGENTS:,}, not {brief(count)}")
    if count > len(shape):
        raise InputError(f"{count:,} agents need as many tiles to start on, not {len(shape):,}")
    agents = dict.fromkeys(shape.agents[:count])
    queue = list(agents)
    for node in queue:
        for other in neighbours(node):
            if len(agents) < count and other in shape.tiles and other not in agents:
                agents[other] = None
                queue.append(other)
    return shape.but(agents=tuple(agents))
