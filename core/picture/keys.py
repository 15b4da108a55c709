"""Per-frame values reduced to the keys that reproduce them."""

import numpy as np

from ..lattice import Array
from .easing import ease


def needed_keys(frames: Array, values: Array, holds: Array) -> Array:
    """Which rows must be keyed. Where `holds` is set a value stays, else it runs on linearly."""
    keep = np.ones(len(frames), dtype=bool)
    change = np.diff(values.reshape(len(frames), -1), axis=0)
    moves = np.abs(change).max(axis=1, initial=0) > 1e-9
    if not moves.any():
        keep[1:] = False
        return keep
    bends = np.abs(np.diff(change / np.diff(frames)[:, None], axis=0)).max(axis=1, initial=0) > 1e-9
    leaps = moves & holds[:-1]
    keep[1:-1] = bends | leaps[:-1] | leaps[1:]
    return keep


def eased_keys(values: Array, tolerance: float) -> tuple[Array, Array]:
    """Few rows of a smooth track, and its slopes there, through which cubic curves reproduce it."""
    if len(values) < 3:
        return np.arange(len(values)), np.zeros(len(values))
    slopes = np.gradient(values, edge_order=2)
    kept = {0, len(values) - 1}
    waiting = [(0, len(values) - 1)]
    while waiting:
        low, high = waiting.pop()
        length = high - low
        share = np.arange(length + 1) / length
        bend = length * share * (1 - share) * ((1 - share) * slopes[low] - share * slopes[high])
        curve = values[low] + ease(share) * (values[high] - values[low]) + bend
        errors = np.abs(curve - values[low : high + 1])
        if errors.max() > tolerance:
            worst = low + int(errors.argmax())
            kept.add(worst)
            waiting += [(low, worst), (worst, high)]
    rows = np.array(sorted(kept))
    return rows, slopes[rows]
