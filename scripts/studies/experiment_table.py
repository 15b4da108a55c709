"""An experiment's runs.csv: writing it, and reading it back, even from a spreadsheet."""

import csv
import gzip
import io
import math
import re
import zlib
from decimal import Decimal
from pathlib import Path
from typing import Any

from ...core.formats.text import decode
from ...core.formats.trace_file import as_text
from ...core.utils.errors import InputError, brief, warn
from ...core.utils.files import write_file
from ...core.utils.plain_data import JsonObject
from .own_parts import MEASURE

Row = JsonObject

FIGURES = ("steps", "shifts", "projections", "diameter_before", "diameter_after")
NAMES = ("family", "algorithm")
NUMBERS = ("n_asked", "sample", "seed", "n", *FIGURES, "removable_after")
COLUMNS = (*NAMES, *NUMBERS)
#: Columns that a table has only if some run needs them.
_OPTIONAL = ("radius", "verdict", "agents", "schedule", "rounds", "lower_bound")
#: Tiles that only the carried tile links have no diameter.
_MAY_BE_EMPTY = ("diameter_before", "diameter_after", *_OPTIONAL)
_VERDICTS = {True: "yes", False: "no", None: ""}
#: A whole number whose first mark can only be that of thousands.
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([.,])(?!000$)[0-9]{3}(?:\1[0-9]{3})*(?:[.,]0+)?")
_EXPONENT = re.compile(r"[0-9](?:[.,]([0-9]{0,30}))?[Ee]\+?([0-9]{1,2})")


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
    """Open an experiment's runs.csv or runs.csv.gz, even one that a spreadsheet has saved.

    Args:
        path: The file.

    Returns:
        A dictionary for each run. An empty cell is None, and a verdict a bool.

    Raises:
        InputError: If it is no such table.
    """
    try:
        data = path.read_bytes()
        rows = _parse(decode(gzip.decompress(data) if path.suffix == ".gz" else data))
    except (OSError, ValueError, EOFError, zlib.error, csv.Error) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot read it as an experiment's runs: {cause}") from None
    if any(row["seed"] is None for row in rows):
        warn(f"{path}: a spreadsheet has rounded the seeds, so they no longer name the shapes")
    return rows


def _parse(text: str) -> list[Row]:
    lines = text.split("\n")
    above, delimiter, header = _find_header(lines)
    reader = csv.reader(io.StringIO("\n".join(lines[above + 1 :])), delimiter=delimiter)
    body = [(above + 1 + reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    counts = [place for place, name in enumerate(header) if name in NUMBERS]
    numbers = (cells[place] for _, cells in body for place in counts if place < len(cells))
    grouping = {found[1] for found in map(_GROUPED.fullmatch, numbers) if found}
    rows = []
    for number, cells in body:
        if not any(cells):
            continue
        try:
            if len(cells) < len(header) or any(cells[len(header) :]):
                raise ValueError(f"it has {len(cells)} cells, not {len(header)}")
            named = zip(header, cells, strict=False)
            rows.append({name: _value(name, cell, grouping) for name, cell in named if name})
            if not all(rows[-1][name] for name in NAMES):
                raise ValueError("it names no family or no algorithm")
        except ValueError as error:
            raise ValueError(f"line {number}: {error}") from None
    return rows


def _find_header(lines: list[str]) -> tuple[int, str, list[str]]:
    """How many lines lie above it, such as a title or Excel's "sep=;"; its delimiter; its names."""
    known = {name.replace("_", " "): name for name in (*COLUMNS, *_OPTIONAL)}
    found = []
    for above, line in enumerate(lines[:20]):
        delimiter = max(",;\t|", key=line.count)
        cells = [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter), [])]
        header = [known.get(cell.lower().replace("_", " "), cell) for cell in cells]
        found.append((above, delimiter, header))
    best = max(found, key=lambda each: len(set(each[2]).intersection(COLUMNS)))
    for column in COLUMNS:
        if column not in best[2]:
            raise ValueError(f"it has no column '{column}'")
    return best


def _whole(cell: str, grouping: set[str]) -> int | None:
    """As a spreadsheet may show a whole number. `grouping` are this table's thousands marks."""
    text = re.sub(r"(?<=[0-9])[\s'’](?=[0-9]{3})", "", cell)
    for mark in grouping:
        text = re.sub(rf"(?<=[0-9])\{mark}(?=[0-9]{{3}}(?![0-9]))", "", text)
    if re.fullmatch(r"[1-9][0-9]{0,2}[.,]000", text):
        raise ValueError(f"{brief(cell)} may have decimals or thousands; save it without either")
    # pandas adds ".0" throughout a column that has an empty cell.
    found = re.fullmatch(r"([0-9]{1,18})([.,]0+)?", text)
    if found:
        return int(found[1])
    found = _EXPONENT.fullmatch(text)
    is_exact = found and len(found[1] or "") >= int(found[2])
    value = Decimal(text.replace(",", ".")) if is_exact else None
    return int(value) if value is not None and value == int(value) else None


def _value(column: str, cell: str, grouping: set[str]) -> Any:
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

    number = _whole(cell, grouping)
    if number is not None:
        if column == "n" and number == 0:
            raise ValueError("n is 0, but a shape has tiles")
        return number
    if column == "seed" and _EXPONENT.fullmatch(cell):
        return None
    if column in (*NUMBERS, "agents", "rounds", "lower_bound"):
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
