import re
from xml.etree import ElementTree

import numpy as np
import pytest
from helpers import needs, pixels, run

from rhombot.core import Settings, generate, simulate
from rhombot.core.drawing import Panel, draw_run, figure, polygons, svg, tikz
from rhombot.core.drawing.primitives import Shape, Text
from rhombot.scripts.export import save

TRACE = simulate(generate("blob", 30, 1))
NASTY = r"\input{/etc/passwd} $x$ 50% #1 a_b^c ~ & <b> ^^5c \" -- Φ₁ é" + "\n\0"


def everything(view):
    options = {
        "marks": True,
        "box": True,
        "cylinder": True,
        "compass": True,
        "caption": True,
        "trail": 5,
    }
    return draw_run(TRACE, Settings(view=view, step=100, **options))


def test_a_tile_shows_six_faces_and_a_buried_one_none():
    assert len(Panel().tiles([(0, 0, 0)]).items) == 6
    ball = generate("ball", 135).tiles
    assert len(Panel().tiles(ball).items) == len(Panel().tiles(ball - {(0, 0, 0)}).items)


@pytest.mark.slow
@needs("rsvg-convert")
@pytest.mark.parametrize(
    "options",
    [{}, {"projection": "perspective", "azimuth": 40}, {"view": "flat"}, {"explode": 0.5}],
)
def test_leaving_hidden_faces_out_changes_no_pixel(tmp_path, monkeypatch, options):
    counts, tiles = [], generate("sphere", 150, 1).tiles
    for name in ("fewer", "all"):
        drawing = figure([Panel(**options).tiles(tiles)])
        counts.append(len(drawing.items))
        save(drawing, tmp_path / f"{name}.svg")
        run("rsvg-convert", "-w", 1200, tmp_path / f"{name}.svg", "-o", tmp_path / f"{name}.png")
        monkeypatch.setattr(polygons, "uncovered", lambda faces: range(len(faces)))
    assert counts[0] < counts[1]
    assert (
        np.abs(pixels(tmp_path / "fewer.png") - pixels(tmp_path / "all.png")).max(axis=2) > 60
    ).mean() < 2e-3


@pytest.mark.parametrize("suffix", [".svg", ".pdf", ".tex"])
def test_output_is_the_same_bytes_each_time(tmp_path, suffix):
    for name in "ab":
        save(everything("3d"), tmp_path / (name + suffix))
    assert (tmp_path / ("a" + suffix)).read_bytes() == (tmp_path / ("b" + suffix)).read_bytes()


@pytest.mark.parametrize("view", ["3d", "flat"])
def test_filmstrips_have_one_scale_and_fit_their_page(view):
    drawing = draw_run(
        TRACE, Settings(view=view, filmstrip="shifts", to_step=int(TRACE.pickups[5]), width_mm=90)
    )
    assert [item.text for item in drawing.items if isinstance(item, Text)] == [
        f"({c})" for c in "abcdefg"
    ]
    shapes = [item for item in drawing.items if isinstance(item, Shape)]
    assert len({round(item.radius, 6) for item in shapes if item.style == "agent"}) == 1
    points = np.concatenate([item.points for item in shapes])
    assert (points > 0).all() and (points < (90, drawing.height)).all()
    assert 'width="90mm"' in svg.write(drawing)


def test_labels_stay_text_in_svg():
    root = ElementTree.fromstring(svg.write(figure([Panel().label((0, 0, 0), NASTY)]), "--> <x>"))
    assert [text.text for text in root.iter("{http://www.w3.org/2000/svg}text")] == [
        NASTY[:-2] + "  "
    ]


@needs("pdflatex", "pdftotext")
def test_labels_stay_text_in_tex_and_pdf(tmp_path):
    drawing = figure([Panel().tiles([(0, 0, 0)]).label((0, 0, 0), NASTY)])
    save(drawing, tmp_path / "a.tex")
    save(drawing, tmp_path / "b.pdf")
    run("pdflatex", "-halt-on-error", "a.tex", cwd=tmp_path)
    for name in ("a.pdf", "b.pdf"):
        text = run("pdftotext", tmp_path / name, "-")
        assert "/etc/passwd" in text and "50%" in text and "root:" not in text


@needs("pdflatex", "pdftoppm", "rsvg-convert")
@pytest.mark.parametrize("view", ["3d", "flat"])
def test_the_three_formats_show_the_same(tmp_path, view):
    for name in ("tikz.tex", "own.pdf", "own.svg"):
        save(everything(view), tmp_path / name)
    run("pdflatex", "-halt-on-error", "tikz.tex", cwd=tmp_path)
    run("rsvg-convert", "-f", "pdf", "own.svg", "-o", "svg.pdf", cwd=tmp_path)
    assert re.search(r"Pages:\s+1\n", run("pdfinfo", tmp_path / "tikz.pdf"))
    images = []
    for name in ("own", "tikz", "svg"):
        run("pdftoppm", "-png", "-r", 100, "-singlefile", f"{name}.pdf", name, cwd=tmp_path)
        images.append(pixels(tmp_path / f"{name}.png")[:300, :550])
    assert images[0].std() > 20
    assert all(np.abs(image - images[0]).mean() < 3 for image in images[1:])


@pytest.mark.slow
@needs("pdflatex", "pdftoppm")
def test_an_author_can_override_colours_and_styles(tmp_path):
    drawing = figure([Panel().tiles([(0, 0, 0)]).agent((0, 0, 0))])
    (tmp_path / "fig.tex").write_text(tikz.write(drawing), "utf-8")
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{tikz}\definecolor{rhombotAgent}{HTML}{00FF00}"
        r"\tikzset{rhombot tile/.style={fill=red}}\begin{document}\input{fig}\input{fig} after\end{document}",
        "utf-8",
    )
    run("pdflatex", "-halt-on-error", "paper.tex", cwd=tmp_path)
    run("pdftoppm", "-png", "-singlefile", "paper.pdf", "page", cwd=tmp_path)
    assert {(0, 255, 0), (255, 0, 0)} <= set(
        map(tuple, pixels(tmp_path / "page.png").reshape(-1, 3))
    )
    assert "after" in run("pdftotext", tmp_path / "paper.pdf", "-")
