"""The longest run in rounds, in a whole graph of situations that has no fair cycle.

A round ends when every agent that has not terminated has acted. So the rounds that can yet follow
depend on the situation, and on who has acted in the present round.
"""

import numpy as np

from ..lattice import Array
from ..shapes.graph_kernels import components
from ..utils.jit import kernel

#: Of pairs of a situation and a set of agents, at four bytes each.
_MOST_PAIRS = 1 << 28


@kernel("(i4[:, ::1], i4[::1], i4[::1], i4[::1], i4[:, ::1], i4[::1])")
def _fill(
    edges: Array, order: Array, component: Array, awake: Array, rounds: Array, bits: Array
) -> None:
    """Component by component, each after those it leads to, and again until nothing rises."""
    first = 0
    while first < len(order):
        last = first
        has_risen = may_return = False
        while last < len(order) and component[order[last]] == component[order[first]]:
            number = order[last]
            last += 1
            for acted in range(rounds.shape[1] - 1, -1, -1):
                most = rounds[number, acted]
                for column in range(edges.shape[1]):
                    after = edges[number, column]
                    if after >= 0:
                        now = acted | bits[column]
                        is_over = awake[after] & ~now == 0
                        most = max(most, rounds[after, 0] + 1 if is_over else rounds[after, now])
                        may_return |= component[after] == component[number]
                has_risen |= len(edges) >= most > rounds[number, acted]  # More takes a fair cycle.
                rounds[number, acted] = most
        first = first if has_risen and may_return else last


def longest_run(
    edges: Array, agents: int, starts: int, more_than: int = 0
) -> tuple[int, int, list[int]] | None:
    """Its rounds, its start, and its columns; those only if it has `more_than` so many rounds.

    None if the graph is too large for that.
    """
    if len(edges) << agents > _MOST_PAIRS:
        return None
    component = components(edges)
    bits = (1 << np.arange(edges.shape[1]) % agents).astype(np.int32)
    awake = ((edges[:, :agents] >= 0) @ bits[:agents]).astype(np.int32)
    rounds = np.zeros((len(edges), 1 << agents), dtype=np.int32)
    order = np.argsort(component, kind="stable").astype(np.int32)
    _fill.either_way(edges, order, component, awake, rounds, bits)

    start = number = int(rounds[:starts, 0].argmax())
    most = int(rounds[start, 0])
    if most > len(edges):
        return None
    columns: list[int] = []
    for _ in range(most if most > more_than else 0):
        number, turns = _longest_lasting_round(edges, rounds, awake, bits, number)
        columns += turns
    return most, start, columns


def _longest_lasting_round(
    edges: Array, rounds: Array, awake: Array, bits: Array, first: int
) -> tuple[int, list[int]]:
    """The shortest round after which the most can follow: its end, and its columns."""
    left = rounds[first, 0]
    ways: dict[tuple[int, int], list[int]] = {(first, 0): []}
    queue = list(ways)
    for number, acted in queue:
        for column in np.flatnonzero(edges[number] >= 0).tolist():
            after = int(edges[number, column])
            now = acted | int(bits[column])
            way = [*ways[number, acted], column]
            if not awake[after] & ~now:
                if rounds[after, 0] == left - 1:
                    return after, way
            elif rounds[after, now] == left and (after, now) not in ways:
                ways[after, now] = way
                queue.append((after, now))
    raise AssertionError("the rounds do not add up")
