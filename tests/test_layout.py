"""Which part may import which."""

import ast
import sys
import tomllib
from importlib.util import resolve_name

import pytest
from helpers import ROOT, run

ALLOWED = {
    "core": {"core", "numpy"},
    "addon": {
        "core",
        "addon",
        "numpy",
        "bpy",
        "bpy_extras",
        "gpu",
        "gpu_extras",
        "blf",
        "bmesh",
        "mathutils",
        "_cycles",
    },
    "scripts": {
        "core",
        "addon",
        "scripts",
        "numpy",
        "bpy",
        "matplotlib",
        "tqdm",
        "distributed",
        "mapbox_earcut",
        "plyfile",
        "pptx",
    },
}
#: Libraries that Blender lacks, each in the one file that can do without it.
OPTIONAL = {
    "core/formats/xlsx.py": "openpyxl",
    "core/media/png.py": "isal",
    "core/simulation/compiled/compiler.py": "numba",
}


def imports(file):
    package = ".".join(["root", *file.relative_to(ROOT).parts[:-1]])
    for node in ast.walk(ast.parse(file.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{base}.{alias.name}".removeprefix("root.") for alias in node.names)


@pytest.mark.parametrize("part", ALLOWED)
def test_imports(part):
    for file in (ROOT / part).rglob("*.py"):
        used = {name.partition(".")[0] for name in imports(file)}
        used.discard(OPTIONAL.get(file.relative_to(ROOT).as_posix()))
        assert used - sys.stdlib_module_names <= ALLOWED[part], file


def test_the_pip_package_has_every_package_but_the_benchmarks():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]
    folders = [file.parent for part in ALLOWED for file in (ROOT / part).rglob("__init__.py")]
    shipped = {".".join(["rhombot", *folder.relative_to(ROOT).parts]) for folder in folders}
    assert shipped <= set(listed["packages"])
    assert not [name for name in listed["packages"] if "benchmarks" in name]


def test_scenes_are_built_without_the_ui():
    for file in (ROOT / "addon").glob("*.py"):
        assert not [name for name in imports(file) if name.startswith("addon.ui")], file


def test_the_package_and_the_command_line_load_no_blender():
    run(
        sys.executable,
        "-c",
        "import sys, rhombot.scripts.cli; assert not {'bpy', 'matplotlib', 'numba'} & set(sys.modules)",
    )
