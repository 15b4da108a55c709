"""Saving drawings and plots. PDF goes through matplotlib, which embeds the fonts."""

import io
from pathlib import Path
from typing import Any

from ..core.drawing import Drawing, save_text
from ..core.drawing.model import STYLES, TYPE_SIZE, Text, plain
from ..core.errors import InputError, RhombotError
from ..core.files import PathLike, write_file

MM_PER_INCH = 25.4
_POINTS = 72 / MM_PER_INCH
_STEADY = {
    "pdf.fonttype": 42,
    "svg.hashsalt": "rhombot",
    "path.simplify": False,
    "savefig.dpi": 300,
}


def matplotlib() -> Any:
    try:
        import matplotlib.figure
        import matplotlib.style  # noqa: F401
    except ImportError:
        raise RhombotError(
            "PDF and plots need matplotlib, which Blender does not ship; "
            "use the pip package's `rhombot` command, or write .svg or .tex"
        ) from None
    return matplotlib


def steady_style(**more: Any) -> Any:
    """A context in which the user's matplotlibrc has no say, so that output is the same bytes."""
    return matplotlib().style.context(["default", _STEADY | more])


def save(figure: Any, path: PathLike, comment: str = "", pixels: int | None = None) -> None:
    """Write a `Drawing` as .svg, .pdf or .tex, or a matplotlib figure as .svg, .pdf or .png."""
    suffix = Path(path).suffix.lower()
    if isinstance(figure, Drawing) and suffix != ".pdf":
        save_text(figure, path, comment)
        return
    metadata = {
        ".pdf": {"CreationDate": None, "Keywords": comment, "Creator": "Rhombot"},
        ".svg": {"Date": None},
        ".png": {},
    }
    if suffix not in metadata:
        raise InputError(f"{path}: a plot is written as .pdf, .svg or .png")
    with steady_style():
        file = io.BytesIO()
        page = _page(figure) if isinstance(figure, Drawing) else figure
        page.savefig(file, format=suffix[1:], metadata=metadata[suffix])
    write_file(path, file.getvalue())


def _page(drawing: Drawing) -> Any:
    from matplotlib.patches import Circle, PathPatch
    from matplotlib.path import Path as Outline
    from matplotlib.transforms import Affine2D

    page = matplotlib().figure.Figure((drawing.width / MM_PER_INCH, drawing.height / MM_PER_INCH))
    page.set_facecolor(drawing.colours.get("Ground", "none"))
    millimetres = Affine2D().scale(1 / MM_PER_INCH) + page.dpi_scale_trans
    for order, item in enumerate(drawing.items):
        common = {"transform": millimetres, "zorder": order}
        if isinstance(item, Text):
            colour = drawing.colours["Ink"]
            page.text(
                *item.baseline,
                plain(item.text),
                ha=item.align,
                size=TYPE_SIZE * _POINTS,
                color=colour,
                parse_math=False,
                **common,
            )
            continue
        style = STYLES[item.style]
        common |= {
            "facecolor": (*drawing.rgb(item.fill), item.fill.opacity) if item.fill else "none",
            "edgecolor": drawing.colours[item.stroke or style.colour],
            "linewidth": (item.width or drawing.line_width(item.style)) * _POINTS,
            "linestyle": (0, [d / style.width for d in style.dashes]) if style.dashes else "-",
            "joinstyle": "round",
            "capstyle": "butt" if style.dashes else "round",
        }
        if item.radius:
            page.add_artist(Circle(tuple(item.points[0]), item.radius, **common))
        else:
            points = [*item.points, item.points[0]] if item.closed else item.points
            page.add_artist(PathPatch(Outline(points, closed=item.closed), **common))
    return page
