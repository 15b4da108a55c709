"""Loads Rhombot from the folder that this file is in, whatever its name and without installing."""

import importlib
import importlib.util
import sys
import traceback
from pathlib import Path

_NAME = "rhombot"


def _load_package() -> None:
    """Make `import rhombot` mean this folder, for the user's modules too.

    An installed copy may be of another version, and two copies do not know each other's classes.
    """
    for name in [name for name in sys.modules if name.partition(".")[0] == _NAME]:
        del sys.modules[name]
    spec = importlib.util.spec_from_file_location(_NAME, Path(__file__).parents[1] / "__init__.py")
    assert spec and spec.loader
    sys.modules[_NAME] = package = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(package)


def run(module: str, *arguments: str) -> None:
    """Call `main` of one of the scripts with what follows "--", and exit with its status."""
    rest = sys.argv[sys.argv.index("--") + 1 :] if "--" in sys.argv else []
    try:
        _load_package()
        status = importlib.import_module(f"{_NAME}.scripts.{module}").main([*arguments, *rest])
    except Exception:
        # Left to itself, Blender would print this and exit with 0.
        traceback.print_exc()
        status = 1
    sys.exit(status)


if __name__ == "__main__":
    run("jobs.worker")
