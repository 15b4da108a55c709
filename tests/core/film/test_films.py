"""Stories, drawn by Blender."""

import json
import os
import shutil
import signal
import subprocess
import wave
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from helpers import (
    EXECUTABLE,
    RHOMBOT,
    ROOT,
    little_room,
    needs,
    needs_executable,
    pixels,
    run,
    slow,
    wait_for,
)
from matplotlib.figure import Figure
from PIL import Image

from rhombot import Story, generate, simulate, write_trace
from rhombot.core.media.metadata import read_recipe

pytest.importorskip("bpy", reason="the bpy wheel is not installed")

RUN = simulate(generate("blob", 12, 1))
FONTS = Path(matplotlib.get_data_path(), "fonts", "ttf")
SCRIPT = """import rhombot
run = rhombot.read_trace("run.trace")
story = rhombot.Story(size="160x90", fps=10, look="talk", font="mine.ttf", samples=1)
story.card("Title", "$n^3$", seconds=0.3)
story.show(run, fade=0.3)
story.mark("work")
with story.label("agent", "r"), story.highlight("layer 0"):
    story.play(to=30, seconds=0.6, say="Look")
story.mark("end")
story.camera(turn=30, seconds=0.3)
story.set(colour="tower", seconds=0.3)
story.wait(0.2)
story.save("own.mp4")
"""


@pytest.fixture
def script(tmp_path):
    folder = tmp_path / "talk"
    folder.mkdir()
    write_trace(RUN, folder / "run.trace")
    shutil.copy(FONTS / "DejaVuSerif.ttf", folder / "mine.ttf")
    (folder / "story.py").write_text(SCRIPT, "utf-8")
    return folder / "story.py"


def frames(folder):
    return np.array([pixels(file) for file in sorted(Path(folder).glob("*.png"))])


def pieces(script):
    return set(script.with_name(".rhombot-pieces").glob("[!.]*"))


def streams(path):
    return json.loads(
        run("ffprobe", "-v", "error", "-count_frames", "-show_streams", "-of", "json", path)
    )["streams"]


@needs("ffprobe", "ffmpeg")
@pytest.mark.parametrize("suffix", [".mp4", slow(".webm"), slow(".gif")])
def test_a_film_has_the_frames_of_its_sequence(rhombot, script, suffix):
    assert rhombot("render", script, "-o", "f/##.png")[0] == 0
    assert rhombot("render", script, "-o", f"film{suffix}")[0] == 0
    assert not list(script.parent.glob("own.*"))
    wanted = frames("f")
    assert len(wanted) == 20
    Path("seen").mkdir()
    run("ffmpeg", "-xerror", "-i", f"film{suffix}", "-vf", "fps=10", "seen/%02d.png")
    assert np.abs(frames("seen") - wanted).mean(axis=(1, 2, 3)).max() < 4
    # Each call begins with the frame in which the one before ended.
    assert all((wanted[n - 1] == wanted[n]).all() for n in (3, 6, 12, 15, 18))
    assert read_recipe(f"film{suffix}")["input"] == "story.py"


def test_stills_sheets_marks_and_drafts(rhombot, script):
    assert rhombot("render", script, "-o", "f/##.png")[0] == 0
    for at, frame in (("0.9", 9), ("end", 12), ("2", 19)):
        assert rhombot("render", script, "-o", "a.png", "--at", at)[0] == 0
        assert (pixels("a.png") == frames("f")[frame]).all()
    assert rhombot("render", script, "-o", "w/##.png", "--only", "work")[0] == 0
    assert (frames("w") == frames("f")[6:12]).all()
    assert rhombot("render", script, "-o", "sheet.png", "--draft", "--look", "paper")[0] == 0
    assert Image.open("sheet.png").width > 4 * 30 and pixels("sheet.png").mean() > 200
    assert "--look=paper" in rhombot("info", "sheet.png")[1]
    for words in (["-o", "a.png", "--at=9"], ["-o", "a.mp4", "--only=wrk"], ["-o", "a.svg"]):
        assert rhombot("render", script, *words)[0] == 2


