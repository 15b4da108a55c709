"""VisibleSim's XML configurations, read as VisibleSim reads them."""

import re
from collections.abc import Callable
from itertools import product
from math import prod

import numpy as np

from ..lattice import Array, Node
from ..shapes.configuration import Configuration, whole
from ..utils.errors import InputError, brief, counted
from ..utils.limits import check_tile_count
from . import tiny_xml, visiblesim_lattice
from .lattices import from_visiblesim, to_visiblesim
from .text import LineError, Parsed, coordinate
from .tiny_xml import Element

Attributes = dict[str, str]

_PLAIN = re.compile(r"(-?[0-9]{1,11}),(-?[0-9]{1,11}),(-?[0-9]{1,11})")
_LEADING_NUMBER = re.compile(r"\s*([+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)")
#: Attributes that place a module. Any other is left out.
_READ = {"position", "line", "plane", "values", "boxOrigin", "boxSize"}
_NAMES = {"color": "colours", "orientation": "orientations", "id": "ids"}
#: Children of <world> that are read, or that only set the view.
_KNOWN = {"blockList", "targetList", "camera", "spotlight", "visuals"}


class _Reader:
    """Gathers the cells of one <world>."""

    def __init__(self, text: str, world: Element) -> None:
        self.cells: list[Node] = []
        self.targets: list[Node] = []
        self.left_out: set[str] = set()
        #: How attributes were read that can be read in another way, one of each kind.
        self.notes: dict[str, str] = {}
        self._text = text
        self._world = world
        self._attribute_names: set[str] = set()
        # As in VisibleSim, a missing position or plane is the one before.
        self._position: Node = (0, 0, 0)
        self._plane = 0

    def read(self) -> None:
        blocks, *further = self._world.named("blockList")
        readers = {"block": self._block, "blocksLine": self._line, "blockBox": self._box}
        for element in blocks.children:
            if element.tag in readers:
                self._read(element, readers[element.tag])
            elif element.tag in ("csg", "mesh"):
                problem = (
                    f"<{element.tag}> in the blockList describes a solid, which is not evaluated; "
                    "have VisibleSim export the modules as <block>s"
                )
                raise LineError.at(self._text, element.offset, problem)
            else:
                self.left_out.add(f"<{element.tag[:40]}>")
        self._read_targets()

        unread = self._attribute_names - _READ
        self.left_out |= {_NAMES.get(name, brief(name)) for name in unread}
        others = {child.tag for child in self._world.children} - _KNOWN
        self.left_out |= {f"<{tag[:40]}>" for tag in others}
        if further:
            self.left_out.add("further <blockList>s")

    def _read(self, element: Element, reader: Callable[[Attributes], None]) -> None:
        try:
            attributes = element.attributes()
            reader(attributes)
            check_tile_count(max(len(self.cells), len(self.targets)))
        except InputError as error:
            raise LineError.at(self._text, element.offset, error) from None
        self._attribute_names.update(attributes)

    def _block(self, attributes: Attributes) -> None:
        if "position" in attributes:
            self._position = self._triple(attributes["position"])
        else:
            self.notes["missing"] = "a block with no position stands where the one before does"
        self.cells.append(self._position)

    def _line(self, attributes: Attributes) -> None:
        self._plane = coordinate(attributes.get("plane", str(self._plane)) or "0")
        y = coordinate(attributes.get("line") or "0")
        values = attributes.get("values", "")
        check_tile_count(values.count("1"))
        self.cells += [(x, y, self._plane) for x, value in enumerate(values) if value == "1"]

    def _box(self, attributes: Attributes) -> None:
        grid = self._world.attributes().get("gridSize")
        if grid is None:
            raise InputError("<blockBox> needs the gridSize of the <world>")
        origin = np.maximum(self._triple(attributes.get("boxOrigin", "0,0,0")), 0)
        size = self._triple(attributes.get("boxSize", grid))
        # VisibleSim stops one cell short of the grid's far sides.
        end = np.minimum(origin + size, np.array(self._triple(grid)) - 1)
        xs, ys, zs = map(range, origin, end)
        count = prod(map(len, (xs, ys, zs)))
        check_tile_count(count)
        if count:
            self.cells += product(xs, ys, zs)
        self.notes["box"] = "measured <blockBox> in cells, within the grid"

    def _read_targets(self) -> None:
        """They are goals in turn, and a shape has one: the first grid."""
        unread = set()
        has_grid = False
        for targets in self._world.named("targetList"):
            for target in targets.children:
                format = target.attributes().get("format", "")
                if target.tag != "target":
                    unread.add(f"<{target.tag[:40]}>")
                elif format != "grid":
                    unread.add(f"format {brief(format)}")
                elif has_grid:
                    unread.add("further grids")
                else:
                    has_grid = True
                    for cell in target.named("cell"):
                        self._read(cell, self._target)
                    unread |= {f"<{one.tag[:40]}>" for one in target.children if one.tag != "cell"}
        if unread:
            self.left_out.add(f"targets ({', '.join(sorted(unread)[:5])})")

    def _target(self, attributes: Attributes) -> None:
        self.targets.append(self._triple(attributes.get("position", "")))

    def _triple(self, text: str) -> Node:
        """VisibleSim looks within brackets, reads as far as a number goes, and cuts decimals."""
        plain = _PLAIN.fullmatch(text)
        if plain:
            return int(plain[1]), int(plain[2]), int(plain[3])
        inner = text[text.find("(") + 1 : text.rfind(")")] if "(" in text and ")" in text else text
        parts = inner.split(",")
        if len(parts) == 2:
            raise InputError(f"{brief(text)} has two coordinates, so this is a 2D robot's file")
        parts_read = [*parts[:2], parts[-1]]
        numbers = [match[1] for match in map(_LEADING_NUMBER.match, parts_read) if match]
        if len(numbers) < 3:
            raise InputError(f'a position needs the form "x,y,z", not {brief(text)}')
        values = [float(number) for number in numbers]
        x, y, z = (whole(np.trunc(value)) for value in values)
        if values != [x, y, z] or numbers != [part.strip() for part in parts]:
            self.notes.setdefault("cut", f"read {brief(text)} as {x},{y},{z}, as VisibleSim does")
        return x, y, z


