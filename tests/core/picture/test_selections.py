"""Selections in pictures: each is taken at the step that a frame shows."""

import numpy as np
import pytest
from helpers import pixels

import rhombot
from rhombot import InputError, Settings, generate, select, simulate
from rhombot.core.drawing import Panel, draw_run
from rhombot.core.picture.style import ghosts
from rhombot.core.shapes.selection import parse
from rhombot.core.story.shot import Shot
from rhombot.core.story.timeline import Timeline
from rhombot.core.trace.annotations import Annotation

TRACE = simulate(generate("blob", 30, 1))
STEPS = list(range(0, len(TRACE), 41))


def picture_of(**options):
    return Timeline(TRACE, Settings(**options), STEPS).picture


def tiles_in(picture, frame, colour=None):
    tiles = picture.tiles.take(picture.tiles.during(frame))
    if colour:
        tiles = tiles.take((picture.palette[tiles.colour] == colour).all(axis=1))
    return set(map(tuple, picture.nodes[tiles.stay].tolist()))


def test_paint_hide_outline_and_label_follow_the_step():
    painted = picture_of(paint="#ff0000: fragment", label="F: fragment")
    hidden = picture_of(hide="fragment", outline="red: neighbours of agent")
    (label,) = (mark for mark in painted.marks if mark.style == "label")
    for frame, step in enumerate(STEPS):
        fragment = select(TRACE, "fragment", step=step)
        assert tiles_in(painted, frame, (1, 0, 0)) == fragment
        assert tiles_in(hidden, frame) == TRACE.at(step).tiles - fragment
        assert label.is_shown[frame] == bool(fragment)
        assert not fragment or tuple(label.nodes[frame]) in fragment
        shells = hidden.shells.at(frame)
        outlined = shells.stay[np.isin(shells.kind, (ghosts.CHOSEN, ghosts.VACANT))]
        around = select(TRACE, "neighbours of agent", step=step)
        assert set(map(tuple, hidden.nodes[outlined].tolist())) == around - fragment


def test_a_cutaway_may_be_any_selection():
    assert Settings(cutaway="layer 1") == Settings(hide="layer 1")
    with pytest.raises(InputError, match="south"):
        Settings(cutaway="suoth")


def test_an_empty_selection_draws_nothing():
    nothing = "layer 99"
    options = {"label": f"F: {nothing}", "arrow": f"3, {nothing}", "outline": f"red: {nothing}"}
    drawn = draw_run(TRACE, Settings(paint=f"red: {nothing}", hide=nothing, **options))
    assert len(drawn.items) == len(draw_run(TRACE, Settings()).items)
    assert not Panel().tiles([]).outline([], "red").box([]).cylinder([]).items
    assert len(draw_run(TRACE, Settings(hide="all, agent")).items) == 0


def test_an_annotation_of_a_shot_lasts_for_its_frames():
    paint = Annotation("paint", "#ff0000", (parse("all"),), first=2, last=3)
    picture = Timeline.of(Shot(TRACE, Settings(), STEPS, (paint,))).picture
    assert [f for f in range(len(STEPS)) if tiles_in(picture, f, (1, 0, 0))] == [2, 3]


@pytest.mark.parametrize("suffix", ["svg", "png"])
def test_functions_and_sets_reach_every_process(tmp_path, suffix):
    if suffix == "png":
        pytest.importorskip("bpy")
    own = rhombot.Algorithm(
        "own", rhombot.ICICLE.start, selections={"low": lambda now: select(now, "layer 0")}
    )
    trace = simulate(TRACE.start, own)
    ways = ("layer 0", "low", select(trace, "layer 0", 9), lambda now: select(now, "layer 0"))
    made = []
    for number, way in enumerate(ways):
        path = tmp_path / f"{number}.{suffix}"
        rhombot.render(trace, path, step=9, size="64x48", paint={"red": way})
        made.append(pixels(path).tolist() if suffix == "png" else path.read_text().split("\n")[3:])
    assert all(each == made[0] for each in made)
