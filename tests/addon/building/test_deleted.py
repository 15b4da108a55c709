"""Scenes from which the user has deleted one of Rhombot's blocks."""

import bpy
import pytest

from rhombot.addon.blocks import parts
from rhombot.addon.rendering import fingerprint


@pytest.mark.slow
@pytest.mark.each_blender
@pytest.mark.parametrize("key, is_whole_again", [("Tile 2", True), ("load shader", False)])
def test_it_still_exports(addon, tmp_path, key, is_whole_again):
    addon.generate(family="line", n=3)
    addon.simulate()
    scene = bpy.context.scene
    bpy.data.batch_remove([parts.find(scene, key)])
    assert not fingerprint.is_untouched(scene)
    assert addon.export(filepath=str(tmp_path / "a.svg")) == {"FINISHED"}
    assert fingerprint.is_untouched(scene) == is_whole_again
