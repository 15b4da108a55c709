"""The trace of a shape: its whole run, or its start alone if no more is shown."""

from dataclasses import replace

from ... import core
from ...core.automata.accepted_families import warn_of_idle_agents
from ...core.shapes.editing import with_agents
from ...core.simulation.simulator import Simulation, StepReport, aimed_at, arranging
from ...core.trace.trace import Trace
from ...core.utils.errors import warnings_to
from ...core.utils.slices import at_once
from .team_options import Team


def unrun(
    shape: core.Configuration,
    algorithm: core.Algorithm | None,
    agents: int | None = None,
    into: core.Configuration | None = None,
    max_steps: int | None = None,
) -> Trace:
    """The start as this algorithm would have it, without running it; with none, as it is."""
    if agents is not None:
        shape = with_agents(shape, agents)
    if algorithm is None:
        return Trace(shape)
    variant = algorithm.variant
    if into is not None:
        shape = aimed_at(shape, into, algorithm)
    if algorithm.arrange:
        with warnings_to(lambda text: None):
            at_once(arranging(shape, algorithm, max_steps, will_run=False))
        return Simulation(shape, algorithm, max_steps, agents=agents).trace()
    if agents is None and not variant.team:
        warn_of_idle_agents(shape, algorithm)
        shape = with_agents(shape, 1)
    is_flat = len({z for _, _, z in shape.tiles}) == 1
    variant = replace(variant, planar=variant.planar and is_flat)
    return Trace(shape.but(carrying=variant.carrying), variant=variant)


def simulated(
    shape: core.Configuration,
    algorithm: core.Algorithm,
    max_steps: int | None,
    team: Team,
    progress: StepReport,
    into: core.Configuration | None = None,
) -> Trace:
    """A run that breaks a rule is given with its fault."""
    if team.agents is None:
        warn_of_idle_agents(shape, algorithm)
    try:
        options = {"progress": progress, "into": into, **team.given()}
        return core.simulate(shape, algorithm, max_steps, **options)
    except core.ModelViolation as error:
        return error.trace
