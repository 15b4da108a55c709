"""A selection in the frames of a picture."""

from typing import NamedTuple

import numpy as np

from ..lattice import Array
from ..shapes.selection import Selection
from ..trace.annotations import Annotation
from ..trace.selecting import history
from .frames import Frames
from .spans import Pieces, cut


class Selected(NamedTuple):
    """Each row is in the selection from frame `first` to `last`."""

    node: Array
    #: If it is not -1, the row is wherever this agent is.
    agent: Array
    first: Array
    last: Array

    @classmethod
    def of(cls, frames: Frames, annotation: Annotation, selection: Selection) -> "Selected":
        """For as long as the annotation lasts. One that points at something follows it."""
        steps = frames.done[annotation.first : annotation.last + 1]
        asked = steps if len(steps) else frames.done[:1]
        rows = history(frames.trace, selection, asked, annotation.is_pointer)
        first = annotation.first + steps.searchsorted(rows.since)
        last = annotation.first + steps.searchsorted(rows.until) - 1
        return cls(rows.node, rows.agent, first, last).take(first <= last)

    def take(self, rows: Array) -> "Selected":
        return Selected(*(column[rows] for column in self))

    def during(self, first: int, last: int) -> "Selected":
        return self.take((self.first <= last) & (first <= self.last))

    def counts(self, length: int) -> Array:
        """How many rows it has in each frame."""
        begun = np.bincount(self.first, minlength=length + 1)
        return (begun - np.bincount(self.last + 1, minlength=length + 1)).cumsum()[:length]

    def nodes_in(self, frames: Array | int, agent_nodes: Array) -> Array:
        """Where its rows are, all in one frame or each in its own."""
        return np.where(self.agent[:, None] < 0, self.node, agent_nodes[self.agent, frames])

    def covering(self, nodes: Array, first: Array, last: Array) -> Pieces:
        """Intervals of frames at some nodes, cut wherever their node joins or leaves it."""
        keys = np.unique(np.vstack([nodes, self.node]), axis=0, return_inverse=True)[1].ravel()
        return cut((keys[: len(nodes)], first, last), (keys[len(nodes) :], self.first, self.last))
