"""Small helpers for numbers: ranges in bulk, and a number as a picture spells it."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def ranges(starts: NDArray[Any], ends: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Every whole number from each start up to its end, after the row that it comes from."""
    counts = (ends - starts).astype(np.int64)
    rows = np.repeat(np.arange(len(counts)), counts)
    return rows, starts[rows] + (np.arange(len(rows)) - (np.cumsum(counts) - counts)[rows])


def number_text(value: float, digits: int = 3) -> str:
    """As on an axis or a colour bar: "12,000", "0.125" or "−3"."""
    is_whole = value % 1 == 0 and abs(value) < 1e7
    return (f"{int(value):,}" if is_whole else f"{value:.{digits}g}").replace("-", "−")
