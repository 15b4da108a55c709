"""Ways through a graph of situations: cycles in which every agent has a turn, and whole runs."""

from array import array
from collections.abc import Iterator

import numpy as np

#: For each situation, the one that follows each agent's turn. Agents that have terminated have
#: none. An edge may lead beyond the list, to a situation that was never looked at.
Graph = list[dict[int, int]]
#: A pruning takes one situation off each dead end, so a deep graph is better left to a search.
_MOST_PRUNINGS = 300


def fair_cycle(graph: Graph, allowed: Graph | None = None) -> tuple[int, list[int]] | None:
    """The first situation that lies on a fair cycle, and the turns of the shortest through it.

    With `allowed`, the cycle takes only those of the edges.
    """
    edges = graph if allowed is None else allowed
    fair = [part for part in _components(edges) if _acting(edges, part) == set(graph[min(part)])]
    fair = [part for part in fair if graph[min(part)]]
    if not fair:
        return None
    part = min(fair, key=min)
    first = min(part)
    everyone = frozenset(graph[min(part)])
    ways: dict[tuple[int, frozenset[int]], list[int]] = {(first, frozenset()): []}
    queue = list(ways)
    for number, acted in queue:
        for agent, after in edges[number].items():
            key = after, acted | {agent}
            if after in part and key not in ways:
                ways[key] = [*ways[number, acted], agent]
                queue.append(key)
        if (first, everyone) in ways:
            break
    return first, ways[first, everyone]


class PackedGraph:
    """A `Graph` in four bytes an edge, with a flag on those on which the agent waits."""

    def __init__(self, agents: int) -> None:
        self._agents = agents
        #: For each situation and agent in turn; -1 for none.
        self.edges = array("i")
        self.waits = bytearray()

    def __len__(self) -> int:
        return len(self.edges) // self._agents

    def edges_of(self, number: int, only_waits: bool = False) -> dict[int, int]:
        first = number * self._agents
        return {
            agent: after
            for agent, after in enumerate(self.edges[first : first + self._agents])
            if after >= 0 and (self.waits[first + agent] or not only_waits)
        }

    def whole(self) -> Graph:
        return [self.edges_of(number) for number in range(len(self))]

    def near_cycles(self) -> tuple[Graph, Graph] | None:
        """All edges and the waits, of the situations that may lie on a fair cycle, if any may."""
        edges = np.array(self.edges).reshape(-1, self._agents)
        own = np.arange(len(edges))[:, None]
        is_asleep = edges < 0
        edges[edges >= len(edges)] = -1
        # One on a cycle leads to another that is, or only to itself. The last entry is for -1.
        may = np.append(~is_asleep.all(axis=1), False)
        rows = np.flatnonzero(may)
        for _ in range(_MOST_PRUNINGS):
            stays = may[edges[rows]]
            goes_on = (stays & (edges[rows] != own[rows])).any(axis=1)
            rests = ((edges[rows] == own[rows]) | is_asleep[rows]).all(axis=1)
            is_kept = goes_on | rests
            if is_kept.all():
                break
            may[rows[~is_kept]] = False
            rows = rows[is_kept]
        if not len(rows):
            return None
        numbers = list(enumerate(may[:-1].tolist()))
        graph = [self.edges_of(number) if is_in else {} for number, is_in in numbers]
        return graph, [self.edges_of(number, True) if is_in else {} for number, is_in in numbers]


def _acting(graph: Graph, part: set[int]) -> set[int]:
    return {agent for number in part for agent, after in graph[number].items() if after in part}


def every_way(
    graph: Graph, starts: int, ends: set[int], most: int
) -> list[tuple[int, tuple[int, ...]]] | None:
    """Each way from one of the first `starts` situations to one of `ends`, as a start and turns.

    None if there are more than `most`, as there are where an agent can wait.
    """
    counts: dict[int, int] = {}
    for part in _components(graph):  # Each comes after all that it leads to.
        onward = [after for number in part for after in graph[number].values()]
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
        for agent, after in graph[number].items():
            if counts[after]:
                under_way.append((start, after, (*turns, agent)))
    return sorted(ways, key=lambda way: (len(way[1]), way))


def _components(graph: Graph) -> Iterator[set[int]]:
    """The strongly connected ones (Tarjan's algorithm, without recursion)."""
    order = [0] * len(graph)
    low = [0] * len(graph)
    done = len(graph) + 1
    open_nodes: list[int] = []
    count = 0
    for root in range(len(graph)):
        path = [] if order[root] else [(root, iter(graph[root].values()))]
        while path:
            node, edges = path[-1]
            if not order[node]:
                count += 1
                order[node] = low[node] = count
                open_nodes.append(node)
            for after in edges:
                if after >= len(graph):
                    continue
                if not order[after]:
                    path.append((after, iter(graph[after].values())))
                    break
                low[node] = min(low[node], order[after])
            else:
                path.pop()
                if path:
                    low[path[-1][0]] = min(low[path[-1][0]], low[node])
                if low[node] == order[node]:
                    part = set()
                    while node not in part:
                        order[open_nodes[-1]] = done
                        part.add(open_nodes.pop())
                    yield part
