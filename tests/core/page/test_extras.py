"""Depth, marks, labels and arrows in the page, against those of stills."""

import numpy as np
import pytest

from rhombot.core import Settings, generate, select, simulate, to_world
from rhombot.core.picture.style.depth import Sky
from rhombot.core.story.stills import still_timeline

TRACE = simulate(generate("sphere", 90, 1))
_SHADES = """player.picture.scene.surface.filter((tile) => tile.shades).map(
    (tile) => [player.run.nodeOf(tile.stay), tile.shades])"""


@pytest.mark.slow
def test_its_shade_is_that_of_stills(visit):
    nodes, packed = zip(*visit(TRACE, step=0).ask(_SHADES), strict=True)
    tiles = TRACE.start.array
    rows = np.array([tiles.tolist().index(node) for node in nodes])
    wanted = Sky(tiles).shades(np.ones(len(tiles), dtype=bool), rows)
    found = (np.array(packed)[..., None] // 64 ** np.arange(4) % 64).reshape(-1, 12) / 63
    assert len(rows) > 50 and wanted.max() > 0.2 and np.abs(found - wanted).max() < 0.01
    assert not visit(TRACE, step=0, depth="off").ask(_SHADES)


def test_its_marks_labels_and_arrows_are_where_a_still_has_them(visit):
    step = int(TRACE.pickups[3]) + 1
    options = {"marks": True, "trail": 4, "box": True, "arrow": "3, 8", "label": "v: 7"}
    extras = visit(TRACE, step=step, **options).ask("player.picture.extras")
    still = still_timeline(TRACE, Settings(step=step, **options))
    marks = {mark.style: to_world(mark.nodes[0]) for mark in still.picture.marks}
    origin = marks["trail"][0] - extras["trails"][0][0]  # The page has its own.
    for name, style in (("arrows", "arrow"), ("labels", "label"), ("trails", "trail")):
        assert np.allclose(extras[name][0] + origin, marks[style]), style
    assert len(extras["box"]) == 12 and len(extras["shifts"]) == 1


def test_a_label_stays_text(visit):
    text = "<img src=x onerror=alert(1)></script>"
    spy = "CanvasRenderingContext2D.prototype.fillText = (text) => { window.written = text; }"
    reader = visit(TRACE, label=f"{text}: 3", before=spy)
    assert reader.ask("window.written") == text
    assert reader.ask("document.images.length") == 0


@pytest.mark.slow
def test_see_through_clears_what_hides_the_agent(visit):
    ball = simulate(generate("ball", 135))
    counts = [
        len(visit(ball, step=0, see_through=on).ask("player.picture.scene.screened"))
        for on in (False, True)
    ]
    assert counts[0] == 0 < counts[1]


@pytest.mark.slow
def test_a_link_may_name_its_step_and_the_inspector_says_why(visit):
    reader = visit(TRACE, "#step=third+projection")
    for name in ("third projection", "last case 1", "12th pickup", "2nd search", "end of icicle"):
        reader.tab.evaluate("(name) => { location.hash = `step=${name}`; }", name)
        reader.tab.wait_for_timeout(30)
        told = TRACE.explain(name)
        assert reader.state["step"] == told.step
        for heading, text in told.rows():
            assert heading in ("action", "next") or text in reader.text("why").replace(
                ",", ""
            ) + reader.text("why")
    told = TRACE.explain("2nd search")
    reader = visit(TRACE, step=told.step - 1)
    marked = reader.ask(
        "[...document.querySelectorAll('#sight .read')].map((li) => li.textContent)"
    )
    assert set(marked) == {each.place for each in told.read} != set()


@pytest.mark.slow
def test_selections_are_taken_at_the_step_shown(visit):
    options = {"paint": "#ff0000: fragment", "hide": "tower of source", "label": "F: layer 99"}
    reader = visit(TRACE, outline="red: target", **options)
    for step in (0, 57, 400):
        reader.ask(f"player.goTo({step})")
        tiles = reader.tiles()
        shown = TRACE.at(step).tiles - select(TRACE, "tower of source", step=step)
        assert {tuple(tile["node"]) for tile in tiles} == shown
        red = {tuple(tile["node"]) for tile in tiles if tile["colour"] == [1, 0, 0]}
        assert red == select(TRACE, "fragment", step=step) & shown
        assert len(reader.ask("player.picture.extras.outlines")) == 1


@pytest.mark.slow
def test_it_has_the_formulas_the_data_and_the_background_of_a_still(visit, tmp_path):
    (tmp_path / "a.csv").write_text("tile,weight\n0,10\n1,20\n2,41", "utf-8")
    options = {"data": str(tmp_path / "a.csv"), "background": "black", "step": 0}
    spy = "CanvasRenderingContext2D.prototype.fill = (path) => { window.filled = path; }"
    reader = visit(TRACE, label="$n^3$: 3", maths=True, before=spy, **options)
    picture = still_timeline(TRACE, Settings(**options)).picture
    assert np.allclose([t["colour"] for t in reader.tiles()], picture.palette[picture.tiles.colour])
    assert reader.text("bar") == "weight1041" and reader.ask("player.picture.look.ground") == [
        0,
        0,
        0,
    ]
    assert reader.ask("window.filled instanceof Path2D")
