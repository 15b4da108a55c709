"""An automaton's steps in the form that the compiled loop reads: a hash table of whole numbers."""

from collections.abc import Sequence

import numpy as np

from ...lattice import NEIGHBOURHOOD, Array
from ...utils.jit import NumberedStep
from .stepping import (
    EMPTY,
    FIRST_FURTHER,
    FLIPS_AT,
    FURTHER,
    PHASE_AT,
    QUESTION_AT,
    ROW_AT,
    SCATTER,
)

_MOST_SLOTS = 1 << 23


class Lookup:
    """A row asks about the tiles; the answer is a step, or a question about another plane.

    Rules read few bits, so a question is keyed by those that it has ever had to read. When it
    comes to read more, its earlier keys stay true: they did not depend on the further bits.
    """

    def __init__(self, first_bits: Sequence[int]) -> None:
        """`first_bits` says where each plane lies in a view, the tiles' first."""
        self._first_bits = list(first_bits)
        #: For each row, the bits that it reads of the tiles.
        self.masks = np.zeros(1 << 8, dtype=np.int64)
        self._forget()

    def _forget(self) -> None:
        #: Keys and entries in turn.
        self.slots = np.full(1 << 10, EMPTY, dtype=np.int64)
        #: For each further question, its plane above the bits that it reads.
        self.further = np.zeros(1 << 8, dtype=np.int64)
        self._questions = 0
        self._entries: dict[int, int] = {}

    def reserve(self, row: int) -> None:
        self.masks = _long_enough(self.masks, row)

    def learn(self, row: int, view: int, step: NumberedStep) -> None:
        """Add the step that a row takes for a view."""
        if 3 * len(self._entries) > _MOST_SLOTS:
            self._forget()  # It can all be learnt again.
        self.reserve(step.row)
        seen = [view >> first & NEIGHBOURHOOD for first in self._first_bits]
        unread = [step.read >> first & NEIGHBOURHOOD for first in self._first_bits]

        self.masks[row] |= unread[0]
        unread[0] = 0
        key = row << QUESTION_AT | seen[0] & int(self.masks[row])
        while any(unread) or key in self._entries:
            if key not in self._entries:
                self._put(key, self._new_question(next(p for p, bits in enumerate(unread) if bits)))
            if self._entries[key] & 255 != FURTHER:
                return  # With the bits now read, the view comes to a step that is known.
            question = self._entries[key] >> ROW_AT
            plane = int(self.further[question]) >> QUESTION_AT
            self.further[question] |= unread[plane]
            unread[plane] = 0
            bits = seen[plane] & int(self.further[question])
            key = FIRST_FURTHER + question << QUESTION_AT | bits

        flips = sum(1 << self._first_bits.index(first) for first in step.flips)
        self._put(
            key, flips << FLIPS_AT | step.row << ROW_AT | step.phase << PHASE_AT | step.action
        )

    def _new_question(self, plane: int) -> int:
        """The entry that leads to it."""
        question = self._questions
        self._questions += 1
        self.further = _long_enough(self.further, question)
        self.further[question] = plane << QUESTION_AT
        return question << ROW_AT | FURTHER

    def _put(self, key: int, entry: int) -> None:
        self._entries[key] = entry
        if 16 * len(self._entries) > len(self.slots) and len(self.slots) < _MOST_SLOTS:
            self.slots = np.full(2 * len(self.slots), EMPTY, dtype=np.int64)
            for each in self._entries:
                self._insert(each)
        else:
            self._insert(key)

    def _insert(self, key: int) -> None:
        last = len(self.slots) - 2
        slot = key * SCATTER >> 40 & last
        while self.slots[slot] not in (EMPTY, key):
            slot = slot + 2 & last
        self.slots[slot] = key
        self.slots[slot + 1] = self._entries[key]


def _long_enough(values: Array, index: int) -> Array:
    if index < len(values):
        return values
    return np.concatenate([values, np.zeros(index + 1, dtype=values.dtype)])


def as_planes(load: int, first_bits: Sequence[int]) -> int:
    """A world's load, as a bit for every plane that the tile was taken out of."""
    return load if load <= 1 else 1 | 1 << first_bits.index(load)


def as_load(planes: int, first_bits: Sequence[int]) -> int:
    """The inverse of `as_planes`."""
    return planes if planes <= 1 else first_bits[planes.bit_length() - 1]
