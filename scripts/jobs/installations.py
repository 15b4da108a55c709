"""Finding the Blender programs of this computer, and how each is started."""

import os
import re
import subprocess
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from glob import escape, glob
from itertools import product
from pathlib import Path

from ...core.utils.errors import InputError, RhombotError

OLDEST = (4, 2)

_PACKAGE = Path(__file__).resolve().parents[2]
_FLATPAK = "org.blender.Blender"
_IN_APP = "Contents/MacOS/Blender"
#: Folders, each with a pattern for the programs in it.
_USUAL_PLACES = (
    ("/Applications", f"Blender*.app/{_IN_APP}"),
    ("~/Applications", f"Blender*.app/{_IN_APP}"),
    ("${ProgramFiles}", "Blender Foundation/Blender*/blender.exe"),
    ("/snap/bin", "blender"),
    ("/var/lib/snapd/snap/bin", "blender"),
    ("~/.local/share/flatpak/exports/bin", _FLATPAK),
    ("/var/lib/flatpak/exports/bin", _FLATPAK),
)
_STEAM_HOMES = (
    "${ProgramFiles(x86)}/Steam",
    "~/Library/Application Support/Steam",
    "~/.steam/steam",
    "~/.local/share/Steam",
    "~/.var/app/com.valvesoftware.Steam/.local/share/Steam",
    "~/snap/steam/common/.local/share/Steam",
)
_STORE_ALIASES = "${LOCALAPPDATA}/Microsoft/WindowsApps"
_STORE_PACKAGES = "BlenderFoundation.Blender*"
#: A flatpak has its own folders of these names, and cannot be shown the computer's.
_HIDDEN_FROM_FLATPAK = ("/usr", "/app", "/etc", "/lib")


def find_executable() -> str | None:
    """The one that BLENDER names, or else the newest, which may still be too old."""
    if named := os.environ.get("BLENDER"):
        if found := next(_programs(named), None):
            return found
        raise InputError(f"BLENDER is set to {named}, which is not a program")
    programs: dict[str, str] = {}
    for program in (
        *_programs("blender", _FLATPAK),
        *_in_usual_places(),
        *_from_steam(),
        *_from_store(),
    ):
        # A link is run by its own name: a snap's leads to `snap` itself.
        programs.setdefault(os.path.realpath(program), program)
    return max(programs.values(), key=_rank, default=None)


def _rank(program: str) -> tuple[int, ...]:
    """One that does not tell its version may still work, which one that is too old does not."""
    version = version_of(program)
    return (*OLDEST, -1) if version is None else version


@cache
def version_of(program: str) -> tuple[int, ...] | None:
    found = re.search(r"Blender (\d+)\.(\d+)(?:\.(\d+))?", _output(program, "--version"))
    return tuple(int(number or 0) for number in found.groups()) if found else None


def require_version(program: str) -> None:
    version = version_of(program)
    if version and version < OLDEST:
        raise RhombotError(
            f"{program} is Blender {version[0]}.{version[1]}; Rhombot needs 4.2 or later"
        )


def start_command(program: str, files: Iterable[str] = ()) -> list[str]:
    """What starts `program` so that it sees Rhombot, the working folder and these files.

    Only a flatpak needs telling. Blender's snap is a classic one, which has no sandbox.
    """
    if Path(program).name != _FLATPAK:
        return [program]
    if any(_PACKAGE.is_relative_to(folder) for folder in _HIDDEN_FROM_FLATPAK):
        raise RhombotError(
            f"Blender's flatpak cannot see Rhombot in {_PACKAGE}; install Rhombot in a virtual "
            "environment in your home folder, or set BLENDER to another Blender"
        )
    folders = {Path.cwd(), *map(_folder_of, files)} - {Path("/")}
    grants = [f"{_grant(_PACKAGE)}:ro", *map(_grant, sorted(folders))]
    is_users = Path(program).is_relative_to(Path.home())
    installation = "--user" if is_users else "--system"
    return ["flatpak", "run", installation, "--die-with-parent", *grants, _FLATPAK]


def _folder_of(file: str) -> Path:
    """The nearest that exists, since an output's own may be yet to make."""
    return next(folder for folder in Path(os.path.abspath(file)).parents if folder.is_dir())


def _grant(folder: Path) -> str:
    return "--filesystem=" + re.sub(r"[\\:]", r"\\\g<0>", str(folder))


def _output(*command: str) -> str:
    try:
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=120)
    except (OSError, subprocess.TimeoutExpired):
        return ""
    return done.stdout.decode(errors="replace")


def _expanded(folder: str) -> str:
    return os.path.expanduser(os.path.expandvars(folder))


def _matches(folder: str, pattern: str) -> list[str]:
    # Only our own stars are patterns, not what a home folder's name holds.
    return sorted(glob(os.path.join(escape(folder), pattern))) if os.path.isabs(folder) else []


def _programs(*names: str) -> Iterator[str]:
    """Those that these names stand for. Unlike Windows, this never tries the working folder."""
    suffixes = [""]
    if sys.platform == "win32":
        suffixes = os.environ.get("PATHEXT", ".EXE").lower().split(";")
    for name in names:
        folders = [""] if os.path.dirname(name) else filter(None, os.get_exec_path())
        endings = [""] if name.lower().endswith(tuple(suffixes)) else suffixes
        for folder, ending in product(folders, endings):
            program = os.path.join(folder, name + ending)
            if os.path.isfile(program) and os.access(program, os.X_OK):
                yield program


def _in_usual_places() -> Iterator[str]:
    for folder, pattern in _USUAL_PLACES:
        yield from _matches(_expanded(folder), pattern)


def _from_steam() -> Iterator[str]:
    for library in _steam_libraries():
        for name in ("blender", "blender.exe", f"[Bb]lender.app/{_IN_APP}"):
            yield from _matches(library, f"steamapps/common/Blender/{name}")


def _steam_libraries() -> Iterator[str]:
    homes = [_expanded(home) for home in _STEAM_HOMES]
    if sys.platform == "win32":
        import winreg

        with suppress(OSError):
            key = winreg.OpenKey(winreg.HKEY_CURRENT_USER, r"Software\Valve\Steam")
            homes.append(winreg.QueryValueEx(key, "SteamPath")[0])
    for home in filter(os.path.isabs, homes):
        yield home
        with suppress(OSError):
            listing = Path(home, "steamapps", "libraryfolders.vdf").read_text("utf-8", "replace")
            for folder in re.findall(r'"path"\s+"(.*)"', listing):
                yield folder.replace("\\\\", "\\")


def _from_store() -> Iterator[str]:
    """Only what answers: Windows may refuse the program, and its alias may hide the output."""
    aliases = _matches(_expanded(_STORE_ALIASES), f"{_STORE_PACKAGES}/blender*.exe")
    if aliases:
        programs = [p for folder in _store_folders() for p in _matches(folder, "*/blender.exe")]
        yield from filter(version_of, [*programs, *aliases])


@cache
def _store_folders() -> list[str]:
    """The folder that holds them cannot be listed."""
    question = f"(Get-AppxPackage {_STORE_PACKAGES}).InstallLocation"
    shell = next(_programs("powershell"), None)
    return _output(shell, "-NoProfile", "-Command", question).splitlines() if shell else []
