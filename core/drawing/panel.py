"""A panel: tiles and marks at lattice nodes, seen through one camera."""

from collections.abc import Iterable, Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ..configuration import Configuration
from ..errors import InputError
from ..graph import as_array
from ..lattice import Array
from ..picture.camera import Camera, camera_axes, view_angles
from ..picture.geometry import box_edges, node_positions
from ..picture.looks import LOOKS, Colour, light_direction, rgb
from ..picture.props import COMPASS, compass_arms, compass_labels
from ..picture.timeline import AGENT_RADIUS, FOLDED, RIDE_HEIGHT, Timeline
from ..settings import Settings
from ..trace import Trace
from . import solids
from .model import Paint, Shape, Text


class Panel:
    """Keyword arguments are render settings, such as `view="flat"`, `look` and `azimuth`.

    Every method draws over what is there, and returns the panel. Nodes may be fractional.
    """

    def __init__(
        self, settings: Settings | None = None, camera: Camera | None = None, **changes: Any
    ) -> None:
        self.settings = settings = Settings.from_mapping(vars(settings or Settings()) | changes)
        self.look = look = LOOKS[settings.look]
        self.is_flat = settings.view == "flat"
        axes = camera_axes(*((180, 90) if self.is_flat else view_angles(settings)))
        self.camera = camera if camera and not self.is_flat else Camera(axes, np.zeros(3))
        self._placed = camera is not None or self.is_flat
        #: In units of the distance between neighbours; `figure` scales them to millimetres.
        self.items: list[Shape | Text] = []
        #: Written below the panel, after its letter.
        self.caption = ""
        #: How much the agent and the marks are enlarged.
        self.emphasis = 1.0
        self.colours: dict[str, Colour] = {
            name: getattr(look, name.lower())
            for name in ("Ink", "Outline", "Agent", "Halo", "Carried", "Fault")
        }
        if not (settings.transparent or look.lit):
            self.colours["Ground"] = look.ground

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
        colour: str | None = None,
        layers: range | None = None,
        size: float = 1.0,
    ) -> Self:
        """Tiles in one `colour` ("#rrggbb"), or shaded over `layers`, or as the settings say."""
        shape = Configuration(nodes)
        if colour:
            try:
                palette = np.array([rgb(colour)])
            except ValueError:
                raise InputError(f"a colour is written #rrggbb, not {colour!r}") from None
            return self.paint(shape.array, np.zeros(len(shape), int), palette, size)
        if layers:
            shades = np.clip(shape.array[:, 2] - layers[0], 0, len(layers) - 1)
            return self.paint(
                shape.array, shades, self.look.shades(np.linspace(0, 1, len(layers))), size
            )
        timeline = Timeline(Trace(shape), self.settings, [0])
        if not self._placed and self.settings.projection == "perspective":
            self.camera, self._placed = timeline.camera.at(0), True
        return self.paint(
            shape.array[timeline.spans.stay], timeline.spans.colour, timeline.palette, size
        )

    def paint(self, nodes: Array, indices: Array, palette: Array, size: float = 1.0) -> Self:
        """Tiles with the palette's colour at each index."""
        names = {index: self._name(palette[index]) for index in np.unique(indices).tolist()}
        colours = [names[index] for index in indices.tolist()]
        self.items += (
            self._tile_shapes(nodes, self._world(nodes), colours, size) if len(nodes) else []
        )
        return self

    def _name(self, colour: Array) -> str:
        """Until `figure` numbers them, tile colours are named by their value."""
        red, green, blue = colour.tolist()
        name = f"Tile {red:.4f} {green:.4f} {blue:.4f}"
        self.colours[name] = red, green, blue
        return name

    def _tile_shapes(
        self, nodes: Array, centres: Array, colours: list[str], size: float
    ) -> list[Shape]:
        if self.is_flat:
            return solids.hexagons(self.camera, nodes, centres, colours, size)
        light, apart = light_direction(self.camera.axes), self.settings.explode > 0
        return solids.rhombi(self.camera, light, nodes, centres, colours, size, apart)

    def agent(self, node: ArrayLike, carrying: bool = False) -> Self:
        """A disk, with a folded tile above it if it carries one."""
        if carrying:
            centre = self._world(node)[None] + RIDE_HEIGHT * self.emphasis * self.camera.axes[1]
            self.items += self._tile_shapes(
                np.zeros((1, 3), int), centre, ["Carried"], FOLDED * self.emphasis
            )
        radius = (0.72 if self.is_flat else 0.92) * AGENT_RADIUS * self._unit(node)
        self.items.append(Shape(self.point(node)[None], "agent", Paint("Agent"), radius=radius))
        return self

    def cross(self, node: ArrayLike) -> Self:
        """The source of a shift."""
        arms = np.array([[(-1, -1), (1, 1)], [(-1, 1), (1, -1)]]) * 0.25 * self._unit(node)
        for style in ("halo", "mark"):
            self.items += [Shape(self.point(node) + arm, style) for arm in arms]
        return self

    def circle(self, node: ArrayLike, style: str = "mark", size: float = 1.0) -> Self:
        """The target of a shift."""
        radius = (0.34 if self.is_flat else 0.4) * size * self._unit(node)
        self.items += [
            Shape(self.point(node)[None], name, radius=radius) for name in ("halo", style)
        ]
        return self

    def path(self, nodes: ArrayLike, style: str = "path") -> Self:
        """A dashed line through the nodes."""
        points = self.point(nodes)
        if len(points) > 1:
            self.items.append(Shape(points, style))
        return self

    def arrow(self, *nodes: ArrayLike, gap: float = 0.0) -> Self:
        """From the first node through the others, leaving `gap` free at both ends."""
        points = self.point(np.array(nodes))
        points = points[np.append(True, np.linalg.norm(np.diff(points, axis=0), axis=1) > 1e-9)]
        if len(points) > 1:
            for end, inner in ((0, 1), (-1, -2)):
                along = points[inner] - points[end]
                points[end] += along * min(0.35, gap / np.linalg.norm(along))
            self.items.append(Shape(points, "arrow"))
        return self

    def empty(self, node: ArrayLike, size: float = 1.0) -> Self:
        """The dashed outline of a node."""
        centre = self.point(node)
        outline = (
            centre + solids.HEXAGON
            if self.is_flat
            else solids.silhouette(self.camera, self._world(node))
        )
        self.items.append(Shape(centre + (outline - centre) * size, "empty", closed=True))
        return self

    def label(self, node: ArrayLike, text: str, offset: Sequence[float] = (0, 0)) -> Self:
        """Plain text, never markup; `offset` is right and up, in distances between neighbours."""
        self.items.append(Text(self.point(node) + offset, str(text)))
        return self

    def axes(self, node: ArrayLike = (0, 0, 0), length: float = 2.0) -> Self:
        """Arrows along x, y and z."""
        for name, direction in zip("xyz", np.eye(3), strict=True):
            tip = np.asarray(node) + length * direction
            along = self.point(tip) - self.point(node)
            offset = along / max(np.linalg.norm(along), 1e-9) * 0.2 * length
            self.arrow(node, tip).label(tip, name, offset.tolist())
        return self

    def compass(self, centre: ArrayLike | None = None, radius: float | None = None) -> Self:
        """By default, beside the lower right corner of what is drawn so far."""
        points = np.concatenate(
            [[item.point] if isinstance(item, Text) else item.points for item in self.items]
            or [np.zeros((1, 2))]
        )
        radius = radius or max(1.0, 0.1 * np.ptp(points, axis=0).max())
        if centre is None:
            centre = points[:, 0].max() + 2 * radius, points[:, 1].min() + radius
        arms = compass_arms(self.camera.axes)
        for direction, arm, spot in zip(COMPASS, arms, compass_labels(arms), strict=True):
            self.items.append(Shape(np.array([(0, 0), arm]) * radius + centre, "box"))
            self.items.append(Text(spot * radius + centre, str(direction)))
        return self

    def box(self, nodes: Iterable[Any]) -> Self:
        """The bounding box of the nodes. Its far edges pass behind what is drawn."""
        return self._edges(nodes, range(12), 0, "box")

    def cylinder(self, nodes: Iterable[Any], arrows: bool = False) -> Self:
        """The bounding cylinder, dashed: two sections, and edges that go on past them."""
        rows = as_array(nodes)
        for start, end in (
            box_edges(rows.min(axis=0) - 0.5, rows.max(axis=0) + 0.5)[8:] if arrows else []
        ):
            for tip, sign in ((start, -1), (end, 1)):
                self.arrow(*(tip + np.array([0, 0, sign * reach]) for reach in (1.5, 2.3)))
        return self._edges(rows, range(8), 0, "cylinder")._edges(
            rows, range(8, 12), 1.5, "cylinder"
        )

    def _edges(self, nodes: Iterable[Any], which: range, beyond: float, style: str) -> Self:
        rows = as_array(nodes)
        low, high = rows.min(axis=0) - 0.5, rows.max(axis=0) + 0.5
        edges, faces = box_edges(low, high), np.linalg.inv(self._world(np.eye(3)))
        behind, overhang = [], np.array([0, 0, beyond])
        for index in which:
            start, end = edges[index]
            outward = np.where(start == end, np.sign(start - (low + high) / 2), 0)
            sight = self.camera.towards(self._world(start))
            line = Shape(self.point([start - overhang, end + overhang]), style)
            if ((outward * (sight @ faces))[outward != 0] > 0).all():
                self.items.append(line)
            else:
                behind.append(line)
        self.items[:0] = behind
        return self
