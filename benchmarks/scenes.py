"""Benchmarks of building and rendering scenes."""

import os
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from rhombot import core
from rhombot.core.utils.errors import warnings_to
from rhombot.scripts.jobs.job import Job
from rhombot.scripts.jobs.running import run_job
from rhombot.scripts.jobs.source import Source

from . import VERSION_3, Results, peak_megabytes, python, released, rendering, timed


def keys() -> Results:
    import bpy

    from rhombot.addon.blocks.keyframes import animate

    path = np.random.default_rng(0).random((5000, 3))
    slow = bpy.data.objects.new("slow", None)
    fast = bpy.data.objects.new("fast", None)

    def insert() -> None:
        for frame, slow.location in enumerate(path.tolist(), 1):
            slow.keyframe_insert("location", frame=frame)

    theirs = timed(insert)[0]
    ours = timed(partial(animate, fast, "location", path, False))[0]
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
    yield from rendering.stills()
    yield from rendering.videos()


def steps() -> Results:
    """Going to a step that has no frame, against building the scene anew."""
    from rhombot.addon import scene, workflow

    for n in (300, 2000, 20_000):
        trace = core.simulate(core.generate("blob", n, 1))
        built = scene.empty_file()
        building, _ = timed(partial(scene.show_run, built, trace, core.Settings()))
        wanted = np.linspace(len(trace) // 5, len(trace) - 999, 9).astype(int).tolist()
        jump = np.median([timed(partial(workflow.go_to_step, built, step))[0] for step in wanted])
        yield f"{n:,} tiles", f"{jump:.2f} s, building {building:.1f} s: {building / jump:.0f}×"


_STEPPING = """
import os, time, numpy as np
from rhombot import core
from rhombot.addon import scene, workflow
trace = core.simulate(core.generate("blob", 20_000, 1))
built = scene.empty_file()
scene.show_run(built, trace, core.Settings())
took = []
for step in np.linspace(len(trace) // 5, len(trace) - 999, 9).astype(int).tolist():
    start = time.perf_counter()
    workflow.go_to_step(built, step)
    took.append(time.perf_counter() - start)
print(np.median(took), flush=True)
os._exit(0)
"""


def large_step() -> Results:
    """Going to a step of 20,000 tiles, beside version 0.3.0."""
    with released(VERSION_3) as before:
        ours, theirs = (
            float(python("-P", "-c", _STEPPING, environment=each)[1].split()[-1])
            for each in (None, before)
        )
    yield "20,000 tiles", f"{ours:.2f} s, before {theirs:.2f} s: {ours / theirs:.2f}"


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


BENCHMARKS = (keys, instances, objects, steps, large_step, memory)
