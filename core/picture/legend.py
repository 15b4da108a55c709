"""What the colours and marks of a picture mean."""

from typing import NamedTuple

import numpy as np

from ..ground.colours import Colour
from . import shells
from .timeline import Timeline

_RAMPS = {"layer": ("higher layer", "lower layer"), "moves": ("moved most", "never moved")}


class Entry(NamedTuple):
    #: "tile", "wire", "disk", "ring", "diamond" or "cross".
    symbol: str
    colours: list[Colour]
    text: str


def legend(timeline: Timeline) -> list[Entry]:
    look, settings = timeline.look, timeline.settings
    entries = _tiles(timeline)
    if settings.highlight:
        entries.append(Entry("tile", [look.highlight], "being worked on"))
    kinds = set(timeline.shells.kind.tolist())
    if shells.PLACED in kinds:
        entries.append(Entry("tile", [look.placed], "just placed"))
    if shells.LIFTED in kinds:
        entries.append(Entry("wire", [look.vacated], "just lifted"))
    if settings.marks:
        entries.append(Entry("cross", [look.ink], "tile to move"))
        entries.append(Entry("wire", [look.ink], "its target"))
    if shells.GOAL in kinds:
        entries.append(Entry("wire", [look.goal], "target node"))
    if timeline.pebbles:
        entries.append(Entry("diamond", [look.pebble], "pebble"))
    if timeline.hidden_agents.min() < 1:
        colours = look.agent_colours(min(len(timeline.agents), 3))
        entries.append(Entry("disk", colours, "agents" if timeline.is_team else "agent"))
    if timeline.hidden_agents.max() > 0:
        entries.append(Entry("ring", [look.agent], "agent, hidden"))
    return entries


def _tiles(timeline: Timeline) -> list[Entry]:
    mode, palette = timeline.settings.colour, timeline.colouring.plain_palette
    used = np.unique(timeline.colouring.steady[timeline.standing.stay])
    if mode in _RAMPS and len(used) > 1:
        ends = (tuple(palette[index].tolist()) for index in used[[-1, 0]])
        return [
            Entry("tile", [colour], text) for colour, text in zip(ends, _RAMPS[mode], strict=True)
        ]
    if mode in ("tower", "fragment"):
        return [Entry("tile", [tuple(colour) for colour in palette[:3].tolist()], f"{mode}s")]
    return [Entry("tile", [tuple(palette[index].tolist()) for index in used[:1]], "tile")]
