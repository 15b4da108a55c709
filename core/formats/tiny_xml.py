"""XML as leniently as TinyXML reads it, which is VisibleSim's parser.

It takes several top-level elements, anything in a comment, a declaration anywhere, values without
quotes or with a bare & or <, and any text after the last element.
"""

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from ..utils.errors import InputError
from ..utils.limits import MAX_NESTING, MAX_TILES
from .text import LineError

_NAME = r"[^\W\d][\w.:-]*+"
_VALUE = r""""[^"]*+"|'[^']*+'|[^\s/>"']*+"""
_ATTRIBUTE = re.compile(rf"({_NAME})\s*+=\s*+({_VALUE})")
_TOKEN = re.compile(
    rf"""\s*+(?:
        <(?P<start>{_NAME})(?P<attributes>(?:\s*+{_NAME}\s*+=\s*+(?:{_VALUE}))*+)\s*+(?P<empty>/?)>
      | </(?P<end>{_NAME})\s*+>
      | <!--(?P<comment>.*?)(?:-->|\Z)
      | <!\[CDATA\[.*?(?:\]\]>|\Z)
      | <(?P<unknown>(?![^\W\d])[^>]*+)>?
      | (?P<text>[^<]++)
      | (?P<damaged><)
      | \Z
    )""",
    re.VERBOSE | re.DOTALL,
)


@dataclass(slots=True)
class Element:
    tag: str
    #: Where it starts in the text.
    offset: int = 0
    #: The attributes as written, which take less room than a dictionary for each of a million.
    written: str = ""
    children: list["Element"] = field(default_factory=list)

    def attributes(self) -> dict[str, str]:
        pairs = _ATTRIBUTE.findall(self.written)
        found = {name: html.unescape(value.strip("\"'")) for name, value in pairs}
        if len(found) < len(pairs):
            raise InputError(f"<{self.tag[:40]}> has an attribute twice")
        return found

    def named(self, tag: str) -> list["Element"]:
        return [child for child in self.children if child.tag == tag]

    def descendants(self) -> Iterator["Element"]:
        for child in self.children:
            yield child
            yield from child.descendants()


def parse(text: str) -> tuple[Element, list[str]]:
    """An element that holds the top-level ones, and the comments."""
    document = Element("")
    inside = [document]
    comments = []
    for count, token in enumerate(_TOKEN.finditer(text)):
        problem = ""
        if token["start"]:
            element = Element(_local(token["start"]), token.start("start"), token["attributes"])
            inside[-1].children.append(element)
            if not token["empty"]:
                inside.append(element)
        elif token["end"] and len(inside) > 1:
            opened = inside.pop().tag
            if opened != _local(token["end"]):
                problem = f"the XML is damaged: </{token['end'][:40]}> closes <{opened[:40]}>"
        elif token["comment"]:
            comments.append(token["comment"])
        elif token["text"] and len(inside) == 1 and document.children:
            break
        elif token["damaged"]:
            problem = "the XML is damaged or truncated within a tag"
        elif "<!ENTITY" in "<" + (token["unknown"] or ""):
            problem = "the file declares an XML entity, and those are never expanded"

        if len(inside) > MAX_NESTING + 1:
            problem = f"elements are nested more than {MAX_NESTING} deep"
        if count > 8 * MAX_TILES:
            problem = f"the file holds more than the limit of {MAX_TILES:,} tiles can account for"
        if problem:
            raise LineError.at(text, token.end(), problem)
    if len(inside) > 1:
        problem = f"the XML is damaged or truncated: <{inside[-1].tag[:40]}> is not closed"
        raise LineError.at(text, len(text.rstrip()), problem)
    return document, comments


def _local(name: str) -> str:
    return name.rpartition(":")[2]
