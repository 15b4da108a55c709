import json
import os
import shutil

import bpy
import numpy as np
import pytest
from helpers import DATA, needs, pixels, run
from PIL import Image

from rhombot.addon import compat
from rhombot.addon.output import save_animation, save_still
from rhombot.addon.rendering.renderer import Renderer
from rhombot.addon.scene import show_run
from rhombot.core import Configuration, Settings, generate, simulate
from rhombot.core.media.metadata import read_recipe
from rhombot.core.picture.looks import LOOKS

TRACE = simulate(generate("blob", 24, 1))
EXTRAS = {
    "caption": True,
    "marks": True,
    "trail": 4,
    "box": True,
    "compass": True,
    "highlight": True,
}


def is_agent(image):
    red, green, blue = (image[..., i].astype(int) for i in range(3))
    return (red > 140) & (abs(green / np.maximum(red, 1) - 0.44) < 0.08) & (blue < 40)


@pytest.mark.parametrize(
    "options",
    [
        {},
        EXTRAS,
        {"tiles": "instances", "colour": "fragment"},
        {"camera": "orbit", "projection": "perspective", "caption": True},
    ],
    ids=["plain", "extras", "instances", "orbit"],
)
@pytest.mark.slow
def test_rendering_only_what_changed_gives_the_same_pixels(scene, options):
    show_run(scene, TRACE, Settings(size="322x186", samples=2, duration=1, glide="on", **options))
    frames = range(1, 31)
    with Renderer(scene) as renderer:
        parts = [renderer.render(frame) for frame in frames]
    with Renderer(scene, incremental=False) as renderer:
        for frame, part in zip(frames, parts, strict=True):
            wrong = np.abs(part.astype(int) - renderer.render(frame)).max(axis=2) > 2
            assert wrong.sum() <= 3, frame
    assert options.get("camera") or parts[0] is parts[1]


@pytest.mark.parametrize("projection", ["orthographic", "perspective"])
@pytest.mark.slow
def test_the_agent_shows_in_every_frame_even_inside_a_ball(scene, projection):
    trace = simulate(Configuration(generate("ball", 135).tiles, (0, 0, 0)))
    show_run(scene, trace, Settings(size="320x240", samples=1, duration=0.7, projection=projection))
    with Renderer(scene) as renderer:
        assert min(is_agent(renderer.render(frame)).sum() for frame in range(1, 22)) >= 20


@pytest.mark.parametrize("kind", ["PERSP", "ORTHO"])
def test_the_agent_shows_in_place_through_the_users_camera(scene, kind):
    show_run(
        scene,
        simulate(Configuration(generate("ball", 55).tiles, (0, 0, 0))),
        Settings(size="201x201"),
    )
    scene.camera = camera = bpy.data.objects.new("mine", bpy.data.cameras.new("mine"))
    scene.collection.objects.link(camera)
    camera.location, camera.data.type = (0, 0, 12), kind
    with Renderer(scene) as renderer:
        assert np.allclose(np.argwhere(is_agent(renderer.render(1))).mean(axis=0), 100, atol=1.5)


@pytest.mark.slow
@pytest.mark.each_blender
@pytest.mark.parametrize("look", [*LOOKS, "paper-depth", "grey-depth", "talk-depth"])
def test_looks_match_their_reference_images(rhombot, look):
    """Without depth they are those of version 0.2.0."""
    reference = DATA / f"look-{look}.png"
    look, _, depth = look.partition("-")
    extras = ["--marks", "--caption", "--compass"] if look == "talk" else []
    extras += [] if depth or look == "studio" else ["--depth=off"]
    assert (
        rhombot(
            "render",
            "blob:24:1",
            "-o",
            "a.png",
            "--step",
            90,
            "--size",
            "320x240",
            "--look",
            look,
            *extras,
        )[0]
        == 0
    )
    if os.environ.get("RHOMBOT_UPDATE_IMAGES"):
        shutil.copy("a.png", reference)
    difference = np.abs(pixels("a.png") - pixels(reference)).max(axis=2)
    assert difference.mean() < 2.5 and (difference > 60).mean() < 0.005
    with Image.open("a.png") as image:
        border = np.array(image)[[0, -1]]
    assert (
        (border[..., 3] == 0).all()
        if look == "studio"
        else (abs(border[..., :3] / 255 - LOOKS[look].ground) < 0.005).all()
    )


