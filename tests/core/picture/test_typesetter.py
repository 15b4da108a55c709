"""The one typesetter: letters, their order, formulas, and what each format makes of them."""

import shutil
from pathlib import Path
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from helpers import EXECUTABLE, ROOT, needs, needs_executable, pixels, run
from hypothesis import given
from hypothesis import strategies as st

import rhombot
from rhombot import InputError, InputWarning, Settings, generate, simulate
from rhombot.core.drawing import Panel, draw_run, figure, svg, tikz
from rhombot.core.picture.text import formulas
from rhombot.core.picture.text.bidi import left_to_right
from rhombot.core.picture.text.typesetter import Line, warn_of_missing
from rhombot.core.utils import libraries

TRACE = simulate(generate("blob", 12, 1))
FONTS = Path(matplotlib.get_data_path(), "fonts", "ttf")
FORMULA = r"$\Phi(F) \le n^3$"


def maths(text):
    return Line.made(text, "", True)


def area(polygons):
    x, y = np.moveaxis(polygons, -1, 0)
    return (x * np.roll(y, -1, axis=-1) - y * np.roll(x, -1, axis=-1)).sum() / 2


@pytest.mark.parametrize("sign", "oB8%Φθπψжй")
def test_a_glyph_is_filled_but_for_its_holes(sign):
    ((glyph, _),) = Line(sign).type.glyphs
    assert area(glyph.quads) == pytest.approx(abs(shoelace(glyph)), rel=1e-3)


def shoelace(glyph):
    (x, y), (u, v) = np.moveaxis(glyph.edges, 0, -1)
    return (x * v - y * u).sum() / 2


def test_a_line_is_as_wide_as_matplotlib_sets_it():
    from matplotlib.textpath import TextPath

    text = "AVATAR: Today, Φ and Жук"
    assert Line(text).quads()[..., 0].max() == pytest.approx(
        TextPath((0, 0), text, size=100).get_extents().x1 / 100, abs=0.03
    )


@pytest.mark.parametrize(
    ("typed", "seen"),
    [
        ("abc", "abc"),
        ("אבג", "גבא"),
        ("a אבג דה b", "a הד גבא b"),
        ("אב 12.5% (ג)", "(ג) 12.5% בא"),
        ("אב abc 12!", "!abc 12 בא"),
        ("سلام", "\ufee1\ufefc\ufeb3"),
        ("باب", "\ufe8f\ufe8e\ufe91"),
    ],
)
def test_right_to_left_text_stands_in_its_order(typed, seen):
    assert "".join(sign for _, sign in left_to_right(typed)) == seen


def test_dollars_are_text_unless_maths_is_on():
    assert Line("$x$ and \\$").shown == "$x$ and \\$" and Line("$x$").is_plain
    assert maths(r"$x$ costs \$5").type.pieces == [("x", True), (" costs $5", False)]
    assert maths(r"$\frac{a}{b}$").height > maths("a/b").height
    assert maths("a $b + c$ d e").wrapped(1) == ["a", "$b + c$", "d", "e"]


@pytest.mark.parametrize(
    ("text", "letter", "message"),
    [
        (r"$\input{secret}$", 2, r"\\input is no command"),
        (r"a $\alpah$", 4, r"did you mean \\alpha"),
        ("$O(n^{3)$", 6, "never closed"),
        ("$n^$", 4, "needs something"),
        ("$a_1_2$", 5, "second script"),
        (r"$\frac{1}$", 10, "needs something"),
        ("$a}$", 3, "closes nothing"),
        (r"$\left( a$", 2, "never closed"),
        ("5 $ each", 3, "never closed"),
        ("$^^5cinput$", 3, "needs something"),
        (r"$\text{\input x}$", 8, "plain words"),
        ("$a % b$", 4, "cannot stand"),
        ("$ $", 3, "empty"),
    ],
)
def test_a_mistake_is_shown_where_it_is(text, letter, message):
    with pytest.raises(InputError, match=f"at letter {letter}, .*{message}"):
        draw_run(TRACE, Settings(label=f"{text}: 1", maths=True))


@given(
    st.lists(st.sampled_from([*"ab1^_{}'(|< ", r"\frac", r"\left", r"\right", r"\sum", r"\hat"]))
)
def test_any_formula_is_set_or_refused(tokens):
    try:
        assert maths(f"${' '.join(tokens)}$").width >= 0
    except InputError as error:
        assert "at letter" in str(error)


