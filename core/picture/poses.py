"""How tiles fold, ride on the agent and unfold, as a pose for each frame."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..lattice import Array
from .colouring import Spans
from .pacing import ease

if TYPE_CHECKING:
    from .timeline import Timeline

#: The size of a carried tile, and how far above the agent's centre it rides.
FOLDED, RIDE_HEIGHT = 0.34, 0.4


class Hand(NamedTuple):
    """For each frame, the one tile that is carried or being folded; `tile` is -1 if none is."""

    tile: Array
    position: Array
    scale: Array
    colour: Array


class TileKeys(NamedTuple):
    """A tile's poses. Between two that are not in successive frames, nothing changes."""

    tile: int
    frames: Array
    position: Array
    scale: Array
    colour: Array


def hand_of(timeline: "Timeline") -> Hand:
    trace, index = timeline.trace, timeline.shift_index
    placed = np.searchsorted(trace.placements, timeline.steps, "right")
    in_hand = placed < index + trace.start.carrying
    placing = np.isin(timeline.under_way, trace.placements) & (timeline.fraction > 0)
    lifting = np.isin(timeline.under_way, trace.pickups) & (timeline.fraction > 0)
    stay = np.where(placing, len(trace.start) + placed, np.append(0, trace.lifted)[index])
    unfolded = placing * timeline.fraction + lifting * (1 - timeline.fraction)
    unfolded = ease(unfolded) * timeline.kept[stay]
    rest = timeline.palette[timeline.colouring.of_stay[stay]]
    if timeline.fades:  # It is lit up next, and must not show its own colour in between.
        rest = np.where(placing[:, None], timeline.look.placed, rest)
    return Hand(
        np.where(in_hand, trace.handled[index], -1),
        timeline.agent + (RIDE_HEIGHT * (1 - unfolded))[:, None] * timeline.camera.axes[:, 1],
        (FOLDED + (1 - FOLDED) * unfolded) * in_hand,
        timeline.look.carried + (rest - timeline.look.carried) * unfolded[:, None],
    )


def keys_of(timeline: "Timeline") -> Iterator[TileKeys]:
    """The poses of each tile in turn."""
    hand, stays = timeline.hand, timeline.trace.stays
    unseen = timeline.screened, timeline.all_spans.take(~timeline.kept[timeline.all_spans.stay])
    spans = Spans(*map(np.concatenate, zip(timeline.spans, *unseen, strict=True)))
    held = np.flatnonzero(hand.tile >= 0)
    longer = np.flatnonzero(spans.last > spans.first)
    rows = np.concatenate([np.arange(len(spans.stay)), longer])
    stay = spans.stay[rows]
    tile = np.concatenate([stays.tile[stay], hand.tile[held]])
    frames = np.concatenate([spans.first, spans.last[longer], held])
    position = np.concatenate([timeline.place(stays.node[stay]), hand.position[held]])
    scale = np.concatenate([rows < len(timeline.spans.stay), hand.scale[held]])
    colours = np.concatenate([timeline.palette[spans.colour[rows]], hand.colour[held]])
    order = np.lexsort([frames, tile])
    tile, frames, position, scale, colours = (
        column[order] for column in (tile, frames, position, scale, colours)
    )
    starts = np.flatnonzero(np.diff(tile, prepend=-1)).tolist()
    for part in map(slice, starts, [*starts[1:], None]):
        yield TileKeys(
            int(tile[part.start]), frames[part], position[part], scale[part], colours[part]
        )
