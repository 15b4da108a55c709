"""JSON shapes: ours, a bare list, Pathfinder's and HybridSim's, told apart by content."""

import json
import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from ..configuration import Configuration, whole
from ..editing import with_tiles
from ..errors import InputError, brief, counted
from ..lattice import Node
from ..limits import MAX_AGENTS, MAX_NESTING, MAX_TILES, check_tile_count
from .lattices import from_cubic, from_hybridsim, to_cubic
from .text import LineError, Parsed, coordinate

FORMAT, VERSION = "rhombot-shape", 2
_OURS = {"format", "version", "tiles", "agent", "targets", "pebbles", "agents"}


class _Decimal(str):
    """A number with a point or an exponent, kept as it was written."""


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = {key.lower(): value for key, value in pairs}
    if len(result) < len(pairs):
        keys = [key.lower() for key, _ in pairs]
        twice = next(
            key for key, after in zip(sorted(keys), sorted(keys)[1:], strict=False) if key == after
        )
        raise InputError(f"the key {brief(twice)} appears twice")
    return result


def load(text: str) -> Any:
    """JSON within the limits, with keys in lower case."""
    if text.count("[") + text.count("{") > 8 * MAX_TILES or text.count(",") > 16 * MAX_TILES:
        raise InputError(
            f"the file holds more than the limit of {MAX_TILES:,} tiles can account for"
        )
    brackets = re.sub(r'"[^"\\]*+(?:\\.[^"\\]*+)*+"?|[^"\[\]{}]++', "", text).encode()
    opening = np.isin(np.frombuffer(brackets, np.uint8), list(b"[{"))
    if np.cumsum(np.where(opening, 1, -1)).max(initial=0) > MAX_NESTING:
        raise InputError(f"the JSON is nested more than {MAX_NESTING} deep")
    try:
        return json.loads(text, object_pairs_hook=_object, parse_float=_Decimal)
    except json.JSONDecodeError as error:
        kind = "truncated" if error.pos >= len(text.rstrip()) else "damaged or truncated"
        raise LineError(error.lineno, f"the JSON is {kind}: {error.msg}") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("the JSON holds a number that is far too long") from None


def check_version(data: dict[str, Any], name: str, newest: int) -> None:
    if data.get("format", name) != name:
        raise InputError(f"the format is {brief(data['format'])}, not '{name}'")
    version = str(data.get("version", 1)).removesuffix(".0")
    if not re.fullmatch(r"[1-9][0-9]{0,8}", version):
        raise InputError(f"the format version {brief(version)} is not a whole number from 1 up")
    if int(version) > newest:
        raise InputError(
            f"format version {version} is newer than this Rhombot reads ({newest}); upgrade Rhombot"
        )


def parse(text: str) -> Parsed:
    data = load(text)
    if isinstance(data, list):
        return Parsed(_nodes(data, "tile", text))
    if isinstance(data, dict) and "modules" in data and "format" not in data:
        return _pathfinder(data, text)
    if isinstance(data, dict) and isinstance(data.get("tiles"), dict):
        return _hybridsim(data, text)
    if isinstance(data, dict):
        check_version(data, FORMAT, VERSION)
        if "tiles" in data:
            return ours(data, text)
    raise InputError('this JSON has neither "tiles" nor "modules", so it is not a shape')


def ours(data: dict[str, Any], text: str) -> Parsed:
    tiles = _nodes(data.get("tiles"), "tile", text)
    targets, pebbles, agents = (
        _nodes(data.get(f"{kind}s", []), kind, text) for kind in ("target", "pebble", "agent")
    )
    agent = agents[0] if agents else None
    if data.get("agent") is not None:
        agent = _nodes([data["agent"]], "agent", text)[0]
    if agents and agent != agents[0]:
        raise InputError('"agent" must be the first of "agents", or be left out')

    ignored = ", ".join(map(brief, sorted(set(data) - _OURS)[:5]))
    notes = (f"ignored the keys {ignored}",) if ignored else ()
    return Parsed(tiles, agent, notes, targets=targets, pebbles=pebbles, agents=agents)


