"""A crowd: agents too many to tell apart, which are drawn alike and always through the tiles.

Where a film passes over several rounds a frame, they would leap about. There they become a long
exposure: each frame's agents are dots that swell before that frame and dwindle after it.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..lattice import IS_FINAL, Array, as_nodes
from ..settings import Settings
from ..trace.trace import Trace
from ..utils.colours import Colour
from .frames import Frames
from .looks import Look

_MOST_NUMBERED = 16
#: From so many beats a frame on, the eye loses an agent.
_FAST = 2
#: For how long a dot is seen before and after its frame.
_SECONDS = 0.16
#: Among very many tiles agents are enlarged, and those of a crowd by this share of that.
CROWDED = 0.62


def is_crowd(trace: Trace, settings: Settings) -> bool:
    """What the `crowd` setting comes to for this run."""
    if settings.crowd == "auto":
        return trace.agent_count > _MOST_NUMBERED
    return settings.crowd == "on"


class Dots(NamedTuple):
    """Agents in a long exposure. Each dot is seen from frame `first` to `last`."""

    position: Array
    is_loaded: Array
    #: The frame in which an agent is there, and the dot's radius in it.
    peak: Array
    radius: Array
    first: Array
    last: Array
    #: How many frames from its peak a dot has dwindled to nothing.
    reach: Array

    def at(self, frame: int) -> "Dots":
        """Those of a frame, with the radius that they have there."""
        rows = np.flatnonzero((self.first <= frame) & (frame <= self.last))
        now = Dots(*(column[rows] for column in self))
        return now._replace(radius=now.radius * (1 - np.abs(frame - now.peak) / now.reach))


def dot_styles(look: Look) -> list[tuple[int, Colour]]:
    """The rank and the colour of an empty agent's dots, and of a loaded one's."""
    return [(1, look.agent), (2, look.carried)]


def exposed_frames(frames: Frames) -> Array:
    """For each frame, whether it shows dots in place of agents."""
    if not (frames.is_animation and is_crowd(frames.trace, frames.settings)):
        return np.zeros(len(frames), dtype=bool)
    pace = np.diff(frames.beats.clock(frames.steps), prepend=np.nan)
    fast = np.flatnonzero(pace >= _FAST)
    # A short slow stretch between fast ones stays exposed, or the two ways would alternate.
    is_exposed = pace >= _FAST
    for before, after in pairwise(fast):
        is_exposed[before:after] |= after - before < frames.settings.fps
    return is_exposed


def parked(positions: Array, is_exposed: Array) -> Array:
    """What is unseen in exposed frames waits where it is next seen, which saves a scene keys."""
    seen = np.append(np.flatnonzero(~is_exposed), len(is_exposed) - 1)
    return positions[seen[np.searchsorted(seen, np.arange(len(is_exposed)))]]


def dots_of(frames: Frames, positions: Array, is_shown: Array, radius: Array) -> Dots:
    """From each agent's position in each frame, whether it is shown, and an agent's radius."""
    trace = frames.trace
    is_exposed = exposed_frames(frames)
    agents, peak = np.nonzero(is_shown & is_exposed)
    is_loaded = np.zeros(len(peak), dtype=bool)
    for agent in np.unique(agents).tolist():
        own = agents == agent
        is_loaded[own] = trace.carried(frames.done[peak[own]], agent) >= 0

    reach = max(2, round(_SECONDS * frames.settings.fps))
    others = np.flatnonzero(np.pad(~is_exposed, 1, constant_values=True)) - 1
    following = np.searchsorted(others, peak)
    first = np.maximum(peak - reach, others[following - 1]) + 1
    last = np.minimum(peak + reach, others[following]) - 1
    reaches = np.full(len(peak), reach)
    return Dots(positions[agents, peak], is_loaded, peak, radius[peak], first, last, reaches)


def retired(frames: Frames, nodes: Array) -> Array:
    """For each agent and frame, whether it has terminated inside a tile of the result."""
    trace = frames.trace
    is_retired = np.zeros(nodes.shape[:2], dtype=bool)
    for step in (np.flatnonzero(IS_FINAL[trace.codes]) + 1).tolist():
        agent = trace.actors[step - 1]
        later = np.flatnonzero(frames.done >= step)
        places = as_nodes(np.round(nodes[agent, later]).astype(int))
        is_retired[agent, later] = [node in trace.final.tiles for node in places]
    return is_retired
