"""Saving drawings and plots. PDF and PNG go through matplotlib, which embeds the fonts."""

import io
import logging
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import groupby
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np

from ..core import Configuration, Trace
from ..core.drawing import Drawing, Panel, save_text
from ..core.drawing.primitives import STYLES, Shape, Text, plain
from ..core.lattice import Array
from ..core.picture.text.typesetter import warn_of_missing
from ..core.utils.colours import Colour
from ..core.utils.errors import InputError, InputWarning, RhombotError, brief, warn
from ..core.utils.files import PathLike, write_file

MM_PER_INCH = 25.4
_POINTS = 72 / MM_PER_INCH
_DPI = 300
#: As for a render.
_FEWEST_PIXELS, _MOST_PIXELS = 16, 16384
_STEADY = {
    "pdf.fonttype": 42,
    "svg.hashsalt": "rhombot",
    "path.simplify": False,
    "savefig.dpi": _DPI,
}


def matplotlib() -> Any:
    """The module, with the parts that are used here."""
    try:
        with _plain_warnings():
            import matplotlib.figure
            import matplotlib.style  # noqa: F401
    except ImportError:
        raise RhombotError(
            "PDF, drawings as PNG, and plots need matplotlib, which Blender does not ship; "
            "use the pip package's `rhombot` command, or write .svg or .tex"
        ) from None
    return matplotlib


@contextmanager
def steady_style(**more: Any) -> Iterator[None]:
    """A context in which the user's matplotlibrc has no say, so that output is the same bytes."""
    with matplotlib().style.context(["default", _STEADY | more]), _plain_warnings():
        yield


def save(figure: Any, path: PathLike, comment: str = "", pixels: int | None = None) -> None:
    """Save a `Drawing` or a matplotlib figure as .svg, .pdf or .png, or a `Drawing` as .tex.

    Args:
        figure: The figure.
        path: The file to write.
        comment: Text to keep in the file's metadata.
        pixels: The width of a PNG; by default it has 300 dots an inch.

    Raises:
        InputError: For another suffix, or a path that cannot be written.
    """
    suffix = Path(path).suffix.lower()
    is_drawing = isinstance(figure, Drawing)
    if not is_drawing and not hasattr(figure, "savefig"):
        hint = ""
        if isinstance(figure, Panel):
            hint = "; lay it out with figure([panel])"
        elif isinstance(figure, Trace | Configuration):
            name = "trace" if isinstance(figure, Trace) else "shape"
            hint = f"; write rhombot.render({name}, {str(path)!r})"
        raise InputError(
            f"save takes a Drawing or a matplotlib figure, not {type(figure).__name__}{hint}"
        )
    if is_drawing and suffix in (".svg", ".tex"):
        save_text(figure, path, comment)
        return
    metadata = {
        ".pdf": pdf_metadata(comment),
        ".svg": {"Date": None},
        # Other letters would turn the tEXt chunk into another kind.
        ".png": {"Comment": comment.encode("ascii", "backslashreplace").decode() or None},
    }
    if suffix not in metadata:
        kind, more = ("drawing", ", .tex") if is_drawing else ("plot", "")
        raise InputError(f"{path}: a {kind} is written as .pdf, .svg{more} or .png")
    with steady_style():
        file = io.BytesIO()
        page = _page(figure) if is_drawing else figure
        dpi = _resolution(page.get_size_inches(), pixels) if suffix == ".png" else _DPI
        if is_drawing and suffix == ".png":
            _fit_to_pixels(page, dpi)
        page.savefig(file, format=suffix[1:], dpi=dpi, metadata=metadata[suffix])
    write_file(path, file.getvalue())


@contextmanager
def _plain_warnings() -> Iterator[None]:
    """What a user can act on is said once and plainly; matplotlib's own words are not."""
    logger = logging.getLogger("matplotlib")  # It tells of its caches.
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            yield
    finally:
        logger.setLevel(level)
    texts = [str(each.message) for each in caught]
    for each in caught:
        if issubclass(each.category, InputWarning):
            warn(str(each.message))
    missing = {chr(int(glyph[1])) for text in texts if (glyph := re.match("Glyph ([0-9]+)", text))}
    if missing:
        letters = " ".join(sorted(missing)[:8])
        warn(f"matplotlib's font lacks {letters}; an .svg leaves the font to its reader")
    if any("constrained_layout not applied" in text for text in texts):
        warn("the plot's text does not fit around it; choose shorter names, or plot fewer things")
    if any("no positive values" in text for text in texts):
        warn("a plot with logarithmic axes is empty, since all its values are 0")


def pdf_metadata(comment: str) -> dict[str, str | None]:
    """A PDF's document information, without a date, so that its bytes stay the same."""
    return {"CreationDate": None, "Keywords": comment, "Creator": "Rhombot"}


def as_png(figure: Any) -> bytes:
    """A matplotlib figure at the size for a screen."""
    file = io.BytesIO()
    with steady_style():
        figure.savefig(file, format="png", dpi=130)
    return file.getvalue()


