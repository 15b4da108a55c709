"""What a shader of the user's may know of a tile: its layer, fragment, type and moves."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..lattice import Array
from ..utils.numbers import ranges
from .frames import Frames
from .spans import Spans
from .style.colouring import colour, colour_values

#: In frames: when a tile that has never moved did so.
LONG_AGO = -1e6


class TileFacts(NamedTuple):
    """Spans, cut wherever one of the values changes."""

    #: The span that each row is part of.
    row: Array
    first: Array
    last: Array
    #: By name. "born" is the frame of the latest move.
    values: dict[str, Array]


def facts_of(frames: Frames, stay: Array, first: Array, last: Array) -> TileFacts:
    """For spans of tiles. A fragment's number tells it from those that it touches."""
    trace = frames.trace
    facts = TileFacts(np.arange(len(stay)), first, last, {})
    for name in ("fragment", "type"):
        settings = replace(frames.settings, colour=name, data="", field="", highlight=False)
        spans = colour(trace, settings, frames.done, None, frames.under_way).spans
        facts = _cut(facts, stay[facts.row], spans, name, len(frames))
    own = stay[facts.row]
    since = trace.stays.since[own]
    values = {
        "layer": trace.stays.node[own, 2],
        "moves": colour_values(trace, "moves")[own],
        "born": np.where(since > frames.done[0], frames.done.searchsorted(since), LONG_AGO),
    }
    return facts._replace(values=facts.values | values)


def _cut(facts: TileFacts, stay: Array, spans: Spans, name: str, length: int) -> TileFacts:
    """`spans` cover all the rows, and give the new value as their colour."""
    spans = spans.take(np.lexsort([spans.first, spans.stay]))
    starts = spans.stay * length + spans.first
    low, high = (starts.searchsorted(stay * length + each, "right") - 1 for each in facts[1:3])
    old, rows = ranges(low, high + 1)
    new = spans.take(rows)
    return TileFacts(
        facts.row[old],
        np.maximum(facts.first[old], new.first),
        np.minimum(facts.last[old], new.last),
        {key: column[old] for key, column in facts.values.items()} | {name: new.colour},
    )
