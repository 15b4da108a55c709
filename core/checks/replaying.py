"""The check of a trace against the model and against its algorithm."""

from collections.abc import Generator

import numpy as np

from ..algorithms import ALGORITHMS
from ..automata.algorithm import Algorithm
from ..lattice import ACTIONS
from ..model.grid import Grid
from ..model.rules import BrokenRule, require_start
from ..model.world import Snapshot
from ..simulation.simulator import Simulation, StepReport, repeated
from ..trace.trace import Fault, Trace
from ..utils.errors import InputError
from ..utils.limits import MAX_STEPS
from ..utils.slices import at_once
from .schedules import endless_rule

_SLICE = 1 << 16
_ENDLESS = ("endless loop", "deadlock")


def verify_trace(
    trace: Trace, algorithm: Algorithm | None = None, *, progress: StepReport | None = None
) -> Fault | None:
    """Replay every step under the model's rules, and compare with the algorithm if known.

    A trace of a failed run gives its own fault, unless that is not what happened.
    """
    work = replaying(trace, algorithm)
    return at_once(work, progress and (lambda share: progress(round(share * len(trace)))))


def replaying(
    trace: Trace, algorithm: Algorithm | None = None
) -> Generator[float, None, Fault | None]:
    """As `verify_trace`, a little at a time. It yields the share done."""
    algorithm = algorithm or ALGORITHMS.get(trace.algorithm)
    start = trace.start.but(agents=trace.start.agents[: trace.agent_count])
    require_start(start, trace.variant)
    world = Grid(Snapshot.at_start(start, trace.variant), trace.variant)
    if algorithm and algorithm.variant.carrying != trace.start.carrying:
        own = "with" if algorithm.variant.carrying else "without"
        message = f"{algorithm.name} starts {own} a tile, and this run does not"
        return Fault(0, trace.start.agent, "algorithm", message)
    try:
        rerun = repeated(trace, algorithm, _step_limit(trace)) if algorithm else None
    except InputError as refusal:
        return Fault(0, trace.start.agent, "algorithm", str(refusal))

    # Side by side, so that one count tells the progress of both.
    for first in range(0, len(trace), _SLICE):
        yield first / len(trace)
        codes = trace.codes[first : first + _SLICE]
        actors = trace.actors[first : first + _SLICE].tolist()
        for done, (code, agent) in enumerate(zip(codes.data, actors, strict=True), first):
            try:
                world.apply(ACTIONS[code], agent)
            except BrokenRule as broken:
                return trace.fault_before(done + 1, broken.rule, str(broken), agent)
        if rerun:
            rerun.advance(len(codes))

    fault = _wrong_ending(trace)
    if rerun and not fault:
        fault = _difference(trace, rerun)
    return fault or trace.fault


def _step_limit(trace: Trace) -> int:
    """The limit to run again with. The run's own is on record only where it was reached."""
    if trace.fault and trace.fault.rule == "step limit":
        return max(1, len(trace))
    if trace.fault and trace.fault.rule in _ENDLESS:
        return min(8 * (len(trace) + 4 * len(trace.start) + 64), MAX_STEPS)
    return min(len(trace) + 1, MAX_STEPS)


def _wrong_ending(trace: Trace) -> Fault | None:
    ends = trace.final_steps
    for step in ends.tolist():
        later = trace.next_step_of(trace.actor(step), step)
        if later:
            return trace.fault_before(later, "terminate", "the agent has terminated")
    if trace.fault:
        # A run stops at its fault: before an illegal step, or after a legal one.
        last = trace.agent_at("last", trace.fault.agent or 0)
        if trace.fault.node != last or trace.fault.step - len(trace) not in (0, 1):
            return _false_record(trace)
    elif len(ends) < trace.agent_count and not trace.stopped:
        agent = min(set(range(trace.agent_count)) - {trace.actor(step) for step in ends.tolist()})
        named = agent if trace.agent_count > 1 else None
        node = trace.agent_at("last", agent)
        return Fault(len(trace), node, "terminate", "the agent never terminates", agent=named)
    return None


def _difference(trace: Trace, rerun: Simulation) -> Fault | None:
    """Where the trace is not the algorithm's own: in an action, a phase or the fault."""
    own = rerun.trace()
    name = rerun.algorithm.name
    wrong = np.flatnonzero(own.codes != trace.codes[: len(own)])
    if len(wrong):
        step = int(wrong[0]) + 1
        message = f"{name} takes {own.action(step)}, not {trace.action(step)}"
        return trace.fault_before(step, "algorithm", message)

    # By name, because the two may number their phases differently.
    numbers = {phase: code for code, phase in enumerate(own.phase_names)}
    renumber = np.array([numbers.get(phase, -1) for phase in trace.phase_names], np.int16)
    phases = renumber[trace.phase_codes[: len(own)]]
    wrong = np.flatnonzero(phases != own.phase_codes[: len(phases)])
    if len(wrong):
        step = int(wrong[0]) + 1
        message = f"{name} is in phase {own.phase(step)!r}, not {trace.phase(step)!r}"
        return trace.fault_before(step, "phase", message)

    if own.stopped and len(own) < len(trace):
        message = f"{name} is stopped after step {len(own)}, but the run goes on"
        return Fault(len(own) + 1, own.agent_at("last"), "until", message)
    if trace.stopped and not own.stopped and not rerun.fault:
        message = f"the run is stopped where {name} would not be"
        return Fault(len(trace), trace.agent_at("last"), "until", message)

    if not trace.fault or len(own) < len(trace):
        return rerun.fault
    if trace.fault.rule in _ENDLESS:
        return None if _endless_rule(trace, rerun) == trace.fault.rule else _false_record(trace)
    rerun.advance(trace.fault.step - len(trace))
    found = rerun.fault
    if not found or (found.step, found.rule) != (trace.fault.step, trace.fault.rule):
        return _false_record(trace)
    return None


def _endless_rule(trace: Trace, rerun: Simulation) -> str | None:
    if trace.agent_count > 1 or len(trace.choices):
        return endless_rule(trace, rerun.algorithm)
    # When a loop is noticed is no part of the model, so a later proof of it will do.
    rerun.advance()
    return rerun.fault.rule if rerun.fault else None


def _false_record(trace: Trace) -> Fault:
    message = f"the trace records a fault that does not happen: '{trace.fault}'"
    return Fault(len(trace), trace.agent_at("last"), "record", message)
