"""The commands `render`, `paper` and `examples`."""

import importlib
import os
from pathlib import Path
from typing import Any

from ...core.media.suffixes import KINDS
from ...core.settings import OPTIONS, Option
from ...core.simulation.options import RUN_OPTIONS
from ...core.utils.errors import InputError
from ...core.utils.files import expanded, protect, write_file
from ..api import rendering
from ..console import say, warn_ignored
from ..export import save
from . import (
    Commands,
    Options,
    add_command,
    add_output,
    add_run,
    add_source,
)

_EXAMPLES = Path(__file__).parents[2] / "examples"
_FIGURES = range(1, 9)


def add_commands(commands: Commands) -> None:
    """Add this module's subcommands, with their flags."""
    parser = add_command(commands, render, "shape.json -o run.mp4 --look talk --duration 20")
    add_source(parser)
    add_output(
        parser,
        "OUT",
        f"{', '.join(KINDS)}, or frame-####.png for a sequence; a story's .srt or .vtt",
    )
    parser.add_argument(
        "beside", type=expanded, nargs="*", metavar="MORE", help="further runs, side by side"
    )
    add_run(parser, "; several, parted by commas, stand side by side", compares=True)
    parser.add_argument(
        "--sha256", metavar="HASH,...", help="refuse files that differ from those of an earlier run"
    )
    story = parser.add_argument_group("story", "for a .py script that defines one, which is run")
    story.add_argument("--draft", action="store_true", help="half the size, 15 frames a second")
    story.add_argument("--only", metavar="MARK", help="from this mark to the next")
    story.add_argument(
        "--at", metavar="SECONDS|MARK", help="the still that a .png is, in place of a contact sheet"
    )
    groups = {
        g: parser.add_argument_group(g) for g in dict.fromkeys(o.group for o in OPTIONS.values())
    }
    for option in OPTIONS.values():
        _add_setting(groups[option.group], option)

    parser = add_command(commands, paper, "-o figures")
    add_output(parser, "DIR", "the folder for figure-1 to figure-8, as PDF and SVG")
    parser.add_argument(
        "--only", type=int, nargs="+", choices=_FIGURES, metavar="N", help="these figures alone"
    )
    parser.add_argument(
        "--runs", type=expanded, metavar="CSV", help="your own runs.csv for figure 7"
    )

    parser = add_command(commands, examples, "-o examples")
    add_output(parser, "DIR", "the folder to copy them to")


def _add_setting(group: Any, option: Option) -> None:
    flags = ["--" + option.name.replace("_", "-"), *["--color"] * (option.name == "colour")]
    if option.kind is bool:
        group.add_argument(*flags, action="store_true", default=None, help=option.help)
        return
    name = "|".join(option.choices) or {int: "N", float: "X"}.get(option.kind, option.name.upper())
    default = f" (default: {option.default})" if option.default else ""
    group.add_argument(*flags, type=option.kind, metavar=name, help=option.help + default)


def render(options: Options) -> None:
    """Make a still, a video, a .blend, a glTF model, a vector figure or a story's film."""
    values = {name: getattr(options, name) for name in (*OPTIONS, *RUN_OPTIONS)}
    rendering.render(
        [options.input, *options.beside],
        options.output,
        algorithm=options.algorithm,
        into=options.into,
        lattice=options.lattice,
        largest_component=options.largest_component,
        sha256=options.sha256,
        draft=options.draft,
        only=options.only,
        at=options.at,
        **{name: value for name, value in values.items() if value is not None},
    )
    say(f"wrote {options.output}")


def _require_examples() -> None:
    if not _EXAMPLES.is_dir():
        raise InputError("the examples come with the pip package, not with the extension")


def paper(options: Options) -> None:
    """Draw Rhombot's version of the paper's eight figures."""
    _require_examples()
    if options.only and 7 not in options.only:
        warn_ignored(options, ["runs"], "without figure 7")
    if options.runs:
        protect(options.runs)
    for number in options.only or _FIGURES:
        script = importlib.import_module(f"...examples.paper.figure_{number}", __package__)
        figure = (
            script.build(Path(options.runs)) if number == 7 and options.runs else script.build()
        )
        for suffix in (".pdf", ".svg"):
            save(figure, Path(options.output, f"figure-{number}{suffix}"))
        say(f"wrote {os.path.join(options.output, f'figure-{number}')}.pdf and .svg")


def examples(options: Options) -> None:
    """Copy the example shapes, job files and scripts into a folder."""
    _require_examples()
    files = [
        f
        for f in _EXAMPLES.rglob("*.*")
        if f.suffix in (".py", ".ipynb", ".json", ".toml", ".csv", ".gz")
    ]
    for file in sorted(files):
        target = options.output / file.relative_to(_EXAMPLES)
        if target.exists():
            say(f"kept your {target}")
        elif file.name != "__init__.py":
            write_file(target, file.read_bytes())
    say(f"the examples are in {options.output}")
