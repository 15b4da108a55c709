"""An experiment with a user's measures and shapes, and its table."""

import json
from pathlib import Path

import pytest
from helpers import needs, run

from rhombot import InputError, experiment
from rhombot.scripts.experiment import read_table

OWN = """
def family(n, seed):
    return [(0, y, 0) for y in range(n)]

measures = {"50%_of n": lambda trace: len(trace.start) / 2, "top": lambda trace: -1}
"""


def test_functions_serve_in_python():
    def tower(n, seed):
        return [(0, 0, z) for z in range(n)]

    results = experiment(sizes=[4, 6], samples=1, family=[tower, "blob"], measures={"s": len})
    assert [row["family"] for row in results.rows] == ["blob", "blob", "tower", "tower"]
    assert all(row["measure_s"] == row["steps"] for row in results.rows)
    with pytest.raises(InputError, match=r"lambda gives no shape for n=4.*ZeroDivision"):
        experiment(sizes=[4], samples=1, family=lambda n, seed: 1 / 0)
    with pytest.raises(InputError, match="must return a number"):
        experiment(sizes=[4], samples=1, measures=lambda trace: "high")


@needs("pdflatex")
def test_files_serve_in_a_folder_whose_table_fits_a_papers_column(rhombot):
    Path("rows.py").write_text(OWN, "utf-8")
    flags = ("--family=rows.py,blob", "--measure=rows.py", "--sizes=5,8", "--samples=1", "-o", "e")
    assert rhombot("experiment", *flags, "--algorithm=icicle,line", "--jobs=1")[0] == 0
    rows = [row for row in read_table(Path("e/runs.csv")) if row["family"] == "rows"]
    assert [(row["measure_50%_of n"], row["measure_top"]) for row in rows[:2]] == [
        (2.5, -1),
        (4, -1),
    ]
    assert (
        json.loads(Path("e/summary.json").read_bytes())[-1]["measures"]["50%_of n"]["mean"] == 3.25
    )

    page = r"""\documentclass{article}\usepackage{booktabs,graphicx}\textwidth=140mm
        \begin{document}\noindent\input{e/summary}\end{document}"""
    Path("a.tex").write_text(page, "utf-8")
    assert "Overfull" not in run("pdflatex", "-halt-on-error", "a.tex")
    assert "50%" in run("pdftotext", "a.pdf", "-")

    Path("rows.py").write_text(OWN.replace("/ 2", "/ 3"), "utf-8")
    assert rhombot("experiment", *flags, "--algorithm=icicle,line")[0] == 2
