"""Full disks, two jobs at once, Ctrl+C, odd names and other people's files."""

import json
import os
import shlex
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from helpers import EXECUTABLE, RHOMBOT, ROOT, little_room, needs, pixels, run, slow, wait_for
from PIL import Image

from rhombot.core import generate, simulate, write_trace
from rhombot.core.export.claim import claimed
from rhombot.core.media.metadata import read_recipe

pytest.importorskip("bpy", reason="the bpy wheel is not installed")
SMALL = ["--size=96x64", "--samples=1"]
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and names")


def names(folder="."):
    return sorted(os.listdir(folder))


def job_file(**keys):
    lines = [f"{key} = {json.dumps(value)}" for key, value in keys.items()]
    Path("j.toml").write_text("\n".join(["[[job]]", *lines]), "utf-8")


@pytest.mark.parametrize(
    ("name", "room", "options"),
    [
        # The frames fit, but not the video that is made of them.
        slow("v.mp4", 40_000, ["--duration=4", "--camera=orbit", "--size=320x180"]),
        slow("v.webm", 12_000, ["--duration=2", "--camera=orbit", "--size=96x64"]),
        slow("v.gif", 40_000, ["--duration=2", "--camera=orbit", "--size=320x180"]),
        ("a.png", 4000, []),
        slow("a.png", 4000, ["--look=studio", *SMALL]),
        ("a.blend", 4000, []),
        ("a.svg", 1000, []),
    ],
)
def test_no_room_is_one_line_and_replaces_nothing(tmp_path, name, room, options):
    (tmp_path / name).write_bytes(b"old")
    command = [*RHOMBOT, "render", "blob:20", "-o", name, *options]
    environment = os.environ | {"MESA_SHADER_CACHE_DISABLE": "true", "PYTHONDONTWRITEBYTECODE": "1"}
    with little_room(room):
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )
    lines = [line for line in done.stderr.splitlines() if "%" not in line]
    assert (done.returncode, lines) == (1, [f"error: {name}: cannot write it: File too large"])
    assert (tmp_path / name).read_bytes() == b"old"
    kept = [f".{name}.frames"] if name.startswith("v.") else []
    assert names(tmp_path) == [*kept, name]
    assert all(len(names(tmp_path / folder)) >= 60 for folder in kept)


@pytest.mark.parametrize(("held", "name"), [("v.mp4", "v.mp4"), ("f##.png", "f###.png")])
def test_a_second_job_of_the_same_name_is_refused(rhombot, held, name):
    with claimed(Path(held)):
        status, _, error = rhombot("render", "blob:5", "-o", name, *SMALL, "--duration=0.1")
        assert status == 1 and "another job is writing it" in error
    assert not names()


@posix
@pytest.mark.slow
@pytest.mark.parametrize("how", ["render", "batch", "slow", "program"])
def test_ctrl_c_stops_it_and_it_resumes(tmp_path, monkeypatch, how):
    monkeypatch.chdir(tmp_path)
    look = "studio" if how == "slow" else "paper"
    settings = {"duration": 300, "camera": "orbit", "size": "160x90", "look": look}
    job_file(input="blob:20", output="f-####.png", **settings)
    words = [
        "blob:20",
        "-o",
        "f-####.png",
        *(f"--{key}={value}" for key, value in settings.items()),
    ]
    command = [*RHOMBOT, "batch", "j.toml"] if how == "batch" else [*RHOMBOT, "render", *words]
    if how == "program":
        if not EXECUTABLE:
            pytest.skip("no blender on PATH or in BLENDER")
        checkout = shutil.copytree(
            ROOT, tmp_path / "r", ignore=shutil.ignore_patterns(".*", "build")
        )
        command = [EXECUTABLE, "-b", "-P", checkout / "scripts/render.py", "--", *words]
    kept = {}
    for send in (os.killpg, os.kill):  # As a terminal does, and as a script would.
        process = subprocess.Popen(command, start_new_session=True, stderr=subprocess.PIPE)
        try:
            wait_for(lambda kept=kept: len(list(Path().glob("f-*.png"))) > len(kept) + 1)
            send(process.pid, signal.SIGINT)
            error = process.communicate(timeout=20)[1]
        finally:
            process.kill()
        assert process.returncode == 130 and error.endswith(b"interrupted\n"), error
        assert all(file.stat().st_mtime_ns == time for file, time in kept.items())
        kept = {file: file.stat().st_mtime_ns for file in Path().glob("f-*.png")}
        assert not [name for name in names() if name.startswith(".")]


