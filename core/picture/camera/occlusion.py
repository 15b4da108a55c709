"""Which tiles stand between the eye and a node."""

from typing import NamedTuple

import numpy as np

from ...lattice import Array
from ..layout import Layout
from ..spans import Spans
from .path import Camera, CameraPath

#: A tile's outline is close to a circle of this radius from every side.
_RADIUS = 0.57
_ANGLES = np.radians(np.arange(0, 360, 45))
_SPOTS = 0.4 * np.stack([np.cos(_ANGLES), np.sin(_ANGLES)], axis=1)
#: Tiles this near the line of sight are made see-through, for this many seconds before and after.
WINDOW, _LINGERING = 1.0, 0.35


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
    if not len(places):
        return False
    covered = (np.linalg.norm(places[:, None] - _SPOTS, axis=2) < _RADIUS).any(axis=0)
    return bool((~covered).sum() < 2)


class Occlusion(NamedTuple):
    """What the tiles hide from a camera."""

    #: The standing tiles that are seen solid, and those that are see-through to show an agent.
    solid: Spans
    screened: Spans
    #: For each agent and frame, from 0 to 1.
    hidden_agents: Array
    #: For each marked shift and frame, whether its target is ahead and cannot be seen.
    hidden_targets: list[Array]

    @classmethod
    def of(cls, layout: Layout, path: CameraPath) -> "Occlusion":
        solid = layout.solids
        screened = solid.take(np.zeros(0, dtype=int))
        if layout.frames.settings.see_through:
            solid, screened = _screen(layout, path)
        lines = SightLines(layout, path, solid, screened)
        return cls(solid, screened, lines.hidden_agents(), lines.hidden_targets())


class SightLines:
    """Tells in which frames the solid tiles stand between the camera and a node."""

    def __init__(self, layout: Layout, path: CameraPath, solid: Spans, screened: Spans) -> None:
        self._layout = layout
        self._frames = frames = layout.frames
        self._path = path
        self._solid = solid
        self._screened = screened
        self._centres = frames.place(frames.trace.all_stays.node[solid.stay])

    def hidden_agents(self) -> Array:
        frames = self._frames
        if self._layout.is_crowd:
            return np.zeros(self._layout.agent_nodes.shape[:2])
        is_between = frames.fraction > 0
        shares = []
        for agent in range(frames.trace.agent_count):
            here = self.hidden(frames.trace.agent_nodes(frames.done, agent)).astype(float)
            there = self.hidden(frames.trace.agent_nodes(frames.under_way, agent), is_between)
            shares.append(here + (there - here) * frames.fraction)
        return np.array(shares)

    def hidden_targets(self) -> list[Array]:
        shifts = self._layout.shifts if self._frames.settings.marks else []
        return [self.hidden(marked.target, marked.target_stay >= 0) for marked in shifts]

    def hidden(self, nodes: Array, is_asked: Array | bool = True) -> Array:
        """Whether each frame's node is hidden. One answer serves while step and view last."""
        path = self._path
        points = self._frames.place(nodes)
        state = np.column_stack(
            [points, self._frames.done, path.azimuth // 2, path.elevations // 2]
        )
        is_new = np.append(True, np.diff(state, axis=0).any(axis=1))
        is_new[self._screened.first] = True
        stretch = np.cumsum(is_new) - 1
        firsts = np.flatnonzero(is_new)
        answers = np.zeros(len(firsts), dtype=bool)
        for index in np.unique(stretch[np.broadcast_to(is_asked, len(stretch))]).tolist():
            frame = firsts[index]
            centres = self._centres[self._solid.during(frame)]
            answers[index] = is_hidden(path.at(frame), centres, points[frame])
        return answers[stretch] & is_asked


def _screen(layout: Layout, path: CameraPath) -> tuple[Spans, Spans]:
    """The standing tiles, parted into those that are solid and those that hide an agent.

    Where the agent leaps from frame to frame all are solid, or they would flicker.
    """
    frames = layout.frames
    spans = layout.solids
    steps = frames.beats.clock(frames.steps)
    count = len(frames)
    centres = frames.place(frames.trace.all_stays.node[spans.stay])
    is_calm = np.diff(steps, prepend=steps[0]) <= 1
    lingering = 0 if frames.is_strip else round(_LINGERING * frames.settings.fps)
    runs: dict[int, list[list[int]]] = {}
    for frame in np.flatnonzero(is_calm | frames.is_strip).tolist():
        rows = np.flatnonzero(spans.during(frame))
        camera = path.at(frame)
        agents = layout.agents[:, frame]
        found = [_before(camera, centres[rows], agent, WINDOW)[0] for agent in agents]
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
