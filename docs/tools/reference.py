"""The parts of the reference that are generated from Rhombot's code, as Markdown."""

import argparse
import inspect
import pkgutil
import re
from collections.abc import Iterable, Sequence

import rhombot
from rhombot.addon.stored import store
from rhombot.core import formats
from rhombot.core.algorithms import ALGORITHMS
from rhombot.core.formats import json_shapes, trace_file
from rhombot.core.generators import FAMILIES
from rhombot.core.media.suffixes import KINDS, STORY_KINDS
from rhombot.core.settings import OPTIONS, Option
from rhombot.core.shapes.selection_help import MEANINGS
from rhombot.scripts.cli import build_parser
from rhombot.scripts.jobs import jobfile

_GROUPS = {
    "timing": "Timing",
    "still": "Stills",
    "look": "Look",
    "extras": "Additions",
    "text": "Text",
    "camera": "Camera",
    "output": "Output",
    "vector": "Vector figures",
    "scene": "Scenes",
}


def api_entry(path: str, members: Sequence[str]) -> str:
    """The directive that documents a function, or a class with some of its members."""
    if inspect.isclass(pkgutil.resolve_name(path)):
        lines = [f".. autoclass:: {path}" + "()" * (path in _WITHOUT_SIGNATURE)]
        lines += [f"   :members: {', '.join(members)}"] * bool(members)
    else:
        lines = [f".. autofunction:: {path}"]
    return "\n".join(["```{eval-rst}", *lines, "```", ""])


#: Users do not make these, or their arguments are listed below them.
_WITHOUT_SIGNATURE = {
    *(f"rhombot.{name}" for name in ("Trace", "View", "Settings", "Algorithm", "Action")),
    *(f"rhombot.{name}" for name in ("Explanation", "Fault", "ModelViolation", "Variant")),
    "rhombot.core.drawing.Drawing",
    "rhombot.scripts.api.checking.Check",
    "rhombot.scripts.api.studying.Results",
}


def _table(head: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [head, ["---"] * len(head), *rows]
    cells = ([str(cell).replace("|", r"\|") for cell in line] for line in lines)
    return "".join(f"| {' | '.join(line)} |\n" for line in cells)


def _text(plain: str) -> str:
    """Markdown that shows it as it is."""
    return re.sub(r"([\\`*_<>\[\]])", r"\\\1", plain)


def _meaning(option: Option) -> str:
    choices = (f"`{name}`: {_text(text)}" for name, text in option.choices.items())
    low, high = option.bounds
    limits = f". From {low:,.10g} to {high:,.10g}" * (low < high)
    return "<br>".join([_text(option.help) + limits, *choices])


def settings() -> str:
    parts = []
    for group in sorted({option.group for option in OPTIONS.values()}, key=list(_GROUPS).index):
        rows = (
            (f"`{name}`", str(option.default).lower().removesuffix(".0"), _meaning(option))
            for name, option in OPTIONS.items()
            if option.group == group
        )
        parts.append(f"## {_GROUPS[group]}\n\n{_table(['setting', 'default', 'meaning'], rows)}")
    return "\n".join(parts)


def commands() -> str:
    actions = build_parser()._actions
    parsers = next(each for each in actions if isinstance(each, argparse._SubParsersAction)).choices
    parts = []
    for name, parser in parsers.items():
        own = [
            action
            for action in parser._actions
            if action.dest != "help" and not (name == "render" and action.dest in OPTIONS)
        ]
        rows = ((f"`{_spelling(action)}`", _text(action.help or "")) for action in own)
        more = " Every [setting](settings.md) is a flag too." * (name == "render")
        example = str(parser.epilog).rpartition("example:")[2].strip()
        table = _table(["argument", "meaning"], rows)
        parts.append(f"## {name}\n\n{parser.description}{more}\n\n```sh\n{example}\n```\n\n{table}")
    return "\n".join(parts)


def _spelling(action: argparse.Action) -> str:
    value = action.metavar or "|".join(map(str, action.choices or ())) or action.dest.upper()
    return f"{', '.join(action.option_strings)} {value if action.nargs != 0 else ''}".strip()


def selections() -> str:
    return _table(["words", "the tiles or nodes"], MEANINGS.items())


def declared_selections() -> str:
    rows = ((f"`{name}`", each.__doc__) for name, each in rhombot.ICICLE.selections.items())
    return _table(["declared by `icicle`", "the tiles or nodes"], rows)


def algorithms() -> str:
    constants = {getattr(rhombot, name).name: name for name in rhombot.__all__ if _is_one(name)}
    every = ALGORITHMS | {name: getattr(rhombot, constant) for name, constant in constants.items()}
    rows = (
        (f"`{name}`" * (name in ALGORITHMS), f"`{constants.get(name)}`" * (name in constants), what)
        for name, what in ((name, _text(each.description)) for name, each in every.items())
    )
    return _table(["by name", "constant", "does"], rows)


def _is_one(name: str) -> bool:
    return isinstance(getattr(rhombot, name), rhombot.Algorithm)


def families() -> str:
    rows = ((f"`{name}`", _text(each.description)) for name, each in FAMILIES.items())
    return _table(["family", "shapes"], rows)


def suffixes() -> str:
    story = [each for each in KINDS if KINDS[each] in ("still", "video", "blend")]
    lists = {
        "shapes that are read": formats.SHAPE_SUFFIXES,
        "shapes that are written": dict.fromkeys(formats.WRITTEN.values()),
        "[outputs of a run](pictures.md)": KINDS,
        "[outputs of a story](stories.md#outputs)": [*story, *STORY_KINDS],
    }
    rows = ((what, ", ".join(f"`{each}`" for each in own)) for what, own in lists.items())
    return _table(["files", "suffixes"], rows)


def versions() -> str:
    modules = {"shape": json_shapes, "trace": trace_file, "job file": jobfile, "scene": store}
    return _table(["format", "newest version"], ((name, m.VERSION) for name, m in modules.items()))


_ALL = settings, commands, selections, declared_selections, algorithms, families, suffixes, versions
#: By the name in a page's `<!-- generated: NAME -->`.
PARTS = {part.__name__.replace("_", " "): part for part in _ALL}
