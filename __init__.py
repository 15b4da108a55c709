"""Rhombot: simulate and render the 3D hybrid model of programmable matter.

This folder is both the Python package and the Blender extension. Importing it needs no Blender.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .scripts.api import *  # noqa: F403

_CALLS = ("render", "verify", "experiment", "search", "Story")


def __getattr__(name: str) -> Any:
    """The names of `scripts.api`. They load when asked for, since the extension needs none."""
    if name == "__all__":
        return [*_CALLS, *import_module(".core", __name__).__all__]
    if name in _CALLS:
        return getattr(import_module(".scripts.api", __name__), name)
    if not name.startswith("_") and name in import_module(".core", __name__).__all__:
        return getattr(import_module(".core", __name__), name)
    if name == "core":
        return import_module(".core", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__getattr__("__all__")})


def _command(arguments: list[str]) -> int:
    """`blender --command rhombot`. The panel needs none of the command line's modules."""
    from .scripts.cli import main

    return main(arguments)


def _plan_story(script: str, folder: Any) -> None:
    """For Open Story."""
    from .scripts.jobs.stories import plan_for_scene

    plan_for_scene(script, folder)


def register() -> None:
    from .addon import ui

    ui.register(_command, _plan_story)


def unregister() -> None:
    from .addon import ui

    ui.unregister()
