"""Which tiles stand between the eye and a node."""

from typing import TYPE_CHECKING

import numpy as np

from ..lattice import Array
from .camera import Camera
from .colouring import Spans

if TYPE_CHECKING:
    from .timeline import Timeline

#: A tile's outline is close to a circle of this radius from every side.
_RADIUS = 0.57
_ANGLES = np.radians(np.arange(0, 360, 45))
_SPOTS = 0.4 * np.stack([np.cos(_ANGLES), np.sin(_ANGLES)], axis=1)
#: Tiles this near the line of sight are made see-through, for this many seconds before and after.
_WINDOW, _LINGERING = 1.0, 0.35


def _before(camera: Camera, centres: Array, point: Array, reach: float) -> tuple[Array, Array]:
    """The rows of the nearer tiles within `reach` of the line of sight, and where they appear."""
    sight = camera.towards(point)
    sight = sight / np.linalg.norm(sight)
    offsets = centres - point
    depth = offsets @ sight
    rows = np.flatnonzero(
        (depth > 0.2) & (np.einsum("ij,ij->i", offsets, offsets) - depth**2 < reach**2)
    )
    return rows, (offsets[rows] - depth[rows, None] * sight) @ camera.axes[:2].T


def is_hidden(camera: Camera, centres: Array, point: Array) -> bool:
    """Whether next to nothing can be seen of a tile at `point`."""
    _, places = _before(camera, centres, point, _RADIUS + 0.4)
    covered = (np.linalg.norm(places[:, None] - _SPOTS, axis=2) < _RADIUS).any(axis=0)
    return bool((~covered).sum() < 2)


def hidden(timeline: "Timeline", points: Array, steps: Array) -> Array:
    """For each frame, whether its point is hidden. One answer serves while step and view last."""
    path, spans = timeline.camera, timeline.spans
    state = np.column_stack([points, steps, path.azimuth // 2, path.elevations // 2])
    is_new = np.append(True, np.diff(state, axis=0).any(axis=1))
    is_new[timeline.screened.first] = True
    answers = [
        is_hidden(path.at(frame), timeline.positions[spans.during(frame)], points[frame])
        for frame in np.flatnonzero(is_new)
    ]
    return np.array(answers)[np.cumsum(is_new) - 1]


def screen(timeline: "Timeline") -> tuple[Spans, Spans]:
    """The standing tiles, parted into those that are solid and those that hide an agent.

    Where the agent leaps from frame to frame all are solid, or they would flicker.
    """
    spans, steps, count = timeline.standing, timeline.beats.clock(timeline.steps), len(timeline)
    centres = timeline.place(timeline.trace.stays.node[spans.stay])
    is_calm = np.diff(steps, prepend=steps[0]) <= 1
    lingering = 0 if timeline.is_strip else round(_LINGERING * timeline.settings.fps)
    runs: dict[int, list[list[int]]] = {}
    for frame in np.flatnonzero(is_calm | timeline.is_strip).tolist():
        rows = np.flatnonzero(spans.during(frame))
        camera, agents = timeline.camera.at(frame), timeline.agents[:, frame]
        found = [_before(camera, centres[rows], agent, _WINDOW)[0] for agent in agents]
        for row in rows[np.unique(np.concatenate(found))].tolist():
            own = runs.setdefault(row, [])
            if not own or own[-1][1] < frame - lingering - 1:
                own.append([max(frame - lingering // 2, spans.first[row]), frame])
            own[-1][1] = min(frame + lingering // 2, spans.last[row], count - 1)
    clear = [(row, first, last) for row, own in runs.items() for first, last in own]
    solid = [
        (row, spans.first[row], spans.last[row]) for row in range(len(centres)) if row not in runs
    ]
    for row, own in runs.items():
        starts = [spans.first[row], *(last + 1 for _, last in own)]
        ends = [*(first - 1 for first, _ in own), spans.last[row]]
        solid += [(row, a, b) for a, b in zip(starts, ends, strict=True) if a <= b]
    return _spans(spans, solid), _spans(spans, clear)


def _spans(whole: Spans, parts: list[tuple[int, int, int]]) -> Spans:
    rows, first, last = np.array(parts, dtype=np.int64).reshape(-1, 3).T
    return Spans(whole.stay[rows], first, last, whole.colour[rows])
