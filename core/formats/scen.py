"""WebVis scenarios: a header, groups, modules and moves, in blocks parted by blank lines."""

import re

from ..lattice import Node
from ..utils.errors import InputError, brief
from ..utils.limits import check_tile_count
from .lattices import from_cubic
from .text import LineError, Parsed, coordinate, is_number, numbered_lines

_FCC_TYPES = ("RHOMBIC_DODECAHEDRON", "CATOM")


def looks_like(text: str) -> bool:
    """Whether the text seems to be a WebVis scenario."""
    return bool(re.search(rf"^({'|'.join(_FCC_TYPES)}|CUBE)\s*$", text[:4000], re.MULTILINE))


def parse(text: str) -> Parsed:
    """The modules at the start of a WebVis scenario, as tiles."""
    groups: set[int] = set()
    modules: dict[int, Node] = {}
    parted = False
    left_out = ["colours"]
    for number, raw in numbered_lines(text):
        line = raw.partition("//")[0].strip()
        cells = line.split(",")
        try:
            if not line:
                parted = bool(groups)
            elif not groups and not (len(cells) == 5 and all(map(is_number, cells))):
                _check_header(line, number)
            elif modules and parted and _is_move(cells, modules):
                left_out.append("moves")
                break
            elif len(cells) != 5:
                raise InputError(f"{len(cells)} values instead of 5; is the file truncated?")
            elif not modules and not parted:
                groups.add(coordinate(cells[0]))
            else:
                _add_module(cells, groups, modules)
                parted = False
        except InputError as error:
            raise LineError(number, error) from None
    return Parsed(from_cubic(list(modules.values())), left_out=left_out)


def _check_header(line: str, number: int) -> None:
    if line.upper() == "CUBE" and number > 2:
        raise InputError("modules of type CUBE stand on a cubic lattice, not the FCC one")
    if number == 3 and re.fullmatch(r"[A-Z_]+", line) and line not in _FCC_TYPES:
        raise InputError(f"unknown module type {brief(line)}")


def _is_move(cells: list[str], modules: dict[int, Node]) -> bool:
    """A move names a known module; anything else after a stray blank line is one more module."""
    return cells[0].startswith("*") or coordinate(cells[0]) in modules


def _add_module(cells: list[str], groups: set[int], modules: dict[int, Node]) -> None:
    name, group, x, y, z = map(coordinate, cells)
    if group not in groups:
        raise InputError(f"module {name} belongs to group {group}, which is not defined")
    if name in modules:
        raise InputError(f"module {name} is defined twice")
    modules[name] = x, y, z
    check_tile_count(len(modules))
