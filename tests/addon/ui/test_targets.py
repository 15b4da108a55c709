"""Targets, pebbles and the model's variants in the panel."""

import bpy
import numpy as np
import pytest
from helpers import DATA

from rhombot.addon.stored import store
from rhombot.addon.ui.edit import clicked_node
from rhombot.addon.ui.inspector import marks_in_view
from rhombot.core import read_shape, to_world

PEBBLE = """
from rhombot.core import DROP, YES, Algorithm, state

@state("mark")
def mark(view):
    return DROP, YES

algorithm = Algorithm("mark", mark(), pebbles=2, targets=True, carrying=False)
"""


def here():
    return bpy.context.scene


def test_editing_targets_and_pebbles(addon):
    addon.generate(family="line", n=3, seed=0)
    for mode, node in (("target", (0, 0, 0)), ("add_target", (0, 1, 0)), ("pebble", (2, 0, 0))):
        addon.edit_tile(mode=mode, node=node)
    shape = store.shape(here())
    assert shape.targets == {(0, 0, 0), (0, 1, 0)} and shape.pebbles == {(2, 0, 0)}

    # From the north, the empty target hides the tile at the origin.
    ray = to_world((0, 9, 0)), np.array([0.0, -1.0, 0.0])
    nodes = [clicked_node(here(), mode, *ray) for mode in ("pebble", "target", "add_target")]
    assert nodes == [(0, 0, 0), (0, 1, 0), (0, 2, 0)]

    with pytest.raises(RuntimeError, match="no tile"):
        addon.edit_tile(mode="pebble", node=(0, 1, 0))
    addon.edit_tile(mode="target", node=(0, 0, 0))
    addon.edit_tile(mode="remove", node=(2, 0, 0))
    assert store.shape(here()).targets == {(0, 1, 0)} and not store.shape(here()).pebbles


def test_the_shape_outlasts_runs_and_saving(addon, tmp_path):
    shape = read_shape(DATA / "shape-v2.json")
    addon.open(filepath=str(DATA / "shape-v2.json"))
    here().rhombot.algorithm_text = bpy.data.texts.new("mark.py")
    here().rhombot.algorithm_text.write(PEBBLE)
    assert addon.simulate(algorithm="text") == addon.verify() == addon.apply() == {"FINISHED"}
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    assert store.shape(here()) == shape and store.trace(here()).verdict
    assert marks_in_view(store.trace(here()), 1) == [
        "Targets seen: here, N",
        "Pebbles seen: here, SE",
        "Pebbles held: 1 of 2",
    ]
    addon.edit_tile(mode="pebble", node=min(shape.pebbles))
    assert addon.simulate(algorithm="flat-line") == addon.simulate(algorithm="icicle")
    assert store.trace(here()).algorithm == "icicle" and store.shape(here()).agents == shape.agents


def test_the_family_follows_the_algorithm(addon):
    inputs = here().rhombot
    for algorithm, family in (
        ("line", "sphere"),
        ("flat-line", "flat"),
        ("icicle", "flat"),
        ("flat-target", "flat-target"),
    ):
        inputs.algorithm = algorithm
        assert inputs.family == family
    inputs.n = 8
    assert addon.generate() == addon.simulate() == {"FINISHED"}
    assert store.trace(here()).final.tiles == store.shape(here()).targets


def test_saved_scenes_keep_their_choices(addon):
    fields = here().rhombot.bl_rna.properties
    numbers = {item.identifier: item.value for item in fields["algorithm"].enum_items}
    released = ("icicle", "parallelogram", "line", "pyramid", "file", "text")
    assert [numbers[name] for name in released] == list(range(6))
    assert fields["family"].enum_items["worst-case"].value == 10
