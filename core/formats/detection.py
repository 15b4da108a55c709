"""Which parser a file goes to: by its content first, and by its suffix second."""

import io
from contextlib import suppress

from ..shapes.graph import is_connected
from ..utils.errors import InputError
from . import (
    json_shapes,
    meshes,
    npy,
    printed,
    scen,
    tables,
    trace_file,
    visiblesim,
    world_positions,
    xlsx,
    xyz,
)
from .text import LineError, Parsed, decode


def is_trace(data: bytes, suffix: str) -> bool:
    """Whether these bytes are meant as a trace."""
    if suffix == ".trace":
        return True
    return data.startswith(trace_file.MAGIC) and not _is_workbook(data, suffix)


def _is_workbook(data: bytes, suffix: str) -> bool:
    if data.startswith(trace_file.MAGIC):
        return suffix == ".xlsx" or xlsx.is_workbook(io.BytesIO(data))
    return data.startswith(xlsx.OLD_MAGIC)


def parse(data: bytes, suffix: str, lattice: str | None) -> Parsed:
    """The shape in these bytes, whichever format they are in."""
    try:
        return _parse(data, suffix, lattice)
    except InputError as error:
        if lattice != "world" and "is not a whole number" in str(error) and _fits(data, suffix):
            error.args = (f"{error}: these are world positions, which --lattice world fits",)
        raise


def _fits(data: bytes, suffix: str) -> bool:
    try:
        return len(set(_parse(data, suffix, "world").tiles)) > 1
    except InputError:
        return False


def advice_on_pieces(parsed: Parsed) -> str:
    """For a shape that is not connected. Whole numbers can be world positions too."""
    advice = "--largest-component goes on with the largest"
    if parsed.is_bare and len(set(parsed.tiles)) > 2:
        with suppress(InputError):
            if is_connected(set(world_positions.fit(parsed.tiles).tiles)):
                return f"as world positions, with --lattice world, it is connected; {advice}"
    return advice


def _parse(data: bytes, suffix: str, lattice: str | None) -> Parsed:
    is_world = lattice == "world"
    if data.startswith(npy.MAGIC):
        return npy.parse(data, is_world)
    if _is_workbook(data, suffix):
        return xlsx.parse(data, is_world)
    meshes.refuse_binary(data, suffix)
    if suffix == ".npy":
        return npy.parse(data, is_world)

    text = decode(data)
    if not text.strip():
        raise InputError("the file is empty, so the shape has no tiles")
    meshes.refuse_text(text)
    if xyz.looks_like(text, suffix):
        return xyz.parse(text)
    parsed = _parse_text(text, suffix, lattice)
    if is_world and not parsed.is_bare:
        note = "--lattice world has no effect: this format has coordinates of its own"
        return parsed._replace(notes=(note, *parsed.notes))
    return parsed


def _parse_text(text: str, suffix: str, lattice: str | None) -> Parsed:
    is_world = lattice == "world"
    start = "".join(text[:4096].split())[:2]
    if start.startswith("<") or suffix == ".xml":
        return visiblesim.parse(text, None if is_world else lattice)
    if printed.looks_like(text) and not _is_json(text, start):
        return json_shapes.parse(printed.to_json(text), is_world)
    if start.startswith("{") or start in ("[[", "[{", "[]") or suffix == ".json":
        return json_shapes.parse(text, is_world)
    if suffix == ".scen" or (suffix != ".csv" and scen.looks_like(text)):
        return scen.parse(text)
    return tables.parse(text, is_world)


def _is_json(text: str, start: str) -> bool:
    """A list of lists may be JSON or Python's. With double quotes, it is meant as JSON."""
    if start not in ("[[", "[{"):
        return False
    if '"' in text:
        return True
    try:
        json_shapes.load(text)
    except LineError:
        return False
    return True
