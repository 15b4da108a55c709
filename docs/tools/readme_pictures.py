"""Remake the pictures of the manual: `make pictures`, or with ARGS naming some of the parts.

Needs pdftoppm, dot, FFmpeg and Chromium; the screenshots also xvfb-run and a program in BLENDER.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import mean

from matplotlib.figure import Figure
from PIL import Image, ImageDraw, ImageFont, ImageGrab

from rhombot import render
from rhombot.benchmarks.browser import AT_REST, chromium
from rhombot.core import generate, simulate
from rhombot.core.generators import FAMILIES
from rhombot.core.generators.families import worst_case_size
from rhombot.core.trace.stages import stages_of
from rhombot.scripts.cli import main
from rhombot.scripts.experiment import read_table
from rhombot.scripts.export import save
from rhombot.scripts.jobs.mesh_files import Filling
from rhombot.scripts.plots import readings

ROOT = Path(__file__).resolve().parents[1]
IMAGES = ROOT / "docs" / "images"


def rhombot(*words: object) -> None:
    if main([str(word) for word in words]):
        sys.exit(1)


def keep(image: Image.Image, name: str) -> None:
    """On white, and with a palette, to keep the repository small."""
    flat = Image.new("RGBA", image.size, "white")
    flat.alpha_composite(image.convert("RGBA"))
    few = flat.convert("RGB").quantize(
        256, Image.Quantize.MAXCOVERAGE, kmeans=3, dither=Image.Dither.NONE
    )
    # A palette would band the soft shadow.
    (flat.convert("RGB") if name == "gallery-look" else few).save(
        IMAGES / f"{name}.png", optimize=True
    )


def keep_pdf(path: Path, name: str) -> None:
    subprocess.run(
        ["pdftoppm", "-png", "-r", "170", "-singlefile", path, path.with_suffix("")], check=True
    )
    keep(Image.open(path.with_suffix(".png")), name)


def sheet(name: str, files: dict[str, Path], columns: int) -> None:
    width, height = Image.open(next(iter(files.values()))).size
    page = Image.new("RGBA", (columns * width, -(-len(files) // columns) * (height + 36)), "white")
    for index, (title, file) in enumerate(files.items()):
        x, y = index % columns * width, index // columns * (height + 36)
        page.alpha_composite(Image.open(file).convert("RGBA"), (x, y))
        ImageDraw.Draw(page).text(
            (x + width / 2, y + height + 16), title, "black", ImageFont.load_default(18), "mm"
        )
    keep(page, name)


def gallery(work: Path) -> None:
    shutil.copy(ROOT / "examples" / "gallery.toml", work)
    rhombot("batch", work / "gallery.toml")
    for group, columns in (("look", 2), ("colour", 3), ("extra", 3), ("camera", 3)):
        files = sorted((work / "gallery").glob(f"{group}-*.png"), key=os.path.getmtime)
        sheet(f"gallery-{group}", {f.stem.partition("-")[2]: f for f in files}, columns)
    for video in (work / "gallery").glob("*.gif"):
        shutil.copy(video, IMAGES)


def shapes(work: Path) -> None:
    for family in FAMILIES:
        high = ["--elevation=50"] * family.startswith("flat") + ["--cutaway=south"] * (
            family == "shell"
        )
        n = {"line": 12, "shell": 300, "helix": 70}.get(family, 120)
        rhombot(
            "render",
            f"{family}:{n}:1",
            "-o",
            work / f"{family}.png",
            "--step=first",
            "--size=330x300",
            *high,
        )
    sheet("families", {family: work / f"{family}.png" for family in FAMILIES}, 4)
    names = ("icicle", "line", "pyramid")
    for name in names:
        rhombot(
            "render", "ball:45", "-o", work / f"{name}.png", "--algorithm", name, "--size=400x400"
        )
    sheet("algorithms", {name: work / f"{name}.png" for name in names}, 3)


def explaining(work: Path) -> None:
    shape = "sphere:40:342"
    short = ["--from-step=26", "--to-step=36", "--frames-per-step=6", "--hold=0"]
    rhombot("render", shape, "-o", work / "f##.png", "--size=420x340", *short)
    files = {f"step {26 + n // 6}": work / f"f{n + 1:02}.png" for n in (6, 12, 18, 24, 30, 42)}
    sheet("frames", files, 3)
    rhombot(
        "render",
        "ball:135",
        "-o",
        work / "two.png",
        "--algorithm=icicle,pyramid",
        "--size=1000x440",
    )
    keep(Image.open(work / "two.png"), "compared")


def story(work: Path) -> None:
    """As an animated AVIF: a README plays no video, and a GIF would be ten times as large."""
    options = ["--size=832x468", "--fps=15"]
    rhombot(
        "render", shutil.copy(ROOT / "examples" / "story.py", work), "-o", work / "a.mp4", *options
    )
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


def depth(work: Path) -> None:
    runs = {"sphere:300:1": "first", "blob:3000:1": "first", "sphere:900:3": "last"}
    files = {}
    for shown in ("off", "on"):
        for shape, step in runs.items():
            path = files[f"{shape}, {step}, depth {shown}"] = work / f"{len(files)}.png"
            rhombot("render", shape, "-o", path, "--size=480x420", "--step", step, "--depth", shown)
    sheet("depth", files, 3)
    pointing = ["--label=v: 5; F: 30-34; r: agent", "--arrow=red: 0, 12, agent"]
    rhombot(
        "render", "sphere:40:342", "-o", work / "a.png", "--step=36", "--size=720x480", *pointing
    )
    keep(Image.open(work / "a.png"), "said")


def building(work: Path) -> None:
    subprocess.run([sys.executable, ROOT / "examples" / "forms.py", work], check=True)
    letter = Filling(str(work / "letter.stl"), 150).shape()
    trace = simulate(generate("blob", len(letter), 3), into=letter)
    icicle = stages_of(trace)[-1].since
    steps = [0, icicle, (2 * icicle + len(trace)) // 3, len(trace)]
    render(trace, work / "waves.pdf", filmstrip=steps, columns=4, colour="type", legend=True)
    keep_pdf(work / "waves.pdf", "waves")

    trace = simulate(Filling(str(work / "torus.stl"), 400).shape(), "coat")
    steps = [0, len(trace) // 3, len(trace)]
    render(trace, work / "coat.pdf", filmstrip=steps, columns=3)
    keep_pdf(work / "coat.pdf", "coat")


def figures(work: Path) -> None:
    rhombot("paper", "-o", work)
    for number in range(1, 9):
        keep_pdf(work / f"figure-{number}.pdf", f"figure-{number}")
    subprocess.run([sys.executable, ROOT / "examples" / "shift_figure.py"], cwd=work, check=True)
    keep_pdf(work / "shift.pdf", "shift")
    rhombot("plot", "sphere:100:1", "-o", work / "potentials.pdf")
    keep_pdf(work / "potentials.pdf", "potentials")
    rhombot("automaton", "icicle", "-o", work / "phases.dot")
    subprocess.run(["dot", "-Tpng", "-O", work / "phases.dot"], check=True)
    keep(Image.open(work / "phases.dot.png"), "phases")


def studies(work: Path) -> None:
    sizes = "50,100,200,400,800,1600"
    worst = ",".join(str(worst_case_size(k)) for k in (6, 8, 10, 14, 20, 28))
    plans = {
        "families": ("comparison", "--family=all", f"--sizes={sizes}", "--samples=10"),
        "algorithms": (
            "comparison",
            "--algorithm=icicle,line,pyramid",
            f"--sizes={sizes}",
            "--samples=10",
        ),
        "worst-case": ("growth", "--family=worst-case", f"--sizes={worst}", "--samples=1"),
    }
    for name, (plot, *options) in plans.items():
        rhombot("experiment", *options, "-o", work / name)
        keep_pdf(work / name / f"{plot}.pdf", f"study-{name}")


def atlas(work: Path) -> None:
    rhombot("verify", "--exhaustive=5", "--coverage", "--rules=search", "-o", work / "a.pdf")
    keep_pdf(work / "a.pdf", "atlas")


def worst(work: Path) -> None:
    subprocess.run([sys.executable, ROOT / "examples" / "worst_inputs.py"], cwd=work, check=True)
    for name in ("worst-shapes", "worst-plots"):
        keep_pdf(work / f"{name}.pdf", name)


def radii(work: Path) -> None:
    rhombot("experiment", "--radius=0.9", "-o", work)
    tables = ROOT / "examples" / "paper" / "runs.csv.gz", work / "runs.csv"
    save(readings(*map(read_table, tables)), work / "radii.pdf")
    keep_pdf(work / "radii.pdf", "study-radii")


def flat(work: Path) -> None:
    formations = ("flat-line", "flat-block", "flat-tree", "flat-triangle")
    shapes = dict.fromkeys(formations, "flat:28:17")
    shapes |= {
        "flat-line": "flat:12:50",
        "flat-triangle": "flat:28:4",
        "flat-target": "flat-target:40:1",
    }
    for name, shape in shapes.items():
        figure = work / f"{name}.pdf"
        options = ["--algorithm", name, "--view=flat", "--filmstrip=first,last"]
        rhombot("render", shape, "-o", figure, *options)
        keep_pdf(figure, name)

    sizes = (16, 32, 64, 128, 256, 512)
    plot = Figure((140 / 25.4, 80 / 25.4), layout="constrained")
    axes = plot.subplots()
    for name, marker in zip(shapes, "os^Dv", strict=True):
        family = "flat" if name in formations else name
        means = [
            mean(len(simulate(generate(family, n, seed), name)) for seed in range(10))
            for n in sizes
        ]
        axes.loglog(sizes, means, marker=marker, ms=4, mfc="none", lw=1, label=name)
        print(name, *(f"{steps:,.0f}" for steps in means))  # For the table in flat.md.
    axes.loglog(sizes, [n * n for n in sizes], "k--", lw=0.8, label="$n^2$")
    axes.set(xlabel="tiles $n$", ylabel="steps")
    axes.set_xticks(sizes, map(str, sizes))
    axes.set_xticks([], minor=True)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False, fontsize=8)
    plot.savefig(work / "steps.pdf")
    keep_pdf(work / "steps.pdf", "flat-steps")


def team(work: Path) -> None:
    trace = simulate(generate("icicle", 12, 1), "team-line", agents=3)
    ends = trace.round_ends[[8, 14, trace.rounds // 2, -1]]
    steps = ",".join(map(str, [0, *ends]))
    options = ["--algorithm=team-line", "--agents=3", f"--filmstrip={steps}", "--width-mm=180"]
    rhombot(
        "render", "icicle:12:1", "-o", work / "team.pdf", *options, "--caption", "--elevation=35"
    )
    keep_pdf(work / "team.pdf", "team-line")


def page(work: Path) -> None:
    rhombot("render", "sphere:60:342", "-o", work / "run.html", "--step", 2400)
    with chromium() as browser:
        tab = browser.new_page(viewport={"width": 1100, "height": 680})
        tab.goto((work / "run.html").as_uri())
        tab.evaluate(AT_REST)
        tab.mouse.move(440, 330)
        tab.evaluate(AT_REST)
        tab.screenshot(path=work / "page.png")
    keep(Image.open(work / "page.png"), "page")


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
        ROOT / "docs" / "screenshots.py",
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
    keep(shots.pop("run"), "panel")
    strip = Image.new("RGB", (285 * len(shots), 800))
    for index, shot in enumerate(shots.values()):
        strip.paste(shot.crop((945, 75, 1230, 875)), (285 * index, 0))
    keep(strip, "panel-sections")


if __name__ == "__main__":
    parts = {
        part.__name__: part
        for part in (
            gallery,
            shapes,
            explaining,
            story,
            cover,
            depth,
            building,
            figures,
            studies,
            atlas,
            worst,
            radii,
            flat,
            team,
            page,
            screenshots,
        )
    }
    for part in sys.argv[1:] or parts:
        with tempfile.TemporaryDirectory() as folder:
            parts[part](Path(folder))
