"""Pictures that explain: framing, depth, change, words and colours."""

from itertools import product

import numpy as np
import pytest

from rhombot.core import (
    PLACE,
    TERMINATE,
    Algorithm,
    Configuration,
    N,
    S,
    Settings,
    Trace,
    generate,
    simulate,
    state,
    to_world,
)
from rhombot.core import vocabulary as words
from rhombot.core.algorithms import ALGORITHMS
from rhombot.core.automata.reachable import explore
from rhombot.core.drawing import draw_run
from rhombot.core.formats import trace_file
from rhombot.core.former_names import legend
from rhombot.core.lattice import as_nodes, neighbours
from rhombot.core.picture import geometry
from rhombot.core.picture.annotations.overlay import legend_letterings
from rhombot.core.picture.looks import LOOKS
from rhombot.core.picture.picking import pick
from rhombot.core.picture.style import ghosts
from rhombot.core.story.comparison import compared
from rhombot.core.story.moment import Inspected
from rhombot.core.story.stills import still_timeline
from rhombot.core.story.timeline import Timeline
from rhombot.core.utils.colours import to_linear

TRACE = simulate(generate("sphere", 40, 342))
BALL = generate("ball", 135).tiles


def corners(timeline, frame):
    """Of the frame's tiles, in a picture that runs from -1 to 1."""
    path, (width, height) = timeline.camera, timeline.settings.pixels
    centres = timeline.picture.positions[timeline.sight.solid.during(frame)]
    seen = path.at(frame).project(centres[:, None] + geometry.tile().vertices).reshape(-1, 2)
    return (seen / path.half_height[frame] + path.offset) / (width / height, 1)


def shell_nodes(timeline, frame, kind):
    now = timeline.shells.at(frame)
    return set(as_nodes(timeline.trace.stays.node[now.stay[now.kind == kind]]))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("shape", "options"),
    list(
        product(
            [("sphere", 10, 1), ("sphere", 40, 342), ("sphere", 300, 1), ("blob", 300, 1)],
            [{"caption": True}, {"duration": 4}, {"projection": "perspective", "size": "720x720"}],
        )
    ),
)
def test_the_default_camera_fills_the_frame_calmly_and_ends_below(shape, options):
    timeline = Timeline(simulate(generate(*shape)), Settings(**options))
    seen = [corners(timeline, frame) for frame in range(0, len(timeline), 3)]
    assert np.quantile([np.ptp(each, axis=0).max() / 2 for each in seen], 0.1) >= 0.65
    assert max(np.abs(each).max() for each in seen) < 1
    path = timeline.camera
    assert np.abs(np.diff(np.log(path.half_height))).max() < 0.04
    assert path.elevations[0] > 0 > path.elevations[-1] == path.elevations[-4]
    assert timeline.steps[np.flatnonzero(np.diff(path.elevations))[0] + 1] == len(timeline.trace)


def test_given_angles_and_the_fixed_camera_stay():
    assert Timeline(TRACE, Settings(azimuth=230, elevation=17), [len(TRACE)]).angles == (230, 17)
    assert Timeline(TRACE, Settings(azimuth=12), [0]).angles[0] == 12
    path = Timeline(TRACE, Settings(camera="fixed")).camera
    assert not np.ptp(path.eye, axis=0).any() and not np.ptp(path.half_height)
    saved = Settings.from_stored({"camera": "fixed", "azimuth": 230.0, "elevation": 17.0})
    assert saved.given() == {"camera": "fixed", "azimuth": 230, "elevation": 17, "changes": "off"}


@pytest.mark.parametrize("shape", [("sphere", 300, 1), ("blob", 300, 1), ("sphere", 40, 342)])
def test_a_result_is_seen_with_its_towers(shape):
    trace = simulate(generate(*shape))
    timeline = still_timeline(trace, Settings())
    back = timeline.camera.axes[0, 2]
    ends = [tower[-1] for tower in words.towers(trace.final.tiles) if len(tower) > 1]
    hits = [pick(timeline.picture.positions, to_world(end) + 500 * back, -back)[0] for end in ends]
    seen = np.isclose(timeline.picture.positions[hits], to_world(ends)).all(axis=1)
    assert seen.mean() > 0.3 and np.abs(geometry.FACE_NORMALS @ back).min() > 0.1


