"""The one description of a picture: solids with a pose, a colour, a style and a span of frames.

All that a frame shows is decided before this. OpenGL, the Blender scene, glTF and vector figures
only translate it.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from ..lattice import Array
from ..settings import Settings
from ..utils.colours import Colour
from ..utils.errors import InputError
from .camera.path import CameraPath
from .crowd import Dots
from .geometry import node_positions
from .looks import Look, light_direction, look_of
from .spans import Spans
from .style.data import ColourBar
from .style.depth import Lines
from .style.ghosts import Shells
from .style.shading import Shading
from .text.captions import Caption

AGENT_RADIUS = 0.3
BADGE_RADIUS = 0.17
#: A badge lies this far below its tile's centre, where the agent leaves most of it free.
BADGE_DROP = 0.3
#: The size of a carried tile, and how far above the agent's centre it rides.
FOLDED = 0.34
RIDE_HEIGHT = 0.4
#: Several agents are drawn this much larger, so that their numbers can be read.
NUMBERED = 1.25
#: Beyond this, single precision would show tiles out of place.
_FARTHEST = 20_000

MarkStyle = Literal[
    "box", "cylinder", "trail", "source", "target", "badge", "fault", "agent", "arrow", "label"
]


class Callout(NamedTuple):
    """A label's text, and for each frame where it stands, in world units at the camera's target."""

    text: str
    #: Of its centre, right of and above its place.
    offset: Array
    #: Half its width and height.
    half: Array
    type_size: Array
    #: If not, the frame had no room beside the shape.
    is_clear: Array

    @property
    def leader(self) -> Array:
        """Where the line from its place ends, just short of the text."""
        reach = (self.half / np.maximum(np.abs(self.offset), 1e-9)).min(axis=1, keepdims=True)
        return self.offset * np.maximum(1 - reach, 0)


class Mark(NamedTuple):
    """Something that is not tile-shaped. Its arrays have a row for each frame."""

    style: MarkStyle
    name: str
    colour: Colour
    #: Its node, which may be fractional. A box or cylinder has its two corners there, a trail
    #: all its nodes from the agent back, and an arrow all those that it leads through.
    nodes: Array
    is_shown: Array
    #: Which of several it is: for an agent or a trail the agent's number, and else from 1 up.
    number: int | None = None
    #: How much the tiles hide an agent or a label's place, from 0 to 1.
    hidden: Array | None = None
    #: For a shift's source: the nodes on the way to its target, in a frame.
    way: Callable[[int], Array] | None = None
    callout: Callout | None = None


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


class Entry(NamedTuple):
    """A line of the legend."""

    #: "tile", "wire", "disk", "ring", "diamond" or "cross".
    symbol: str
    colours: list[Colour]
    text: str


@dataclass(frozen=True, eq=False, kw_only=True)
class Picture:
    """A still, the panels of a filmstrip, or an animation."""

    settings: Settings
    #: The frames after which the next one does not simply continue the motion.
    jumps: Array

    camera: CameraPath
    #: Of outlines, in world units.
    line_width: float
    #: The weights of lines if the picture has depth; `faces.Surface` then gives its shade.
    depth: Lines | None
    #: In each frame, how much agents and marks are enlarged so that they show beside many tiles.
    emphasis: Array
    #: In each frame, the height of the ground that catches a shadow, if there is one.
    floor: Array | None

    #: The node of each stay, and then some empty ones. `tiles` and `shells` stand at rows of this.
    nodes: Array
    #: The solid tiles and the things that look like them, with their colours in `palette`.
    tiles: Spans
    palette: Array
    #: Gives `tiles` with their shade in all frames, which takes a while for a long run.
    shading: Callable[[], Shading]
    #: Tiles that stand, and are cut away or see-through.
    unseen: Spans
    #: The tile of each stay or -1, how many stand at the start, and which are ever carried.
    tile_numbers: Array
    tile_count: int
    moved_tiles: frozenset[int]
    shells: Shells
    #: One for each agent.
    hands: list[Hand]
    #: Where they overlap in a flat picture, the later one lies on top.
    marks: list[Mark]

    #: Whether the agents are drawn alike; the frames in which `dots` stand for them; and those.
    is_crowd: bool
    is_exposed: Array
    dots: Dots

    caption: Caption | None
    legend: list[Entry]
    bar: ColourBar | None = None
    #: How much of the run is done in each frame, from 0 to 1.
    progress: Array

    def __len__(self) -> int:
        return len(self.jumps)

    @property
    def look(self) -> Look:
        return look_of(self.settings)

    @property
    def is_flat(self) -> bool:
        return self.settings.view == "flat"

    @cached_property
    def agents(self) -> list[Mark]:
        return [mark for mark in self.marks if mark.style == "agent"]

    @cached_property
    def lights(self) -> Array:
        """Towards the light in each frame. It turns with the camera, so no side is ever dark."""
        return self.camera.axes[:, 2] if self.is_flat else light_direction(self.camera.axes)

    @cached_property
    def positions(self) -> Array:
        """Where each of `tiles` is in space."""
        return self.place(self.nodes[self.tiles.stay])

    def place(self, nodes: Array) -> Array:
        """Where nodes are in space."""
        return node_positions(nodes, self.settings.explode)

    def require_near_origin(self) -> None:
        """Refuse what single precision cannot show."""
        shown = np.concatenate([self.tiles.stay, self.shells.stay])
        if np.abs(self.place(self.nodes[shown])).max(initial=0) > _FARTHEST:
            raise InputError(
                f"tiles lie more than {_FARTHEST:,} from the origin, where a 3D scene cannot "
                "place them exactly; move the shape with `rhombot convert --recentre`"
            )

    def tile_keys(self) -> Iterator[TileKeys]:
        """`tiles` and `hands` the other way round: the poses of each tile in turn."""
        hand = Hand(*map(np.concatenate, zip(*self.hands, strict=True)))
        spans = Spans.joined([self.tiles, self.unseen])
        is_seen = np.arange(len(spans.stay)) < len(self.tiles.stay)
        is_tile = self.tile_numbers[spans.stay] >= 0
        spans = spans.take(is_tile)
        held = np.flatnonzero(hand.tile >= 0)
        longer = np.flatnonzero(spans.last > spans.first)
        rows = np.concatenate([np.arange(len(spans.stay)), longer])
        stay = spans.stay[rows]

        tile = np.concatenate([self.tile_numbers[stay], hand.tile[held]])
        frames = np.concatenate([spans.first, spans.last[longer], held % len(self)])
        position = np.concatenate([self.place(self.nodes[stay]), hand.position[held]])
        scale = np.concatenate([is_seen[is_tile][rows], hand.scale[held]])
        colours = np.concatenate([self.palette[spans.colour[rows]], hand.colour[held]])

        order = np.lexsort([frames, tile])
        for own in np.split(order, np.flatnonzero(np.diff(tile[order])) + 1) if len(order) else ():
            yield TileKeys(int(tile[own[0]]), frames[own], position[own], scale[own], colours[own])
