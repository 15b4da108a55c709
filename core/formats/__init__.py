"""The one reader and the one writer behind every command and the panel."""

import warnings
import zipfile
from collections import Counter
from pathlib import Path

from ..shapes import editing
from ..shapes.configuration import Configuration
from ..shapes.graph import is_connected, require_connected
from ..trace.mistakes import require_shape
from ..trace.trace import Trace
from ..utils.errors import InputError, InputWarning, unknown
from ..utils.files import PathLike, read_bytes, write_file
from ..utils.limits import MAX_SHAPE_BYTES, MAX_TRACE_BYTES
from . import detection, json_shapes, pathfinder, tables, trace_file, visiblesim, xlsx
from .lattices import LATTICES
from .text import LineError, Parsed

SHAPE_SUFFIXES = (".json", ".csv", ".tsv", ".txt", ".npy", ".xml", ".scen", ".xyz", ".xlsx")
#: The formats that shapes are written in, with their suffixes.
WRITTEN = {"json": ".json", "csv": ".csv", "visiblesim": ".xml", "pathfinder": ".json"}


def read(
    path: PathLike,
    lattice: str | None = None,
    largest_component: bool = False,
    connected: bool = True,
) -> Configuration | Trace:
    """Open a shape in any supported format, or a trace. Remarks come as `InputWarning`.

    `lattice` is "fcc" or "skew" for a VisibleSim file, or "world" for a table of world positions.
    A shape in several pieces is refused, unless only its `largest_component` is wanted or it need
    not be `connected`.
    """
    if lattice not in (None, *LATTICES):
        raise unknown("lattice", lattice, LATTICES)
    suffix = Path(path).suffix.lower()
    data = read_bytes(path, MAX_TRACE_BYTES if suffix == ".trace" else MAX_SHAPE_BYTES)
    try:
        if detection.is_trace(data, suffix):
            return trace_file.loads(data)
        shape, notes = _shape(detection.parse(data, suffix, lattice), largest_component, connected)
    except InputError as error:
        raise InputError(f"{path}{',' if isinstance(error, LineError) else ':'} {error}") from None
    for note in notes:
        warnings.warn(f"{path}: {note}", InputWarning, stacklevel=2)
    return shape


def read_shape(
    path: PathLike, lattice: str | None = None, largest_component: bool = False
) -> Configuration:
    """Open a connected shape in any supported format; of a trace, its start.

    Args:
        path: The file. Its content tells its format, and else its suffix.
        lattice: "fcc" or "skew" for a VisibleSim file, or "world" for a table of positions.
        largest_component: Whether to keep the largest piece of a shape that is not connected.

    Returns:
        The shape. What the file holds beyond it is named in an `InputWarning`.

    Raises:
        InputError: If the file cannot be read, or the shape is in several pieces.

    Example:
        >>> rhombot.write_shape(rhombot.generate("line", 3), "line.csv")
        >>> len(rhombot.read_shape("line.csv"))
        3
    """
    found = read(path, lattice, largest_component)
    return found.start.but(carrying=True) if isinstance(found, Trace) else found


def read_trace(path: PathLike) -> Trace:
    """Open a .trace file of any version. No code is run.

    Args:
        path: The file.

    Returns:
        The run.

    Raises:
        InputError: If the file is missing, damaged, of a newer version, or a shape.

    Example:
        >>> rhombot.write_trace(rhombot.simulate(rhombot.generate("line", 3)), "run.trace")
        >>> rhombot.read_trace("run.trace").algorithm
        'icicle'
    """
    found = read(path, connected=False)
    if not isinstance(found, Trace):
        raise InputError(f"{path}: this is a shape, not a trace; `rhombot run` makes one from it")
    return found


def is_trace(path: PathLike) -> bool:
    """Whether a file is meant as a trace, without reading it through."""
    if Path(path).suffix.lower() == ".trace":
        return True
    return zipfile.is_zipfile(path) and not xlsx.is_workbook(path)


