"""The page in Firefox and WebKit, which report to a local server; and where something is missing."""

import json
import os
import re
import signal
import subprocess
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from shutil import which

import pytest
from helpers import wait_for

from rhombot import Story
from rhombot.core import Settings, generate, simulate
from rhombot.core.page import page

TRACE = simulate(generate("sphere", 40, 342))
AROUND = """<iframe src="run.html#step=third+projection" width="900" height="600"></iframe><script>
onload = async () => {
  let facts;
  try {
    const inner = frames[0], player = await inner.rhombot;
    do await new Promise(inner.requestAnimationFrame.bind(inner)); while (!player.isAtRest);
    const canvas = inner.document.querySelector("canvas");
    const {data} = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    const blue = data.filter((red, at) => at % 4 === 0 && data[at + 2] > red + 40).length;
    const compass = inner.document.getElementById("compass").getBoundingClientRect();
    facts = {step: player.state.step, blue: 4 * blue / data.length, compass: compass.height};
  } catch (error) { facts = String(error); }
  fetch("/", {method: "POST", body: JSON.stringify(facts)});
};</script>"""
FIREFOX = which("firefox-esr") or which("firefox")
WEBKIT = next(Path("/usr/lib").glob("*/webkit2gtk-4.*/MiniBrowser"), None)


#: Keys are sent as events, since these browsers have no driver here.
AROUND_A_DECK = """<iframe src="talk.html#1" width="900" height="600"></iframe><script>
onload = async () => {
  const inner = frames[0], page = inner.document, facts = {};
  const press = (key) => page.body.dispatchEvent(new inner.KeyboardEvent("keydown", {key, bubbles: true}));
  const until = async (test) => { while (!test()) await new Promise((go) => setTimeout(go, 50)); };
  try {
    press("PageDown");
    await until(() => !inner.talk.video);
    facts.notice = page.getElementById("notice").textContent;
    facts.played = page.querySelector("video")?.ended;
    press("t");
    await until(() => inner.frames[0]?.rhombot);
    const player = await inner.frames[0].rhombot;
    await until(() => player.picture?.step);
    facts.step = player.picture.step;
    press("Escape");
    press("ArrowLeft");
    facts.back = page.querySelector(".shown a").hash;
  } catch (error) { facts.error = String(error); }
  fetch("/", {method: "POST", body: JSON.stringify(facts)});
};</script>"""


@pytest.fixture(params=[FIREFOX, WEBKIT], ids=["Firefox", "WebKit"])
def program(request):
    if not (request.param and which("xvfb-run")):
        pytest.skip("it is not installed")
    return request.param


def report_of(program, tmp_path, around):
    (tmp_path / "index.html").write_text(around, "utf-8")
    heard = []

    class Handler(SimpleHTTPRequestHandler):
        def do_POST(self):
            heard.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=tmp_path)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        flags = ["--profile", tmp_path] * (program == FIREFOX)
        command = ["xvfb-run", "-a", program, *flags, f"http://127.0.0.1:{server.server_port}/"]
        environment = os.environ | {"HOME": str(tmp_path)}
        with subprocess.Popen(command, env=environment, start_new_session=True) as browser:
            try:
                wait_for(lambda: heard, 60)
            finally:
                os.killpg(browser.pid, signal.SIGTERM)
                server.shutdown()
    return heard[0]


@pytest.mark.slow
def test_a_deck_plays_and_opens_its_live_player(tmp_path, program):
    pytest.importorskip("bpy", reason="the bpy wheel is not installed")
    story = Story(size="320x180", fps=10)
    story.card("Title", seconds=0.3)
    story.show(TRACE)
    story.play(to=30, seconds=0.5)
    story.save(tmp_path / "talk.html")
    facts = report_of(program, tmp_path, AROUND_A_DECK)
    assert facts == {"notice": "", "played": True, "step": 30, "back": "#1"}


@pytest.mark.slow
def test_it_draws_the_step(tmp_path, program):
    (tmp_path / "run.html").write_text(page(TRACE, Settings()), "utf-8")
    facts = report_of(program, tmp_path, AROUND)
    assert facts["step"] == TRACE.resolve("third projection"), facts
    assert facts["blue"] > 0.05 and 40 < facts["compass"] < 130, facts


def test_an_old_browser_is_told_what_it_lacks(desktop):
    tab = desktop.new_page()
    tab.set_content("<script>delete window.DecompressionStream</script>")
    tab.set_content(page(TRACE, Settings()))
    tab.get_by_text("Safari has from 16.4").wait_for(timeout=20_000)
    tab.close()
    assert not re.search(r"\(\?<[=!]", page(TRACE, Settings())), (
        "Safari before 16.4 could not even say so"
    )


def test_a_notebook_that_drops_the_frame_still_has_a_picture():
    left = re.sub(r"<iframe.*</iframe>", "", TRACE._repr_mimebundle_()["text/html"], flags=re.S)
    assert (
        left.startswith('<img src="data:image/svg+xml;base64,')
        and "<svg" in TRACE._repr_mimebundle_()["image/svg+xml"]
    )
