"""Benchmarks of the web page, in Chromium with software WebGL."""

import tempfile
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from rhombot import core
from rhombot.core.page import page as document

from . import Results, timed
from .browser import AT_REST, chromium

#: Reading a pixel waits until the picture is really drawn.
_DRAWN = """async () => {
    (await rhombot).stage.canvas.getContext("2d").getImageData(0, 0, 1, 1);
}"""
#: Milliseconds for each step: until its tiles are found, coloured and framed, and until drawn.
_SEEK = """async (steps) => {
    const player = await rhombot;
    const show = player.stage.show.bind(player.stage);
    return steps.map((step) => {
        const start = performance.now();
        let found = 0;
        player.stage.show = (...picture) => {
            found = performance.now() - start;
            return show(...picture);
        };
        player.goTo(step);
        player.show(Infinity);
        player.stage.canvas.getContext("2d").getImageData(0, 0, 1, 1);
        return [found, performance.now() - start];
    });
}"""
#: The plain way to a step's tiles: a set of nodes, and every action from the start.
_REPLAY = """async (steps) => {
    const {run} = await rhombot;
    const {offsets, actions: names} = JSON.parse(document.getElementById("data").text).style;
    const [place, pickup] = [names.indexOf("place"), names.indexOf("pickup")];
    return steps.map((step) => {
        const start = performance.now();
        const tiles = new Set(run.tiles.during(0).map((stay) => String(run.nodeOf(stay))));
        const [{node}] = run.agentsAt(0);
        for (const action of run.columns.actions.subarray(0, step)) {
            for (let axis = 0; axis < 3; axis++) node[axis] += offsets[action][axis];
            if (action === place) tiles.add(String(node));
            if (action === pickup) tiles.delete(String(node));
        }
        return performance.now() - start;
    });
}"""


def _run(family: str, n: int) -> core.Trace:
    return core.simulate(core.generate(family, n, 1), "icicle")


def _opened(browser: Any, text: str, path: Path) -> tuple[float, Any]:
    """The seconds until the first picture is drawn, and the tab."""
    path.write_text(text, "utf-8")
    tab = browser.new_page(viewport={"width": 1280, "height": 720})

    def load() -> None:
        tab.goto(path.as_uri())
        tab.evaluate(AT_REST)
        tab.evaluate(_DRAWN)

    return timed(load)[0], tab


def page() -> Results:
    for family in ("sphere", "blob", "tree", "line"):
        trace = _run(family, 500)
        what = f"{family}, {len(trace.start)} tiles, {len(trace):,} steps"
        yield what, f"{len(document(trace).encode()) / 1000:.0f} KB"
    trace = _run("blob", 20_000)
    seconds, large = timed(lambda: document(trace))
    yield f"20,000 tiles, {len(trace):,} steps", f"{len(large) / 1000:.0f} KB in {seconds:.1f} s"
    small = document(_run("blob", 10))
    steps = np.random.default_rng(0).integers(len(trace), size=15).tolist()
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        # The first tab also pays for the browser's start.
        least = min(_opened(browser, small, Path(folder, "small.html"))[0] for _ in range(2))
        load, tab = _opened(browser, large, Path(folder, "large.html"))
        yield "load", f"{load:.2f} s, a page of 10 tiles {least:.2f} s: {load / least:.1f}×"
        plain = median(tab.evaluate(_REPLAY, steps))
        found, drawn = np.median(tab.evaluate(_SEEK, steps), axis=0)
        yield "seek", f"{found:.0f} ms, replaying {plain:.0f} ms: {plain / found:.1f}×"
        yield "seek and draw", f"{drawn:.0f} ms"


BENCHMARKS = (page,)
