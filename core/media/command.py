"""The words that give `rhombot render` the runs of a recipe again.

A recipe names each file that a run was made of, with its hash, and with its folder as seen from
the output's. So the command finds the same files, and is refused if they have changed.
"""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from ..simulation.options import RUN_OPTIONS
from ..utils.plain_data import JsonObject

#: The keys of a run's recipe that may name a file.
FILES = ("input", "into", "algorithm")
_SOURCE_OPTIONS = ("into", "lattice", "largest_component")
#: So many digits of a hash go into a command.
_DIGITS = 10


def way_to(folder: str, output: Path) -> str | None:
    """From an output's folder to another. None if that would tell its readers the user's name."""
    start, end = os.path.realpath(output.parent), os.path.realpath(folder)
    try:
        way = Path(os.path.relpath(end, start))
        fork = Path(os.path.commonpath([start, end]))
    except ValueError:  # They are on different drives.
        return None
    is_private = fork == fork.parent or fork in Path(os.path.expanduser("~")).parents
    return None if is_private and fork != Path(end) else way.as_posix()


def runs_of(recipe: JsonObject, folder: Path) -> list[JsonObject]:
    """Those of an output in `folder`, with their files named as seen from the working folder."""
    beside = recipe.get("beside")
    runs = [recipe, *(beside if isinstance(beside, list) else ())]
    return [_located(run, folder) for run in runs if isinstance(run, dict)]


def _located(run: JsonObject, folder: Path) -> JsonObject:
    ways = run.get("folders")
    located = dict(run)
    for key in (key for key in FILES if isinstance(ways, dict) and key in ways):
        name = os.path.normpath(Path(os.path.realpath(folder), str(ways[key]), str(run.get(key))))  # type: ignore[index]
        with suppress(ValueError):
            name = os.path.relpath(name)
        located[key] = name.replace(os.sep, "/")
    return located


def hashed_files(runs: list[JsonObject]) -> Iterator[tuple[JsonObject, str, str]]:
    """Each run with a key of `FILES` that names a file, and that file's hash."""
    for run in runs:
        for key in FILES:
            if run.get(f"{key}_sha256"):
                yield run, key, str(run[f"{key}_sha256"])


def short_hashes(runs: list[JsonObject]) -> list[str]:
    """As `--sha256` lists them."""
    return [digest[:_DIGITS] for *_, digest in hashed_files(runs)]


def input_words(runs: list[JsonObject]) -> list[str]:
    """The inputs, as a command's arguments."""
    return [no_flag(str(run.get("input"))) for run in runs]


def run_options(runs: list[JsonObject]) -> JsonObject:
    """The options that make the inputs of these recipes into the same runs again."""
    options = {name: runs[0][name] for name in _SOURCE_OPTIONS if runs[0].get(name)}
    options |= {name: runs[0][name] for name in RUN_OPTIONS if runs[0].get(name) is not None}
    if len({str(run.get("agents")) for run in runs}) > 1:
        options["agents"] = ",".join(str(run.get("agents") or 1) for run in runs)
    are_traces = all(
        run.get("is_trace") or str(run.get("input")).lower().endswith(".trace") for run in runs
    )
    algorithms = [str(run.get("algorithm")) for run in runs]
    if not are_traces and set(algorithms) != {"icicle"}:
        options["algorithm"] = ",".join(algorithms)
    if hashes := short_hashes(runs):
        options["sha256"] = ",".join(hashes)
    return options


def flags(options: JsonObject) -> list[str]:
    """Options as words of a command line."""
    return [
        "--" + name.replace("_", "-") + ("" if value is True else f"={value}")
        for name, value in options.items()
    ]


def no_flag(name: str) -> str:
    """A file's name, spelled so that no command takes it for a flag."""
    return f"./{name}" if name.startswith("-") else name
