"""The answers that one state has given, found again by the bits that it read to give them."""

from collections.abc import Sequence
from typing import Generic, TypeVar

Answer = TypeVar("Answer")


class _Question(dict[int, "_Question | tuple"]):
    """Some bits of the view, and for each of their values the next question or the answer."""

    __slots__ = ("bits",)

    def __init__(self, bits: int) -> None:
        self.bits = bits


class Answers(Generic[Answer]):
    """A decision tree in the order in which the rule reads, so one answer serves many views."""

    def __init__(self) -> None:
        self._tree = _Question(0)
        #: A short cut, keyed by all the bits that any answer has read. When more come to be read
        #: its keys stay true, since their answers did not depend on those.
        self._read = 0
        self._recent: dict[int, tuple[Answer, int]] = {}

    def find(self, view: int) -> tuple[Answer, int] | None:
        """The answer and the bits that decided it, if it is known."""
        found = self._recent.get(view & self._read)
        if found is None:
            node: _Question | tuple | None = self._tree
            while type(node) is _Question:
                node = node.get(view & node.bits)
            if isinstance(node, tuple):
                found = self._recent[view & self._read] = node
        return found

    def add(self, view: int, readings: Sequence[int], answer: Answer) -> tuple[Answer, int]:
        """`readings` are the bits that the rule read, in order. Gives what `find` now will."""
        found = answer, sum(readings)
        self._read |= found[1]
        self._recent[view & self._read] = found
        node = self._tree
        for bits in readings:
            after = node.get(view & node.bits)
            if after is None:
                after = node[view & node.bits] = _Question(bits)
            if not isinstance(after, _Question) or after.bits != bits:
                return found  # A rule that reads in changing order has the short cut alone.
            node = after
        node.setdefault(view & node.bits, found)
        return found
