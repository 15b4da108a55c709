"""Vector figures: draw on panels, lay them out, and save the result."""

from pathlib import Path

from ..picture.shifts import shift_path
from ..utils.errors import InputError
from ..utils.files import PathLike, write_file
from . import svg, tikz
from .layout import cropped, figure, stack
from .panel import Panel
from .primitives import Drawing
from .steps import draw_run, draw_step

__all__ = [
    "Drawing",
    "Panel",
    "cropped",
    "draw_run",
    "draw_step",
    "figure",
    "save_text",
    "shift_path",
    "stack",
]


def save_text(drawing: Drawing, path: PathLike, comment: str = "") -> None:
    """Write .svg or .tex. For PDF too, use `rhombot.scripts.export.save`."""
    writer = {".svg": svg.write, ".tex": tikz.write}.get(Path(path).suffix.lower())
    if writer is None:
        raise InputError(f"{path}: write .svg or .tex here; `rhombot render` makes PDF too")
    write_file(path, writer(drawing, comment))
