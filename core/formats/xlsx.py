"""Excel workbooks, through openpyxl: the sheet that holds a table of tiles."""

import io
import re
import warnings
import zipfile
from contextlib import closing
from itertools import islice
from typing import IO, Any

from ..utils.errors import InputError, brief
from ..utils.files import PathLike
from ..utils.limits import MAX_SHAPE_BYTES, MAX_TILES
from . import tables
from .text import LineError, Parsed, is_number

#: That of the older .xls, and of a workbook with a password.
OLD_MAGIC = b"\xd0\xcf\x11\xe0"
_BLANK_CELLS = re.compile(rb"(?:<c(?: [^>/]*+)?+(?:/>|></c>)\s*+)++")
_BLANK_ROWS = re.compile(rb"(?:<row(?: [^>/]*+)?+(?:/>|></row>)\s*+)++")
_PLACED = re.compile(rb'</|<(?:c|row)(?: [^>]*)? r="')


def is_workbook(file: PathLike | IO[bytes]) -> bool:
    """Whether a zip file is a spreadsheet."""
    try:
        with zipfile.ZipFile(file) as archive:
            return "xl/workbook.xml" in archive.namelist()
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
        return False


def parse(data: bytes, is_world: bool = False) -> Parsed:
    """The shape in a spreadsheet's table."""
    if data.startswith(OLD_MAGIC):
        raise InputError("this is an old or locked Office file; save the sheet as .xlsx or CSV")
    try:
        with warnings.catch_warnings(action="ignore"):  # About styles, which do not matter here.
            return _best_sheet(_without_blanks(data), is_world)
    except InputError:
        raise
    except ImportError:
        raise InputError("reading .xlsx needs openpyxl; save the sheet as CSV") from None
    except Exception:  # openpyxl lets through whatever its zip and XML parsers raise.
        raise InputError("the workbook is damaged or truncated") from None


def _without_blanks(data: bytes) -> bytes:
    """The workbook less its empty cells and rows, of which formatting leaves millions."""
    slim = io.BytesIO()
    cells = 0
    with zipfile.ZipFile(io.BytesIO(data)) as archive, zipfile.ZipFile(slim, "w") as target:
        if sum(member.file_size for member in archive.infolist()) > MAX_SHAPE_BYTES:
            raise InputError(f"the workbook unpacks to more than {MAX_SHAPE_BYTES:,} bytes")
        for name in archive.namelist():
            content = archive.read(name)
            if "worksheets/" in name and name.endswith(".xml"):
                content = _BLANK_ROWS.sub(
                    _unless_counted, _BLANK_CELLS.sub(_unless_counted, content)
                )
                cells += content.count(b"<")
            if cells > 16 * MAX_TILES:
                raise InputError(
                    f"the sheet is larger than the limit of {MAX_TILES:,} tiles allows"
                )
            target.writestr(name, content)
    return slim.getvalue()


def _unless_counted(blanks: re.Match[bytes]) -> bytes:
    """A cell or a row that does not say where it is has its place by those before it."""
    return b"" if _PLACED.match(blanks.string, blanks.end()) else blanks[0]


def _best_sheet(data: bytes, is_world: bool) -> Parsed:
    """The first that names x and y, or else the first that is a table. Hidden ones come last."""
    from openpyxl import load_workbook

    with (
        closing(load_workbook(io.BytesIO(data), read_only=True, data_only=True)) as values,
        closing(load_workbook(io.BytesIO(data), read_only=True)) as formulas,
    ):
        for sheet in [*values.worksheets, *formulas.worksheets]:
            sheet.reset_dimensions()  # Some programs state them wrongly, and rows would be lost.
        sheets = [sheet for sheet in formulas.worksheets if _holds_anything(sheet)]
        sheets.sort(key=lambda sheet: (sheet.sheet_state != "visible", _rank(sheet)))
        rows = _rows(values[sheets[0].title], sheets[0]) if sheets else []
    if not any(map(any, rows)):
        raise InputError("the workbook is empty, so the shape has no tiles")

    margin = min(next(i for i, cell in enumerate(row) if cell) for row in rows if any(row))
    text = "\n".join("\t".join(row[margin:]) for row in rows)
    parsed = tables.parse(text, is_world, delimiters=("\t",))
    others = [f"the sheet {brief(sheet.title)}" for sheet in sheets[1:]]
    return parsed._replace(left_out=[*parsed.left_out, *others])


def _rank(sheet: Any) -> int:
    """By its first rows: 0 if they name the axes, 1 if they hold rows of numbers, and else 2."""
    rows = (row for row in sheet.values if any(value is not None for value in row))
    head = [[_text(value) for value in row] for row in islice(rows, 50)]
    if any(tables.names_axes(row) for row in head):
        return 0
    return 1 if any(sum(map(is_number, row)) >= 2 for row in head) else 2


def _holds_anything(sheet: Any) -> bool:
    return any(value is not None for row in sheet.values for value in row)


def _rows(values: Any, formulas: Any) -> list[list[str]]:
    rows = []
    size = 0
    for number, (cells, written) in enumerate(zip(values.rows, formulas.rows, strict=True), 1):
        for cell, source in zip(cells, written, strict=True):
            if source.data_type == "f" and cell.value is None and cell.data_type == "n":
                raise LineError(number, "a formula has no result; open the workbook and save it")
        rows.append([_text(cell.value) for cell in cells])
        size += 1 + len(cells)
        if size > 16 * MAX_TILES:
            raise InputError(f"the sheet is larger than the limit of {MAX_TILES:,} tiles allows")
    return rows


def _text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"  # As Excel shows it, without the rounding error of a formula.
    text = "" if value is None else " ".join(str(value).split())
    # Quotes keep a "#" within a cell from starting a comment.
    return '"' + text.replace('"', "") + '"' if any(mark in text[1:] for mark in '#/"') else text
