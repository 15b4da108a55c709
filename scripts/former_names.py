"""Names of earlier versions that are now a special case of `RunOptions`.

Nothing in Rhombot uses them. `core/utils/former_places.py` says which modules had them.
"""

from functools import partial

from ..core import Algorithm, Configuration, RunOptions, Trace
from ..core.model.schedule import AnySchedule
from ..core.simulation.simulator import StepReport
from .commands import add_run_options
from .jobs.shape_runs import start_alone, whole_run

TEAM_OPTIONS = ("agents", "schedule", "seed")
#: The first field of `RunOptions` is the step limit, which a team did not have.
Team = partial(RunOptions, None)
add_team = partial(add_run_options, names=TEAM_OPTIONS)
add_step_limit = partial(add_run_options, names=["max_steps"])


def schedule_text(schedule: AnySchedule, agents: int) -> str:
    """A schedule as a flag spells it."""
    return str(RunOptions(agents=agents, schedule=schedule).schedule)


def unrun(
    shape: Configuration,
    algorithm: Algorithm | None,
    agents: int | None = None,
    into: Configuration | None = None,
    max_steps: int | None = None,
) -> Trace:
    """The trace that `start_alone` gives."""
    return start_alone(shape, algorithm, RunOptions(max_steps, agents), into)[0]


def simulated(
    shape: Configuration,
    algorithm: Algorithm,
    max_steps: int | None,
    team: RunOptions,
    progress: StepReport,
    into: Configuration | None = None,
) -> Trace:
    """The trace that `whole_run` gives."""
    return whole_run(shape, algorithm, RunOptions(max_steps, **team.given()), into, progress)[0]