@needs("rsvg-convert")
@pytest.mark.parametrize(
    "options",
    [
        [],
        ["--projection=perspective", "--azimuth=70", "--elevation=40", "--colour=tower"],
        ["--look=talk", "--explode=0.6", "--cutaway=west"],
        ["--camera=top", "--look=grey"],
    ],
)
def test_the_vector_drawing_matches_the_render(rhombot, options):
    for name in ("a.png", "a.svg"):
        assert (
            rhombot(
                "render",
                "blob:40:2",
                "-o",
                name,
                "--step",
                200,
                "--size",
                "800x600",
                "--samples=4",
                *options,
            )[0]
            == 0
        )
    run("rsvg-convert", "-w", 800, "-h", 600, "a.svg", "-o", "b.png")
    look = read_recipe("a.svg")["settings"]["look"]
    render, drawing = pixels("a.png"), pixels("b.png")
    covered = (drawing != drawing[0, 0]).any(axis=2)
    difference = np.abs(render - drawing).max(axis=2)
    # Away from lines, which differ in width, every pixel must have the same colour.
    window = np.lib.stride_tricks.sliding_window_view(
        np.pad(drawing.sum(axis=2), 3, "edge"), (7, 7)
    )
    # The agent is a shaded ball in one and a disk in the other.
    agent = np.abs(drawing - np.array(LOOKS[look].agent) * 255).max(axis=2) < 2
    inside = (np.ptp(window, axis=(2, 3)) == 0) & ~agent
    assert (inside & covered).sum() > 20_000
    assert (difference[inside] > 6).mean() < 0.001 and difference.mean() < 6


def test_the_studio_look_renders_a_resting_frame_once(scene):
    show_run(scene, TRACE, Settings(look="studio", size="64x48", samples=2, duration=1))
    with Renderer(scene) as renderer:
        first, second, later = (renderer.render(frame) for frame in (1, 2, 20))
    assert first is second and not np.array_equal(first, later)


def test_output_settings_neither_matter_nor_change(scene, tmp_path):
    show_run(scene, TRACE, Settings(size="120x90", samples=1, duration=0.2))
    save_still(scene, tmp_path / "before.png", {})
    render = scene.render
    compat.set_file_format(render.image_settings, "FFMPEG")
    render.image_settings.color_mode, render.filepath = "BW", "//mine"
    render.use_border, render.border_max_x = True, 0.25
    save_animation(scene, tmp_path / "a.mp4", {})
    save_still(scene, tmp_path / "after.png", {})
    assert np.array_equal(pixels(tmp_path / "before.png"), pixels(tmp_path / "after.png"))
    kept = (
        render.image_settings.file_format,
        render.image_settings.color_mode,
        render.filepath,
        render.border_max_x,
    )
    assert kept == ("FFMPEG", "BW", "//mine", 0.25) and len(bpy.data.scenes) == 1


@needs("ffprobe", "ffmpeg")
@pytest.mark.parametrize(("suffix", "codec"), [(".mp4", "h264"), (".webm", "vp9"), (".gif", "gif")])
@pytest.mark.slow
def test_videos_run_past_frame_250_under_awkward_names(rhombot, tmp_path, suffix, codec):
    path = tmp_path / "dös {x} ##" / f"ünï #1 {{a}}{suffix}"
    options = ["--size=160x120", "--samples=2", "--to-step=6", "--glide=off"]
    assert rhombot("render", "blob:12", "-o", path, "--duration=10", *options)[0] == 0
    assert list(path.parent.iterdir()) == [path] and read_recipe(path)["settings"]["duration"] == 10
    facts = json.loads(
        run(
            "ffprobe",
            "-v",
            "error",
            "-of",
            "json",
            "-count_frames",
            "-show_streams",
            "-show_format",
            path,
        )
    )
    (stream,) = facts["streams"]
    assert stream["codec_name"] == codec and abs(float(facts["format"]["duration"]) - 10) < 0.05
    assert suffix == ".gif" or (stream["nb_read_frames"], stream["pix_fmt"]) == ("300", "yuv420p")
    run("ffmpeg", "-xerror", "-i", path, "-update", 1, "last.png")
    assert rhombot("render", "blob:12", "-o", "frame-###.png", "--duration=0.2", *options)[0] == 0
    assert np.abs(pixels("last.png") - pixels("frame-006.png")).mean() < 4


