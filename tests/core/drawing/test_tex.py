import re

import numpy as np
import pytest
from helpers import needs, pixels, run

from rhombot.core import InputError, Settings, generate, simulate
from rhombot.core.drawing import Drawing, Panel, cropped, draw_run, figure, stack, svg, tikz
from rhombot.core.drawing.layout import place
from rhombot.core.utils.errors import InputWarning
from rhombot.scripts.export import save

ORIGIN = (0, 0, 0)
TRACE = simulate(generate("blob", 10, 1))


def labelled():
    panel = Panel().tiles([ORIGIN]).label(ORIGIN, "F₁", tex=r"$\fragment_1$")
    panel.caption, panel.caption_tex = "plain", r"\textsc{\procedure}"
    return cropped(stack([figure([panel, Panel().label(ORIGIN, r"$\fragment$")])]))


def test_only_tikz_takes_the_tex_form_and_only_where_it_is_given():
    code, picture = tikz.write(labelled()), svg.write(labelled())
    assert r"{$\fragment_1$}" in code and r"{(a) \textsc{\procedure}}" in code
    assert r"$\fragment$" not in code and "{(a) plain}" not in code
    assert ">F₁<" in picture and ">(a) plain<" in picture and "procedure" not in picture
    with pytest.raises(InputError):
        Panel().label(ORIGIN, "F", tex=True)


@needs("pdflatex", "pdftotext")
def test_labels_use_the_papers_macros(tmp_path):
    (tmp_path / "fig.tex").write_text(tikz.write(labelled()), "utf-8")
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{tikz}\def\fragment{Q}\def\procedure{BUILDPAR}"
        r"\begin{document}\input{fig}\end{document}",
        "utf-8",
    )
    run("pdflatex", "-halt-on-error", "paper.tex", cwd=tmp_path)
    text = run("pdftotext", tmp_path / "paper.pdf", "-")
    assert "Q1" in text and "(a) BUILDPAR" in text


def compiled(folder, name, code, *options):
    (folder / f"{name}.tex").write_text(code, "utf-8")
    run("pdflatex", "-halt-on-error", f"{name}.tex", cwd=folder)
    run("pdftoppm", "-png", *options, "-singlefile", f"{name}.pdf", name, cwd=folder)
    return pixels(folder / f"{name}.png")


def busy():
    tiles = sorted(generate("blob", 30, 1).tiles)
    panel = Panel().tiles(tiles[5:]).shells(tiles[:5], "orange", 0.4, "blue", "clear")
    panel.outline(tiles[5:12], "green").label(tiles[0], "v").box(tiles).empty((0, 0, 3))
    return figure([panel.agent(tiles[9], True, hidden=True)], width=100)


@needs("pdflatex", "pdftoppm")
@pytest.mark.parametrize(
    "overrides",
    [
        "",
        r"\definecolor{rhombotTile1}{HTML}{00FF00}\tikzset{rhombot chosen/.style={draw=red}}",
        r"\tikzset{rhombot tile/.style={fill=red, draw=none}, rhombot box/.style={line width=1mm}}",
    ],
)
@pytest.mark.slow
def test_sheets_show_what_plain_code_does(tmp_path, monkeypatch, overrides):
    paper = r"\documentclass{article}\usepackage{tikz}" + overrides
    paper += r"\begin{document}before\input{fig}after\par\input{fig}\end{document}"
    images = []
    for sheet in (1000, 20):
        monkeypatch.setattr(tikz, "_SHEET", sheet)
        (tmp_path / "fig.tex").write_text(tikz.write(busy()), "utf-8")
        images.append(compiled(tmp_path, "paper", paper))
    assert r"\rbFace" in (tmp_path / "fig.tex").read_text("utf-8")
    assert (np.abs(images[0] - images[1]).max(axis=2) > 60).mean() < 1e-3
    assert (images[0] == (255, 0, 0)).all(axis=2).any() == bool(overrides)


