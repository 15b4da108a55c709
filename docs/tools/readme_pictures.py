"""Remake the README's three pictures: `make pictures`, or with ARGS naming some of them.

Needs FFmpeg; the screenshots also xvfb-run and a Blender program in BLENDER.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from PIL import Image, ImageGrab

from rhombot import render

ROOT = Path(__file__).resolve().parents[2]
IMAGES = ROOT / "docs" / "images"


def story(work: Path) -> None:
    """As an animated AVIF: a README plays no video, and a GIF would be ten times as large."""
    script = shutil.copy(ROOT / "examples" / "story.py", work)
    render(script, work / "a.mp4", size="832x468", fps=15)
    encoding = ["-c:v", "libsvtav1", "-crf", "44", "-preset", "8", "-g", "300"]
    subprocess.run(
        ["ffmpeg", "-v", "error", "-y", "-i", work / "a.mp4", *encoding, IMAGES / "story.avif"],
        check=True,
    )


def cover(work: Path) -> None:
    subprocess.run([sys.executable, ROOT / "examples" / "cover.py", work], check=True)
    code = (
        "import bpy, os, sys; bpy.ops.wm.open_mainfile(filepath=sys.argv[1]);"
        "own = bpy.context.scene; own.render.resolution_percentage = 75; own.cycles.samples = 24;"
        "own.render.filepath = sys.argv[2]; bpy.ops.render.render(write_still=True)"
    )
    subprocess.run([sys.executable, "-c", code, work / "cover.blend", work / "a.png"], check=True)
    Image.open(work / "a.png").convert("RGB").save(IMAGES / "cover.jpg", quality=88)


def screenshots(work: Path) -> None:
    if "DISPLAY" not in os.environ:
        command = ["xvfb-run", "-a", "-s", "-screen 0 1500x1000x24", sys.executable, __file__]
        subprocess.run([*command, "screenshots"], check=True)
        return
    subprocess.run([sys.executable, ROOT / "make.py", "extension"], check=True)
    options = [
        "--enable-event-simulate",
        "-p",
        "0",
        "0",
        "1500",
        "1000",
        "-P",
        Path(__file__).with_name("screenshots.py"),
    ]
    blender = subprocess.Popen(
        [os.environ["BLENDER"], *options, "--", max(ROOT.glob("dist/*.zip")), work / "report"],
        env=os.environ | {"BLENDER_USER_RESOURCES": str(work)},
    )
    shots = {}
    while blender.poll() is None:
        time.sleep(0.2)
        for wanted in work.glob("*.wanted"):
            shots[wanted.stem] = ImageGrab.grab()
            wanted.rename(wanted.with_suffix(".taken"))
    few = shots["run"].convert("RGB").quantize(256, dither=Image.Dither.NONE)
    few.save(IMAGES / "panel.png", optimize=True)
    for name, shot in shots.items():  # To look through after a change to the panel.
        shot.save(ROOT / "build" / f"panel-{name}.png")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (story, cover, screenshots)}
    for part in sys.argv[1:] or parts:
        with tempfile.TemporaryDirectory() as folder:
            parts[part](Path(folder))
