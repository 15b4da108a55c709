"""Benchmarks of the core."""

import tempfile
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np

from ... import core
from ...core.errors import warnings_to
from ...core.formats import WRITTEN, trace_file
from ...core.loader import AlgorithmSource
from ..experiment import Task, run_task
from . import Results, plain, timed


def simulator() -> Results:
    """From an empty table, and in turn with the baseline so that both meet the same load."""
    icicle, steps, size, ours, theirs = plain()["icicle"], 0, 0, 0.0, 0.0
    for seed in range(40):
        shape = core.generate("sphere", 450, seed)
        seconds, trace = timed(partial(core.simulate, shape))
        ours, steps, size = ours + seconds, steps + len(trace), size + len(trace_file.dumps(trace))
        theirs += timed(partial(icicle, shape.tiles, shape.agent))[0]
    yield "plain transcription, no checks", f"{steps / theirs / 1e6:.2f} million steps/s"
    yield (
        "Rhombot, checking and recording",
        f"{steps / ours / 1e6:.2f} million steps/s, {theirs / ours:.1f}×",
    )
    yield "trace files", f"{size / steps:.3f} bytes a step"


def experiment() -> Results:
    baseline, ours, theirs = plain(), 0.0, 0.0

    def plain_runs(n: int) -> None:
        for seed in range(3):
            tiles, agent = baseline["sphere"](n, seed)
            baseline["diameter"](tiles)
            baseline["diameter"](baseline["icicle"](tiles, agent).tiles)

    sizes = range(10, 500, 40)
    for n in sizes:
        task = Task("", "sphere", AlgorithmSource("icicle"), n, range(3), 0)
        ours += timed(partial(run_task, task))[0]
        theirs += timed(partial(plain_runs, n))[0]
    yield "plain version", f"{theirs / 3 / len(sizes) * 1000:.0f} ms a run"
    yield "Rhombot", f"{ours / 3 / len(sizes) * 1000:.0f} ms a run, {theirs / ours:.0f}×"


def reading() -> Results:
    shapes = [core.generate("blob", n) for n in (20_000, 200_000)]
    with tempfile.TemporaryDirectory() as folder, warnings_to(lambda text: None):
        for name, suffix in (WRITTEN | {"npy": ".npy"}).items():
            path, costs = Path(folder, "shape" + suffix), []
            for shape in shapes:
                np.save(path, shape.array) if name == "npy" else core.write_shape(shape, path, name)
                seconds = min(timed(partial(core.read_shape, path))[0] for _ in range(2))
                tracemalloc.start()
                core.read_shape(path)
                costs.append((seconds, tracemalloc.get_traced_memory()[1] / 1e6))
                tracemalloc.stop()
            (t0, m0), (t1, m1) = costs
            yield (
                f"{name}, 20,000 and 200,000 tiles",
                f"{t0:.2f} and {t1:.2f} s ({t1 / t0:.1f}×), "
                f"{m0:.0f} and {m1:.0f} MB ({m1 / m0:.1f}×)",
            )


BENCHMARKS = (simulator, experiment, reading)
