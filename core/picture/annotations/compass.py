"""The compass, laid out once for renders and drawings, around a hub at the origin."""

from typing import NamedTuple

import numpy as np

from ...lattice import PLANE, UNE, Array, to_world

COMPASS = (*PLANE, UNE)


class Needle(NamedTuple):
    """Places are right and up from the hub, in lengths of an arm that is seen from the side."""

    name: str
    tip: Array
    label: Array


def needles(axes: Array) -> list[Needle]:
    """For the axes of one camera, or with a row for each frame of a camera's path."""
    arms = compass_arms(axes)
    rows = zip(COMPASS, arms, compass_labels(arms), strict=True)
    return [Needle(str(direction), tip, label) for direction, tip, label in rows]


def compass_arms(axes: Array) -> Array:
    """The directions of `COMPASS` as a camera with these axes sees them: right and up."""
    arms = to_world([direction.offset for direction in COMPASS])
    arms[-1] *= 1.3  # Clear of the labels of the plane.
    return np.moveaxis(axes[..., :2, :] @ arms.T, -1, 0)


def compass_labels(arms: Array) -> Array:
    """Where each arm's label goes: past its tip, and further if another label is there."""
    lengths = np.linalg.norm(arms, axis=-1, keepdims=True)
    labels = arms + arms / np.maximum(lengths, 1e-9) * (0.36, 0.24)
    # UNE is the arm that may fall upon another; it yields.
    gaps = np.linalg.norm((labels[:-1] - labels[-1]) / (0.62, 0.3), axis=-1).min(axis=0)
    labels[-1, ..., 1] += 0.34 * np.clip(3 * (1.2 - gaps), 0, 1) * np.sign(labels[-1, ..., 1])
    return labels
