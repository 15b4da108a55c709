"""Benchmarks of the core."""

import os
import subprocess
import sys
import tempfile
import tracemalloc
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

from rhombot import core
from rhombot.core.algorithms import team_build
from rhombot.core.formats import WRITTEN, trace_file
from rhombot.core.formats.loader import AlgorithmSource
from rhombot.core.utils.errors import warnings_to
from rhombot.scripts.experiment import Task, run_task

from . import Results, plain, python, timed


@contextmanager
def _way(name: str) -> Iterator[None]:
    before = os.environ.get("RHOMBOT_ENGINE", "auto")
    os.environ["RHOMBOT_ENGINE"] = name
    try:
        yield
    finally:
        os.environ["RHOMBOT_ENGINE"] = before


def engine() -> Results:
    """Both ways in turn on each shape, once the rules have been asked and the engine is loaded."""
    for algorithm, family in (("icicle", "sphere"), ("flat-line", "flat")):
        for n in (500, 1000, 2000):
            seconds = {"python": 0.0, "compiled": 0.0}
            steps = 0
            for seed in range(8):
                run = partial(core.simulate, core.generate(family, n, seed), algorithm)
                for way in seconds:
                    with _way(way):
                        seconds[way] += min(timed(run)[0] for _ in range(3))
                steps += len(run())
            slow, fast = (steps / taken / 1e6 for taken in seconds.values())
            yield (
                f"{algorithm}, {n:,} tiles",
                f"{slow:.1f} and {fast:.0f} million steps/s, {fast / slow:.0f}×",
            )


def whole_experiment() -> Results:
    """The command on all cores. The engine runs before and after, because the load may change."""

    def command(way: str) -> float:
        with tempfile.TemporaryDirectory() as folder, _way(way):
            words = [sys.executable, "-m", "rhombot", "experiment", "-o", folder]
            return timed(partial(subprocess.run, words, check=True, capture_output=True))[0]

    with _way("compiled"):
        core.simulate(core.generate("line", 2))  # Compiles it, on a new machine.
    before = command("auto")
    slow = command("python")
    after = command("auto")
    yield "plain Python", f"{slow:.0f} s"
    yield "with the engine", f"{before:.0f} and {after:.0f} s, {2 * slow / (before + after):.1f}×"


def morph() -> Results:
    """The whole command, from two meshes to a trace."""
    with tempfile.TemporaryDirectory() as folder:
        call = partial(subprocess.run, check=True, capture_output=True, cwd=folder)
        call([sys.executable, "-m", "rhombot.examples.forms"])
        words = ["run", "monkey.stl:20000", "--into=torus.stl", "-o", "run.trace"]

        def command(way: str) -> float:
            with _way(way):
                return timed(partial(call, [sys.executable, "-m", "rhombot", *words]))[0]

        command("compiled")  # Compiles the engine, on a new machine.
        slow = command("python")
        fast = command("auto")
        steps = len(core.read_trace(Path(folder, "run.trace")))
    yield "plain Python", f"{slow:.1f} s for {steps:,} steps"
    yield "with the engine", f"{fast:.1f} s, {slow / fast:.1f}×"


def team() -> Results:
    """One agent takes the way that `simulator` measures."""
    shape = core.generate("icicle", 500, 1)
    rates = []
    for agents in (1, 2, 8):
        with _way("python"):
            seconds, trace = timed(partial(core.simulate, shape, "team-line", agents=agents))
        rates.append(len(trace) / seconds / 1e6)
        speed = f"{rates[-1]:.2f} million steps/s, {rates[-1] / rates[0]:.3f}×"
        yield f"{agents} of team-line", f"{speed}; {trace.rounds:,} rounds"


def _each_type(view: core.View, depth: int, wave: Any = "") -> core.Directions:
    """What `view.having` tells, asked of each neighbour, so that hardly a view comes twice."""
    marks = ((way, view.type(way)) for way in core.DIRECTIONS)
    ways = [w for w, m in marks if m and m.depth == depth % 3 and (not wave or m.wave in wave)]
    return team_build._on_side(view, core.Directions(ways))


