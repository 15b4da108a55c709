"""How a picture shows where tiles are to go: as a wire tile each, or all together as a ghost."""

from collections.abc import Iterator

import numpy as np

from ...lattice import Array
from ...shapes.graph import adjacency
from ...shapes.kinds import Kind
from ...trace.stages import stages_of
from ...trace.trace import Trace
from ...utils.colours import Colour
from ..frames import Frames
from ..spans import Spans
from .colouring import spans_of
from .ghosts import GHOST, WIRE, Shells, shells_of

#: More wire tiles than this are a thicket.
_MOST_WIRES = 200
_FADE_IN_SECONDS = 0.6


def goal_style(trace: Trace, choice: str) -> str:
    """What the `targets` setting comes to for this run: "ghost", "wire" or "off"."""
    if choice != "auto":
        return choice
    is_thicket = len(trace.start.targets) > _MOST_WIRES and not trace.variant.planar
    return "ghost" if trace.variant.makes_form or is_thicket else "wire"


def goal_colour(kind: Kind, style: str, look: str) -> Colour:
    """Of a ghost, only the brightest shade shows through."""
    return kind.colour("talk" if style == "ghost" else look)


def ghost_step(trace: Trace) -> int:
    """That at which the algorithm's last stage begins; past the end, if it never does."""
    last = stages_of(trace)[-1]
    return last.since if last.name == trace.algorithm else len(trace) + 1


def goal_shells(frames: Frames) -> Iterator[Shells]:
    """For each kind of thing that is drawn as a wire tile, unless the settings say otherwise."""
    table = frames.trace.all_stays
    style = goal_style(frames.trace, frames.settings.targets)
    for kind in (kind for kind in table.kinds if kind.solid == "wire" and style != "off"):
        spans = spans_of(table, kind, frames.done)
        if style == "ghost":
            yield _ghost(frames, kind, spans)
        else:
            colour = goal_colour(kind, style, frames.settings.look)
            yield shells_of(WIRE, spans.stay, (spans.first, spans.last), colour, colour)


def _ghost(frames: Frames, kind: Kind, things: Spans) -> Shells:
    """Their outer faces, each for as long as its node is empty."""
    trace = frames.trace
    nodes = trace.all_stays.node[things.stay]
    faces = adjacency(nodes) < 0
    outer = np.flatnonzero(faces.any(axis=1))
    rows, since, until = _empty_times(trace, nodes[outer])
    begins = np.searchsorted(frames.done, ghost_step(trace))
    first = np.maximum(np.searchsorted(frames.under_way, since), begins)
    last = np.searchsorted(frames.done, until) - 1
    rows = outer[rows[first <= last]]
    span = first[first <= last], last[first <= last]

    colour = goal_colour(kind, "ghost", frames.settings.look)
    made = shells_of(GHOST, things.stay[rows], span, colour, colour)._replace(faces=faces[rows])
    if not (frames.is_animation and begins):
        return made
    length = np.full(len(rows), max(1.0, round(_FADE_IN_SECONDS * frames.settings.fps)))
    return made._replace(born=begins + length - 1, life=-length)


def _empty_times(trace: Trace, nodes: Array) -> tuple[Array, Array, Array]:
    """The row of a node, and the steps from which and until which no tile is on it."""
    stays = trace.stays
    places = np.unique(np.vstack([nodes, stays.node]), axis=0, return_inverse=True)[1].ravel()
    row_at = np.full(places.max() + 1, -1)
    row_at[places[: len(nodes)]] = np.arange(len(nodes))
    tiled = row_at[places[len(nodes) :]]
    on = np.flatnonzero(tiled >= 0)

    # A node is empty from the start and after each stay, up to each stay and to the end.
    rows = np.concatenate([np.arange(len(nodes)), tiled[on]])
    since = np.concatenate([np.zeros(len(nodes), int), stays.until[on]])
    until = np.concatenate([np.full(len(nodes), len(trace) + 1), stays.since[on]])
    return np.sort(rows), since[np.lexsort([since, rows])], until[np.lexsort([until, rows])]
