"""CSV, TSV and plain text: one tile a row."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import Any

from ..lattice import as_nodes
from ..shapes.configuration import Configuration
from ..utils.errors import InputError, brief
from ..utils.limits import check_tile_count
from . import world_positions
from .text import LineError, Parsed, coordinate, is_number, numbered_lines, real

Line = tuple[int, str]

_DELIMITERS = ("\t", ";", ",", "|", " ")
# A spreadsheet's #N/A, #DIV/0! or #### is a bad cell, not a comment.
_COMMENT = re.compile(r"\s*\"?(#(?!N/A|[A-Z/0]+[!?]|#+\"?[,;\t])|//|%)")
_TRAILING_COMMENT = re.compile(r"(\s#|#\s|\s//)[^\"]*$")
_AXIS = re.compile(
    r"(?:(?:pos(?:ition)?|coord(?:inate)?|tile|node)[ _.-]?)?([xyz])"
    r"(?:[ _.-]?(?:pos(?:ition)?|coord(?:inate)?))?(?:\s*[(\[].*[)\]])?"
)
_INDEX_NAMES = ("id", "i", "index", "agent")
_PANDAS_HEADER = re.compile(r"[,;\t]0[,;\t]1([,;\t]2)?")
_GROUPED = re.compile(r"\s*[-+\u2212]?[1-9][0-9]{0,2}[.,]000\s*")
_OPEN_CELL = re.compile(r'(^|[,;\t|]) *"(?:[^"]|"")*+$')
#: A header that is set in, over a row that is not.
_PRINTED = re.compile(r"\n* +\S[^\n\t,;]*\n\S")
_PRINTED_SIZE = re.compile(r"\[[0-9]+ rows x [0-9]+ columns\]\s*$")
_MARKDOWN_RULE = re.compile(r"(\| ?:?-+:? ?)+\|")
_YES = {"1", "1.0", "1,0", "true", "yes", "x"}
_NO = {"", "0", "0.0", "0,0", "false", "no"}


@dataclass
class _Layout:
    delimiter: str
    #: The columns of x, y and perhaps z.
    axes: list[int]
    width: int
    header: list[str] = field(default_factory=list)
    agent: int | None = None
    #: The header stands in a comment, and may be parted otherwise than the rows.
    commented: bool = False
    #: The first column numbers the rows, and nothing but that says so.
    counted: bool = False
    notes: list[str] = field(default_factory=list)


def parse(text: str, is_world: bool = False, delimiters: tuple[str, ...] = _DELIMITERS) -> Parsed:
    """The shape in a table of text. With `is_world`, its rows are world positions."""
    lines = (line for line in _records(_without_pandas_index(text)) if line[1].strip())
    head = []
    rows = 0
    for number, line in lines:
        if hint := re.fullmatch(r'"?sep=([^"])"?[;,\t]*', line.strip(" "), re.IGNORECASE):
            delimiters = (hint[1],)
            continue
        head.append((number, line))
        rows += not _COMMENT.match(line)
        if rows >= 200 or len(head) >= 100_000:
            break
    layout, skip = _find_layout(head, delimiters)
    return _read_rows(chain(islice(head, skip, None), lines), layout, is_world)


def _records(text: str) -> Iterator[Line]:
    """The lines, with those joined between which a quoted cell goes on."""
    lines = numbered_lines(text)
    for number, line in lines:
        if line.count('"') % 2 and _OPEN_CELL.search(line) and not _COMMENT.match(line):
            for _, more in lines:
                line += " " + more
                if more.count('"') % 2 or len(line) > 100_000:
                    break
            else:
                raise LineError(number, "a quoted cell is not closed; is the file truncated?")
        yield number, line


def _without_pandas_index(text: str) -> str:
    """pandas prints an index under no name, and ends with the table's size. No line moves."""
    if not _PRINTED.match(text):
        return text
    head, *rows = _PRINTED_SIZE.sub("", text).lstrip("\n").split("\n")
    cells = [row.split() for row in rows]
    if any(row[:1] in ([".."], ["..."]) for row in cells) or "..." in head.split():
        raise InputError("'...' stands for what pandas did not print; write table.to_csv() instead")
    cells[0] *= len(cells[0]) > 1  # The index may have a name, on a line of its own.
    names = head.split()
    if {len(row) for row in cells} - {0} != {len(names) + 1}:
        return text
    names = list("xyz"[: len(names)]) if names in (["0", "1"], ["0", "1", "2"]) else names
    return "\n".join(["\t".join(names), *("\t".join(row[1:]) for row in cells)])


def _cells(line: Line, delimiter: str) -> list[str]:
    number, text = line
    if len(text) > 100_000:
        raise LineError(number, "the line is too long for a table with one tile a row")
    if "#" in text or "//" in text:
        text = _TRAILING_COMMENT.sub("", text)
    if text.startswith("[ "):  # numpy pads the rows that it prints.
        text = "[" + text[1:].lstrip()
    if text.endswith(" ]"):
        text = text[:-1].rstrip() + "]"
    if '"' not in text:
        cells = text.split(None if delimiter == " " else delimiter)
    else:
        text = " ".join(text.split()) if delimiter == " " else text
        cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])
    while cells and not cells[-1].strip():
        cells.pop()
    return cells