EDITS = {
    "subtitle": (lambda s: s.write_text(SCRIPT.replace("Look", "See"), "utf-8"), 1),
    "trace": (
        lambda s: write_trace(simulate(generate("blob", 12, 2)), s.with_name("run.trace")),
        6,
    ),
    "font": (lambda s: shutil.copy(FONTS / "DejaVuSansMono.ttf", s.with_name("mine.ttf")), 8),
    "card": (lambda s: s.write_text(SCRIPT.replace("n^3", "n^2"), "utf-8"), 3),
    "label": (lambda s: s.write_text(SCRIPT.replace('"r"', '"q"'), "utf-8"), 1),
    "selection": (lambda s: s.write_text(SCRIPT.replace("layer 0", "layer 1"), "utf-8"), 1),
    "step": (lambda s: s.write_text(SCRIPT.replace("to=30", "to=20"), "utf-8"), 5),
    "camera": (lambda s: s.write_text(SCRIPT.replace("turn=30", "turn=50"), "utf-8"), 4),
    "setting": (lambda s: s.write_text(SCRIPT.replace("tower", "plain"), "utf-8"), 3),
    "length": (lambda s: s.write_text(SCRIPT.replace("wait(0.2)", "wait(0.1)"), "utf-8"), 1),
}


@pytest.mark.parametrize("kind", ["subtitle", *map(slow, list(EDITS)[1:])])
def test_only_what_changed_is_drawn_again_and_no_frame_is_stale(rhombot, script, kind):
    edit, changed = EDITS[kind]
    assert rhombot("render", script, "-o", "kept/##.png")[0] == 0
    before, old = pieces(script), frames("kept")
    edit(script)
    assert rhombot("render", script, "-o", "kept/##.png")[0] == 0
    drawn = pieces(script) - before
    shutil.rmtree(script.with_name(".rhombot-pieces"))
    assert rhombot("render", script, "-o", "fresh/##.png")[0] == 0
    assert np.array_equal(frames("kept"), frames("fresh")) and not np.array_equal(
        old, frames("kept")
    )
    assert len(drawn) == changed


@pytest.mark.slow
@needs("ffprobe", "ffmpeg")
@pytest.mark.parametrize("suffix", [".mp4", ".webm"])
@pytest.mark.parametrize("by_pyav", ["1", "0"])
def test_a_voice_is_heard_when_its_line_is_said(tmp_path, monkeypatch, suffix, by_pyav):
    monkeypatch.setenv("RHOMBOT_PYAV", by_pyav)
    with wave.open(str(tmp_path / "line.wav"), "wb") as file:
        file.setparams((1, 2, 22050, 0, "NONE", ""))
        file.writeframes((12000 * np.sin(np.arange(11025) / 8)).astype("<i2").tobytes())
    story = Story(size="64x36", fps=10)
    story.show(RUN, fade=1)
    story.play(to=9, voice=tmp_path / "line.wav")
    story.wait(0.5)
    film = story.save(tmp_path / f"a{suffix}")
    assert [each["codec_type"] for each in streams(film)] == ["video", "audio"]
    assert streams(film)[0]["nb_read_frames"] == "20"
    run("ffmpeg", "-xerror", "-i", film, "-ac", 1, "-ar", 8000, "-f", "s16le", tmp_path / "raw")
    heard = np.fromfile(tmp_path / "raw", "<i2")
    loud = np.flatnonzero(np.abs(heard) > 3000) / 8000
    assert np.allclose([loud[0], loud[-1], len(heard) / 8000], [1, 1.5, 2], atol=0.05)


