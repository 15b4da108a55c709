"""The pure-Python libraries that set type, which a Blender program does not ship.

The pip package depends on them and the extension bundles them. A Blender that either one starts is
told their folder, and a bare checkout has them after `make wheels`.
"""

import os
import sys
import warnings
from contextlib import suppress
from functools import cache
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.metadata import DistributionFinder, MetadataPathFinder
from importlib.util import find_spec
from pathlib import Path
from typing import Any

ADVICE = (
    "run `make wheels` (or `python make.py wheels`) in Rhombot's folder, or install its extension "
    "zip or its pip package"
)
_VARIABLE = "RHOMBOT_LIBRARIES"
_IN_CHECKOUT = Path(__file__).parents[2] / "build" / "wheels" / "unpacked"
_NAMES = ("ziafont", "ziamath", "latex2mathml")


class _Elsewhere(DistributionFinder):
    """Finds these libraries alone: their folder may hold compiled ones for another Python."""

    _folders = (os.environ.get(_VARIABLE) or str(_IN_CHECKOUT), str(_IN_CHECKOUT))

    def find_spec(self, name: str, *_: Any) -> Any:  # type: ignore[override]
        return PathFinder.find_spec(name, list(self._folders)) if name in _NAMES else None

    def find_distributions(self, context: Any = None) -> Any:
        asked = self.Context(name=getattr(context, "name", None), path=list(self._folders))
        return MetadataPathFinder.find_distributions(asked)


def _imported(name: str) -> Any:
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        return import_module(name)


@cache
def library(name: str) -> Any:
    """The module, or None if it is nowhere."""
    with suppress(ImportError):
        return _imported(name)
    finder = _Elsewhere()
    sys.meta_path.append(finder)
    try:
        return _imported(name)
    except ImportError:
        return None
    finally:
        sys.meta_path.remove(finder)


def environment() -> dict[str, str]:
    """What lets a child process find them where this one does."""
    spec = find_spec("ziafont")
    return {_VARIABLE: str(Path(spec.origin).parents[1])} if spec and spec.origin else {}