@pytest.mark.slow
@pytest.mark.each_blender
@needs("ffmpeg")
@pytest.mark.parametrize("switch", ["0", "1"])
def test_either_encoder_keeps_a_webms_colours_and_alpha(rhombot, monkeypatch, switch):
    monkeypatch.setenv("RHOMBOT_PYAV", switch)
    options = ["blob:12", "--size=320x240", "--duration=0.2", "--transparent", "--camera=orbit"]
    assert rhombot("render", *options, "-o", "a.webm")[0] == 0
    assert rhombot("render", *options, "-o", "drawn-##.png")[0] == 0
    run("ffmpeg", "-xerror", "-c:v", "libvpx-vp9", "-i", "a.webm", "seen-%02d.png")
    for number in range(1, 7):
        files = (f"{name}-{number:02}.png" for name in ("drawn", "seen"))
        drawn, seen = (np.asarray(Image.open(file), dtype=int) for file in files)
        assert np.abs(drawn - seen)[..., 3].mean() < 1.5
        error = (drawn - seen)[drawn[..., 3] == 255][:, :3]
        assert np.abs(error).mean() < 12 and np.abs(error.mean(axis=0)).max() < 3


def test_sequences_have_alpha_and_no_frames_of_an_earlier_run(rhombot, tmp_path):
    for duration in (0.2, 0.1):
        assert (
            rhombot(
                "render",
                "blob:9",
                "-o",
                "f##.png",
                "--duration",
                duration,
                "--size=64x64",
                "--transparent",
            )[0]
            == 0
        )
    assert sorted(path.name for path in tmp_path.iterdir()) == ["f01.png", "f02.png", "f03.png"]
    with Image.open("f02.png") as image:
        assert image.getchannel("A").getextrema() == (0, 255)


def test_a_filmstrip_of_rendered_stills(rhombot):
    assert (
        rhombot("render", "blob:9", "-o", "a.png", "--filmstrip=first,20,last", "--size=600x200")[0]
        == 0
    )
    panels = np.split(pixels("a.png"), 3, axis=1)
    assert all(panel.shape == (200, 200, 3) and is_agent(panel).sum() > 20 for panel in panels)
    assert not np.array_equal(panels[0], panels[2])


def test_a_traces_own_algorithm_is_the_one_recorded(rhombot):
    rhombot("run", "blob:5", "--algorithm=line", "-o", "a.run")
    assert rhombot("render", "a.run", "-o", "a.blend")[0] == 0
    assert read_recipe("a.blend")["algorithm"] == "line"
    assert rhombot("render", "a.run", "-o", "a.blend", "--algorithm=pyramid")[0] == 2


def test_a_fault_is_drawn_and_reported(rhombot, tmp_path):
    code = "from rhombot.core import *\nalgorithm = Algorithm('x', state('p')(lambda view: (PLACE, TERMINATE))())"
    (tmp_path / "bad.py").write_text(code, "utf-8")
    status, _, error = rhombot(
        "render", "blob:9", "-o", "a.png", "--algorithm=bad.py", "--size=300x200"
    )
    assert status == 1 and "step 1" in error and "rule: place" in error
    assert (
        np.abs(pixels("a.png") - np.array(LOOKS["paper"].fault) * 255).max(axis=2) < 4
    ).sum() > 50


@pytest.mark.slow
@pytest.mark.each_blender
@pytest.mark.parametrize("opengl", ["1", "0"])
def test_a_video_of_two_runs_and_a_cropped_still(rhombot, monkeypatch, opengl):
    monkeypatch.setenv("RHOMBOT_OPENGL", opengl)
    options = ["--size=322x160", "--samples=1", "--duration=0.2", "--algorithm=icicle,line"]
    assert rhombot("render", "blob:9", "-o", "f##.png", *options)[0] == 0
    first, last = (np.split(pixels(name)[:130], 2, axis=1) for name in ("f01.png", "f06.png"))
    assert all(is_agent(half).sum() > 10 for half in (*first, *last))
    assert not np.array_equal(*last) and pixels("f01.png").shape == (160, 322, 3)
    assert (
        rhombot("render", "blob:9", "-o", "a.png", "--size=400x160", "--samples=1", "--crop")[0]
        == 0
    )
    is_ground = (pixels("a.png") == 255).all(axis=2)
    assert is_ground.all(axis=0).sum() == is_ground.all(axis=1).sum() == 4
