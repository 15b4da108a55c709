"""Joins the player's files and a run's data into one document."""

import base64
import hashlib
import html
import json
import re
from functools import cache
from importlib.resources import files
from string import Template

from ..shapes.kinds import BY_KEY, HELD, THINGS
from ..utils.plain_data import JsonObject

_IMPORT = re.compile(r'^import \{[^}]*\} from "\./([a-z]+\.js)";\n', re.MULTILINE)
_EXPORT = re.compile(r"^export ", re.MULTILINE)
_JSDOC = re.compile(r"^ */\*\*(?:(?!\*/).)*\*/\n", re.MULTILINE | re.DOTALL)
_LAYOUT = re.compile(r"^ *//.*\n|^ +|^\n", re.MULTILINE)


def document(title: str, comment: str, data: JsonObject) -> str:
    """The page, with everything that it needs inside it."""
    values = common_parts("player", title, comment, data, ["player"], "img-src data:")
    template = Template(read("player", "page.html"))
    return template.substitute(values, rows=_inspector_rows(), signs=_signs())


def common_parts(
    folder: str, title: str, comment: str, data: JsonObject, trusted: list[str], media: str
) -> dict[str, str]:
    """What every template has. Only the scripts and styles of the `trusted` folders may run."""
    scripts = " ".join(_digest(_script(each)) for each in trusted)
    styles = " ".join(_digest(read(each, "page.css")) for each in trusted)
    values = {
        "title": escaped(title),
        "comment": escaped(comment),
        "policy": f"default-src 'none'; script-src {scripts}; style-src {styles}; "
        f"{media}; base-uri 'none'; form-action 'none'",
        "css": read(folder, "page.css"),
        "script": _script(folder),
        # With no "<" in it, no name can end the element.
        "data": json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
    }
    head = Template(read("player", "head.html")).substitute(values)
    return values | {"head": head.removesuffix("\n")}


def _inspector_rows() -> str:
    """One for what an agent sees of each kind of thing, and one for what it holds."""
    rows = [*((key, "seen") for key in BY_KEY), (HELD.key, "held")]
    return "".join(
        f'<div><dt>{key.title()} {fact}</dt><dd id="{key}-{fact}"></dd></div>' for key, fact in rows
    )


def _signs() -> str:
    solids = {"wire": "A wire tile or a ghost", "block": "A grey solid", "badge": "A diamond"}
    return " ".join(f"{solids[kind.solid]} is {kind.one}." for kind in THINGS)


def read(folder: str, name: str) -> str:
    """A file of the player or of the deck."""
    return (files(__package__) / folder / name).read_text("utf-8")


@cache
def _script(folder: str) -> str:
    """The modules in one scope, each after those that it imports. No two may define one name."""
    bodies: dict[str, str] = {}

    def add(name: str) -> None:
        source = read(folder, name)
        for imported in _IMPORT.findall(source):
            if imported not in bodies:
                add(imported)
        for pattern in (_IMPORT, _EXPORT, _JSDOC, _LAYOUT):
            source = pattern.sub("", source)
        bodies[name] = source

    add("main.js")
    return "".join(bodies.values())


def _digest(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


def escaped(text: str) -> str:
    """As HTML. A file's name need not even be Unicode."""
    return html.escape(text).encode("ascii", "xmlcharrefreplace").decode()
