"""A story as a .blend, and Open Story."""

import wave
from pathlib import Path

import bpy
import numpy as np
import pytest
from helpers import pixels

import rhombot
from rhombot.addon import compat
from rhombot.addon.blocks import owned

SCRIPT = """import rhombot
run = rhombot.simulate(rhombot.generate("blob", 12, seed=1))
story = rhombot.Story(size="240x136", fps=10, look="talk", samples=8)
story.card("Title", "$n^3$", seconds=0.5)
story.show(run, fade=0.4)
story.mark("work")
with story.label("agent", "r"), story.highlight("layer 0"):
    story.play(to=30, seconds=1, say="Look", voice="line.wav")
story.slide()
story.camera(turn=50, zoom=1.3, seconds=2)
story.set(colour="tower", seconds=0.6)
story.play(to=10, seconds=0.6)
story.show([run, run], titles=["a", "b"], zoom=1)
with story.plot("steps"):
    story.play(seconds=2.5)
"""


@pytest.fixture
def script(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with wave.open("line.wav", "wb") as voice:
        voice.setparams((1, 2, 8000, 0, "NONE", ""))
        voice.writeframes(bytes(range(200)) * 32)
    Path("story.py").write_text(SCRIPT, "utf-8")
    return tmp_path / "story.py"


@pytest.mark.slow
def test_a_frame_of_the_scene_agrees_with_the_films(script, tmp_path):
    rhombot.render(script, "film/##.png")
    rhombot.render(script, "film.blend")
    Path("line.wav").unlink()
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "film.blend"))
    scene = bpy.context.scene
    assert scene.frame_end == 76 and not bpy.data.texts
    markers = {marker.name: marker.frame for marker in scene.timeline_markers}
    assert markers == {"work": 10, "Stop 1": 19, "Stop 2": 76}
    assert [strip.sound.packed_file is not None for strip in compat.strips(scene)] == [True]
    turning = compat.playing_curves(scene.camera.parent.animation_data)
    keys = next(c for c in turning if c.data_path == "rotation_euler").keyframe_points
    assert [key.interpolation for key in keys if 20 <= key.co.x < 39] == ["BEZIER"]
    for frame in (3, 15, 30, 45, 49, 64):
        scene.frame_set(frame)
        scene.render.filepath = str(tmp_path / f"scene-{frame}.png")
        bpy.ops.render.render(write_still=True)
        ours, film = pixels(scene.render.filepath), pixels(f"film/{frame:02}.png")
        assert (np.abs(ours - film).max(axis=2) > 70).mean() < 0.012, frame


def test_open_story_runs_nothing_unasked_and_a_reload_keeps_the_users_work(addon, script):
    short = SCRIPT.partition("story.set(")[0]
    script.write_text(short + "open('ran', 'w').close()", "utf-8")
    with pytest.raises(RuntimeError, match="would run the code"):
        addon.open_story(filepath=str(script))
    assert not Path("ran").exists()
    addon.open_story(filepath=str(script), allow_code=True)
    scene = bpy.context.scene
    mine = bpy.data.objects.new("Mine", None)
    scene.collection.objects.link(mine)
    scene.timeline_markers.new("mine", frame=3)
    scene.camera.location.x = 2
    last = max(owned.collection(scene).children, key=lambda shot: shot.name)
    agent = next(item for item in last.objects if item.name.startswith("Agent"))
    agent.constraints.new("TRACK_TO").target = mine
    counts = len(bpy.data.objects), len(bpy.data.materials), len(bpy.data.images)

    changed = short.replace("seconds=0.5", "seconds=1.5").replace("layer 0", "layer 1")
    script.write_text(changed, "utf-8")
    addon.open_story(filepath=str(script), allow_code=True)
    assert bpy.context.scene == scene and scene.frame_end == 49
    assert mine.name in scene.objects and scene.camera.location.x == 2
    assert [m.frame for m in scene.timeline_markers if m.name in ("mine", "work")] == [3, 20]
    assert (len(bpy.data.objects), len(bpy.data.materials), len(bpy.data.images)) == counts
    for frame, is_hidden in ((29, True), (30, False)):
        scene.frame_set(frame)
        assert agent.constraints and agent.hide_viewport == is_hidden
