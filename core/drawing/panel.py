"""A panel: tiles and marks at lattice nodes, seen through one camera."""

import math
from collections.abc import Iterable, Iterator, Sequence, Sized
from itertools import pairwise
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ..lattice import PLANE, Array
from ..picture import bounds
from ..picture.annotations import numerals
from ..picture.annotations.compass import needles
from ..picture.annotations.forms import SIGNS, Sign, solid_of
from ..picture.camera.path import Camera, camera_axes, view_angles
from ..picture.description import AGENT_RADIUS, FOLDED, RIDE_HEIGHT
from ..picture.geometry import node_positions
from ..picture.looks import light_direction, look_of
from ..picture.style.depth import Lines, has_depth
from ..picture.text.typesetter import Line
from ..settings import Settings
from ..shapes.configuration import Configuration
from ..shapes.graph import as_array
from ..story.timeline import Timeline
from ..trace.trace import Trace
from ..utils.colours import Colour
from ..utils.errors import InputError, brief, unknown
from . import polygons
from .paint_order import SHELL_STYLES, PaintOrder, Shell
from .primitives import Paint, Shape, Text, as_colour, checked_tex, line_for, name_colour, tile_name

#: A hidden agent is only this opaque within this share of its radius.
_HIDDEN_OPACITY, _HIDDEN_CORE = 0.2, 0.68
_WIRE_OPACITY = 0.3
#: A label that stands no farther than this from its node needs no leader.
_NEAR = 1.25
#: The width of a line that adds nothing to its polygon.
_HAIR = 0.002
#: Twelve names must fit around a compass.
_COMPASS_TYPE = 0.62


