"""Sets up a virtual environment in the checkout, and runs a task in it.

    python make.py demo | test | lint | site | extension | wheels | benchmark | pictures [arguments]

BPY in the environment picks the Blender wheel, from 4.2 to 5.3; the default is 4.5, or 5.2
where there is only Python 3.13. This file itself runs on any Python from 3.7.
"""

from __future__ import annotations

import ctypes
import hashlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).resolve().parent
#: Every release of Blender that has a wheel, and the Python that it is for. The defaults first.
PYTHON_FOR = {
    "4.5": "3.11",
    "5.2": "3.13",
    **dict.fromkeys(("4.2", "4.3", "4.4", "5.0"), "3.11"),
    **dict.fromkeys(("5.1", "5.3"), "3.13"),
}
#: What the wheels load on Linux, and the Debian packages that hold it.
LIBRARIES = {
    "libGL.so.1": "libgl1",
    "libSM.so.6": "libsm6",
    "libX11.so.6": "libx11-6",
    "libXext.so.6": "libxext6",
    "libXfixes.so.3": "libxfixes3",
    "libXi.so.6": "libxi6",
    "libXrender.so.1": "libxrender1",
    "libXxf86vm.so.1": "libxxf86vm1",
    "libxkbcommon.so.0": "libxkbcommon0",
    "libgomp.so.1": "libgomp1",
}
#: For the page's JavaScript; and two that tests use, or npm would remove them.
NPM_PACKAGES = ("@biomejs/biome@2.6.11", "typescript@5.9.3", "gltf-validator", "three@0.188")
_NOT_SOURCE = shutil.ignore_patterns(".*", "tests", "docs", "out", "build", "dist", "venv")


def run(*command: object, folder: Path = ROOT, problem: str = "") -> None:
    status = subprocess.call([str(word) for word in command], cwd=folder)
    if status:
        sys.exit(f"error: {problem}" if problem else status)


def find_program(name: str) -> str | None:
    """On PATH. Windows would look in the working folder first."""
    names = [name + ending for ending in (".exe", ".cmd", ".bat")] if os.name == "nt" else [name]
    paths = (Path(folder, each) for folder in os.get_exec_path() if folder for each in names)
    return next((str(path) for path in paths if shutil.which(str(path))), None)


def find_python(version: str) -> list[str] | None:
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"), "versions")
    commands = [[sys.executable], [find_program(f"python{version}") or ""]]
    commands += [[find_program("py") or "", f"-{version}"]]
    commands += [[str(path)] for path in sorted(pyenv.glob(f"{version}.*/bin/python"))]
    for command in commands:
        if command[0]:
            answer = subprocess.run([*command, "--version"], capture_output=True).stdout
            if answer.startswith(f"Python {version}.".encode()):
                return command
    return None


def check_libraries() -> None:
    missing = {}
    for library, package in LIBRARIES.items() if sys.platform == "linux" else ():
        try:
            ctypes.CDLL(library)
        except OSError:
            missing[library] = package
    if missing:
        sys.exit(
            f"error: Blender needs {', '.join(missing)}. On Debian or Ubuntu:\n"
            f"  sudo apt-get install {' '.join(missing.values())}"
        )


def set_up(extras: str) -> Path:
    """The environment's Python, with Rhombot and `extras` installed."""
    asked = os.environ.get("BPY")
    if asked and asked not in PYTHON_FOR:
        sys.exit(f"error: BPY must be one of {', '.join(sorted(PYTHON_FOR))}")
    for blender in [asked] if asked else PYTHON_FOR:
        base = find_python(PYTHON_FOR[blender])
        if base:
            break
    else:
        needed = PYTHON_FOR[asked] if asked else "3.11 or 3.13"
        sys.exit(
            f"error: Blender's wheels need Python {needed}, and none was found. Install one "
            "(python.org, `uv python install` or pyenv), or see the README on using Blender itself."
        )
    check_libraries()
    home = ROOT / (".venv" if blender == "4.5" else f".venv-{blender}")
    python = home / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    recipe = (ROOT / "pyproject.toml").read_bytes() + str(ROOT).encode()
    digest = hashlib.sha256(recipe).hexdigest()[:12]
    done = home / f"has-{extras}-{digest}"
    # Blender itself comes with every set of extras.
    if not (done.exists() or (extras == "blender" and any(home.glob(f"has-*-{digest}")))):
        print(f"Installing Rhombot and Blender {blender} (about 1 GB) into {home.name}", flush=True)
        run(*base, "-m", "venv", home, problem="no venv module; on Debian, install python3-venv")
        install = ("-m", "pip", "install", "--quiet", "--disable-pip-version-check")
        problem = "pip failed. If there is no bpy wheel for this system, see the README"
        wanted = [f".[fast,slides,{extras}]", f"bpy=={blender}.*"]
        if blender in ("4.3", "4.4"):  # They are built for numpy 1, and do not say so.
            wanted.append("numpy<2")
        run(python, *install, "-e", *wanted, problem=problem)
        run(
            python, "-c", "import bpy", problem="Blender does not load; install what is named above"
        )
        done.touch()
    return python


