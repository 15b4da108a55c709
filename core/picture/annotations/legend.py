"""What the colours and marks of a picture mean."""

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from ..camera.occlusion import Occlusion
from ..crowd import exposed_frames
from ..description import Entry
from ..layout import Layout
from ..style import ghosts
from ..style.colouring import field_shown, type_key
from ..style.data import LEVELS
from ..style.ghosts import Shells

_RAMPS = {"layer": ("higher layer", "lower layer"), "moves": ("moved most", "never moved")}
_SYMBOLS = {"wire": "wire", "block": "tile", "badge": "diamond"}
#: Types get so many of the legend's lines, and a line holds about so many letters.
_TYPE_LINES, _LETTERS = 16, 20


def legend_of(layout: Layout, sight: Occlusion, shown: Shells) -> list[Entry]:
    """An entry for each colour and mark that the picture has."""
    trace = layout.frames.trace
    look = layout.frames.look
    settings = layout.frames.settings
    entries = _tiles(layout)
    if settings.highlight:
        entries.append(Entry("tile", [look.highlight], "being worked on"))
    if ghosts.PLACED in shown.kind:
        entries.append(Entry("tile", [look.placed], "just placed"))
    if ghosts.LIFTED in shown.kind:
        entries.append(Entry("wire", [look.vacated], "just lifted"))
    if settings.marks:
        entries.append(Entry("cross", [look.ink], "tile to move"))
        entries.append(Entry("wire", [look.ink], "its target"))
    entries += _things(layout, shown)
    if sight.hidden_agents.min() < 1:
        colours = look.agent_colours(1 if layout.is_crowd else min(trace.agent_count, 3))
        entries.append(Entry("disk", colours, "agents" if trace.is_team else "agent"))
    if exposed_frames(layout.frames).any():
        entries.append(Entry("disk", [look.carried], "with a tile"))
    if sight.hidden_agents.max() > 0:
        entries.append(Entry("ring", [look.agent], "agent, hidden"))
    return entries


def merged(legends: Iterable[list[Entry]]) -> list[Entry]:
    """One legend for several pictures. A meaning has all the colours that it has in any."""
    entries: dict[tuple[str, str], Entry] = {}
    for entry in chain.from_iterable(legends):
        key = entry.symbol, entry.text.removesuffix("s") if entry.symbol == "disk" else entry.text
        known = entries.get(key, entry)
        colours = list(dict.fromkeys([*known.colours, *entry.colours]))
        entries[key] = Entry(entry.symbol, colours, max(known.text, entry.text, key=len))
    return list(entries.values())


def _things(layout: Layout, shown: Shells) -> Iterator[Entry]:
    look = layout.frames.look
    ghost = shown.take(shown.kind == ghosts.GHOST)
    for kind in layout.frames.trace.all_stays.kinds:
        if kind.solid == "wire" and len(ghost.stay):
            red, green, blue = (ghost.fill[0] + np.array(look.ground)) / 2
            yield Entry("tile", [(red, green, blue)], kind.noun)
        elif kind.solid in _SYMBOLS and (kind.solid != "wire" or ghosts.WIRE in shown.kind):
            colour = kind.colour(layout.frames.settings.look)
            yield Entry(_SYMBOLS[kind.solid], [colour], kind.legend)


def _tiles(layout: Layout) -> list[Entry]:
    mode = layout.frames.settings.colouring
    palette = layout.colouring.plain_palette
    if mode == "data":  # The colour bar tells the rest.
        lacking = Entry("tile", [tuple(palette[LEVELS].tolist())], "no value")
        return [lacking] if LEVELS in layout.standing.colour else []
    if mode == "type":
        return _types(layout)
    used = np.unique(layout.colouring.steady[layout.standing.stay])
    if mode in _RAMPS and len(used) > 1:
        ends = (tuple(palette[index].tolist()) for index in used[[-1, 0]])
        return [
            Entry("tile", [colour], text) for colour, text in zip(ends, _RAMPS[mode], strict=True)
        ]
    if mode in ("tower", "fragment"):
        return [Entry("tile", [tuple(colour) for colour in palette[:3].tolist()], f"{mode}s")]
    return [Entry("tile", [tuple(palette[index].tolist()) for index in used[:1]], "tile")]


def _types(layout: Layout) -> list[Entry]:
    """Every value of a field, or else the types that show. Of too many, the commonest are named."""
    trace, settings = layout.frames.trace, layout.frames.settings
    field = field_shown(trace, settings)
    palette, names, _ = type_key(trace, settings.look, field)
    colours = list(map(tuple, palette.tolist()))
    tiles = layout.standing
    counts = np.bincount(tiles.colour, tiles.last - tiles.first + 1, len(names))[: len(names)]
    shown = [each for each in np.argsort(-counts, kind="stable").tolist() if field or counts[each]]

    lines = np.cumsum([1 + len(names[each]) // _LETTERS for each in shown])
    named = len(shown) if (lines <= _TYPE_LINES).all() else (lines < _TYPE_LINES).sum()
    entries = [Entry("tile", [colours[each]], names[each]) for each in sorted(shown[:named])]
    if rest := [colours[each] for each in shown[named:]]:
        entries.append(Entry("tile", rest[:3], f"{len(rest)} more"))
    return entries