@needs("pdflatex", "pdftoppm")
@pytest.mark.slow
def test_more_faces_take_pdflatex_no_more_memory(tmp_path):
    drawing, words = figure([Panel().tiles([ORIGIN])]), []
    faces = drawing.items
    for copies in (200, 700):
        drawing.items = faces * copies
        compiled(tmp_path, "a", tikz.write(drawing), "-r", 5)
        log = (tmp_path / "a.log").read_text("latin-1")
        words.append(int(re.search(r"(\d+) words of memory", log)[1]))
    assert words[1] - words[0] < 20_000


def test_a_figure_too_large_for_other_engines_is_warned_of():
    drawing = figure([Panel().tiles([ORIGIN])])
    drawing.items *= 2000
    with pytest.warns(InputWarning, match=r"12,000 shapes.*write \.pdf"):
        tikz.write(drawing)


@needs("pdflatex", "pdftoppm")
def test_a_page_too_large_is_scaled_down(tmp_path):
    drawing = draw_run(TRACE, Settings(width_mm=2000, size="100x1600", caption=True))
    with pytest.warns(InputWarning, match="scaled to 16%"):
        image = compiled(tmp_path, "a", tikz.write(drawing), "-r", 5)
    assert image.shape[0] / image.shape[1] == pytest.approx(16, rel=0.02) and image.std() > 5


@needs("pdflatex", "pdftoppm")
@pytest.mark.parametrize("zoom", [4, 100])
def test_what_lies_far_outside_the_page_is_cut_off(tmp_path, zoom):
    drawing = busy()
    centre = drawing.items[-1].points[0] + (0.8 * drawing.items[-1].radius, 0)
    panel = Panel()
    panel.items, panel.colours = drawing.items, drawing.colours
    large = Drawing(2000, 1000)
    place(large, panel, 20 * zoom, (1000, 500) - 20 * zoom * centre)
    save(large, tmp_path / "own.png", pixels=400)
    image = compiled(tmp_path, "a", tikz.write(large), "-scale-to", 400)
    assert np.abs(image[:200] - pixels(tmp_path / "own.png")).mean() < 4


@pytest.mark.parametrize(("columns", "width", "least"), [(1, 140, 10), (50, 60, 0.4)])
def test_tiles_keep_a_size_among_many_rows_or_columns(columns, width, least):
    assert figure([Panel().tiles([ORIGIN])] * 60, columns, width).scale > least


@needs("pdflatex", "pdftoppm")
@pytest.mark.parametrize("sheet", [1000, 2])
@pytest.mark.slow
def test_an_externalised_figure_follows_a_change_of_colour(tmp_path, monkeypatch, sheet):
    monkeypatch.setattr(tikz, "_SHEET", sheet)
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{tikz}\usetikzlibrary{external}\tikzexternalize"
        r"\begin{document}\input{fig}\end{document}",
        "utf-8",
    )
    for colour in ((255, 0, 0), (0, 0, 255)):
        panel = Panel(view="flat").tiles([ORIGIN, (0, 1, 0), (1, 0, 0)], np.divide(colour, 255))
        (tmp_path / "fig.tex").write_text(tikz.write(figure([panel], width=30)), "utf-8")
        run("pdflatex", "-shell-escape", "-halt-on-error", "paper.tex", cwd=tmp_path)
        run("pdftoppm", "-png", "-r", 20, "-singlefile", "paper.pdf", "paper", cwd=tmp_path)
        assert (pixels(tmp_path / "paper.png") == colour).all(axis=2).any()
    assert (tmp_path / "paper-figure0.pdf").exists()


@needs("pdflatex", "pdftotext", "latexpand")
def test_a_paper_can_be_flattened(tmp_path):
    (tmp_path / "fig.tex").write_text(
        tikz.write(figure([Panel().label(ORIGIN, "inside")])), "utf-8"
    )
    lines = r"\documentclass{article} \usepackage{tikz} \begin{document} \input{fig} after \end{document}"
    (tmp_path / "paper.tex").write_text(lines.replace(" ", "\n") + "\n", "utf-8")
    run("latexpand", "--expand-usepackage", "paper.tex", "-o", "flat.tex", cwd=tmp_path)
    run("pdflatex", "-halt-on-error", "flat.tex", cwd=tmp_path)
    assert {"inside", "after"} <= set(run("pdftotext", tmp_path / "flat.pdf", "-").split())
