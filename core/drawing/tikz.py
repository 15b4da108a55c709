"""A drawing as TikZ, in a file that can be both \\input and compiled on its own."""

import re
import unicodedata
from collections.abc import Iterator
from itertools import groupby

from ..picture.text.glyphs import Contour
from ..picture.text.typesetter import Line
from ..story.pacing import panel_name
from ..utils.errors import warn
from .clipping import near_page
from .primitives import STYLES, Drawing, Paint, Shape, Text, hex_code, number, plain

#: In millimetres. TeX counts to 5,758, and PDF readers take pages of up to 5,080.
_LONGEST, _MARGIN = 5000.0, 200.0
#: TeX keeps a whole page in memory. So more shapes than this are drawn on sheets, each of which
#: pdfTeX writes out at once as a form. LuaTeX needs none, as its memory grows.
_SHEET = 1000
#: Without forms, TeX Live's 5,000,000 words hold 11,300 hexagons or 13,600 rhombi.
_MOST_WITHOUT_FORMS = 10_000
_SHEET_MACROS = r"""\def\rbFace#1#2{\path[#1]\pgfextra{\rbFrom#2 , \pgfpathclose};}
\def\rbFrom#1,#2 {\pgfpathmoveto{\pgfqpoint{#1mm}{#2mm}}\rbTo}
\def\rbTo#1,#2 {\ifx\relax#1\relax\else\pgfpathlineto{\pgfqpoint{#1mm}{#2mm}}\expandafter\rbTo\fi}
\def\rbBeginSheet{\begingroup\setbox0\hbox\bgroup}
\def\rbEndSheet{\egroup\rbForm\wd0=0pt\ht0=0pt\box0\endgroup}
\let\rbForm\relax
\ifdefined\pdfxform\ifnum\pdfoutput>0
  \def\rbForm{\wd0=5000mm\ht0=5000mm\immediate\pdfxform resources{\the\pdfpageresources}0
    \setbox0\hbox{\pdfrefxform\pdflastxform}}\fi\fi"""

