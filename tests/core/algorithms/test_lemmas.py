"""The lemmas of the paper's analysis, on random shapes."""

from itertools import pairwise

import pytest
import reference
from helpers import shapes
from hypothesis import given, settings

from rhombot.core import Configuration, simulate
from rhombot.core import vocabulary as words
from rhombot.core.trace.summary import search_ends


def rounds(trace):
    return [trace.at(int(step)) for step in search_ends(trace)]


@pytest.mark.slow
@given(shapes())
def test_the_carried_tile_bridges_a_gap_for_at_most_three_steps(start):
    trace, apart = simulate(start), 0
    for step in range(len(trace) + 1):
        now = trace.at(step)
        apart = 0 if reference.connected(now.tiles) else apart + 1
        assert apart <= 3
        assert not apart or (now.carrying and reference.connected(now.tiles | {now.agent}))


@given(shapes(40))
def test_tiles_stay_in_the_bounding_cylinder_and_keep_its_eastern_side(start):
    trace, east = simulate(start), min(start.tiles)[0]
    for step in trace.placements.tolist():
        tiles = trace.at(step - 1).tiles
        assert words.bounding_cylinder(tiles).holds(trace.agent_at(step))
        assert min(tiles)[0] == east


@settings(max_examples=150)
@given(shapes(40))
def test_phi_never_rises(start):
    values = [words.phi(now.tiles) for now in rounds(simulate(start))]
    assert all(a >= b >= 0 for a, b in pairwise(values))


def has_p1_to_p3(now):
    top = words.layers(now.tiles)[now.agent[2]] if now.agent in now.tiles else set()
    properties = (words.is_platform, words.is_covering, words.is_aligned_parallelogram)
    return all(holds(now.tiles, top) for holds in properties)


@settings(max_examples=150)
@given(shapes(40))
def test_projecting_a_fragment_with_p1_to_p3_keeps_them_and_lowers_psi(start):
    trace = simulate(start)
    ends = search_ends(trace).tolist()
    for first, last in pairwise(ends):
        before, after = trace.at(first + 1), trace.at(last)
        if trace.phase(last) == "Project" and has_p1_to_p3(before):
            assert has_p1_to_p3(after)
            assert words.psi(after.tiles) < max(1, words.psi(before.tiles))


def first_round(tiles):
    trace = simulate(Configuration(tiles, (1, 0, 0)))
    return trace, trace.at(int(search_ends(trace)[1]))


def test_case_3_can_destroy_p1_to_p3():
    trace, after = first_round([(0, 0, 0), (1, 0, 0), (1, 0, -1)])
    assert trace.phase(1) == "case 3" and has_p1_to_p3(trace.start) and not has_p1_to_p3(after)


def test_case_2_can_leave_psi_as_it_is():
    trace, after = first_round([(0, 0, 0), (0, 1, 0), (1, 0, 0), (1, 0, -1), (0, 1, -2)])
    assert trace.phase(1) == "case 2" and has_p1_to_p3(trace.start)
    assert words.psi(trace.start.tiles) == words.psi(after.tiles) == 1
