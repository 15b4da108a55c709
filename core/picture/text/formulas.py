"""Formulas between dollar signs: a checked part of LaTeX's maths, set in STIX by ziamath.

The check is what makes a formula safe to hand to TeX, so a command is unknown unless it is listed.
"""

import re
from difflib import get_close_matches
from functools import lru_cache
from typing import NamedTuple
from xml.etree import ElementTree

import numpy as np

from ...utils.errors import InputError
from ...utils.libraries import ADVICE, library
from .fonts import Letter
from .glyphs import Glyph


def _commands(names: str) -> frozenset[str]:
    return frozenset("\\" + name for name in names.split())


#: All of these are in LaTeX with amsmath and amssymb.
DELIMITERS = _commands("{ } | langle rangle lfloor rfloor lceil rceil lvert rvert vert Vert")
_LARGE = _commands("sum prod int bigcup bigcap bigoplus bigvee bigwedge")
SYMBOLS = (
    DELIMITERS
    | _LARGE
    | _commands(
        """
    alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa lambda mu nu xi pi
    varpi rho varrho sigma varsigma tau upsilon phi varphi chi psi omega
    Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega
    le leq ge geq leqslant geqslant ne neq ll gg approx sim simeq cong equiv propto prec preceq succ
    succeq subset subseteq subsetneq supset supseteq supsetneq in notin ni mid nmid parallel perp
    models vdash
    pm mp times cdot div ast star circ bullet oplus ominus otimes odot cup cap uplus sqcup sqcap
    setminus vee wedge lor land neg lnot dagger
    to gets mapsto rightarrow leftarrow leftrightarrow Rightarrow Leftarrow Leftrightarrow uparrow
    downarrow nearrow searrow nwarrow swarrow longrightarrow longleftarrow hookrightarrow
    implies iff
    infty emptyset varnothing forall exists partial nabla ell aleph prime angle triangle square top
    bot ldots cdots dots vdots ddots colon backslash
    log ln lg exp sin cos tan min max inf sup lim gcd det dim deg Pr
    , ; : ! quad qquad # % & _ $
    """
    )
)
#: With the number of their arguments. Those of `_WORDS` are text.
_WORDS = _commands("text textrm textit textbf operatorname")
FUNCTIONS = {
    **dict.fromkeys(_commands("frac tfrac dfrac binom overset underset"), 2),
    **dict.fromkeys(_commands("mathcal mathbb mathbf mathrm mathit mathsf mathtt mathfrak"), 1),
    **dict.fromkeys(_commands("hat widehat bar overline underline tilde widetilde vec dot"), 1),
    **dict.fromkeys(_commands("ddot sqrt boldsymbol") | _WORDS, 1),
}
_SPECIAL = '#$%&~"`\\{}^_'
_TOKEN = re.compile(r"\\[a-zA-Z]+|\\.|\S", re.DOTALL)
_DEEPEST = 20
#: ziamath rounds its outlines, so they are asked for at this size.
_SIZE = 100
#: STIX is smaller than DejaVu Sans of the same size.
_ENLARGED = 1.16


class Piece(NamedTuple):
    """A stretch of a line: plain text, or a formula without its dollars."""

    text: str
    is_formula: bool = False


def pieces_of(text: str) -> list[Piece]:
    """A line that has maths, in its order. Each formula is checked."""
    dollars = [found.start() for found in re.finditer(r"\\.|\$", text) if found[0] == "$"]
    if len(dollars) % 2:
        raise _mistake(text, dollars[-1], r"this $ is never closed; a dollar is written \$")
    pieces = []
    for index, (before, end) in enumerate(zip([-1, *dollars], [*dollars, len(text)], strict=True)):
        own = text[before + 1 : end]
        if index % 2:
            _Parser(text, before + 1, end).formula()
        pieces.append(Piece(own, True) if index % 2 else Piece(own.replace(r"\$", "$")))
    return [piece for piece in pieces if piece.text]


def _mistake(text: str, at: int, what: str) -> InputError:
    rest = text[at : at + 12] + "..." * (at + 12 < len(text))
    return InputError(f'a mistake in "{text}" at letter {at + 1}, "{rest}": {what}')