@posix
@pytest.mark.slow
@pytest.mark.parametrize("opengl", ["1", "0"])
def test_no_name_is_a_pattern(rhombot, tmp_path, monkeypatch, opengl):
    odd = tmp_path / "a\\b ## {scene_name} [x] %s"
    (odd / "tmp").mkdir(parents=True)
    monkeypatch.setenv("TMPDIR", str(odd / "tmp"))
    monkeypatch.setenv("RHOMBOT_OPENGL", opengl)
    monkeypatch.chdir(odd)
    outputs = ["back\\slash{a}#.mp4", "f\\#-##.png", "../s\\#{b}.blend"]
    for name in outputs:
        assert rhombot("render", "blob:5", "-o", name, *SMALL, "--duration=0.1")[0] == 0
    assert names() == [outputs[0], *(f"f\\#-0{n}.png" for n in (1, 2, 3)), "tmp"]
    assert names("..") == [odd.name, "s\\#{b}.blend"]
    status, _, error = rhombot("render", "blob:5", "-o", "a.blend")
    assert status == 2 and "backslash" in error


@pytest.mark.parametrize(("opengl", "name"), [("1", "{a}#.mp4"), ("0", "#{b}.png")])
def test_a_folder_is_no_pattern_on_any_system(rhombot, tmp_path, monkeypatch, opengl, name):
    odd = tmp_path / "é ## {scene_name} {{x} [x] %s"
    monkeypatch.setenv("RHOMBOT_OPENGL", opengl)
    status, _, error = rhombot("render", "blob:5", "-o", odd / name, *SMALL, "--duration=0.1")
    assert status == 0, error
    assert names() == [odd.name] and names(odd) == [name]


def test_a_sequence_removes_and_replaces_only_frames(rhombot):
    def sequence(duration):
        return rhombot("render", "blob:5", "-o", "f-##.png", *SMALL, "--duration", duration)

    assert sequence(0.2)[0] == rhombot("render", "blob:5", "-o", "f-04.png", *SMALL)[0] == 0
    still = Path("f-04.png").read_bytes()
    assert sequence(0.1)[0] == 0 and names() == [f"f-0{n}.png" for n in (1, 2, 3, 4)]
    status, _, error = sequence(0.2)
    assert status == 2 and "f-04.png is in the way" in error
    assert Path("f-04.png").read_bytes() == still


def test_batch_remakes_what_is_cut_short_and_all_when_forced(rhombot):
    job_file(input="blob:5", output="f-##.png", size="96x64", duration=0.1)
    assert rhombot("batch", "j.toml")[0] == 0
    first, second = Path("f-01.png"), Path("f-02.png")
    whole, made = second.read_bytes(), first.stat().st_mtime_ns
    second.write_bytes(whole[:-40])
    assert "made" in rhombot("batch", "j.toml")[1]
    assert second.read_bytes() == whole and first.stat().st_mtime_ns == made
    assert "skipped" in rhombot("batch", "j.toml")[1]
    assert "made" in rhombot("batch", "j.toml", "--force")[1] and first.stat().st_mtime_ns != made


@pytest.mark.slow
@pytest.mark.parametrize(
    "suffix", ["png", "svg", "tex", "pdf", "glb", "gif", "blend", "mp4", "webm"]
)
def test_an_output_cut_short_is_not_up_to_date(rhombot, suffix):
    job_file(input="blob:5", output=f"a.{suffix}", size="96x64", duration=0.2)
    rhombot("batch", "j.toml")
    assert "skipped" in rhombot("batch", "j.toml", "--dry-run")[1]
    file = Path(f"a.{suffix}")
    file.write_bytes(file.read_bytes()[:-60])
    assert "would make" in rhombot("batch", "j.toml", "--dry-run")[1]


@pytest.mark.parametrize(
    ("algorithm", "name"),
    [("line", "line"), ("../up##", "..-up_"), ("..", "-"), ('C:a?"b', "C-a--b")],
)
def test_a_trace_names_its_own_algorithm_in_a_placeholder(rhombot, algorithm, name):
    trace = simulate(generate("blob", 4), "line")
    trace.algorithm = algorithm
    write_trace(trace, "line.trace")
    job_file(input="line.trace", output="out/{algorithm}.svg")
    assert rhombot("batch", "j.toml")[0] == 0 and names("out") == [f"{name}.svg"]


def test_the_command_of_a_frame_makes_that_frame(rhombot):
    rhombot("render", "blob:9", "-o", "f-##.png", *SMALL, "--duration=0.3", "--hold=1")
    before, command = pixels("f-04.png"), json.loads(rhombot("info", "f-04.png", "--json")[1])
    Path("f-04.png").rename("mine.png")
    assert rhombot(*shlex.split(command["command"])[1:])[0] == 0
    assert np.array_equal(pixels("f-04.png"), before)
    assert json.loads(rhombot("info", "mine.png", "--json")[1])["command"] is None


