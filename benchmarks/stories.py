"""Benchmarks of stories, as whole commands at 1280x720 unless they say otherwise."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from rhombot.scripts.jobs.stories import load_story

from . import VERSION_3, Results, python, released, timed

_EXAMPLE = Path(__file__).parents[1] / "examples" / "story.py"
#: Any number of shots, which play and turn in turn. The fourth says `line`.
_SHOTS = """import rhombot
run = rhombot.simulate(rhombot.generate("blob", 60, seed=1))
story = rhombot.Story(look="talk", {settings})
story.show(run)
for shot in range({count}):
    say = "{line}" if shot == 3 else f"Shot {{shot}}"
    if shot % 2:
        story.camera(turn=20, seconds=4, say=say)
    else:
        story.play(to=len(run) * (shot + 2) // {count}, seconds=4, say=say)
"""
#: Prints the most memory of the script's process, and of Blender's, in kilobytes.
_MEMORY = """
import resource, sys, rhombot
rhombot.render(*sys.argv[1:])
for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN):
    print(resource.getrusage(who).ru_maxrss)
"""
_OUR_SCENE = """import rhombot
run = rhombot.simulate(rhombot.generate("blob", 40, seed=1))
story = rhombot.Story(look="talk")
story.card("Forming an icicle", seconds=1)
story.show(run, fade=0.5)
story.camera(turn=60, seconds=2, say="One agent, forty tiles")
story.play(to="last", seconds=3, say="It builds an icicle")
"""
#: It is given the run, and shows neither depth, folding nor a carried tile.
_MANIM_SCENE = """import json
import numpy as np
from manim import *
data = json.load(open("run.json"))
class Film(ThreeDScene):
    def say(self, words):
        text = Text(words, font_size=28).to_edge(DOWN)
        self.add_fixed_in_frame_mobjects(text)
        return text
    def construct(self):
        title = Text("Forming an icicle")
        self.add_fixed_in_frame_mobjects(title)
        self.wait(1)
        self.set_camera_orientation(phi=73 * DEGREES, theta=-120 * DEGREES, zoom=0.7)
        style = dict(fill_color=BLUE, fill_opacity=1, stroke_color=BLACK, shade_in_3d=True)
        frames = np.array(data["frames"])
        tiles = [VGroup(*(Polygon(*f, **style) for f in data["faces"])) for _ in frames[0, 1:]]
        things = VGroup(Sphere(radius=0.3, resolution=(8, 8)).set_color(ORANGE), *tiles)
        clock = ValueTracker(0)
        def place(group):
            for thing, point in zip(group, frames[int(clock.get_value())]):
                thing.move_to(point)
        place(things)
        self.play(FadeOut(title), FadeIn(things), run_time=0.5)
        line = self.say("One agent, forty tiles")
        self.move_camera(theta=-180 * DEGREES, run_time=2)
        self.remove(line)
        self.say("It builds an icicle")
        things.add_updater(place)
        self.play(clock.animate.set_value(len(frames) - 1), run_time=3, rate_func=linear)
"""
_MANIM_DATA = """
import json, sys, numpy as np, rhombot
from rhombot.core.picture.geometry import tile
run = rhombot.simulate(rhombot.generate("blob", 40, seed=1))
frames = []
for step in np.linspace(0, len(run), 90).astype(int).tolist():
    agent, nodes = run.agent_at(step), run.identities(step)
    points = rhombot.to_world([agent, *(nodes.get(n, agent) for n in range(41))])
    frames.append((points - points.mean(axis=0)).tolist())
faces = tile().vertices[tile().faces].tolist()
json.dump({"frames": frames, "faces": faces}, open(sys.argv[1], "w"))
"""


def _render(script: Path, output: Path) -> float:
    return python("-m", "rhombot", "render", script, "-o", output)[0]


def story() -> Results:
    """The example, beside the time that it plays; and then its talks, beside that."""
    plays = load_story(str(_EXAMPLE)).seconds
    with tempfile.TemporaryDirectory() as folder:
        script = Path(shutil.copy(_EXAMPLE, folder))
        film = _render(script, Path(folder, "film.mp4"))
        yield "first", f"{film:.1f} s, it plays {plays:.1f} s: {film / plays:.2f}"
        for name in ("film.mp4", "talk.html", "talk.pptx", "talk.pdf", "clips/##.mp4"):
            took = _render(script, Path(folder, name))
            yield f"then {name}", f"{took:.1f} s: {took / film:.2f}"


def story_edit() -> Results:
    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder, "story.py")
        took = []
        for line in ("Before", "After"):
            script.write_text(_SHOTS.format(settings="", count=10, line=line), "utf-8")
            took.append(_render(script, Path(folder, "film.mp4")))
    first, again = took
    yield "one of ten shots", f"{again:.1f} s, the first render {first:.1f} s: {again / first:.2f}"


def story_memory() -> Results:
    """At 320x180 and 10 frames a second."""
    found = []
    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder, "story.py")
        for minutes in (1, 10):
            text = _SHOTS.format(
                settings='size="320x180", fps=10', count=2 * round(7.5 * minutes), line="A"
            )
            script.write_text(text, "utf-8")
            printed = python("-c", _MEMORY, script, Path(folder, f"{minutes}.mp4"))[1]
            found.append([int(word) / 1e3 for word in printed.split()])
    for name, short, long in zip(("the script", "Blender"), *found, strict=True):
        yield name, f"{long:.0f} MB for 10 minutes, {short:.0f} MB for one: {long / short:.2f}"


def orbit() -> Results:
    """Ten seconds around 300 tiles, beside version 0.3.0. The best of three, in turns."""
    words = ("-m", "rhombot", "render", "blob:300:1", "--duration=10", "--camera=orbit", "-o")
    with tempfile.TemporaryDirectory() as folder, released(VERSION_3) as before:
        took = [
            python(*words, Path(folder, "a.mp4"), environment=each)[0]
            for each in (None, before) * 3
        ]
    ours, theirs = min(took[::2]), min(took[1::2])
    yield "300 tiles", f"{300 / ours:.1f} frames/s, before {300 / theirs:.1f}: {theirs / ours:.2f}×"


def manim() -> Results:
    """One short scene in both. Manim is the program on PATH, or the one that MANIM names."""
    program = os.environ.get("MANIM") or shutil.which("manim")
    if not program:
        yield "skipped", "Manim is not installed"
        return
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "ours.py").write_text(_OUR_SCENE, "utf-8")
        Path(folder, "theirs.py").write_text(_MANIM_SCENE, "utf-8")
        ours = _render(Path(folder, "ours.py"), Path(folder, "ours.mp4"))
        python("-c", _MANIM_DATA, Path(folder, "run.json"))
        command = [program, "-qm", "theirs.py", "Film"]
        theirs, _ = timed(
            lambda: subprocess.run(command, cwd=folder, check=True, capture_output=True)
        )
    lines = [len(text.splitlines()) for text in (_OUR_SCENE, _MANIM_SCENE)]
    yield "lines", f"{lines[0]}, Manim {lines[1]} and those that export the run"
    yield "6.5 seconds", f"{ours:.1f} s, Manim {theirs:.1f} s: {theirs / ours:.1f}×"


BENCHMARKS = (story, story_edit, story_memory, orbit, manim)
