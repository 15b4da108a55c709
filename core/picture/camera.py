"""Cameras, and paths for them that keep everything in frame."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..lattice import Array
from ..settings import Settings
from .geometry import TILE_RADIUS

#: Half the height of a perspective picture, at distance 1.
TANGENT = 0.3
#: The rest is room for the agent's load, which is enlarged in pictures of many tiles.
_MARGIN = 0.935
#: Room for the caption and the compass, in halves of the picture's shorter side.
CAPTION_ROOM, COMPASS_ROOM = 0.16, 0.62


def camera_axes(azimuth: ArrayLike, elevation: ArrayLike) -> Array:
    """Right, up and back, as rows, for a camera at this bearing and height in degrees."""
    a, e = np.broadcast_arrays(np.radians(azimuth), np.radians(elevation))
    right = np.stack([-np.cos(a), np.sin(a), np.zeros_like(a)], axis=-1)
    back = np.stack([np.sin(a) * np.cos(e), np.cos(a) * np.cos(e), np.sin(e)], axis=-1)
    return np.stack([right, np.cross(back, right), back], axis=-2)


def view_angles(settings: Settings) -> tuple[float, float]:
    return (180.0, 90.0) if settings.camera == "top" else (settings.azimuth, settings.elevation)


@dataclass(frozen=True)
class Camera:
    """One view. Without a `distance` from the target it is orthographic."""

    axes: Array
    target: Array
    distance: float | None = None

    def project(self, points: ArrayLike) -> Array:
        """Right and up from the target, in world units at the target's depth."""
        seen = (np.asarray(points) - self.target) @ self.axes.T
        return seen[..., :2] * self.magnification(points)[..., None]

    def magnification(self, points: ArrayLike) -> Array:
        depth = (np.asarray(points) - self.target) @ self.axes[2]
        return self.distance / (self.distance - depth) if self.distance else np.ones_like(depth)

    def towards(self, points: Array) -> Array:
        """From each point to the eye."""
        if self.distance:
            return self.target + self.distance * self.axes[2] - points
        return np.broadcast_to(self.axes[2], points.shape)

    def remoteness(self, points: Array) -> Array:
        """Tiles are Voronoi cells, so one that hides another has the lesser value at its centre."""
        if self.distance:
            return np.linalg.norm(self.towards(points), axis=-1)
        return -points @ self.axes[2]


class CameraPath(NamedTuple):
    """A camera for every frame."""

    azimuth: Array
    elevation: float
    target: Array
    #: Half the picture's height in world units, at the target.
    half_height: Array
    #: How far behind the target the eye is; far enough for everything to lie before it.
    distance: Array
    perspective: bool
    #: Where the target appears, right of and above the picture's centre, in half heights.
    offset: Array

    @property
    def axes(self) -> Array:
        return camera_axes(self.azimuth, self.elevation)

    @property
    def eye(self) -> Array:
        return self.target + self.distance[:, None] * self.axes[:, 2]

    @property
    def rotation(self) -> Array:
        """XYZ Euler angles of a camera that looks along its -Z."""
        tilt = np.full_like(self.azimuth, 90 - self.elevation)
        return np.radians(np.stack([tilt, np.zeros_like(tilt), 180 - self.azimuth], axis=1))

    @property
    def clipping(self) -> tuple[float, float]:
        """The distances from the eye between which things are seen."""
        return 0.002 * self.distance.min(), 20 * self.distance.max()

    def matrix(self, frame: int, aspect: float) -> Array:
        """From the world to a picture that runs from -1 to 1 each way, as OpenGL has it."""
        axes, distance = self.at(frame).axes, self.distance[frame]
        view = np.eye(4)
        view[:3] = np.column_stack([axes, -axes @ self.target[frame]])
        half = self.half_height[frame] * np.array([aspect, 1])
        lens = np.diag([*1 / half, -1 / distance, 1])
        if self.perspective:
            lens[2:, 2:] = (-1 / distance, 0.9), (-1 / distance, 1)
        lens[:2] += np.outer(self.offset / (aspect, 1), lens[3])
        return lens @ view

    def take(self, rows: ArrayLike) -> "CameraPath":
        names = ("azimuth", "target", "half_height", "distance")
        return self._replace(**{name: getattr(self, name)[rows] for name in names})

    def at(self, frame: int) -> Camera:
        distance = float(self.distance[frame]) if self.perspective else None
        return Camera(
            camera_axes(self.azimuth[frame], self.elevation), self.target[frame], distance
        )


