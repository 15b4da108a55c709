"""All the tiles of a panel, solid and see-through, in the order in which they are painted."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..lattice import Array
from ..picture.camera.path import Camera
from ..picture.geometry import node_positions
from ..picture.looks import light_direction
from ..picture.style.depth import Lines, Sky, has_depth, lines_for
from ..settings import Settings
from . import polygons
from .hiding import Covers
from .primitives import Paint, Shape
from .relief import Solids, by_style, relief

_HEAVY = ("wire", "chosen")
_THIN = ("plain", "clear", "tile")
SHELL_STYLES = _HEAVY + _THIN


class Shell(NamedTuple):
    """A see-through tile shape."""

    node: Sequence[float]
    size: float
    style: str
    fill: Paint | None
    line: str | None
    #: Which of its twelve faces it has.
    faces: Sequence[bool] = (True,) * 12


class PaintOrder:
    """The tiles and shells of a panel, which hide each other by depth."""

    def __init__(self, settings: Settings) -> None:
        self._is_flat = settings.view == "flat"
        self._explode = settings.explode
        self._has_depth = has_depth(settings)
        #: The colour's name for each x, y, z and size.
        self._tiles: dict[tuple[float, ...], str] = {}
        self.shells: list[Shell] = []

    def add_tiles(self, nodes: Array, colours: Sequence[str], size: float) -> None:
        for node, colour in zip(nodes.tolist(), colours, strict=True):
            self._tiles[(*node, size)] = colour

    def shapes(self, camera: Camera, lines: Lines | None = None) -> list[Shape]:
        """Back to front. With depth, `lines` are by default those of tiles that fill a picture."""
        table = np.array(list(self._tiles), dtype=float).reshape(-1, 4)
        # Of two tiles at one node the smaller is painted last, or it would never show.
        order = np.argsort(table[:, 3], kind="stable")
        nodes = table[order, :3]
        sizes = table[order, 3]
        colours = np.array(list(self._tiles.values()))[order].tolist()
        full = nodes[sizes >= 1]
        # A tile by itself is there to show its faces, and has nothing to stand out from.
        has_relief = self._has_depth and len(nodes) > (0 if lines else 1)
        if has_relief:
            centres = node_positions(nodes, self._explode)
            lines = lines or lines_for(np.ptp(camera.project(centres), axis=0).max() + 2)
            faces = self._faces(camera, nodes, sizes, full, lines=lines)
            solid = faces.showing()
            tiles = Solids(centres, sizes, colours, self._shades(nodes, sizes))
            parts = list(relief(camera, tiles, faces, solid, lines))
        else:
            solid = self._faces(camera, nodes, sizes, full).showing()
            parts = list(zip(solid.depth[::-1].tolist(), solid.shapes(colours), strict=True))

        # Like tiles, shells are listed so that the one to be painted last comes first.
        shells = self.shells[::-1]
        heavy: list[Shape] = []
        if shells:
            nodes = np.array([shell.node for shell in shells])
            lacking = ~np.array([shell.faces for shell in shells])
            sizes = np.array([shell.size for shell in shells])
            clear = self._faces(camera, nodes, sizes, full, lacking)
            parts += _panes(shells, clear)
            heavy += _heavy_lines(shells, clear, solid)

        # The sort is stable, so a shell follows the solid tile at its node.
        shapes = [shape for _, shape in sorted(parts, key=lambda part: -part[0])]
        return (by_style(shapes) if has_relief else shapes) + heavy

    def _shades(self, nodes: Array, sizes: Array) -> Array:
        """Only tiles that fill a node of the lattice give shade and get it."""
        shades = np.zeros((len(nodes), 12))
        fills = (sizes >= 1) & _is_whole(nodes)
        if fills.any():
            sky = Sky(nodes[fills].astype(np.int64), self._explode > 0)
            shades[fills] = sky.shades(fills[fills], np.arange(fills.sum()))
        return shades

    def _faces(
        self,
        camera: Camera,
        nodes: Array,
        sizes: Array,
        full: Array,
        lacking: Array | bool = False,
        lines: Lines | None = None,
    ) -> polygons.Faces:
        centres = node_positions(nodes, self._explode)
        if self._is_flat:
            return polygons.hexagon_faces(camera, nodes, centres, sizes)
        covered = np.zeros((len(nodes), 12), dtype=bool)
        # Only tiles that fill a node of the lattice lie face to face.
        fills = (sizes >= 1) & _is_whole(nodes)
        if fills.any():
            whole = nodes[fills].astype(np.int64), full[_is_whole(full)].astype(np.int64)
            covered[fills] = polygons.touching(*whole, apart=self._explode > 0)
        covered |= lacking
        light = light_direction(camera.axes)
        return polygons.rhombus_faces(camera, light, centres, sizes, covered, lines)


def _is_whole(nodes: Array) -> Array:
    return (nodes == np.round(nodes)).all(axis=1)


def _panes(shells: list[Shell], faces: polygons.Faces) -> Iterator[tuple[float, Shape]]:
    """The depth and shape of each face that is tinted or thinly outlined, back to front."""
    for index in reversed(range(len(faces.tile))):
        shell = shells[faces.tile[index]]
        polygon = faces.polygons[index]
        fill = shell.fill and shell.fill._replace(brightness=int(faces.brightness[index]))
        if shell.style in _THIN:
            yield faces.depth[index], Shape(polygon, shell.style, fill, True, stroke=shell.line)
        elif fill:
            yield faces.depth[index], Shape(polygon, "plain", fill, True)


def _heavy_lines(
    shells: list[Shell], faces: polygons.Faces, solid: polygons.Faces
) -> Iterator[Shape]:
    """The parts of edges that can be seen.

    They go on top of all tiles, because a neighbour painted later would take half their width.
    """
    covers = Covers()
    added = 0
    lines = []
    for polygon, tile, depth in zip(faces.polygons, faces.tile, faces.depth, strict=True):
        shell = shells[tile]
        if shell.style in _THIN:
            continue
        while added < len(solid.depth) and solid.depth[added] < depth:
            covers.add(solid.polygons[added].tolist())
            added += 1
        for run in covers.open_edges(polygon.tolist()):
            closed = run[0] == run[-1]
            points = np.array(run[:-1] if closed else run)
            lines.append(Shape(points, shell.style, closed=closed, stroke=shell.line))
    return reversed(lines)