def _nodes(items: Any, kind: str, text: str, axes: str = "xyz") -> list[Node]:
    if not isinstance(items, list):
        raise InputError(f"the {kind}s must be a list, not {brief(items)}")
    check_tile_count(len(items))
    nodes = []
    for index, item in enumerate(items, 1):
        values = [item.get(axis) for axis in axes] if isinstance(item, dict) else item
        value = None
        try:
            if not isinstance(values, list) or len(values) != len(axes):
                raise InputError(f"{brief(item)} is not [{', '.join(axes)}]")
            node = [0, 0, 0]
            for axis, value in enumerate(values):
                node[axis] = coordinate(value) if isinstance(value, str) else whole(value)
        except InputError as error:
            is_the_agent = kind == "agent" and len(items) == 1
            message = f"the agent: {error}" if is_the_agent else f"{kind} {index}: {error}"
            found = isinstance(value, _Decimal) and re.search(
                rf"(?<![\w.-]){re.escape(value)}(?![\w.])", text
            )
            if found:
                raise LineError(text.count("\n", 0, found.start()) + 1, message) from None
            raise InputError(message) from None
        nodes.append((node[0], node[1], node[2]))
    return nodes


def _members(items: Any, key: str, kind: str) -> list[Any]:
    items = list(items.values()) if isinstance(items, dict) else items
    if not isinstance(items, list) or not all(isinstance(i, dict) and key in i for i in items):
        raise InputError(f'every {kind} needs a "{key}"')
    return [item[key] for item in items]


def _pathfinder(data: dict[str, Any], text: str) -> Parsed:
    if str(data.get("order", 3)) not in ("3", "3.0"):
        raise InputError(f"the order is {brief(data['order'])}, and the FCC lattice has 3 axes")
    if data.get("adjacencymode") == "Cube Face":
        raise InputError('"Cube Face" adjacency means a cubic lattice, not the FCC one')
    positions = _members(data["modules"], "position", "module")
    return Parsed(from_cubic(_nodes(positions, "module", text)))


def _hybridsim(data: dict[str, Any], text: str) -> Parsed:
    def nodes(items: Any, kind: str) -> list[Node]:
        return [from_hybridsim(x, y) for x, y, _ in _nodes(items, kind, text, "xy")]

    robots = nodes(_members(data.get("robots", []), "node", "robot"), "robot")
    tiles = nodes(_members(data["tiles"], "node", "tile"), "tile")
    targets = nodes(data.get("targetnodes") or [], "target")
    agents, notes = _on_tiles(robots, tiles)
    return Parsed(tiles, agents[0] if agents else None, notes, targets=targets, agents=agents)


def _on_tiles(robots: list[Node], tiles: list[Node]) -> tuple[tuple[Node, ...], tuple[str, ...]]:
    """The agents, and notes. HybridSim's robots may stand anywhere, and ours start on tiles."""
    if not robots:
        return (), ()
    shape = Configuration(tiles, agents=list(dict.fromkeys(robots))[:MAX_AGENTS])
    agents, notes = with_tiles(shape, shape.tiles).agents, []
    moved = len(set(agents) - set(robots))
    if moved:
        notes.append(f"moved {counted(moved, 'robot')} from empty nodes to free tiles")
    if len(agents) < len(robots):
        notes.append(
            f"kept {len(agents):,} of {len(robots):,} robots: "
            f"each needs a tile of its own, and the limit is {MAX_AGENTS:,}"
        )
    return agents, tuple(notes)


def write(shape: Configuration) -> str:
    """In version 1 if that can hold the shape, so that older readers go on working."""
    further = {
        "targets": sorted(shape.targets),
        "pebbles": sorted(shape.pebbles),
        "agents": shape.agents if len(shape.agents) > 1 else (),
    }
    members = [
        f'"format": "{FORMAT}"',
        f'"version": {VERSION if any(further.values()) else 1}',
        f'"agent": {list(shape.agent)}',
        _listed("tiles", shape.array.tolist()),
        *(_listed(name, nodes) for name, nodes in further.items() if nodes),
    ]
    return "{\n  " + ",\n  ".join(members) + "\n}\n"


def _listed(name: str, nodes: Iterable[Node]) -> str:
    rows = ",\n".join(f"    [{x}, {y}, {z}]" for x, y, z in nodes)
    return f'"{name}": [\n{rows}\n  ]'


def write_pathfinder(shape: Configuration) -> str:
    points = to_cubic(shape.array)
    points -= points.min(axis=0) // 2 * 2  # Into the grid, by an even shift that keeps the parity.
    modules = ",\n".join(f'    {{"position": {p}, "static": false}}' for p in points.tolist())
    return (
        f'{{\n  "order": 3,\n  "axisSize": {points.max() + 1},\n  "adjacencyMode": "Cube Edge",\n'
        f'  "modules": [\n{modules}\n  ]\n}}\n'
    )
