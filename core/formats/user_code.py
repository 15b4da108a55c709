"""A user's Python file with the modules that lie beside it: read as text, and run when named."""

import builtins
import hashlib
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from importlib import import_module
from importlib.machinery import SourceFileLoader
from importlib.util import resolve_name
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from ..automata.states import SOURCE_TEXT, describe
from ..utils.code_digest import digest_of_files, imported_modules, imported_names, is_installed
from ..utils.data_files import FILES_READ, first_changed, watch_reading
from ..utils.errors import InputError
from ..utils.files import PathLike, expanded, read_bytes
from ..utils.former_imports import present_module
from .text import decode

_ROOT = __name__.removesuffix(".core.formats.user_code")
USER_MODULE = "rhombot_user_algorithm"
#: The name and the text of files, as in "helper.py" and "moves/__init__.py".
Modules = tuple[tuple[str, str], ...]

#: What the files of modules on Python's path held when a file that imports them was last named.
_module_digests: dict[str, bytes] = {}


def is_file_name(name: str) -> bool:
    """Whether a name is that of a user's Python file."""
    return name.lower().endswith(".py")


def read_code(path: PathLike) -> tuple[str, str, Modules]:
    """A file's name, its text, and the modules beside it that it imports, and that those import."""
    path = Path(expanded(str(path)))
    code = _text(path)
    found: dict[str, str] = {}
    waiting = list(imported_names(code))
    for name in waiting:
        for file in _files_beside(path, name):
            key = file.relative_to(path.parent).as_posix()
            if key not in found:
                found[key] = _text(file)
                waiting += imported_names(found[key])
    _forget_changed_modules([code, *found.values()])
    return path.name, code, tuple(sorted(found.items()))


def _text(file: Path) -> str:
    return decode(read_bytes(file, 2**24))


def _files_beside(path: Path, name: str) -> list[Path]:
    # Python's own win, or a user's stray `random.py` would change what an algorithm means.
    if name in ("rhombot", path.stem, *sys.stdlib_module_names) or not name.isidentifier():
        return []
    if (path.parent / name / "__init__.py").is_file():
        return sorted((path.parent / name).rglob("*.py"))
    return [file for file in [path.with_name(f"{name}.py")] if file.is_file()]


def digest_of(code: str, modules: Modules) -> str:
    """Of a file's text; with modules, of theirs too."""
    texts = [code, *(part for module in modules for part in module)]
    return hashlib.sha256("\0".join(texts).encode()).hexdigest()


def _forget_changed_modules(codes: Iterable[str]) -> None:
    """Python imports a module once, so a notebook would go on checking its old text."""
    digests = {
        name: digest_of_files(files)
        for code in codes
        for name, files in imported_modules(code).items()
        if not any(map(is_installed, files))
    }
    if any(_module_digests.get(name, digest) != digest for name, digest in digests.items()):
        for name in [name for name in sys.modules if name.partition(".")[0] in digests]:
            del sys.modules[name]
        run_code.cache_clear()
    _module_digests.update(digests)
    if first_changed(FILES_READ):  # So has what a module read as it was run.
        FILES_READ.clear()
        run_code.cache_clear()


def own_name(name: str) -> str:
    """`import rhombot` must mean this copy, which has another name when it is an extension."""
    package, _, module = name.partition(".")
    if package != "rhombot" or package == _ROOT:
        return name
    return f"{_ROOT}.{present_module(module)}" if module else _ROOT


class _TextLoader(SourceFileLoader):
    """Loads the text that was read and recorded, whatever the file holds now, and caches none."""

    def __init__(self, file: str, code: str) -> None:
        super().__init__(USER_MODULE, file)
        self._code = code

    def get_code(self, fullname: str) -> CodeType:
        return self.source_to_code(self._code, self.path)


@contextmanager
def listed(module: ModuleType) -> Iterator[None]:
    """For while a user's code loads: dataclasses look their module up by its name."""
    sys.modules[module.__name__] = module
    try:
        yield
    finally:
        sys.modules.pop(module.__name__, None)


class _Importer:
    """Each file has its own copies of its modules, so two may each have a `helper.py`."""

    def __init__(self, modules: Modules) -> None:
        self._texts = dict(modules)
        self._loaded: dict[str, ModuleType] = {}

    def run(self, dotted: str, file: str, code: str) -> ModuleType:
        module = self._loaded[dotted] = ModuleType(f"{USER_MODULE}.{dotted}".rstrip("."))
        vars(module).update({"__file__": file, SOURCE_TEXT: code})
        vars(module)["__builtins__"] = {**vars(builtins), "__import__": self._import}
        module.__package__ = ".".join(file.split("/")[:-1])
        try:
            with listed(module):
                _TextLoader(file, code).exec_module(module)
        except InputError:
            del self._loaded[dotted]
            raise
        except (Exception, SystemExit) as error:
            del self._loaded[dotted]
            raise InputError(f"{file}: {describe(error, file)}") from None
        return module

    def _file(self, dotted: str) -> str | None:
        stem = dotted.replace(".", "/")
        return next((f for f in (f"{stem}/__init__.py", f"{stem}.py") if f in self._texts), None)

    def _module(self, dotted: str) -> ModuleType:
        outer, _, last = dotted.rpartition(".")
        package = self._module(outer) if outer else None
        if dotted not in self._loaded:
            file = self._file(dotted)
            if file is None:
                raise ModuleNotFoundError(f"No module named {dotted!r}")
            module = self.run(dotted, file, self._texts[file])
            if package:
                setattr(package, last, module)
        return self._loaded[dotted]

    def _import(
        self, name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
    ) -> Any:
        if level:
            name = resolve_name("." * level + name, globals["__package__"])
        top = name.partition(".")[0]
        if top == "rhombot":
            module = builtins.__import__(own_name(name), fromlist=fromlist or ["_"])
            return module if fromlist else import_module(_ROOT)
        if not self._file(top):
            return builtins.__import__(name, globals, locals, fromlist)
        module = self._module(name)
        for member in fromlist or ():
            if not hasattr(module, member) and self._file(f"{name}.{member}"):
                setattr(module, member, self._module(f"{name}.{member}"))
        return module if fromlist else self._loaded[top]


def run_anew(name: str, code: str, modules: Modules = ()) -> ModuleType:
    """Run a file's text. Only this and `addon/tasks/texts.py` run a user's code."""
    watch_reading()
    return _Importer(modules).run("", name, code)


#: An algorithm's file is run once, and its module kept.
run_code = lru_cache(maxsize=16)(run_anew)
