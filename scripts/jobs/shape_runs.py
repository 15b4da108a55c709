"""The trace of a shape: its whole run, or its start alone if no more is shown.

Either comes with the run options that had no effect on it, each with the reason.
"""

from dataclasses import replace

from ... import core
from ...core.automata.accepted_families import warn_of_idle_agents
from ...core.shapes.editing import with_agents
from ...core.simulation.options import RunOptions
from ...core.simulation.simulator import Simulation, StepReport, aimed_at, arranging
from ...core.trace.trace import Trace
from ...core.utils.errors import warnings_to
from ...core.utils.slices import at_once


def whole_run(
    shape: core.Configuration,
    algorithm: core.Algorithm,
    options: RunOptions,
    into: core.Configuration | None,
    progress: StepReport,
) -> tuple[Trace, dict[str, str]]:
    """The algorithm's run on the shape. One that breaks a rule is given with its fault."""
    if options.agents is None:
        warn_of_idle_agents(shape, algorithm)
    try:
        trace = core.simulate(shape, algorithm, options=options, into=into, progress=progress)
    except core.ModelViolation as error:
        trace = error.trace
    return trace, options.ignored(trace.agent_count, has_choices=len(trace.choices) > 0)


def start_alone(
    shape: core.Configuration,
    algorithm: core.Algorithm | None,
    options: RunOptions,
    into: core.Configuration | None,
) -> tuple[Trace, dict[str, str]]:
    """The start as this algorithm would have it, without running it; with none, as it is."""
    trace = _start(shape, algorithm, options, into)
    has_trial = bool(algorithm and algorithm.arrange)
    return trace, options.ignored(trace.agent_count, is_run=False, has_trial=has_trial)


def _start(
    shape: core.Configuration,
    algorithm: core.Algorithm | None,
    options: RunOptions,
    into: core.Configuration | None,
) -> Trace:
    if options.agents is not None:
        shape = with_agents(shape, options.agents)
    if algorithm is None:
        return Trace(shape)
    variant = algorithm.variant
    if into is not None:
        shape = aimed_at(shape, into, algorithm)
    if algorithm.arrange:
        with warnings_to(lambda text: None):
            at_once(arranging(shape, algorithm, options.max_steps, will_run=False))
        # No turn is taken, so a schedule that does not suit the agents is no error.
        return Simulation(shape, algorithm, options=replace(options, schedule=None)).trace()
    if options.agents is None and not variant.team:
        warn_of_idle_agents(shape, algorithm)
        shape = with_agents(shape, 1)
    is_flat = len({z for _, _, z in shape.tiles}) == 1
    variant = replace(variant, planar=variant.planar and is_flat)
    return Trace(shape.but(carrying=variant.carrying), variant=variant)
