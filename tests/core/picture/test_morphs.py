import numpy as np
import pytest

from rhombot import core
from rhombot.core import Settings, generate, simulate
from rhombot.core.drawing import draw_run, svg
from rhombot.core.lattice import as_nodes, neighbours
from rhombot.core.picture.style import ghosts
from rhombot.core.shapes.kinds import BY_NAME, TYPES
from rhombot.core.story.pacing import stage_ends
from rhombot.core.story.timeline import Timeline
from rhombot.core.trace.stages import stages_of

MORPH = core.simulate(core.generate("blob", 70, 1), into=core.generate("ball", 70))
ICICLE_STANDS = stages_of(MORPH)[1].since
COATING = core.simulate(core.generate("blob", 12, 1), "coat")


def test_tiles_have_the_colour_of_their_type_in_every_frame():
    timeline = Timeline(MORPH, Settings(colour="type", legend=True, duration=5, glide="off"))
    picture = timeline.picture
    for frame in range(0, len(timeline), 3):
        now = MORPH.at(int(timeline.steps[frame]))
        tiles = picture.tiles.take(picture.tiles.during(frame))
        shown = sorted(zip(as_nodes(picture.nodes[tiles.stay]), tiles.colour.tolist(), strict=True))
        assert shown == sorted((node, now.types[node]) for node in now.tiles)
    assert tuple(picture.palette[3]) == TYPES[3].colour("paper")
    assert [entry.text for entry in picture.legend[:2]] == ["supply", "depth 0, wave 0"]


def test_the_ghost_is_what_is_left_of_the_targets_surface_once_the_icicle_stands():
    timeline = Timeline(MORPH, Settings(duration=8, glide="off"))
    picture = timeline.picture
    targets = MORPH.start.targets
    outer = {node for node in targets if not targets.issuperset(neighbours(node))}
    for frame in range(0, len(timeline), 4):
        step = int(timeline.steps[frame])
        now = picture.shells.at(frame)
        ghost = set(as_nodes(picture.nodes[now.stay[now.kind == ghosts.GHOST]]))
        assert ghost == (outer - MORPH.at(step).tiles if step >= ICICLE_STANDS else set())
        assert (now.strength >= 0).all() and (now.strength <= 1).all()
    assert ghosts.WIRE not in picture.shells.kind


@pytest.mark.parametrize(("choice", "kinds"), [("off", set()), ("wire", {ghosts.WIRE})])
def test_the_ghost_has_a_switch(choice, kinds):
    picture = Timeline(MORPH, Settings(targets=choice), [ICICLE_STANDS]).picture
    assert set(picture.shells.kind.tolist()) == kinds


def test_both_stages_get_their_time_with_a_rest_between_and_the_result_stands_upright():
    timeline = Timeline(MORPH, Settings(caption=True))
    steps = timeline.steps
    melting = ((steps > 0) & (steps < ICICLE_STANDS)).mean()
    building = ((steps > ICICLE_STANDS) & (steps < len(MORPH))).mean()
    assert min(melting, building) > 0.25 and (steps == ICICLE_STANDS).sum() >= 30
    assert timeline.caption.titles[np.searchsorted(steps, ICICLE_STANDS) + 5] == "icicle done"
    assert len(timeline) <= 900 and timeline.camera.elevations.min() > 10


def test_an_object_is_a_neutral_solid_that_a_cutaway_leaves_whole():
    picture = Timeline(COATING, Settings(cutaway="south", legend=True), [len(COATING)]).picture
    solid = picture.tiles.take(picture.tile_numbers[picture.tiles.stay] < 0)
    assert set(as_nodes(picture.nodes[solid.stay])) == COATING.start.objects
    assert {*map(tuple, picture.palette[solid.colour])} == {BY_NAME["object"].colour("paper")}
    assert [keys.tile for keys in picture.tile_keys()] == list(range(len(COATING.final) + 1))
    assert ">object<" in svg.write(draw_run(COATING, Settings(step="first", legend=True)))


@pytest.mark.parametrize("algorithm", ["line", "pyramid"])
def test_a_video_rests_on_the_icicle_close_up_and_names_it(algorithm):
    trace = simulate(generate("sphere", 300, 1), algorithm)
    timeline = Timeline(trace, Settings(caption=True))
    (end,) = stage_ends(trace)
    resting = np.flatnonzero(timeline.steps == end)
    middle = resting[len(resting) // 2]
    alone = Timeline(trace, Settings(to_step=int(end))).camera.half_height[-1]
    assert len(resting) >= 25 and timeline.camera.half_height[middle] < 1.15 * alone
    assert timeline.picture.caption.phases[middle].title == "icicle done"
