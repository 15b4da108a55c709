"""Which colour each tile has, and from which frame to which."""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from ...lattice import PLANE, Array
from ...settings import Settings
from ...shapes.graph import component_labels
from ...shapes.kinds import FEW_TYPES, TYPES, Kind
from ...tile_types import combinations_of
from ...trace.naming import field_colours_of, fields_of, type_count, type_names_of, values_of
from ...trace.replay import StayTable
from ...trace.trace import Trace
from ...utils.colours import Colour, parse_colour
from ..looks import LOOKS, Look
from ..spans import Pieces, Spans
from .data import data_colours, data_palette, scale_of

_MOST_SHADES = 48
_NOTHING = np.zeros(0)
#: A shape sinks through many layers; those that it ends in get at least this much of the ramp.
_RESULT_SHARE = 0.4
_SUPPLY_SHARE = 0.3
_DARKEST_GREY = 0.3


class Colouring(NamedTuple):
    """A palette, and which of its colours each stay has in each frame."""

    palette: Array
    spans: Spans
    #: For every stay of the trace, the colour that it unfolds into and folds from.
    of_stay: Array
    #: For every stay, its colour before any highlight or fragment has a say.
    steady: Array = _NOTHING
    #: The start of the palette, without the colours of painted tiles.
    plain_palette: Array = _NOTHING
    #: The things that are solid like tiles, such as objects.
    blocks: Spans = Spans(*np.zeros((4, 0), dtype=np.int64))

    def painted(self, pieces: Pieces, colour: Colour) -> "Colouring":
        """With the covered pieces of its spans in a colour of their own."""
        index = len(self.palette)
        spans = self.spans.take(pieces.row)._replace(first=pieces.first, last=pieces.last)
        spans.colour[pieces.is_covered] = index
        of_stay = self.of_stay.copy()
        of_stay[spans.stay[pieces.is_covered]] = index
        return self._replace(
            palette=np.vstack([self.palette, colour]), spans=spans, of_stay=of_stay
        )


class TypeKey(NamedTuple):
    """The colouring by type, or by a field of it: the colours, and what each one means."""

    palette: Array
    names: list[str]
    #: For each type, the place of its colour in the palette.
    of_type: Array


def field_shown(trace: Trace, settings: Settings) -> str:
    """That of the settings, but none for a shape alone: the run that has the field is to come."""
    return settings.field if trace.algorithm or len(trace) or trace.type_fields else ""


