"""The paper's terms as selections, which the icicle algorithm declares."""

from .. import vocabulary
from ..lattice import Node
from ..shapes.configuration import Configuration
from ..shapes.distance import longest_path
from ..shapes.graph import components


def platform(now: Configuration) -> set[Node]:
    """The fragments on which no tile rests."""
    return set().union(*vocabulary.platforms(now.tiles))


def parallelogram(now: Configuration) -> set[Node]:
    """The platforms that are parallelograms, full or partly filled."""
    return set().union(*filter(vocabulary.is_parallelogram, vocabulary.platforms(now.tiles)))


def shiftable(now: Configuration) -> set[Node]:
    """The tiles that are not removable, but have a bridge node."""
    return {node for node in _not_removable(now) if vocabulary.is_shiftable(now.tiles, node)}


def unmovable(now: Configuration) -> set[Node]:
    """The tiles that are neither removable nor shiftable."""
    return _not_removable(now) - shiftable(now)


def bridge(now: Configuration) -> set[Node]:
    """The bridge nodes of the agent's tile."""
    return vocabulary.bridge_nodes(now.tiles, now.agent) if now.agent in now.tiles else set()


def diameter(now: Configuration) -> set[Node]:
    """A shortest path between two tiles that are farthest apart."""
    return set(longest_path(components(now.array)[0])) if now.tiles else set()


def _not_removable(now: Configuration) -> set[Node]:
    return {node for node in now.tiles if not vocabulary.is_removable(now.tiles, node)}


PAPER_SELECTIONS = {
    each.__name__: each
    for each in (platform, parallelogram, shiftable, unmovable, bridge, diameter)
}
