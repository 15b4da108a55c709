"""VisibleSim's XML configurations."""

from xml.parsers import expat

import numpy as np

from ..configuration import Configuration
from ..errors import InputError, brief
from ..graph import is_connected
from ..lattice import Array, Node
from ..limits import MAX_NESTING, check_tile_count
from .lattices import LATTICES, from_visiblesim, to_visiblesim
from .text import LineError, Parsed, coordinate


class _Reader:
    def __init__(self) -> None:
        self.cells: list[Node] = []
        self.targets: list[Node] = []
        self.found_list = False
        #: The format of each target. They are goals in turn, and a shape has one.
        self._formats: list[str] = []
        self._in_first_grid = False
        self._unread: set[str] = set()
        self._open: list[str] = []
        self._plane = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if len(self._open) >= MAX_NESTING:
            raise InputError(f"elements are nested more than {MAX_NESTING} deep")
        if self._open[-2:] == ["world", "blockList"]:
            self._modules(tag, attributes)
            check_tile_count(len(self.cells))
        elif self._open[-2:] == ["world", "targetList"] and tag == "target":
            format = attributes.get("format", "")
            self._in_first_grid = format == "grid" and format not in self._formats
            self._formats.append(format)
        elif self._open[-3:] == ["world", "targetList", "target"] and self._in_first_grid:
            self._target(tag, attributes)
            check_tile_count(len(self.targets))
        self._open.append(tag)
        self.found_list |= self._open[-2:] == ["world", "blockList"]

    def end(self, tag: str) -> None:
        self._open.pop()

    def _modules(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "block":
            self.cells.append(_position(tag, attributes))
        elif tag == "blocksLine":
            # As in VisibleSim, a missing plane is that of the line before.
            self._plane = coordinate(attributes.get("plane", str(self._plane)))
            y, values = coordinate(attributes.get("line", "0")), attributes.get("values", "")
            check_tile_count(values.count("1"))
            self.cells += [(x, y, self._plane) for x, value in enumerate(values) if value == "1"]
        else:
            raise InputError(
                f"<{tag[:40]}> in the blockList is not supported; "
                "list the modules as <block> or <blocksLine>"
            )

    def _target(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "cell":
            self.targets.append(_position(tag, attributes))
        else:
            self._unread.add(f"<{tag[:40]}>")

    def target_notes(self) -> tuple[str, ...]:
        others = list(self._formats)
        if "grid" in others:
            others.remove("grid")
        kinds = {"further grids" if name == "grid" else f"format {brief(name)}" for name in others}
        left_out = ", ".join(sorted(kinds | self._unread)[:5])
        if not left_out:
            return ()
        return (f"left out targets ({left_out}); only the cells of one grid target are read",)


def _position(tag: str, attributes: dict[str, str]) -> Node:
    position = attributes.get("position", "")
    if position.count(",") != 2:
        raise InputError(f'a {tag} needs position="x,y,z", not {brief(position)}')
    x, y, z = map(coordinate, position.split(","))
    return x, y, z


def _refuse_entity(*_: object) -> None:
    raise InputError("the file declares an XML entity, and those are never expanded")


def parse(text: str, lattice: str | None) -> Parsed:
    reader, parser = _Reader(), expat.ParserCreate("utf-8")
    parser.StartElementHandler, parser.EndElementHandler = reader.start, reader.end
    parser.EntityDeclHandler = _refuse_entity
    body = text.lstrip()
    skipped = text.count("\n", 0, len(text) - len(body))
    try:
        parser.Parse(body, True)
    except expat.ExpatError as error:
        message = f"the XML is damaged or truncated: {expat.ErrorString(error.code)}"
        raise LineError(error.lineno + skipped, message) from None
    except InputError as error:
        raise LineError(parser.CurrentLineNumber + skipped, error) from None
    if not reader.found_list:
        raise InputError("this XML has no <world> with a <blockList>, so it is not VisibleSim's")
    used = lattice or LATTICES[0]
    other = LATTICES[used == LATTICES[0]]
    tiles = from_visiblesim(reader.cells, used)
    parsed = Parsed(
        tiles, notes=reader.target_notes(), targets=from_visiblesim(reader.targets, used)
    )
    note = f"read on VisibleSim's {used} lattice"
    if not is_connected(set(tiles)) and is_connected(set(from_visiblesim(reader.cells, other))):
        return parsed._replace(advice=f"{note}; with --lattice {other} it is connected")
    note += "" if lattice else " (Datoms need --lattice skew)"
    return parsed._replace(notes=(note, *parsed.notes))


def write(shape: Configuration, lattice: str) -> str:
    # Together, so that both are moved into the grid by the same shift.
    cells = to_visiblesim(np.vstack([shape.array, *sorted(shape.targets)]), lattice)
    size = ",".join(map(str, cells.max(axis=0) + 2))
    blocks, targets = _elements("    <block", cells[: len(shape)]), ""
    if shape.targets:
        grid = _elements("      <cell", cells[len(shape) :])
        targets = (
            f'  <targetList>\n    <target format="grid">\n{grid}    </target>\n  </targetList>\n'
        )
    return (
        f'<?xml version="1.0" standalone="no" ?>\n<!-- lattice: {lattice} -->\n'
        f'<world gridSize="{size}">\n'
        f'  <blockList color="128,128,128" blockSize="10,10,10">\n{blocks}  </blockList>\n'
        f"{targets}</world>\n"
    )


def _elements(opening: str, cells: Array) -> str:
    return "".join(f'{opening} position="{x},{y},{z}"/>\n' for x, y, z in sorted(cells.tolist()))