def type_key(trace: Trace, look: str, field: str = "") -> TypeKey:
    """A colour for each type; or with a `field`, for the plain tile and for each value."""
    count = type_count(trace)
    colours = [kind.colour(look) for kind in TYPES[:count]]
    if not field:
        return TypeKey(np.array(colours), type_names_of(trace)[:count], np.arange(count))
    values = values_of(trace, field)
    own = LOOKS[look].values
    if own and field in field_colours_of(trace):
        colours = [colours[0], *map(parse_colour, field_colours_of(trace)[field])]
    elif not own:
        # Light and dark in turn, since values that follow each other often lie side by side.
        levels = np.linspace(1, _DARKEST_GREY, len(values) + 1)
        turns = np.argsort(np.arange(len(levels)) % (1 + len(values) // 2), kind="stable")
        colours = [(level,) * 3 for level in levels[turns]]
    elif len(values) <= len(own):
        colours = [colours[0], *own]
    records = combinations_of(fields_of(trace))[1:]
    of_type = np.zeros(count, dtype=np.int64)
    of_type[1 : len(records) + 1] = [1 + values.index(record[field]) for record in records]
    names = ["plain", *(f"{field}={value}" for value in values)]
    return TypeKey(np.array(colours[: len(names)]), names, of_type)


class Precedent(NamedTuple):
    """A frame of another colouring, whose colours are to be kept."""

    colouring: Colouring
    #: Or one for each frame.
    frame: int | Array

    def kept(self, frame: int, highlight: bool) -> Array:
        """For each stay, its colour there, or -1 if that is none of the colouring's own."""
        colouring = self.colouring
        there = self.frame[frame] if isinstance(self.frame, np.ndarray) else self.frame
        spans = colouring.spans.take(colouring.spans.during(there))
        is_own = spans.colour < len(colouring.plain_palette) - highlight
        kept = np.full(len(colouring.steady), -1)
        kept[spans.stay] = np.where(is_own, spans.colour, -1)
        return kept


def colour(
    trace: Trace,
    settings: Settings,
    steps: Array,
    like: Precedent | None = None,
    under_way: Array | None = None,
) -> Colouring:
    """A tile stands in a frame if it does at both its step and the one `under_way`."""
    stays = trace.stays
    look = LOOKS[settings.look]
    first = np.searchsorted(steps, stays.since, "left")
    last = np.searchsorted(steps if under_way is None else under_way, stays.until - 1, "right") - 1
    shown = np.flatnonzero(first <= last)
    if like:
        palette = like.colouring.plain_palette
        steady = like.colouring.steady
    else:
        final = shown[last[shown] == len(steps) - 1]
        palette, steady = _steady(trace, settings, shown, final)
        if settings.highlight:
            palette = np.vstack([palette, look.highlight])
    spans = Spans(shown, first[shown], last[shown], steady[shown])
    of_stay = steady.copy()
    if settings.colouring == "type":
        key = type_key(trace, settings.look, field_shown(trace, settings))
        spans = _by_type(trace, steps, spans, key.of_type)
        of_stay[spans.stay[::-1]] = spans.colour[::-1]
    if settings.highlight or settings.colouring == "fragment":
        repainted = _repaint(trace, settings, steps, spans, len(palette), like)
        spans = _split(repainted, len(first), len(steps))
        of_stay[spans.stay[::-1]] = spans.colour[::-1]
    whole = palette
    table = trace.all_stays
    blocks = [spans.take(np.zeros(0, dtype=int))]
    for kind in (kind for kind in table.kinds if kind.solid == "block"):
        blocks.append(spans_of(table, kind, steps, len(whole)))
        whole = np.vstack([whole, kind.colour(settings.look)])
    return Colouring(whole, spans, of_stay, steady, palette, Spans.joined(blocks))


def spans_of(table: StayTable, kind: Kind, steps: Array, colour: int = 0) -> Spans:
    """The stays of a kind of thing, in the frames that come from these whole steps."""
    rows = np.arange(len(table.kind))[table.rows_of(kind)]
    first = np.searchsorted(steps, table.since[rows])
    last = np.searchsorted(steps, table.until[rows]) - 1
    return Spans(rows, first, last, np.full(len(rows), colour)).take(first <= last)


def _by_type(trace: Trace, steps: Array, tiles: Spans, of_type: Array) -> Spans:
    """The tiles' spans, cut wherever the colour of their type changes."""
    stays, types = trace.all_stays.of_types()
    first, end = steps.searchsorted(stays.since), steps.searchsorted(stays.until)
    typed = Spans(stays.tile, first, end - 1, of_type[types]).take(first < end)
    owners = typed.stay
    # In one frame, a type that begins overrules one that ends.
    stay = np.concatenate([tiles.stay, owners, owners])
    first = np.concatenate([tiles.first, typed.last + 1, typed.first])
    value = np.concatenate([np.zeros(len(tiles.stay) + len(owners), int), typed.colour])
    order = np.lexsort([value, first, stay])
    changes = Spans(stay, first, first, value).take(order)
    # Many types have one colour by a field. A change that is overruled, or changes nothing, goes.
    changes = changes.take((np.diff([changes.stay, changes.first], append=-1) != 0).any(axis=0))
    changes = changes.take((np.diff([changes.stay, changes.colour], prepend=-1) != 0).any(axis=0))

    ends = np.full(len(trace.stays.tile), -1)
    ends[tiles.stay] = tiles.last
    goes_on = np.append(np.diff(changes.stay) == 0, False)
    before_next = np.where(goes_on, np.roll(changes.first, -1) - 1, len(steps))
    cut = changes._replace(last=np.minimum(before_next, ends[changes.stay]))
    return cut.take(cut.first <= cut.last)


def colour_values(trace: Trace, mode: str) -> Array:
    """For each stay: its place along the ramp, or in a list of colours."""
    x, y, z = trace.stays.node.T
    if mode == "moves":
        return _times_moved(trace)
    return {"layer": z, "tower": (x - y) % 3, "fragment": z % 2}.get(mode, 0 * z)


def ramps(look: Look) -> list[Array]:
    """The shades of a still with one value, with two, and with more, from the lowest up."""
    return [look.shades(np.linspace(0, 1, count)) for count in (1, 2, _MOST_SHADES + 1)]


def _steady(trace: Trace, settings: Settings, shown: Array, final: Array) -> tuple[Array, Array]:
    """The palette, and the colours that stay as long as a tile does."""
    mode = settings.colouring
    if mode == "data":
        return data_palette(settings.look), scale_of(trace, settings).levels
    look = LOOKS[settings.look]
    value = colour_values(trace, mode)
    if mode == "type":
        return type_key(trace, settings.look, field_shown(trace, settings)).palette, value
    if mode not in ("layer", "moves"):
        return np.array(key_colours(settings)), value
    z = trace.stays.node[:, 2]
    # Several agents may have lifted every tile.
    shown = shown if len(shown) else np.arange(len(z))
    final = final if len(final) else shown
    low = value[shown].min() if mode == "layer" else 0
    high = value[shown].max()
    places = np.linspace(0, 1, high - low + 1)
    top = z[final].max()
    sinks = mode == "layer" and bool(high - top > 2)
    if sinks and 0 < top - low < _RESULT_SHARE * (high - low):
        places = np.interp(range(low, high + 1), [low, top, high], [0, _RESULT_SHARE, 1])
    bottom = z[final].min()
    if mode == "layer" and trace.variant.makes_form and low < bottom < high:
        # What is built on top of its supply would have the darkest shades alone.
        share = min((bottom - low) / (high - low), _SUPPLY_SHARE)
        places = np.interp(range(low, high + 1), [low, bottom, high], [0, share, 1])
    levels, index = np.unique(np.round(places * _MOST_SHADES), return_inverse=True)
    return look.shades(levels / _MOST_SHADES, sinks), index[np.clip(value, low, high) - low]


def key_colours(settings: Settings) -> list[Colour]:
    """Those that a colouring has, or between which it runs."""
    look = LOOKS[settings.look]
    listed = {
        "plain": [look.plain],
        "type": [kind.colour(settings.look) for kind in TYPES[:FEW_TYPES]],
        "tower": list(look.towers),
        "fragment": list(look.categories),
        "data": list(map(tuple, data_colours(settings.look).tolist())),
    }
    if settings.field and look.values:
        listed["type"][1:] = look.values
    return listed.get(settings.colouring, [*look.ramp, look.deep])


def _times_moved(trace: Trace) -> Array:
    tiles = trace.stays.tile
    order = np.argsort(tiles, kind="stable")
    moves = np.empty_like(tiles)
    moves[order] = np.arange(len(tiles)) - np.searchsorted(tiles[order], tiles[order])
    return moves + (tiles >= len(trace.start))


def _repaint(
    trace: Trace,
    settings: Settings,
    steps: Array,
    spans: Spans,
    colours: int,
    like: Precedent | None,
) -> Iterator[tuple[int, Array, Array]]:
    """For each frame in which fragments may differ: its index, its stays and their colours."""
    anchors = _work_nodes(trace, steps)
    moved = np.flatnonzero((np.diff(anchors, axis=0) != 0).any(axis=1)) + 1
    led = np.flatnonzero(np.diff(np.ravel(like.frame if like else 0))) + 1
    frames = np.unique(np.concatenate([spans.first, spans.last + 1, moved, led]))
    kept = np.full(len(trace.stays.tile), -1)
    for frame in frames[frames < len(steps)].tolist():
        held = spans.take(spans.during(frame))
        nodes = trace.stays.node[held.stay]
        painted = held.colour
        if settings.colouring == "fragment":
            kept = like.kept(frame, settings.highlight) if like else kept
            painted = _fragment_colours(nodes, kept[held.stay], colours - settings.highlight)
            kept[held.stay] = painted
        if settings.highlight:
            painted = np.where(_fragment_at(nodes, anchors[frame]), colours - 1, painted)
        yield frame, held.stay, painted


def _work_nodes(trace: Trace, steps: Array) -> Array:
    """The node of the next tile to be lifted, which lies in the fragment being worked on."""
    sources = np.vstack([trace.stays.node[trace.lifted], [(2**62,) * 3]])
    return sources[np.searchsorted(trace.pickups, steps, "right")]


def _fragment_at(nodes: Array, node: Array) -> Array:
    rows = np.flatnonzero(nodes[:, 2] == node[2])
    inside = np.zeros(len(nodes), dtype=bool)
    if len(rows):
        labels = component_labels(np.vstack([nodes[rows], node]), PLANE)
        # The node comes twice when it is tiled, and its twin may be the one that neighbours find.
        twins = (nodes[rows] == node).all(axis=1)
        inside[rows] = np.isin(labels[:-1], [labels[-1], *labels[:-1][twins]])
    return inside


def _fragment_colours(nodes: Array, before: Array, count: int) -> Array:
    """A fragment keeps the colour of its oldest tile, unless another in its layer has that.

    Fragments touch only across layers, so light and dark layers in turn keep neighbours apart.
    """
    labels = component_labels(nodes, PLANE)
    roots, sizes = np.unique(labels, return_counts=True)
    chosen = np.zeros(len(nodes), dtype=np.int64)
    used: dict[int, list[int]] = {}
    for root in roots[np.lexsort([-sizes, before[roots] < 0])].tolist():
        z = int(nodes[root, 2])
        pick = int(before[root])
        here = used.setdefault(z, [0] * count)
        allowed = range(z % 2, count, 2)
        least = min(here[c] for c in allowed)
        if pick < 0 or here[pick] > least:
            pick = min(allowed, key=lambda c: (here[c], (c - z) % count))
        here[pick] += 1
        chosen[root] = pick
    return chosen[labels]


def _split(frames: Iterator[tuple[int, Array, Array]], stay_count: int, length: int) -> Spans:
    """Spans that end wherever a stay does or its colour changes."""
    current = np.full(stay_count, -1)
    since = np.zeros(stay_count, dtype=np.int64)
    done = []
    for frame, stays, colours in chain(frames, [(length, np.zeros(0, int), np.zeros(0, int))]):
        now = np.full(stay_count, -1)
        now[stays] = colours
        changed = now != current
        ended = np.flatnonzero(changed & (current >= 0))
        done.append((ended, since[ended], np.full(len(ended), frame - 1), current[ended]))
        since[changed] = frame
        current = now
    return Spans(*map(np.concatenate, zip(*done, strict=True)))
