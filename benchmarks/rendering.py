"""Benchmarks of whole `rhombot render` commands at 1280x720, start-up included."""

import os
import tempfile
from itertools import product
from pathlib import Path

from rhombot.core.media import pyav

from . import Results, python, released

#: What `blender -b scene.blend -E BLENDER_WORKBENCH -a` does, on the wheel.
_WORKBENCH = """
import sys, time, bpy
file, step, folder = sys.argv[1:]
bpy.ops.wm.open_mainfile(filepath=file)
scene = bpy.context.scene
scene.render.engine = "BLENDER_WORKBENCH"
scene.render.filepath, scene.frame_step = folder + "/", int(step)
bpy.ops.render.render()  # Shaders compile once; that is not counted.
start = time.perf_counter()
bpy.ops.render.render(animation=True)
frames = len(range(scene.frame_start, scene.frame_end + 1, scene.frame_step))
open(folder + "/seconds", "w").write(str((time.perf_counter() - start) / frames))
"""
_ORBIT = ("--duration=10", "--camera=orbit")
_SHAPES = {"300 tiles": "blob:300:1", "20,000 tiles": "blob:20000:1"}


def _call(*words: object, opengl: bool = True) -> float:
    return python(*words, environment=os.environ | {"RHOMBOT_OPENGL": str(int(opengl))})[0]


def _render(shape: str, output: Path, *options: str, opengl: bool = True) -> float:
    return _call("-m", "rhombot", "render", shape, "-o", output, *options, opengl=opengl)


def stills() -> Results:
    with tempfile.TemporaryDirectory() as folder:
        for name, shape in _SHAPES.items():
            path = Path(folder, "still.png")
            ours = min(_render(shape, path) for _ in range(2))
            cycles = _render(shape, path, opengl=False)
            yield name, f"{ours:.1f} s, by Cycles {cycles:.1f} s: {cycles / ours:.1f}×"


def videos() -> Results:
    """Ten seconds with an orbiting camera."""
    with tempfile.TemporaryDirectory() as folder:
        for (name, shape), step in zip(_SHAPES.items(), (20, 75), strict=True):
            _render(shape, Path(folder, "scene.blend"), *_ORBIT)
            _call("-c", _WORKBENCH, Path(folder, "scene.blend"), step, folder)
            theirs = 1 / float(Path(folder, "seconds").read_text("utf-8"))
            ours = 300 / _render(shape, Path(folder, "video.mp4"), *_ORBIT)
            yield name, f"{ours:.1f} frames/s, Workbench {theirs:.2f}: {ours / theirs:.1f}×"


def pictures() -> Results:
    """The default pictures, which have depth, beside those of version 0.2.0, which have none."""
    outputs = {"a.png": (), "a.svg": (), "a.mp4": _ORBIT}
    with tempfile.TemporaryDirectory() as folder, released() as before:
        for (name, shape), (file, options) in product(_SHAPES.items(), outputs.items()):
            words = ("-m", "rhombot", "render", shape, "-o", Path(folder, file), *options)
            rounds = range(1 if options else 3)
            ours = min(python(*words)[0] for _ in rounds)
            theirs = min(python(*words, environment=before)[0] for _ in rounds)
            yield f"{name}, {file[2:]}", f"{ours:.1f} s, before {theirs:.1f} s: {ours / theirs:.2f}"


def webm() -> Results:
    def seconds(file: Path, by_pyav: bool) -> float:
        words = ("-m", "rhombot", "render", _SHAPES["300 tiles"], "-o", file, "--duration=2")
        return python(*words, environment=os.environ | {pyav.SWITCH: str(int(by_pyav))})[0]

    with tempfile.TemporaryDirectory() as folder:
        mp4 = seconds(Path(folder, "a.mp4"), False)
        for name in ("PyAV", "Blender"):
            ours = seconds(Path(folder, f"{name}.webm"), name == "PyAV")
            yield f"60 frames by {name}", f"{ours:.1f} s, MP4 {mp4:.1f} s: {ours / mp4:.1f}"


BENCHMARKS = (stills, videos, pictures, webm)
