import numpy as np
import pytest
import reference
from helpers import shapes
from hypothesis import given

from rhombot.core import DIRECTIONS, Configuration, InputError, diameter, generate, to_world
from rhombot.core import vocabulary as words
from rhombot.core.generators import FAMILIES
from rhombot.core.generators.random import Stream
from rhombot.core.shapes.graph import components, contacts, is_connected

ORIGIN = (0, 0, 0)


def test_directions_are_the_papers_and_one_apart():
    assert {str(d): d.offset for d in DIRECTIONS} == reference.D
    assert np.allclose(np.linalg.norm(to_world([d.offset for d in DIRECTIONS]), axis=1), 1)
    assert np.allclose(to_world((1, 1, 1)), (-(3**0.5) / 2 + 12**-0.5, 2, (2 / 3) ** 0.5))


def test_lines_layers_and_bounds():
    tiles = {ORIGIN, (0, 1, 0), (1, 0, 0), (0, 0, -1), (0, 2, -1)}
    assert [(0, 1, 0), ORIGIN] in words.columns(tiles)
    assert [(1, 0, 0), ORIGIN] in words.rows(tiles)
    assert [ORIGIN, (0, 0, -1)] in words.towers(tiles)
    assert {z: len(layer) for z, layer in words.layers(tiles).items()} == {-1: 2, 0: 3}
    assert [len(fragment) for fragment in words.fragments(tiles)] == [3, 1, 1]
    assert words.bounding_box(tiles).extent == (2, 3, 2)
    assert words.bounding_cylinder(tiles).holds((1, 2, 99))
    assert not words.bounding_box(tiles).holds((1, 2, 99))
    assert (words.phi(tiles), words.psi(tiles)) == (0 + 1 + 3 + 0 + 2 + 1, 1)


def test_removable_shiftable_unmovable():
    assert words.is_removable({ORIGIN, (0, 1, 0), (1, 0, 0)}, ORIGIN)
    bent = {ORIGIN, (0, -1, 0), (-1, 1, 0)}
    assert words.is_shiftable(bent, ORIGIN) and words.bridge_nodes(bent, ORIGIN) == {(-1, 0, 0)}
    assert words.is_unmovable({ORIGIN, (0, 1, 0), (0, -1, 0)}, ORIGIN)


@given(shapes(7))
def test_is_icicle_is_definition_p1_to_p3(shape):
    tiles = shape.tiles
    defined = any(
        words.is_platform(tiles, part)
        and words.is_covering(tiles, part)
        and words.is_aligned_parallelogram(tiles, part)
        and all((x, y, z + 1) in tiles for x, y, z in tiles - part)
        for part in words.fragments(tiles)
    )
    assert words.is_icicle(tiles) == defined


@pytest.mark.parametrize("family", FAMILIES)
def test_diameter_is_exact(family):
    tiles = generate(family, 230, 5).tiles
    assert diameter(tiles) == reference.diameter(tiles)


def test_diameter_of_a_large_dense_shape_and_of_a_ring():
    assert diameter(generate("box", 16**3).array) == 45
    flat = {(x, y, 0) for x in range(-40, 41) for y in range(-40, 41)}
    ring = {(x, y, 0) for x, y, _ in flat if max(abs(x), abs(y), abs(x + y)) == 40}
    assert diameter(ring) == 120


def test_far_clusters_and_diagonal_lines():
    near = generate("blob", 100).array
    assert [len(part) for part in components(np.vstack([near, near[:1] + 10**12 - 99]))] == [100, 1]
    assert is_connected({(i, -i, i) for i in range(50_000)})


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("n", [1, 2, 3, 13, 150, 1001])
def test_generators(family, n):
    shape = generate(family, n, 3)
    assert reference.connected(shape.tiles) and shape.agent in shape.tiles
    assert len(shape) >= n if family in ("sphere", "worst-case") else len(shape) == n
    assert shape == generate(family, n, 3)


def test_families_are_what_they_say():
    assert contacts(generate("tree", 500).tiles) == 499
    assert words.is_icicle(generate("icicle", 77).tiles)
    assert len(words.layers(generate("flat", 300).tiles)) == 1
    assert ORIGIN not in generate("shell", 300).tiles
    assert [len(generate("worst-case", n)) for n in (372, 5910)] == [372, 5910]


@pytest.mark.parametrize(("n", "seed"), [(1, 0), (8, 1), (10, 2), (27, 3), (60, 4), (125, 5)])
def test_the_fast_sphere_is_the_one_by_one_process(n, seed):
    nodes = reference.ball(n)
    order = np.argsort(Stream(seed).raw(len(nodes)), kind="stable")
    assert generate("sphere", n, seed).tiles == reference.first_component(
        (nodes[i] for i in order), n
    )


def test_seeds_give_the_same_shapes_on_every_numpy():
    prints = {
        f: int((generate(f, 60, 7).array ** 2 @ (1, 100, 10000)).sum())
        for f in ("sphere", "blob", "tree", "flat", "icicle")
    }
    assert prints == {
        "sphere": 23673137,
        "blob": 1722364,
        "tree": 4058951,
        "flat": 61219,
        "icicle": 1614900,
    }


@pytest.mark.parametrize(
    ("tiles", "cause"),
    [
        ([], "no tiles"),
        ([(0, 0)], "three"),
        ([(0, 0, 0.5)], "whole"),
        ([(0, 0, "1")], "not a number"),
        ([(True, 0, 0)], "not a number"),
        ([(0, 0, float("inf"))], "limit"),
    ],
)
def test_bad_configurations(tiles, cause):
    with pytest.raises(InputError, match=cause):
        Configuration(tiles)
