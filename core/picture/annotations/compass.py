"""The compass, laid out once for renders and drawings, around a hub at the origin."""

from typing import NamedTuple

import numpy as np

from ...lattice import DOWN, PLANE, UP, Array, to_world

COMPASS = (*PLANE, *UP, *DOWN)
#: Of a label's type, in lengths of an arm.
LABEL_SIZE = 0.18
_ROUNDS = 40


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
    return np.moveaxis(axes[..., :2, :] @ arms.T, -1, 0)


def compass_labels(arms: Array) -> Array:
    """Where each arm's label goes: past its tip, and aside or outwards if another is there."""
    views, rows = np.unique(arms.reshape(len(COMPASS), -1, 2).round(9), axis=1, return_inverse=True)
    half = LABEL_SIZE * np.array([[(0.36 * len(str(each)) + 0.12, 0.56)] for each in COMPASS])
    lengths = np.linalg.norm(views, axis=-1, keepdims=True)
    # Arms that coincide, as N and S seen from the north, have their labels part all the same.
    turns = np.arange(len(COMPASS))[:, None] * 2.4
    outward = views + 0.02 * np.stack([np.cos(turns), np.sin(turns)], axis=-1)
    outward /= np.linalg.norm(outward, axis=-1, keepdims=True)
    wanted = outward * (np.maximum(lengths, 0.3) + 1.1 * half)
    on_arms = np.concatenate([share * views for share in (0.3, 0.45, 0.6, 0.75, 0.9)])
    labels = wanted
    for pull in np.linspace(0.3, 0, _ROUNDS):
        pushes = (
            _pushes(labels, labels, half[:, None] + half)
            + _pushes(labels, on_arms, half[:, None]) / 2
        )
        labels = labels + 0.4 * pushes + pull * (wanted - labels)
    return labels[:, rows.ravel()].reshape(arms.shape)


def _pushes(labels: Array, others: Array, room: Array) -> Array:
    """How far each label must move to have this room from all the others."""
    apart = labels[:, None] - others
    nearness = np.square(np.square(apart / room)).sum(axis=-1, keepdims=True) ** 0.25
    return (apart / np.maximum(nearness, 1e-6) * np.maximum(1.08 - nearness, 0)).sum(axis=1)