def plan_camera(
    settings: Settings, agent: Array, points: Callable[[int, int], Array], caption: bool
) -> CameraPath:
    """`points(a, b)` are the centres of all that must be seen in frames a to b."""
    count, moving = len(agent), settings.camera in ("follow", "agent", "orbit") and len(agent) > 1
    stride = max(settings.fps // 6, count // 1500, 1)
    knots = np.unique([*range(0, count, stride), count - 1]) if moving else np.zeros(1, int)
    bearing, elevation = view_angles(settings)
    azimuth = bearing + np.arange(count) * (360 / count if settings.camera == "orbit" else 0.0)
    axes = camera_axes(azimuth[knots], elevation)

    def cloud(index: int) -> Array:
        if not moving:
            return points(0, count - 1)
        return points(knots[max(index - 1, 0)], knots[min(index + 1, len(knots) - 1)])

    room, offset = _room(settings, caption)
    perspective = settings.projection == "perspective"
    second = max(1, round(settings.fps / stride))
    if settings.camera == "agent":
        targets = _smooth(_smooth(agent, stride)[knots], second // 2 + 1)
    else:
        centres = np.array(
            [_centre(cloud(i), axes[i], room, perspective) for i in range(len(knots))]
        )
        targets = _smooth(centres, second)
    seen = ((cloud(i) - targets[i]) @ axes[i].T for i in range(len(knots)))
    needed, depth = np.array([_fit(part, room, perspective) for part in seen]).T
    frames = np.arange(count)
    half_height = np.interp(frames, knots, envelope(needed, 2 * second))
    distance = half_height / TANGENT if perspective else np.full(count, 2 * depth.max() + 10)
    target = np.stack([np.interp(frames, knots, axis) for axis in targets.T], axis=1)
    return CameraPath(
        azimuth, elevation, target, half_height / settings.zoom, distance, perspective, offset
    )


def _room(settings: Settings, caption: bool) -> tuple[Array, Array]:
    """Half the free part of the picture, and where its middle is, in half heights."""
    width, height = settings.pixels
    half, unit = np.array([width / height, 1.0]), min(width / height, 1.0)
    taken = np.array([0.0, CAPTION_ROOM * unit * caption])
    taken[int(width <= height)] += COMPASS_ROOM * unit * settings.compass
    return (half - taken / 2) * _MARGIN, taken / 2 * (-1, 1)


def _centre(points: Array, axes: Array, room: Array, perspective: bool) -> Array:
    seen = points @ axes.T
    # In perspective a nearer point needs more room to its side.
    spread = (TANGENT * perspective) * seen[:, 2:] * (*room, 0)
    return ((seen - spread).min(axis=0) + (seen + spread).max(axis=0)) / 2 @ axes


def _fit(seen: Array, room: Array, perspective: bool) -> tuple[float, float]:
    """The half height that holds a tile at each point, and how deep the points reach."""
    needed = ((np.abs(seen[:, :2]) + TILE_RADIUS) / room).max(axis=1)
    if perspective:
        needed = needed + TANGENT * (seen[:, 2] + TILE_RADIUS)
    return max(needed.max(), 1.5), np.abs(seen[:, 2]).max()


def _smooth(values: Array, reach: int) -> Array:
    """A weighted mean over `reach` entries to either side."""
    weights = np.hanning(2 * reach + 3)[1:-1]
    padded = np.pad(values, [(reach, reach)] + [(0, 0)] * (values.ndim - 1), mode="edge")
    windows = np.lib.stride_tricks.sliding_window_view(padded, len(weights), axis=0)
    return windows @ (weights / weights.sum())


def envelope(values: Array, reach: int) -> Array:
    """A smooth curve that is nowhere below `values`."""
    padded = np.pad(values, reach, mode="edge")
    return _smooth(
        np.lib.stride_tricks.sliding_window_view(padded, 2 * reach + 1).max(axis=1), reach
    )
