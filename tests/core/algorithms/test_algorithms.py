import ast
import random
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
import reference
from helpers import ROOT, shapes
from hypothesis import given

from rhombot.core import (
    ICICLE,
    LINE,
    PARALLELOGRAM,
    PICKUP,
    PYRAMID,
    TERMINATE,
    Algorithm,
    Configuration,
    InputError,
    diameter,
    generate,
    is_icicle,
    simulate,
)
from rhombot.core import vocabulary as words
from rhombot.core.algorithms import build_par, icicle, project
from rhombot.core.automata.reachable import explore
from rhombot.core.checks.verify import check_all
from rhombot.core.lattice import DIRECTIONS, neighbours
from rhombot.core.shapes.enumeration import connected_shapes
from rhombot.core.trace.summary import event_steps

ORIGIN = (0, 0, 0)
CORRECTIONS = {
    "column shift": [ORIGIN, (0, -1, 0), (0, 1, -1), (-1, 1, 0)],
    "case 1": [ORIGIN, (1, 0, 0), (1, 1, 0), (1, 2, 0), (0, 3, -1)],
    "walk back": [
        ORIGIN,
        (-1, 0, 0),
        (-2, 0, 0),
        (-2, -1, 0),
        (-1, -2, 0),
        (0, -2, 0),
        (0, -1, -1),
    ],
    "case 3": [ORIGIN, (0, 0, -1), (-1, 0, 0)],
    "term": [ORIGIN, (0, 1, -1)],
    "icicle disturbed": [ORIGIN, (0, 0, -1), (-1, 0, 0), (-1, 1, 0)],
}


def hooked(seed):
    """A random walk that favours the plane, so that columns bend round one another."""
    rng, tiles = random.Random(seed), [ORIGIN]
    for _ in range(rng.randrange(6, 70)):
        around = neighbours(tiles[-1] if rng.random() < 0.85 else rng.choice(tiles))
        tiles.append(rng.choices(around, [1, 1, 1, 6, 2, 2, 6, 2, 2, 1, 1, 1])[0])
    return Configuration(tiles, rng.choice(tiles))


def agrees_with_reference(start, algorithm=ICICLE):
    trace, plain = simulate(start, algorithm), reference.icicle(start.tiles, start.agent)
    assert list(trace.actions()) == plain.actions
    assert is_icicle(plain.tiles) and len(plain.tiles) == len(start)
    return trace


@pytest.mark.slow
def test_every_start_up_to_five_tiles():
    counts, runs = [], 0
    for size in range(1, 6):
        found = list(connected_shapes(size))
        counts.append(len(set(map(frozenset, found))))
        for tiles in found:
            for agent in tiles:
                agrees_with_reference(Configuration(tiles, agent))
                runs += 1
    assert (counts, runs) == ([1, 6, 50, 475, 4881], 26_468)


def test_shares_of_the_enumeration_make_up_the_whole():
    shares = [shape for part in range(7) for shape in connected_shapes(4, part, 7)]
    assert sorted(shares) == sorted(connected_shapes(4))


@pytest.mark.slow
def test_hook_rich_shapes_reach_every_case_and_statement():
    files = {module.__file__ for module in (build_par, icicle, project)}
    reached = set()

    def tracer(frame, event, argument):
        if frame.f_code.co_filename in files:
            reached.add((frame.f_code.co_filename, frame.f_lineno))
            return tracer

    fresh, phases = Algorithm("icicle", ICICLE.start, is_icicle), set()  # With an empty table.
    sys.settrace(tracer)
    try:
        for seed in range(400):
            phases.update(agrees_with_reference(hooked(seed), fresh).phase_names)
        # Case 4 meeting a column to its west is too rare to wait for.
        agrees_with_reference(
            Configuration([*CORRECTIONS["column shift"], (1, -2, 0)], ORIGIN), fresh
        )
    finally:
        sys.settrace(None)
    assert phases == {"search", "BuildPar", "fetch", "Project", *(f"case {i}" for i in range(1, 6))}
    returns = {
        (file, node.lineno)
        for file in files
        for node in ast.walk(ast.parse(Path(file).read_text("utf-8")))
        if isinstance(node, ast.Return)
    }
    cached = {
        (f, n)
        for f, n in returns
        if "is_connected(" in Path(f).read_text("utf-8").splitlines()[n - 1]
    }
    assert sorted(returns - cached - reached) == []