def _resolution(inches: Array, pixels: int | None) -> float:
    """Dots an inch."""
    is_number = isinstance(pixels, Integral) and not isinstance(pixels, bool)
    if pixels is not None and not (is_number and pixels >= _FEWEST_PIXELS):
        raise InputError(f"pixels is a whole number from {_FEWEST_PIXELS} up, not {brief(pixels)}")
    dpi = _DPI if pixels is None else pixels / inches[0]
    if round(dpi * inches.max()) > _MOST_PIXELS:
        dpi = _MOST_PIXELS / inches.max()
        width, height = np.round(inches * dpi).astype(int)
        warn(f"a PNG has at most {_MOST_PIXELS:,} pixels a side, so this one is {width}x{height}")
    return float(dpi)


def _fit_to_pixels(page: Any, dpi: float) -> None:
    # matplotlib rounds down, which would cut off the last row or column.
    dots = np.maximum(np.round(page.get_size_inches() * dpi), 1)
    page.set_size_inches((dots + 1e-6) / dpi)
    # FreeType refuses type that is smaller than a pixel.
    for text in page.texts:
        text.set_visible(text.get_fontsize() / 72 * dpi >= 1)


def _page(drawing: Drawing) -> Any:
    page = blank_page((drawing.width, drawing.height), drawing.colours.get("Ground"))
    add_drawing(page, drawing)
    return page


def blank_page(millimetres: tuple[float, float], ground: Colour | None) -> Any:
    """A matplotlib figure for `add_drawing`."""
    size = np.divide(millimetres, MM_PER_INCH)
    return matplotlib().figure.Figure(size, facecolor=ground or "none")


def add_drawing(page: Any, drawing: Drawing, box: Sequence[float] | None = None) -> None:
    """Paint over what is there; only within a `box` of left, bottom, right and top."""
    from matplotlib.transforms import Affine2D, Bbox, TransformedBbox

    millimetres = Affine2D().scale(1 / MM_PER_INCH) + page.dpi_scale_trans
    clip = box and TransformedBbox(Bbox.from_extents(*box), millimetres)
    first = len(page.get_children())
    for order, (_, group) in enumerate(groupby(drawing.items, _kind), first):
        items = list(group)
        common = {"transform": millimetres, "zorder": order}
        shapes = [item for item in items if isinstance(item, Shape)]
        if shapes:
            page.add_artist(_collection(drawing, shapes, **common)).set_clip_box(clip)
        for text in (item for item in items if isinstance(item, Text)):
            _add_text(page, text, color=drawing.colours["Ink"], **common)
    warn_of_missing(text.line for text in drawing.texts)


def _add_text(page: Any, text: Text, **common: Any) -> None:
    """matplotlib's font is the typesetter's, so plain text stays text that can be searched."""
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path as Outline

    line = text.line
    if line.is_plain and not line.type.missing:
        size = text.size * _POINTS
        page.text(
            *text.baseline, plain(line.shown), ha=text.align, size=size, parse_math=False, **common
        )
        return
    points, codes = [np.zeros((0, 2))], []
    for start, *sides in text.contours():
        points += [start, *sides, start]
        steps = [
            Outline.LINETO if len(side) == 1 else Outline.CURVE4 for side in sides for _ in side
        ]
        codes += [Outline.MOVETO, *steps, Outline.CLOSEPOLY]
    if codes:
        page.add_artist(PathPatch(Outline(np.concatenate(points), codes), linewidth=0, **common))


def _kind(item: Shape | Text) -> object:
    """Shapes of one kind can share an artist, which is much quicker than one for each."""
    if isinstance(item, Text):
        return "text"
    return (item.style, item.width) if STYLES[item.style].dashes else "solid"


def _collection(drawing: Drawing, shapes: list[Shape], **common: Any) -> Any:
    from matplotlib.collections import PathCollection

    fills = [(*drawing.rgb(s.fill), s.fill.opacity) if s.fill else (0, 0, 0, 0) for s in shapes]
    widths = [shape.width or drawing.line_width(shape.style) for shape in shapes]
    lines = [drawing.line_colour(shape) for shape in shapes]
    # matplotlib measures dashes in widths of the line.
    dashes = [length / widths[0] for length in STYLES[shapes[0].style].dashes]
    return PathCollection(
        [_outline(shape) for shape in shapes],
        facecolors=np.clip(fills, 0, 1),
        edgecolors=np.clip(lines, 0, 1),
        linewidths=np.array(widths) * _POINTS,
        linestyles=[(0, dashes)] if dashes else "-",
        joinstyle="round",
        capstyle="butt" if dashes else "round",
        snap=False,
        **common,
    )


def _outline(shape: Shape) -> Any:
    from matplotlib.path import Path as Outline

    if shape.radius:
        return Outline.circle(tuple(shape.points[0]), shape.radius)
    if shape.closed:
        return Outline(np.concatenate([shape.points, shape.points[:1]]), closed=True)
    return Outline(shape.points)
