"""The radius of the paper's generator."""

from fractions import Fraction

import numpy as np
import pytest
from reference import first_component

from rhombot.core import InputError, generate
from rhombot.core.generators.random import Stream
from rhombot.core.generators.sphere import _squared_radius


def plain_ball(n, radius):
    axis = range(-20, 21)
    return [
        (x, y, z)
        for x in axis
        for y in axis
        for z in axis
        if (x * x + y * y + z * z + x * y + y * z) ** 3 <= Fraction(radius) ** 6 * n * n
    ]


@pytest.mark.parametrize(("n", "radius"), [(1, "0.9"), (2, "0.9"), (90, "0.9"), (125, "0.6")])
def test_it_tiles_the_ball_in_the_order_of_the_keys(n, radius):
    ball = plain_ball(n, radius)
    for seed in range(5):
        order = np.argsort(Stream(seed).raw(len(ball)), kind="stable")
        expected = first_component((ball[i] for i in order), n)
        assert generate("sphere", n, seed, radius=float(radius)).tiles == expected


def test_nodes_on_the_surface_are_inside():
    assert _squared_radius(1000, 0.9) == 81
    assert _squared_radius(999, 0.9) == 80
    assert _squared_radius(1000, 0.7) == 49  # The float is a little less than seven tenths.


def test_small_sizes_fit_a_small_ball():
    for n in range(1, 40):
        assert len(generate("sphere", n, n, radius=0.9)) >= n


def test_the_default_is_four():
    assert generate("sphere", 30, 7, radius=4) == generate("sphere", 30, 7)


@pytest.mark.parametrize(
    ("family", "radius", "words"),
    [
        ("sphere", 0.3, "room for only 13 of 50"),
        ("sphere", 1e-300, "room for only 1 of 50"),
        ("sphere", 1e300, "at most 40,"),
        ("sphere", 10**400, "at most 40,"),
        *(("sphere", bad, "above 0") for bad in (float("nan"), float("inf"), 0, -1, "4", True)),
        ("blob", 4, "only the sphere family"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_bad_radius_is_refused(family, radius, words):
    with pytest.raises(InputError, match=words):
        generate(family, 50, radius=radius)
