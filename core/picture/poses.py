"""How tiles fold, ride on the agents and unfold, as a pose for each frame."""

import numpy as np

from ..lattice import Array
from ..settings import Settings
from ..trace.trace import Trace
from .camera.path import CameraPath
from .crowd import exposed_frames, is_crowd, parked
from .description import FOLDED, NUMBERED, RIDE_HEIGHT, Hand
from .easing import ease
from .layout import Layout


def agent_scale(trace: Trace, settings: Settings) -> float:
    """How much larger the agents are drawn for the sake of their numbers."""
    return NUMBERED if trace.is_team and not is_crowd(trace, settings) else 1


def hands_of(layout: Layout, camera: CameraPath) -> list[Hand]:
    """One for each agent. A tile that changes hands is the giver's until it has arrived."""
    frames = layout.frames
    trace = frames.trace
    look = frames.look
    fraction = frames.fraction
    before, after = (
        np.array([trace.carried(steps, agent) for agent in range(trace.agent_count)])
        for steps in (frames.done, frames.under_way)
    )
    height = RIDE_HEIGHT * agent_scale(trace, frames.settings)
    is_exposed = exposed_frames(frames)
    are_shown = layout.agents_shown & ~is_exposed
    hands = []
    for had, has, position, is_shown in zip(before, after, layout.agents, are_shown, strict=True):
        is_next = after == had
        giving = (had >= 0) & (has < 0) & is_next.any(axis=0)
        placing = (had >= 0) & (has < 0) & ~giving
        lifting = (had < 0) & (has >= 0) & ~(before == has).any(axis=0)
        tile = np.where(lifting, has, had)
        taker = layout.agents[is_next.argmax(axis=0), np.arange(len(frames))]
        bearer = position + (taker - position) * (giving * ease(fraction))[:, None]
        stay = _latest_stays(trace, tile, frames.under_way)
        unfolded = ease(placing * fraction + lifting * (1 - fraction)) * layout.is_seen[stay]
        rest = layout.colouring.palette[layout.colouring.of_stay[stay]]
        if frames.fades:  # It is lit up next, and must not show its own colour in between.
            rest = np.where(placing[:, None], look.placed, rest)
        riding = bearer + (height * (1 - unfolded))[:, None] * camera.axes[:, 1]
        hands.append(
            Hand(
                tile,
                parked(riding, is_exposed & (unfolded == 0)),
                (FOLDED + (1 - FOLDED) * unfolded) * ((tile >= 0) & (is_shown | (unfolded > 0))),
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
