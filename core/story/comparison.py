"""Several runs side by side: one clock, one direction and one scale."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..lattice import Array
from ..picture.annotations.legend import merged
from ..picture.beats import Beats
from ..picture.frames import suited
from ..picture.style.data import scale_of
from ..settings import Settings
from ..trace.trace import Trace
from ..utils.errors import counted
from .camera_track import choose_angles, plan_course
from .pacing import frame_steps, panel_name, settled
from .shot import Shot, titled, titles_for
from .stills import still_timeline
from .timeline import Timeline


def timelines_of(traces: Sequence[Trace], settings: Settings, still: bool) -> list[Timeline]:
    """Those of a render, from left to right."""
    if len(traces) > 1:
        return compared(traces, settings, still)
    trace = traces[0]
    return [still_timeline(trace, settings) if still else Timeline.of(Shot.paced(trace, settings))]


def compared(traces: Sequence[Trace], settings: Settings, still: bool) -> list[Timeline]:
    """A run that is over rests on its result. The last picture has compass and legend for all."""
    # One view for all: flat only if that suits every one of them.
    views = {suited(settings, trace).view for trace in traces}
    settings = replace(settings, view=str(views.pop()) if len(views) == 1 else "3d")
    settings = with_one_scale(settings, traces)
    by_rounds = not still and any(trace.agent_count > 1 for trace in traces)
    longest = max(traces, key=lambda trace: trace.rounds if by_rounds else len(trace))
    clock = np.array([longest.resolve(settings.step)]) if still else frame_steps(longest, settings)
    width, height = settings.pixels
    names = titles_for(settings, len(traces)) if settings.titles else names_of(traces)
    timelines = []
    for index, (trace, name) in enumerate(zip(traces, names, strict=True)):
        is_last = index == len(traces) - 1
        share = width * (index + 1) // len(traces) - width * index // len(traces)
        own = replace(
            settings if is_last else settings.without_key(),
            size=f"{max(share, 16)}x{height}",
            compass=settings.compass and is_last,
            titles="",
        )
        if by_rounds and trace is not longest:
            steps = in_same_rounds(trace, longest, clock)
        else:
            steps = np.minimum(clock, len(trace))
        timelines.append(Timeline(trace, own, steps, titled(name, trace, settings, steps)))
    _share_camera(timelines, traces.index(longest))
    if settings.legend:
        timelines[-1].legend = merged([timeline.legend for timeline in timelines])
    return timelines


def names_of(traces: Sequence[Trace]) -> list[str]:
    """By what tells the runs apart: the algorithm, the number of agents, or else a letter."""
    algorithms = [trace.algorithm for trace in traces]
    teams = [counted(trace.agent_count, "agent") for trace in traces]
    lettered = [f"{panel_name(index)} {name}".strip() for index, name in enumerate(algorithms)]
    choices = algorithms, teams if len(set(algorithms)) == 1 else algorithms, lettered
    return next(names for names in choices if len(set(names)) == len(traces))


def with_one_scale(settings: Settings, traces: Sequence[Trace]) -> Settings:
    """So that one colour bar is right for the data of all these runs."""
    if not settings.data or settings.data_range:
        return settings
    scales = [scale_of(trace, settings) for trace in traces]
    low, high = min(each.low for each in scales), max(each.high for each in scales)
    return replace(settings, data_range=f"{low!r},{high!r}" * (low < high))


def in_same_rounds(trace: Trace, leader: Trace, steps: Array) -> Array:
    """The steps of `trace` that are as many rounds into it as `steps` are into `leader`."""
    own = Beats(trace)
    theirs = Beats(leader)
    own_ends = own.clock(np.append(0, trace.round_ends))
    their_ends = theirs.clock(np.append(0, leader.round_ends))
    rounds = np.interp(theirs.clock(steps), their_ends, np.arange(len(their_ends)))
    clock = np.round(np.interp(rounds, np.arange(len(own_ends)), own_ends), 6)
    return own.steps(settled(np.where(steps % 1 > 0, clock, np.floor(clock)), glide=True))


def _share_camera(timelines: list[Timeline], leader: int) -> None:
    layouts = [timeline.layout for timeline in timelines]
    angles = choose_angles(*((each.whole or each).layout for each in timelines))
    course = plan_course(layouts.pop(leader), angles, *layouts)
    for timeline in timelines:
        timeline.angles = angles
        timeline.course = course
    half_height = np.max([timeline.camera.half_height for timeline in timelines], axis=0)
    for timeline in timelines:
        timeline.camera = timeline.camera.at_scale(half_height)
