"""The page in Chromium, with real clicks and keys."""

import base64
import html
import io
import json
import shlex
from dataclasses import replace

import numpy as np
import pytest
from helpers import ROOT, assert_alike, pixels

from rhombot import render
from rhombot.core import (
    Configuration,
    ModelViolation,
    Settings,
    Trace,
    generate,
    load_algorithm,
    simulate,
    write_trace,
)
from rhombot.core.lattice import DIRECTIONS, to_world
from rhombot.core.media.metadata import read_recipe
from rhombot.core.page import page
from rhombot.core.picture.style import ghosts
from rhombot.core.story.stills import still_timeline
from rhombot.core.trace.summary import event_steps

TRACE = simulate(generate("sphere", 40, 342), "icicle")
TARGET = simulate(generate("flat-target", 14, 1), "flat-target")
PHONE = {"viewport": {"width": 360, "height": 640}, "has_touch": True, "is_mobile": True}

#: What the page shows at each of many steps, in one call.
SURVEY = """(player, states) => states.map((state) => {
    player.set(state);
    player.show(Infinity);
    const {picture, run} = player;
    const text = (id) => document.getElementById(id).textContent;
    const nodes = (places) => [...places].map((place) => run.places.nodes[place]);
    return {
        tiles: picture.scene.tiles.map((tile) => [run.identity[tile.stay], run.nodeOf(tile.stay)]),
        colours: picture.scene.tiles.map((tile) => tile.colour),
        pebbles: nodes(picture.pebbles),
        placed: [...picture.changes.placed.keys()],
        lifted: nodes(picture.changes.lifted.keys()),
        lit: [...document.querySelectorAll("#sight .lit")].map((lamp) => lamp.textContent),
        words: ["node", "action", "in-phase", "state"].map(text),
    };
})"""


def survey(reader, states):
    # Hundreds of pictures would take long in software, and none is looked at.
    script = f"""async (states) => {{
        const player = await rhombot;
        player.stage.show = () => true;
        return JSON.stringify(({SURVEY})(player, states));
    }}"""
    return json.loads(reader.frame.evaluate(script, states))


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


def spread(trace, count):
    return sorted({*np.linspace(0, len(trace), count).astype(int).tolist()})


def with_pebble():
    return simulate(generate("flat", 20, 2), load_algorithm(str(ROOT / "examples" / "hole.py")))


def far_away():
    shape = generate("blob", 12, 1)
    return simulate(Configuration(shape.array + (10**12 - 99) * np.array([1, -1, -1])), "icicle")


def faulty():
    with pytest.raises(ModelViolation) as caught:
        simulate(generate("blob", 12, 1), "icicle", max_steps=50)
    return caught.value.trace


def canvas_image(reader):
    data = reader.ask("player.stage.canvas.toDataURL()")
    return pixels(io.BytesIO(base64.b64decode(data.partition(",")[2])))


def on_screen(reader, pixel):
    box = reader.frame.locator("#picture").bounding_box()
    return box["x"] + pixel[0], box["y"] + pixel[1]


@pytest.mark.parametrize(
    "make",
    [lambda: TRACE, slow(lambda: TARGET), with_pebble, slow(far_away)],
    ids=["3d", "flat", "pebble", "far"],
)
def test_tiles_and_agent_are_the_traces(visit, make):
    trace = make()
    steps = spread(trace, 120) + [step for step in (1, 4095, 4096, 4097) if step <= len(trace)]
    found = survey(visit(trace), [{"step": step} for step in steps])
    for step, shown in zip(steps, found, strict=True):
        assert {tile: tuple(node) for tile, node in shown["tiles"]} == trace.identities(step)
        assert sorted(map(tuple, shown["pebbles"])) == sorted(trace.pebbles_at(step))
        bits, carrying = trace.view(step)
        names = [*map(str, DIRECTIONS), "here"]
        lit = [name for bit, name in enumerate(names) if bits >> bit & 1]
        assert shown["lit"] == lit + ["carrying"] * carrying
        assert shown["words"] == [
            str(trace.agent_at(step)),
            str(trace.action(step) or "none yet"),
            trace.phase(step) or "start",
            trace.state(step),
        ]


