"""See-through tile shapes: what just changed, what is ahead, and what is chosen."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...lattice import Array
from ...utils.colours import to_linear
from ..easing import envelope
from ..frames import Frames
from ..looks import Look
from ..shifts import Marked
from ..spans import Spans
from .depth import Lines

#: A shell is this much larger than a tile, so that it lies on one at the same node.
SCALE = 1.006
_FADE_SECONDS = 0.9
_NEVER = 1e9
_FAINTEST = 0.02


class Style(NamedTuple):
    """How a shell is drawn: the opacity of its faces and the width of its edges."""

    opacity: float
    #: In widths of a tile's outline.
    width: float


#: A tile just placed, one just lifted, one that hides the agent, a shift's target, a chosen one,
#: a thing that is drawn as a wire tile, one that is part of a ghost, and a chosen empty node.
PLACED, LIFTED, CLEAR, TARGET, CHOSEN, WIRE, GHOST, VACANT = range(8)
STYLES = np.array(
    [
        *(Style(1, 1), Style(0, 1.3), Style(0.08, 0.45), Style(0.3, 1.7), Style(0, 3)),
        *(Style(0.06, 2), Style(0.3, 0), Style(0.06, 1.5)),
    ]
)


class Shells(NamedTuple):
    """Each stands at `nodes[stay]` from frame `first` to `last`, and fades from frame `born` on."""

    kind: Array
    stay: Array
    first: Array
    last: Array
    fill: Array
    line: Array
    strength: Array
    born: Array
    #: In how many frames it fades away. Below 0, it has faded in for so many when it is `born`.
    life: Array
    #: Which of its twelve faces it has, unless a solid tile covers them.
    faces: Array

    def take(self, rows: Array) -> "Shells":
        return Shells(*(column[rows] for column in self))

    def at(self, frame: int) -> "Shells":
        """Those of a frame, with the strength that they have there."""
        now = self.take((self.first <= frame) & (frame <= self.last))
        left = np.minimum(1 - (frame - now.born) / now.life, 1)
        return now._replace(strength=now.strength * left)


def present_fill(now: Shells, look: Look) -> tuple[Array, Array]:
    """The colour in linear light, and its opacity. It pales first, and then grows clear."""
    paled = to_linear(look.paled)
    vivid = np.clip(2 * now.strength - 1, 0, 1)
    opacity = STYLES[now.kind, 0] * np.minimum(2 * now.strength, 1)
    is_ghost = now.kind == GHOST
    vivid[is_ghost] = 1
    opacity[is_ghost] = STYLES[GHOST, 0] * now.strength[is_ghost]
    return paled + (to_linear(now.fill) - paled) * vivid[:, None], opacity


def thinned(shells: Shells, lines: Lines) -> Shells:
    """The outlines of lifted tiles fade with the tiles' own, or many would make one dark slab."""
    is_lifted = shells.kind == LIFTED
    strength = shells.strength * np.where(is_lifted, lines.between, 1.0)
    # Among many tiles most of them are too faint to see, and would take most of the time to draw.
    seen_until = np.floor(shells.born + shells.life * (1 - _FAINTEST / np.maximum(strength, 1e-9)))
    last = np.where(is_lifted, np.minimum(shells.last, seen_until), shells.last).astype(np.int64)
    return shells._replace(strength=strength, last=last).take(shells.first <= last)


def joined(parts: list[Shells]) -> Shells:
    """Several tables of shells as one."""
    return Shells(*map(np.concatenate, zip(*parts, strict=True)))


def shells_of(
    kind: int,
    stay: Array,
    frames: tuple[Array, Array],
    fill: ArrayLike,
    line: ArrayLike,
    strength: ArrayLike = 1.0,
    life: ArrayLike = _NEVER,
) -> Shells:
    """One at each stay, in the frames from its first to its last."""
    first, last = frames
    count = len(stay)

    def each(value: ArrayLike, *more: int) -> Array:
        return np.broadcast_to(value, (count, *more)).astype(float)

    kinds = np.full(count, kind)
    colours = (each(fill, 3), each(line, 3))
    faces = np.ones((count, 12), dtype=bool)
    made = Shells(kinds, stay, first, last, *colours, each(strength), first, each(life), faces)
    return made.take(first <= last)