def has_lattice(path: PathLike, lattice: str = "fcc") -> bool:
    """Whether `lattice` may bear on reading this file."""
    if lattice == "world":
        return not Path(path).is_file() or not is_trace(path)
    if Path(path).suffix.lower() == ".xml" or not Path(path).is_file():  # A pipe can be read once.
        return True
    with open(path, "rb") as file:
        return file.read(4096).lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"<")


def _shape(parsed: Parsed, largest: bool, connected: bool) -> tuple[Configuration, list[str]]:
    shape = parsed.configuration()
    notes = list(parsed.notes)
    if extra := len(parsed.tiles) - len(shape):
        example = Counter(parsed.tiles).most_common(1)[0][0]
        notes.append(f"ignored {extra} duplicate tile{'s' * (extra > 1)}, such as {example}")
    for agent in shape.agents:
        if agent not in shape.tiles:
            raise InputError(f"the agent at {agent} is not on a tile")
    if connected and not largest and not is_connected(shape.tiles):
        advice = parsed.advice or detection.advice_on_pieces(parsed)
        require_connected(shape.tiles, "; ".join(["", *parsed.notes, advice]))
    if parsed.left_out:
        more = " and more" if len(parsed.left_out) > 8 else ""
        notes.append(f"left out {', '.join(parsed.left_out[:8])}{more}")
    notes += [parsed.advice] if parsed.advice else []
    if largest and len(kept := editing.largest_component(shape)) < len(shape):
        notes.append(f"kept the largest component, {len(kept)} of {len(shape)} tiles")
        if parsed.agent not in (None, kept.agent):
            notes.append("the agent was on another component, and moves to the least tile")
        if not kept.tiles.issuperset(shape.agents[1:]):
            notes.append("agents on other components move to free tiles, as far as there are any")
        lost = [kind.key for kind, nodes in shape.things.items() if kept.nodes_of(kind) != nodes]
        notes += [f"left out the {key} on other components" for key in dict.fromkeys(lost)]
        shape = kept
    return shape, notes


def write_shape(
    shape: Configuration, path: PathLike, format: str | None = None, lattice: str | None = None
) -> None:
    """Save a shape. The file is written whole or not at all.

    Args:
        shape: The shape.
        path: The file to write.
        format: "json", "csv", "visiblesim" or "pathfinder"; by default the suffix tells.
        lattice: "fcc" or "skew", for a VisibleSim file.

    Raises:
        InputError: For an unknown format, or a path that cannot be written.
    """
    require_shape(shape)
    suffix = Path(path).suffix.lower()
    format = format or next((name for name in WRITTEN if WRITTEN[name] == suffix), None)
    if format is None:
        raise InputError(f"{path}: a shape is written as .json, .csv or .xml")
    if format not in WRITTEN:
        raise unknown("shape format", format, WRITTEN)
    if lattice not in (None, *LATTICES):
        raise unknown("lattice", lattice, LATTICES)
    note = ""
    if not shape.tiles.issuperset(shape.agents):
        moved = editing.with_tiles(shape, shape.tiles)
        note = "agents on empty nodes are saved on tiles"
        if len(shape.agents) == 1:
            note = (
                f"the agent is on the empty node {shape.agent}, "
                f"and is saved on the tile {moved.agent}"
            )
        shape = moved
    if format == "visiblesim":
        text = visiblesim.write(shape, "skew" if lattice == "skew" else "fcc")
    elif format == "pathfinder":
        text = pathfinder.write(shape)
    else:
        text = (json_shapes if format == "json" else tables).write(shape)
    if format in ("visiblesim", "pathfinder") and shape.agent != min(shape.tiles):
        note = "this format has no agent, so its node is not saved"
    write_file(path, text)
    for remark in filter(None, [note, _unsaved(shape, format)]):
        warnings.warn(f"{path}: {remark}", InputWarning, stacklevel=2)


def _unsaved(shape: Configuration, format: str) -> str:
    held = {"targets"} if format == "visiblesim" else set()
    lost = [kind.key for kind in shape.things if kind.key not in held]
    if len(shape.agents) > 1:
        lost.append("further agents")
    names = " or ".join(dict.fromkeys(lost))
    if format == "json" or not names:
        return ""
    return f"this format has no {names}, so they are not saved; Rhombot's JSON keeps them"
