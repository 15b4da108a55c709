"""The planar algorithms, and the shapes that they run on."""

import json
from dataclasses import replace
from functools import cache

import pytest
from helpers import ROOT

from rhombot.core import (
    Configuration,
    InputError,
    Variant,
    generate,
    load_algorithm,
    neighbour,
    simulate,
)
from rhombot.core.algorithms import ALGORITHMS
from rhombot.core.algorithms.flat.target import count_holes
from rhombot.core.generators import FAMILIES, families_for
from rhombot.core.lattice import PLANE
from rhombot.core.shapes.graph import components, is_connected

FORMATIONS = ["flat-line", "flat-block", "flat-tree", "flat-triangle"]
ORIGIN = (0, 0, 0)
RING = frozenset(direction.offset for direction in PLANE)


def flat(*pairs):
    return frozenset((x, y, 0) for x, y in pairs)


def shifted(tiles, origin):
    return frozenset((x - origin[0], y - origin[1], 0) for x, y, _ in tiles)


@cache
def shapes(size):
    """Every connected shape of one layer, with its least tile at the origin."""
    if size == 1:
        return [frozenset({ORIGIN})]
    grown = {
        shape | {neighbour(node, direction)}
        for shape in shapes(size - 1)
        for node in shape
        for direction in PLANE
    }
    return sorted({shifted(shape, min(shape)) for shape in grown if len(shape) == size}, key=sorted)


def starts(size):
    return (Configuration(shape, agent) for shape in shapes(size) for agent in shape)


def test_families_suit_their_variant():
    assert families_for(Variant())[0] == "sphere"
    assert "flat-target" not in families_for(Variant())
    assert families_for(Variant(planar=True)) == ["flat", "line"]
    assert families_for(Variant(planar=True, targets=True)) == ["flat-target"]
    for name, family in FAMILIES.items():
        shape = generate(name, 40, 1)
        assert family.planar == (len({z for _, _, z in shape.tiles}) == 1)
        assert family.has_targets == bool(shape.targets)


def test_final_tiles_and_lifts_are_hybridsims(samples):
    lines = (samples / "hybridsim-results.jsonl").read_text("utf-8").splitlines()
    assert len(lines) == 144
    for case in map(json.loads, lines):
        trace = simulate(Configuration(case["tiles"], case["agent"]), case["algorithm"])
        assert trace.final.tiles == set(map(tuple, case["final"])), case
        assert len(trace.pickups) == case["lifts"], case


@pytest.mark.parametrize("name", FORMATIONS)
@pytest.mark.parametrize("size", [1, 2, 3, 4, 5, pytest.param(6, marks=pytest.mark.slow)])
def test_every_small_shape_from_every_start(name, size):
    assert len(shapes(size)) == [1, 3, 11, 44, 186, 814][size - 1]
    for start in starts(size):
        final = simulate(start, name).final  # The simulator checks the goal.
        assert len(final) == size and not final.carrying


@pytest.mark.parametrize("name", FORMATIONS)
def test_larger_shapes_with_holes(name):
    for seed in range(5):
        start = generate("flat", 90, seed)
        final = simulate(start, name).final
        assert count_holes(start.tiles) and not count_holes(final.tiles)
        assert len(final) == 90


@pytest.mark.parametrize(
    ("name", "good", "bad"),
    [
        ("flat-line", flat((0, 0), (0, 1)), flat((0, 0), (1, 0))),
        ("flat-block", flat((1, 0), (1, 1), (0, 1)), flat((0, 0), (0, 1), (1, 1))),
        ("flat-tree", RING - flat((1, -1)), flat((0, 0), (0, 1), (-1, 0), (-1, 2))),
        (
            "flat-triangle",
            flat((0, 0), (1, 0), (1, -1), (2, 0)),
            flat((0, 0), (1, 0), (1, -1), (2, -1)),
        ),
    ],
)
def test_goals_tell_good_from_bad(name, good, bad):
    goal = ALGORITHMS[name].goal
    assert goal(good) and not goal(RING)
    assert not goal(bad)


