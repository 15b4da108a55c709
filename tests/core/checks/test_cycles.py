"""Leaving situations out before the search for a fair cycle must never lose one."""

import random

from rhombot.core.checks.cycles import PackedGraph, fair_cycle


def test_the_packed_graph_has_the_same_fair_cycles():
    found = 0
    for seed in range(1500):
        dice = random.Random(seed)
        count, agents = dice.randint(1, 7), dice.randint(1, 3)
        packed = PackedGraph(agents)
        for number in range(count):
            is_end = dice.random() < 0.2
            for _ in range(agents):
                after = dice.choice([number, dice.randint(number, count), dice.randrange(count)])
                packed.edges.append(-1 if is_end else after)
                packed.waits.append(dice.random() < 0.5)
        whole = packed.whole()
        waits = [packed.edges_of(number, only_waits=True) for number in range(count)]
        near, near_waits = packed.near_cycles() or ([], [])
        assert fair_cycle(near) == fair_cycle(whole), seed
        assert fair_cycle(near, near_waits) == fair_cycle(whole, waits), seed
        found += fair_cycle(whole) is not None
    assert 300 < found < 1400


def test_a_cycle_is_found_beside_a_dead_end_too_deep_to_prune():
    packed = PackedGraph(1)
    packed.edges.extend([*range(1, 50_000), -1, 50_001, 50_000])
    packed.waits.extend(bytes(len(packed.edges)))
    assert fair_cycle(packed.near_cycles()[0]) == (50_000, [0, 0])
