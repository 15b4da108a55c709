"""How an output was made, as a stamp that every format carries somewhere in its bytes."""

import base64
import json
import mmap
import re
from typing import Any

from ..ground.files import PathLike
from ..ground.plain_data import JsonObject
from ..ground.version import VERSION
from ..settings import Settings

# GIF cuts a comment into blocks, each led by the byte 255; base64 decoding passes over those.
_STAMP = re.compile(rb"rhombot-recipe-1:([A-Za-z0-9_=\xff-]+);")
_RUN_OPTIONS = ("into", "lattice", "largest_component", "max_steps")
_TEAM_OPTIONS = ("agents", "schedule", "seed")


def make_recipe(source: str, algorithm: str, settings: Settings, **more: Any) -> JsonObject:
    """The record of how an output is made. Of `more`, empty values are left out."""
    about = {
        "version": VERSION,
        "input": source,
        "algorithm": algorithm,
        "settings": settings.stored(),
    }
    return about | {key: value for key, value in more.items() if value}


def run_options(runs: list[JsonObject]) -> JsonObject:
    """The options that make the inputs of these recipes into the same runs again."""
    options = {name: runs[0][name] for name in _RUN_OPTIONS if runs[0].get(name)}
    options |= {name: runs[0][name] for name in _TEAM_OPTIONS if name in runs[0]}
    are_traces = all(
        run.get("is_trace") or str(run.get("input")).lower().endswith(".trace") for run in runs
    )
    algorithms = [str(run.get("algorithm")) for run in runs]
    if not are_traces and set(algorithms) != {"icicle"}:
        options["algorithm"] = ",".join(algorithms)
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


def stamp(recipe: JsonObject) -> str:
    """Plain letters only, so that a file name in it cannot mean anything to TeX or XML."""
    text = json.dumps(recipe, sort_keys=True, separators=(",", ":"))
    return f"rhombot-recipe-1:{base64.urlsafe_b64encode(text.encode()).decode()};"


def read_recipe(path: PathLike) -> JsonObject | None:
    """The record in an output of any format, if it has one."""
    try:
        with open(path, "rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
            found = _STAMP.findall(data)
        recipe = json.loads(base64.urlsafe_b64decode(found[0])) if found else None
    except (OSError, ValueError, RecursionError):
        return None
    return recipe if isinstance(recipe, dict) else None


def trailer(suffix: str, text: str) -> bytes:
    """To append to a video: an MP4 `free` box, or a WebM `Void` element. Players skip both."""
    data = text.encode()
    if suffix == ".mp4":
        return (len(data) + 8).to_bytes(4, "big") + b"free" + data
    return b"\xec\x01" + len(data).to_bytes(7, "big") + data
