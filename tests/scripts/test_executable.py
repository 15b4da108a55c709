"""Against a real Blender program, which the wheel cannot stand in for."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from helpers import EXECUTABLE, ROOT, needs, needs_executable, pixels

from rhombot.core import generate, simulate

pytestmark = [needs_executable, pytest.mark.slow]
SMALL = ["--size", "160x120", "--samples", "2"]


@pytest.fixture
def blender(tmp_path):
    def call(*words, before=()):
        environment = os.environ | {"BLENDER_USER_RESOURCES": str(tmp_path / "user")}
        (tmp_path / "user").mkdir(exist_ok=True)
        command = [str(word) for word in (*before, EXECUTABLE, *words)]
        return subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=400
        )

    return call


@pytest.fixture
def checkout(tmp_path):
    ignored = shutil.ignore_patterns(".*", "tests", "docs", "build", "out", "__pycache__")
    return shutil.copytree(ROOT, tmp_path / "bare chëckout", ignore=ignored)


def test_the_scripts_run_from_a_bare_checkout(blender, checkout, tmp_path):
    for name, more in (
        ("a b.mp4", ["--duration", "0.3"]),
        ("a.blend", []),
        ("lit.png", ["--look", "studio"]),
    ):
        done = blender(
            "-b", "-P", checkout / "scripts/render.py", "--", "blob:9", "-o", name, *SMALL, *more
        )
        assert done.returncode == 0 and (tmp_path / name).exists(), done.stderr
    assert (
        blender(
            "-b", "-P", checkout / "scripts/render.py", "--", "missing.json", "-o", "a.png"
        ).returncode
        == 2
    )
    (tmp_path / "jobs.toml").write_text(
        '[[job]]\ninput = "nil.csv"\noutput = "x.png"\n[[job]]\ninput = "blob:5"\noutput = "y.png"\nsize = "64x64"',
        "utf-8",
    )
    done = blender("-b", "-P", checkout / "scripts/batch.py", "--", "jobs.toml")
    assert done.returncode == 2 and (tmp_path / "y.png").exists(), done.stderr


def test_a_translated_interface_builds_the_same(blender, checkout, tmp_path):
    chinese = (
        "import bpy; v = bpy.context.preferences.view; v.language = 'zh_HANS'; v.use_translate_new_dataname = True;"
        "assert bpy.app.translations.pgettext_data('Material') != 'Material'"
    )
    # In this very process, and as a scene: the command line would start a Blender of its own.
    render = (
        "import os, sys; os.environ['RHOMBOT_OPENGL'] = '0'; sys.path.append('.');"
        "from rhombot.scripts.jobs.job import *;"
        "settings = Settings(caption=True, tiles='instances', size='160x120', samples=2);"
        "run_job(Job(Source('blob:9'), sys.argv[-1], settings))"
    )
    checkout.rename(tmp_path / "rhombot")
    for name, setup in (("en.png", "pass"), ("zh.png", chinese)):
        script = f"{setup}\n{render}"
        done = blender("-b", "--python-exit-code", 1, "--python-expr", script, "--", name)
        assert done.returncode == 0, done.stdout + done.stderr
    assert np.array_equal(pixels(tmp_path / "en.png"), pixels(tmp_path / "zh.png"))


def test_the_extension_adds_a_command(blender, extension_zip, tmp_path):
    assert (
        blender(
            "--command", "extension", "install-file", "-r", "user_default", "-e", extension_zip
        ).returncode
        == 0
    )
    done = blender("--command", "rhombot", "render", "blob:9", "-o", "a.png", *SMALL)
    assert done.returncode == 0 and (tmp_path / "a.png").exists(), done.stderr
    assert blender("--command", "rhombot", "run", "missing.json").returncode == 2


ENABLE = """
import builtins, sys, bpy
real, importers = builtins.__import__, set()
def watched(name, globals=None, *rest, **more):
    if name in ("threading", "queue", "multiprocessing") and globals:
        importers.add(globals["__name__"])
    return real(name, globals, *rest, **more)