def parse(text: str, lattice: str | None) -> Parsed:
    """The modules and grid targets of a VisibleSim configuration."""
    document, comments = tiny_xml.parse(text)
    worlds = _worlds(document)
    if not worlds or not worlds[0].named("blockList"):
        raise InputError("this XML has no <world> with a <blockList>, so it is not VisibleSim's")
    reader = _Reader(text, worlds[0])
    reader.read()
    if len(worlds) > 1:
        reader.left_out.add("further <world>s")
    if not reader.cells:
        targets = f", only {counted(len(reader.targets), 'target')}" if reader.targets else ""
        raise InputError(f"the shape has no tiles: the <blockList> has no modules{targets}")

    reading = visiblesim_lattice.choose(lattice, reader.cells, worlds[0], comments)
    return Parsed(
        from_visiblesim(reader.cells, reading.lattice),
        notes=tuple(filter(None, [reading.note, *reader.notes.values()])),
        advice=reading.advice,
        things={"targets": from_visiblesim(reader.targets, reading.lattice)},
        left_out=sorted(reader.left_out),
    )


def _worlds(document: Element) -> list[Element]:
    """The one that VisibleSim takes comes first: within <vs>, or else at the top."""
    worlds = [world for top in document.named("vs") for world in top.named("world")]
    worlds += document.named("world")
    return worlds or [element for element in document.descendants() if element.tag == "world"]


def write(shape: Configuration, lattice: str) -> str:
    """The shape as a VisibleSim configuration on this lattice."""
    # Together, so that both are moved into the grid by the same shift.
    cells = to_visiblesim(np.vstack([shape.array, *sorted(shape.targets)]), lattice)
    reach = cells.copy()
    if lattice == "skew":  # That grid leans back by half a cell a layer.
        reach[:, :2] += cells[:, 2:] // 2
    size = ",".join(map(str, reach.max(axis=0) + 2))
    blocks = _elements("    <block", cells[: len(shape)])
    targets = ""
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
