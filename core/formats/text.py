"""Text and numbers as people save them."""

import codecs
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from types import MappingProxyType
from typing import Any, NamedTuple

from ..lattice import Node
from ..shapes.configuration import Configuration, whole
from ..utils.errors import InputError, brief
from ..utils.limits import MAX_COORDINATE


class Parsed(NamedTuple):
    """What a parser found, before duplicates, the agent and connectivity are checked."""

    tiles: list[Node]
    agent: Node | None = None
    #: What the user should know about how the file was read.
    notes: tuple[str, ...] = ()
    #: What might make a shape connected that is not.
    advice: str = ""
    #: The nodes of other things than tiles, by the key of their kind.
    things: Mapping[str, Any] = MappingProxyType({})
    #: Every agent's node, `agent` first, if the file lists them.
    agents: Sequence[Node] = ()
    #: What the file holds and a shape cannot, such as "colours".
    left_out: Sequence[str] = ()
    #: The file is bare rows of numbers, which might as well be world positions.
    is_bare: bool = False

    def configuration(self) -> Configuration:
        return Configuration(self.tiles, self.agent, agents=self.agents, **self.things)


class LineError(InputError):
    """An error whose message starts with a line number, to follow the file's name."""

    def __init__(self, line: int, message: object) -> None:
        super().__init__(f"line {line}: {message}")

    @classmethod
    def at(cls, text: str, offset: int, message: object) -> "LineError":
        return cls(text.count("\n", 0, offset) + 1, message)


# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(data: bytes) -> str:
    """The text, with "\\n" for every kind of line end."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    even = data[0:200:2].count(0)
    odd = data[1:200:2].count(0)
    if not encoding and abs(even - odd) > min(len(data), 200) // 4:
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"the {encoding.upper()} text is truncated or damaged") from None
        # Which legacy code page it is does not matter: they agree on digits and punctuation.
        text = data.decode("cp1252", errors="replace")
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError("this is a binary file, not a shape")
    return re.sub(r"\r{1,2}\n|\r", "\n", text) if "\r" in text else text


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """One at a time, so that a huge file can be refused before it is split."""
    return enumerate((match[1] for match in re.finditer(r"([^\n]*)\n?", text)), 1)


_PLAIN = re.compile(r"-?[0-9]{1,11}")
_NUMBER = re.compile(r"[+-]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][+-]?[0-9]{1,4})?")
_DASHES = str.maketrans("\u2212\u2013\u2010\u2011", "----")
_DASHES |= str.maketrans("\u066b", ".")
#: As Fortran, Julia and Mathematica write an exponent; the types of C, R and Java; numpy's scalars.
_OTHER_EXPONENT = re.compile(r"(?<=[0-9.])(?:[dDfqQ]|\*\^)(?=[+-]?[0-9]+$)")
_TYPED = re.compile(
    r"(?:np\.(?:u?int|float)[0-9]*\((.*)\)|([-+0-9.eE]*[0-9.])(?:L|(?<=\.[0-9])f|(?<=\.)f))"
)


def _tidy(text: str) -> str:
    """Without the bracket that opens or closes a row. "(1)" stays: accountants mean -1 by it."""
    text = text.translate(_DASHES).strip().strip("'\"")
    if not text.isascii():  # The digits of other scripts.
        text = "".join(str(unicodedata.decimal(sign, sign)) for sign in text)
        text = text.replace("\uff0d", "-").replace("\uff0e", ".").strip("\u200e\u200f\u061c")
    if typed := _TYPED.fullmatch(text):
        return typed[1] or typed[2] or ""
    text = (text.lstrip("([") if text.startswith(("(", "[")) else text.rstrip(")]")).strip()
    # Without a point, "1d2" and "1f3" are more likely names.
    return _OTHER_EXPONENT.sub("e", text) if "." in text else text


def is_number(text: str) -> bool:
    """Whether `real` would take it."""
    return len(text) < 400 and bool(_NUMBER.fullmatch(_tidy(text)))


def _spelled_plainly(text: str) -> str:
    if not text.strip():
        raise InputError("a coordinate is missing")
    if not is_number(text):
        raise InputError(f"the coordinate {brief(text)} is not a number")
    return _tidy(text).replace(",", ".")


def real(text: str) -> float:
    """Any number, in the spellings that `coordinate` takes."""
    return float(_spelled_plainly(text))


def coordinate(text: str) -> int:
    """A whole number in any usual spelling: 1, +1, 1.0, 1,0, 1.000e+00, with any minus sign."""
    if _PLAIN.fullmatch(text):
        return int(text)
    value = Decimal(_spelled_plainly(text))
    if abs(value) <= MAX_COORDINATE and value != int(value):
        raise InputError(f"the coordinate {text.strip()} is not a whole number")
    return whole(int(value))