def clear_shells(screened: Spans, palette: Array, look: Look) -> Shells:
    """For the tiles that hide an agent."""
    colours = palette[screened.colour]
    return shells_of(CLEAR, screened.stay, (screened.first, screened.last), colours, look.ink)


def _next_at_node(nodes: Array) -> Array:
    """For each stay the next one at its node, or -1."""
    order = np.lexsort(nodes.T)
    following = np.full(len(nodes), -1)
    same = (nodes[order[1:]] == nodes[order[:-1]]).all(axis=1)
    following[order[:-1][same]] = order[1:][same]
    return following


def fading_shells(frames: Frames, kept: Array) -> Iterator[Shells]:
    """A glow on each tile as it is placed, and an outline where one is lifted."""
    look = frames.look
    stays = frames.trace.stays
    count = len(frames)
    life = max(2, min(round(_FADE_SECONDS * frames.settings.fps), count // 3))
    # The first frame in which each stay stands, and the first in which it no longer does.
    begins = np.searchsorted(frames.done, stays.since)
    ends = np.searchsorted(frames.under_way, stays.until)
    is_seen = (begins < ends) & kept
    placed = np.flatnonzero(is_seen & (begins > 0))
    # Where many tiles change at once each fades sooner, so that the front of the work shows,
    # and starts fainter, so that whole layers do not flash.
    busy = np.convolve(np.bincount(begins[placed], minlength=count), np.ones(life))[:count]
    calm = np.clip(np.sqrt(12 / np.maximum(envelope(busy, life), 1)), 0.2, 1)
    # All is over by the last frame, if there is any time for that.
    lives = np.minimum(np.round(life * np.sqrt(calm)), np.arange(count)[::-1])
    lives = np.maximum(lives, 2).astype(int)
    # The clip that follows cannot know what was still fading.
    limit = count - frames.joins[1]
    vigour = np.clip(2.2 * calm, 0.42, 1)
    first = begins[placed]
    span = first, np.minimum(first + lives[first], ends[placed]).clip(max=limit) - 1
    yield shells_of(PLACED, placed, span, look.placed, look.outline, vigour[first], lives[first])
    lifted = np.flatnonzero(is_seen & (ends < count))
    refilled = np.append(begins, count)[_next_at_node(stays.node)[lifted]]
    first = ends[lifted]
    span = first, np.minimum(first + lives[first], refilled).clip(max=limit) - 1
    yield shells_of(
        LIFTED, lifted, span, look.vacated, look.vacated, calm[first] ** 1.4, lives[first]
    )


def since_the_panel_before(frames: Frames, kept: Array) -> Iterator[Shells]:
    """For stills: what was placed and lifted since the panel before."""
    trace = frames.trace
    look = frames.look
    stays = trace.stays
    for frame, step in enumerate(frames.done.tolist()):
        # For a first panel: since before the latest shift.
        latest = trace.shift_starts[trace.shift_starts <= step][-1:]
        earlier = frames.done[frame - 1] if frame else int(latest[0]) - 1 if len(latest) else 0
        then = stays.during(earlier)
        now = stays.during(step)
        _, places = np.unique(stays.node[np.append(then, now)], axis=0, return_inverse=True)
        lifted = then[~np.isin(places.ravel()[: len(then)], places.ravel()[len(then) :])]
        for kind, found, fill, line in (
            (PLACED, np.setdiff1d(now, then), look.placed, look.outline),
            (LIFTED, lifted, look.vacated, look.vacated),
        ):
            found = found[kept[found]]
            yield shells_of(kind, found, (np.full(len(found), frame),) * 2, fill, line)


def target_shells(marked: Marked, look: Look) -> Shells:
    """For where the marked shift is about to place its tile."""
    stay = marked.target_stay
    first = np.flatnonzero(np.diff(stay, prepend=-2))
    last = np.append(first[1:], len(stay)) - 1
    made = shells_of(TARGET, stay[first], (first, last), look.ground, look.ink)
    return made.take(made.stay >= 0)
