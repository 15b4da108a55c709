"""Chromium under Playwright, for the page's tests, its benchmark and its screenshot."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from rhombot.core.utils.errors import RhombotError

MISSING = "no Chromium on PATH or in CHROMIUM"
#: WebGL in software, so that every machine draws the same.
_FLAGS = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader", "--disable-quic"]

#: Returns once the player has drawn all that it was asked to.
AT_REST = """async () => {
    const player = await window.rhombot;
    do await new Promise(requestAnimationFrame); while (!player.isAtRest);
}"""


def find_chromium() -> str | None:
    """The path of the program, if there is one."""
    names = ("chromium", "chromium-browser", "google-chrome")
    return os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium(*flags: str) -> Iterator[Any]:
    """A headless browser, for the length of a block."""
    from playwright.sync_api import sync_playwright

    program = find_chromium()
    if not program:
        raise RhombotError(MISSING)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=[*_FLAGS, *flags])
        try:
            yield browser
        finally:
            browser.close()
