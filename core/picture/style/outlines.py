"""Heavy outlines for selected tiles, and wire tiles for selected nodes that are empty."""

from typing import NamedTuple

import numpy as np

from ..frames import Frames
from ..selected import Selected
from ..spans import Spans
from .ghosts import CHOSEN, VACANT, Shells, shells_of


class Outlines(NamedTuple):
    """The shells. Those at empty nodes stand at rows after the trace's stays: those of `empty`."""

    shells: list[Shells]
    empty: Selected


def outlines_of(frames: Frames, shown: Spans, tiled: Spans) -> Outlines:
    """On the tiles that are `shown`. A node given by its coordinates is outlined only if tiled."""
    nodes = frames.trace.all_stays.node
    tiles = Selected(nodes[tiled.stay], np.full(len(tiled.stay), -1), tiled.first, tiled.last)
    shells = []
    empty = [tiles.take(np.zeros(0, dtype=int))]
    for outline in frames.annotated("outline"):
        colour = outline.colour(frames.look.ink)
        selected = Selected.of(frames, outline, outline.selection)
        row, first, last, is_on = selected.covering(nodes[shown.stay], shown.first, shown.last)
        span = first[is_on], last[is_on]
        shells.append(shells_of(CHOSEN, shown.stay[row[is_on]], span, colour, colour))

        if outline.vacancies != outline.selection:
            selected = Selected.of(frames, outline, outline.vacancies)
        row, first, last, is_tiled = tiles.covering(selected.node, selected.first, selected.last)
        own = selected.take(row)._replace(first=first, last=last).take(~is_tiled)
        rows = len(nodes) + sum(len(each.node) for each in empty) + np.arange(len(own.node))
        shells.append(shells_of(VACANT, rows, (own.first, own.last), colour, colour))
        empty.append(own)
    return Outlines(shells, Selected(*map(np.concatenate, zip(*empty, strict=True))))
