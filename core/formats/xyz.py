"""A chemist's .xyz: a count, a comment, and a line for each atom with its element and position."""

import re
from itertools import islice, takewhile

from ..utils.errors import InputError
from ..utils.limits import check_tile_count
from . import world_positions
from .text import LineError, Parsed, is_number, numbered_lines, real

_COUNT = re.compile(r"\s*([0-9]{1,9})[ \t]*\n([^\n]*)\n")
_ELEMENT = re.compile(r"[A-Za-z]{1,3}[0-9]*")
_PROPERTIES = re.compile(r'Properties="?((?:\w+:\w:[0-9]{1,3}:)*?)pos:R:3', re.IGNORECASE)


def looks_like(text: str, suffix: str) -> bool:
    """Bare rows of numbers are a table, whatever the suffix."""
    head = _COUNT.match(text)
    if head and (suffix == ".xyz" or _PROPERTIES.search(head[2])):
        return True
    if not head and suffix != ".xyz":
        return False
    start = head.end() if head else 0
    return _is_atom(text[start : start + 1000].lstrip().partition("\n")[0])


def _is_atom(line: str) -> bool:
    cells = line.split()
    return (
        len(cells) >= 4 and bool(_ELEMENT.fullmatch(cells[0])) and all(map(is_number, cells[1:4]))
    )


def parse(text: str) -> Parsed:
    """The atoms of an XYZ file, fitted to the lattice."""
    head = _COUNT.match(text)
    count = int(head[1]) if head else None
    skipped = head[0].count("\n") if head else 0
    has_no_comment = bool(head and count and _lacks_comment(text[head.start(2) :], count))
    skipped -= has_no_comment
    first = _first_column(head[2]) if head else 1
    lines = (line for line in islice(numbered_lines(text), skipped, None) if line[1].strip())

    positions: list[list[float]] = []
    elements = set()
    left_out = set()
    for number, line in islice(lines, count):
        cells = line.split()
        try:
            if len(cells) < first + 3:
                raise InputError("an atom needs an element and x, y, z; is the file truncated?")
            positions.append([real(cell) for cell in cells[first : first + 3]])
            check_tile_count(len(positions))
        except InputError as error:
            raise LineError(number, error) from None
        elements.update(cells[:first][:1])
        if len(cells) > 4:
            left_out.add("further columns")
    if count is not None and len(positions) < count:
        raise InputError(
            f"{len(positions):,} of {count:,} atoms are listed; is the file truncated?"
        )

    following = next(lines, None)
    if following and not following[1].strip().isdecimal():
        raise LineError(following[0], f"the file goes on after the {count} atoms that it announces")
    if following:
        left_out.add("the frames after the first")
    if len(elements) > 1:
        left_out.add("which element each atom is")
    fitted = world_positions.fit(positions)
    notes = ["it has no comment line, so its second line is an atom"] * has_no_comment
    return fitted._replace(left_out=sorted(left_out), notes=(*notes, *fitted.notes))


def _lacks_comment(text: str, count: int) -> bool:
    """Whether just so many atoms follow the count. A comment may look like one, but is one more."""
    lines = (line for _, line in numbered_lines(text))
    return sum(1 for _ in takewhile(_is_atom, islice(lines, count + 1))) == count


def _first_column(comment: str) -> int:
    """That of x. An extended .xyz lists its columns as name:type:width."""
    before = _PROPERTIES.search(comment)
    return sum(map(int, before[1].split(":")[2::3])) if before else 1
