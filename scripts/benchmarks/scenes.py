"""Benchmarks of building and rendering scenes."""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ... import core
from ...core.errors import warnings_to
from ...core.picture.looks import LOOKS
from ..job import Job, Source, run_job
from . import Results, peak_megabytes, timed

#: What `blender -b scene.blend -E ENGINE -a` does, on the wheel.
_PLAIN_RENDER = """
import sys, time, bpy
file, engine, step, folder = sys.argv[1:]
bpy.ops.wm.open_mainfile(filepath=file)
scene = bpy.context.scene
scene.render.engine, scene.eevee.taa_render_samples = engine, 16
scene.render.filepath, scene.frame_step = folder + "/", int(step)
bpy.ops.render.render()  # Shaders compile once; that is not counted.
start = time.perf_counter()
bpy.ops.render.render(animation=True)
frames = len(range(scene.frame_start, scene.frame_end + 1, scene.frame_step))
open(folder + "/seconds", "w").write(str((time.perf_counter() - start) / frames))
"""


def keys() -> Results:
    import bpy

    from ...addon.keyframes import animate

    path = np.random.default_rng(0).random((5000, 3))
    slow, fast = bpy.data.objects.new("slow", None), bpy.data.objects.new("fast", None)

    def insert() -> None:
        for frame, slow.location in enumerate(path.tolist(), 1):
            slow.keyframe_insert("location", frame=frame)

    theirs, ours = timed(insert)[0], timed(partial(animate, fast, "location", path, False))[0]
    yield "keyframe_insert, 15,000 keys", f"{path.size / theirs:,.0f} keys/s"
    yield "Rhombot", f"{path.size / ours:,.0f} keys/s, {theirs / ours:.0f}×"


def _large(tiles: str) -> Results:
    sample = Path(os.environ.get("RHOMBOT_SAMPLES", ""), "vs_random_20000.xml")
    source = Source(str(sample) if sample.exists() else "blob:20000")
    with tempfile.TemporaryDirectory() as folder, warnings_to(lambda text: None):
        output = Path(folder, "large.blend")
        seconds, _ = timed(
            partial(run_job, Job(source, str(output), core.Settings(duration=60, tiles=tiles)))
        )
        size = output.stat().st_size / 1e6
        cost = f"{seconds:.1f} s, {peak_megabytes():.0f} MB, a file of {size:.0f} MB"
    yield f"{Path(source.input).name} to a 60-second .blend", cost
    scene = sys.modules["bpy"].context.scene
    times = [timed(partial(scene.frame_set, frame))[0] for frame in range(1, 1800, 90)]
    yield "a frame change", f"{np.median(times) * 1000:.0f} ms"


def instances() -> Results:
    return _large("instances")


def objects() -> Results:
    return _large("objects")


def looks() -> Results:
    """300 tiles at 1280x720; whole videos, from the trace to the encoded file."""
    from ...addon.compat import EEVEE

    with tempfile.TemporaryDirectory() as folder:

        def job(name: str, **settings: Any) -> float:
            made = Job(Source("blob:300:1"), str(Path(folder, name)), core.Settings(**settings))
            return timed(partial(run_job, made))[0]

        job("scene.blend", duration=10)
        baselines = []
        for name, engine, step in (
            ("EEVEE, 16 samples", EEVEE, 100),
            ("Workbench", "BLENDER_WORKBENCH", 20),
        ):
            command = [
                sys.executable,
                "-c",
                _PLAIN_RENDER,
                f"{folder}/scene.blend",
                engine,
                str(step),
                folder,
            ]
            if subprocess.run(command, capture_output=True).returncode:
                raise core.RhombotError(f"{name} does not render here; on Linux it needs libegl1")
            baselines.append(float(Path(folder, "seconds").read_text("utf-8")))
            yield f"plain {name}", f"{baselines[-1]:.2f} s a frame"
        cases: dict[str, dict[str, Any]] = {name: {"look": name} for name in LOOKS}
        cases["paper, orbiting"] = {"camera": "orbit"}
        for name, settings in cases.items():
            frames = {"studio": 3, "paper, orbiting": 60}.get(name, 300)
            each = job("video.mp4", duration=frames / 30, **settings) / frames
            eevee, workbench = (baseline / each for baseline in baselines)
            yield name, f"{each:.2f} s a frame, {eevee:.1f}× EEVEE, {workbench:.2f}× Workbench"


def memory() -> Results:
    """In one process, which is harder than a batch: that starts a fresh one every 20 jobs."""
    peaks = []
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(50):
            run_job(
                Job(
                    Source(f"blob:100:{seed}"), f"{folder}/still.png", core.Settings(size="320x180")
                )
            )
            peaks.append(peak_megabytes())
    yield (
        "peak after 5 and after 50 jobs",
        f"{peaks[4]:.0f} and {peaks[-1]:.0f} MB ({peaks[-1] / peaks[4]:.2f}×)",
    )


BENCHMARKS = (keys, instances, objects, looks, memory)