@pytest.mark.slow
def test_colours_cuts_and_changes_are_those_of_stills(visit):
    # A coil has so many layers that shades are shared, and their rounding counts.
    coil = Trace(Configuration([(z % 2, 0, z // 2 - 20) for z in range(2 * 97)]))
    chosen = {"paint": "red: 0-3; #123456: 2, (0,0,0)"}
    for trace, fixed in ((TRACE, chosen), (TARGET, {}), (coil, {})):
        states = [
            {"step": step, "colour": colour, "cutaway": cutaway, "look": look, "changes": "on"}
            for step in spread(trace, 8)
            for colour, cutaway, look in (
                ("layer", "none", "paper"),
                ("layer", "south", "grey"),
                ("fragment", "none", "paper"),
                ("tower", "west", "talk"),
                ("moves", "north", "talk"),
                ("plain", "east", "paper"),
            )
        ]
        for state, shown in zip(states, survey(visit(trace, **fixed), states), strict=True):
            still = still_timeline(trace, Settings(**state, **fixed))
            spans = still.standing.take(np.argsort(still.standing.stay))
            assert [node for _, node in shown["tiles"]] == trace.stays.node[spans.stay].tolist()
            assert np.allclose(shown["colours"], still.palette[spans.colour]), state
            changed = {part.kind[0]: part.stay for part in still.still_changes if len(part.kind)}
            placed = [stay for stay in shown["placed"] if still.kept[stay]]
            assert placed == list(changed.get(ghosts.PLACED, [])), state
            assert shown["lifted"] == trace.stays.node[changed.get(ghosts.LIFTED, [])].tolist()


@pytest.mark.slow
def test_keys_and_buttons_step_exactly(visit):
    reader = visit(TRACE, step=0)
    assert reader.press("ArrowLeft") == 0 and reader.press("ArrowRight", "ArrowRight") == 2
    for kind in ("shift", "projection", "case"):
        events = event_steps(TRACE, kind)
        assert reader.press("Home", kind[0], kind[0], kind[0]) == events[2]
        assert reader.press(f"Shift+{kind[0].upper()}") == events[1]
        reader.tab.click(f"[aria-label='Previous {kind}']")
        assert reader.state["step"] == events[0]
    assert reader.press("End", "s", "ArrowRight") == len(TRACE)
    for typed, step in (("412", 412), ("", 412), ("99999999", len(TRACE))):
        reader.tab.fill("#step", typed)
        assert reader.press("Enter") == step and reader.tab.input_value("#step") == str(step)
    reader.tab.click("#scrubber")
    assert reader.state["step"] == pytest.approx(len(TRACE) / 2, rel=0.02)
    before = reader.state["step"]
    assert reader.press("ArrowRight") == before + 1


@pytest.mark.slow
def test_it_plays_to_the_end_and_then_draws_no_more(visit):
    reader = visit(TARGET)
    reader.ask("void player.watch(({step}) => (window.shown ??= []).push(step))")
    reader.press(*["ArrowUp"] * 12)
    reader.ask("player.speed *= 4")
    reader.tab.click("#play")
    shown = reader.ask("shown")
    assert shown == sorted(shown) and shown[0] < shown[-1] == len(TARGET)
    reader.rest()
    assert reader.ask("shown") == shown
    reader.tab.keyboard.press("Space")
    assert reader.press("Space") < len(TARGET)


@pytest.mark.slow
def test_the_mouse_turns_zooms_pans_and_points(visit):
    reader = visit(TRACE, step=412, azimuth=200, elevation=20)
    reader.drag((200, 200), (250, 225))
    reader.tab.mouse.wheel(0, -100)
    reader.rest()
    state = reader.state
    assert (state["azimuth"], state["elevation"]) == (220, 30) and state["zoom"] > 1.1
    before = [tile["pixel"] for tile in reader.tiles()]
    reader.drag((200, 200), (230, 180), "right")
    tiles = reader.tiles()
    assert np.allclose([tile["pixel"] for tile in tiles], np.add(before, (30, -20)))

    back = reader.ask("player.picture.camera.axes[2]")
    nearest = max(tiles, key=lambda tile: to_world(tile["node"]) @ back)
    reader.tab.mouse.move(*on_screen(reader, nearest["pixel"]))
    assert reader.text("tip-node") == str(tuple(nearest["node"]))
    assert reader.text("tip-facts").split(",")[0] == f"tile {nearest['identity']}"
    reader.tab.mouse.move(2, 200)
    assert reader.ask("document.getElementById('tip').hidden")


@pytest.mark.slow
def test_a_link_brings_the_view_back(visit):
    reader = visit(TRACE)
    reader.press("Home", "p", "p", "l", "k", "+", "Shift+J")
    reader.tab.select_option("#colour", "tower")
    reader.tab.select_option("#cutaway", "south")
    reader.tab.fill("#explode", "0.5")
    reader.tab.wait_for_url("**explode=0.5*")
    other = visit(TRACE, "#" + reader.tab.url.partition("#")[2])
    assert other.state == reader.state and other.state["colour"] == "tower"
    assert np.allclose(*([t["pixel"] for t in each.tiles()] for each in (reader, other)), atol=0.2)

    other.tab.goto(other.tab.url.partition("#")[0] + "#step=7&look=<b>&zoom=0&pan=1,x&toString=1")
    other.rest()
    assert other.state == other.state | {"step": 7, "look": "paper", "zoom": 1, "colour": "layer"}
    assert other.text("notice").endswith("look=<b>, zoom=0, pan, toString=1")


def printed(reader, rhombot, suffix):
    """Run the page's command, and give the settings that its output records."""
    reader.tab.select_option("#format", suffix)
    status, _, errors = rhombot(*shlex.split(reader.text("command"))[1:])
    assert status == 0 and "no effect" not in errors
    return Settings.from_stored(read_recipe(f"figure.{suffix}")["settings"])


def opened_for_printing(visit, trace, **settings):
    name = "-it's $a run.trace"
    write_trace(trace, name)
    reader = visit(trace, name=name, **settings)
    reader.tab.click("#figure summary")
    reader.tab.focus("#picture")
    return reader


@pytest.mark.parametrize(
    "make, settings",
    [
        (
            lambda: TRACE,
            {"step": 900, "projection": "perspective", "explode": 0.7, "cutaway": "east"},
        ),
        slow(faulty, {"paint": "red: 1, (0,0,0)"}),
    ],
    ids=["perspective", "fault"],
)
def test_the_command_prints_the_view(visit, rhombot, make, settings):
    trace = make()
    reader = opened_for_printing(visit, trace, **settings)

    def offsets():
        still = still_timeline(trace, printed(reader, rhombot, "svg"))
        tiles, (width, height) = reader.tiles(), still.settings.pixels
        points = still.place(np.array([tile["node"] for tile in tiles]))
        assert len(points) == len(still.standing.stay)
        seen = (
            np.column_stack([points, np.ones(len(points))])
            @ still.camera.matrix(0, width / height).T
        )
        theirs = (seen[:, :2] / seen[:, 3:] * (1, -1) + 1) / 2 * (width, height)
        return [tile["pixel"] for tile in tiles] - theirs

    reader.drag((200, 200), (263, 171))
    reader.press("+")
    assert np.abs(offsets()).max() < 0.05 and not reader.text("caveats")
    if trace.fault:
        assert trace.fault.message in reader.text("fault")
        # After a pan only the place in the frame may differ, and the page says so.
        reader.press("Shift+L", "Home")
        assert np.ptp(offsets(), axis=0).max() < 0.05 and "cannot pan" in reader.text("caveats")


@pytest.mark.slow
@pytest.mark.parametrize(
    "make, settings",
    [
        (lambda: TRACE, {"step": 900, "changes": "on", "outline": "black: 0-9"}),
        (lambda: TRACE, {"look": "talk", "colour": "tower", "projection": "perspective"}),
        (lambda: TRACE, {"step": 300, "look": "grey", "explode": 1, "cutaway": "south"}),
        (lambda: TARGET, {"step": 20}),
        (lambda: TARGET, {"step": 20, "view": "3d"}),
        (with_pebble, {"step": 9}),
    ],
    ids=["paper", "talk", "grey", "flat", "targets", "pebble"],
)
def test_the_picture_is_that_of_blender(visit, rhombot, make, settings):
    pytest.importorskip("bpy", reason="the bpy wheel is not installed")
    reader = opened_for_printing(visit, make(), **settings)
    printed(reader, rhombot, "png")
    assert_alike(canvas_image(reader), pixels("figure.png"))


@pytest.mark.slow
def test_the_command_of_a_shape_runs_its_algorithm(visit, rhombot, tmp_path):
    assert rhombot("render", "flat:9:1", "--algorithm=flat-line", "-o", "a.html")[0] == 0
    reader = visit(tmp_path / "a.html")
    reader.tab.click("#figure summary")
    settings = printed(reader, rhombot, "tex")
    assert (settings.view, settings.step) == ("flat", str(reader.state["step"]))
    assert read_recipe("figure.tex")["algorithm"] == "flat-line"
    reader.tab.focus("#picture")
    assert reader.press("Home") == 0


@pytest.mark.slow
def test_a_phone_turns_pinches_and_taps(visit):
    reader = visit(TRACE, window=PHONE, step=412, azimuth=200)
    session = reader.tab.context.new_cdp_session(reader.tab)

    def swipe(*moments):
        for kind, points in zip(("Start", "Move", "End"), (*moments, []), strict=True):
            touches = [{"x": x, "y": y, "id": index} for index, (x, y) in enumerate(points)]
            session.send(
                "Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": touches}
            )
            reader.rest()

    reader.rest()
    tile = reader.tiles()[0]
    reader.tab.touchscreen.tap(*on_screen(reader, tile["pixel"]))
    assert reader.text("tip-node") in {str(node) for node in TRACE.at(412).tiles}
    reader.tab.tap("#more")
    boxes = reader.ask(
        "[...document.querySelectorAll('header > button, footer button, #step, #picture, aside')]"
        ".map((each) => each.getBoundingClientRect().toJSON())"
    )
    for box in boxes:
        assert box["left"] >= 0 and box["right"] <= 360 and box["bottom"] <= 640
        assert min(box["width"], box["height"]) >= 24
    swipe([(100, 120)], [(150, 120)])
    assert reader.state["azimuth"] == 220
    swipe([(140, 120), (200, 120)], [(110, 120), (230, 120)])
    assert reader.state["zoom"] == pytest.approx(2, abs=0.01)


def test_names_stay_text_and_the_network_is_forbidden(visit):
    odd = "</script><!--<img src=x onerror=alert(1)>\"'$title&amp;\u2028é"
    run = faulty()
    names = [odd + name for name in run.phase_names]
    fault = replace(run.fault, message=odd)
    trace = Trace(
        run.start, odd, run.codes, run.phase_codes, names, fault, dict.fromkeys(names, odd)
    )
    reader = visit(trace, name=odd)
    assert reader.text("title") == odd and reader.tab.title() == odd
    assert all(odd in reader.text(part) for part in ("facts", "fault", "phases"))
    reader.press("ArrowLeft")
    assert reader.text("phase") == trace.phase(len(trace) - 1) and reader.text("sentence") == odd
    assert reader.ask("[document.images.length, document.scripts.length]") == [0, 2]
    policy = reader.tab.get_attribute("meta[http-equiv=Content-Security-Policy]", "content")
    assert policy.startswith("default-src 'none';") and "unsafe" not in policy


@pytest.mark.slow
def test_a_shape_has_no_steps_to_play(visit):
    reader = visit(Trace(Configuration([(5, 5, 5)])))
    assert reader.press("Space", "ArrowRight", "s") == 0 and reader.text("facts") == "1 tile"
    assert not reader.tab.is_visible("#play") and (canvas_image(reader) < 250).mean() > 0.02


@pytest.mark.slow
def test_without_webgl_the_page_says_so_and_still_steps(visit):
    no_webgl = """const get = HTMLCanvasElement.prototype.getContext;
        HTMLCanvasElement.prototype.getContext = function (kind) {
            return kind === "2d" ? get.call(this, kind) : null;
        };"""
    reader = visit(TRACE, before=no_webgl, step=0)
    assert "WebGL 2, which this browser lacks" in reader.text("problem")
    assert reader.tab.is_visible("#problem") and reader.press("ArrowRight") == 1


def notebook(count):
    document = html.escape(page(TARGET, Settings(step=5), embedded=True))
    frame = (
        f'<iframe srcdoc="{document}" sandbox="allow-scripts" width="700" height="480"></iframe>'
    )
    return f"<!doctype html><input autofocus>{frame * count}<div style='height: 3000px'></div>"


@pytest.mark.slow
def test_in_a_notebook_it_waits_for_a_click_and_outlives_its_context(visit):
    outer = visit(notebook(1))
    tab, reader = outer.tab, outer.within(outer.tab.frames[1])
    picture = canvas_image(reader)
    tab.mouse.move(200, 350)
    tab.mouse.wheel(0, 40)
    tab.wait_for_function("scrollY > 0")
    assert reader.state["zoom"] == 1 and tab.evaluate("document.activeElement.tagName") == "INPUT"

    reader.ask("player.stage.painter.gl.getExtension('WEBGL_lose_context').loseContext()")
    reader.frame.click("#picture", position={"x": 5, "y": 100})
    assert reader.press("End") == len(TARGET) and (canvas_image(reader) != picture).any()
    reader.press("Home", *["ArrowRight"] * 5, "f")
    assert (canvas_image(reader) == picture).all()
    tab.mouse.wheel(0, -100)
    reader.rest()
    assert reader.state["zoom"] > 1 and "#" not in reader.frame.url + tab.url


@pytest.mark.slow
def test_more_players_than_a_browser_has_contexts(visit):
    outer = visit(notebook(20))
    readers = [outer.within(frame) for frame in outer.tab.frames[1:]]
    for reader in readers:
        reader.frame.frame_element().scroll_into_view_if_needed()
        reader.rest()
    first = readers[0]
    first.frame.frame_element().scroll_into_view_if_needed()
    before = canvas_image(first)
    assert first.ask("player.stage.painter.gl.isContextLost()") and (before < 250).mean() > 0.02
    first.frame.click("[aria-label='Next shift']")
    after = canvas_image(first)
    assert (after != before).any() and (after < 250).mean() > 0.02 and not first.text("problem")


@pytest.mark.slow
def test_a_pinch_does_not_pan_and_two_fingers_do(visit):
    reader = visit(TRACE, window=PHONE, step=412)
    session = reader.tab.context.new_cdp_session(reader.tab)

    def gesture(first, second):
        reader.rest()
        for index, pair in enumerate([*zip(first, second, strict=True), ()]):
            kind = "End" if not pair else "Move" if index else "Start"
            touches = [{"x": x, "y": 200, "id": n} for n, x in enumerate(pair)]
            session.send(
                "Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": touches}
            )
        return reader.ask("player.framing.isPanned")

    assert not gesture([100] * 6, range(160, 280, 20))
    assert reader.state["zoom"] == pytest.approx(160 / 60, abs=0.01)
    assert gesture(range(100, 160, 10), range(200, 260, 10))


@pytest.mark.slow
def test_a_panned_link_is_whole_on_a_phone_and_so_are_its_tips(visit):
    sender = visit(TRACE, window={"viewport": {"width": 1400, "height": 600}})
    sender.ask("player.pan(150, 0)")
    sender.tab.wait_for_url("**pan=**")
    reader = visit(TRACE, "#" + sender.tab.url.partition("#")[2], window=PHONE)
    across = [tile["pixel"][0] for tile in reader.tiles()]
    assert min(across) > 180 - 175 and 320 < max(across) < 355
    reader.tab.touchscreen.tap(*on_screen(reader, max(t["pixel"] for t in reader.tiles())))
    tip = reader.ask("document.getElementById('tip').getBoundingClientRect().toJSON()")
    assert tip["width"] > 40 and tip["left"] > 0 and tip["right"] < max(across)


@pytest.mark.slow
def test_a_reload_during_playback_keeps_the_place(visit):
    reader = visit(TRACE, step=0)
    reader.ask("(player.speed = 200, player.togglePlaying())")
    reader.tab.wait_for_function("() => /step=[1-9]/.test(location.hash)")
    reached = reader.tab.evaluate("rhombot.then((player) => player.state.step)")
    reader.tab.reload()
    assert 0 < reached <= reader.state["step"] < len(TRACE)


@pytest.mark.slow
def test_a_control_keeps_its_own_keys(visit):
    reader = visit(TRACE, window={"viewport": {"width": 1100, "height": 900}}, step=50)
    reader.rest()
    for control, key in (("trail", "ArrowRight"), ("marks", " "), ("box", "End")):
        reader.tab.focus(f"#{control}")
        assert reader.press(key) == 50
    assert (reader.state["trail"], reader.state["marks"]) == (1, True)
    reader.tab.focus("#scrubber")
    assert reader.press("ArrowUp") == 51


OWN = """from rhombot.core import *
@state("wander")
def wander(view):
    return N, wander()
algorithm = Algorithm("stray", wander())
"""


@pytest.mark.slow
def test_why_tells_the_refused_step_of_an_own_algorithm(visit, rhombot, tmp_path):
    (tmp_path / "own.py").write_text(OWN, "utf-8")
    with pytest.raises(ModelViolation) as failure:
        simulate(generate("line", 3, 1), load_algorithm(str(tmp_path / "own.py")))
    trace = failure.value.trace
    write_trace(trace, tmp_path / "a.trace")
    for name, flags in (("a", []), ("b", ["--algorithm", "own.py"])):
        assert rhombot("render", "a.trace", "-o", f"{name}.html", *flags)[0] == 0
    with pytest.warns(UserWarning, match="ends in a fault"):
        render(trace, tmp_path / "c.html")
    assert "--algorithm" in visit(tmp_path / "a.html").text("why")
    for name in "bc":
        reader = visit(tmp_path / f"{name}.html")
        assert reader.text("why").startswith(f"Step {len(trace) + 1}, refused")
        reader.press("ArrowLeft" if len(trace) > 1 else "End")
        assert "return N, wander()" in reader.text("why")


@pytest.mark.slow
@pytest.mark.parametrize("agents", [1, 3])
def test_an_agent_is_as_large_as_in_a_render(visit, agents):
    trace = simulate(generate("icicle", 12, 1), "team-line", agents=agents)
    size, emphasis = visit(trace).ask("[player.stage.size, player.picture.camera.emphasis]")
    picture = still_timeline(trace, Settings(size="{}x{}".format(*size))).picture
    assert emphasis == pytest.approx(picture.emphasis[0], rel=0.02)
