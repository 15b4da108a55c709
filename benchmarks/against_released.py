"""Simulating and checking, beside version 0.2.0. Each figure comes from a process of its own."""

import os
import tempfile
from collections.abc import Mapping
from pathlib import Path

from . import VERSION_3, Results, python, released

#: Prints the steps or situations a second. The first try is not counted, unless it is long.
#: Released versions run these programs too, so they import from the places of those.
_RATE = """
import time
from rhombot.core import *
from rhombot.core import engine
engine.is_ready()
{setup}
def rate():
    start = time.perf_counter()
    count = {work}
    return count, time.perf_counter() - start
count, seconds = rate()
print(count / (seconds if seconds > 8 else min(rate()[1] for _ in range(2))))
"""
#: Prints a figure of searches. Listing the shapes and loading the engine are not counted.
_SEARCH = """
import time, tracemalloc
from itertools import combinations
from rhombot.core import *
from rhombot.core import engine
from rhombot.core.enumeration import connected_shapes
from rhombot.core.team.checker import explore_schedules
def search(tiles, agents):
    starts = [Configuration(tiles, agents=nodes) for nodes in combinations(sorted(tiles), agents)]
    return explore_schedules(load_algorithm("team-line"), starts, 200_000).situations
engine.is_ready()
"""
_SEARCH_RATE = """
shapes = [tiles for n in range(2, 8) for tiles in connected_shapes(n) if is_icicle(set(tiles))]
start = time.perf_counter()
print(sum(search(tiles, 2) for tiles in shapes) / (time.perf_counter() - start))
"""
_SEARCH_MEMORY = """
tracemalloc.start()
situations = search(generate("icicle", 9, 1).tiles, 3)
print(tracemalloc.get_traced_memory()[1] / situations)
"""
_MANY_STATES = """
from rhombot.core import *
@state("walk")
def walk(view, left, memory):
    ways = [way for way in DIRECTIONS if way in view]
    if not (left and ways):
        return TERMINATE
    way = ways[memory % len(ways)]
    return way, walk(left - 1, (7 * memory + way.value + len(ways)) % 101)
algorithm = Algorithm("many", walk(30, 0))
"""


def _rate(shape: str, work: str, way: str, environment: Mapping[str, str] = os.environ) -> float:
    code = _RATE.format(setup=f"shape = generate({shape})", work=work)
    return float(python("-c", code, environment={**environment, "RHOMBOT_ENGINE": way})[1])


def _beside(ours: float, theirs: float, what: str) -> str:
    return f"{ours / 1e6:.2f} million steps/s, {what} {theirs / 1e6:.2f}: {ours / theirs:.2f}×"


def teams() -> Results:
    shape = '"icicle", 800, 1'
    team = 'len(simulate(shape, "team-line", agents=8, schedule="random"))'
    alone = _rate(shape, 'len(simulate(shape, "team-line"))', "compiled")
    yield "8 agents, compiled", _beside(_rate(shape, team, "compiled"), alone, "one agent")
    with released() as before:
        plain = _rate(shape, team, "python"), _rate(shape, team, "python", before)
    yield "8 agents, plain Python", _beside(*plain, "before")


def version_3() -> Results:
    """The two versions in turn, and the best of three each, so that both meet the same load."""
    runs = {
        "icicle": ('"sphere", 2000, 1', "len(simulate(shape))"),
        "build": ('"ball", 2000', 'len(simulate(shape, into=generate("box", 2000)))'),
    }
    with released(VERSION_3) as before:
        for way in ("compiled", "python"):
            both = [{**each, "RHOMBOT_ENGINE": way} for each in (os.environ, before)]
            programs = {
                name: _RATE.format(setup=f"shape = generate({shape})", work=work)
                for name, (shape, work) in runs.items()
            }
            programs["every schedule"] = _SEARCH + _SEARCH_RATE.replace(
                "8)", f"{7 + (way != 'python')})"
            )
            for name, code in programs.items():
                tries = [
                    [float(python("-c", code, environment=e)[1]) for e in both] for _ in range(3)
                ]
                ours, theirs = map(max, zip(*tries, strict=True))
                yield (
                    f"{name}, {way}",
                    f"{ours:,.0f} a second, before {theirs:,.0f}: {ours / theirs:.2f}×",
                )


def long_shapes() -> Results:
    work = 'len(simulate(shape, "line"))'
    line, ball = (_rate(f'"{family}", 8000', work, "compiled") for family in ("line", "ball"))
    yield "a line of 8,000 tiles", _beside(line, ball, "a ball")


def watched() -> Results:
    run = '"flat-target", 2000, 1', 'len(simulate(shape, "flat-target"))', "compiled"
    with released() as before:
        yield "flat-target", _beside(_rate(*run), _rate(*run, before), "before")


def schedules() -> Results:
    def figure(code: str, way: str, environment: Mapping[str, str] = os.environ) -> float:
        environment = {**environment, "RHOMBOT_ENGINE": way}
        return float(python("-c", _SEARCH + code, environment=environment)[1])

    check = ("-m", "rhombot", "verify", "--algorithm=team-line", "--agents=2", "--exhaustive=7")
    with released() as before:
        for name, code in (("situations/s", _SEARCH_RATE), ("bytes each", _SEARCH_MEMORY)):
            theirs = figure(code, "python", before)
            for way in ("compiled", "python"):
                ours = figure(code, way)
                yield f"{name}, {way}", f"{ours:,.0f}, before {theirs:,.0f}: {ours / theirs:.2f}"
        ours, theirs = (python(*check, environment=each)[0] for each in (None, before))
        yield "7 tiles, 2 agents", f"{ours:.1f} s, before {theirs:.1f} s: {ours / theirs:.2f}"


def many_states() -> Results:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "many.py")
        file.write_text(_MANY_STATES, "utf-8")
        work = f"check_all(load_algorithm({str(file)!r}), 4, 0, 4).runs"
        code = (
            "import time; from rhombot.core import *; from rhombot.core.utils import jit\n"
            "from rhombot.core.checks.verify import check_all\n"
            f"jit.is_ready(); start = time.perf_counter(); {work}\n"
            "print(time.perf_counter() - start)"
        )
        compiled, plain = (
            float(python("-c", code, environment=os.environ | {"RHOMBOT_ENGINE": way})[1])
            for way in ("compiled", "python")
        )
    yield "compiled check", f"{compiled:.1f} s, plain Python {plain:.1f} s: {compiled / plain:.2f}"


BENCHMARKS = (teams, version_3, long_shapes, watched, schedules, many_states)
