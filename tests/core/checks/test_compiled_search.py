"""The compiled search of every schedule, against the one that asks the rules."""

import random
from collections import Counter
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from rhombot.core import (
    DIRECTIONS,
    DROP,
    NE,
    NW,
    PICKUP,
    PLACE,
    SE,
    TAKE,
    TERMINATE,
    WAIT,
    Algorithm,
    Configuration,
    N,
    generate,
    give,
    load_algorithm,
    retype,
    state,
    swap,
)
from rhombot.core.checks import schedules
from rhombot.core.utils import jit

pytest.importorskip("numba")

from rhombot.core.checks.compiled_situations import CompiledSituations
from rhombot.core.checks.situations import NeedsPython, PythonSituations


@pytest.fixture(autouse=True)
def compiled(monkeypatch):
    monkeypatch.setattr("rhombot.core.simulation.determinism._ASKINGS", 0)
    monkeypatch.setattr("rhombot.core.simulation.determinism._FIRST_ASKINGS", 0)
    monkeypatch.setenv("RHOMBOT_ENGINE", "compiled")
    assert jit.is_ready()


def starts_on(shape, agents):
    choices = combinations(sorted(shape.tiles), agents)
    return [shape.but(agent=nodes[0], agents=nodes) for nodes in choices]


def both(algorithm, starts, bound=10**6):
    """Whether the engine could number the situations, and the verdict. Both ways must agree."""
    plain = PythonSituations(algorithm, starts, min(bound, 20_000))
    plain.explore(10**9)
    try:
        compiled = CompiledSituations(algorithm, starts, min(bound, 20_000))
        compiled.explore(10**9)
        assert np.array_equal(compiled.graph()[0], plain.graph()[0])
        assert np.array_equal(
            *(np.where(e < 0, 0, w) for e, w in (compiled.graph(), plain.graph()))
        )
    except NeedsPython:
        compiled = None
    found = schedules.explore_schedules(algorithm, starts, bound)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("RHOMBOT_ENGINE", "python")
        again = schedules.explore_schedules(algorithm, starts, bound)
    assert found[1:] == again[1:] and (found.witness or found == again)
    return compiled is not None, found


def rash(seed):
    """A few steps that the view does not forbid. Many carry a tile off, or leave the tiles."""
    length, daring = 2 + seed % 3, random.Random(seed).choice([0, 0.05, 0.3])

    @state("rash", shows=lambda left: left % 2)
    def act(view, left):
        if not left:
            return TERMINATE
        others = {way: view.agent(way) for way in DIRECTIONS if way in view.agents}
        facts = left, view.carrying, sorted(map(str, view.among())), others, view.type()
        dice = random.Random(repr((seed, facts, view.targets.here, view.pebbles.here)))
        free = [way for way in DIRECTIONS if way not in others]
        choices = [WAIT, *(way for way in free if way in view), *map(swap, others)]
        choices += [give(way) for way in others if view.carrying and not others[way].carrying]
        if not view.here:
            choices += [PLACE] * 3 * view.carrying
        elif view.pebbles.here:
            choices += [TAKE] * (not view.pebbles_held)
        else:
            choices += [DROP] * view.pebbles_held + [retype(left % 3)]
            choices += free[:2] if view.carrying else [PICKUP] * 3
        return dice.choice(free if dice.random() < daring else choices), act(left - 1)

    carrying = seed % 5 == 0
    variant = {"pebbles": 1, "types": 3, "targets": True, "carrying": carrying}
    return Algorithm("rash", act(length), team=True, **variant)


@pytest.mark.parametrize("seeds", [range(25), pytest.param(range(25, 300), marks=pytest.mark.slow)])
def test_it_passes_what_the_rules_pass_and_nothing_else(seeds):
    seen = Counter()
    for seed in seeds:
        shape = generate("blob", 3 + seed % 4, seed).but(targets=generate("ball", 4).tiles)
        starts = starts_on(shape, 2 + (seed % 7 == 0))[:: 1 + seed % 4]
        algorithm = rash(seed)
        is_compiled, plain = both(algorithm, starts, 3000)
        assert is_compiled, seed
        seen[plain.witness.trace(algorithm).fault.rule if plain.witness else "ok"] += 1
    assert {"drift", "connectivity"} <= seen.keys()
    assert seen["ok"] > len(seeds) / 5


@pytest.mark.parametrize("bound", [1, 500, 6000, 10**6])
def test_it_stops_where_plain_python_does(bound):
    starts = starts_on(generate("icicle", 6, 1), 3)
    is_compiled, found = both(load_algorithm("team-line"), starts, bound)
    assert is_compiled and found.is_complete == (bound == 10**6)


def test_a_missed_goal_is_found():
    algorithm = replace(load_algorithm("team-line"), goal=lambda tiles: len(tiles) != 4)
    _, found = both(algorithm, starts_on(generate("icicle", 4, 1), 2))
    assert found.witness.trace(algorithm).fault.rule == "goal"


@state("rest")
def rest(view):
    return WAIT, rest()


@state("fidget")
def fidget(view, is_odd):
    """The southern agent keeps changing its state until the other has terminated."""
    other = view.agent(N)
    return (WAIT, fidget(not is_odd)) if other and other.shows is not TERMINATE else TERMINATE


@state("leapfrog")
def leapfrog(view):
    """Two carried tiles pass each other northwards for ever."""
    if not view.carrying:
        return PICKUP, leapfrog()
    return {N: NW, NE: N, SE: NE}.get(view.agents.first(N, NE, SE), WAIT), leapfrog()


PAIR = Configuration([(0, 0, 0), (0, 1, 0)], agents=[(0, 0, 0), (0, 1, 0)])


def test_only_a_cycle_in_which_all_have_a_turn_is_doubted():
    assert both(Algorithm("rest", rest(), team=True), [PAIR])[1].witness
    assert both(Algorithm("fidget", fidget(False), team=True), [PAIR])[1][1:] == (None, True)


@pytest.mark.parametrize("bound", [60, 10**6])
def test_a_march_is_found(bound):
    algorithm = Algorithm("leapfrog", leapfrog(), team=True, carrying=False)
    assert both(algorithm, [PAIR], bound)[1].witness.cycle_from is not None


def test_a_search_changes_over_once_the_engine_is_loaded(monkeypatch):
    starts = starts_on(generate("icicle", 5, 1), 2)
    _, plain = both(load_algorithm("team-line"), starts)
    work = []
    monkeypatch.setattr(jit, "account", work.append)
    monkeypatch.setattr(jit, "is_ready", lambda: len(work) >= 3)
    assert schedules.explore_schedules(load_algorithm("team-line"), starts) == plain
    assert len(work) == 3
