"""The one node in each frame that a label or an arrow points at, of all in its selection."""

import numpy as np

from ...lattice import Array
from ..camera.path import CameraPath
from ..layout import Layout
from ..selected import Selected

#: A node stays the anchor until another is better by this much.
_SLACK = 0.8


def anchors_of(layout: Layout, path: CameraPath, selected: Selected) -> tuple[Array, Array]:
    """For each frame a node near the middle and near the eye, and whether there is any."""
    length = len(layout.frames)
    counts = selected.counts(length)
    frames = np.flatnonzero(counts)
    if not len(frames):
        return layout.agent_nodes[0], counts > 0
    if counts.max() == 1:
        order = np.argsort(selected.first)
        rows = order[selected.first[order].searchsorted(frames, "right") - 1]
        nodes = selected.take(rows).nodes_in(frames, layout.agent_nodes)
    else:
        nodes = _middles(layout, path, selected, frames.tolist())
    # While there is none, the mark waits unseen where it will be next.
    return nodes[frames.searchsorted(np.arange(length)).clip(max=len(frames) - 1)], counts > 0


def _middles(layout: Layout, path: CameraPath, selected: Selected, frames: list[int]) -> Array:
    chosen: list[Array] = []
    for frame in frames:
        nodes = selected.during(frame, frame).nodes_in(frame, layout.agent_nodes)
        merit = merits(layout.frames.place(nodes), path.at(frame).axes)
        is_join = frame == len(layout.frames) - 1 and layout.frames.joins[1]
        if chosen and layout.frames.is_animation and not is_join:
            merit += _SLACK * (nodes == chosen[-1]).all(axis=1)
        chosen.append(nodes[merit.round(6).argmax()])
    return np.array(chosen)


def merits(points: Array, axes: Array) -> Array:
    """How well each of these points stands for them all."""
    seen = (points - points.mean(axis=0)) @ axes.T
    return seen[:, 2] - 1.5 * np.linalg.norm(seen[:, :2], axis=1)