builtins.__import__ = watched
own = "bl_ext.user_default.rhombot"
assert own not in sys.modules
bpy.ops.preferences.addon_enable(module=own)
assert bpy.ops.rhombot.generate(n=5) == bpy.ops.rhombot.simulate() == {"FINISHED"}
assert not [name for name in sys.modules if name.startswith(own + ".scripts")]
ours = {name.removeprefix(own) for name in importers if name.startswith(own)}
assert not ours, ours
import threading
assert threading.active_count() == 1
"""


def test_enabling_loads_no_command_line_and_starts_no_thread(blender, extension_zip):
    done = blender("--command", "extension", "install-file", "-r", "user_default", extension_zip)
    assert done.returncode == 0, done.stderr
    done = blender("-b", "--python-exit-code", 1, "--python-expr", ENABLE)
    assert done.returncode == 0, done.stdout + done.stderr


@needs("xvfb-run")
def test_clicking_through_the_window(blender, extension_zip, tmp_path):
    script = shutil.copy(Path(__file__).with_name("in_window.py"), tmp_path)
    screen = ["xvfb-run", "-a", "-s", "-screen 0 1280x900x24"]
    done = blender(
        "--enable-event-simulate",
        "-p",
        0,
        0,
        1280,
        900,
        "-P",
        script,
        "--",
        extension_zip,
        tmp_path / "report",
        before=screen,
    )
    start = generate("sphere", 40, 342)
    assert json.loads((tmp_path / "report").read_bytes()) == {
        "generated": len(start),
        "playing": True,
        "steps": len(simulate(start)),
        "added": len(start) + 1,
        "undone": len(start),
        "run_is_back": True,
        "view.svg": True,
        "run.mp4": True,
        "dropped": 7,
        "stopped": True,
        "users_objects": ["Camera", "Cube", "Light"],
    }
    assert "Traceback" not in done.stdout + done.stderr


@needs("xvfb-run")
def test_touching_up_in_the_window(blender, extension_zip, tmp_path):
    for name in ("in_window.py", "in_window_work.py"):
        script = shutil.copy(Path(__file__).with_name(name), tmp_path)
    screen = ["xvfb-run", "-a", "-s", "-screen 0 1500x1000x24"]
    window = ["--enable-event-simulate", "-p", 0, 0, 1500, 1000]
    done = blender(*window, "-P", script, "--", extension_zip, tmp_path / "report", before=screen)
    assert done.returncode == 0 and "Traceback" not in done.stdout + done.stderr, done.stderr
    assert json.loads((tmp_path / "report").read_bytes()) == {
        "fill": [True, 2],
        "previews": True,
        "left": [[0, 0, 0], [1, 0, 0], [2, 0, 0]],
        "stopped": True,
        "folder": "report-folder",
        "drawn by": "opengl",
    }


@needs("xvfb-run")
def test_a_newcomers_path_through_the_window(blender, extension_zip, tmp_path):
    for name in ("in_window.py", "in_window_newcomer.py"):
        script = shutil.copy(Path(__file__).with_name(name), tmp_path)
    screen = ["xvfb-run", "-a", "-s", "-screen 0 1280x900x24"]
    window = ["--enable-event-simulate", "-p", 0, 0, 1280, 900]
    done = blender(*window, "-P", script, "--", extension_zip, tmp_path / "report", before=screen)
    found = json.loads((tmp_path / "report").read_bytes())
    assert found == {"algorithm": "build", "files": True, "stopped": True}
    assert "Traceback" not in done.stdout + done.stderr


@needs("xvfb-run")
def test_an_artist_in_the_window(blender, extension_zip, tmp_path):
    for name in ("in_window.py", "in_window_artist.py"):
        script = shutil.copy(Path(__file__).with_name(name), tmp_path)
    screen = ["xvfb-run", "-a", "-s", "-screen 0 1280x900x24"]
    window = ["--enable-event-simulate", "-p", 0, 0, 1280, 900]
    done = blender(*window, "-P", script, "--", extension_zip, tmp_path / "report", before=screen)
    found = json.loads((tmp_path / "report").read_bytes())
    assert found == {
        "pressed again": True,
        "step": [33, 33],
        "ESC": False,
        "RET": True,
        "frames": 40,
    }
    assert "Traceback" not in done.stdout + done.stderr
