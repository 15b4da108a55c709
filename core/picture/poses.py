"""How agents glide, and tiles fold, ride on them and unfold, as a pose for each frame."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..lattice import Array
from ..runs.trace import Trace
from .colouring import Spans
from .pacing import ease

if TYPE_CHECKING:
    from .timeline import Timeline

#: The size of a carried tile, and how far above the agent's centre it rides.
FOLDED, RIDE_HEIGHT = 0.34, 0.4
#: Several agents are drawn this much larger, so that their numbers can be read.
NUMBERED = 1.25
#: How far two agents that swap step aside, and up or down, to pass each other.
_SWERVE = 0.27


class Hand(NamedTuple):
    """For each frame, the tile that an agent carries, folds or hands on; `tile` is -1 for none."""

    tile: Array
    position: Array
    scale: Array
    colour: Array
    #: What the tile rides above: its agent, or a point on the way to the one that is given it.
    bearer: Array


class TileKeys(NamedTuple):
    """A tile's poses. Between two that are not in successive frames, nothing changes."""

    tile: int
    frames: Array
    position: Array
    scale: Array
    colour: Array


def agent_positions(timeline: "Timeline") -> Array:
    """For each agent and frame."""
    trace, fraction = timeline.trace, timeline.fraction[:, None]
    here, there = (
        np.array([timeline.place(trace.agent_nodes(steps, a)) for a in range(trace.agent_count)])
        for steps in (timeline.done, timeline.under_way)
    )
    positions = here + (there - here) * fraction
    for agent, way in enumerate(there - here):
        is_opposed = ((here == there[agent]) & (there == here[agent])).all(axis=2).any(axis=0)
        swaps = is_opposed & way.any(axis=1)
        # Each keeps to its right. From the side that would not show, so one also goes over.
        aside = np.cross(way[swaps], (0, 0, 1))
        aside /= np.linalg.norm(aside, axis=1, keepdims=True)
        aside[:, 2] = np.sign(aside @ (1, 0.1, 0))
        positions[agent, swaps] += _SWERVE * np.sin(np.pi * fraction[swaps]) * aside
    return positions


def hands_of(timeline: "Timeline") -> list[Hand]:
    """One for each agent. A tile that changes hands is the giver's until it has arrived."""
    trace, look, fraction = timeline.trace, timeline.look, timeline.fraction
    before, after = (
        np.array([trace.carried(steps, agent) for agent in range(trace.agent_count)])
        for steps in (timeline.done, timeline.under_way)
    )
    frames, hands = np.arange(len(timeline)), []
    height = RIDE_HEIGHT * (NUMBERED if timeline.is_team else 1)
    for had, has, position in zip(before, after, timeline.agents, strict=True):
        is_next = after == had
        giving = (had >= 0) & (has < 0) & is_next.any(axis=0)
        placing = (had >= 0) & (has < 0) & ~giving
        lifting = (had < 0) & (has >= 0) & ~(before == has).any(axis=0)
        tile = np.where(lifting, has, had)
        taker = timeline.agents[is_next.argmax(axis=0), frames]
        bearer = position + (taker - position) * (giving * ease(fraction))[:, None]
        stay = _latest_stays(trace, tile, timeline.under_way)
        unfolded = ease(placing * fraction + lifting * (1 - fraction)) * timeline.kept[stay]
        rest = timeline.palette[timeline.colouring.of_stay[stay]]
        if timeline.fades:  # It is lit up next, and must not show its own colour in between.
            rest = np.where(placing[:, None], look.placed, rest)
        hands.append(
            Hand(
                tile,
                bearer + (height * (1 - unfolded))[:, None] * timeline.camera.axes[:, 1],
                (FOLDED + (1 - FOLDED) * unfolded) * (tile >= 0),
                look.carried + (rest - look.carried) * unfolded[:, None],
                bearer,
            )
        )
    return hands


def _latest_stays(trace: Trace, tiles: Array, steps: Array) -> Array:
    """The last stay that each tile has begun by its step; any stay, if it has begun none."""
    span = len(trace) + 1
    keys = trace.stays.tile * span + trace.stays.since
    order = np.argsort(keys)
    return order[np.searchsorted(keys[order], tiles * span + steps, "right") - 1]


def keys_of(timeline: "Timeline") -> Iterator[TileKeys]:
    """The poses of each tile in turn."""
    hand = Hand(*map(np.concatenate, zip(*timeline.hands, strict=True)))
    stays = timeline.trace.stays
    unseen = timeline.screened, timeline.all_spans.take(~timeline.kept[timeline.all_spans.stay])
    spans = Spans(*map(np.concatenate, zip(timeline.spans, *unseen, strict=True)))
    held = np.flatnonzero(hand.tile >= 0)
    longer = np.flatnonzero(spans.last > spans.first)
    rows = np.concatenate([np.arange(len(spans.stay)), longer])
    stay = spans.stay[rows]
    tile = np.concatenate([stays.tile[stay], hand.tile[held]])
    frames = np.concatenate([spans.first, spans.last[longer], held % len(timeline)])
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
