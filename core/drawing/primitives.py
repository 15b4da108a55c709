"""The one drawing model behind SVG, TikZ and PDF: millimetres, y up, painted in order."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..lattice import Array
from ..picture.style.depth import lines_for
from ..picture.text.glyphs import Contour
from ..picture.text.typesetter import MIDDLE, PRINT_SIZE, Line
from ..settings import Settings
from ..utils.colours import Colour, parse_colour
from ..utils.errors import InputError, brief

TYPE_SIZE = PRINT_SIZE


class Style(NamedTuple):
    """How a line is drawn. Lengths are in millimetres."""

    colour: str
    #: 0 for no outline.
    width: float
    dashes: tuple[float, ...] = ()


STYLES = {
    "tile": Style("Outline", 0.16),
    "border": Style("Outline", 0.24),
    "contour": Style("Outline", 0.8),
    "agent": Style("Halo", 0.3),
    "mark": Style("Ink", 0.4),
    "halo": Style("Halo", 0.8),
    "path": Style("Ink", 0.28, (0.8, 0.55)),
    "arrow": Style("Ink", 0.28),
    "pointer": Style("Ink", 0.45),
    "leader": Style("Ink", 0.25),
    "trail": Style("Agent", 0.5),
    "empty": Style("Ink", 0.2, (0.6, 0.45)),
    "box": Style("Ink", 0.22),
    "cylinder": Style("Ink", 0.22, (1.2, 0.8)),
    "fault": Style("Fault", 0.7),
    "wire": Style("Ink", 0.28),
    "clear": Style("Ink", 0.09),
    "chosen": Style("Ink", 0.5),
    "carried": Style("Ink", 0.28),
    "ring": Style("Agent", 0.3),
    "number": Style("Ink", 0.3),
    "plain": Style("Ink", 0.0),
}
_OUTLINES = ("tile", "wire", "clear", "chosen", "carried")
#: The shorter side of a figure of the default size, in millimetres.
_USUAL_HEIGHT = 140 * 9 / 16


class Paint(NamedTuple):
    """A named colour, darkened to a percentage, and then taken some percent towards "Shade"."""

    name: str
    brightness: int = 100
    opacity: float = 1.0
    shade: int = 0


class Shape(NamedTuple):
    """A polygon, a line, or with a radius a circle around its one point."""

    points: Array
    style: str
    fill: Paint | None = None
    closed: bool = False
    radius: float = 0.0
    #: The name of a colour for the line, in place of the style's.
    stroke: str | None = None
    #: A width for the line in place of the style's. Like the radius, it is scaled with a panel.
    width: float = 0.0
    #: A paint for the line in place of `stroke`.
    line: Paint | None = None


class Text(NamedTuple):
    """One line, centred on `point` in height."""

    point: Array
    text: str
    #: Or "left".
    align: str = "center"
    #: Code that TikZ gets unescaped in place of `text`. It must never come from a file.
    tex: str = ""

    @property
    def line(self) -> Line:
        """It is plain text in the usual font, unless it was given as a `Line`."""
        return Line.of(self.text)

    @property
    def size(self) -> float:
        return TYPE_SIZE * self.line.scale

    @property
    def baseline(self) -> tuple[float, float]:
        return float(self.point[0]), float(self.point[1]) - MIDDLE * self.size

    @property
    def width(self) -> float:
        return self.size * self.line.width

    @property
    def start(self) -> Array:
        """Where its baseline begins."""
        return np.array(self.baseline) - (self.width / 2 * (self.align != "left"), 0)

    def contours(self) -> Iterator[Contour]:
        """Its outlines on the page."""
        return self.line.contours(self.start, self.size)

    def edges(self) -> Array:
        """The same as straight sides."""
        parts = [glyph.edges + np.array([x, 0]) for glyph, x in self.line.type.glyphs]
        return self.start + self.size * np.concatenate([np.zeros((0, 2, 2)), *parts])


@dataclass(repr=False)
class Drawing:
    """A finished vector figure: a page in millimetres, with its shapes and texts in order."""

    width: float
    height: float
    items: list[Shape | Text] = field(default_factory=list)
    #: "Ground" is there only if the background is painted.
    colours: dict[str, Colour] = field(default_factory=dict)
    #: The distance between neighbouring nodes.
    scale: float = 10.0
    #: The place in the alphabet of each panel's letter.
    letters: list[int] = field(default_factory=list)

    def __repr__(self) -> str:
        return f"<Drawing: {self.width:.0f} × {self.height:.0f} mm, {len(self.items):,} items>"

    @property
    def texts(self) -> list[Text]:
        return [item for item in self.items if isinstance(item, Text)]

    def rgb(self, paint: Paint) -> Colour:
        red, green, blue = (c * paint.brightness / 100 for c in self.colours[paint.name])
        if not paint.shade:
            return red, green, blue
        pairs = zip((red, green, blue), self.colours["Shade"], strict=True)
        red, green, blue = (own + (dark - own) * paint.shade / 100 for own, dark in pairs)
        return red, green, blue

    def line_colour(self, shape: Shape) -> Colour:
        if shape.line:
            return self.rgb(shape.line)
        return self.colours[shape.stroke or STYLES[shape.style].colour]

    def line_width(self, style: str) -> float:
        """Outlines thin down with tiny tiles, which they would otherwise blacken."""
        width = STYLES[style].width
        if style == "border":
            return min(width, 0.09 * self.scale) * lines_for(_USUAL_HEIGHT / self.scale).between
        if style == "contour":  # Its tile covers half of it.
            return min(width, 2 * self.scale * lines_for(_USUAL_HEIGHT / self.scale).heavy)
        if style in _OUTLINES:
            return width * min(1.0, 0.06 * self.scale / STYLES["tile"].width)
        return width

    def name_colour(self, colour: ArrayLike) -> str:
        """A name for a `Paint` or a stroke. It does not count among the numbered tile colours."""
        return name_colour(self.colours, colour)


def as_colour(colour: ArrayLike) -> Colour:
    """From a name, "#rrggbb", or red, green and blue between 0 and 1."""
    if isinstance(colour, str):
        return parse_colour("#" + colour if re.fullmatch("[0-9a-fA-F]{6}", colour) else colour)
    try:
        red, green, blue = (float(part) for part in np.ravel(colour))
    except (TypeError, ValueError):
        red = green = blue = np.nan
    if not all(-1e-6 <= part <= 1 + 1e-6 for part in (red, green, blue)):
        raise InputError(
            f"a colour is a name, #rrggbb or three numbers from 0 to 1, not {brief(colour)}"
        )
    return red, green, blue


def tile_name(colour: Colour) -> str:
    """Until TikZ numbers them, tile colours are named by their value."""
    return "Tile {:.4f} {:.4f} {:.4f}".format(*colour)


def name_colour(colours: dict[str, Colour], colour: ArrayLike) -> str:
    """The name of a colour among `colours`, to which it is added if need be."""
    value = as_colour(colour)
    # A legend's swatch must follow its tiles when a document overrides their colour.
    if tile_name(value) in colours:
        return tile_name(value)
    name = f"Colour{hex_code(value)}"
    colours[name] = value
    return name


def checked_tex(code: object) -> str:
    """TeX code that a caller gave, or nothing."""
    if code is None:
        return ""
    if not isinstance(code, str):
        raise InputError(f'TeX is given as code, such as r"$F_1$", not {brief(code)}')
    return code


def line_for(text: str, tex: str, settings: Settings) -> Line:
    """What outputs without TeX show: the code if it is words and formulas, and else the text."""
    code = Line.made(tex, settings.font, True)
    with suppress(InputError):
        words = "".join(piece.text for piece in code.type.pieces if not piece.is_formula)
        if "$" in tex and not re.search(r"[\\{}~%^_&#]", words):
            return code
    return Line.of(text, settings)


def number(value: float) -> str:
    """Short, and the same on every platform."""
    return f"{round(float(value) + 1e-7, 3) + 0.0:.3f}".rstrip("0").rstrip(".")


def hex_code(colour: Colour) -> str:
    """As RRGGBB."""
    return "".join(f"{int(255 * part + 0.5001):02X}" for part in colour)


def plain(text: str) -> str:
    """Without the control characters that XML, TeX and terminals must not get."""
    return "".join(c if c.isprintable() else " " for c in text)
