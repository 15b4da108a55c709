"""Random numbers that a seed alone decides, on every numpy version."""

from collections.abc import Iterator

import numpy as np

from ..lattice import Array


class Stream:
    """Only PCG64's raw output is used: numpy keeps that stable, but not its distributions."""

    def __init__(self, seed: int) -> None:
        self._bits = np.random.PCG64(seed)
        self._buffer: Iterator[int] = iter(())

    def raw(self, count: int) -> Array:
        return np.asarray(self._bits.random_raw(count))

    def below(self, bound: int) -> int:
        value = next(self._buffer, None)
        if value is None:
            self._buffer = iter(self.raw(256).tolist())
            value = next(self._buffer)
        return value * bound >> 64