def twelve_types() -> Results:
    """A ball into a box by 16 agents, beside plain loops. Plain Python begins knowing nothing."""
    reference = plain("reference_team")
    for way, n in (("python", 200), ("compiled", 2000)):
        tiles = core.generate("ball", n).tiles
        root, targets = reference["placed"](tiles, core.generate("box", len(tiles)).tiles)
        agents = [root, *sorted(tiles - {root})[:15]]
        start = core.Configuration(tiles, targets=targets, agents=agents)
        seconds, steps = timed(reference["Team"](tiles, targets, agents).run)
        yield f"plain loops, {n:,} tiles", f"{steps / seconds:,.0f} steps/s"
        for name, asking in (("view.having", team_build._at_depth), ("view.type", _each_type)):
            with _way(way), patch.object(team_build, "_at_depth", asking):
                run = partial(core.simulate, start, replace(core.TEAM_BUILD))  # With a new table.
                ours, trace = [timed(run) for _ in range(1 if way == "python" else 2)][-1]
            assert trace.final.tiles == targets
            rate = len(trace) / ours
            yield f"{name}, {way}", f"{rate:,.0f} steps/s, {rate * seconds / steps:.1f}×"


def lines() -> Results:
    with _way("python"):
        runs = [timed(partial(core.simulate, core.generate("line", n))) for n in (5_000, 80_000)]
    short, long = (seconds / len(trace) * 1e6 for seconds, trace in runs)
    yield "5,000 and 80,000 tiles", f"{short:.1f} and {long:.1f} µs a step, {long / short:.1f}×"


def simulator() -> Results:
    """From an empty table, and in turn with the baseline so that both meet the same load."""
    icicle = plain()["icicle"]
    steps = 0
    size = 0
    ours = 0.0
    theirs = 0.0
    for seed in range(40):
        shape = core.generate("sphere", 450, seed)
        with _way("python"):
            seconds, trace = timed(partial(core.simulate, shape))
        ours = ours + seconds
        steps = steps + len(trace)
        size = size + len(trace_file.dumps(trace))
        theirs += timed(partial(icicle, shape.tiles, shape.agent))[0]
    yield "plain transcription, no checks", f"{steps / theirs / 1e6:.2f} million steps/s"
    yield (
        "Rhombot, checking and recording",
        f"{steps / ours / 1e6:.2f} million steps/s, {theirs / ours:.1f}×",
    )
    yield "trace files", f"{size / steps:.3f} bytes a step"


def experiment() -> Results:
    baseline = plain()
    ours = 0.0
    theirs = 0.0

    def plain_runs(n: int) -> None:
        for seed in range(3):
            tiles, agent = baseline["sphere"](n, seed)
            baseline["diameter"](tiles)
            baseline["diameter"](baseline["icicle"](tiles, agent).tiles)

    sizes = range(10, 500, 40)
    for n in sizes:
        task = Task("", "sphere", AlgorithmSource("icicle"), n, range(3), 0)
        with _way("python"):
            ours += timed(partial(run_task, task))[0]
        theirs += timed(partial(plain_runs, n))[0]
    yield "plain version", f"{theirs / 3 / len(sizes) * 1000:.0f} ms a run"
    yield "Rhombot", f"{ours / 3 / len(sizes) * 1000:.0f} ms a run, {theirs / ours:.0f}×"


def reading() -> Results:
    shapes = [core.generate("blob", n) for n in (20_000, 200_000)]
    with tempfile.TemporaryDirectory() as folder, warnings_to(lambda text: None):
        for name, suffix in (WRITTEN | {"npy": ".npy"}).items():
            path = Path(folder, "shape" + suffix)
            costs = []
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


def pieces() -> Results:
    from trimesh import Trimesh, creation, util

    places = 3 * np.indices((10, 6, 5)).reshape(3, -1).T
    places = places + np.random.default_rng(0).uniform(-0.3, 0.3, places.shape)
    ball = creation.icosphere(1)
    many = util.concatenate([Trimesh(ball.vertices + place, ball.faces) for place in places])
    seconds = []
    with tempfile.TemporaryDirectory() as folder:
        for mesh in (creation.icosphere(5), many):
            mesh.export(file := Path(folder, "mesh.stl"))
            words = ("-m", "rhombot", "generate", file, "-n", 20_000, "-o", Path(folder, "a.json"))
            seconds.append(min(python(*words)[0] for _ in range(3)))
    yield "one piece", f"{seconds[0]:.1f} s"
    yield "300 pieces", f"{seconds[1]:.1f} s, {seconds[1] / seconds[0]:.1f}×"


BENCHMARKS = (
    simulator,
    experiment,
    engine,
    whole_experiment,
    morph,
    team,
    twelve_types,
    lines,
    reading,
    pieces,
)