@pytest.mark.parametrize("projection", ["perspective", slow("orthographic")])
def test_cycles_draws_the_frames_that_opengl_does(tmp_path, monkeypatch, projection):
    story = Story(size="96x54", fps=10, samples=4, projection=projection)
    story.show(RUN)
    with story.highlight("layer 0"):
        story.play(seconds=0.5)
    for switch in "01":
        monkeypatch.setenv("RHOMBOT_OPENGL", switch)
        story.save(tmp_path / switch / "##.png")
    rendered, drawn = (frames(tmp_path / switch).astype(int) for switch in "01")
    apart = np.abs(rendered[:, None] - drawn).mean(axis=(2, 3, 4))
    assert apart.argmin(axis=1).tolist() == [0, 1, 2, 3, 4]
    assert apart.diagonal().max() < 4


@pytest.mark.parametrize("look", ["grey", slow("studio")])
def test_a_race_with_a_plot_in_any_look(tmp_path, look):
    figure = Figure()
    figure.subplots().plot([0, 1], [0, 1], color="red", linewidth=9)
    story = Story(size="192x108", fps=4, look=look, samples=1)
    story.show([RUN, simulate(RUN.start, "line")], titles=["a", "b"])
    with story.plot(figure):
        story.play(seconds=2.5 if look == "grey" else 1.5)
    story.save(tmp_path / "##.png")
    made = frames(tmp_path)
    red = (made[..., 0] - made[..., 2] > 90)[:, :, 120:].sum(axis=(1, 2))
    assert (made[0, 30:70, :96] < 200).any() and (made[0, 30:70, 96:] < 200).any()
    assert look != "grey" or 0 == red[0] < red[3] < red[6]


@pytest.mark.slow
def test_a_batch_runs_a_story_only_if_it_may(rhombot, script):
    jobs = script.with_name("jobs.toml")
    tables = (
        f'[[job]]\ninput = "story.py"\noutput = "{{name}}.{kind}"\n' for kind in ("mp4", "vtt")
    )
    jobs.write_text("".join(tables), "utf-8")
    assert "--allow-code" in rhombot("batch", jobs)[2]
    assert rhombot("batch", jobs, "--allow-code")[0] == 0
    assert read_recipe(script.with_suffix(".mp4")) and "Look" in script.with_suffix(
        ".vtt"
    ).read_text("utf-8")


@pytest.mark.slow
def test_a_script_saves_beside_itself_and_a_notebook_shows_a_draft(script, tmp_path):
    run(RHOMBOT[0], "story.py", cwd=script.parent)
    assert read_recipe(script.with_name("own.mp4"))
    story = Story(size="128x72")
    story.show(RUN, fade=0.2)
    assert story._repr_mimebundle_()["text/html"].startswith("<video")


@pytest.mark.slow
@needs_executable
def test_the_blender_program_renders_a_story(script, tmp_path):
    source = tmp_path / "source"
    shutil.copytree(
        ROOT, source, ignore=shutil.ignore_patterns(".*", "build", "tests", "docs", "out")
    )
    script.write_text(SCRIPT.replace(', font="mine.ttf"', "").replace("$n^3$", "n"), "utf-8")
    run(
        EXECUTABLE,
        "-b",
        "-P",
        source / "scripts" / "render.py",
        "--",
        script,
        "-o",
        "a.mp4",
        cwd=tmp_path,
    )
    assert read_recipe(tmp_path / "a.mp4")


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="it sends a signal")
def test_after_ctrl_c_or_a_full_disk_there_is_no_half_file_and_it_goes_on(script, tmp_path):
    script.write_text(SCRIPT.replace("turn=30, seconds=0.3", "turn=300, seconds=40"), "utf-8")
    film = tmp_path / "film.mp4"
    command = [*RHOMBOT, "render", str(script), "-o", str(film)]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        wait_for(lambda: len(pieces(script)) > 4)
        process.send_signal(signal.SIGINT)
    assert process.returncode and not film.exists()
    kept = {file: file.stat().st_ino for file in pieces(script)}
    with little_room(60_000):
        full = subprocess.run(command, capture_output=True, text=True)
    assert full.returncode and "Traceback" not in full.stderr and not film.exists()
    run(*command)
    assert film.exists() and all(file.stat().st_ino == inode for file, inode in kept.items())
    assert {file.name for file in tmp_path.iterdir()} == {"talk", "film.mp4"}
