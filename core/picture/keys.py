"""Per-frame values reduced to the keys that reproduce them."""

import numpy as np

from ..lattice import Array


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
