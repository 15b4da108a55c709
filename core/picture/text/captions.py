"""What a caption says of the step and the phase."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...lattice import Array
from ...settings import Settings
from ...trace.naming import sentences_of
from ...trace.stages import stages_of
from ...trace.trace import Trace
from ..frames import Frames
from .typesetter import Line

#: A caption is read in this many seconds, in which the phase may change so often.
_READING, _CHANGES = 2.0, 3


class Phase(NamedTuple):
    """What a caption calls a phase, and how it explains it."""

    title: str
    sentence: str = ""


class Caption(NamedTuple):
    """The words under each frame."""

    steps: Sequence[str]
    phases: Sequence[Phase]
    #: Whether `steps` are labels of the frames, beside which no phase is named.
    is_label: bool
    #: In ems, the most room that the step, the phase and its sentence take.
    widths: tuple[float, ...]

    @classmethod
    def of(cls, frames: Frames) -> "Caption":
        trace = frames.trace
        steps = frames.under_way
        phases = shown_phases(trace, steps, frames.settings.fps * frames.is_animation)
        for end in steps[[0, -1]][list(frames.joins)]:  # Two clips must say the same there.
            (own,) = shown_phases(trace, np.array([end]), 0)
            phases = [
                own if step == end else each for step, each in zip(steps, phases, strict=True)
            ]
        if trace.is_team and not frames.is_animation:
            phases = [with_actor(trace, *pair) for pair in zip(steps, phases, strict=True)]
        made = cls(frames.labels or shown_steps(trace, steps), phases, bool(frames.labels), ())
        lines = made.steps, made.titles, made.sentences
        return made._replace(widths=_widths(lines, frames.settings))

    @staticmethod
    def widest(trace: Trace, settings: Settings) -> tuple[float, ...]:
        """The `widths` that suit every part of a run."""
        steps = np.unique([0, *(stage.since for stage in stages_of(trace)), len(trace)])
        sentences = sentences_of(trace)
        phases = [Phase(f"mostly {name}", sentences.get(name, "")) for name in trace.phase_names]
        lines = (
            shown_steps(trace, steps),
            *zip(*phases, *shown_phases(trace, steps, 0), strict=True),
        )
        return _widths(lines, settings)

    @property
    def titles(self) -> list[str]:
        return ["" if self.is_label else phase.title for phase in self.phases]

    @property
    def sentences(self) -> list[str]:
        return [phase.sentence for phase in self.phases]


def _widths(lines: Iterable[Iterable[str]], settings: Settings) -> tuple[float, ...]:
    """All digits are equally wide, so few of a film's thousands of captions need be set."""
    kinds = ({re.sub("[0-9]", "0", text): text for text in set(texts)} for texts in lines)
    return tuple(
        max(Line.of(text if "$" in text else zeros, settings).width for zeros, text in each.items())
        for each in kinds
    )


def step_name(trace: Trace, step: int) -> str:
    """As in "step 12", with the round if there are several agents."""
    name = f"step {step:,}"
    return f"round {trace.round_of(step):,}, {name}" if trace.agent_count > 1 and step else name


def panel_caption(trace: Trace, step: int, filmstrip: str) -> str:
    """In a filmstrip of rounds, the end of one needs no step."""
    if filmstrip.strip().startswith("round") and step in trace.round_ends:
        return f"round {trace.round_of(step):,}"
    return step_name(trace, step)


def shown_steps(trace: Trace, steps: Array) -> list[str]:
    """For each frame, its step and how many there are."""
    if trace.agent_count == 1:
        return [f"step {step:,} of {len(trace):,}" for step in steps.tolist()]
    pairs = zip(trace.round_of(steps).tolist(), steps.tolist(), strict=True)
    return [f"round {number:,} of {trace.rounds:,}, step {step:,}" for number, step in pairs]


def shown_phases(trace: Trace, steps: Array, fps: int) -> list[Phase]:
    """Where phases change too fast to read, the one that takes the most steps stands for a while.

    With an `fps` of 0 every frame has its own.
    """
    sentences = sentences_of(trace)
    plain = [Phase(name, sentences.get(name, "")) for name in trace.phase_names]
    phases = [plain[trace.phase_codes[step - 1]] if step else Phase("") for step in steps.tolist()]
    length = round(_READING * fps)
    for start in range(0, len(steps), length) if length else ():
        block = steps[start : start + length]
        changes = np.searchsorted(trace.phase_starts, block[[0, -1]], "right")
        if changes[1] - changes[0] > _CHANGES:
            main = plain[np.bincount(trace.phase_codes[block[0] : block[-1]]).argmax()]
            phases[start : start + length] = [main._replace(title=f"mostly {main.title}")] * len(
                block
            )
    for stage, following in pairwise(stages_of(trace)):
        for frame in np.flatnonzero(steps == following.since):
            sentence = f"The {stage.name} stage is over, and {following.name} begins."
            phases[frame] = Phase(f"{stage.name} done", sentence)
    for frame in np.flatnonzero((steps == 0) | (steps == len(trace))):
        phases[frame] = _at_an_end(trace, steps[frame])
    return phases


def with_actor(trace: Trace, step: int, phase: Phase) -> Phase:
    """Several agents each have a phase, so a still says whose it names."""
    if not 0 < step < len(trace):
        return phase
    return phase._replace(title=f"agent {trace.actor(step)}: {phase.title}")


def _at_an_end(trace: Trace, step: int) -> Phase:
    if trace.fault and step == len(trace):
        fault = trace.fault
        whose = "" if fault.agent is None else f", agent {fault.agent}"
        return Phase(f"fault at step {fault.step:,}{whose}: {fault.rule}", fault.message)
    if step == 0:
        return Phase("", f"The start: {len(trace.start):,} tiles." if len(trace.start) > 1 else "")
    if trace.verdict is not None:
        answer = "yes" if trace.verdict else "no"
        whose = "agents'" if trace.agent_count > 1 else "agent's"
        return Phase(f"verdict: {answer}", f"The {whose} answer is {answer}.")
    title = f"{trace.algorithm} done" if len(stages_of(trace)) > 1 else trace.phase(step)
    return Phase(title, f"Done, after {len(trace.shift_ends):,} tile shifts.")
