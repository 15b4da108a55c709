"""The one typesetter: it turns a line of text into placed glyphs, for every kind of output."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...lattice import Array
from ...settings import Settings
from ...utils.errors import InputError, warn
from ..geometry import Solid
from . import fonts
from .bidi import has_right_to_left, left_to_right
from .fonts import Font, Letter
from .formulas import Piece, in_signs, pieces_of, set_formula
from .glyphs import Contour, Glyph

#: The middle of a line of capitals is so far above its baseline.
MIDDLE = 0.35
#: Of type in a vector figure: 8 pt, in millimetres.
PRINT_SIZE = 8 * 25.4 / 72
#: Stands for a formula while the order of a line is worked out.
_FORMULA = "\ufffc"


class Placed(NamedTuple):
    """A glyph on the baseline, `x` from the start of its line."""

    glyph: Glyph
    x: float


class Type(NamedTuple):
    """A line as it is set, in ems."""

    pieces: list[Piece]
    glyphs: list[Placed]
    width: float
    #: The signs that no font has. Their room is left blank.
    missing: str
    #: Whether all of it is in the usual font and runs from left to right, formulas aside.
    is_usual: bool


class Line(str):
    """A text that knows how it is set: in which font, and whether `$...$` is maths."""

    font = ""
    maths = False
    #: Its size in a vector figure, as a share of `PRINT_SIZE`.
    scale = 1.0

    @classmethod
    def of(cls, text: str, settings: Settings | None = None) -> "Line":
        """A text that is a line already stays as it is."""
        if isinstance(text, Line):
            return text
        return cls.made(text, settings.font, settings.maths) if settings else cls(text)

    @classmethod
    def made(cls, text: str, font: str, maths: bool) -> "Line":
        line = cls(text)
        line.font, line.maths = font, maths
        return line

    def like(self, text: str) -> "Line":
        """Another text, set in the same way."""
        return self.made(text, self.font, self.maths)

    def scaled(self, scale: float) -> "Line":
        line = self.like(self)
        line.scale = float(scale)
        return line

    @property
    def type(self) -> Type:
        return _set(str(self), self.maths and "$" in self, _fonts_for(self.font))

    @property
    def width(self) -> float:
        return self.type.width

    @cached_property
    def height(self) -> float:
        """Of the room that it needs around its middle; a fraction needs more than words do."""
        heights = [placed.glyph.edges[..., 1] for placed in self.type.glyphs]
        return max([1.2, *(2 * np.abs(each - MIDDLE).max(initial=0) for each in heights)])

    @property
    def is_plain(self) -> bool:
        """Whether a format with text of its own can be given this as text."""
        return self.type.is_usual and not any(piece.is_formula for piece in self.type.pieces)

    @property
    def suits_a_reader(self) -> bool:
        """Whether to leave it to a browser, which may have a letter that is missing here."""
        has_formula = any(piece.is_formula for piece in self.type.pieces)
        return self.is_plain or (bool(self.type.missing) and not has_formula)

    @property
    def shown(self) -> str:
        """As plain text. A formula stands as it was typed, without its dollars."""
        return "".join(piece.text for piece in self.type.pieces)

    @property
    def spoken(self) -> str:
        """As plain text for a file of subtitles, with its formulas in Unicode's signs."""
        pieces = self.type.pieces
        return "".join(in_signs(text) if is_formula else text for text, is_formula in pieces)

    def origin(self, centred: bool) -> Array:
        """Where its baseline starts, from its centre or else from that very start."""
        return np.array([-self.width / 2, -MIDDLE]) * centred

    def contours(self, start: ArrayLike = (0, 0), size: float = 1.0) -> Iterator[Contour]:
        """Its outlines, with the baseline from `start` on."""
        for glyph, x in self.type.glyphs:
            origin = np.add(start, (size * x, 0))
            yield from ([origin + size * side for side in each] for each in glyph.contours)

    def quads(self, centred: bool = False) -> Array:
        """Its ink, four corners for each piece."""
        parts = [glyph.quads + np.array([x, 0]) for glyph, x in self.type.glyphs]
        return np.concatenate([np.zeros((0, 4, 2)), *parts]) + self.origin(centred)

    def solid(self) -> Solid:
        """A flat mesh of it, centred on the origin."""
        corners = np.pad(self.quads(centred=True).reshape(-1, 2), [(0, 0), (0, 1)])
        return Solid(corners, np.arange(len(corners)).reshape(-1, 4).tolist())

    def wrapped(self, width: float) -> list["Line"]:
        """In lines no wider than this, unless a word or a formula is."""
        word = r"(?:\\.|\$(?:\\.|[^$])*\$|\S)+" if self.maths else r"\S+"
        lines: list[str] = []
        for each in re.findall(word, self):
            if lines and self.like(f"{lines[-1]} {each}").width <= width:
                lines[-1] += f" {each}"
            else:
                lines.append(each)
        return list(map(self.like, lines))


