import numpy as np
import pytest

from rhombot.core import Configuration, generate
from rhombot.core.shapes import bridges
from rhombot.core.shapes.editing import connect_pieces
from rhombot.core.shapes.graph import components, is_connected


def moves(offsets):
    cubic = np.abs(offsets @ np.array([(1, 1, 0), (1, 0, -1), (1, -1, 0)]))
    return np.maximum(cubic.max(axis=-1), cubic.sum(axis=-1) // 2)


@pytest.mark.parametrize("seed", range(12))
def test_two_pieces_are_joined_by_a_shortest_path(seed, monkeypatch):
    monkeypatch.setattr(bridges, "_CLUMP", 4)
    shift = np.random.default_rng(seed).integers(-12, 12, 3) + np.array([25, 0, 0])
    one, other = generate("tree", 40, seed).array, generate("blob", 60, seed).array + shift
    joined = connect_pieces(Configuration(np.vstack([one, other])))
    assert is_connected(joined.tiles)
    assert len(joined) == 100 + moves(one[:, None] - other).min() - 1


def test_many_pieces_get_the_bridges_of_version_0_3():
    shape = Configuration(np.random.default_rng(1).integers(0, 14, (400, 3)))
    joined = connect_pieces(shape)
    assert len(components(shape.array)) > 50 and is_connected(joined.tiles)
    assert (len(joined), joined.array.sum(axis=0).tolist()) == (511, [3187, 3316, 3373])
