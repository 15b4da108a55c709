"""The one drawing model behind SVG, TikZ and PDF: millimetres, y up, painted in order."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ..lattice import Array
from ..picture.looks import Colour

#: 8 pt.
TYPE_SIZE = 8 * 25.4 / 72


class Style(NamedTuple):
    colour: str
    width: float
    dashes: tuple[float, ...] = ()


STYLES = {
    "tile": Style("Outline", 0.16),
    "agent": Style("Halo", 0.3),
    "mark": Style("Ink", 0.4),
    "halo": Style("Halo", 0.8),
    "path": Style("Ink", 0.28, (0.8, 0.55)),
    "arrow": Style("Ink", 0.28),
    "trail": Style("Agent", 0.5),
    "empty": Style("Ink", 0.2, (0.6, 0.45)),
    "box": Style("Ink", 0.22),
    "cylinder": Style("Ink", 0.22, (1.2, 0.8)),
    "fault": Style("Fault", 0.7),
}


class Paint(NamedTuple):
    """A named colour, darkened to a percentage."""

    name: str
    brightness: int = 100


class Shape(NamedTuple):
    """A polygon, a line, or with a radius a circle around its one point."""

    points: Array
    style: str
    fill: Paint | None = None
    closed: bool = False
    radius: float = 0.0


class Text(NamedTuple):
    """One line, centred on `point` in height."""

    point: Array
    text: str
    align: str = "center"

    @property
    def baseline(self) -> tuple[float, float]:
        return float(self.point[0]), float(self.point[1]) - 0.35 * TYPE_SIZE

    @property
    def width(self) -> float:
        """A generous guess; the font is the reader's."""
        return 0.72 * TYPE_SIZE * len(self.text)


@dataclass
class Drawing:
    width: float
    height: float
    items: list[Shape | Text] = field(default_factory=list)
    #: "Ground" is there only if the background is painted.
    colours: dict[str, Colour] = field(default_factory=dict)
    #: The distance between neighbouring nodes.
    scale: float = 10.0

    def rgb(self, paint: Paint) -> Colour:
        red, green, blue = (c * paint.brightness / 100 for c in self.colours[paint.name])
        return red, green, blue

    def line_width(self, style: str) -> float:
        """Outlines thin down with tiny tiles, which they would otherwise blacken."""
        width = STYLES[style].width
        return min(width, 0.06 * self.scale) if style == "tile" else width


def number(value: float) -> str:
    """Short, and the same on every platform."""
    return f"{round(float(value) + 1e-7, 3) + 0.0:.3f}".rstrip("0").rstrip(".")


def hex_code(colour: Colour) -> str:
    return "".join(f"{int(255 * part + 0.5001):02X}" for part in colour)


def plain(text: str) -> str:
    """Without the control characters that XML, TeX and terminals must not get."""
    return "".join(c if c.isprintable() else " " for c in text)
