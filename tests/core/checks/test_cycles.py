"""The search for a fair cycle, against one that tries every walk."""

import random
from importlib.util import find_spec

import numpy as np
import pytest

from rhombot.core.checks.cycles import fair_cycle


def shortest_fair_walk(edges, first):
    awake = {agent for agent, after in enumerate(edges[first]) if after >= 0}
    front, seen = {(first, frozenset())}, set()
    for length in range(1, 60):
        steps = [(after, acted | {a}) for n, acted in front for a, after in enumerate(edges[n])]
        front = {step for step in steps if 0 <= step[0] < len(edges)} - seen
        seen |= front
        if (first, frozenset(awake)) in front:
            return length
    return None


@pytest.mark.parametrize("way", ["python", "compiled"][: 1 + bool(find_spec("numba"))])
def test_the_first_fair_cycle_is_found(way, monkeypatch):
    monkeypatch.setenv("RHOMBOT_ENGINE", way)
    found = 0
    for seed in range(600):
        dice = random.Random(seed)
        count, agents = dice.randint(1, 7), dice.randint(1, 3)
        edges = [
            [dice.choice([n, dice.randint(n, count), dice.randrange(count)]) for _ in range(agents)]
            for n in range(count)
        ]
        edges = [[-1] * agents if dice.random() < 0.2 else row for row in edges]
        walks = [(n, length) for n in range(count) if (length := shortest_fair_walk(edges, n))]
        cycle = fair_cycle(np.array(edges, dtype=np.int32))
        assert (cycle and (cycle[0], len(cycle[1]))) == (walks[0] if walks else None), seed
        found += bool(cycle)
    assert 100 < found < 560


def test_a_cycle_is_found_beside_a_deep_dead_end():
    edges = np.array([*range(1, 50_000), -1, 50_001, 50_000], dtype=np.int32)[:, None]
    assert fair_cycle(edges) == (50_000, [0, 0])
