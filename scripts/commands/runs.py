"""run and plot."""

from pathlib import Path

from ... import core
from ...core.algorithms import default_name
from ...core.formats import SHAPE_SUFFIXES
from ...core.ground.files import check_writable
from ...core.media.suffixes import KINDS
from ..console import Progress, say, say_fault, warn_ignored
from ..export import save
from ..jobs.job import Source, simulated
from ..jobs.team_options import Team
from . import (
    Commands,
    Options,
    add_algorithm,
    add_command,
    add_json,
    add_output,
    add_source,
    add_step_limit,
    add_target,
    add_team,
    show,
    source_of,
)


def add_commands(commands: Commands) -> None:
    """Add this module's subcommands, with their flags."""
    parser = add_command(commands, run, "shape.json -o run.trace")
    add_source(parser, "SHAPE")
    add_output(parser, "TRACE", "where to save the trace", required=False)
    add_algorithm(parser, None)
    add_target(parser)
    add_team(parser)
    add_step_limit(parser)
    add_json(parser)

    parser = add_command(commands, plot, "run.trace -o potentials.pdf")
    add_source(parser, "TRACE|SHAPE")
    add_output(
        parser,
        "OUT",
        "a .pdf, .svg or .png file (default: NAME-potentials.pdf)",
        required=False,
    )
    add_algorithm(parser, None, "; its potentials are drawn")


def run(options: Options) -> int:
    """Simulate an algorithm on a shape, checking every step."""
    found = source_of(options).open()
    start = found.start.but(carrying=True) if isinstance(found, core.Trace) else found
    algorithm = core.load_algorithm(options.algorithm or default_name(bool(options.into)))
    into = Source(options.input, into=options.into).target(len(start))
    if options.output:
        if Path(options.output).suffix.lower() in (*SHAPE_SUFFIXES, *KINDS, ".py"):
            raise core.InputError(f"{options.output}: a trace's name should end in .trace")
        check_writable(options.output)
    if (options.agents or (len(start.agents) if algorithm.variant.team else 1)) == 1:
        warn_ignored(options, ["schedule", "seed"], "with one agent")
    elif options.schedule != "random":
        warn_ignored(options, ["seed"], "without --schedule random")
    team = Team(options.agents, options.schedule, options.seed)
    with Progress("simulating") as progress:
        trace = simulated(start, algorithm, options.max_steps, team, progress.steps, into)
    if options.output:
        core.write_trace(trace, options.output)
    if options.json or not trace.fault:
        show(core.summarise(trace), options.json)
    if trace.fault:
        kept = f"; the steps so far are in {options.output}" if options.output else ""
        say_fault(f"error: {trace.fault}{kept}", trace)
    return int(bool(trace.fault))


def plot(options: Options) -> None:
    """Plot the proof's potentials and the diameter over one run."""
    from ..plots import potentials

    source = source_of(options)
    found = source.open()
    # Not NAME.pdf, which is likely a figure of the same run.
    output = options.output or str(Path(source.input).with_name(f"{source.stem}-potentials.pdf"))
    algorithm = core.load_algorithm(options.algorithm) if options.algorithm else None
    if not isinstance(found, core.Trace):
        with Progress("simulating") as progress:
            found = simulated(found, algorithm or core.ICICLE, None, Team(), progress.steps)
        if found.fault:
            say(f"warning: the plot ends at a fault: {found.fault}")
    elif algorithm and algorithm.name != found.algorithm:
        raise core.InputError(f"{source.input} is no run of {algorithm.name}")
    save(potentials(found, algorithm), output)
    say(f"wrote {output}")