def test_holes_are_counted():
    assert count_holes(RING) == 1 and count_holes(RING | {ORIGIN}) == 0
    assert count_holes(RING | shifted(RING, (2, 0))) == 2


def test_target_instances_are_varied_and_stay_the_same():
    instances = [generate("flat-target", 100, seed) for seed in range(20)]
    assert all(start.agent in start.tiles & start.targets for start in instances)
    surplus = [start.tiles - start.targets for start in instances]
    demand = [start.targets - start.tiles for start in instances]
    for parts in (surplus, demand):
        assert sum(len(components(part)) > 1 for part in parts) >= 15
    assert min(map(len, surplus)) < 35 and max(map(len, surplus)) > 75
    assert generate("flat-target", 3, 0).targets == flat((-1, 0), (-1, 1), (0, 0))


@pytest.mark.parametrize("n", [1, 2, 3, 7, 20, 60, pytest.param(300, marks=pytest.mark.slow)])
def test_the_target_is_reached_with_one_lift_for_each_surplus_tile(n):
    for seed in range(12):
        start = generate("flat-target", n, seed)
        trace = simulate(start, "flat-target")
        assert trace.final.tiles == start.targets
        assert len(trace.pickups) == len(start.tiles - start.targets)


def test_the_tiles_stay_connected_without_the_carried_one_from_every_start():
    def holds(now):
        return is_connected(now.tiles) and not count_holes(now.tiles & now.targets)

    checked = replace(ALGORITHMS["flat-target"], invariant=holds)
    for seed in range(4):
        start = generate("flat-target", 18, seed)
        for agent in start.tiles:
            simulate(start.but(agent=agent), checked)


@pytest.mark.parametrize("size", [2, 3])
def test_every_small_pair_of_shape_and_target(size):
    pairs = {
        (tiles, shifted(shifted(target, b), (-a[0], -a[1])))
        for tiles in shapes(size)
        for target in shapes(size)
        for a in tiles
        for b in target
    }
    for tiles, targets in pairs:
        if is_connected(tiles & targets):
            trace = simulate(Configuration(tiles, targets=targets), "flat-target")
            assert trace.final.tiles == targets


def test_a_bay_of_the_target_is_filled_from_within():
    bay = RING - flat((0, 1))
    targets = RING | {ORIGIN}
    for agent in bay:
        start = Configuration(bay | flat((0, -2), (0, -3)), agent, targets=targets)
        trace = simulate(start, "flat-target")
        assert ORIGIN in trace.at(int(trace.pickups[1])).tiles


COLUMN = flat(*((0, y) for y in range(1, 7)))


@pytest.mark.parametrize(
    ("tiles", "targets", "words"),
    [
        (COLUMN, (), "needs target nodes"),
        (COLUMN, flat((0, 1)), "not 1 for 6"),
        (RING, COLUMN, "tiles without holes"),
        (COLUMN, RING, "a target without holes"),
        (flat((0, 0), (0, 1)), flat((0, 0), (0, 2)), "a connected target"),
        (COLUMN, shifted(COLUMN, (1, 0)), "a tile on a target node"),
        (
            flat((0, 0), (0, 1), (0, 2), (0, 3)),
            flat((0, 0), (1, 0), (1, 1), (0, 2)),
            "to be connected",
        ),
    ],
)
def test_bad_instances_are_refused(tiles, targets, words):
    with pytest.raises(InputError, match=words):
        simulate(Configuration(tiles, targets=targets), "flat-target")


def test_the_hole_example():
    hole = load_algorithm(str(ROOT / "examples" / "hole.py"))
    assert simulate(Configuration(RING, (0, -1, 0)), hole).verdict is True
    assert simulate(Configuration(RING, (0, 1, 0)), hole).verdict is False
    for start in (*starts(1), *starts(4)):
        assert simulate(start, hole).verdict is False
    tiles = generate("flat", 150, 2).tiles
    # Its goal compares each verdict with a flood fill.
    verdicts = {simulate(Configuration(tiles, agent), hole).verdict for agent in tiles}
    assert verdicts == {True, False}
    with pytest.raises(InputError, match="pebbles"):
        simulate(Configuration(RING, pebbles=[(0, 1, 0)]), hole)
