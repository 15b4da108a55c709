"""The language of selections: text such as "fragment of source and not 3-9", as a tree.

From the loosest binding to the tightest: commas, `or`, `and`, `not`, `+ DIRECTION`, `of`.
`trace/selecting.py` says which nodes a selection has at a step.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from typing import Any, NamedTuple

from ..lattice import DIRECTIONS
from ..utils.errors import InputError, brief, unknown
from .configuration import checked_node
from .kinds import KINDS

#: Each is the agent's, or with "of" that of another place.
GROUPS = ("fragment", "layer", "tower", "column", "row", "neighbours")
THINGS = tuple(kind.key for kind in KINDS if not kind.rides)
_BARE = ("all", "moved", "removable", "source", "target", "agents", *THINGS)
_JOINTS = ("and", "or", "not", "of")
#: An algorithm cannot give its own selections these names.
WORDS = (*_BARE, *GROUPS, "agent", "type", "phase", "neighbors", *_JOINTS)
NAME = r"[^\W\d]\w*(?:-\w+)*"

_NUMBER = r"\s*(-?[0-9]{1,13})\s*"
NODE = rf"\({_NUMBER},{_NUMBER},{_NUMBER}\)"
RANGE = r"([0-9]{1,7})(?:-([0-9]{1,7}))?(?![0-9])"
_TOKEN = re.compile(rf"{NODE}|->|{RANGE}|-?[0-9]{{1,13}}|{NAME}|\"[^\"]*\"|'[^']*'|\S")
_DIRECTIONS = {str(direction).lower(): direction for direction in DIRECTIONS}
_DEEPEST = 40


class Selection(NamedTuple):
    """A word of the language, with its value and the selections that it is made of.

    Besides `WORDS` there are "tiles" with a range of their numbers, "node", "nodes" with a set of
    them, "+" with a direction, "name" for one that an algorithm declares, "function", "vacant"
    for the empty nodes of its part, and "history" with the rows of another, worked out.
    """

    word: str
    value: Any = None
    parts: tuple["Selection", ...] = ()

    def __str__(self) -> str:
        word, value, parts = self
        inner = [f"({part})" if part.parts else str(part) for part in parts]
        match word:
            case "tiles":
                return f"{value[0]}-{value[-1]}" if len(value) > 1 else str(value[0])
            case "node":
                return "({},{},{})".format(*value)
            case "nodes":
                return str(union(Selection("node", node) for node in sorted(value)))
            case "or":
                return ",".join(map(str, parts)) or "not all"
            case "and":
                return " and ".join(inner)
            case "not":
                return f"not {inner[0]}"
            case "+":
                return f"{inner[0]} + {value}"
            case "name":
                return value
            case "function":
                return getattr(value, "__name__", "a function")
            case "phase" | "type" if set(value.split()) & {*_JOINTS} or re.search(
                r"[^\w =-]", value
            ):
                return f'{word} "{value}"'
        if parts:
            return word if parts == (AGENT,) else f"{word} of {inner[0]}"
        return word if value is None else f"{word} {value}"

    @property
    def terms(self) -> tuple["Selection", ...]:
        """The selections whose union it is."""
        if self.word == "or":
            return tuple(term for part in self.parts for term in part.terms)
        return (self,)

    def walk(self) -> Iterator["Selection"]:
        """Itself, and all that it is made of."""
        yield self
        for part in self.parts:
            yield from part.walk()


AGENT = Selection("agent", 0)


def union(parts: Iterable[Selection]) -> Selection:
    """All that any of them has."""
    found = tuple(parts)
    return found[0] if len(found) == 1 else Selection("or", parts=found)


def numbered(tiles: Iterable[int]) -> list[Selection]:
    """Tiles by their numbers, in as few ranges as hold them."""
    numbers = set(tiles)
    firsts = sorted(number for number in numbers if number - 1 not in numbers)
    lasts = sorted(number for number in numbers if number + 1 not in numbers)
    return [Selection("tiles", range(a, b + 1)) for a, b in zip(firsts, lasts, strict=True)]


def as_selection(given: Any) -> Selection:
    """From text, a tile's number, a node, a collection of nodes or a function that gives nodes."""
    if isinstance(given, Selection):
        return given
    if isinstance(given, str) or (hasattr(given, "__index__") and not hasattr(given, "__len__")):
        return parse(str(given))
    if callable(given):
        return Selection("function", given)
    try:
        items = list(given)
        is_one_node = len(items) == 3 and not any(hasattr(item, "__len__") for item in items)
        is_one_node &= isinstance(given, tuple)
        return Selection("nodes", frozenset(map(checked_node, [items] if is_one_node else items)))
    except (TypeError, ValueError):
        raise InputError(
            'a selection is text such as "fragment", a set of nodes, or a function of the '
            f"configuration, not {brief(given)}"
        ) from None


def parse(text: str) -> Selection:
    """The selection that a text spells."""
    return union(parse_list(text))


@lru_cache(maxsize=64)
def parse_list(text: str) -> tuple[Selection, ...]:
    """The selections between its commas or its ">", in their order."""
    reader = _Reader(text)
    found = reader.several()
    if reader.next:
        raise reader.expected("a comma, and, or")
    return found


