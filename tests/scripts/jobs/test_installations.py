"""Which Blender is taken. Shell scripts in folders of the test's own stand in for the programs."""

import os

import pytest
from helpers import ROOT

from rhombot.core.utils.errors import InputError, RhombotError
from rhombot.scripts.jobs import installations
from rhombot.scripts.jobs.installations import require_version, start_command
from rhombot.scripts.jobs.launcher import find_executable

pytestmark = pytest.mark.skipif(os.name == "nt", reason="the stand-ins are shell scripts")
APP = "Contents/MacOS/Blender"
STEAM = "steamapps/common/Blender"
FLATPAK = ".local/share/flatpak/exports/bin/org.blender.Blender"
ALIAS = "Local/Microsoft/WindowsApps/BlenderFoundation.Blender_x/blender-launcher.exe"


@pytest.fixture
def home(tmp_path, monkeypatch):
    home = tmp_path / "hö me [1]"
    folders = {
        "HOME": "",
        "ProgramFiles": "PF",
        "ProgramFiles(x86)": "PF86",
        "LOCALAPPDATA": "Local",
    }
    for name, folder in folders.items():
        monkeypatch.setenv(name, str(home / folder))
    monkeypatch.setenv("PATH", f"{home / 'bin'}{os.pathsep}{home / 'later'}")
    monkeypatch.delenv("BLENDER", raising=False)
    places = [
        (f"~{folder}" if folder[0] == "/" else folder, pattern)
        for folder, pattern in installations._USUAL_PLACES
    ]
    monkeypatch.setattr(installations, "_USUAL_PLACES", places)
    installations._store_folders.cache_clear()
    return home


def program(path, says):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\necho '{says}'\n", "utf-8")
    path.chmod(0o755)
    return str(path)


@pytest.mark.parametrize(
    "place",
    [
        "later/blender",
        f"Applications/Blender 5.0.app/{APP}",
        "PF/Blender Foundation/Blender 5.0/blender.exe",
        f"PF86/Steam/{STEAM}/blender.exe",
        f"Library/Application Support/Steam/{STEAM}/Blender.app/{APP}",
        f".local/share/Steam/{STEAM}/blender",
        "snap/bin/blender",
        FLATPAK,
        ALIAS,
    ],
)
def test_the_newest_is_taken_wherever_it_is(home, place):
    program(home / "bin/blender", "Blender 4.5.3 LTS")
    program(home / f"Applications/Blender.app/{APP}", "Blender 3.6.2")
    newest = program(home / place, "Blender 5.0.1")
    assert find_executable() == newest


def test_a_further_steam_library_and_versions_as_numbers(home):
    program(home / f".steam/steam/{STEAM}/blender", "Blender 5.9.0")
    listing = f'"libraryfolders"\n{{\n"1"\n{{\n\t"path"\t\t"{home}/disk"\n}}\n}}'
    (home / ".steam/steam/steamapps/libraryfolders.vdf").write_text(listing, "utf-8")
    newest = program(home / f"disk/{STEAM}/blender", "Blender 5.10.0")
    assert find_executable() == newest


def test_the_stores_own_program_is_taken_if_its_alias_is_silent(home):
    program(home / ALIAS, "")
    program(home / "bin/powershell", home / "package")
    real = program(home / "package/Blender/blender.exe", "Blender 4.5.0")
    assert find_executable() == real


def test_old_silent_and_named_programs(home, monkeypatch):
    assert find_executable() is None
    old = program(home / "bin/blender", "Blender 4.1.1")
    with pytest.raises(RhombotError, match=r"is Blender 4\.1; Rhombot needs 4\.2"):
        require_version(find_executable())
    silent = program(home / "later/blender", "")
    assert find_executable() == silent
    fitting = program(home / "snap/bin/blender", "Blender 4.2.0")
    assert find_executable() == fitting and start_command(fitting) == [fitting]
    monkeypatch.setenv("BLENDER", old)
    assert find_executable() == old
    monkeypatch.setenv("BLENDER", "nothing")
    with pytest.raises(InputError, match="not a program"):
        find_executable()


def test_a_flatpak_is_shown_the_package_and_the_files(home, tmp_path, monkeypatch):
    flatpak = program(home / FLATPAK, "Blender 5.0.0")
    (tmp_path / "a:b").mkdir()
    monkeypatch.chdir(home)
    command = start_command(flatpak, ["shape.json", str(tmp_path / "a:b/new/run.mp4")])
    assert command == [
        *("flatpak", "run", "--user", "--die-with-parent", f"--filesystem={ROOT.resolve()}:ro"),
        *(f"--filesystem={tmp_path}/a\\:b", f"--filesystem={home}", "org.blender.Blender"),
    ]
