"""An algorithm in a text block, which Blender itself runs."""

import ast
import gc
import traceback
from functools import lru_cache
from os.path import splitext
from types import CodeType, FunctionType, ModuleType
from typing import Any

import bpy

from ...core.automata.algorithm import Algorithm
from ...core.automata.states import SOURCE_TEXT
from ...core.formats.loader import USER_MODULE, algorithm_of, listed, own_name
from ...core.utils.errors import InputError

#: The file that `Text.as_module` says all code is from.
_NO_FILE = "<string>"


def load_text(text: bpy.types.Text) -> Algorithm:
    """The algorithm that a text block defines. This runs the text."""
    return _load(text.name, text.as_string())


@lru_cache(maxsize=8)
def _load(name: str, code: str) -> Algorithm:
    copy = bpy.data.texts.new(f"{USER_MODULE}.py")
    try:
        copy.from_string(_with_own_imports(code, name))
        with listed(ModuleType(splitext(copy.name)[0])):
            module: Any = copy.as_module()  # type: ignore[func-returns-value]
    except (Exception, SystemExit) as error:
        raise InputError(f"{name}: {type(error).__name__}: {error}{_place(error, name)}") from None
    finally:
        bpy.data.texts.remove(copy)
    vars(module)[SOURCE_TEXT] = code
    # So that an error during the run names the text block too.
    for function in gc.get_referrers(vars(module)):
        if isinstance(function, FunctionType):
            function.__code__ = _from_file(function.__code__, name)
    return algorithm_of(module, name)


def _with_own_imports(code: str, name: str) -> str:
    """`rhombot` must mean this copy, whose name as an extension is longer. No line moves."""
    tree = ast.parse(code, name)
    source = code.encode()
    starts = [0]
    for line in source.splitlines(keepends=True):
        starts.append(starts[-1] + len(line))
    imports = [node for node in ast.walk(tree) if isinstance(node, ast.Import | ast.ImportFrom)]
    for node in sorted(imports, key=lambda node: (node.lineno, node.col_offset), reverse=True):
        start = starts[node.lineno - 1] + node.col_offset
        end = starts[node.end_lineno - 1] + node.end_col_offset
        if isinstance(node, ast.Import):
            node.names = [new for alias in node.names for new in _own_aliases(alias)]
        elif node.level == 0:
            node.module = own_name(node.module)
        padding = " " + "\\\n" * (node.end_lineno - node.lineno)
        source = source[:start] + ast.unparse(node).replace(" ", padding, 1).encode() + source[end:]
    return source.decode()


def _own_aliases(alias: ast.alias) -> list[ast.alias]:
    own = own_name(alias.name)
    if own == alias.name or alias.asname:
        return [ast.alias(own, alias.asname)]
    # `import rhombot.core` loads the part, and binds the whole.
    return [ast.alias(own, "rhombot"), ast.alias(own_name("rhombot"), "rhombot")]


def _place(error: BaseException, name: str) -> str:
    """The text's last line that it passed. Code that dataclasses generate has no file either."""
    lines = [
        line
        for frame, line in traceback.walk_tb(error.__traceback__)
        if frame.f_code.co_filename == _NO_FILE and "__file__" in frame.f_globals
    ]
    return f" ({name}, line {lines[-1]})" if lines else ""


def _from_file(code: CodeType, name: str) -> CodeType:
    parts = (_from_file(p, name) if isinstance(p, CodeType) else p for p in code.co_consts)
    return code.replace(co_filename=name, co_consts=tuple(parts))
