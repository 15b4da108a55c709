"""The commands `run` and `plot`."""

from pathlib import Path

from ... import core
from ...core.formats import SHAPE_SUFFIXES
from ...core.media.suffixes import KINDS
from ...core.utils.files import check_writable
from ..console import say, say_fault
from ..export import save
from ..jobs.source import Source
from . import (
    Commands,
    Options,
    add_command,
    add_json,
    add_output,
    add_run,
    add_source,
    run_of,
    show,
    source_of,
    trace_of,
)


def add_commands(commands: Commands) -> None:
    """Add this module's subcommands, with their flags."""
    parser = add_command(commands, run, "shape.json -o run.trace")
    add_source(parser, "SHAPE")
    add_output(parser, "TRACE", "where to save the trace", required=False)
    add_run(parser)
    add_json(parser)

    parser = add_command(commands, plot, "run.trace -o potentials.pdf")
    add_source(parser, "TRACE|SHAPE")
    add_output(
        parser,
        "OUT",
        "a .pdf, .svg or .png file (default: NAME-potentials.pdf)",
        required=False,
    )
    add_run(parser, "; its potentials are drawn")


def run(options: Options) -> int:
    """Simulate an algorithm on a shape, checking every step."""
    found = source_of(options).open()
    start = found.start.but(carrying=True) if isinstance(found, core.Trace) else found
    algorithm = core.load_algorithm(options.algorithm) if options.algorithm else None
    if options.output:
        if Path(options.output).suffix.lower() in (*SHAPE_SUFFIXES, *KINDS, ".py"):
            raise core.InputError(f"{options.output}: a trace's name should end in .trace")
        check_writable(options.output)
    trace = run_of(options, start, algorithm)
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

    trace, algorithm = trace_of(options)
    # Not NAME.pdf, which is likely a figure of the same run.
    name = f"{Source(options.input).stem}-potentials.pdf"
    output = options.output or str(Path(options.input).with_name(name))
    if algorithm and algorithm.name != trace.algorithm:
        raise core.InputError(f"{options.input} is no run of {algorithm.name}")
    if trace.fault:
        say(f"warning: the plot ends at a fault: {trace.fault}")
    save(potentials(trace, algorithm), output)
    say(f"wrote {output}")
