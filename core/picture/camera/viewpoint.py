"""Choosing the direction from which shapes read best."""

from collections.abc import Sequence

import numpy as np

from ...lattice import UNE, Array, to_world
from ...settings import Settings
from ...shapes.graph import adjacency
from ..geometry import FACE_NORMALS, TILE_RADIUS, tile
from .path import camera_axes

#: From above, a little from the side; the agent works at the top.
ABOVE = (17.0, 22.0, 28.0, 35.0, 45.0)
#: What hangs under a platform is seen from there.
BELOW = (-12.0, -17.0, -22.0, -28.0)
#: A form is seen nearly level, unless it lies flat.
_OF_FORMS = (12.0, 17.0, 22.0, 28.0, 35.0, 45.0, 60.0, 65.0)
_BEARINGS = np.arange(0.0, 360.0, 5.0)
#: Tiles look like cubes or squares unless every face is turned to the eye or away by so much,
#: and no corner points within so many degrees of it.
_LEAST_SLANT, _LEAST_ANGLE = 0.12, 21.0
_CANDIDATES = 48
_APART = 0.85
#: Up to this many tiles on the surface, each is a disk of several cells; above, a single cell.
_FINE = 1200
_DISK = np.array([(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1)])


def best_view(
    shapes: Sequence[Array],
    settings: Settings,
    heights: Sequence[float] = ABOVE,
    near: float | None = None,
    teams: Sequence[Array] = (),
) -> tuple[float, float]:
    """Azimuth and elevation for these sets of nodes. An angle that the settings give is kept.

    With `near`, the azimuth is at most 50 degrees from that one. `teams` are sets of agents'
    positions, which should not cover each other.
    """
    views = _clear_views(settings, heights, near)
    views = views[:: -(-len(views) // _CANDIDATES)]
    if len(views) == 1:
        return float(views[0, 0]), float(views[0, 1])
    axes = camera_axes(*views.T)
    width, height = settings.pixels
    scores = sum(_scores(nodes, axes, width / height) for nodes in shapes if len(nodes))
    for team in teams:
        scores = scores * _apartness(team, axes) ** min(1, 5 / len(teams))
    # Among equals, a view from above and from the south-west, with north away from the eye.
    scores = scores * (
        1 + 0.02 * np.cos(np.radians(views[:, 0] - 215)) + 0.03 * np.sign(views[:, 1])
    )
    azimuth, elevation = views[np.round(scores, 6).argmax()]
    return float(azimuth), float(elevation)


def form_view(
    shapes: Sequence[Array], settings: Settings, near: float | None = None
) -> tuple[float, float]:
    """As `best_view`, for models of things: from above, and where they show the most of themselves.

    Modelling programs put a thing's front to the south, so that side is preferred.
    """
    views = _clear_views(settings, _OF_FORMS, near)
    all_axes = camera_axes(*views.T)
    scores = np.ones(len(views))
    for nodes in shapes:
        points = to_world(nodes[(adjacency(nodes) < 0).any(axis=1)] - nodes[0])
        cells = (np.floor(points @ axes[:2].T / 1.3) @ (1 << 24, 1) for axes in all_axes)
        scores *= np.array([len(np.unique(each)) for each in cells]) ** (1 / len(shapes))
    scores *= 1 + 0.3 * np.cos(np.radians(views[:, 0] - 195))
    scores *= np.cos(np.radians(views[:, 1])) ** 0.6
    azimuth, elevation = views[np.round(scores, 6).argmax()]
    return float(azimuth), float(elevation)


def _clear_views(settings: Settings, heights: Sequence[float], near: float | None) -> Array:
    """The angles that the settings allow and at which tiles look like what they are."""
    bearings = _BEARINGS if near is None else near + np.arange(-50.0, 51.0, 5.0)
    if near is None and not settings.is_automatic("azimuth"):
        bearings = np.array([settings.azimuth])
    if near is None and not settings.is_automatic("elevation"):
        heights = [settings.elevation]
    views = np.array([(bearing, height) for height in heights for bearing in bearings])
    clearness = _clearness(camera_axes(*views.T)[:, 2])
    return views[clearness >= min(1, 0.8 * clearness.max())]


def _apartness(points: Array, all_axes: Array) -> Array:
    """For each view: 1 if every agent can be seen whole with its load, and less as they overlap."""
    shares = []
    for axes in all_axes:
        seen = points @ axes[:2].T
        gaps = np.linalg.norm(seen[:, None] - seen, axis=2) + _APART * np.eye(len(seen))
        shares.append(np.clip(gaps.min(axis=1) / _APART, 0.1, 1).mean())
    return np.array(shares)


def _clearness(sights: Array) -> Array:
    """At least 1 where faces are seen as rhombi."""
    corners = tile().vertices / np.linalg.norm(tile().vertices, axis=1, keepdims=True)
    angle = np.degrees(np.arccos(np.clip((sights @ corners.T).max(axis=1), -1, 1)))
    slant = np.abs(sights @ FACE_NORMALS.T).min(axis=1)
    # Seen along its rows, a layer looks like a wall.
    off_rows = 30 - np.abs(np.degrees(np.arctan2(sights[:, 0], sights[:, 1])) % 60 - 30)
    return np.min([slant / _LEAST_SLANT, angle / _LEAST_ANGLE, off_rows / 9], axis=0)


def _scores(nodes: Array, all_axes: Array, aspect: float) -> Array:
    """For each view: how much of the shape shows, and how large, as a share of the best."""
    neighbours = adjacency(nodes) >= 0
    outer = ~neighbours.all(axis=1)
    points = to_world(nodes[outer] - nodes[0])
    neighbours = neighbours[outer]
    hanging = neighbours[:, UNE.value]
    scores = []
    for axes in all_axes:
        seen = points @ axes.T
        shares = np.sqrt(_shares_seen(seen))
        size = ((np.ptp(seen[:, :2], axis=0) + 2 * TILE_RADIUS) / (aspect, 1)).max()
        score = shares.mean() / size**0.4
        if hanging.any():
            # Towers tell an icicle from a slab, however few they are; and they should hang down.
            score *= (shares[hanging].mean() + 0.1) * axes[1, 2] ** 3
        scores.append(score)
    return np.array(scores) / max(scores)


def _shares_seen(seen: Array) -> Array:
    """How much of each tile no nearer one covers, on a coarse grid."""
    cell, spots = (0.36, _DISK) if len(seen) <= _FINE else (0.9, _DISK[4:5])
    order = np.argsort(-np.round(seen[:, 2], 6), kind="stable")
    cells = np.floor(seen[order, :2] / cell + 0.37).astype(np.int64)[:, None] + spots
    _, first = np.unique(cells[..., 0] * (1 << 24) + cells[..., 1], return_index=True)
    return np.bincount(order[first // len(spots)], minlength=len(seen)) / len(spots)
