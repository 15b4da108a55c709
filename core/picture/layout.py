"""Where the tiles and the agents are in each frame. Nothing here depends on the camera."""

from functools import cached_property

import numpy as np

from ..ground.colours import Colour
from ..lattice import Array
from ..runs.annotations import Place, parse_arrows, parse_labels, tracks_of
from . import bounds
from .frames import Frames
from .geometry import nodes_at
from .shifts import Marked, marked_shifts
from .style.colouring import Colouring, Precedent, Spans, colour
from .style.ghosts import Shells, since_the_panel_before
from .style.goals import goal_shells

#: How far two agents that swap step aside, and up or down, to pass each other.
_SWERVE = 0.27


class Layout:
    """With a `precedent`, tiles have the colours of that frame; with `kept`, that cutaway."""

    def __init__(
        self, frames: Frames, precedent: Precedent | None = None, kept: Array | None = None
    ) -> None:
        self.frames = frames
        #: For each agent and frame, its node. One that glides is between two.
        self.agent_nodes = self._agent_nodes()
        self.colouring = self._colour(precedent)
        #: For each stay, whether it is outside the cutaway.
        self.kept = self._outside_cutaway() if kept is None else kept
        self._trails: dict[tuple[int, int], Array] = {}

    def _agent_nodes(self) -> Array:
        return _gliding_agents(self.frames)

    def _colour(self, precedent: Precedent | None) -> Colouring:
        frames = self.frames
        return colour(frames.trace, frames.settings, frames.done, precedent, frames.under_way)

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
        palette = np.vstack([self.colouring.palette, own])
        spans = self.colouring.spans
        spans.colour[stays[spans.stay]] = len(palette) - 1
        self.colouring = self.colouring._replace(palette=palette)

    @cached_property
    def agents(self) -> Array:
        """For each agent and frame, its position in space."""
        return self.frames.place(self.agent_nodes)

    @cached_property
    def standing(self) -> Spans:
        """The unfolded tiles outside the cutaway."""
        spans = self.colouring.spans
        return spans.take(self.kept[spans.stay])

    @cached_property
    def solids(self) -> Spans:
        """Those, and the things that are as solid. A cutaway leaves these whole."""
        return Spans.joined([self.standing, self.colouring.blocks])

    def standing_nodes(self, frame: int) -> Array:
        """Those of the solids."""
        return self.frames.trace.all_stays.node[self.solids.stay[self.solids.during(frame)]]

    @cached_property
    def goals(self) -> list[Shells]:
        """The things that stand for tiles to come, as wires or as a ghost."""
        return list(goal_shells(self.frames))

    @cached_property
    def shifts(self) -> list[Marked]:
        return marked_shifts(self.frames)

    @cached_property
    def still_changes(self) -> list[Shells]:
        """What a still shows as just placed and just lifted."""
        frames = self.frames
        is_asked = frames.settings.changes == "on" and not frames.is_animation
        return list(since_the_panel_before(frames, self.kept)) if is_asked else []

    def trail(self, back: int, agent: int = 0) -> Array:
        """An agent's node `back` whole beats before each frame's."""
        if (back, agent) not in self._trails:
            beats = self.frames.beats
            steps = beats.steps(np.maximum(beats.clock(self.frames.under_way) - back, 0))
            self._trails[back, agent] = self.frames.trace.agent_nodes(steps, agent)
        return self._trails[back, agent]

    @cached_property
    def label_nodes(self) -> list[Array]:
        """For each label, the nodes of its places in each frame."""
        return [self._nodes_of(each.places) for each in parse_labels(self.frames.settings.label)]

    @cached_property
    def arrow_nodes(self) -> list[Array]:
        return [self._nodes_of(each.places) for each in parse_arrows(self.frames.settings.arrow)]

    def _nodes_of(self, places: tuple[Place, ...]) -> Array:
        frames = self.frames
        nodes = []
        for track in tracks_of(frames.trace, places):
            rows = np.searchsorted(track.since, frames.done, "right") - 1
            borne = self.agent_nodes[track.agent[rows], np.arange(len(frames))]
            nodes.append(np.where(track.agent[rows, None] < 0, track.node[rows], borne))
        return np.stack(nodes, axis=1)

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
        for places in (*self.label_nodes, *self.arrow_nodes):
            nodes += list(places.swapaxes(0, 1))

        points = list(map(self.frames.place, nodes))
        if trace.fault and trace.fault.agent is not None:
            # Its ring is enlarged with a numbered agent, past a tile's size.
            ways = np.vstack([np.eye(3), -np.eye(3)])
            points += [self.agents[trace.fault.agent] + 0.3 * way for way in ways]
        return points


def _gliding_agents(frames: Frames) -> Array:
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
