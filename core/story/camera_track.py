"""The camera track: the camera's direction in each frame, and where it comes to rest."""

import numpy as np

from ..lattice import Array
from ..picture.camera.path import CameraTrack, looks_down, steady_course, view_angles
from ..picture.camera.viewpoint import ABOVE, BELOW, best_view, form_view
from ..picture.layout import Layout
from .pacing import ease, ends_with_turn, stage_ends, turn_frames

#: Lit looks stand on a floor, so they are seen from no lower than this.
_OVER_THE_FLOOR = (8.0,)
#: In degrees.
_LEAST_TURN = 25.0


def _samples(layout: Layout, most: int = 4) -> list[Array]:
    """The nodes of a few frames, spread over the time in which something happens."""
    frames = np.unique(layout.frames.steps, return_index=True)[1]
    frames = frames[np.unique(np.linspace(0, len(frames) - 1, most).round().astype(int))]
    return [layout.standing_nodes(frame) for frame in frames]


def _forms(layout: Layout) -> list[Array]:
    """The first frame's shape and the last one's, each with the ghost that it has."""
    nodes = layout.frames.trace.all_stays.node
    forms = []
    for frame in sorted({0, len(layout.frames) - 1}):
        goals = [nodes[each.at(frame).stay] for each in layout.goals]
        forms.append(np.unique(np.vstack([layout.standing_nodes(frame), *goals]), axis=0))
    return forms


def _teams(layout: Layout, most: int = 24) -> list[Array]:
    """The agents' positions in some of the frames, if one could cover another."""
    frames = np.unique(np.linspace(0, len(layout.frames) - 1, most).round().astype(int))
    return [layout.agents[:, frame] for frame in frames if len(layout.agents) > 1]


def choose_angles(*layouts: Layout) -> tuple[float, float]:
    """Azimuth and elevation in the first frame: one direction for them all."""
    first = layouts[0].frames
    settings = first.settings
    is_given = not (settings.is_automatic("azimuth") or settings.is_automatic("elevation"))
    shapes = [] if is_given else [s for each in layouts for s in _samples(each) if len(s)]
    if looks_down(settings) or not shapes:
        return view_angles(settings)
    if first.trace.variant.makes_form:
        return form_view(
            [s for each in layouts for s in _forms(each) if len(s)] or shapes, settings
        )
    # A result is seen from wherever it reads best, but work is seen from where the agent is.
    is_result = all(0 < len(each.frames.trace) == each.frames.steps[0] for each in layouts)
    is_free = is_result and not (first.look.lit or first.trace.fault)
    teams = [team for each in layouts for team in _teams(each)]
    return best_view(shapes, settings, (*ABOVE, *BELOW) if is_free else ABOVE, teams=teams)


def plan_course(layout: Layout, angles: tuple[float, float], *beside: Layout) -> CameraTrack:
    """How the camera turns from these angles on. The runs `beside` it turn with it."""
    frames = layout.frames
    settings = frames.settings
    steps = frames.steps
    count = len(frames)
    ends = [end for end in stage_ends(frames.trace) if (steps == end).sum() > 1]
    stops = tuple(int(np.searchsorted(steps, end, "right")) - 1 for end in ends)
    course = steady_course(settings, count, angles)._replace(stops=stops)
    if settings.camera != "auto" or frames.is_strip:
        return course
    course = course._replace(rest=int(np.searchsorted(steps, steps[0], "right")) - 1)
    length = turn_frames(count, settings)
    results = [each.standing_nodes(count - 1) for each in (layout, *beside)]
    if not (length and ends_with_turn(frames.trace, settings, steps[-1]) and len(results[0])):
        return course
    azimuth, elevation = angles
    heights = _OVER_THE_FLOOR if frames.look.lit else BELOW[1:]
    if frames.trace.variant.makes_form:
        end = form_view(results, settings, near=azimuth)
    else:
        end = best_view(results, settings, heights, near=azimuth)
    # It ends in time for the result to be seen at rest.
    resting = count - int(np.searchsorted(steps, steps[-1]))
    pause = max(resting - length, resting // 4)
    share = ease((np.arange(count) - (count - pause - length - 1)) / length)
    # A form that faces the camera already is swung to and fro, which shows its depth.
    swing = max(_LEAST_TURN - abs(end[0] - azimuth), 0) * frames.trace.variant.makes_form
    swing *= -np.sign(np.sin(np.radians(end[0] - 180)))  # By way of its front.
    return course._replace(
        azimuth=azimuth + share * (end[0] - azimuth) + swing * np.sin(np.pi * share) ** 2,
        elevation=elevation + share * (end[1] - elevation),
    )
