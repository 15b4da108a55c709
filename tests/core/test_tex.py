import pytest
from helpers import needs, run

from rhombot.core import InputError
from rhombot.core.drawing import Panel, cropped, figure, stack, svg, tikz

ORIGIN = (0, 0, 0)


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
