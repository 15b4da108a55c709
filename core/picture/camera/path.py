"""Cameras, and paths for them that keep everything in frame."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...lattice import Array
from ...settings import Settings
from ..easing import ease, envelope, pinned, pinned_above, smooth
from ..geometry import TILE_RADIUS

#: Half the height of a perspective picture, at distance 1.
TANGENT = 0.3
#: The rest is room for the agent's load, which is enlarged in pictures of many tiles.
_MARGIN = 0.935
#: Room for the caption and the compass, in halves of the picture's shorter side.
CAPTION_ROOM, COMPASS_ROOM = 0.16, 0.8
SENTENCE_ROOM = 0.11
LEGEND_ROOM = 0.7


def camera_axes(azimuth: ArrayLike, elevation: ArrayLike) -> Array:
    """Right, up and back, as rows, for a camera at this bearing and height in degrees."""
    a, e = np.broadcast_arrays(np.radians(azimuth), np.radians(elevation))
    right = np.stack([-np.cos(a), np.sin(a), np.zeros_like(a)], axis=-1)
    back = np.stack([np.sin(a) * np.cos(e), np.cos(a) * np.cos(e), np.sin(e)], axis=-1)
    return np.stack([right, np.cross(back, right), back], axis=-2)


def view_angles(settings: Settings) -> tuple[float, float]:
    """Azimuth and elevation as the settings have them."""
    return (180.0, 90.0) if looks_down(settings) else (settings.azimuth, settings.elevation)


def looks_down(settings: Settings) -> bool:
    """Whether the picture is seen from straight above."""
    return settings.camera == "top" or settings.view == "flat"


@dataclass(frozen=True)
class Camera:
    """One view. Without a `distance` from the target it is orthographic."""

    axes: Array
    target: Array
    distance: float | None = None

    @property
    def angles(self) -> tuple[float, float]:
        """Azimuth and elevation. From straight above, only the right side tells the bearing."""
        right, _, back = self.axes
        azimuth = np.arctan2(right[1], -right[0])
        elevation = np.arcsin(np.clip(back[2], -1, 1))
        return float(np.degrees(azimuth) % 360), float(np.degrees(elevation))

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
    #: One for all frames, or one for each.
    elevation: float | Array
    target: Array
    #: Half the picture's height in world units, at the target.
    half_height: Array
    #: How far behind the target the eye is; far enough for everything to lie before it.
    distance: Array
    perspective: bool
    #: Where the target appears, right of and above the picture's centre, in half heights.
    offset: Array

    @property
    def elevations(self) -> Array:
        return np.broadcast_to(self.elevation, self.azimuth.shape)

    @property
    def axes(self) -> Array:
        return camera_axes(self.azimuth, self.elevation)

    @property
    def eye(self) -> Array:
        return self.target + self.distance[:, None] * self.axes[:, 2]

    @property
    def rotation(self) -> Array:
        """XYZ Euler angles of a camera that looks along its -Z."""
        tilt = 90 - self.elevations
        return np.radians(np.stack([tilt, np.zeros_like(tilt), 180 - self.azimuth], axis=1))

    @property
    def clipping(self) -> tuple[float, float]:
        """The distances from the eye between which things are seen."""
        return 0.002 * self.distance.min(), 20 * self.distance.max()

    def matrix(self, frame: int, aspect: float) -> Array:
        """From the world to a picture that runs from -1 to 1 each way, as OpenGL has it."""
        axes = self.at(frame).axes
        distance = self.distance[frame]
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
        taken = {name: getattr(self, name)[rows] for name in names}
        return self._replace(elevation=self.elevations[rows], **taken)

    def through(self, camera: Camera) -> "CameraPath":
        """With every frame seen as `camera` sees, but for a roll."""
        azimuth, elevation = camera.angles
        return self._replace(
            azimuth=np.full_like(self.azimuth, azimuth),
            elevation=elevation,
            target=np.broadcast_to(camera.target, self.target.shape),
            distance=np.full_like(self.distance, camera.distance or self.distance.max()),
            perspective=camera.distance is not None,
        )

    def at_scale(self, half_height: Array) -> "CameraPath":
        """From as much further away as it takes."""
        growth = half_height / self.half_height if self.perspective else 1
        return self._replace(half_height=half_height, distance=self.distance * growth)

    def at(self, frame: int) -> Camera:
        distance = float(self.distance[frame]) if self.perspective else None
        elevation = (
            self.elevation[frame] if isinstance(self.elevation, np.ndarray) else self.elevation
        )
        axes = _axes_of_one(float(self.azimuth[frame]), float(elevation))
        return Camera(axes, self.target[frame], distance)


@lru_cache(maxsize=1024)
def _axes_of_one(azimuth: float, elevation: float) -> Array:
    """Most frames share their direction with many others."""
    return camera_axes(azimuth, elevation)


class CameraTrack(NamedTuple):
    """How a camera turns, and how many frames it rests at the start."""

    azimuth: Array
    elevation: float | Array
    rest: int = 0
    #: The last frame of each rest between stages. Until then it does not prepare for what follows.
    stops: tuple[int, ...] = ()


def steady_course(settings: Settings, count: int, angles: tuple[float, float]) -> CameraTrack:
    """From these angles throughout, or once around for an orbit."""
    turns = settings.camera == "orbit" and not looks_down(settings)
    # A loop must not show its first frame twice, and a clip must end as the next one starts.
    parts = max(count - (settings.to_step != "last"), 1)
    return CameraTrack(angles[0] + np.arange(count) * (360 / parts if turns else 0.0), angles[1])


def plan_camera(
    settings: Settings,
    agent: Array,
    points: Callable[[int, int], Array],
    caption: bool,
    course: CameraTrack | None = None,
    panels: bool = False,
    joins: tuple[bool, bool] = (False, False),
    share: float = 1.0,
) -> CameraPath:
    """`points(a, b)` are the centres of all that must be seen in frames a to b.

    If the frames are `panels`, each is centred by itself, and all have one scale. A moving camera
    frames an end that `joins` another clip for that frame alone, as the other clip does. The shape
    takes only a `share` of its usual room.
    """
    count = len(agent)
    is_close = settings.camera == "auto"
    moving = settings.camera not in ("fixed", "top") and count > 1
    stride = 1 if panels else max(settings.fps // 6, count // 1500, 1)
    if is_close:
        stride = min(stride, max(count // 100, 1))
    knots = np.unique([*range(0, count, stride), count - 1]) if moving else np.zeros(1, int)
    azimuth, elevation, rest, stops = course or steady_course(
        settings, count, view_angles(settings)
    )
    axes = camera_axes(azimuth, elevation)[knots]

    def cloud(index: int) -> Array:
        if not moving:
            return points(0, count - 1)
        if stride == 1 and (panels or is_close):
            return points(index, index)
        return points(knots[max(index - 1, 0)], knots[min(index + 1, len(knots) - 1)])

    room, offset = _room(settings, caption)
    room = room * share
    perspective = settings.projection == "perspective" and settings.view != "flat"
    second = max(1, round(settings.fps / stride))
    # Staying close takes quicker moves, the more so in a short video.
    reach = max(1, min(round(0.8 * second), len(knots) // 14)) if is_close else second
    resting = int(np.searchsorted(knots, rest)) + 1
    # A knot's cloud reaches to the next knot.
    cuts = np.searchsorted(knots, np.array(stops, dtype=int), "right") - 1
    cuts = np.unique(cuts[(cuts > 0) & (cuts < len(knots))])
    if settings.camera == "agent":
        targets = smooth(smooth(agent, stride)[knots], second // 2 + 1)
    else:
        targets = np.array(
            [_centre(cloud(i), axes[i], room, perspective) for i in range(len(knots))]
        )
        if not panels:
            targets = _after_rest(_by_stage(smooth, targets, cuts, reach), resting, reach)
    pins = [
        _still(settings, agent[frame], points(frame, frame), axes[knot], room, perspective)
        if joined and moving
        else (None, None)
        for joined, frame, knot in zip(joins, (0, count - 1), (0, -1), strict=True)
    ]
    targets = pinned(targets, [target for target, _ in pins], 2 * second)
    seen = ((cloud(i) - targets[i]) @ axes[i].T for i in range(len(knots)))
    needed, depth = np.array([_fit(part, room, perspective, is_close) for part in seen]).T
    if panels:
        halves = np.full_like(needed, needed.max())
    else:
        halves = _by_stage(envelope, needed, cuts, reach if is_close else 2 * second)
        halves = np.maximum(halves, needed)
    if rest:
        halves[:resting] = halves[:resting].max()
        halves = np.maximum(halves, _after_rest(halves, resting, reach))
    if any(joins) and moving:
        halves = pinned_above(halves, needed, [half for _, half in pins], 2 * second)
    frames = np.arange(count)
    half_height = np.interp(frames, knots, halves)
    distance = half_height / TANGENT if perspective else np.full(count, 2 * depth.max() + 10)
    target = np.stack([np.interp(frames, knots, axis) for axis in targets.T], axis=1)
    return CameraPath(
        azimuth, elevation, target, half_height / settings.zoom, distance, perspective, offset
    )


def gentle_path(
    settings: Settings, points: Callable[[int], Array], course: CameraTrack, is_steady: bool
) -> CameraPath:
    """One that frames its first and last frame exactly, and between them never hurries.

    Near either end it may therefore lag a little behind `points`, those of a frame.
    """
    count = len(course.azimuth)
    stride = max(settings.fps // 10, count // 300, 1)
    knots = np.zeros(1, int) if is_steady else np.unique([*range(0, count, stride), count - 1])
    axes = camera_axes(course.azimuth, course.elevation)[knots]
    room, offset = _room(settings, False)
    perspective = settings.projection == "perspective" and settings.view != "flat"
    second = max(round(settings.fps / stride), 1)

    targets = np.array(
        [_centre(points(k), own, room, perspective) for k, own in zip(knots, axes, strict=True)]
    )
    targets = pinned(smooth(targets, second), [targets[0], targets[-1]], second)
    seen = ((points(k) - at) @ own.T for k, at, own in zip(knots, targets, axes, strict=True))
    needed, depth = np.array([_fit(each, room, perspective, False) for each in seen]).T
    halves = pinned(envelope(needed, 2 * second // 3), [needed[0], needed[-1]], second)

    frames = np.arange(count)
    half_height = np.interp(frames, knots, halves)
    target = np.stack([np.interp(frames, knots, axis) for axis in targets.T], axis=1)
    distance = half_height / TANGENT if perspective else np.full(count, 8 * depth.max() + 40)
    return CameraPath(*course[:2], target, half_height, distance, perspective, offset)


def _still(
    settings: Settings, agent: Array, points: Array, axes: Array, room: Array, perspective: bool
) -> tuple[Array, float]:
    """The target and the half height for one frame by itself."""
    target = agent if settings.camera == "agent" else _centre(points, axes, room, perspective)
    return target, _fit((points - target) @ axes.T, room, perspective, settings.camera == "auto")[0]


def _after_rest(values: Array, resting: int, reach: int) -> Array:
    """The first value for so many entries, and then gently the others."""
    if resting <= 1:
        return values
    weight = ease((np.arange(len(values)) - resting + 1) / (reach + 1))
    return values[0] + (values - values[0]) * weight.reshape(-1, *[1] * (values.ndim - 1))


def _by_stage(
    smoothed: Callable[[Array, int], Array], values: Array, cuts: Array, reach: int
) -> Array:
    """Each part is smoothed by itself, and sets out gently from where the one before ended."""
    first, *later = (smoothed(part, reach) for part in np.split(values, cuts))
    for part in later:
        lead = np.concatenate([first[-1:], first[-1:], part])
        first = np.concatenate([first, _after_rest(lead, 2, reach // 2)[2:]])
    return first


def taken_room(settings: Settings, caption: bool) -> Array:
    """What the overlay takes at the right and below, in halves of the picture's shorter side."""
    width, height = settings.pixels
    taken = np.array([0.0, CAPTION_ROOM * caption + SENTENCE_ROOM * settings.explain])
    beside = max(
        COMPASS_ROOM * settings.compass, LEGEND_ROOM * (settings.legend or settings.has_colour_bar)
    )
    taken[int(width <= height)] += beside
    return taken