_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi o pi rho varsigma "
)
_GREEK += "sigma tau upsilon phi chi psi omega"
_CAPITALS = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
_SYMBOLS = {
    **{
        chr(0x3B1 + i): "o" if name == "o" else "\\" + name for i, name in enumerate(_GREEK.split())
    },
    **{letter: "\\" + name for letter, name in zip("ΓΔΘΛΞΠΣΥΦΨΩ", _CAPITALS.split(), strict=True)},
    **{digit: f"{{}}_{i}" for i, digit in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    **{digit: f"{{}}^{i}" for i, digit in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    **{"−": "-", "≤": r"\leq", "≥": r"\geq", "→": r"\to", "∈": r"\in", "≈": r"\approx"},
}
_ESCAPES = {
    **{sign: "\\" + sign for sign in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\textasciigrave{}",
    "-": "-{}",
    **{sign: f"${code}$" for sign, code in _SYMBOLS.items()},
}
#: What LaTeX knows with no package and in its default encoding.
_SET_BY_PDFLATEX = re.compile("(?![«»ÐðÞþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲųſ])[ -ž–—‘’“”†‡•…‰€™←↑↓]")


def escape(text: str) -> str:
    """Text as TeX code that prints it and does nothing else."""
    return "".join(_ESCAPES.get(c, c) for c in unicodedata.normalize("NFC", plain(text)))


def _code(line: Line) -> str:
    """Only a formula that the typesetter has checked is handed on as it is."""
    pieces = line.type.pieces
    return "".join(
        f"${plain(text)}$" if is_formula else escape(text) for text, is_formula in pieces
    )


def _unset(line: Line) -> list[str]:
    """The letters that pdflatex cannot set."""
    formulas = "".join(text for text, is_formula in line.type.pieces if is_formula)
    signs = {sign for sign in _code(line) if not _SET_BY_PDFLATEX.match(sign)}
    return sorted(signs | {sign for sign in formulas if not sign.isascii()})


def _is_drawn(text: Text) -> bool:
    """Whether it goes in as outlines, since the document's font would not show it."""
    own = text.line.type
    return not (text.tex or own.missing) and (not own.is_usual or bool(_unset(text.line)))


def _warn_of_unset(texts: list[Text]) -> None:
    lines = [text.line for text in texts if not (text.tex or _is_drawn(text))]
    if unset := sorted({sign for line in lines for sign in _unset(line)}):
        warn(
            f"pdflatex cannot set {' '.join(unset[:8])} as it is; give a font that has them with "
            "--font FILE, or compile with LuaLaTeX and such a font"
        )


def _colour_names(drawing: Drawing) -> dict[str, str]:
    """Tile colours are numbered from the brightest, which by layer is the lowest."""
    tiles = sorted(
        (n for n in drawing.colours if n.startswith("Tile")),
        key=lambda n: (-sum(drawing.colours[n]), n),
    )
    others = {name: f"rhombot{name}" for name in drawing.colours if name not in tiles}
    return others | {name: f"rhombotTile{index}" for index, name in enumerate(tiles)}


def write(drawing: Drawing, comment: str = "") -> str:
    """The TeX file, which carries `comment` as a comment."""
    writer = _Writer(drawing)
    width = writer.length(drawing.width)
    height = writer.length(drawing.height)
    items = list(near_page(drawing, _MARGIN / writer.factor))
    if writer.factor < 1:
        warn(
            f"TeX cannot make a page of {drawing.width:.0f} x {drawing.height:.0f} mm, so the "
            f"figure is scaled to {writer.factor:.0%}; choose a smaller width, or write .svg"
        )
    if len(items) > _MOST_WITHOUT_FORMS:
        warn(
            f"a TikZ figure of {len(items):,} shapes compiles slowly, and may fit only "
            "pdfLaTeX and LuaLaTeX; write .pdf and use \\includegraphics instead"
        )
    texts = [item for item in items if isinstance(item, Text)]
    _warn_of_unset(texts)
    has_maths = any(piece.is_formula for text in texts for piece in text.line.type.pieces)
    packages = "amsmath,amssymb,tikz" if has_maths else "tikz"
    names = writer.names
    corner = f"({width},{height})"
    used = dict.fromkeys(item.style for item in items if isinstance(item, Shape))
    shrunk = f"scale={writer.factor:.5f}, " if writer.factor < 1 else ""
    lines = [
        f"% Made by Rhombot. \\input it after \\usepackage{{{packages}}}, or compile it as it is.",
        "% To override, say beforehand: \\definecolor{rhombotAgent}{HTML}{000000}",
        "% or \\tikzset{rhombot tile/.style={line width=0.3mm}}",
        *([f"% {plain(comment)}"] if comment else []),
        r"\ifdefined\tikzpicture\def\rhombotEnd{}\else",
        # Tools that flatten a paper take a plain begin or end of a document for its own.
        r"\csname documentclass\endcsname{article}\def\rhombotBody{document}"
        rf"\csname usepackage\endcsname[papersize={{{width}mm,{height}mm}},margin=0pt]{{geometry}}",
        rf"\csname usepackage\endcsname{{{packages}}}",
        r"\def\rhombotEnd{\egroup\shipout\box0\expandafter\end\expandafter{\rhombotBody}}",
        r"\expandafter\begin\expandafter{\rhombotBody}",
        r"\hoffset-1in\voffset-1in\setbox0\hbox\bgroup\fi",
        r"\begingroup",
        *_panel_labels(drawing.letters),
        r"\begin{tikzpicture}[x=1mm, y=1mm, line join=round,",
        *(f"  rb {name}/.style={{{writer.style(name)}, rhombot {name}/.try}}," for name in used),
        rf"  rb label/.style={{text=rhombotInk, {shrunk}inner sep=0,",
        r"    font=\fontsize{8}{10}\selectfont, rhombot label/.try}]",
        # Within the picture, since its text alone tells whether an externalised one is stale.
        *(
            rf"\providecolor{{{names[n]}}}{{HTML}}{{{hex_code(drawing.colours[n])}}}%"
            for n in names
        ),
        rf"\clip (0,0) rectangle {corner};",
        *([rf"\fill[rhombotGround] (0,0) rectangle {corner};"] if "Ground" in names else []),
        *(writer.sheets(items) if len(items) > _SHEET else map(writer.item, items)),
        r"\end{tikzpicture}%",
        r"\endgroup\rhombotEnd",
    ]
    return "\n".join(lines) + "\n"


def _panel_labels(letters: list[int]) -> Iterator[str]:
    """Outside the picture, so that they are there when it is externalised too."""
    if letters:
        yield r"% With subcaption and \def\rhombotLabel{fig:x}, a panel is \subref{fig:x:a}."
    for index in letters:
        yield (
            rf"\ifdefined\rhombotLabel{{\setcounter{{subfigure}}{{{index}}}\phantomsubcaption"
            rf"\label{{\rhombotLabel:{panel_name(index).strip('()')}}}}}\fi"
        )


class _Writer:
    def __init__(self, drawing: Drawing) -> None:
        self.drawing = drawing
        self.names = _colour_names(drawing)
        self.factor = min(1.0, _LONGEST / max(drawing.width, drawing.height))

    def length(self, value: float) -> str:
        return number(value * self.factor)

    def style(self, name: str) -> str:
        style = STYLES[name]
        if not style.width:
            return "draw=none"
        ends = "line cap=round"
        if style.dashes:
            ends = "dash pattern=on {}mm off {}mm".format(*map(self.length, style.dashes))
        width = self.length(self.drawing.line_width(name))
        return f"draw=rhombot{style.colour}, line width={width}mm, {ends}"

    def item(self, item: Shape | Text) -> str:
        return self._text(item) if isinstance(item, Text) else self._shape(item)

    def sheets(self, items: list[Shape | Text]) -> Iterator[str]:
        """The same picture in code that takes TeX less time and hardly any memory."""
        yield _SHEET_MACROS
        for is_text, group in groupby(items, lambda item: isinstance(item, Text)):
            if is_text:
                # A label may hold a link, which a form cannot.
                yield from map(self.item, group)
                continue
            shapes = [item for item in group if isinstance(item, Shape)]
            for start in range(0, len(shapes), _SHEET):
                yield r"\rbBeginSheet"
                yield from self._sheet(shapes[start : start + _SHEET])
                yield r"\rbEndSheet"

    def _sheet(self, shapes: list[Shape]) -> Iterator[str]:
        for style, group in groupby(shapes, lambda shape: shape.style):
            # What a style says is read once for all its shapes, but an override for each.
            yield rf"\begin{{scope}}[{self.style(style)}]"
            draw = ["draw"] if STYLES[style].width else []
            for shape in group:
                if shape.radius or not shape.closed:
                    yield self._shape(shape)
                    continue
                options = [*self._fill(shape), *draw, *self._line(shape), f"rhombot {style}/.try"]
                yield rf"\rbFace{{{','.join(options)}}}{{{' '.join(self._points(shape))}}}"
            yield r"\end{scope}"

    def _colour(self, paint: Paint) -> str:
        darker = f"!{paint.brightness}!black" if paint.brightness < 100 else ""
        shaded = f"!{100 - paint.shade}!rhombotShade" if paint.shade else ""
        return self.names[paint.name] + darker + shaded

    def _fill(self, shape: Shape) -> list[str]:
        paint = shape.fill
        if not paint:
            return []
        options = [f"fill={self._colour(paint)}"]
        if paint.opacity < 1:
            options.append(f"fill opacity={number(paint.opacity)}")
        return options

    def _line(self, shape: Shape) -> list[str]:
        options = []
        if shape.line:
            options.append(f"draw={self._colour(shape.line)}")
        elif shape.stroke and STYLES[shape.style].width:
            options.append(f"draw={self.names[shape.stroke]}")
        if shape.width:
            options.append(f"line width={self.length(shape.width)}mm")
        return options

    def _points(self, shape: Shape) -> list[str]:
        return [f"{self.length(x)},{self.length(y)}" for x, y in shape.points.tolist()]

    def _shape(self, shape: Shape) -> str:
        options = [*self._fill(shape), f"rb {shape.style}"]
        line = self._line(shape)
        if line:
            # The author's override has the last word.
            options += [*line, f"rhombot {shape.style}/.try"]
        route = "--".join(f"({point})" for point in self._points(shape))
        if shape.radius:
            route += f" circle[radius={self.length(shape.radius)}]"
        elif shape.closed:
            route += "--cycle"
        return rf"\path[{','.join(options)}] {route};"

    def _text(self, text: Text) -> str:
        if _is_drawn(text):
            return rf"\fill[rhombotInk] {' '.join(map(self._contour, text.contours()))};"
        x, y = map(self.length, text.baseline)
        anchor = "base west" if text.align == "left" else "base"
        scale = f",scale={number(text.line.scale)}" * (text.line.scale != 1)
        code = text.tex or _code(text.line)
        return rf"\node[anchor={anchor},rb label{scale}] at ({x},{y}) {{{code}}};"

    def _contour(self, contour: Contour) -> str:
        route = ""
        for side in contour:
            *controls, end = (f"({self.length(x)},{self.length(y)})" for x, y in side.tolist())
            route += f"..controls{'and'.join(controls)}..{end}" if controls else f"--{end}"
        return route.removeprefix("--") + "--cycle"
