"""Lets programs for earlier versions import Rhombot's modules from where they were then."""

import sys
from collections.abc import Sequence
from functools import partial, reduce
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType

from .former_places import MOVED, RENAMED

_ROOT = __name__.removesuffix(".core.utils.former_imports")


def present_module(name: str) -> str:
    """For a module such as "core.trace", the one that has most of its names now."""
    return MOVED[name].split()[0] if name in MOVED and not _exists(name) else name


def serve(package: str) -> None:
    """Make the earlier modules of `core`, `addon` or `scripts` importable.

    The extension must leave Python's import system alone, so there this does nothing.
    """
    if _ROOT != "rhombot":
        return
    others = [finder for finder in sys.meta_path if type(finder).__module__ != __name__]
    sys.meta_path[:] = [_Finder(), *others]

    part = package.removeprefix(f"{_ROOT}.")
    earlier = {*MOVED, *(name.rpartition(".")[0] for name in RENAMED)}
    for name in earlier | {name.rpartition(".")[0] for name in earlier}:
        if name.partition(".")[0] == part and _exists(name):
            vars(_module(name))["__getattr__"] = partial(_lost_name, name)


def _module(name: str) -> ModuleType:
    return import_module(f"{_ROOT}.{name}")


def _exists(name: str) -> bool:
    """Whether today's Rhombot has a module of this name. Nothing is imported to find out."""
    folders = sys.modules[_ROOT].__path__
    for part in name.split("."):
        spec = PathFinder.find_spec(part, folders)
        if spec is None or spec.origin is None:
            return False
        folders = list(spec.submodule_search_locations or ())
    return True


def _holder(module: str, name: str) -> ModuleType | None:
    places = map(_module, MOVED.get(module, "").split())
    return next((place for place in places if name in vars(place)), None)


def _lost_name(module: str, name: str) -> object:
    """What an earlier module had under this name."""
    whole = f"{module}.{name}"
    if whole in RENAMED:
        place, _, attributes = RENAMED[whole].partition(":")
        return reduce(getattr, attributes.split("."), _module(place))
    if whole in MOVED:
        return _module(whole)
    if name == "__all__" and module in MOVED:  # For `import *`.
        places = map(_module, [module, *MOVED[module].split()])
        return [each for place in places for each in vars(place) if not each.startswith("_")]
    holder = None if name.startswith("__") else _holder(module, name)
    if holder is None:
        raise AttributeError(f"module '{_ROOT}.{module}' has no attribute {name!r}")
    return getattr(holder, name)


class _Divided(ModuleType):
    """An earlier module whose names have gone to several, or have changed."""

    @property
    def _former(self) -> str:
        return self.__name__.removeprefix(f"{_ROOT}.")

    def __getattr__(self, name: str) -> object:
        return _lost_name(self._former, name)

    def __setattr__(self, name: str, value: object) -> None:
        is_own = name.startswith("__") or isinstance(value, ModuleType)
        holder = None if is_own else _holder(self._former, name)
        vars(holder or self)[name] = value


class _Finder(MetaPathFinder, Loader):
    def find_spec(
        self, fullname: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        name = fullname.removeprefix(f"{_ROOT}.")
        if name == fullname or name not in MOVED or _exists(name):
            return None
        is_package = any(other.startswith(f"{name}.") for other in MOVED)
        return ModuleSpec(fullname, self, is_package=is_package)

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _Divided(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        """A module that has only moved is the very same object under both names."""
        name = module.__name__.removeprefix(f"{_ROOT}.")
        place, *others = MOVED[name].split()
        has_changes = any(other.startswith(f"{name}.") for other in (*RENAMED, *MOVED))
        if not (others or has_changes):
            sys.modules[module.__name__] = _module(place)
