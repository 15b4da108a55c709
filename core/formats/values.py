"""The user's numbers for nodes or for tiles, from a table with a header."""

import csv
import math
from typing import NamedTuple

from ..lattice import Node
from ..utils.errors import InputError, brief, unknown
from ..utils.files import PathLike, read_bytes
from ..utils.limits import MAX_SHAPE_BYTES
from .text import coordinate, decode, is_number, real

_NO_VALUE = ("", "na", "nan", "#n/a", "null", "none")


class Values(NamedTuple):
    """A column. Each value is that of a node, or else of the tile with that number."""

    name: str
    values: dict[Node | int, float]


def read_values(path: PathLike, column: str = "") -> Values:
    """A column of a CSV or TSV file; if none is named, the only one that is no key."""
    data = read_bytes(path, MAX_SHAPE_BYTES)
    try:
        return _parsed(decode(data), column)
    except (InputError, csv.Error) as error:
        raise InputError(f"{path}: {error}") from None


def _parsed(text: str, column: str) -> Values:
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    lines = [each for each in lines if not each[1].lstrip('"').lower().startswith(("#", "sep="))]
    delimiter = max("\t;,", key=lines[0][1].count) if lines else ","
    header, *rows = list(csv.reader((line for _, line in lines), delimiter=delimiter)) or [[]]
    names = [name.strip() for name in header]
    lower = [name.lower() for name in names]
    is_by_node = {"x", "y", "z"} <= set(lower)
    if not (is_by_node or "tile" in lower):
        raise InputError("the first line must name the columns: x, y, z or tile, and the values")
    keys = [lower.index(name) for name in (("x", "y", "z") if is_by_node else ("tile",))]
    others = [name for name in names if name.lower() not in ("x", "y", "z", "tile", "agent", "")]
    if column and column not in names:
        raise unknown("column", column, names)
    if not column and len(others) != 1:
        raise InputError(f"choose a column of numbers with --data-column: {', '.join(names)}")
    place = names.index(column or others[0])

    values: dict[Node | int, float] = {}
    for (number, _), row in zip(lines[1:], rows, strict=False):
        try:
            if len(row) > len(names):
                raise InputError(f"it has {len(row)} cells, and the first line {len(names)}")
            cells = [cell.strip() for cell in row] + [""] * len(names)
            if cells[place].lower() not in _NO_VALUE:
                _add(values, [coordinate(cells[key]) for key in keys], cells[place])
        except InputError as error:
            raise InputError(f"line {number}: {error}") from None
    return Values(names[place], values)


def _add(values: dict[Node | int, float], numbers: list[int], cell: str) -> None:
    if not is_number(cell) or not math.isfinite(real(cell)):
        raise InputError(f"{brief(cell)} is not a number")
    key = (numbers[0], numbers[1], numbers[2]) if len(numbers) == 3 else numbers[0]
    if values.setdefault(key, real(cell)) != real(cell):
        raise InputError(f"{key} has another value on an earlier line")
