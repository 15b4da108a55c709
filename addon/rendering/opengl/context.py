"""Getting a graphics context. Where there is none, Blender aborts instead of raising."""

import os
import subprocess
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path

import bpy

from ..quiet import quiet
from . import shaders
from .starter import open_context

#: Set to 0, it sends every picture through Blender's render.
SWITCH = "RHOMBOT_OPENGL"
ADVICE = (
    "no OpenGL, so Cycles renders this, many times slower; for the fast way install a graphics "
    "driver, or on Debian and Ubuntu `sudo apt-get install libegl1 libgl1-mesa-dri`"
)


def is_wanted() -> bool:
    """Whether the environment allows the fast way."""
    return os.environ.get(SWITCH) != "0"


def survives_in_child() -> bool:
    """Whether another Blender like this one lives through `open_context`."""
    script = str(Path(__file__).with_name("starter.py"))
    command = [sys.executable, "-P", script]
    if program := bpy.app.binary_path:
        command = [program, "-b", "--factory-startup", "--python-exit-code", "1", "-P", script]
    try:
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=60)
    except (OSError, subprocess.TimeoutExpired):
        return False
    return done.returncode == 0


@cache
def is_available(is_safe: Callable[[], bool] = survives_in_child) -> bool:
    """Open a context if `is_safe` says that this process may try. A window has one already."""
    if bpy.app.background and not is_safe():
        return False
    try:
        with quiet(errors_too=True):
            if bpy.app.background:
                open_context()
            for program in (*shaders.PROGRAMS, shaders.averaging(2, transparent=True)):
                program.compile()
    except Exception:  # A shader that does not compile raises just that.
        return False
    return True