class _Parser:
    """Checks a formula, and spells it with braces around every argument."""

    def __init__(self, text: str, start: int, end: int) -> None:
        self._text = text
        self._tokens = list(_TOKEN.finditer(text, start, end))[::-1]
        self._end = end

    @property
    def _next(self) -> str:
        return self._tokens[-1][0] if self._tokens else ""

    @property
    def _here(self) -> int:
        return self._tokens[-1].start() if self._tokens else self._end

    def _refused(self, what: str, at: int | None = None) -> InputError:
        return _mistake(self._text, self._here if at is None else at, what)

    def formula(self) -> str:
        if not self._tokens:
            raise self._refused("the formula is empty")
        return self._until("", self._here, 0)

    def _until(self, closer: str, opened: int, depth: int) -> str:
        """All up to a token, which is taken too."""
        parts: list[str] = []
        scripts: list[str] = []
        while self._next != closer:
            if not self._next:
                raise self._refused(f"this is never closed by {closer}", opened)
            if self._next not in ("^", "_", "'"):
                # ziamath leaves no room after the limits of a sum.
                has_limits = scripts and parts[-1 - len(scripts) :][0].strip() in _LARGE
                parts.append(r"\, " * bool(has_limits) + self._atom(depth))
                scripts = []
                continue
            if self._next.replace("'", "^") in scripts:
                raise self._refused("a second script needs braces")
            scripts.append(self._tokens.pop()[0])
            argument = "" if scripts[-1] == "'" else self._argument(scripts[-1], depth)
            parts.append("{}" * (not parts) + scripts[-1] + argument)
        if closer:
            self._tokens.pop()
        return "".join(parts)

    def _argument(self, owner: str, depth: int) -> str:
        if self._next in ("", "}", "^", "_", "'", r"\right"):
            raise self._refused(f"{owner} needs something here")
        if self._next in (*FUNCTIONS, r"\left") and not self._next.startswith((r"\math", r"\text")):
            raise self._refused(f"after {owner} this needs braces")
        return self._atom(depth + 1) if self._next == "{" else f"{{{self._atom(depth + 1)}}}"

    def _atom(self, depth: int) -> str:
        if depth > _DEEPEST:
            raise self._refused("this is nested too deeply")
        at, token = self._here, self._tokens.pop()[0]
        if token == "{":
            return f"{{{self._until('}', at, depth + 1)}}}"
        if token == r"\left":
            opening, inner = self._delimiter(), self._until(r"\right", at, depth + 1)
            return rf"\left{opening} {inner}\right{self._delimiter()} "
        if token in _WORDS:
            return token + self._words(token)
        if token in FUNCTIONS:
            return token + "".join(self._argument(token, depth) for _ in range(FUNCTIONS[token]))
        if token in SYMBOLS or token == "\\ ":
            return token + " "
        if token in ("}", r"\right"):
            raise self._refused("this closes nothing", at)
        if token.startswith("\\"):
            near = get_close_matches(token, [*SYMBOLS, *FUNCTIONS], 1, 0.8)
            hint = f"; did you mean {near[0]}?" if near else ""
            raise self._refused(f"{token} is no command of a formula{hint}", at)
        if token in _SPECIAL or not token.isprintable():
            raise self._refused(f"{token} cannot stand in a formula", at)
        return token

    def _delimiter(self) -> str:
        if self._next not in (*"()[]|./", *DELIMITERS):
            raise self._refused("a bracket must stand here")
        return self._tokens.pop()[0]

    def _words(self, owner: str) -> str:
        start = self._here
        if self._next != "{":
            raise self._refused(f"{owner} needs its words in braces")
        self._tokens.pop()
        while self._next != "}":
            if not self._next:
                raise self._refused("this is never closed by }", start)
            if self._next[0] in _SPECIAL + "<>":
                raise self._refused(f"{owner} takes plain words")
            self._tokens.pop()
        return self._text[start : self._tokens.pop().end()]


@lru_cache(maxsize=512)
def set_formula(code: str) -> Letter:
    """One that `pieces_of` gave, as if it were a letter."""
    spelled = _Parser(code, 0, len(code)).formula()
    ziamath = library("ziamath")
    if not ziamath:
        raise InputError(f"maths needs the library ziamath; {ADVICE}")
    usual, ziamath.config.svg2 = ziamath.config.svg2, False  # Paths, and no symbols to look up.
    try:
        formula = ziamath.Latex(spelled, size=_SIZE, inline=True)
        image = formula.svgxml()
    except Exception as error:  # It has no error of its own.
        raise InputError(f'the formula "${code}$" cannot be set: {error!r}') from None
    finally:
        ziamath.config.svg2 = usual
    for sign in "".join(formula.mathml.itertext()):
        if not (sign.isspace() or formula.font.glyphindex(sign)):
            raise InputError(f'the font of formulas lacks {sign}; write it outside of "${code}$"')
    scale = _ENLARGED / _SIZE
    glyph = Glyph.of_path(" ".join(map(_path_of, image.iter())), scale)
    reach = glyph.edges[..., 0].max(initial=0)
    return Letter(glyph, float(np.maximum(formula.node.bbox.xmax * scale, reach)))


def _path_of(element: ElementTree.Element) -> str:
    if element.tag != "rect":
        return element.get("d", "")
    x, y, width, height = (float(element.attrib[name]) for name in ("x", "y", "width", "height"))
    # It winds as the font's contours do, so that a bar does not cut a hole where it meets one.
    return f"M {x} {y} L {x + width} {y} L {x + width} {y + height} L {x} {y + height}"


_SCRIPTS = {
    "msup": ("^", "0123456789+−-()ni′", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁽⁾ⁿⁱ′"),
    "msub": ("_", "0123456789+−-()ijn", "₀₁₂₃₄₅₆₇₈₉₊₋₋₍₎ᵢⱼₙ"),
}


@lru_cache(maxsize=512)
def in_signs(code: str) -> str:
    """A formula as a line of plain text, such as O(n³)."""
    spelled = _Parser(code, 0, len(code)).formula()
    return _as_text(library("ziamath").Latex(spelled, inline=True).mathml).strip()


def _as_text(element: ElementTree.Element) -> str:
    parts = list(map(_as_text, element))

    def grouped(text: str) -> str:
        return text if text.isalnum() or len(text) == 1 else f"({text.strip()})"

    def script(tag: str, text: str) -> str:
        sign, plain, small = _SCRIPTS[tag]
        fits = set(text) <= set(plain)
        return text.translate(str.maketrans(plain, small)) if fits else sign + grouped(text)

    match element.tag:
        case "msup" | "msub":
            return parts[0] + script(element.tag, parts[1])
        case "msubsup" | "munderover":
            return parts[0] + script("msub", parts[1]) + script("msup", parts[2])
        case "mfrac":
            return ("/" if element.get("linethickness") != "0" else " choose ").join(
                map(grouped, parts)
            )
        case "msqrt":
            return "√" + grouped("".join(parts))
        case "mspace":
            return " "
    text = element.text or ""
    return f" {text} " if text and text in "=<>≤≥≠≈⊆⊂∈→" else text + "".join(parts)
