"""Clips of one run join: the last frame of one is the first frame of the next."""

import numpy as np
import pytest
from helpers import pixels
from teams import LINE

import rhombot
from rhombot import Settings, generate, simulate
from rhombot.core.drawing import figure, svg
from rhombot.core.drawing.steps import _panel
from rhombot.core.picture.annotations.overlay import letterings
from rhombot.core.picture.geometry import TILE_RADIUS
from rhombot.core.story.comparison import timelines_of

TRACE = simulate(generate("blob", 30, 1))


def shown(timeline, frame):
    picture = timeline.picture
    view = picture.camera.matrix(frame, 1.0).round(9) + 0.0
    words = [(each.texts[frame], each.position[frame].tolist()) for each in letterings(picture)]
    floor = None if picture.floor is None else picture.floor[frame]
    drawn = svg.write(figure([_panel(picture, frame)]))
    return view.tolist(), words, floor, picture.line_width, picture.depth, drawn


@pytest.mark.slow
@pytest.mark.parametrize(
    ("traces", "options"),
    [
        ([TRACE], {}),
        ([TRACE], {"camera": "fixed", "explain": True, "legend": True, "cutaway": "south"}),
        ([TRACE], {"camera": "follow", "colour": "fragment", "hold": 0.0, "marks": True}),
        ([TRACE], {"camera": "agent", "colour": "moves", "projection": "perspective"}),
        ([TRACE], {"camera": "orbit", "look": "studio", "paint": "red: fragment"}),
        ([TRACE], {"label": "F: layer; r: agent", "arrow": "source, target"}),
        ([LINE], {"caption": True}),
        ([TRACE, LINE], {}),
    ],
)
def test_two_clips_meet_in_one_picture(traces, options):
    step = str(len(traces[0]) // 3)
    before = timelines_of(traces, Settings(to_step=step, duration=3, **options), False)
    after = timelines_of(traces, Settings(from_step=step, duration=2, **options), False)
    for one, other in zip(before, after, strict=True):
        assert shown(one, len(one) - 1) == shown(other, 0)


@pytest.mark.parametrize("camera", ["auto", "fixed", "follow"])
def test_a_clip_keeps_every_tile_in_frame(camera):
    settings = Settings(from_step="100", to_step="700", duration=3, hold=0.0, camera=camera)
    (clip,) = timelines_of([TRACE], settings, False)
    for frame in range(len(clip)):
        seen = clip.camera.at(frame).project(clip.layout.framed_points(frame, frame))
        assert (
            np.abs(seen) + TILE_RADIUS < clip.camera.half_height[frame] * np.array([16 / 9, 1])
        ).all()


def test_rendered_clips_have_the_same_pixels_where_they_meet(tmp_path):
    pytest.importorskip("bpy")
    options = {"size": "160x90", "duration": 1, "fps": 6, "caption": True}
    rhombot.render(TRACE, tmp_path / "a-##.png", to_step=300, **options)
    rhombot.render(TRACE, tmp_path / "b-##.png", from_step=300, **options)
    assert (pixels(tmp_path / "a-06.png") == pixels(tmp_path / "b-01.png")).all()
