"""Where the tiles and the agents are in each frame. Nothing here depends on the camera."""

from functools import cached_property
from typing import TypeVar

import numpy as np

from ..lattice import Array
from ..trace.annotations import Annotation, require_places
from ..utils.colours import Colour
from . import bounds
from .crowd import is_crowd, retired
from .frames import Frames
from .geometry import nodes_at
from .selected import Selected
from .shifts import Marked, marked_shifts
from .spans import Pieces, Spans
from .style.colouring import Colouring, Precedent, colour
from .style.ghosts import Shells, since_the_panel_before
from .style.goals import goal_shells
from .style.outlines import Outlines, outlines_of

#: How far two agents that swap step aside, and up or down, to pass each other.
_SWERVE = 0.27

Table = TypeVar("Table", Spans, Shells)


class Layout:
    """With a `precedent`, tiles have the colours of that frame; with `kept`, that cutaway."""

    def __init__(
        self, frames: Frames, precedent: Precedent | None = None, kept: Array | None = None
    ) -> None:
        self.frames = frames
        #: For each agent and frame, its node. One that glides is between two.
        self.agent_nodes = self._agent_nodes()
        self.is_crowd = is_crowd(frames.trace, frames.settings)
        self.colouring = self._colour(precedent)
        #: For each stay, whether it is outside the cutaway.
        self.kept = self._outside_cutaway() if kept is None else kept
        self._trails: dict[tuple[int, int], Array] = {}

    def _agent_nodes(self) -> Array:
        return gliding_agents(self.frames)

    def _colour(self, precedent: Precedent | None) -> Colouring:
        frames = self.frames
        colouring = colour(frames.trace, frames.settings, frames.done, precedent, frames.under_way)
        for paint in frames.annotated("paint"):
            pieces = self._covering(Selected.of(frames, paint, paint.selection), colouring.spans)
            colouring = colouring.painted(pieces, paint.colour(frames.look.ink))
        return colouring

    def _covering(self, selected: Selected, table: Spans | Shells) -> Pieces:
        nodes = self.frames.trace.all_stays.node[table.stay]
        return selected.covering(nodes, table.first, table.last)

    def _outside_cutaway(self) -> Array:
        nodes = self.frames.trace.stays.node
        side = self.frames.settings.cutaway
        if side == "none":
            return np.ones(len(nodes), dtype=bool)
        # A cut along the lattice leaves whole towers, however far the shape sinks.
        along = nodes[:, int(side in ("south", "north"))] * (1 if side in ("west", "north") else -1)
        shown = along[self.colouring.spans.stay]
        return 2 * along <= (shown.min() + shown.max() if len(shown) else 0)

    def recolour(self, stays: Array, own: Colour) -> None:
        """Give the stays that a mask picks a colour of their own, before anything is derived."""
        spans = self.colouring.spans
        whole = Pieces(np.arange(len(spans.stay)), spans.first, spans.last, stays[spans.stay])
        self.colouring = self.colouring.painted(whole, own)

    @cached_property
    def agents(self) -> Array:
        """For each agent and frame, its position in space."""
        return self.frames.place(self.agent_nodes)

    @cached_property
    def hidden(self) -> Selected | None:
        """The nodes at which nothing is shown but agents."""
        hiding = self.frames.annotated("hide")
        parts = [Selected.of(self.frames, each, *each.targets) for each in hiding]
        return Selected(*map(np.concatenate, zip(*parts, strict=True))) if parts else None

    @cached_property
    def agents_shown(self) -> Array:
        """For each agent and frame, whether it is not hidden."""
        is_shown = np.ones(self.agent_nodes.shape[:2], dtype=bool)
        for each in self.frames.annotated("hide"):
            is_shown[each.hidden_agents(self.frames.trace), each.first : each.last + 1] = False
        if self.is_crowd and self.frames.is_animation:  # They would cover the result.
            is_shown &= ~retired(self.frames, self.agent_nodes)
        return is_shown

    def unhidden(self, table: Table, is_wanted: bool = True) -> Table:
        """The rows of a table as far as their nodes are not hidden; or else as far as they are."""
        if self.hidden is None:
            return table if is_wanted else table.take(np.zeros(0, dtype=int))
        pieces = self._covering(self.hidden, table)
        cut = table.take(pieces.row)._replace(first=pieces.first, last=pieces.last)
        return cut.take(pieces.is_covered != is_wanted)

    @cached_property
    def standing(self) -> Spans:
        """The unfolded tiles that are neither cut away nor hidden."""
        spans = self.colouring.spans
        return self.unhidden(spans.take(self.kept[spans.stay]))

    @cached_property
    def left_out(self) -> Spans:
        """The other unfolded tiles."""
        spans = self.colouring.spans
        is_kept = self.kept[spans.stay]
        return Spans.joined([spans.take(~is_kept), self.unhidden(spans.take(is_kept), False)])

    @cached_property
    def is_seen(self) -> Array:
        """For each stay, whether it is shown folding and unfolding."""
        is_seen = self.kept.copy()
        is_seen[self.left_out.stay] = False
        return is_seen

    @cached_property
    def solids(self) -> Spans:
        """The standing tiles, and the things that are as solid. A cutaway leaves these whole."""
        return Spans.joined([self.standing, self.unhidden(self.colouring.blocks)])

    def standing_nodes(self, frame: int) -> Array:
        """Those of the solids."""
        return self.frames.trace.all_stays.node[self.solids.stay[self.solids.during(frame)]]

    @cached_property
    def goals(self) -> list[Shells]:
        """The things that stand for tiles to come, as wires or as a ghost."""
        return [self.unhidden(each) for each in goal_shells(self.frames)]

    @cached_property
    def shifts(self) -> list[Marked]:
        return marked_shifts(self.frames)

    @cached_property
    def still_changes(self) -> list[Shells]:
        """What a still shows as just placed and just lifted."""
        frames = self.frames
        is_asked = frames.settings.changes == "on" and not frames.is_animation
        return list(since_the_panel_before(frames, self.is_seen)) if is_asked else []

    def trail(self, back: int, agent: int = 0) -> Array:
        """An agent's node `back` whole beats before each frame's."""
        if (back, agent) not in self._trails:
            beats = self.frames.beats
            steps = beats.steps(np.maximum(beats.clock(self.frames.under_way) - back, 0))
            self._trails[back, agent] = self.frames.trace.agent_nodes(steps, agent)
        return self._trails[back, agent]

    @cached_property
    def pointers(self) -> list[tuple[Annotation, list[Selected]]]:
        """Each arrow with the places that it leads through, and each label with its one."""
        frames = self.frames
        found = []
        for each in (*frames.annotated("arrow"), *frames.annotated("label")):
            require_places(frames.trace, each)
            found.append((each, [Selected.of(frames, each, place) for place in each.targets]))
        return found

    @cached_property
    def outlines(self) -> Outlines:
        return outlines_of(self.frames, self.standing, self.colouring.spans)

    @cached_property
    def bounds(self) -> tuple[Array, Array]:
        """The least and greatest coordinates of the tiles in each frame."""
        frames = self.frames
        spans = self.colouring.spans
        nodes = frames.trace.stays.node[spans.stay]
        changes = np.unique(np.concatenate([[0], spans.first, spans.last + 1]))
        changes = changes[changes < len(frames)]

        def standing(frame: int) -> Array:
            found = nodes[spans.during(frame)]
            return found if len(found) else frames.trace.agent_nodes(frames.done[[frame]])

        corners = np.array(
            [(part.min(axis=0), part.max(axis=0)) for part in map(standing, changes)]
        )
        corners = corners[np.searchsorted(changes, np.arange(len(frames)), "right") - 1]
        return corners[:, 0], corners[:, 1]

    def framed_points(self, first: int, last: int, floor: Array | None = None) -> Array:
        """The centres of all that must be seen in these frames, with its shadow on a `floor`."""
        frames = self.frames
        nodes = frames.trace.all_stays.node
        tiles = self._standing_positions[self.solids.during(first, last)]
        parts = [tiles, *(extra[first : last + 1] for extra in self._framed_extras)]
        for spans in (*self.goals, *self.still_changes):
            is_shown = (spans.first <= last) & (first <= spans.last)
            parts.append(frames.place(nodes[spans.stay[is_shown]]))
        for selected in (each for _, places in self.pointers for each in places):
            now = selected.during(first, last)
            parts.append(frames.place(now.node[now.agent < 0]))
        parts.append(frames.place(self.outlines.empty.during(first, last).node))
        if floor is not None:
            parts.append(tiles * (1, 1, 0) + (0, 0, floor[first : last + 1].min()))
        return np.concatenate(parts)

    @cached_property
    def _standing_positions(self) -> Array:
        return self.frames.place(self.frames.trace.all_stays.node[self.solids.stay])

    @cached_property
    def _framed_extras(self) -> list[Array]:
        """Besides the tiles: points that are each somewhere in every frame."""
        trace = self.frames.trace
        settings = self.frames.settings
        nodes = list(self.agent_nodes)
        for edges, is_asked in ((bounds.box, settings.box), (bounds.cylinder, settings.cylinder)):
            nodes += [end for edge in edges(*self.bounds) for end in edge] if is_asked else []
        for agent in range(trace.agent_count):
            nodes += [self.trail(back, agent) for back in range(1, settings.trail + 1)]
        for marked in self.shifts if settings.marks else ():
            is_shown = marked.shift[:, None] >= 0
            nodes += [np.where(is_shown, end, nodes[0]) for end in (marked.source, marked.target)]

        points = list(map(self.frames.place, nodes))
        if trace.fault and trace.fault.agent is not None:
            # Its ring is enlarged with a numbered agent, past a tile's size.
            ways = np.vstack([np.eye(3), -np.eye(3)])
            points += [self.agents[trace.fault.agent] + 0.3 * way for way in ways]
        return points


def gliding_agents(frames: Frames) -> Array:
    """For each agent and frame, its node. One that glides is between two."""
    trace = frames.trace
    fraction = frames.fraction[:, None]
    agents = range(trace.agent_count)
    here = np.array([trace.agent_nodes(frames.done, agent) for agent in agents])
    there = np.array([trace.agent_nodes(frames.under_way, agent) for agent in agents])
    nodes = here + (there - here) * fraction
    for agent, way in enumerate(frames.place(there - here)):
        is_opposed = ((here == there[agent]) & (there == here[agent])).all(axis=2).any(axis=0)
        swaps = is_opposed & way.any(axis=1)
        # Each keeps to its right. From the side that would not show, so one also goes over.
        aside = np.cross(way[swaps], (0, 0, 1))
        aside /= np.linalg.norm(aside, axis=1, keepdims=True)
        aside[:, 2] = np.sign(aside @ (1, 0.1, 0))
        swerve = _SWERVE * np.sin(np.pi * fraction[swaps]) * aside
        nodes[agent, swaps] += nodes_at(swerve, frames.settings.explode)
    return nodes
