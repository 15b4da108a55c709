"""Making values change gently from frame to frame."""

import numpy as np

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
