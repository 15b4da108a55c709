"""Excel workbooks, through openpyxl: the first sheet that holds anything, as a table."""

import io
import warnings
import zipfile
from contextlib import closing
from typing import IO, Any

from ..ground.errors import InputError, brief
from ..ground.files import PathLike
from ..ground.limits import MAX_SHAPE_BYTES, MAX_TILES
from . import tables
from .text import LineError, Parsed

#: That of the older .xls, and of a workbook with a password.
OLD_MAGIC = b"\xd0\xcf\x11\xe0"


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
            rows, others = _first_sheet(data)
    except InputError:
        raise
    except ImportError:
        raise InputError("reading .xlsx needs openpyxl; save the sheet as CSV") from None
    except Exception:  # openpyxl lets through whatever its zip and XML parsers raise.
        raise InputError("the workbook is damaged or truncated") from None

    margin = min(next(i for i, cell in enumerate(row) if cell) for row in rows if any(row))
    text = "\n".join("\t".join(row[margin:]) for row in rows)
    parsed = tables.parse(text, is_world, delimiters=("\t",))
    sheets = [f"the sheet {brief(name)}" for name in others]
    return parsed._replace(left_out=[*parsed.left_out, *sheets])


def _first_sheet(data: bytes) -> tuple[list[list[str]], list[str]]:
    """Its rows, and the names of the other sheets that hold anything. Hidden ones come last."""
    from openpyxl import load_workbook

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_SHAPE_BYTES:
            raise InputError(f"the workbook unpacks to more than {MAX_SHAPE_BYTES:,} bytes")
    with (
        closing(load_workbook(io.BytesIO(data), read_only=True, data_only=True)) as values,
        closing(load_workbook(io.BytesIO(data), read_only=True)) as formulas,
    ):
        for sheet in [*values.worksheets, *formulas.worksheets]:
            sheet.reset_dimensions()  # Some programs state them wrongly, and rows would be lost.
        sheets = sorted(formulas.worksheets, key=lambda sheet: sheet.sheet_state != "visible")
        names = [sheet.title for sheet in sheets if _holds_anything(sheet)]
        rows = _rows(values[names[0]], formulas[names[0]]) if names else []
    if not any(map(any, rows)):
        raise InputError("the workbook is empty, so the shape has no tiles")
    return rows, names[1:]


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
