import numpy as np
import pytest
from helpers import shapes
from hypothesis import given
from hypothesis import strategies as st

from rhombot.core import Configuration, InputError, Settings, generate, simulate, to_world
from rhombot.core.lattice import as_nodes
from rhombot.core.runs import choice as selection
from rhombot.core.shapes.editing import connect_pieces
from rhombot.core.shapes.graph import is_connected
from rhombot.core.story.moment import Inspected, Moment
from rhombot.core.story.timeline import Timeline

TRACE = simulate(generate("sphere", 30, 4))


def standing(timeline, frame):
    spans = timeline.sight.solid.take(timeline.sight.solid.during(frame))
    colours = map(tuple, timeline.picture.palette[spans.colour].tolist())
    return sorted(zip(as_nodes(TRACE.stays.node[spans.stay]), colours, strict=True))


@pytest.mark.slow
@given(st.integers(0, len(TRACE)), st.sampled_from(["layer", "fragment"]), st.booleans())
def test_an_inspected_step_changes_its_frame_alone(step, colour, highlight):
    run = Timeline(TRACE, Settings(duration=0.5, colour=colour, highlight=highlight))
    frame = int(np.searchsorted(run.steps, step))
    shown = Inspected(run, frame, step)
    assert [node for node, _ in standing(shown, frame)] == sorted(TRACE.at(step).tiles)
    assert standing(shown, frame) == standing(Moment(run, frame, step), 0)
    assert np.allclose(shown.agent[frame], to_world(TRACE.agent_at(step)))
    assert all(standing(shown, f) == standing(run, f) for f in range(len(run)) if f != frame)


def test_paint_follows_a_tile_or_stays_at_a_node():
    tile, node = int(TRACE.handled[1]), TRACE.shift(3).target
    timeline = Timeline(TRACE, Settings(paint=f"#ff0000: {tile}; black: {node}", duration=2))
    for frame in range(len(timeline)):
        colours, step = dict(standing(timeline, frame)), int(timeline.steps[frame])
        red = {TRACE.identities(step).get(tile)} - {None, node}
        assert {n for n, colour in colours.items() if colour == (1, 0, 0)} == red
        assert colours.get(node, (0, 0, 0)) == (0, 0, 0)


def test_choices_are_spelled_as_they_are_read():
    text = selection.repainted("red: 1-5, ( 0, 1,-1)", [2, 9, 10], "#00ff00")
    assert text == "red: 1,3-5,(0,1,-1); #00ff00: 2,9-10"
    assert selection.renumbered(text, {1: 0, 9: 8}) == "red: 0,(0,1,-1); #00ff00: 8"
    for wrong in ("red", "3,4", "pink: 1", "red: (1,2)", "red: -1"):
        with pytest.raises(InputError):
            Settings(paint=wrong)


@given(shapes(), st.sets(st.tuples(*[st.integers(-9, 9)] * 3), max_size=6))
def test_connecting_pieces_only_adds_tiles(shape, strays):
    joined = connect_pieces(Configuration(shape.tiles | strays, shape.agent))
    assert is_connected(joined.tiles) and joined.tiles >= shape.tiles | strays
    assert connect_pieces(shape) == shape


def test_pieces_are_joined_where_they_are_nearest_and_in_their_layer():
    bars = [(x, y, 0) for x in (0, 6) for y in range(9)] + [(4, 4, 0), (5, 4, 0)]
    added = connect_pieces(Configuration(bars)).tiles - set(bars)
    assert len(added) == 3 and {z for _, _, z in added} == {0}
