"""A trace laid out over frames: where the agents, the tiles and the camera are in each."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..ground.colours import Colour
from ..ground.errors import InputError
from ..lattice import Array
from ..runs.trace import Trace
from ..settings import AutomaticText, Settings
from . import bounds, sight
from .beats import Beats
from .camera import CameraPath, Course, envelope, looks_down, plan_camera
from .captions import Phase, shown_phases, shown_steps, with_actor
from .colouring import Colouring, Spans, colour
from .course import choose_angles, plan_course
from .geometry import TILE_RADIUS, node_positions
from .looks import LOOKS, light_direction
from .pacing import frame_steps
from .poses import FOLDED as FOLDED
from .poses import NUMBERED, Hand, TileKeys, agent_positions, hands_of, keys_of
from .poses import RIDE_HEIGHT as RIDE_HEIGHT
from .shells import Shells, shells, since_the_panel_before
from .shifts import Marked, marked_shifts

AGENT_RADIUS = 0.3
#: Beyond this, single precision would show tiles out of place.
_FARTHEST = 20_000


def suited(settings: Settings, trace: Trace) -> Settings:
    """A planar run is drawn flat, unless a setting asks for depth."""
    is_open = all(map(settings.is_automatic, ("view", "azimuth", "elevation")))
    has_depth = settings.projection == "perspective" or settings.camera == "orbit"
    if trace.variant.planar and is_open and not (has_depth or LOOKS[settings.look].lit):
        return replace(settings, view=AutomaticText("flat"))
    return settings


class Timeline:
    """Arrays with one row for each frame, counted from 0. `steps` must not decrease.

    `agents`, `hands` and `hidden_agents` have an entry for each agent. `agent`, `hand` and `hidden`
    are those of the first.
    """

    def __init__(
        self,
        trace: Trace,
        settings: Settings,
        steps: Sequence[float] | Array | None = None,
        labels: Sequence[str] = (),
    ) -> None:
        settings = suited(settings, trace)
        self.trace, self.settings, self.look = trace, settings, LOOKS[settings.look]
        self.steps = frame_steps(trace, settings) if steps is None else np.array(steps, float)
        #: A text for each frame, in place of the usual caption.
        self.labels = labels
        self.beats = Beats(trace)
        #: Each frame lies this `fraction` of the way from one whole step to another.
        self.done, self.under_way = self._around()
        self.fraction = self.steps % 1
        self.agents = self._agents()
        self.agent = self.agents[0]
        self._trails: dict[tuple[int, int], Array] = {}
        self.colouring = self._colour()
        self.palette, self.all_spans = self.colouring.palette, self.colouring.spans
        #: For each stay, whether it is outside the cutaway.
        self.kept = self._outside_cutaway()
        #: The unfolded tiles outside the cutaway.
        self.standing = self.all_spans.take(self.kept[self.all_spans.stay])

    def __len__(self) -> int:
        return len(self.steps)

    @property
    def is_strip(self) -> bool:
        """Whether its frames are the panels of a filmstrip."""
        return bool(self.labels) and bool(self.settings.filmstrip)

    @property
    def is_animation(self) -> bool:
        return len(self) > 1 and not self.is_strip

    @property
    def fades(self) -> bool:
        return self.is_animation and self.settings.changes != "off"

    @property
    def is_team(self) -> bool:
        return self.trace.agent_count > 1

    @property
    def is_flat(self) -> bool:
        return self.settings.view == "flat"

    @cached_property
    def _parted(self) -> tuple[Spans, Spans]:
        if self.settings.see_through:
            return sight.screen(self)
        return self.standing, self.standing.take(np.zeros(0, dtype=int))

    @property
    def spans(self) -> Spans:
        """The unfolded tiles that are to be seen solid."""
        return self._parted[0]

    @property
    def screened(self) -> Spans:
        """Those that are see-through, because they hide an agent."""
        return self._parted[1]

    @cached_property
    def positions(self) -> Array:
        return self.place(self.trace.stays.node[self.spans.stay])

    @cached_property
    def nodes(self) -> Array:
        """That of each stay, and then the target nodes. A shell stands at a row of this."""
        targets = np.array(sorted(self.trace.start.targets), dtype=np.int64).reshape(-1, 3)
        return np.vstack([self.trace.stays.node, targets])

    @cached_property
    def pebbles(self) -> list[tuple[Array, Array]]:
        """For as many pebbles as ever lie at once: whether each does in a frame, and where."""
        stays, tracks = self.trace.pebble_stays, []
        for number in np.unique(stays.tile):
            own = np.flatnonzero(stays.tile == number)
            latest = own[np.maximum(np.searchsorted(stays.since[own], self.done, "right") - 1, 0)]
            lies = (stays.since[latest] <= self.done) & (self.done < stays.until[latest])
            tracks.append((lies, self.place(stays.node[latest])))
        return tracks

    @cached_property
    def shells(self) -> Shells:
        return shells(self)

    @cached_property
    def still_changes(self) -> list[Shells]:
        is_asked = self.settings.changes == "on" and not self.is_animation
        return list(since_the_panel_before(self)) if is_asked else []

    @cached_property
    def hidden_agents(self) -> Array:
        """How much each agent is hidden in each frame, from 0 to 1."""
        return np.array([self._hidden(agent) for agent in range(len(self.agents))])

    @property
    def hidden(self) -> Array:
        return self.hidden_agents[0]

    def _hidden(self, agent: int) -> Array:
        nodes = (self.place(self.trace.agent_nodes(s, agent)) for s in (self.done, self.under_way))
        here = sight.hidden(self, next(nodes), self.done)
        if not self.fraction.any():
            return here.astype(float)
        there = sight.hidden(self, next(nodes), self.done)
        return here + (there.astype(float) - here) * self.fraction

    @cached_property
    def marked(self) -> list[Marked]:
        return marked_shifts(self)

    @cached_property
    def hidden_targets(self) -> list[Array]:
        """For each of `marked`, whether its target is ahead, and cannot be seen."""
        return [
            (marked.target_stay >= 0) & sight.hidden(self, marked.target, self.done)
            for marked in self.marked
        ]

    @property
    def target_hidden(self) -> Array:
        return self.hidden_targets[0]

    def place(self, nodes: Array) -> Array:
        return node_positions(nodes, self.settings.explode)

    def recolour(self, stays: Array, colour: Colour) -> None:
        """Give the stays that a mask picks a colour of their own."""
        self.palette = np.vstack([self.palette, colour])
        for spans in (self.all_spans, self.standing):
            spans.colour[stays[spans.stay]] = len(self.palette) - 1

    def require_near_origin(self) -> None:
        positions = self.place(
            np.vstack([self.nodes[self.standing.stay], self.nodes[len(self.kept) :]])
        )
        if np.abs(positions).max(initial=0) > _FARTHEST:
            raise InputError(
                f"tiles lie more than {_FARTHEST:,} from the origin, where a 3D scene cannot "
                "place them exactly; move the shape with `rhombot convert --recentre`"
            )

    def _around(self) -> tuple[Array, Array]:
        return self.beats.around(self.steps)

    def _agents(self) -> Array:
        return agent_positions(self)

    def _colour(self) -> Colouring:
        return colour(self.trace, self.settings, self.done, under_way=self.under_way)

    def _outside_cutaway(self) -> Array:
        nodes, side = self.trace.stays.node, self.settings.cutaway
        if side == "none":
            return np.ones(len(nodes), dtype=bool)
        # A cut along the lattice leaves whole towers, however far the shape sinks.
        along = nodes[:, int(side in ("south", "north"))] * (1 if side in ("west", "north") else -1)
        shown = along[self.all_spans.stay]
        return 2 * along <= (shown.min() + shown.max() if len(shown) else 0)

    @cached_property
    def jumps(self) -> Array:
        """The frames after which the next one does not simply continue the motion."""
        return np.append(np.diff(self.beats.clock(self.steps)) >= 1, True)

    @cached_property
    def shift_index(self) -> Array:
        """How many pickups have begun."""
        return np.searchsorted(self.trace.pickups, self.under_way, "right")

    @cached_property
    def hands(self) -> list[Hand]:
        return hands_of(self)

    @property
    def hand(self) -> Hand:
        return self.hands[0]

    def tile_keys(self) -> Iterator[TileKeys]:
        return keys_of(self)

    @cached_property
    def bounds(self) -> tuple[Array, Array]:
        """The least and greatest coordinates of the tiles in each frame."""
        spans = self.all_spans
        nodes = self.trace.stays.node[spans.stay]
        changes = np.unique(np.concatenate([[0], spans.first, spans.last + 1]))
        changes = changes[changes < len(self)]

        def standing(frame: int) -> Array:
            found = nodes[spans.during(frame)]
            return found if len(found) else self.trace.agent_nodes(self.done[[frame]])

        held = map(standing, changes)
        corners = np.array([(part.min(axis=0), part.max(axis=0)) for part in held])
        corners = corners[np.searchsorted(changes, np.arange(len(self)), "right") - 1]
        return corners[:, 0], corners[:, 1]

    @cached_property
    def box(self) -> list[tuple[Array, Array]]:
        """The ends of the bounding box's edges in each frame, half a node out from the centres."""
        return [(self.place(a), self.place(b)) for a, b in bounds.box(*self.bounds)]

    @cached_property
    def cylinder(self) -> list[tuple[Array, Array]]:
        """Two sections of the bounding cylinder, and its four edges as far as they are drawn."""
        return [(self.place(a), self.place(b)) for a, b in bounds.cylinder(*self.bounds)]

    @cached_property
    def floor(self) -> Array:
        """The height of the ground that catches the shadow."""
        lowest = self.place(self.bounds[0])[:, 2] - TILE_RADIUS
        if self.settings.camera in ("fixed", "top"):
            return np.full(len(self), lowest.min())
        return -envelope(-lowest, 2 * self.settings.fps)

    @property
    def has_floor(self) -> bool:
        return self.look.lit and not looks_down(self.settings) and self.angles[1] > 5

    @cached_property
    def shift_ends(self) -> tuple[Array, Array, Array]:
        """For each frame: whether a tile shift is under way or ahead, its source and its target."""
        shift, source, target, _ = self.marked[0]
        return shift >= 0, source, target

    def trail(self, back: int, agent: int = 0) -> Array:
        """Where an agent was `back` whole beats before each frame's."""
        if (back, agent) not in self._trails:
            steps = self.beats.steps(np.maximum(self.beats.clock(self.under_way) - back, 0))
            self._trails[back, agent] = self.place(self.trace.agent_nodes(steps, agent))
        return self._trails[back, agent]

    @property
    def faulty(self) -> int:
        """The agent at fault, if there is a fault."""
        return (self.trace.fault and self.trace.fault.agent) or 0

    @property
    def at_fault(self) -> Array:
        return (self.steps == len(self.trace)) & (self.trace.fault is not None)

    @cached_property
    def has_caption(self) -> bool:
        is_asked = self.settings.caption or self.settings.explain
        return is_asked or bool(self.labels) or bool(self.at_fault.any())

    @cached_property
    def phases(self) -> list[Phase]:
        phases = shown_phases(self.trace, self.under_way, self.settings.fps * self.is_animation)
        if self.is_team and not self.is_animation:
            return [
                with_actor(self.trace, *pair) for pair in zip(self.under_way, phases, strict=True)
            ]
        return phases

    def captions(self) -> tuple[list[str], list[str]]:
        """Each frame's step and phase, in words."""
        if self.labels:
            return list(self.labels), [""] * len(self)
        return shown_steps(self.trace, self.under_way), [phase.title for phase in self.phases]

    @cached_property
    def caption_widths(self) -> tuple[int, int, int]:
        """The most letters that the step, the phase and its sentence have."""
        steps, phases = self.captions()
        sentences = (phase.sentence for phase in self.phases)
        return max(map(len, steps)), max(map(len, phases)), max(map(len, sentences))

    @cached_property
    def angles(self) -> tuple[float, float]:
        """Azimuth and elevation in the first frame."""
        return choose_angles(self)

    @cached_property
    def course(self) -> Course:
        return plan_course(self)

    @cached_property
    def camera(self) -> CameraPath:
        settings, points = self.settings, self.framed_points
        middle = self.agents.mean(axis=0)
        return plan_camera(settings, middle, points, self.has_caption, self.course, self.is_strip)

    @cached_property
    def _framed(self) -> tuple[Array, list[Array]]:
        settings, extras = self.settings, list(self.agents)
        extras += [end for edge in self.box for end in edge] if settings.box else []
        extras += [end for edge in self.cylinder for end in edge] if settings.cylinder else []
        for agent in range(len(self.agents)):
            extras += [self.trail(back, agent) for back in range(1, settings.trail + 1)]
        if self.is_team and self.trace.fault:  # Its ring is enlarged with it, past a tile's size.
            extras += [self.agents[self.faulty] + 0.3 * way for way in (*np.eye(3), *-np.eye(3))]
        for shift, *ends, _ in self.marked if settings.marks else ():
            extras += [np.where(shift[:, None] >= 0, end, self.agent) for end in ends]

        return self.place(self.trace.stays.node[self.standing.stay]), extras

    def framed_points(self, first: int, last: int) -> Array:
        """The centres of all that must be seen in these frames."""
        positions, extras = self._framed
        tiles = positions[self.standing.during(first, last)]
        parts = [tiles, *(extra[first : last + 1] for extra in extras)]
        parts.append(self.place(self.nodes[len(self.kept) :]))
        for changed in self.still_changes:
            stays = changed.stay[(first <= changed.first) & (changed.first <= last)]
            parts.append(self.place(self.trace.stays.node[stays]))
        if self.has_floor:
            parts.append(tiles * (1, 1, 0) + (0, 0, self.floor[first : last + 1].min()))
        return np.concatenate(parts)

    @cached_property
    def lights(self) -> Array:
        """Towards the light in each frame. It turns with the camera, so no side is ever dark."""
        return self.camera.axes[:, 2] if self.is_flat else light_direction(self.camera.axes)

    @property
    def light(self) -> Array:
        return self.lights[0]

    @cached_property
    def line_width(self) -> float:
        """Of outlines, in world units: about two pixels at 720p, less when tiles are tiny."""
        width, height = self.settings.pixels
        side = 2 * float(np.median(self.camera.half_height)) * min(1.0, width / height)
        return min(0.06, max(0.012, side * max(0.0026, 1.4 / min(width, height))))

    @cached_property
    def emphasis(self) -> Array:
        """How much the agent and the marks are enlarged, so that they show beside many tiles."""
        width, height = self.settings.pixels
        side = self.camera.half_height * min(1.0, width / height)
        wanted = np.maximum(1.0, side * max(0.024, 10 / min(width, height)) / AGENT_RADIUS)
        most = np.maximum(1.0, side * 0.03 / AGENT_RADIUS)
        return wanted.clip(max=most) * (NUMBERED if self.is_team else 1)


def still_timeline(trace: Trace, settings: Settings) -> Timeline:
    """One frame for a still, or one for each panel of a filmstrip, all at one scale."""
    from . import stills

    return stills.still_timeline(trace, settings)