@pytest.mark.slow
@needs("pdflatex")
def test_every_command_is_known_to_both_typesetters(tmp_path):
    codes = [f"a{name} b" for name in formulas.SYMBOLS]
    codes += [name + "{A}" * count for name, count in formulas.FUNCTIONS.items()]
    codes += [rf"\left{name} a\right{name}" for name in formulas.DELIMITERS]
    panel = Panel(maths=True)
    for code in codes:
        assert 0 < len(maths(f"${code}$").type.glyphs[0].glyph.contours) < 14, code
        panel.label((0, 0, 0), f"${code}$")
    panel.label((0, 0, 0), "Жук").label((0, 0, 0), "אבג $x$").label((0, 0, 0), "$α$")
    (tmp_path / "a.tex").write_text(tikz.write(figure([panel])), "utf-8")
    run("pdflatex", "-halt-on-error", "a.tex", cwd=tmp_path)


def test_a_formula_is_tex_in_tikz_and_outlines_elsewhere():
    drawing = draw_run(TRACE, Settings(label=f"{FORMULA} 5%: 1", maths=True))
    assert FORMULA + r" 5\%" in tikz.write(drawing)
    assert not "".join(ElementTree.fromstring(svg.write(drawing)).itertext()).strip()
    assert r"\$F\$" in tikz.write(draw_run(TRACE, Settings(label="$F$: 1")))
    by_hand = Panel().label((0, 0, 0), "F1", tex="$F_1$").label((0, 0, 0), "G", tex=r"$\mine$")
    assert [text.line.is_plain for text in by_hand.items] == [False, True]


def test_a_missing_letter_is_named_and_left_blank_until_a_font_has_it():
    sign = "\N{MATHEMATICAL FRAKTUR CAPITAL A}"
    assert Line(sign).type.glyphs == [] and Line(sign).width > 0
    with pytest.warns(InputWarning, match=f"lacks {sign}.*--font"):
        warn_of_missing([f"a {sign}"])
    own = Line.made(f"{sign}", str(FONTS / "STIXGeneral.ttf"), False)
    assert len(own.type.glyphs) == 1 and not own.is_plain
    warn_of_missing([own])


def test_a_font_is_read_anew_when_it_changes_and_refused_if_it_is_none(tmp_path):
    path = tmp_path / "mine.ttf"
    widths = []
    for name in ("DejaVuSerif.ttf", "DejaVuSansMono.ttf"):
        shutil.copy(FONTS / name, path)
        widths.append(Line.made("ill", str(path), False).width)
    assert widths[0] < widths[1]
    path.write_text("no font")
    for font, message in ((path, "not a font"), (tmp_path / "none.ttf", "none.ttf")):
        with pytest.raises(InputError, match=message):
            rhombot.render(TRACE, tmp_path / "a.svg", font=str(font))


@needs("pdftoppm", "rsvg-convert")
def test_a_label_is_in_the_same_place_in_every_picture(tmp_path):
    pytest.importorskip("bpy")
    options = {"label": f"{FORMULA}: fragment", "maths": True, "step": 0, "size": "640x360"}
    for name in ("a.png", "b.svg", "c.pdf"):
        rhombot.render(TRACE, tmp_path / name, **options)
    run("rsvg-convert", "-w", 640, "b.svg", "-o", "b.png", cwd=tmp_path)
    run("pdftoppm", "-scale-to", 640, "-png", "-singlefile", "c.pdf", "c", cwd=tmp_path)
    (text,) = draw_run(TRACE, Settings(**options)).texts
    x, y = (text.point * 640 / 140 * (1, -1) + (0, 360)).astype(int)
    inks = [
        pixels(tmp_path / f"{name}.png")[y - 9 : y + 9, x - 38 : x + 38, 0] < 160 for name in "abc"
    ]
    middles = [np.argwhere(ink).mean(axis=0) for ink in inks]
    assert min(ink.sum() for ink in inks) > 60 and np.ptp(middles, axis=0).max() < 4


@pytest.mark.slow
@needs_executable
def test_blender_without_the_libraries_sets_words_and_says_what_maths_needs(tmp_path):
    bare = tmp_path / "bare"
    shutil.copytree(
        ROOT, bare, ignore=shutil.ignore_patterns(".*", "build", "tests", "docs", "out")
    )
    command = [EXECUTABLE, "-b", "-P", bare / "scripts" / "render.py", "--", "blob:4:1"]
    command += ["-o", "a.png", "--size=320x180", "--caption", "--label=$F$: 1"]
    run(*command, cwd=tmp_path)
    assert (pixels(tmp_path / "a.png")[-25:, :100] < 220).sum() > 100
    with pytest.raises(AssertionError, match="make wheels"):
        run(*command, "--maths", cwd=tmp_path)
    (installed,) = libraries.environment().values()
    for folder in (*Path(installed).glob("zia*"), *Path(installed).glob("latex2mathml*")):
        shutil.copytree(folder, bare / "build" / "wheels" / "unpacked" / folder.name)
    run(*command, "--maths", cwd=tmp_path)