def demo(arguments: list[str]) -> None:
    python = set_up("blender")
    rhombot = (python, "-m", "rhombot")
    run(*rhombot, "generate", "sphere", "-n", 40, "--seed", 342, "-o", "out/shape.json")
    run(*rhombot, "run", "out/shape.json", "-o", "out/run.trace")
    for name in ("icicle.png", "run.blend", "run.mp4"):
        caption = ["--explain", "--progress"] if name.startswith("run") else []
        run(*rhombot, "render", "out/run.trace", "-o", f"out/{name}", *caption, *arguments)
    run(*rhombot, "render", "examples/story.py", "-o", "out/story.mp4", "--draft", *arguments)
    run(python, "examples/forms.py", "out")
    morph = ("out/monkey.stl:1500", "--into", "out/torus.stl", "--duration", 16)
    run(*rhombot, "render", *morph, "-o", "out/morph.mp4", *arguments)


def test(arguments: list[str]) -> None:
    sharing = ("-n", "auto", "--maxprocesses", 4, "--dist", "worksteal")
    run(set_up("test"), "-m", "pytest", *sharing, "-m", "not slow", *arguments)


def lint(arguments: list[str]) -> None:
    python = set_up("lint")
    run(python, "-m", "ruff", "check", ".")
    run(python, "-m", "ruff", "format", "--check", ".")
    with tempfile.TemporaryDirectory() as folder:
        # mypy takes a package's name from its folder, and the checkout's may be anything.
        shutil.copytree(ROOT, Path(folder, "rhombot"), ignore=_NOT_SOURCE)
        options = ("--config-file", ROOT / "pyproject.toml", "--cache-dir", ROOT / ".mypy_cache")
        run(python, "-m", "mypy", *options, "rhombot", folder=Path(folder))
        shutil.copy(ROOT / "pyproject.toml", folder)
        run(python.with_name("lint-imports"), "--no-cache", folder=Path(folder))
    lint_page()


def lint_page() -> None:
    npm, home = find_program("npm"), ROOT / "build" / "npm"
    if not npm:
        sys.exit(
            "error: the Python is clean, but the page's JavaScript was not checked: "
            "that needs npm, which comes with Node.js (nodejs.org; on Debian, apt-get install npm)"
        )
    done = home / f"has-{hashlib.sha256(repr(NPM_PACKAGES).encode()).hexdigest()[:12]}"
    tools = home / "node_modules" / ".bin"
    if not (done.exists() and shutil.which("tsc", path=tools)):
        install = ("install", "--silent", "--no-save", "--prefix", home)
        run(npm, *install, *NPM_PACKAGES, problem="npm could not install Biome and TypeScript")
        done.touch()
    run(shutil.which("biome", path=tools), "ci", "--error-on-warnings")
    run(shutil.which("tsc", path=tools), "--project", ROOT)


def wheels(arguments: list[str], python: object = sys.executable) -> list[Path]:
    """Fetch the libraries that set type, and unpack them for `blender -b -P`."""
    pinned = re.findall(
        r'^    "([\w-]+==[\w.]+)",$', (ROOT / "pyproject.toml").read_text("utf-8"), re.M
    )
    home = ROOT / "build" / "wheels"
    files = [home / f"{each.replace('==', '-')}-py3-none-any.whl" for each in pinned]
    if not all(file.exists() for file in files):
        download = ("-m", "pip", "download", "--quiet", "--disable-pip-version-check", "--no-deps")
        pure = ("--only-binary=:all:", "--python-version", "3.11", "--dest", home)
        run(python, *download, *pure, *pinned, problem=f"pip could not fetch {', '.join(pinned)}")
    shutil.rmtree(home / "unpacked", ignore_errors=True)
    for file in files:
        with zipfile.ZipFile(file) as archive:
            archive.extractall(home / "unpacked")
    return files


def extension(arguments: list[str]) -> None:
    """The manifest names the wheels only in the zip, as a checkout does not hold them."""
    python = set_up("blender")
    tool = next(python.parents[1].rglob("bl_pkg/cli/blender_ext.py"))
    output = Path(arguments[0]).resolve() if arguments else ROOT / "dist"
    output.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "rhombot")
        shutil.copytree(ROOT, source, ignore=_NOT_SOURCE)
        (source / "wheels").mkdir()
        bundled = [Path(shutil.copy(file, source / "wheels")) for file in wheels([], python)]
        listed = ", ".join(f'"./wheels/{file.name}"' for file in bundled)
        manifest = source / "blender_manifest.toml"
        text = manifest.read_text("utf-8").replace("\n[", f"wheels = [{listed}]\n\n[", 1)
        manifest.write_text(text, "utf-8")
        run(python, tool, "build", "--output-dir", output, folder=source)
    for archive in output.glob("rhombot-*.zip"):
        run(python, tool, "validate", archive)


def benchmark(arguments: list[str]) -> None:
    run(set_up("test"), "-m", "rhombot.benchmarks", *arguments)


def site(arguments: list[str]) -> None:
    """The manual as web pages, with its pictures. A warning is an error."""
    options = ("--fail-on-warning", "--fresh-env", "--quiet", "--doctree-dir", "build/doctrees")
    run(set_up("site"), "-m", "sphinx", *options, *arguments, "docs", "build/site")
    print(f"Open {ROOT / 'build' / 'site' / 'index.html'}")


def pictures(arguments: list[str]) -> None:
    run(set_up("test"), "docs/tools/readme_pictures.py", *arguments)


if __name__ == "__main__":
    listed = demo, test, lint, site, extension, wheels, benchmark, pictures
    tasks: dict[str, Callable[[list[str]], object]] = {task.__name__: task for task in listed}
    if len(sys.argv) < 2 or sys.argv[1] not in tasks:
        sys.exit(__doc__)
    tasks[sys.argv[1]](sys.argv[2:])
