"""Shade and the weights of lines."""

import numpy as np
import pytest

from rhombot.core import Configuration, Settings, Trace, generate, simulate
from rhombot.core.drawing import draw_run
from rhombot.core.picture.faces import Surface
from rhombot.core.picture.style import depth
from rhombot.core.picture.style.depth import DARKEST, Sky, lines_for
from rhombot.core.picture.style.ghosts import LIFTED
from rhombot.core.picture.style.shading import COVERED, LEVELS
from rhombot.core.story.timeline import Timeline

BALL = generate("ball", 600).array
EVERY = np.arange(len(BALL))


def shades(nodes, is_apart=False):
    return Sky(nodes, is_apart).shades(np.ones(len(nodes), dtype=bool), np.arange(len(nodes)))


def test_a_tile_is_darker_under_a_roof_and_darkest_inside():
    floor = np.array([(x, y, 0) for x in range(-8, 9) for y in range(-8, 9)])
    middle = len(floor) // 2
    in_the_open = shades(floor)[middle].mean()
    under_a_roof = shades(np.vstack([floor, np.add(floor, (0, -1, 3))]))[middle].mean()
    assert not shades(floor[:1]).any()
    assert in_the_open < 0.15 and in_the_open + 0.1 < under_a_roof < DARKEST
    assert shades(BALL).max() == pytest.approx(DARKEST)


def test_layers_that_are_pulled_apart_do_not_shade_each_other():
    is_middle = BALL[:, 2] == 0
    assert np.allclose(shades(BALL, True)[is_middle], shades(BALL[is_middle], True))


@pytest.mark.parametrize("largest_box", [1 << 27, 0])
def test_shade_depends_on_the_tiles_alone_and_not_on_what_was_asked_before(
    monkeypatch, largest_box
):
    dice = np.random.default_rng(1)
    is_solid = dice.random(len(BALL)) < 0.4
    wanted = []
    for _ in range(30):
        is_solid = is_solid ^ (dice.random(len(BALL)) < 0.004)
        wanted.append((is_solid, shades(BALL[is_solid] + (40, -7, 3))))
    monkeypatch.setattr(depth, "_LARGEST_BOX", largest_box)
    sky = Sky(BALL)
    for is_solid, fresh in wanted:
        assert np.allclose(sky.shades(is_solid, np.flatnonzero(is_solid)), fresh, atol=1e-6)


def test_one_tile_more_or_less_is_no_flicker():
    sky = Sky(BALL)
    is_solid = np.random.default_rng(2).random(len(BALL)) < 0.3
    before = sky.shades(is_solid, EVERY).copy()
    for row in range(0, len(BALL), 20):
        assert np.abs(sky.shades(is_solid ^ (row == EVERY), EVERY) - before).max() < DARKEST / 5


def test_the_table_for_scenes_has_what_each_frame_works_out():
    trace = simulate(generate("sphere", 80, 1))
    picture = Timeline(trace, Settings(duration=2)).picture
    table = picture.shading()
    exposure = Surface(picture).exposure
    for frame in range(0, len(picture), 7):
        rows = table.take((table.first <= frame) & (frame <= table.last))
        assert sorted(rows.stay) == sorted(picture.tiles.stay[picture.tiles.during(frame)])
        exposed = exposure.exposed(frame, rows.stay)
        outer = exposed.any(axis=1)
        assert np.array_equal((rows.levels != COVERED)[outer], exposed[outer])
        exact = exposure.shades(frame, rows.stay) * LEVELS / DARKEST
        assert np.abs(rows.levels - exact)[exposed].max() <= 1.5


def test_lines_keep_their_order_and_fade_with_the_tiles_size():
    lines = [lines_for(across) for across in (3, 10, 30, 100, 1000)]
    assert all(line.within < line.between and line.heavy > 0 for line in lines)
    assert (np.diff([line.between for line in lines]) <= 0).all() and lines[-1].between < 0.2


@pytest.mark.parametrize("options", [{"depth": "off"}, {"view": "flat"}, {"look": "studio"}])
def test_some_pictures_have_none(options):
    trace = Trace(Configuration([(0, 0, 0), (0, 1, 0)]))
    assert Timeline(trace, Settings(), [0]).picture.depth
    assert Timeline(trace, Settings(**options), [0]).picture.depth is None


def test_a_vector_figure_has_shade_and_three_weights_unless_told_not_to():
    trace = Trace(generate("sphere", 150, 1))

    def parts(**options):
        items = draw_run(trace, Settings(**options)).items
        faces = [item for item in items if item.style == "tile"]
        return {item.style for item in items}, max(face.fill.shade for face in faces)

    styles, darkest = parts()
    assert {"tile", "border", "contour"} <= styles and darkest > 20
    styles, darkest = parts(depth="off")
    assert not {"border", "contour"} & styles and darkest == 0


def test_a_picture_of_an_earlier_version_is_made_again_without_depth():
    stored = Settings().stored()
    assert Settings.as_made(stored).depth == Settings.as_made({}).depth == "on"
    del stored["depth"]
    assert Settings.as_made(stored).depth == "off"


def test_outlines_too_faint_to_see_are_left_out():
    trace = simulate(generate("blob", 3000, 1))
    picture = Timeline(trace, Settings(duration=3)).picture
    frames = [picture.shells.at(frame) for frame in range(len(picture))]
    strengths = np.concatenate([now.strength[now.kind == LIFTED] for now in frames])
    assert len(strengths) > 100 and strengths.min() > 0.019