def _find_layout(head: list[Line], delimiters: tuple[str, ...]) -> tuple[_Layout, int]:
    """The layout, and how many lines precede the data."""
    named = None
    skip = 0
    for index, line in enumerate(head):
        # A title may mention x and y too; the header is the last such line before the data.
        if header := _header(line, delimiters):
            named = header
            skip = index + 1
        elif _COMMENT.match(line[1]) or _PANDAS_HEADER.fullmatch(line[1]):
            continue
        elif delimiter := _data_delimiter(line, delimiters):
            data = [row for row in head[index:] if not _COMMENT.match(row[1])]
            if named:
                return _fit_header(named, line, delimiter), skip
            if _is_title(line, delimiter, head[index + 1 :], delimiters):
                continue
            layout = _guess_columns(data, delimiter)
            layout.notes += _title_notes(head[:index], layout)
            return layout, index
    if named:
        return named, skip
    raise InputError("the shape has no tiles: no row of x, y, z was found")


def _is_title(line: Line, delimiter: str, rest: list[Line], delimiters: tuple[str, ...]) -> bool:
    """Whether a line that holds numbers is prose, as "40 tiles, seed 7" is."""
    if all(map(is_number, _cells(line, delimiter))):
        return False
    below = next(filter(None, (_data_delimiter(row, delimiters) for row in rest)), delimiter)
    return below != delimiter or any(_header(row, delimiters) for row in rest[:5])


def _title_notes(lines: list[Line], layout: _Layout) -> list[str]:
    titles = [(n, text) for n, text in lines if text.strip(" \t;,") and not _COMMENT.match(text)]
    for number, text in titles:
        cells = _cells((number, text), layout.delimiter)
        numbers = sum(map(is_number, cells))
        mistyped = numbers == len(cells) or (len(cells) == layout.width and is_number(cells[0]))
        if mistyped and not _PANDAS_HEADER.fullmatch(text):
            raise LineError(number, f"{brief(text)} is neither a title nor a whole row")
    return [f"line {n}: took {brief(text)} for a title, not a header" for n, text in titles[:3]]


def _header(line: Line, delimiters: tuple[str, ...]) -> _Layout | None:
    number, text = line
    # numpy writes its header as a comment; but "#" may also be the name of an index column.
    commented = _COMMENT.match(text) if not re.match(r'"?#"?[,;\t]', text) else None
    bare = text[commented.end() :] if commented else text
    for delimiter in delimiters:
        names = [cell.strip().strip("'").lower() for cell in _cells((number, bare), delimiter)]
        axes = [match[1] if (match := _AXIS.fullmatch(name)) else None for name in names]
        if "z" not in axes:
            axes = ["z" if name == "layer" else a for name, a in zip(names, axes, strict=True)]
        if "x" not in axes or "y" not in axes:
            continue
        if commented and any(
            not a and n not in _INDEX_NAMES for a, n in zip(axes, names, strict=True)
        ):
            continue  # Prose that mentions the axes.
        if max(map(axes.count, "xyz")) > 1:
            raise LineError(number, "the header names an axis twice")
        if {"step", "action", "phase"} <= set(names):
            raise LineError(number, "this is a table of a run's steps, not a shape")
        columns = [axes.index(axis) for axis in "xyz" if axis in axes]
        agent = names.index("agent") if "agent" in names else None
        return _Layout(delimiter, columns, len(names), names, agent, bool(commented))
    return None


def names_axes(cells: list[str]) -> bool:
    """Whether a row is the header of a table of tiles."""
    matches = (_AXIS.fullmatch(cell.strip().lower()) for cell in cells)
    return {"x", "y"} <= {match[1] for match in matches if match}


def _fit_header(layout: _Layout, first_row: Line, delimiter: str) -> _Layout:
    """Adjust for a header that is not laid out like its rows."""
    if first_row[1].startswith('"1"') and len(_cells(first_row, delimiter)) == layout.width + 1:
        # R quotes its row numbers, and names no column for them.
        layout.axes = [column + 1 for column in layout.axes]
        layout.agent = None if layout.agent is None else layout.agent + 1
        layout.width = layout.width + 1
        layout.counted = True
        layout.notes.append("took the first column, which has no name, for an index")
    if layout.commented:
        layout.delimiter = delimiter
    return layout


def _data_delimiter(line: Line, delimiters: tuple[str, ...]) -> str | None:
    """The delimiter under which the line is a row of data, if there is one."""
    for delimiter in delimiters:
        if sum(map(is_number, _cells(line, delimiter))) >= 2:
            # "1,0 2,0 3,0" has decimal commas.
            spaced = _cells(line, " ")
            if delimiter == "," and len(spaced) > 1 and " " in delimiters:
                return " " if all(re.search(r"\d$", c) and is_number(c) for c in spaced) else ","
            return delimiter
    return None


