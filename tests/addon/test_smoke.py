"""A short pass over every output and every operator. CI runs it on each of Blender's wheels."""

import wave
from pathlib import Path

import av
import bpy
import pytest
from helpers import pixels

from rhombot.core.media.metadata import read_recipe
from rhombot.core.media.whole import is_whole

SMALL = ["--size", "64x64", "--samples", 1]
FRAMES = 6
ANIMATIONS = ["a.mp4", "a.webm", "a.gif", "a-##.png"]


def assert_plays(name):
    if "#" in name:
        assert len(list(Path().glob(name.replace("#", "?")))) == FRAMES
    else:
        with av.open(name) as video:
            assert len(list(video.decode(video=0))) == FRAMES


@pytest.mark.parametrize(("switch", "way"), [("1", "opengl"), ("0", "render")])
def test_every_format_by_both_ways_of_drawing(rhombot, monkeypatch, switch, way):
    monkeypatch.setenv("RHOMBOT_OPENGL", switch)
    names = [*ANIMATIONS, "a.png", "a.blend", "a.glb", "a.html", "a.svg", "a.pdf", "a.tex"]
    jobs = "".join(f'[[job]]\noutput = "{name}"\n' for name in names)
    defaults = 'input = "sphere:6:1"\nsize = "64x64"\nsamples = 1\nduration = 0.2\n'
    Path("jobs.toml").write_text(f"[defaults]\n{defaults}{jobs}", "utf-8")

    status, output, error = rhombot("batch", "jobs.toml")
    assert status == 0, error
    assert output.splitlines() == [f"made: {name}" for name in names]
    assert ("opens only in 4.5 and later" in error) == (bpy.app.version >= (5, 0))
    for name in ANIMATIONS:
        assert_plays(name)
    for name in ("a.mp4", "a.webm", "a.gif", "a-01.png", "a.png"):
        assert read_recipe(name)["drawn_by"] == way
    assert all(is_whole(Path(name.replace("##", "01"))) for name in names)
    assert pixels("a.png").std() > 20


def test_a_video_in_the_studio_look(rhombot):
    words = ["sphere:6:1", "-o", "s.mp4", "--look", "studio", "--duration", 0.2, *SMALL]
    status, _, error = rhombot("render", *words)
    assert status == 0, error
    assert_plays("s.mp4")


def test_a_story_with_maths_and_a_voice(rhombot):
    with wave.open("line.wav", "wb") as voice:
        voice.setparams((1, 2, 8000, 0, "NONE", ""))
        voice.writeframes(bytes(range(200)) * 16)
    lines = [
        "import rhombot",
        'story = rhombot.Story(size="160x90", fps=15)',
        'story.card("$O(n^3)$", seconds=0.2)',
        'story.show(rhombot.simulate(rhombot.generate("blob", 6, seed=1)))',
        'story.play(say="Φ", voice="line.wav")',
    ]
    Path("story.py").write_text("\n".join(lines), "utf-8")
    for name in ("a.mp4", "a.gif", "a.html", "a.pdf", "a.blend", "a.mp4"):
        status, _, error = rhombot("render", "story.py", "-o", name)
        assert status == 0, error
        assert is_whole(Path(name))
    assert_plays("a.mp4")
    with av.open("a.mp4") as video:
        assert video.streams.audio


#: They need a window, and are clicked in tests/scripts/test_executable.py.
IN_A_WINDOW = {"edit", "camera_from_view"}


def test_every_operator(addon, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pressed, own = set(), bpy.context.scene

    def press(name, **values):
        assert getattr(addon, name)(**values) == {"FINISHED"}, name
        pressed.add(name)

    bpy.data.objects["Cube"].select_set(True)
    press("fill", across=2)
    press("generate", family="blob", n=6, seed=1)
    for repair in ("keep_largest", "connect_pieces"):
        press("edit_tile", mode="add", node=(4, 0, 0))
        press(repair)
    press("save_shape", filepath="shape.json")
    press("open", filepath="shape.json")

    settings = bpy.context.scene.rhombot_settings
    settings.size, settings.samples, settings.duration = "64x64", 1, 0.2
    for name in ("simulate", "verify", "jump", "apply", "fit_step", "choose_view", "reset_camera"):
        press(name)
    press("look_through")
    press("frame_view")
    bpy.context.scene.objects["Tile 1"].select_set(True)
    press("select", by="layer")
    press("label", label="v")
    press("paint")
    press("unpaint")
    press("save_trace", filepath="run.trace")

    press("export", filepath="untouched.mp4")
    press("freeze")
    press("frame_everything")
    press("export", filepath="edited.mp4")
    for name, way in (("untouched.mp4", "opengl"), ("edited.mp4", "render")):
        assert_plays(name)
        assert read_recipe(name)["drawn_by"] == way

    for name in ("select_run", "focus_on_agent", "new_material", "new_template"):
        press(name)
    Path("story.py").write_text('import rhombot\nstory = rhombot.Story()\nstory.card("A")', "utf-8")
    ours = bpy.context.scene
    press("open_story", filepath="story.py", allow_code=True)
    bpy.context.window_manager.windows[0].scene = ours

    press("start_from_end")
    press("new_scene")
    bpy.context.scene.rhombot.target = bpy.data.objects["Cube"]
    press("build_into")
    bpy.context.window_manager.windows[0].scene = own
    own.rhombot.across = 2
    press("coat")
    assert pressed | IN_A_WINDOW == set(dir(addon))
