"""Several runs side by side: one clock, one direction and one scale."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..settings import Settings
from ..trace import Trace
from .course import choose_angles, plan_course
from .pacing import frame_steps, panel_name
from .timeline import Timeline, suited


def compared(traces: Sequence[Trace], settings: Settings, still: bool) -> list[Timeline]:
    """A run that is over rests on its result. The last picture alone has compass and legend."""
    # One view for all: flat only if that suits every one of them.
    views = {suited(settings, trace).view for trace in traces}
    settings = replace(settings, view=str(views.pop()) if len(views) == 1 else "3d")
    longest = max(traces, key=len)
    clock = np.array([longest.resolve(settings.step)]) if still else frame_steps(longest, settings)
    width, height = settings.pixels
    names = [trace.algorithm for trace in traces]
    if len(set(names)) < len(names):
        names = [f"{panel_name(index)} {name}".strip() for index, name in enumerate(names)]
    timelines = []
    for index, (trace, name) in enumerate(zip(traces, names, strict=True)):
        is_last = index == len(traces) - 1
        share = width * (index + 1) // len(traces) - width * index // len(traces)
        own = replace(
            settings,
            size=f"{max(share, 16)}x{height}",
            compass=settings.compass and is_last,
            legend=settings.legend and is_last,
        )
        steps = np.minimum(clock, len(trace))
        timeline = Timeline(trace, own, steps, [name] * len(steps))
        if settings.caption:
            timeline.labels = [f"{name}, step {step:,}" for step in timeline.under_way.tolist()]
        timelines.append(timeline)
    _share_camera(timelines, traces.index(longest))
    return timelines


def _share_camera(timelines: list[Timeline], leader: int) -> None:
    angles = choose_angles(*timelines)
    for timeline in timelines:
        timeline.angles = angles
    course = plan_course(timelines[leader], *timelines[:leader], *timelines[leader + 1 :])
    for timeline in timelines:
        timeline.course = course
    half_height = np.max([timeline.camera.half_height for timeline in timelines], axis=0)
    for timeline in timelines:
        timeline.camera = timeline.camera.at_scale(half_height)
