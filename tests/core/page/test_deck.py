"""A talk's deck, with real keys, clicks and touches."""

import time

import numpy as np
import pytest

from rhombot import Story, generate, simulate, to_world

pytest.importorskip("bpy", reason="the bpy wheel is not installed")
pytestmark = pytest.mark.slow

RUN = simulate(generate("blob", 12, 1))
PHONE = {"viewport": {"width": 360, "height": 640}, "has_touch": True, "is_mobile": True}
ODD = "</script><!--<img src=x onerror=alert(1)>\"'&amp;é"


@pytest.fixture(scope="module")
def deck(tmp_path_factory):
    story = Story(size="320x180", fps=10, look="talk")
    story.card("Title", seconds=0.3)
    story.slide(notes=f"$slides {ODD}", title=ODD)
    story.show(RUN, azimuth=200, elevation=25, colour="tower")
    story.play(to=30, seconds=0.5)
    story.camera(at="agent", zoom=2, seconds=0.3)
    story.slide(notes="Second")
    story.camera(turn=360, seconds=0.4)
    story.slide(loop=True)
    story.wait(30)
    return story.save(tmp_path_factory.mktemp("deck") / "talk.html")


def place(tab):
    return tab.evaluate("[talk.index, talk.video !== null]")


def holds(tab, index):
    tab.wait_for_function(f"() => talk.index === {index} && !talk.video", timeout=20_000)
    assert tab.locator(".shown a").get_attribute("href") == f"#{index + 1}"
    assert tab.inner_text("#notice") == ""


def test_keys_play_to_the_next_stop_and_back_is_instant(visit, deck):
    tab = visit(deck).tab
    holds(tab, 0)
    tab.keyboard.press("PageDown")
    holds(tab, 1)
    assert tab.evaluate("document.querySelector('video').ended") and tab.url.endswith("#2")
    tab.keyboard.press("ArrowRight")
    time.sleep(1)
    assert place(tab) == [2, True]  # It loops.
    tab.keyboard.press(" ")
    assert place(tab) == [3, True]
    tab.mouse.click(200, 200)
    assert place(tab) == [3, False]
    tab.keyboard.press("ArrowLeft")
    tab.keyboard.press("PageUp")
    assert place(tab) == [1, False] and tab.locator("video").count() == 0
    assert tab.locator(".shown img").is_visible()
    tab.reload()
    holds(tab, 1)
    tab.keyboard.press("f")
    tab.wait_for_function("() => document.fullscreenElement")


def test_the_overview_and_the_notes_by_keyboard_and_words_stay_text(visit, deck):
    tab = visit(deck, "#4").tab
    tab.keyboard.press("o")
    assert tab.locator("#slides a").first.inner_text() == f"1  {ODD}" and tab.title() == ODD
    with tab.expect_popup() as opened:
        tab.keyboard.press("n")
    notes = opened.value
    for key in ("ArrowUp", "ArrowLeft", "Enter"):
        tab.keyboard.press(key)
    holds(tab, 0)
    assert notes.inner_text("#said") == f"$slides {ODD}"
    assert notes.evaluate("getComputedStyle(document.body).display") == "grid"
    notes.keyboard.press("ArrowRight")
    holds(tab, 1)
    assert [notes.inner_text(f"#{name}") for name in ("said", "coming-name")] == [
        "Second",
        "Next: 3",
    ]
    notes.wait_for_function("() => document.getElementById('elapsed').textContent > '0:00'")


def test_the_live_player_opens_at_this_step_and_view(visit, deck):
    reader = visit(deck, "#2")
    tab = reader.tab
    tab.keyboard.press("t")
    tab.frame_locator("iframe").locator("#problem").wait_for(state="hidden")
    live = reader.within(tab.frames[1])
    state = live.state
    assert [state[name] for name in ("step", "azimuth", "elevation", "colour", "look")] == [
        *(30, 200, 25, "tower", "talk")
    ]
    assert np.allclose(
        live.ask("player.framing.shown.target"),
        to_world(RUN.agent_at(30)) - to_world(RUN.agent_at(0)),
        atol=0.02,
    )
    assert live.press("ArrowRight", "l") == 31 and live.state["azimuth"] == 205
    tab.keyboard.press("Escape")
    assert place(tab) == [1, False] and tab.locator("iframe").count() == 0
    tab.keyboard.press("ArrowLeft")
    holds(tab, 0)


def test_a_phone_taps_and_swipes(visit, deck):
    tab = visit(deck, "#1", window=PHONE).tab
    for button in tab.locator("#controls button").all():
        box = button.bounding_box()
        assert box["x"] >= 0 and box["x"] + box["width"] <= 360 and box["height"] >= 24
    tab.touchscreen.tap(180, 300)
    holds(tab, 1)
    session = tab.context.new_cdp_session(tab)
    for kind, places in (("Start", [80]), ("Move", [160]), ("Move", [260]), ("End", [])):
        touches = [{"x": x, "y": 300} for x in places]
        session.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": touches})
    holds(tab, 0)
