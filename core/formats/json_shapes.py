"""JSON shapes: ours, a bare list, Pathfinder's and HybridSim's, told apart by content."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from ..lattice import Node
from ..shapes.configuration import Configuration
from ..shapes.kinds import BY_KEY, FORMAT_VERSION, THINGS, TYPES, Kind, as_keywords
from ..utils.errors import InputError, brief
from ..utils.limits import check_tile_count
from ..utils.plain_data import JsonObject
from . import hybridsim, pathfinder, world_positions
from .json_text import check_version as check_version
from .json_text import further_keys, read_nodes
from .json_text import load as load
from .text import Parsed, real

write_pathfinder = pathfinder.write

FORMAT = "rhombot-shape"
VERSION = FORMAT_VERSION
_OURS = {"format", "version", "tiles", "agent", "agents", *BY_KEY}
_TYPES = {str(kind.value): kind for kind in TYPES}


def parse(text: str, is_world: bool = False) -> Parsed:
    """The shape in a JSON text. With `is_world`, a bare list holds world positions."""
    data = load(text)
    if isinstance(data, list):
        return _bare_list(data, text, is_world)
    if isinstance(data, dict) and "modules" in data and "format" not in data:
        return pathfinder.parse(data, text)
    if isinstance(data, dict) and isinstance(data.get("tiles"), dict):
        return hybridsim.parse(data, text)
    if isinstance(data, dict):
        check_version(data, FORMAT, VERSION)
        if "tiles" in data:
            return ours(data, text)
    raise InputError('this JSON has neither "tiles" nor "modules", so it is not a shape')


def ours(data: JsonObject, text: str) -> Parsed:
    """The shape in Rhombot's own JSON, or in a trace's header."""
    tiles = read_nodes(data.get("tiles"), "tile", text)
    things = {kind: read_nodes(nodes, kind.noun, text) for kind, nodes in _by_kind(data).items()}
    typed = Counter(node for kind in things if kind.rides for node in set(things[kind]))
    if typed and max(typed.values()) > 1:
        raise InputError(f"the tile at {typed.most_common(1)[0][0]} has two types")
    agents = read_nodes(data.get("agents", []), "agent", text)
    agent = agents[0] if agents else None
    if data.get("agent") is not None:
        agent = read_nodes([data["agent"]], "agent", text)[0]
    if agents and agent != agents[0]:
        raise InputError('"agent" must be the first of "agents", or be left out')

    ignored = ", ".join(map(brief, sorted(set(data) - _OURS)[:5]))
    notes = (f"ignored the keys {ignored}",) if ignored else ()
    left_out = _further(data["tiles"])
    return Parsed(tiles, agent, notes, things=as_keywords(things), agents=agents, left_out=left_out)


def _by_kind(data: JsonObject) -> dict[Kind, object]:
    """The nodes of each kind as a file has them. Types stand under one key, each by its number."""
    groups = data.get(TYPES[0].key, {})
    if not isinstance(groups, dict) or not groups.keys() <= _TYPES.keys():
        raise InputError(
            f'the types must be as in {{"3": [[0, 0, 0]]}}, from 0 to {len(TYPES) - 1}, '
            f"not {brief(groups)}"
        )
    things = {kind: data.get(kind.key, []) for kind in THINGS}
    return things | {_TYPES[number]: nodes for number, nodes in groups.items()}


def listings(shape: Configuration) -> JsonObject:
    """The things that a shape has besides tiles, as its file has them."""
    found: JsonObject = {}
    for kind, nodes in shape.things.items():
        if kind.rides:
            found.setdefault(kind.key, {})[str(kind.value)] = sorted(nodes)
        else:
            found[kind.key] = sorted(nodes)
    return found


def _further(tiles: list[Any]) -> list[str]:
    return [f"the tiles' {brief(key)}" for key in sorted(further_keys(tiles, ["x", "y", "z"]))]


def _bare_list(rows: list[Any], text: str, is_world: bool) -> Parsed:
    check_tile_count(len(rows))
    if all(isinstance(row, list) and len(row) == 2 for row in rows):
        rows = [[*row, 0] for row in rows]
    if is_world:
        parsed = world_positions.fit([_position(row, index) for index, row in enumerate(rows, 1)])
    else:
        parsed = Parsed(read_nodes(rows, "tile", text))
    return parsed._replace(left_out=_further(rows), is_bare=True)


def _position(row: Any, index: int) -> list[float]:
    values = [row.get(axis) for axis in "xyz"] if isinstance(row, dict) else row
    try:
        if not isinstance(values, list) or len(values) != 3:
            raise InputError(f"{brief(row)} is not [x, y, z]")
        return [real(str(value)) for value in values]
    except InputError as error:
        raise InputError(f"tile {index}: {error}") from None


def oldest_version(shape: Configuration) -> int:
    """The first version of the shape and trace formats that can hold it."""
    for_agents = 2 if len(shape.agents) > 1 else 1
    return max([for_agents, *(kind.format_version for kind in shape.things)])


def write(shape: Configuration) -> str:
    """In the oldest version that can hold the shape, so that older readers go on working."""
    further = listings(shape)
    if len(shape.agents) > 1:
        further["agents"] = shape.agents
    members = [
        f'"format": "{FORMAT}"',
        f'"version": {oldest_version(shape)}',
        f'"agent": {list(shape.agent)}',
        _listed("tiles", shape.array.tolist()),
        *(_listed(name, nodes) for name, nodes in further.items()),
    ]
    return "{\n  " + ",\n  ".join(members) + "\n}\n"


def _listed(name: str, nodes: Iterable[Node] | JsonObject, indent: str = "  ") -> str:
    """A member of an object, with a line for each node."""
    inner = indent + "  "
    if isinstance(nodes, dict):
        rows = [inner + _listed(key, group, inner) for key, group in nodes.items()]
        opening, closing = "{", "}"
    else:
        rows = [f"{inner}[{x}, {y}, {z}]" for x, y, z in nodes]
        opening, closing = "[", "]"
    return f'"{name}": {opening}\n' + ",\n".join(rows) + f"\n{indent}{closing}"
