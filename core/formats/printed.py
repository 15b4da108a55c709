"""What Python prints, such as lists, tuples, sets and arrays, rewritten as JSON and never run."""

import json
import re
from dataclasses import dataclass

from ..utils.errors import brief
from ..utils.limits import MAX_NESTING, MAX_TILES
from .text import LineError

_CALL = r"(?:\w+\.)?(?:array|asarray|matrix|tensor|frozenset|set|list|tuple|u?int\d*|float\d*)\("
#: Comments, a notebook's prompt, or the name that the value is given.
_LEAD = re.compile(r"(?:\s++|#[^\n]*+)*+(?:Out ?\[\d+\]:\s*|(?:>>> )?[A-Za-z_][\w.]*+ *= *)?")
_START = re.compile(
    rf"{_CALL}|[\[({{](?:\s++|#[^\n]*+)*+(?:[\[({{]|{_CALL})|\{{\s*'"
    r"|[\[(][^\[\]()\n]*,[^\[\]()\n]*[\])][, ]*[\[(]"
)
# A table's first cell as numpy prints it, which is a call but opens no list.
_SCALAR = re.compile(r"(?:np|numpy)\.(?:u?int|float)\d*\(")
_TOKEN = re.compile(
    rf"""(?P<space>\s++|\#[^\n]*+)
      | (?P<omission>\.\.\.|…)
      | (?P<number>[-+\u2212]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?(?![\w.+-]))
      | (?P<comma>,)
      | (?P<open>[\[({{]|{_CALL})
      | (?P<close>[\])}}])
      | (?P<keyword>(?:dtype|shape|device)=(?:\([^()]*\)|[\w.':<>"]+))
      | (?P<key>(?:'\w*'|"\w*")\s*:)
      | (?P<string>'[^'\n]*'|"[^"\n]*")
      | (?P<none>None)
      | (?P<other>\w+|.)""",
    re.VERBOSE,
)
_CLOSING = {"[": "]", "(": ")", "{": "}"}
_DICTIONARY = re.compile(r"\{\s*['\"]")


@dataclass
class _Bracket:
    closing: str
    #: What closes it in JSON: nothing for a call such as array(...), which only wraps its value.
    written: str
    values: int = 0
    awaits_value: bool = False


def _start(text: str) -> int:
    lead = _LEAD.match(text)
    return lead.end() if lead else 0


def looks_like(text: str) -> bool:
    """Whether the text seems to be a list as a program printed it."""
    start = _start(text)
    return bool(_START.match(text, start)) and not _SCALAR.match(text, start)


def to_json(text: str) -> str:
    """Line for line. Numbers become strings, in which the JSON reader takes any spelling."""
    start = _start(text)
    top = _Bracket("", "")
    inside = [top]
    pieces = ["\n" * text.count("\n", 0, start)]
    deepest = 0
    for token in _TOKEN.finditer(text, start):
        kind = token.lastgroup
        word = token[0]
        bracket = inside[-1]
        problem = ""
        if kind == "space":
            pieces += ["\n"] * word.count("\n")
        elif kind == "comma":
            problem = "a value is missing" if bracket.awaits_value or not bracket.values else ""
            bracket.awaits_value = True
        elif kind == "close" and word == bracket.closing:
            pieces.append(inside.pop().written if bracket.values or bracket.written else "[]")
        elif kind == "omission":
            problem = "'...' stands for rows that were not printed; print array.tolist() instead"
        elif kind in ("other", "close"):
            problem = f"{brief(word)} does not belong in a printed list of tiles"
        elif kind != "keyword":
            if bracket.values and not bracket.written and bracket is not top:
                problem = f"{brief(word)} is a second value in a call"
            if bracket.values and not pieces[-1].endswith(":"):
                pieces.append(",")
            bracket.values += 1
            bracket.awaits_value = False
            if kind == "open":
                pair = _json_brackets(token)
                inside.append(_Bracket(_CLOSING[word[-1]], pair[1:]))
                pieces.append(pair[:1])
                deepest = max(deepest, sum(bool(one.written) for one in inside))
            else:
                pieces.append(_json_value(kind, word))

        if len(inside) > MAX_NESTING:
            problem = f"brackets are nested more than {MAX_NESTING} deep"
        if len(pieces) > 16 * MAX_TILES:
            problem = f"the file holds more than the limit of {MAX_TILES:,} tiles can account for"
        if problem:
            raise LineError.at(text, token.start(), problem)
    if len(inside) > 1:
        raise LineError.at(text, len(text.rstrip()), "a bracket is not closed; is it truncated?")
    if top.values > 1 and deepest > 1:
        raise LineError.at(text, start, f"{top.values} lists are printed, and a shape is one")
    # Rows that were printed one by one have no brackets around them all.
    return f"[{''.join(pieces)}]" if deepest == 1 else "".join(pieces)


def _json_brackets(token: re.Match[str]) -> str:
    if len(token[0]) > 1:
        return ""
    return "{}" if _DICTIONARY.match(token.string, token.start()) else "[]"


def _json_value(kind: str | None, word: str) -> str:
    if kind == "none":
        return "null"
    if kind == "key":
        return json.dumps(word[:-1].strip()[1:-1]) + ":"
    return json.dumps(word[1:-1]) if kind == "string" else f'"{word}"'