def test_the_agent_is_hidden_inside_and_behind_but_not_in_front():
    def timeline(node, **more):
        return Timeline(
            Trace(Configuration(BALL, node)), Settings(azimuth=230, elevation=17, **more), [0]
        )

    by_depth = sorted(BALL, key=lambda node: to_world(node) @ timeline((0, 0, 0)).camera.axes[0, 2])
    assert [timeline(node).hidden[0] for node in (by_depth[-1], (0, 0, 0), by_depth[0])] == [
        0,
        1,
        1,
    ]
    opened = timeline((0, 0, 0), see_through=True)
    clear = shell_nodes(opened, 0, ghosts.CLEAR)
    assert opened.hidden[0] == 0 and 3 < len(clear) < 20
    assert clear | set(as_nodes(opened.trace.stays.node[opened.spans.stay])) == BALL


def test_every_tile_is_either_solid_or_see_through():
    timeline = Timeline(TRACE, Settings(see_through=True, to_step=150, frames_per_step=2))
    assert len(timeline.sight.screened.stay) > 5
    for frame in range(len(timeline)):
        stays = [
            part.stay[part.during(frame)]
            for part in (timeline.sight.solid, timeline.sight.screened, timeline.layout.standing)
        ]
        assert sorted([*stays[0], *stays[1]]) == sorted(stays[2])


@pytest.mark.parametrize("options", [{}, {"duration": 3}])
def test_changes_are_shown_where_they_happened_and_only_fade(options):
    run = Timeline(TRACE, Settings(marks=True, **options))
    for timeline in (run, Inspected(run, 50, int(run.steps[49]) + 1)):
        before = set(TRACE.start.tiles)
        for frame in range(len(timeline)):
            spans = timeline.sight.solid.take(timeline.sight.solid.during(frame))
            tiles = set(as_nodes(TRACE.stays.node[spans.stay]))
            placed, lifted, target = (
                shell_nodes(timeline, frame, kind)
                for kind in (ghosts.PLACED, ghosts.LIFTED, ghosts.TARGET)
            )
            assert placed <= tiles and not (lifted | target) & tiles
            assert timeline is not run or (tiles - before <= placed and before - tiles <= lifted)
            strength = timeline.shells.at(frame).strength
            assert ((strength > 0) & (strength <= 1)).all()
            before = tiles
    assert not len(run.shells.at(0).take(run.shells.at(0).kind != ghosts.TARGET).kind)
    assert not len(run.shells.at(len(run) - 1).kind)


def test_a_still_shows_the_latest_shift_only_when_asked():
    shift = TRACE.shift(5)
    assert not len(still_timeline(TRACE, Settings(step=shift.lifted)).shells.kind)
    timeline = still_timeline(TRACE, Settings(step=shift.lifted, changes="on", legend=True))
    assert shell_nodes(timeline, 0, ghosts.PLACED) == {shift.target}
    assert shell_nodes(timeline, 0, ghosts.LIFTED) == {shift.source}
    assert "just placed" in [entry.text for entry in legend(timeline)]


def test_a_caption_stays_long_enough_to_be_read():
    timeline = Timeline(simulate(generate("sphere", 300, 1)), Settings(explain=True))
    phases = timeline.caption.titles
    assert sum(a != b for a, b in zip(phases, phases[1:], strict=False)) < 40  # noqa: RUF007
    for step, phase in zip(
        timeline.frames.under_way.tolist(), timeline.caption.phases, strict=True
    ):
        assert phase.sentence
        assert phase.title.startswith("mostly ") or phase.title == timeline.trace.phase(step)


@pytest.mark.slow
def test_every_built_in_phase_is_explained_and_a_users_sentence_is_saved():
    for algorithm in ALGORITHMS.values():
        phases = {phase for pair in explore(algorithm).changes for phase in pair} - {None}
        assert phases <= algorithm.all_explanations.keys()
    start = state("out")(lambda view: (N, PLACE, S, TERMINATE))()
    trace = simulate(Configuration([(0, 0, 0)]), Algorithm("x", start, explanations={"out": "Go."}))
    assert (
        Timeline(trace_file.loads(trace_file.dumps(trace)), Settings(), [1]).phases[0].sentence
        == "Go."
    )


