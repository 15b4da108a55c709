"""Algorithms on the graph of situations: finding fair cycles, and listing whole runs."""

import numpy as np

from ..lattice import Array
from ..shapes.graph_kernels import components
from ..simulation.stepper import FAILS, NO_TURN


def fair_cycle(
    edges: Array, is_allowed: Array | None = None, agents: int | None = None
) -> tuple[int, list[int]] | None:
    """The first situation that lies on a fair cycle, and the columns of the shortest through it.

    With `is_allowed`, the cycle takes only those of the edges.
    """
    if is_allowed is not None:
        edges = np.where(is_allowed | (edges < 0), edges, np.int32(FAILS))
    component = components(edges)
    is_fair = np.zeros(len(edges) + 1, dtype=bool)
    is_fair[component[edges.max(axis=1, initial=NO_TURN) >= 0]] = True
    agents = agents or edges.shape[1]
    for agent in range(agents):
        has_turn = np.zeros_like(is_fair)
        has_turn[component[edges[:, agent] == NO_TURN]] = True
        for after in edges.T[agent::agents]:
            is_inside = (after >= 0) & (after < len(edges))
            has_turn[component[is_inside & (component.take(after, mode="clip") == component)]] = (
                True
            )
        is_fair &= has_turn
    if not is_fair.any():
        return None

    first = int(is_fair[component].argmax())
    everyone = frozenset(np.flatnonzero(edges[first, :agents] != NO_TURN).tolist())
    ways: dict[tuple[int, frozenset[int]], list[int]] = {(first, frozenset()): []}
    queue = list(ways)
    for number, acted in queue:
        for column, after in enumerate(edges[number].tolist()):
            key = after, acted | {column % agents}
            if 0 <= after < len(edges) and component[after] == component[first] and key not in ways:
                ways[key] = [*ways[number, acted], column]
                queue.append(key)
        if (first, everyone) in ways:
            break
    return first, ways[first, everyone]


def every_way(
    edges: Array, starts: int, ends: set[int], most: int
) -> list[tuple[int, tuple[int, ...]]] | None:
    """Each way from one of the first `starts` situations to one of `ends`, as a start and columns.

    None if there are more than `most`, as there are where an agent can wait.
    """
    graph = edges.tolist()
    parts: dict[int, set[int]] = {}
    for number, label in enumerate(components(edges).tolist()):
        parts.setdefault(label, set()).add(number)
    counts: dict[int, int] = {}
    for _, part in sorted(parts.items()):  # Each comes after all that it leads to.
        onward = [after for number in part for after in graph[number]]
        count = len(part & ends) + sum(counts.get(after, 0) for after in onward)
        if count > most or (count and part.intersection(onward)):
            return None
        counts |= dict.fromkeys(part, count)
    if sum(counts[start] for start in range(starts)) > most:
        return None

    ways = []
    under_way = [(start, start, tuple[int, ...]()) for start in range(starts)]
    while under_way:
        start, number, turns = under_way.pop()
        if number in ends:
            ways.append((start, turns))
        for agent, after in enumerate(graph[number]):
            if counts.get(after):
                under_way.append((start, after, (*turns, agent)))
    return sorted(ways, key=lambda way: (len(way[1]), way))
