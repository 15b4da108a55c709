"""Making values change gently from frame to frame."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..lattice import Array


def ease(value: Array) -> Array:
    """From 0 to 1, gently at both ends."""
    value = np.clip(value, 0, 1)
    return value * value * (3 - 2 * value)


def smooth(values: Array, reach: int) -> Array:
    """A weighted mean over `reach` entries to either side."""
    weights = np.hanning(2 * reach + 3)[1:-1]
    padded = np.pad(values, [(reach, reach)] + [(0, 0)] * (values.ndim - 1), mode="edge")
    windows = np.lib.stride_tricks.sliding_window_view(padded, len(weights), axis=0)
    return windows @ (weights / weights.sum())


def envelope(values: Array, reach: int) -> Array:
    """A smooth curve that is nowhere below `values`."""
    padded = np.pad(values, reach, mode="edge")
    return smooth(
        np.lib.stride_tricks.sliding_window_view(padded, 2 * reach + 1).max(axis=1), reach
    )


def pinned(values: Array, ends: Sequence[ArrayLike | None], reach: int) -> Array:
    """`values`, led gently to a given first and last one over `reach` entries. None is no pin."""
    shares = ease(np.arange(len(values)) / max(min(reach, len(values) - 1), 1))
    pulls = (1 - shares).reshape(-1, *[1] * (values.ndim - 1))
    for end, pull in zip(ends, (pulls, pulls[::-1]), strict=True):
        if end is not None:
            values = values * (1 - pull) + np.asarray(end) * pull
    return values


def pinned_above(values: Array, least: Array, ends: Sequence[float | None], reach: int) -> Array:
    """As `pinned`, and between its ends nowhere below `least`."""
    led = pinned(values, ends, reach)
    return pinned(led + envelope(np.maximum(least - led, 0), max(reach // 4, 1)), ends, 1)