@pytest.mark.parametrize(("mode", "look"), list(product(["fragment", "tower"], LOOKS)))
def test_neighbouring_fragments_and_towers_differ_even_in_grey(mode, look):
    timeline = Timeline(TRACE, Settings(colour=mode, look=look, duration=1))
    grey = (to_linear(timeline.picture.palette) @ (0.21, 0.72, 0.07)) ** (1 / 2.2)
    for frame in range(len(timeline)):
        spans = timeline.sight.solid.take(timeline.sight.solid.during(frame))
        shade = dict(zip(as_nodes(TRACE.stays.node[spans.stay]), grey[spans.colour], strict=True))
        for group in (words.fragments if mode == "fragment" else words.towers)(set(shade)):
            for node, other in ((a, b) for a in group for b in neighbours(a) if b in shade):
                assert other in group or abs(shade[node] - shade[other]) > 0.2


def test_filmstrip_panels_are_packed():
    timeline = still_timeline(TRACE, Settings(filmstrip="first,300,700,last"))
    spans = np.array([np.ptp(corners(timeline, frame), axis=0) / 2 for frame in range(4)])
    assert spans.max(axis=0).min() > 0.7 and not np.ptp(timeline.camera.half_height)


def test_runs_side_by_side_share_scale_direction_and_clock():
    longer = simulate(TRACE.start, "pyramid")
    left, right = compared([TRACE, longer], Settings(duration=4), still=False)
    assert np.array_equal(left.steps, np.minimum(right.steps, len(TRACE))) and right.steps[
        -1
    ] == len(longer)
    assert np.array_equal(left.camera.half_height, right.camera.half_height)
    assert np.array_equal(left.camera.axes, right.camera.axes)
    assert all(np.abs(corners(t, f)).max() < 1 for t in (left, right) for f in range(len(left)))


def test_side_by_side_the_legend_is_that_of_all_runs():
    shape = generate("blob", 9, 1)
    runs = [
        simulate(shape, into=generate("line", 9)),
        simulate(generate("icicle", 9), "team-line", agents=2),
        simulate(shape),
    ]
    settings = Settings(legend=True, colour="type", step=300)
    shown = compared(runs, settings, still=True)[-1].picture.legend
    alone = [Timeline(run, settings, [min(300, len(run))]).legend for run in runs]
    assert {entry.text for entry in shown} >= {
        entry.text for each in alone for entry in each if entry.symbol == "tile"
    }
    assert [(entry.text, len(entry.colours)) for entry in shown if entry.symbol == "disk"] == [
        ("agents", 2)
    ]


def test_a_long_name_in_the_legend_is_whole_and_within_the_picture():
    trace = simulate(generate("blob", 5))
    trace.type_names = (name := "waiting for the wave from the root",)
    picture = Timeline(trace, Settings(legend=True, colour="type"), [0]).picture
    lines = [each for each in legend_letterings(picture) if each.name.startswith("Legend 1")]
    assert " ".join(line.texts[0] for line in lines) == name
    assert all(
        line.position[0, 0] + 0.5 * line.size * len(line.texts[0]) < 16 / 9 for line in lines
    )


@pytest.mark.parametrize("more", [{"view": "flat", "step": 9}, {"filmstrip": "9,20"}])
def test_every_vector_figure_explains_and_shows_progress(more):
    trace = simulate(generate("blob", 5))
    drawing = draw_run(trace, Settings(explain=True, progress=True, **more))
    text = " ".join(item.text for item in drawing.items if hasattr(item, "text"))
    assert Timeline(trace, Settings(), [9]).caption.sentences[0] in text
    track, bar = (np.ptp(item.points[:, 0]) for item in drawing.items[-2:])
    assert bar / track == pytest.approx((9 if "step" in more else 20) / len(trace))
