"""Makes the start of a failure smaller."""

from collections.abc import Iterator

from ..automata.algorithm import Algorithm
from ..lattice import Node, neighbours
from ..shapes.configuration import Configuration
from ..shapes.graph import is_connected
from ..simulation.simulator import StepReport
from .tally import Failure
from .verify import check_starts


def shrink(
    algorithm: Algorithm, failure: Failure, progress: StepReport | None = None, seed: int = 0
) -> Failure:
    """Remove tiles and move the agent for as long as the same rule is still broken."""
    agents = len(failure.start.agents) if failure.witness else None
    while True:
        for start in _smaller(failure.start):
            found = check_starts(algorithm, [start], progress, agents, seed).failure
            if found and found.fault.rule == failure.fault.rule:
                failure = found
                break
        else:
            return failure


def _smaller(start: Configuration) -> Iterator[Configuration]:
    tiles = sorted(start.tiles)
    length = len(start) // 2
    while length:
        for first in range(0, len(tiles), length):
            rest = tiles[:first] + tiles[first + length :]
            if not is_connected(rest):
                continue
            agents = rest if len(rest) <= 12 else [start.agent if start.agent in rest else None]
            things = start.things_on(frozenset(rest))
            for targets in _fewer_targets(start, frozenset(rest)):
                things["targets"] = targets
                for agent in agents:
                    yield Configuration(rest, agent, **things)
        length //= 2


def _fewer_targets(start: Configuration, tiles: frozenset[Node]) -> Iterator[frozenset[Node]]:
    """Targets for what is left of a shape: first as many fewer as it has lost tiles, then all.

    An algorithm may well require one target for each tile.
    """
    count = len(start.targets) - (len(start) - len(tiles))
    left = start.targets - (start.tiles - tiles)
    # Outwards from the tiled ones, so that the farthest go and the others stay connected.
    nearest = sorted(left & tiles)
    seen = set(nearest)
    for node in nearest:
        new = [other for other in neighbours(node) if other in left and other not in seen]
        seen.update(new)
        nearest.extend(new)
    if count > 0:
        yield frozenset([*nearest, *sorted(left - seen)][:count])
    yield start.targets
