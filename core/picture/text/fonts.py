"""Fonts: the glyph and the width of each letter. The usual one is DejaVu Sans."""

import os
import struct
from collections.abc import Callable
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from ...utils.errors import InputError
from ...utils.libraries import ADVICE, library
from .glyphs import Glyph

#: For formats in which the reader sets plain text. Verdana has nearly the same widths.
FAMILIES = "DejaVu Sans, Verdana, sans-serif"
#: ziafont rounds its outlines, so they are asked for at this size.
_SIZE = 1000


class Letter(NamedTuple):
    """A glyph, and how far the pen moves on after it."""

    glyph: Glyph
    advance: float


class Font:
    """One that has no letters. Where `get` has none, nothing is drawn in its place."""

    def __init__(self, get: Callable[[str], Letter | None] = lambda sign: None) -> None:
        self.get = cache(get)

    def kerning(self, left: str, right: str) -> float:
        return 0.0


class _FontFile(Font):
    def __init__(self, path: str) -> None:
        super().__init__(self._read)
        self._font = _reader()(path)
        self._units = self._font.info.layout.unitsperem
        self._kerning = _kerning_pairs(self._font)

    def _read(self, sign: str) -> Letter | None:
        index = self._font.glyphindex(sign)
        if not index:
            return None
        glyph = self._font.glyph_fromid(index)
        path = glyph.svgpath(scale_factor=_SIZE / glyph.DFLT_SIZE_PT)
        # The last width of a font's table holds for all later glyphs.
        widths = self._font.advwidths
        advance = widths[min(index, len(widths) - 1)].width / self._units
        return Letter(Glyph.of_path("" if path is None else path.get("d"), 1 / _SIZE), advance)

    def kerning(self, left: str, right: str) -> float:
        pair = self._font.glyphindex(left), self._font.glyphindex(right)
        return self._kerning.get(pair, 0) / self._units


def _kerning_pairs(font: Any) -> dict[tuple[int, int], int]:
    """Those of its `kern` table, which matplotlib goes by too."""
    table = font.tables.get("kern")
    data = font.fontfile.getbuffer()[table.offset : table.offset + table.length] if table else b""
    if len(data) < 18 or data[:2] != b"\0\0" or data[8:10] != b"\0\1":  # Not a plain list of pairs.
        return {}
    count = min(int.from_bytes(data[10:12]), (len(data) - 18) // 6)
    rows = struct.iter_unpack(">HHh", data[18 : 18 + 6 * count])
    return {(left, right): value for left, right, value in rows}


@cache
def _reader() -> Any:
    class Reader(library("ziafont").Font):  # type: ignore[misc]
        def _readtables(self) -> None:
            data = self.fontfile.getbuffer()
            if data[:4] == b"ttcf":  # Of a collection, the first font is read.
                start = int.from_bytes(data[12:16])
                length = 12 + 16 * int.from_bytes(data[start + 4 : start + 6])
                data[:length] = bytes(data[start : start + length])
            super()._readtables()
            for name in ("GSUB", "GPOS"):  # They take most of a second to read.
                self.tables.pop(name, None)

    return Reader


#: Serves where the libraries are missing. The add-on puts Blender's own font here.
stand_in = Font()


@cache
def _bundled() -> Font | None:
    ziafont = library("ziafont")
    return (
        _FontFile(str(Path(ziafont.__file__).with_name("fonts") / "DejaVuSans.ttf"))
        if ziafont
        else None
    )


def usual_font() -> Font:
    """The one that sets whatever the user's font lacks."""
    return _bundled() or stand_in


def font_at(path: str) -> Font:
    """The user's .ttf, .otf or .ttc. It is read again if it has changed."""
    if not library("ziafont"):
        raise InputError(f"a font of your own needs the library ziafont; {ADVICE}")
    try:
        about = os.stat(path)
    except OSError as error:
        raise InputError(f"the font {path}: {error.strerror}") from None
    return _read_font(os.path.abspath(path), about.st_mtime_ns, about.st_size)


@lru_cache(maxsize=4)
def _read_font(path: str, *version: int) -> Font:
    try:
        font = _FontFile(path)
        font.get("a")
    except Exception:  # The library raises whatever a wrong byte leads to.
        raise InputError(
            f"{path} is not a font that can be read; give a .ttf, .otf or .ttc"
        ) from None
    return font