def _guess_columns(data: list[Line], delimiter: str) -> _Layout:
    rows = [cells for line in data if (cells := _cells(line, delimiter))]
    width = len(rows[0])
    numeric = [c for c in range(width) if any(c < len(row) and is_number(row[c]) for row in rows)]
    layout = _Layout(delimiter, numeric, width)
    if len(numeric) == 4 and numeric[0] == 0 and len(rows) > 1 and rows[0][0].strip() in ("0", "1"):
        layout.axes = numeric[1:]
        layout.counted = True
        layout.notes.append("took the first column for an index")
    elif len(numeric) > 3 or (len(numeric) == 2 and width > 2):
        raise LineError(data[0][0], _ambiguous(width))
    elif len(numeric) < width:
        layout.notes.append("ignored the columns that hold no numbers")
    return layout


def _ambiguous(width: int) -> str:
    return (
        f"it is unclear which of the {width} columns are x, y and z; "
        "name each in a header row, and put numbers with a decimal comma in quotes"
    )


def _rows(lines: Iterator[Line], layout: _Layout) -> Iterator[tuple[int, list[str]]]:
    for line in lines:
        is_rule = _MARKDOWN_RULE.fullmatch(line[1])
        cells = [] if is_rule or _COMMENT.match(line[1]) else _cells(line, layout.delimiter)
        # Files that were joined repeat their header.
        if cells and [cell.strip().lower() for cell in cells] != layout.header:
            yield line[0], cells


def _read_rows(lines: Iterator[Line], layout: _Layout, is_world: bool) -> Parsed:
    number_in = real if is_world else coordinate
    tiles: list[Any] = []
    agent = first_index = grouped = None
    plain = False
    for number, cells in _rows(lines, layout):
        try:
            _check_width(cells, layout)
            if layout.counted:
                first_index = coordinate(cells[0]) if first_index is None else first_index
                if coordinate(cells[0]) != first_index + len(tiles):
                    raise InputError(_ambiguous(layout.width))
            texts = [cells[column] for column in layout.axes]
            x, y, *z = map(number_in, texts)
            tiles.append((x, y, z[0] if z else 0))
            check_tile_count(len(tiles))
            if _is_agent(cells, layout):
                if agent not in (None, tiles[-1]):
                    raise InputError("a second tile is marked as the agent's")
                agent = tiles[-1]
        except InputError as error:
            raise LineError(number, error) from None
        plain = plain or any(text.strip().isdigit() for text in texts)
        for text in texts:
            if (
                "000" in text
                and _GROUPED.fullmatch(text)
                and (layout.delimiter != "," or "," in text)
            ):
                grouped = grouped or (number, text.strip())
    if grouped and plain and not is_world:
        raise LineError(
            grouped[0], f"{grouped[1]} may have decimals or a thousands separator; write it plainly"
        )
    if len(layout.axes) == 2 and layout.width > 2 + (layout.agent is not None):
        layout.notes.append("no column is named z, so the tiles are read as one layer")
    if is_world:
        fitted = world_positions.fit(tiles)
        agent = None if agent is None else fitted.tiles[tiles.index(agent)]
        tiles = fitted.tiles
        layout.notes += fitted.notes
    return Parsed(tiles, agent, tuple(layout.notes), left_out=_unread(layout), is_bare=True)


def _unread(layout: _Layout) -> list[str]:
    shift = layout.width - len(layout.header)  # R names no column for its row numbers.
    return [
        f"the column {brief(name)}"
        for column, name in enumerate(layout.header, shift)
        if column not in layout.axes and name not in ("", "#", *_INDEX_NAMES)
    ]


def _check_width(cells: list[str], layout: _Layout) -> None:
    if len(cells) > layout.width or len(cells) <= max(layout.axes):
        expected = "the header has" if layout.header else "the first row has"
        cause = "; is the file truncated?" if len(cells) < layout.width else ""
        raise InputError(f"{len(cells)} values where {expected} {layout.width}{cause}")


def _is_agent(cells: list[str], layout: _Layout) -> bool:
    if layout.agent is None or layout.agent >= len(cells):
        return False
    flag = cells[layout.agent].strip().lower()
    if flag not in _YES | _NO:
        raise InputError(f"the agent column holds {brief(flag)}, not 0 or 1")
    return flag in _YES


def write(shape: Configuration) -> str:
    """A column marks the agent's tile, unless that is the default one."""
    nodes = as_nodes(shape.array)
    if shape.agent == nodes[0]:
        return "x,y,z\n" + "".join(f"{x},{y},{z}\n" for x, y, z in nodes)
    rows = (f"{x},{y},{z},{int((x, y, z) == shape.agent)}\n" for x, y, z in nodes)
    return "x,y,z,agent\n" + "".join(rows)
