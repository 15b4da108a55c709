"""Pathfinder's JSON: modules in cubic coordinates."""

from ..shapes.configuration import Configuration
from ..utils.errors import InputError, brief
from ..utils.plain_data import JsonObject
from .json_text import further_keys, members, read_nodes
from .lattices import from_cubic, to_cubic
from .text import Parsed

_NAMES = {"static": "which modules are static", "properties": "colours and other properties"}


def parse(data: JsonObject, text: str) -> Parsed:
    """The modules of a Pathfinder configuration, as tiles."""
    if str(data.get("order", 3)) not in ("3", "3.0"):
        raise InputError(f"the order is {brief(data['order'])}, and the FCC lattice has 3 axes")
    if data.get("adjacencymode") == "Cube Face":
        raise InputError('"Cube Face" adjacency means a cubic lattice, not the FCC one')
    positions = members(data["modules"], "position", "module")
    left_out = [_NAMES.get(key, brief(key)) for key in further_keys(data["modules"], ["position"])]
    return Parsed(from_cubic(read_nodes(positions, "module", text)), left_out=sorted(left_out))


def write(shape: Configuration) -> str:
    """The shape as a Pathfinder configuration."""
    points = to_cubic(shape.array)
    points -= points.min(axis=0) // 2 * 2  # Into the grid, by an even shift that keeps the parity.
    modules = ",\n".join(f'    {{"position": {p}, "static": false}}' for p in points.tolist())
    return (
        f'{{\n  "order": 3,\n  "axisSize": {points.max() + 1},\n  "adjacencyMode": "Cube Edge",\n'
        f'  "modules": [\n{modules}\n  ]\n}}\n'
    )