def margin_of(settings: Settings) -> float:
    """The share of the free part of the picture that the shape may span."""
    return _MARGIN


def _room(settings: Settings, caption: bool) -> tuple[Array, Array]:
    """Half the free part of the picture, and where its middle is, in half heights."""
    width, height = settings.pixels
    half = np.array([width / height, 1.0])
    taken = taken_room(settings, caption) * min(width / height, 1.0)
    return (half - taken / 2) * margin_of(settings), taken / 2 * (-1, 1)


def _centre(points: Array, axes: Array, room: Array, perspective: bool) -> Array:
    seen = points @ axes.T
    # In perspective a nearer point needs more room to its side.
    spread = (TANGENT * perspective) * seen[:, 2:] * (*room, 0)
    return ((seen - spread).min(axis=0) + (seen + spread).max(axis=0)) / 2 @ axes


def _fit(seen: Array, room: Array, perspective: bool, is_close: bool) -> tuple[float, float]:
    """The half height that holds a tile at each point, and how deep the points reach."""
    needed = ((np.abs(seen[:, :2]) + TILE_RADIUS) / room).max(axis=1)
    if perspective:
        # The margin has room for a tile's near half, which only the close camera needs.
        needed = needed + TANGENT * (seen[:, 2] + (0 if is_close else TILE_RADIUS))
    return max(needed.max(), 1.5), np.abs(seen[:, 2]).max()
