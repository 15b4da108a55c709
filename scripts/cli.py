"""The `rhombot` command."""

import argparse
import signal
import sys
from functools import cache
from typing import NoReturn

from ..core.utils.errors import InputError, RhombotError, warnings_to
from ..core.utils.files import protecting_inputs
from ..core.utils.version import VERSION
from .commands import algorithms, batch, pictures, runs, searching, shapes, steps, studies
from .console import is_closed_pipe, prepare_streams, say, say_error, silence_streams
from .jobs.launcher import host_executable


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see `{self.prog} --help`)")


def build_parser() -> argparse.ArgumentParser:
    """The parser of the whole command line."""
    parser = _Parser(
        prog="rhombot",
        description="Simulate and render the 3D hybrid model of programmable matter.",
        epilog="example: rhombot render sphere:40 -o run.mp4",
    )
    parser.add_argument("--version", action="version", version=f"rhombot {VERSION}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in (shapes, runs, steps, pictures, batch, algorithms, studies, searching):
        module.add_commands(commands)
    return parser


def main(arguments: list[str] | None = None) -> int:
    """Exit status: 0 on success, 2 for bad input, 1 otherwise."""
    prepare_streams()
    if host_executable() and signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:
        # Blender takes Ctrl+C for itself, and heeds it only within a render.
        signal.signal(signal.SIGINT, signal.default_int_handler)
    warn_once = cache(lambda text: say(f"warning: {text}"))
    try:
        options = build_parser().parse_args(arguments)
        with warnings_to(warn_once), protecting_inputs():
            status = options.command(options) or 0
        sys.stdout.flush()
        return status
    except SystemExit as exit:  # From --help; Blender wants the status returned.
        return int(exit.code or 0)
    except (RhombotError, OSError, MemoryError) as error:
        if is_closed_pipe(error):
            silence_streams()
        else:
            say_error(error)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        say("interrupted")
        return 130
