"""Makes the site's pictures, by running each script in a folder of its own."""

import ast
import html
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from os import cpu_count
from pathlib import Path

from PIL import Image
from tutorials import follow

from rhombot.core.utils import jit
from rhombot.core.utils.code_digest import code_digest

DOCS = Path(__file__).resolve().parents[1]
MADE = DOCS.parent / "build" / "pictures"
#: These come first in the gallery, and the other scripts by their names.
_FIRST = ("team-build", "looks", "labels", "composed", "colourings", "additions", "cameras", "page")
_FOUND = {script.stem: script for script in sorted((DOCS / "gallery").glob("*.py"))}
_FOUND["composed"] = DOCS.parent / "examples" / "shift_figure.py"
SCRIPTS = {name: _FOUND[name] for name in (*_FIRST, *_FOUND)}
#: A tutorial is followed as far as its picture.
_SOURCES = SCRIPTS | {name: DOCS / f"{name}.md" for name in ("first-figure", "first-film")}
#: Of several files with one stem, the first of these kinds is shown.
_SHOWN = (".svg", ".png", ".gif", ".mp4", ".html")


def make_all() -> None:
    """Run every script that has changed, or all if Rhombot has."""
    jit.account(10**9)  # Compiles the engine once, where each script's workers would do so.
    with ThreadPoolExecutor(min(cpu_count() or 1, 4)) as pool:
        list(pool.map(_make, _SOURCES))


def _make(name: str) -> None:
    source, folder, stamp = _SOURCES[name], MADE / name, MADE / f"{name}.digest"
    text = source.read_text("utf-8").partition("<!-- picture:")[0]
    digest = code_digest([text])
    if stamp.exists() and stamp.read_text("utf-8") == digest:
        return
    stamp.unlink(missing_ok=True)
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    began = time.monotonic()
    if source.suffix == ".md":
        follow(text, folder)
    else:
        done = subprocess.run([sys.executable, source], cwd=folder, capture_output=True, text=True)
        if done.returncode or "warning:" in done.stderr:
            raise RuntimeError(f"{source.name} failed:\n{done.stderr}")
    stamp.write_text(digest, "utf-8")
    print(f"made {name} in {time.monotonic() - began:.0f} s", flush=True)


def pictures_of(name: str) -> list[Path]:
    """The files to show, in the order in which the script wrote them."""
    files = [file for suffix in _SHOWN for file in (MADE / name).glob(f"*{suffix}")]
    chosen = {file.stem: file for file in reversed(files)}
    return sorted(chosen.values(), key=lambda file: file.stat().st_mtime_ns)


def shown(files: list[Path], text: str = "") -> str:
    """HTML for some pictures. Several are each captioned with their names."""
    figures = []
    for file in files:
        file.stat()  # A page must not name a picture that no script makes.
        address = html.escape(f"_pictures/{file.relative_to(MADE).as_posix()}")
        title = html.escape(text or file.stem)
        element = {
            ".mp4": f'<video src="{address}" title="{title}" controls autoplay loop muted></video>',
            ".html": f'<iframe src="{address}" title="{title}"></iframe>',
        }.get(file.suffix, f'<img src="{address}" alt="{title}">')
        caption = f"<figcaption>{html.escape(file.stem)}</figcaption>" * (len(files) > 1)
        is_small = file.suffix in (".png", ".gif") and Image.open(file).width < 500
        figures.append(
            f"<figure class={'small' if is_small else 'wide'}>{element}{caption}</figure>"
        )
    return f'<div class="pictures">{"".join(figures)}</div>\n'


def gallery_page() -> str:
    """Markdown with each script's pictures and its text."""
    parts = []
    for name, script in SCRIPTS.items():
        text = script.read_text("utf-8")
        title = (ast.get_docstring(ast.parse(text)) or name).removesuffix(".")
        code = text.split('"""', 2)[2].strip()
        parts.append(f"## {title}\n\n{shown(pictures_of(name))}\n```python\n{code}\n```\n")
    return "\n".join(parts)


def copy_into(site: Path) -> None:
    """Put the pictures where the pages look for them."""
    shutil.rmtree(site / "_pictures", ignore_errors=True)
    for name in _SOURCES:
        (site / "_pictures" / name).mkdir(parents=True)
        for file in pictures_of(name):
            shutil.copy(file, site / "_pictures" / name)
