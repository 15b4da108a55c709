import itertools

import pytest

from rhombot.benchmarks.browser import AT_REST, MISSING, chromium, find_chromium
from rhombot.core import Settings
from rhombot.core.page import page

_TILES = """player.picture.scene.tiles.map((tile) => ({
    node: player.run.nodeOf(tile.stay),
    identity: player.run.identity[tile.stay],
    colour: tile.colour,
    pixel: player.picture.camera.project(tile.point),
}))"""


class Reader:
    """Someone with a page open. `frame` is the one that holds the player."""

    def __init__(self, tab, frame=None):
        self.tab, self.frame = tab, frame or tab.main_frame

    def rest(self):
        self.frame.evaluate(AT_REST)

    def ask(self, expression):
        """Once the picture is at rest."""
        script = f"async () => {{ await ({AT_REST})(); const player = await rhombot; return {expression}; }}"
        return self.frame.evaluate(script)

    @property
    def state(self):
        return self.ask("player.state")

    def tiles(self):
        return self.ask(_TILES)

    def text(self, name):
        return self.ask(f"document.getElementById('{name}').textContent")

    def press(self, *keys):
        for key in keys:
            self.tab.keyboard.press(key)
        return self.state["step"]

    def drag(self, start, end, button="left"):
        self.tab.mouse.move(*start)
        self.tab.mouse.down(button=button)
        self.tab.mouse.move(*end)
        self.tab.mouse.up(button=button)

    def within(self, frame):
        return Reader(self.tab, frame)


@pytest.fixture(scope="module")
def browser():
    pytest.importorskip("playwright", reason="playwright is not installed")
    if not find_chromium():
        pytest.skip(MISSING)
    with chromium() as running:
        yield running


@pytest.fixture(scope="module")
def desktop(browser):
    """Shared, so that shaders are compiled once."""
    return browser.new_context(viewport={"width": 720, "height": 480}, reduced_motion="reduce")


@pytest.fixture
def visit(browser, desktop, tmp_path):
    """Open a trace's page, a file or a document. Any error or request fails the test."""
    problems, tabs, numbers = [], [], itertools.count()

    def listen(tab):
        tab.on("pageerror", lambda error: problems.append(str(error)))
        tab.on("console", lambda said: said.type == "error" and problems.append(said.text))
        tab.on(
            "request",
            lambda sent: sent.url.startswith(("file:", "blob:")) or problems.append(sent.url[:99]),
        )

    def open_it(what, fragment="", window=None, before="", name="run.trace", **settings):
        if not hasattr(what, "as_uri"):
            text = what if isinstance(what, str) else page(what, Settings(**settings), name=name)
            what = tmp_path / f"{next(numbers)}.html"
            what.write_text(text, "utf-8")
        tab = browser.new_page(**window) if window else desktop.new_page()
        tabs.append(tab)
        listen(tab)
        if before:
            tab.add_init_script(before)
        tab.goto(what.as_uri() + fragment)
        # The player unpacks its run after the page has loaded, and hears nothing until then.
        tab.evaluate("Promise.allSettled([window.rhombot]).then(() => null)")
        return Reader(tab)

    yield open_it
    for tab in tabs:
        tab.close()
    assert not problems
