"""A digest of all the code that decides a result, so that saved work never outlives it.

Nothing here runs that code: imports are read from its text.
"""

import ast
import hashlib
import os
import re
import sys
from collections.abc import Iterable, Iterator
from functools import cache
from importlib.util import find_spec
from pathlib import Path

_PACKAGE = Path(__file__).parents[2]
_OWN_SUFFIXES = (".py", ".js", ".css", ".html")
_INSTALLED = {"site-packages", "dist-packages"}


def code_digest(codes: Iterable[str | None] = ()) -> str:
    """Of Rhombot, of these texts of users' files, and of the modules and data that they name."""
    hashed = hashlib.sha256(_own_digest())
    for code in filter(None, codes):
        hashed.update(code.encode())
        for name, files in sorted(imported_modules(code).items()):
            hashed.update(name.encode() + digest_of_files(files))
        if data := _data_named_in(code):
            hashed.update(digest_of_files(data))
    return hashed.hexdigest()


def _data_named_in(code: str) -> list[Path]:
    """The files whose names stand in a text, and that it opens for reading or hands to a reader."""
    try:
        calls = [node for node in ast.walk(ast.parse(code)) if isinstance(node, ast.Call)]
    except (SyntaxError, ValueError, RecursionError):
        return []
    names: set[str] = set()
    for call in calls:
        verb = ast.unparse(call.func).rpartition(".")[2]
        texts = [
            n.value for n in ast.walk(call) if isinstance(n, ast.Constant) and type(n.value) is str
        ]
        writes = any(re.fullmatch("[bt]?[wax][bt+]*", text) for text in texts)
        if re.search("open|read|load|fromtxt|fromfile", verb) and not writes:
            names.update(texts)
    return [Path(name) for name in sorted(names) if os.path.isfile(name)]


@cache
def _own_digest() -> bytes:
    folders = (_PACKAGE / name for name in ("core", "addon", "scripts"))
    files = [file for folder in folders for file in sorted(folder.rglob("*"))]
    return digest_of_files(file for file in files if file.suffix in _OWN_SUFFIXES)


def digest_of_files(files: Iterable[Path]) -> bytes:
    """Of their names and contents."""
    hashed = hashlib.sha256()
    for file in files:
        hashed.update(file.name.encode() + hashlib.sha256(_content(file)).digest())
    return hashed.digest()


def _content(file: Path) -> bytes:
    try:
        return file.read_bytes()
    except OSError:
        return b""


def is_installed(file: Path) -> bool:
    """Whether a file belongs to an installed package, which its user does not edit."""
    return not _INSTALLED.isdisjoint(file.parts)


def imported_modules(code: str) -> dict[str, list[Path]]:
    """The files of each top-level module that `code` imports, and that those import in turn.

    Python's and Rhombot's own are left out, and what an installed package imports is not followed.
    """
    found: dict[str, list[Path]] = {}
    waiting = list(imported_names(code))
    for name in waiting:
        if name in found or name == "rhombot" or name in sys.stdlib_module_names:
            continue
        found[name] = _files_of(name)
        for file in found[name]:
            if file.suffix == ".py" and not is_installed(file):
                waiting += imported_names(_content(file))
    return found


def _files_of(name: str) -> list[Path]:
    try:
        spec = find_spec(name)
    except (ImportError, ValueError):
        return []
    if spec and spec.submodule_search_locations:
        folders = map(Path, spec.submodule_search_locations)
        return [file for folder in folders for file in sorted(folder.rglob("*.py"))]
    return [Path(spec.origin)] if spec and spec.origin and spec.has_location else []


def imported_names(code: str | bytes) -> Iterator[str]:
    """The top-level modules that a text imports."""
    try:
        tree = ast.parse(code)
    except (SyntaxError, ValueError, RecursionError):
        return
    for node in ast.walk(tree):
        match node:
            case ast.Import(names=aliases):
                yield from (alias.name.partition(".")[0] for alias in aliases)
            case ast.ImportFrom(module=str(name), level=0):
                yield name.partition(".")[0]
            case ast.Call(func=function, args=[ast.Constant(value=str(name)), *_]):
                if ast.unparse(function).endswith(("import_module", "__import__")):
                    yield name.partition(".")[0]
