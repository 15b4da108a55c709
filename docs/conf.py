"""Sphinx's settings for the site, which `make site` builds.

A comment on a line of its own in a page is replaced as the site is built:

    <!-- picture: SCRIPT [FILE] | what it shows -->
    <!-- generated: PART -->
    <!-- api: NAME [MEMBER ...] -->
"""

import re
import sys
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).parent / "tools"))

import gallery
import reference
from pygments.lexers import TextLexer

from rhombot.core.utils.version import VERSION

project = "Rhombot"
author = copyright = "Rhombot contributors"
release = VERSION

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_heading_anchors = 3
smartquotes = False  # Quotes and dashes here are mostly code.
default_role = "code"
add_module_names = True
autodoc_typehints = "none"
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
napoleon_use_ivar = True
toc_object_entries_show_parents = "hide"
highlight_language = "python"

html_theme = "furo"
html_title = f"Rhombot {VERSION}"
html_static_path = ["tools/site.css"]
html_css_files = ["site.css"]
html_copy_source = False
html_show_search_summary = False  # A page that is opened from disk may not fetch others.


def _replacement(comment: re.Match[str]) -> str:
    kind, (words, _, text) = comment[1], comment[2].partition(" | ")
    if kind == "generated":
        return (reference.PARTS | {"gallery": gallery.gallery_page})[words]()
    name, *more = words.split()
    if kind == "api":
        return reference.api_entry(name, more)
    files = [gallery.MADE / name / file for file in more] or gallery.pictures_of(name)
    return gallery.shown(files, text)


def _fill_in(app: Any, page: str, source: list[str]) -> None:
    source[0] = re.sub(r"^<!-- (\w+): (.*) -->$", _replacement, source[0], flags=re.M)


def _with_plain_default(*arguments: Any) -> tuple[str | None, str | None]:
    """`simulate` tells its default from an "icicle" that is given, which a reader need not know."""
    *_, signature, result = arguments
    return signature and signature.replace("_BY_DEFAULT", "'icicle'"), result


def setup(app: Any) -> None:
    app.add_lexer("csv", TextLexer)
    app.connect("builder-inited", lambda app: gallery.make_all())
    app.connect("autodoc-process-signature", _with_plain_default)
    app.connect("source-read", _fill_in)
    app.connect("build-finished", lambda app, error: error or gallery.copy_into(Path(app.outdir)))