@pytest.mark.parametrize("name", CORRECTIONS)
def test_inputs_that_the_printed_pseudocode_fails_on(name):
    assert is_icicle(agrees_with_reference(Configuration(CORRECTIONS[name], ORIGIN)).final.tiles)


def test_an_icicle_is_not_always_left_alone():
    trace = simulate(Configuration(CORRECTIONS["icicle disturbed"], ORIGIN))
    assert is_icicle(trace.start.tiles)
    assert not all(is_icicle(trace.at(int(step)).tiles) for step in trace.pickups[:2])


def test_the_64_neighbourhoods():
    cases = Counter(
        "removable"
        if words.is_removable(tiles, ORIGIN)
        else simulate(Configuration(tiles, ORIGIN)).phase(1)
        for tiles in words.search_neighbourhoods()
    )
    assert cases == {
        "removable": 44,
        "case 1": 7,
        "case 2": 10,
        "case 3": 1,
        "case 4": 1,
        "case 5": 1,
    }


@given(shapes(40))
def test_term_survives_a_projection_exactly_on_an_icicle(start):
    trace = simulate(start)
    began_on_icicle = [
        is_icicle(trace.at(int(s) - 1).tiles) for s in event_steps(trace, "projection")
    ]
    assert began_on_icicle == [False] * (len(began_on_icicle) - 1) + [True]


@pytest.mark.slow
def test_the_agent_is_a_finite_automaton():
    """Every state is shown all 8,192 views; one answer serves those that agree on what it read."""
    seen, todo = {(ICICLE.initial, True)}, [(ICICLE.initial, True)]
    while todo:
        control, carrying = todo.pop()
        views = np.arange(2**13)
        while len(views):
            bits = int(views[0])
            action, following, _, read, _ = ICICLE.step(control, carrying, bits)
            assert ICICLE.step(control, carrying, bits ^ (8191 & ~read))[:2] == (action, following)
            views = views[views & read != bits & read]
            state = following, carrying if action in DIRECTIONS else action is PICKUP
            if action is not TERMINATE and state not in seen:
                seen.add(state)
                todo.append(state)
    assert len({control for control, _ in seen}) == explore(ICICLE).states


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", [ICICLE, PARALLELOGRAM, LINE, PYRAMID], ids=lambda a: a.name)
def test_the_docs_give_the_number_of_states(algorithm):
    reach = explore(algorithm)
    assert reach.complete and not reach.undefined
    rows = (ROOT / "docs" / "model.md").read_text("utf-8").splitlines()
    assert any(
        r.startswith(f"| `{algorithm.name}` ") and r.endswith(f"| {reach.states} |") for r in rows
    )


@pytest.mark.parametrize("seed", range(40))
def test_parallelogram(seed):
    start = generate("flat", 3 + 2 * seed, seed)
    trace = simulate(start, "parallelogram")
    assert list(trace.actions()) == reference.parallelogram(start.tiles, start.agent).actions
    assert words.is_parallelogram(trace.final.tiles)


def test_parallelogram_refuses_several_layers():
    with pytest.raises(InputError, match="one layer, and this one has 2"):
        simulate(Configuration([ORIGIN, (0, 0, 1)]), "parallelogram")


@pytest.mark.parametrize("algorithm", [LINE, PYRAMID], ids=lambda a: a.name)
def test_shapes_built_from_the_icicle_on_all_small_inputs(algorithm):
    tallies = [check_all(algorithm, size) for size in range(1, 5)]
    assert [(tally.runs, tally.failure) for tally in tallies] == [
        (1, None),
        (12, None),
        (150, None),
        (1900, None),
    ]


@pytest.mark.parametrize("family", ["sphere", "blob", "tree", "line", "shell"])
def test_line_and_pyramid_on_large_inputs(family):
    start = generate(family, 400, 1)
    line, pyramid = (simulate(start, name).final for name in ("line", "pyramid"))
    assert len(line) == len(pyramid) == len(start)
    assert diameter(line.array) == len(start) - 1 and len(words.towers(line.tiles)) == 1
    assert diameter(pyramid.array) <= (6 * len(start)) ** (1 / 3) + 2


def test_the_pyramid_is_small_at_every_size():
    for n in range(1, 130):
        assert (
            diameter(simulate(generate("box", n), "pyramid").final.array) <= (6 * n) ** (1 / 3) + 2
        )
