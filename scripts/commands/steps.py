"""The commands `explain` and `find`."""

import json

from ... import core
from ..console import say
from . import (
    Commands,
    Options,
    add_command,
    add_json,
    add_run,
    add_source,
    trace_of,
)

_FOR_A_TRACE = "; a trace of your own algorithm needs it for the rules"


def add_commands(commands: Commands) -> None:
    """Add this module's subcommands, with their flags."""
    parser = add_command(commands, explain, 'run.trace --step "first case 4"')
    add_source(parser, "TRACE|SHAPE")
    parser.add_argument(
        "--step", help="a number, or a name such as 'third projection' (default: the fault or last)"
    )
    parser.add_argument(
        "--before", type=int, default=0, metavar="N", help="also the N steps before it"
    )
    add_run(parser, _FOR_A_TRACE)
    add_json(parser)

    parser = add_command(commands, find, "run.trace --phase Project --action place")
    add_source(parser, "TRACE|SHAPE")
    parser.add_argument("--phase", metavar="NAME", help="steps of this phase")
    parser.add_argument("--rule", metavar="NAME", help="steps that this function had a say in")
    parser.add_argument("--action", metavar="NAME", help="such as NE or pickup")
    parser.add_argument("--node", metavar="(X,Y,Z)", help="steps that end there")
    parser.add_argument("--tile", type=int, metavar="N", help="steps that lift or place it")
    add_run(parser, _FOR_A_TRACE)
    add_json(parser)


def explain(options: Options) -> None:
    """Say why the agent took a step: its state, what it read, and the rule's line."""
    trace, algorithm = trace_of(options)
    step = options.step or (trace.fault.step if trace.fault else "last")
    last = trace.explain(step, algorithm)
    steps = range(max(last.step - options.before, 1), last.step)
    found = [*(trace.explain(earlier, algorithm) for earlier in steps), last]
    if options.json:
        values = [each.as_json() for each in found] if options.before else last.as_json()
        print(json.dumps(values, indent=2))
    else:
        print(*found, sep="\n")
    if not (algorithm or trace.explainer.has_rules):
        say("a trace holds no code; give --algorithm FILE.py to see the rule and what it read")


def find(options: Options) -> None:
    """List the steps of a phase, a rule, an action, a node or a tile."""
    node = None
    if options.node:
        try:
            x, y, z = map(int, options.node.strip("()[] ").split(","))
        except ValueError:
            raise core.InputError(f"--node is written (0,1,-1), not {options.node!r}") from None
        node = x, y, z
    trace, algorithm = trace_of(options)
    wanted = {name: getattr(options, name) for name in ("phase", "rule", "action", "tile")}
    steps = trace.find(**wanted, node=node, algorithm=algorithm)
    if options.json:
        print(json.dumps(steps))
    elif steps:
        print(*steps, sep="\n")
    else:
        say("no such step")
