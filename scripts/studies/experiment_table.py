"""An experiment's runs.csv: writing it, and reading it back, even from a spreadsheet."""

import codecs
import csv
import gzip
import io
import math
import re
import zlib
from pathlib import Path
from typing import Any

from ...core.formats.trace_file import as_text
from ...core.ground.errors import InputError, brief, warn
from ...core.ground.files import write_file
from ...core.ground.plain_data import JsonObject
from .own_parts import MEASURE

Row = JsonObject

FIGURES = ("steps", "shifts", "projections", "diameter_before", "diameter_after")
NAMES = ("family", "algorithm")
NUMBERS = ("n_asked", "sample", "seed", "n", *FIGURES, "removable_after")
COLUMNS = (*NAMES, *NUMBERS)
#: Columns that a table has only if some run needs them.
_OPTIONAL = ("radius", "verdict", "agents", "schedule", "rounds")
#: Tiles that only the carried tile links have no diameter.
_MAY_BE_EMPTY = ("diameter_before", "diameter_after", *_OPTIONAL)
_VERDICTS = {True: "yes", False: "no", None: ""}


def write_table(path: Path, rows: list[Row]) -> None:
    keys = {key for row in rows for key in row}
    optional = [key for key in _OPTIONAL if key in keys]
    phases = sorted(keys - {*COLUMNS, *optional})
    text = io.StringIO()
    writer = csv.DictWriter(
        text, [*COLUMNS, *optional, *phases], restval=0, extrasaction="ignore", lineterminator="\n"
    )
    writer.writeheader()
    for row in rows:
        cells = {key: row.get(key) for key in optional} | {
            "family": as_text(row["family"]),
            "algorithm": as_text(row["algorithm"]),
            "verdict": _VERDICTS[row.get("verdict")],
        }
        writer.writerow(row | cells)
    write_file(path, text.getvalue())


def read_table(path: Path) -> list[Row]:
    """The rows of a runs.csv or runs.csv.gz. An empty cell is None, and a verdict a bool."""
    try:
        data = path.read_bytes()
        rows = _parse(_decode(gzip.decompress(data) if path.suffix == ".gz" else data))
    except (OSError, ValueError, EOFError, zlib.error, csv.Error) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot read it as an experiment's runs: {cause}") from None
    if any(row["seed"] is None for row in rows):
        warn(f"{path}: a spreadsheet has rounded the seeds, so they no longer name the shapes")
    return rows


def _decode(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")


def _parse(text: str) -> list[Row]:
    file = io.StringIO(text, newline="")
    delimiter = max(",;\t", key=file.readline().count)
    file.seek(0)
    lines = csv.reader(file, delimiter=delimiter)
    header = next(lines, [])
    for column in COLUMNS:
        if column not in header:
            raise ValueError(f"it has no column '{column}'")

    rows = []
    for cells in lines:
        if not any(cells):
            continue
        try:
            if len(cells) < len(header) or any(cells[len(header) :]):
                raise ValueError(f"it has {len(cells)} cells, not {len(header)}")
            named = zip(header, cells, strict=False)
            rows.append({column: _value(column, cell) for column, cell in named if column})
        except ValueError as error:
            raise ValueError(f"line {lines.line_num}: {error}") from None
    return rows


def _value(column: str, cell: str) -> Any:
    if column in NAMES:
        return cell
    if column in _MAY_BE_EMPTY and not cell:
        return None
    if column == "schedule":
        return cell
    if column == "verdict":
        if cell.lower() not in ("yes", "no"):
            raise ValueError(f"the verdict is {brief(cell)}, not yes or no")
        return cell.lower() == "yes"
    if column == "radius":
        return _radius(cell)

    if column.startswith(MEASURE) and not cell.strip().isdecimal():
        return float(cell.replace(",", "."))

    # pandas adds ".0" throughout a column that has an empty cell.
    digits = cell.strip().removesuffix(".0")
    if digits.isdecimal() and len(digits) <= 18:
        if column == "n" and int(digits) == 0:
            raise ValueError("n is 0, but a shape has tiles")
        return int(digits)
    if column == "seed" and re.fullmatch(r"[0-9][.,]?[0-9]*[Ee]\+?[0-9]+", cell):
        return None
    if column in (*NUMBERS, "agents", "rounds"):
        raise ValueError(f"{column} is {brief(cell)}, not a whole number from 0 up")
    return cell  # Somebody's own column.


def _radius(cell: str) -> float:
    try:
        radius = float(cell.replace(",", "."))
    except ValueError:
        radius = math.nan
    if not 0 < radius < math.inf:
        raise ValueError(f"the radius is {brief(cell)}, not a number above 0")
    return radius
