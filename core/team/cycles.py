"""Cycles in which every agent has a turn."""

from collections.abc import Iterator

#: For each situation, the one that follows each agent's turn. Agents that have terminated have
#: none. An edge may lead beyond the list, to a situation that was never looked at.
Graph = list[dict[int, int]]


def fair_cycle(graph: Graph) -> tuple[int, list[int]] | None:
    """The first situation that lies on a fair cycle, and the turns of the shortest through it."""
    fair = [part for part in _components(graph) if _is_fair(graph, part)]
    if not fair:
        return None
    part = min(fair, key=min)
    first, everyone = min(part), frozenset(graph[min(part)])
    ways: dict[tuple[int, frozenset[int]], list[int]] = {(first, frozenset()): []}
    queue = list(ways)
    for number, acted in queue:
        for agent, after in graph[number].items():
            key = after, acted | {agent}
            if after in part and key not in ways:
                ways[key] = [*ways[number, acted], agent]
                queue.append(key)
        if (first, everyone) in ways:
            break
    return first, ways[first, everyone]


def _is_fair(graph: Graph, part: set[int]) -> bool:
    acting = {agent for number in part for agent, after in graph[number].items() if after in part}
    return bool(acting) and acting == set(graph[min(part)])


def _components(graph: Graph) -> Iterator[set[int]]:
    """The strongly connected ones (Tarjan's algorithm, without recursion)."""
    order, low, done = [0] * len(graph), [0] * len(graph), len(graph) + 1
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