class _Reader:
    """A recursive descent over the tokens of a text."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._tokens = list(_TOKEN.finditer(text))
        self._at = 0
        self._depth = 0

    @property
    def next(self) -> str:
        return self._ahead(0)

    def _ahead(self, count: int) -> str:
        return self._tokens[self._at + count][0] if self._at + count < len(self._tokens) else ""

    def _take(self) -> str:
        token = self.next
        self._at += 1
        return token

    def _skip(self, *words: str) -> bool:
        is_there = self.next.lower() in words
        self._at += is_there
        return is_there

    def expected(self, what: str) -> InputError:
        where = f"at {brief(self.next)}" if self.next else "at its end"
        return InputError(f"the selection {brief(self._text.strip())} needs {what} {where}")

    def _deeper(self, read: Callable[[], Any]) -> Any:
        self._depth += 1
        if self._depth > _DEEPEST:
            raise InputError(f"the selection {brief(self._text)} is nested too deeply")
        found = read()
        self._depth -= 1
        return found

    def several(self) -> tuple[Selection, ...]:
        found = [self._either()]
        while True:
            is_parted = False
            while self._skip(",", ">", "->"):
                is_parted = True
            # Numbers, nodes and agents need no comma between them.
            is_listed = found[-1].word in ("tiles", "node", "agent")
            is_listed &= bool(re.fullmatch(f"{NODE}|{RANGE}|agent", self.next))
            if self.next in ("", ")") or not (is_parted or is_listed):
                return tuple(found)
            found.append(self._either())

    def _either(self) -> Selection:
        return self._joined("or", lambda: self._joined("and", self._negated))

    def _joined(self, word: str, read: Callable[[], Selection]) -> Selection:
        parts = [read()]
        while self._skip(word):
            parts.append(read())
        return parts[0] if len(parts) == 1 else Selection(word, parts=tuple(parts))

    def _negated(self) -> Selection:
        if self._skip("not"):
            return Selection("not", parts=(self._deeper(self._negated),))
        return self._shifted(self._primary())

    def _shifted(self, found: Selection) -> Selection:
        if not self._skip("+"):
            return found
        if self.next.lower() not in _DIRECTIONS:
            raise self.expected(f"a direction ({', '.join(map(str, DIRECTIONS))})")
        moved = Selection("+", _DIRECTIONS[self._take().lower()], (found,))
        return self._deeper(lambda: self._shifted(moved))

    def _primary(self) -> Selection:
        if node := re.fullmatch(NODE, self.next):
            self._take()
            return Selection("node", tuple(map(int, node.groups())))
        if ends := re.fullmatch(RANGE, self.next):
            self._take()
            first, last = int(ends[1]), int(ends[2] or ends[1])
            way = 1 if first <= last else -1
            return Selection("tiles", range(first, last + way, way))
        if self._skip("("):
            return self._bracketed()
        if not re.fullmatch(NAME, self.next) or self.next.lower() in _JOINTS:
            raise self.expected('a word such as "fragment", a number or a node')
        if self._ahead(1) == "=":
            return Selection("type", self._value("type"))
        return self._word(self._take())

    def _bracketed(self) -> Selection:
        inner = union(self._deeper(self.several))
        if not self._skip(")"):
            raise self.expected("a closing bracket")
        are_numbers = all(term.word == "tiles" and len(term.value) == 1 for term in inner.terms)
        if are_numbers and len(inner.terms) in (2, 4):
            raise InputError(f"a node has three coordinates, unlike ({inner})")
        return inner

    def _word(self, typed: str) -> Selection:
        word = typed.lower().replace("neighbors", "neighbours")
        has_number = bool(re.fullmatch("-?[0-9]+", self.next))
        if word == "agent":
            return Selection(word, int(self._take())) if self.next.isdecimal() else AGENT
        if word == "layer" and has_number:
            return Selection(word, int(self._take()))
        if word in GROUPS:
            place = self._deeper(self._primary) if self._skip("of") else AGENT
            return Selection(word, parts=(place,))
        if word in ("type", "phase"):
            return Selection(word, self._value(word))
        if word in _BARE:
            return Selection(word)
        if self.next.lower() == "of" or has_number:
            raise unknown("word of a selection", typed, WORDS)
        return Selection("name", typed)

    def _value(self, word: str) -> str:
        """The name of a type or a phase: all up to the next joint, or what is in quotes."""
        if len(self.next) > 1 and self.next[0] in "\"'":
            return self._take()[1:-1]
        first = self._at
        is_record = self._ahead(1) == "="
        while re.fullmatch(r"[\w=-]+", self.next) and self.next.lower() not in _JOINTS:
            self._take()
            # The commas within "depth=1, status=done" part fields, and not selections.
            if is_record and self._ahead(2) == "=":
                self._skip(",")
        if self._at == first:
            raise self.expected(f"the name of a {word}")
        typed = self._text[self._tokens[first].start() : self._tokens[self._at - 1].end()]
        return " ".join(typed.split())