def _fonts_for(path: str) -> tuple[Font, ...]:
    """A scene must open even if its font is gone; `require_text` refuses that for a new picture."""
    try:
        own = [fonts.font_at(path)] if path else []
    except InputError:
        own = []
    return *own, fonts.usual_font()


@lru_cache(maxsize=4096)
def _set(text: str, maths: bool, available: tuple[Font, ...]) -> Type:
    pieces = pieces_of(text) if maths else [Piece(text)]
    signs = ""
    formulas = {}
    for piece in pieces:
        if piece.is_formula:
            formulas[len(signs)] = set_formula(piece.text)
        signs += _FORMULA if piece.is_formula else _printable(piece.text)

    glyphs = []
    missing = ""
    is_usual = not has_right_to_left(signs)
    x = start = 0.0
    before: tuple[Font | None, str] = None, ""
    for place, sign in left_to_right(signs):
        font = None if place in formulas else next((f for f in available if f.get(sign)), None)
        letter = font.get(sign) if font else formulas.get(place)
        if letter is None:
            missing += sign.strip()
            letter = Letter(Glyph(), 1.0 if unicodedata.east_asian_width(sign) in "WF" else 0.6)
        if font and before[0] is font:
            x += font.kerning(before[1], sign)
        is_usual &= font in (None, available[-1])
        # The marks of right-to-left scripts are drawn from the left edge of their letter.
        is_led = not letter.advance and "\u0590" <= sign <= "\u08ff"
        start = start if is_led else x
        glyphs += [Placed(letter.glyph, start)] * bool(letter.glyph.contours)
        x += letter.advance
        before = font, sign
    return Type(pieces, glyphs, x, missing, is_usual)


def _printable(text: str) -> str:
    return "".join(
        sign if sign.isprintable() else " " for sign in unicodedata.normalize("NFC", text)
    )


def warn_of_missing(texts: Iterable[str], fate: str = "left blank") -> None:
    """Name the letters that no font has, and a font that is gone."""
    letters: dict[str, set[str]] = {}
    for line in map(Line.of, texts):
        letters.setdefault(line.font, set()).update(line.shown if line.maths else line)
    for font, signs in letters.items():
        if font and len(_fonts_for(font)) == 1:
            warn(f"the font {font} cannot be read, so the usual one stands in")
        missing = [sign for sign in sorted(signs) if Line.made(sign, font, False).type.missing]
        if missing and fonts.usual_font().get("a"):
            names = " ".join(missing[:8]) + " and more" * (len(missing) > 8)
            warn(f"the font lacks {names}, which is {fate}; give one that has it with --font FILE")


def require_text(settings: Settings) -> None:
    """Refuse a font that cannot be read, and a mistake in a label's formula."""
    if settings.font:
        fonts.font_at(settings.font)
    for each in settings.annotations():
        if each.kind == "label":
            Line.of(each.note, settings).width  # noqa: B018