@pytest.mark.parametrize(
    ("line", "names"),
    [
        ("render blob:5 -o a.svg --fps 30 --samples 4 --columns 2", "columns fps samples"),
        ("render blob:5 -o a.glb --step last --caption --width-mm 90", "caption step width-mm"),
        ("render blob:5 -o a.svg --camera top --azimuth 10 --lattice fcc", "azimuth lattice"),
        ("render blob:5 -o a.svg --step first --algorithm line --max-steps 9", "max-steps"),
        (
            "render line.trace -o a.svg --max-steps 9 --largest-component",
            "largest-component max-steps",
        ),
        ("render blob:5 -o a.svg --filmstrip shifts --to-step 30 --look grey", ""),
        ("run blob:5 --lattice skew", "lattice"),
        ("convert blob:5 -o a.xml --lattice skew", ""),
    ],
)
def test_an_option_without_effect_is_warned_of(rhombot, line, names):
    rhombot("run", "blob:4", "--algorithm=line", "-o", "line.trace")
    status, _, error = rhombot(*line.split())
    warned = sorted(text.split()[1] for text in error.splitlines() if "has no effect" in text)
    assert (status, warned) == (0, names.split())


def test_a_trace_refuses_the_default_algorithm_too(rhombot):
    rhombot("run", "blob:4", "--algorithm=line", "-o", "line.trace")
    assert rhombot("render", "line.trace", "-o", "a.svg", "--algorithm=icicle")[0] == 2


def test_what_an_algorithm_prints_is_shown(rhombot):
    Path("my.py").write_text("print('hello')\nfrom rhombot.core import LINE as algorithm", "utf-8")
    assert rhombot("render", "blob:4", "-o", "a.png", *SMALL, "--algorithm=my.py")[1] == "hello\n"


@pytest.mark.skipif(not Path("/usr/share/glvnd").is_dir(), reason="needs Linux with libglvnd")
@pytest.mark.skipif(sys.platform != "linux", reason="only there can OpenGL be hidden")
@pytest.mark.slow
def test_without_opengl_cycles_steps_in_with_one_line(rhombot, monkeypatch):
    assert rhombot("render", "blob:5", "-o", "fast.png", *SMALL)[0] == 0
    monkeypatch.setenv("__EGL_VENDOR_LIBRARY_FILENAMES", "/nowhere")
    status, _, error = rhombot("render", "blob:5", "-o", "slow.png", *SMALL)
    assert status == 0 and error.count("libegl1") == 1
    assert [read_recipe(f"{way}.png")["drawn_by"] for way in ("fast", "slow")] == [
        "opengl",
        "render",
    ]
    script = "from rhombot.scripts.jobs.job import *; run_job(Job(Source('blob:5'), 'own.png', Settings(size='64x64')))"
    run(RHOMBOT[0], "-c", script)
    assert names() == ["fast.png", "own.png", "slow.png"]


@needs("ffmpeg")
def test_a_gif_and_a_video_keep_their_colours(rhombot):
    options = ["--size=1280x720", "--duration=0.1", "--to-step=2"]
    for name in ("f##.png", "a.mp4", "a.gif"):
        assert rhombot("render", "blob:3", "-o", name, *options)[0] == 0
    run("ffmpeg", "-i", "a.mp4", "-frames:v", 1, "video.png")
    truth = pixels("f01.png")
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(truth.sum(axis=2), 4, "edge"), (9, 9))
    inside = (np.ptp(windows, axis=(2, 3)) == 0) & (truth != 255).any(axis=2)
    assert np.abs(pixels("video.png") - truth)[inside].mean() < 2.5
    assert np.array_equal(np.array(Image.open("a.gif").convert("RGB"))[inside], truth[inside])


@pytest.mark.slow
def test_the_reason_for_a_wait_comes_out_of_the_worker(tmp_path):
    code = """
from dataclasses import replace
from rhombot.core import ICICLE
from rhombot.core.simulation.run import Run
Run.PATIENCE = 0
algorithm = replace(ICICLE, name="watched", invariant=lambda now: True)
"""
    (tmp_path / "a.py").write_text(code, "utf-8")
    command = [*RHOMBOT, "render", "line:300", "--algorithm=a.py", "-o", "a.png", "--size=64x64"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert done.stderr.count("note: this run takes the slow way") == 1
