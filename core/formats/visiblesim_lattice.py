"""Which lattice a VisibleSim file is on. The program that opens it decides, so few files tell."""

import re
from typing import NamedTuple

import numpy as np

from ..lattice import Node
from ..shapes.graph import as_array, component_labels, contacts
from ..utils.errors import InputError, brief, counted
from .lattices import from_visiblesim
from .tiny_xml import Element

_STATED = re.compile(r"\s*lattice\s*[:=]\s*(fcc|skew)\s*", re.IGNORECASE)
_OTHER_ROBOTS = re.compile(
    r"\b(blinky ?blocks?|smart ?blocks?|sliding ?cubes?|robot ?blocks?|catoms? ?2d|hexanodes?)\b",
    re.IGNORECASE,
)
_FCC_ROBOTS = re.compile(r"datom|catoms? ?3d|3d ?catom", re.IGNORECASE)


class Reading(NamedTuple):
    lattice: str
    note: str = ""
    #: In place of the note, where only the other lattice makes the shape connected.
    advice: str = ""


def choose(asked: str | None, cells: list[Node], world: Element, comments: list[str]) -> Reading:
    """The lattice that was asked for, else the one that the file points to, else fcc."""
    stated = next((match[1].lower() for match in map(_STATED.fullmatch, comments) if match), None)
    if stated and asked in (None, stated):
        return Reading(stated)
    used = asked or "fcc"
    reason = ""
    if stated:
        reason = f", as asked, though the file says {stated}"
    elif not asked:
        remarks = "\n".join(comments)
        _refuse_other_robots(world, remarks)
        sign = _sign_of_skew(cells, remarks)
        if sign:
            used = "skew"
            reason = f", because {sign}"

    other = "skew" if used == "fcc" else "fcc"
    note = f"read on VisibleSim's {used} lattice{reason}"
    pieces, figures = _outcome(cells, used)
    other_pieces, other_figures = _outcome(cells, other)
    both = f"{used}: {figures}; {other}: {other_figures}"
    doubt = "" if asked or reason else "; files of cubic and 2D robots look the same"
    if pieces > 1 and other_pieces == 1:
        advice = f"{note}; with --lattice {other} it is connected ({both}){doubt}"
        return Reading(used, advice=advice)
    if doubt:
        note += f" ({figures}); --lattice skew, for Datoms, gives {other_figures}{doubt}"
    return Reading(used, note)


def _refuse_other_robots(world: Element, remarks: str) -> None:
    attributes = world.named("blockList")[0].attributes() | world.attributes()
    sizes = {name.lower(): value for name, value in attributes.items()}
    block = sizes.get("blocksize", "")
    grid = sizes.get("gridsize", "")
    robot = _OTHER_ROBOTS.search(remarks)
    if grid.count(",") == 1:
        sign = f"the gridSize {brief(grid)} has two axes"
    elif len({float(side) for side in re.findall(r"[0-9]+\.?[0-9]*", block)}) > 1:
        sign = f"the blockSize {brief(block)} has unequal sides"
    elif robot and not _FCC_ROBOTS.search(remarks):
        sign = f"a comment names {robot[1]}"
    else:
        return
    raise InputError(
        f"{sign}, so this seems to be a cubic or 2D robot's file, not on the FCC lattice; "
        "--lattice fcc or skew reads it all the same"
    )


def _sign_of_skew(cells: list[Node], remarks: str) -> str:
    x, y, z = as_array(cells).T
    least = np.minimum(x, y)
    # The skew grid leans back by half a cell a layer, and the fcc grid starts at 0.
    if least.min() < 0 and z.min() >= 0 and (least >= -(z // 2)).all():
        return "only that grid has room for its negative cells"
    if {robot.lower() for robot in _FCC_ROBOTS.findall(remarks)} == {"datom"}:
        return "a comment names Datoms"
    return ""


def _outcome(cells: list[Node], lattice: str) -> tuple[int, str]:
    """The number of components under one reading, and its figures in words."""
    nodes = as_array(set(from_visiblesim(cells, lattice)))
    pieces = len(np.unique(component_labels(nodes)))
    return pieces, f"{counted(contacts(nodes), 'contact')} in {counted(pieces, 'component')}"
