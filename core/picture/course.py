"""From where a timeline is seen in each frame."""

from typing import TYPE_CHECKING

import numpy as np

from ..lattice import Array
from .camera import Course, looks_down, steady_course, view_angles
from .pacing import ease, ends_with_turn, turn_frames
from .viewpoint import ABOVE, BELOW, best_view

if TYPE_CHECKING:
    from .timeline import Timeline

#: Lit looks stand on a floor, so they are seen from no lower than this.
_OVER_THE_FLOOR = (8.0,)


def samples(timeline: "Timeline", most: int = 4) -> list[Array]:
    """The nodes of a few frames, spread over the time in which something happens."""
    frames = np.unique(timeline.steps, return_index=True)[1]
    frames = frames[np.unique(np.linspace(0, len(frames) - 1, most).round().astype(int))]
    return [_nodes(timeline, frame) for frame in frames]


def _nodes(timeline: "Timeline", frame: int) -> Array:
    spans = timeline.standing
    return timeline.trace.stays.node[spans.stay[spans.during(frame)]]


def _teams(timeline: "Timeline", most: int = 24) -> list[Array]:
    """The agents' positions in some of the frames."""
    frames = np.unique(np.linspace(0, len(timeline) - 1, most).round().astype(int))
    return [timeline.agents[:, frame] for frame in frames]


def choose_angles(*timelines: "Timeline") -> tuple[float, float]:
    """One direction for them all."""
    first = timelines[0]
    settings = first.settings
    is_given = not (settings.is_automatic("azimuth") or settings.is_automatic("elevation"))
    shapes = [] if is_given else [s for each in timelines for s in samples(each) if len(s)]
    if looks_down(settings) or not shapes:
        return view_angles(settings)
    # A result is seen from wherever it reads best, but work is seen from where the agent is.
    is_result = all(0 < len(each.trace) == each.steps[0] for each in timelines)
    is_free = is_result and not (first.look.lit or first.trace.fault)
    teams = [team for each in timelines if each.is_team for team in _teams(each)]
    return best_view(shapes, settings, (*ABOVE, *BELOW) if is_free else ABOVE, teams=teams)


def plan_course(timeline: "Timeline", *beside: "Timeline") -> Course:
    """Those `beside` it turn with it."""
    settings, steps, count = timeline.settings, timeline.steps, len(timeline)
    course = steady_course(settings, count, timeline.angles)
    if settings.camera != "auto" or timeline.is_strip:
        return course
    course = course._replace(rest=int(np.searchsorted(steps, steps[0], "right")) - 1)
    length = turn_frames(count, settings)
    results = [_nodes(each, count - 1) for each in (timeline, *beside)]
    if not (length and ends_with_turn(timeline.trace, settings, steps[-1]) and len(results[0])):
        return course
    azimuth, elevation = timeline.angles
    heights = _OVER_THE_FLOOR if timeline.look.lit else BELOW[1:]
    end = best_view(results, settings, heights, near=azimuth)
    # It ends in time for the result to be seen at rest.
    resting = count - int(np.searchsorted(steps, steps[-1]))
    pause = max(resting - length, resting // 4)
    share = ease((np.arange(count) - (count - pause - length - 1)) / length)
    return course._replace(
        azimuth=azimuth + share * (end[0] - azimuth),
        elevation=elevation + share * (end[1] - elevation),
    )
