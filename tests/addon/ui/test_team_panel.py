"""Placing and inspecting several agents in the panel."""

import bpy
import pytest

from rhombot.addon import workflow
from rhombot.addon.blocks import owned
from rhombot.addon.stored import store
from rhombot.addon.stored.timelines import shown_timeline
from rhombot.addon.ui import team
from rhombot.addon.ui.inspector import agent_facts
from rhombot.addon.ui.panels import advice
from rhombot.core import generate, is_icicle, simulate
from rhombot.scripts.jobs.origin import origin

PUSHY = """
from rhombot.core import Algorithm, state
from rhombot.core.lattice import WAIT

@state("push")
def push(view):
    return (WAIT if view.carrying and not view.agents else next(iter(view.agents))), push()

algorithm = Algorithm("pushy", push(), team=True)
"""


def here():
    return bpy.context.scene


@pytest.fixture
def three(addon):
    here().rhombot.algorithm = "team-line"
    addon.generate(n=7, seed=1)
    here().rhombot.agents = 3
    return addon


def test_agents_are_counted_and_clicked(three):
    three.generate(n=6)
    shape = store.shape(here())
    assert len(shape.agents) == 3
    free = min(shape.tiles - set(shape.agents))
    three.edit_tile(mode="team", node=free)
    three.edit_tile(mode="team", node=shape.agent)
    assert store.shape(here()).agents == (*shape.agents[1:], free)
    here().rhombot.agents = 99
    assert here().rhombot.agents == 6
    here().rhombot.agents = 1
    with pytest.raises(RuntimeError, match="at least one agent"):
        three.edit_tile(mode="team", node=store.shape(here()).agent)


def test_a_run_is_inspected_saved_and_repeatable(three, tmp_path):
    inputs = here().rhombot
    inputs.schedule, inputs.schedule_seed = "random", 5
    three.simulate()
    trace = store.trace(here())
    same = simulate(generate("icicle", 7, 1), "team-line", agents=3, schedule="random", seed=5)
    assert trace.actors.tolist() == same.actors.tolist()

    three.jump(kind="round")
    three.jump(kind="round")
    assert inputs.step == 6 and inputs.follow and inputs.agent == trace.actor(6)
    inputs.agent = other = trace.actor(5)
    assert not inputs.follow and agent_facts(trace, 6, other)["Acted in"] == "step 5"
    assert any("agent 1, no tile" in line for line in team.agents_in_view(trace, 0, 0))

    three.export(filepath=str(tmp_path / "a.html"))
    command = origin(tmp_path / "a.html", False)["command"]
    assert "--agents=3 --schedule=random --seed=5" in command
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    inputs = here().rhombot
    assert (inputs.agents, inputs.agent, inputs.step, inputs.schedule) == (3, other, 6, "random")
    three.new_scene()
    assert here().rhombot.agents == 3


def test_one_agents_algorithm_leaves_the_others_in_the_shape(three):
    three.simulate(algorithm="icicle")
    assert store.trace(here()).agent_count == 1 and here().rhombot.agents == 3
    assert not store.source(here())["agents"]


def test_a_fault_shows_its_agent(three):
    inputs = here().rhombot
    inputs.algorithm, inputs.algorithm_text = "text", bpy.data.texts.new("pushy.py")
    inputs.algorithm_text.write(PUSHY)
    inputs.schedule, inputs.turns = "list", "2"
    three.simulate()
    assert "agent 2" in str(store.trace(here()).fault) and inputs.agent == 2


def test_a_shape_that_is_no_icicle_comes_with_advice(addon):
    addon.generate(family="tree", n=6, seed=1)
    here().rhombot.algorithm = "team-line"
    text, end_would_do = advice(here())
    assert "needs an icicle" in text and "Press Generate" in text and not end_would_do
    here().rhombot.agents = 2
    addon.simulate(algorithm="icicle")
    assert advice(here())[1]
    addon.start_from_end()
    assert is_icicle(store.shape(here()).tiles) and advice(here()) is None
    addon.simulate()
    assert store.trace(here()).agent_count == 2 and workflow.current_step(here()) == 0


def test_a_shape_is_shown_as_the_chosen_algorithm_starts(addon, tmp_path):
    def shown():
        scene = bpy.context.scene
        tiles = [tile for tile in owned.objects(scene, "tile") if all(tile.scale)]
        return shown_timeline(scene).trace.start.carrying, len(tiles)

    bpy.context.scene.rhombot.algorithm = "flat-line"
    addon.generate(family="line", n=4)
    assert shown() == (False, 4)
    bpy.context.scene.rhombot.algorithm = "icicle"
    assert shown() == (True, 5)
    workflow.paint(bpy.context.scene, [4], "#ff0000")
    bpy.context.scene.rhombot.algorithm = "flat-line"
    assert shown() == (False, 4) and store.shape(bpy.context.scene).carrying
    assert addon.export(filepath=str(tmp_path / "a.svg")) == {"FINISHED"}
    addon.simulate()
    bpy.context.scene.rhombot.algorithm = "icicle"
    assert not shown()[0]
    addon.new_scene()
    assert shown() == (True, 5)
