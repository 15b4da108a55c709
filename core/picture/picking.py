"""Which tile and face a ray meets first."""

import numpy as np

from ..lattice import DIRECTIONS, PLANE, Action, Array
from .geometry import FACE_NORMALS


def pick(
    centres: Array, origin: Array, heading: Array, in_plane: bool = False
) -> tuple[int, Action] | None:
    """The index of the first tile on the ray, and the direction that the face it enters by has.

    `in_plane` gives that side of the tile's hexagon which the ray passes nearest.
    """
    speed = FACE_NORMALS @ heading
    room = 0.5 - (origin - centres) @ FACE_NORMALS.T
    times = room / np.where(np.abs(speed) < 1e-12, 1e-12, speed)
    entering = speed <= -1e-12
    enter = np.where(entering, times, -np.inf)
    leave = np.where(entering, np.inf, times).min(axis=1)
    when = np.where((enter.max(axis=1) <= leave) & (leave > 0), enter.max(axis=1), np.inf)
    if not np.isfinite(when.min(initial=np.inf)):
        return None
    first = int(when.argmin())
    if not in_plane:
        return first, DIRECTIONS[enter[first].argmax()]
    offset = origin + when[first] * heading - centres[first]
    return first, max(PLANE, key=lambda way: FACE_NORMALS[way.value] @ offset)
