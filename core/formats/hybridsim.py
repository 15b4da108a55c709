"""HybridSim's JSON: tiles, robots and targets of the 2D hybrid model."""

from typing import Any

from ..lattice import Node
from ..shapes.configuration import Configuration
from ..shapes.editing import with_tiles
from ..utils.errors import brief, counted
from ..utils.limits import MAX_AGENTS
from ..utils.plain_data import JsonObject
from .json_text import further_keys, members, read_nodes
from .lattices import from_hybridsim
from .text import Parsed

_NAMES = {
    "orientation": "the robots' compass turns",
    "carriestile": "carried tiles",
    "numpebbles": "pebbles",
    "color": "colours",
}


def parse(data: JsonObject, text: str) -> Parsed:
    """The tiles, robots and targets of a HybridSim configuration."""

    def nodes(items: Any, kind: str) -> list[Node]:
        return [from_hybridsim(x, y) for x, y, _ in read_nodes(items, kind, text, "xy")]

    robots = nodes(members(data.get("robots", []), "node", "robot"), "robot")
    tiles = nodes(members(data["tiles"], "node", "tile"), "tile")
    targets = nodes(data.get("targetnodes") or [], "target")
    agents, notes = _on_tiles(robots, tiles)

    unread = further_keys(data.get("robots", []), ["node"]) | further_keys(data["tiles"], ["node"])
    unread |= further_keys([data], ["tiles", "robots", "targetnodes"])
    left_out = sorted(_NAMES.get(key, brief(key)) for key in unread)
    agent = agents[0] if agents else None
    return Parsed(
        tiles, agent, notes, things={"targets": targets}, agents=agents, left_out=left_out
    )


def _on_tiles(robots: list[Node], tiles: list[Node]) -> tuple[tuple[Node, ...], tuple[str, ...]]:
    """The agents, and notes. HybridSim's robots may stand anywhere, and ours start on tiles."""
    if not robots:
        return (), ()
    shape = Configuration(tiles, agents=list(dict.fromkeys(robots))[:MAX_AGENTS])
    agents = with_tiles(shape, shape.tiles).agents
    notes = []
    moved = len(set(agents) - set(robots))
    if moved:
        notes.append(f"moved {counted(moved, 'robot')} from empty nodes to free tiles")
    if len(agents) < len(robots):
        notes.append(
            f"kept {len(agents):,} of {len(robots):,} robots: "
            f"each needs a tile of its own, and the limit is {MAX_AGENTS:,}"
        )
    return agents, tuple(notes)
