import ctypes
import os
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from hypothesis import strategies as st
from PIL import Image

from rhombot.core import Configuration
from rhombot.core.lattice import neighbours

ROOT = Path(__file__).parents[1]
DATA = ROOT / "tests" / "data"
RHOMBOT = [sys.executable, "-m", "rhombot"]
EXECUTABLE = os.environ.get("BLENDER") or shutil.which("blender")
needs_executable = pytest.mark.skipif(not EXECUTABLE, reason="no blender on PATH or in BLENDER")


def needs(*programs):
    missing = [program for program in programs if not shutil.which(program)]
    return pytest.mark.skipif(bool(missing), reason=f"not installed: {', '.join(missing)}")


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


def not_under_wine(reason):
    is_wine = os.name == "nt" and hasattr(ctypes.WinDLL("ntdll"), "wine_get_version")
    return pytest.mark.skipif(is_wine, reason=f"under Wine, {reason}")


def run(*command, **options):
    done = subprocess.run(
        [str(word) for word in command], capture_output=True, text=True, timeout=600, **options
    )
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done.stdout


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)


@contextmanager
def little_room(size):
    """No file can grow past `size` bytes, here or in a child process: a full disk, without root."""
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def pixels(path, ground="white"):
    with Image.open(path) as image:
        flat = Image.new("RGBA", image.size, ground)
        flat.alpha_composite(image.convert("RGBA"))
    return np.asarray(flat)[..., :3].astype(int)


def assert_alike(image, other):
    """Two renders of one picture. Lines may be smoothed and blended differently, but no more."""
    assert image.shape == other.shape
    both = np.array([image, other], dtype=float)
    if both.shape[-1] == 4:
        both[..., :3] *= both[..., 3:] / 255
    difference = both[0] - both[1]
    # Smoothing moves light between pixels, so squares are what a patch conserves.
    patches = np.lib.stride_tricks.sliding_window_view(both**2, (7, 7), axis=(1, 2))
    light = np.sqrt(patches.mean(axis=(4, 5)))
    mean, worst = np.abs(difference).mean(), np.abs(light[0] - light[1]).max()
    if folder := os.environ.get("RHOMBOT_KEEP_DIFFERENCES"):
        sheet = np.hstack([*both, 255 - np.abs(difference)])[..., :3].astype(np.uint8)
        Image.fromarray(sheet).save(Path(folder, f"{worst:05.1f}-{mean:.2f}.png"))
    assert mean < 2.5 and worst < 45, (mean, worst)


@st.composite
def shapes(draw, most=25):
    """Connected shapes; growing from recent tiles makes them rich in hooks."""
    tiles = [(0, 0, 0)]
    for back, direction in draw(
        st.lists(st.tuples(st.integers(0, 4), st.integers(0, 11)), max_size=most)
    ):
        node = neighbours(tiles[-1 - back % len(tiles)])[direction]
        tiles += [node] * (node not in tiles)
    return Configuration(tiles, draw(st.sampled_from(tiles)))


def extension_tool():
    bpy = pytest.importorskip("bpy", reason="the bpy wheel is not installed")
    return next(Path(bpy.utils.resource_path("LOCAL")).rglob("blender_ext.py"))