class Panel:
    """One panel of a vector figure, on which tiles and marks are drawn at lattice nodes.

    Tiles and shells hide each other by depth, and are all painted where the first of them was asked
    for. Anything else draws over what is there, at nodes that may be fractional. Every method
    returns the panel. Its `caption` is written below it.

    Args:
        settings: How it looks.
        camera: That of another picture, to share its view.
        **changes: Any setting, such as `view="flat"`, `look` and `azimuth`.

    Example:
        >>> from rhombot.core.drawing import Panel, figure
        >>> panel = Panel(view="flat").tiles([(0, 0, 0), (0, 1, 0)]).agent((0, 0, 0))
        >>> rhombot.render(figure([panel], width=40), "two.svg").exists()
        True
    """

    def __init__(
        self, settings: Settings | None = None, camera: Camera | None = None, **changes: Any
    ) -> None:
        self.settings = settings = Settings.from_mapping(vars(settings or Settings()) | changes)
        self.look = look = look_of(settings)
        self.is_flat = settings.view == "flat"
        axes = camera_axes(*view_angles(settings))
        self.camera = camera if camera and not self.is_flat else Camera(axes, np.zeros(3))
        self._placed = camera is not None or self.is_flat
        self._items: list[Shape | Text] = []
        self._order = PaintOrder(settings)
        #: The items made from the paint order, and whether that has changed since.
        self._order_items: list[Shape] = []
        self._is_stale = False
        #: Written below the panel, after its letter.
        self.caption = ""
        #: The caption as TeX code, which TikZ takes in its place. Only for code that you wrote.
        self.caption_tex = ""
        #: How much the agent and the marks are enlarged.
        self.emphasis = 1.0
        #: The weights of the tiles' lines, if they are to match those of a picture.
        self.lines: Lines | None = None
        self.colours: dict[str, Colour] = {
            name: getattr(look, name.lower())
            for name in ("Ink", "Outline", "Agent", "Halo", "Carried", "Fault")
        }
        if has_depth(settings):
            self.colours["Shade"] = look.shade
        if not settings.transparent and (settings.background or not look.lit):
            self.colours["Ground"] = look.ground

    @property
    def items(self) -> list[Shape | Text]:
        """In units of the distance between neighbours; `figure` scales them to millimetres."""
        # Sorting only when the result is read keeps a call for each of many tiles cheap.
        if self._is_stale:
            old = set(map(id, self._order_items))
            start = next((i for i, item in enumerate(self._items) if id(item) in old), 0)
            rest = [item for item in self._items[start:] if id(item) not in old]
            self._order_items = self._order.shapes(self.camera, self.lines)
            self._items[start:] = [*self._order_items, *rest]
            self._is_stale = False
        return self._items

    @items.setter
    def items(self, items: list[Shape | Text]) -> None:
        self._items = items
        self._is_stale = False

    def __repr__(self) -> str:
        return f"<Panel: {len(self.items):,} items>"

    def _open_order(self) -> PaintOrder:
        """The paint order, to be added to."""
        if not self._is_stale and set(map(id, self._order_items)).isdisjoint(map(id, self._items)):
            # There are no tiles yet, or the caller took them out. This shape holds their place.
            self._order = PaintOrder(self.settings)
            self._order_items = [Shape(np.zeros((0, 2)), "plain")]
            self._items += self._order_items
        self._is_stale = True
        return self._order

    def name_colour(self, colour: ArrayLike) -> str:
        """A name for a `Paint` or a stroke. It does not count among the numbered tile colours."""
        return name_colour(self.colours, colour)

    def _world(self, nodes: ArrayLike) -> Array:
        return node_positions(np.asarray(nodes, dtype=float), self.settings.explode)

    def point(self, nodes: ArrayLike) -> Array:
        """Where nodes fall in the panel."""
        return self.camera.project(self._world(nodes))

    def _unit(self, node: ArrayLike) -> float:
        return self.emphasis * float(self.camera.magnification(self._world(node)))

    def tiles(
        self,
        nodes: Iterable[Any],
        colour: ArrayLike | None = None,
        layers: range | None = None,
        size: float = 1.0,
    ) -> Self:
        """Draw tiles. A node that has a tile of this size already is recoloured.

        Args:
            nodes: Nodes, each as (x, y, z).
            colour: One for all: a name such as "red", "#rrggbb", or three numbers from 0 to 1. By
                default they are coloured as the settings say.
            layers: The range of z that the shades span.
            size: A factor for their size.
        """
        nodes = nodes if isinstance(nodes, Sized) else list(nodes)
        if not len(nodes):
            return self
        shape = Configuration(nodes)
        if isinstance(colour, str):
            colour = colour or None
        if colour is not None:
            palette = np.array([as_colour(colour)])
            return self.paint(shape.array, np.zeros(len(shape), int), palette, size)
        if layers:
            shades = np.clip(shape.array[:, 2] - layers[0], 0, len(layers) - 1)
            return self.paint(
                shape.array, shades, self.look.shades(np.linspace(0, 1, len(layers))), size
            )
        timeline = Timeline(Trace(shape), self.settings, [0])
        if not self._placed and self.settings.projection == "perspective":
            self.camera = timeline.camera.at(0)
            self._placed = True
        spans = timeline.layout.standing
        return self.paint(
            shape.array[spans.stay], spans.colour, timeline.layout.colouring.palette, size
        )

    def paint(self, nodes: Array, indices: Array, palette: Array, size: float = 1.0) -> Self:
        """Tiles with the palette's colour at each index."""
        names = {}
        for index in np.unique(indices).tolist():
            colour = as_colour(palette[index])
            names[index] = tile_name(colour)
            self.colours[names[index]] = colour
        if len(nodes):
            self._open_order().add_tiles(nodes, [names[i] for i in indices.tolist()], size)
        return self

    def shells(
        self,
        nodes: Iterable[Any],
        fill: ArrayLike | None = None,
        opacity: float = 1.0,
        line: ArrayLike | None = None,
        style: str = "wire",
        size: float = 1.0,
    ) -> Self:
        """Draw see-through tiles, which nearer tiles hide and which hide nothing.

        Args:
            nodes: Nodes, each as (x, y, z).
            fill: The colour of their faces; by default they have none.
            opacity: That of the fill.
            line: The colour of their edges, in place of the style's.
            style: From thin to heavy: "clear", "tile", "wire" or "chosen".
            size: A factor for their size.
        """
        if style not in SHELL_STYLES:
            raise unknown("style", style, SHELL_STYLES)
        if not 0 <= opacity <= 1:
            raise InputError(f"an opacity is between 0 and 1, not {opacity}")
        rows = _rows(nodes)
        paint = None
        if fill is not None and opacity > 0:
            paint = Paint(self.name_colour(fill), opacity=float(opacity))
        stroke = None if line is None else self.name_colour(line)
        if rows:
            self._open_order().shells += [Shell(node, size, style, paint, stroke) for node in rows]
        return self

    def ghost(self, nodes: Array, faces: Array, fill: ArrayLike, opacity: float) -> Self:
        """A faint body without lines. `faces` tells for each node which of its twelve it has."""
        paint = Paint(self.name_colour(fill), opacity=opacity)
        pairs = zip(nodes.tolist(), faces.tolist(), strict=True)
        self._open_order().shells += [
            Shell(node, 1, "plain", paint, None, own) for node, own in pairs
        ]
        return self

    def outline(self, nodes: Iterable[Any], colour: ArrayLike) -> Self:
        """Draw heavy edges on some tiles.

        Args:
            nodes: Nodes, each as (x, y, z).
            colour: A name such as "red", "#rrggbb", or three numbers from 0 to 1.
        """
        return self.shells(nodes, line=colour, style="chosen")

    def wire(self, node: ArrayLike, size: float = 1.0) -> Self:
        """Draw the edges of a tile that is yet to be placed. What is behind it is a little paler.

        Args:
            node: A node, as (x, y, z).
            size: A factor for its size.
        """
        return self.shells([node], self.look.ground, _WIRE_OPACITY, size=size)

    def agent(
        self,
        node: ArrayLike,
        carrying: bool = False,
        hidden: bool = False,
        number: int | None = None,
    ) -> Self:
        """Draw an agent as a disk.

        Args:
            node: A node, as (x, y, z).
            carrying: Whether a small tile rides on it.
            hidden: Whether to draw a ring, for an agent inside or behind the shape.
            number: For one of several: the number that it bears, which gives it its colour.
        """
        name = self._agent_colour(number)
        if carrying:
            self.load(node)
        centre = self.point(node)[None]
        radius = (0.72 if self.is_flat else 0.92) * AGENT_RADIUS * self._unit(node)
        fill = Paint(name or "Agent", opacity=_HIDDEN_OPACITY if hidden else 1.0)
        self._items.append(Shape(centre, "agent", fill, radius=radius))
        if hidden:
            # The ring covers half of the disk's halo, and in grey little else sets it off.
            width = (1 - _HIDDEN_CORE) * radius
            self._items.append(Shape(centre, "halo", radius=radius, width=1.2 * width))
            ring = Shape(centre, "ring", radius=radius - width / 2, stroke=name, width=width)
            self._items.append(ring)
        if number is not None and hidden:
            self._items.append(Shape(centre, "plain", Paint("Halo"), radius=_HIDDEN_CORE * radius))
            self._number(number, centre, 0.6 * radius, self.look.ink)
        elif number is not None:
            self._number(number, centre, 0.7 * radius, numerals.ink_on(self.colours[fill.name]))
        return self

    def _agent_colour(self, number: int | None) -> str | None:
        """Its name, unless it is the first agent's, which the styles have already."""
        if number is None:
            return None
        if not isinstance(number, int | np.integer) or isinstance(number, bool) or number < 0:
            raise InputError(f"an agent's number is 0, 1, 2 and so on, not {brief(number)}")
        if number == 0:
            return None
        colours = self.look.agent_colours(1 + len(self.look.team))
        self.colours.setdefault(f"Agent{number}", colours[number % len(colours)])
        return f"Agent{number}"

    def _number(self, number: int, centre: Array, radius: float, ink: Colour) -> None:
        lines, pen = numerals.strokes(number)
        stroke = self.name_colour(ink)
        self._items += [
            Shape(centre + radius * line, "number", stroke=stroke, width=radius * pen)
            for line in lines
        ]

    def load(self, node: ArrayLike) -> Self:
        """Draw the small tile that an agent carries, without the agent.

        Args:
            node: A node, as (x, y, z).
        """
        centre = self._world(node)[None] + RIDE_HEIGHT * self.emphasis * self.camera.axes[1]
        alone = np.zeros((1, 3), int)
        size = FOLDED * self.emphasis
        if self.is_flat:
            # With no shading, only a heavy outline sets it off from a pale tile.
            shapes = polygons.hexagons(self.camera, alone, centre, ["Carried"], size)
            self._items += [shape._replace(style="carried") for shape in shapes]
        else:
            light = light_direction(self.camera.axes)
            self._items += polygons.rhombi(self.camera, light, alone, centre, ["Carried"], size)
        return self

    def sign(
        self, kind: str, node: ArrayLike, colour: ArrayLike | None = None, size: float = 1.0
    ) -> Self:
        """Draw a mark that faces the camera.

        Args:
            kind: "source", "target", "fault" or "badge".
            node: A node, as (x, y, z).
            colour: A name such as "red", "#rrggbb", or three numbers from 0 to 1.
            size: A factor for its size.
        """
        if kind not in SIGNS:
            raise unknown("sign", kind, SIGNS)
        self._items += self._sign(SIGNS[kind], node, size * self._unit(node), colour)
        return self

    def _sign(
        self, sign: Sign, node: ArrayLike, unit: float, colour: ArrayLike | None = None
    ) -> Iterator[Shape]:
        centre = self.camera.project(self._world(node) - sign.drop * self.camera.axes[1])
        size = sign.size * unit
        for part in sign.parts:
            own = "Ink" if colour is None else self.name_colour(colour)
            fill = Paint("Halo" if part.style == "halo" else own)
            if part.bars:
                yield from (Shape(centre + size * np.array(bar), part.style) for bar in part.bars)
            elif part.width:
                yield Shape(centre[None], part.style, radius=size * part.radius)
            elif part.is_round:
                yield Shape(centre[None], "plain", fill, radius=size * part.radius)
            else:
                corners = centre + size * solid_of(part).vertices[:, :2]
                yield Shape(corners, part.style, fill, closed=True, width=_HAIR)

    def cross(self, node: ArrayLike) -> Self:
        """Draw a cross, the mark for the source of a tile shift.

        Args:
            node: A node, as (x, y, z).
        """
        return self.sign("source", node)

    def circle(self, node: ArrayLike, style: str = "mark", size: float = 1.0) -> Self:
        """Draw a circle, the mark for the target of a tile shift.

        Args:
            node: A node, as (x, y, z).
            style: The name of its line's style.
            size: A factor for its size.
        """
        halo, ring = SIGNS["target"].parts
        sign = Sign(0.34 if self.is_flat else 0.4, (halo, ring._replace(style=style)))
        self._items += self._sign(sign, node, size * self._unit(node))
        return self

    def path(self, nodes: ArrayLike, style: str = "path", agent: int | None = None) -> Self:
        """Draw a dashed line through some nodes.

        Args:
            nodes: Nodes, each as (x, y, z).
            style: The name of its style.
            agent: The number of an agent whose colour it takes.
        """
        points = self.point(nodes)
        stroke = self._agent_colour(agent)
        if agent == 0 and style != "trail":
            stroke = "Agent"
        self._items += [Shape(run, style, stroke=stroke) for run in _without_repeats(points)]
        return self

    def arrow(self, *nodes: ArrayLike, gap: float = 0.0, colour: ArrayLike | None = None) -> Self:
        """Draw an arrow from the first node through the others.

        Args:
            *nodes: Nodes, each as (x, y, z).
            gap: The length to leave free at both ends.
            colour: With one it is bolder, and has a halo that sets it off from the tiles.
        """
        points = self.point(np.array(nodes))
        points = points[np.append(True, np.linalg.norm(np.diff(points, axis=0), axis=1) > 1e-9)]
        if len(points) > 1:
            for end, inner in ((0, 1), (-1, -2)):
                along = points[inner] - points[end]
                points[end] += along * min(0.35, gap / np.linalg.norm(along))
            if colour is None:
                self._items.append(Shape(points, "arrow"))
            else:
                self._items.append(Shape(points, "pointer", stroke=self.name_colour(colour)))
        return self

    def empty(self, node: ArrayLike, size: float = 1.0) -> Self:
        """Draw the dashed outline of an empty node.

        Args:
            node: A node, as (x, y, z).
            size: A factor for its size.
        """
        centre = self.point(node)
        outline = (
            centre + polygons.HEXAGON
            if self.is_flat
            else polygons.silhouette(self.camera, self._world(node))
        )
        self._items.append(Shape(centre + (outline - centre) * size, "empty", closed=True))
        return self

    def label(
        self,
        node: ArrayLike,
        text: str,
        offset: Sequence[float] = (0, 0),
        *,
        tex: str = "",
        leader: bool | None = None,
    ) -> Self:
        """Write a line of text at a node.

        Args:
            node: A node, as (x, y, z).
            text: The text.
            offset: How far right of the node and above it, in distances between neighbours.
            tex: Code that TikZ takes in its place, unescaped, so pass only what you wrote. Other
                formats show it too, if it is just words and formulas.
            leader: Whether a line joins node and text; by default, if the text stands farther off
                than the node's neighbours.
        """
        code = checked_tex(tex)
        words = Text(self.point(node) + offset, line_for(str(text), code, self.settings), tex=code)
        if math.hypot(*offset) > _NEAR if leader is None else leader:
            return self.callout(node, words, 0.3 * self._unit(node))
        self._items.append(words)
        return self

    def callout(self, node: ArrayLike, text: Text, size: float, is_hidden: bool = False) -> Self:
        """A text with a leader to a node, whose dot suits type of this `size`."""
        ends = np.array([self.point(node), text.point])
        self._items += [Shape(ends, "leader"), *self._sign(SIGNS["label"], node, size)]
        self._items += self._sign(SIGNS["hidden label"], node, size) if is_hidden else ()
        self._items.append(text)
        return self

    def axes(self, node: ArrayLike = (0, 0, 0), length: float = 2.0) -> Self:
        """Draw arrows along x, y and z.

        Args:
            node: A node, as (x, y, z).
            length: Theirs, in distances between neighbours.
        """
        for name, direction in zip("xyz", np.eye(3), strict=True):
            tip = np.asarray(node) + length * direction
            along = self.point(tip) - self.point(node)
            offset = along / max(np.linalg.norm(along), 1e-9) * 0.2 * length
            self.arrow(node, tip).label(tip, name, offset.tolist(), leader=False)
        return self

    def compass(self, centre: ArrayLike | None = None, radius: float | None = None) -> Self:
        """Draw the twelve directions with their names.

        Args:
            centre: Its place in the panel; by default, beside the lower right corner of what is
                drawn so far.
            radius: The length of its arms.
        """
        points = np.concatenate(
            [[item.point] if isinstance(item, Text) else item.points for item in self.items]
            or [np.zeros((1, 2))]
        )
        radius = radius or max(1.4, 0.14 * np.ptp(points, axis=0).max())
        if centre is None:
            centre = points[:, 0].max() + 1.6 * radius, points[:, 1].min() + radius
        hub = np.asarray(centre, dtype=float)
        for needle in needles(self.camera.axes):
            style = "mark" if needle.name in map(str, PLANE) else "box"
            self._items.append(Shape(np.array([(0, 0), needle.tip]) * radius + hub, style))
            name = Line.of(needle.name, self.settings).scaled(_COMPASS_TYPE)
            self._items.append(Text(needle.label * radius + hub, name))
        return self

    def box(self, nodes: Iterable[Any]) -> Self:
        """Draw the bounding box of some nodes. Its far edges pass behind what is drawn.

        Args:
            nodes: Nodes, each as (x, y, z).
        """
        rows = as_array(nodes)
        if not len(rows):
            return self
        low, high = rows.min(axis=0), rows.max(axis=0)
        lines = [(edge, edge) for edge in bounds.box(low, high)]
        return self._edges(lines, (low + high) / 2, "box")

    def cylinder(self, nodes: Iterable[Any], arrows: bool = False) -> Self:
        """Draw the bounding cylinder of some nodes: two sections, and dashed edges.

        Args:
            nodes: Nodes, each as (x, y, z).
            arrows: Whether the edges end in arrows.
        """
        rows = as_array(nodes)
        if not len(rows):
            return self
        low, high = rows.min(axis=0), rows.max(axis=0)
        for start, end in bounds.cylinder_arrows(low, high) if arrows else []:
            self.arrow(start, end)
        lines = list(zip(bounds.cylinder(low, high), bounds.box(low, high), strict=True))
        middle = (low + high) / 2
        return self._edges(lines[:8], middle, "cylinder")._edges(lines[8:], middle, "cylinder")

    def _edges(
        self, lines: list[tuple[bounds.Edge, bounds.Edge]], middle: Array, style: str
    ) -> Self:
        """Each line with the box's edge that it lies on. It goes behind unless both faces show."""
        faces = np.linalg.inv(self._world(np.eye(3)))
        behind = []
        for ends, (start, end) in lines:
            outward = np.where(start == end, np.sign(start - middle), 0)
            sight = self.camera.towards(self._world(start))
            line = Shape(self.point(ends), style)
            if ((outward * (sight @ faces))[outward != 0] > 0).all():
                self._items.append(line)
            else:
                behind.append(line)
        self._items[:0] = behind
        return self


def _without_repeats(points: Array) -> list[Array]:
    """A line in pieces that cover each stretch once, since dashes drawn twice close up."""
    spots = [tuple(point) for point in np.round(points, 6).tolist()]
    seen = set()
    runs: list[list[int]] = []
    for index, ends in enumerate(map(frozenset, pairwise(spots))):
        if ends in seen:
            continue
        seen.add(ends)
        if runs and runs[-1][-1] == index:
            runs[-1].append(index + 1)
        else:
            runs.append([index, index + 1])
    return [points[run] for run in runs]


def _rows(nodes: Iterable[Any]) -> list[list[float]]:
    """Nodes that may be fractional, in a fixed order."""
    try:
        rows = sorted([float(x), float(y), float(z)] for x, y, z in nodes)
    except (TypeError, ValueError):
        rows = [[np.nan]]
    if not np.isfinite(rows).all():
        raise InputError(f"give a list of nodes with three coordinates each, not {brief(nodes)}")
    return rows
