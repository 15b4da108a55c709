"""Rhombot from Python, as in a notebook."""

import html
import json
import re
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
from helpers import ROOT, pixels, run

import rhombot as rb
from rhombot import PICKUP, PLACE, TERMINATE, Algorithm, InputWarning, N, S, state
from rhombot.core.drawing import Panel, draw_step, figure
from rhombot.core.media.metadata import read_recipe
from rhombot.scripts.export import save

SHAPE = rb.generate("sphere", 20, 1)
TRACE = rb.simulate(SHAPE)
ONE = rb.Configuration([(0, 0, 0)])


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@state("climb")
def climb(view):
    return (N, climb()) if N in view else TERMINATE


CLIMB = Algorithm("climb", climb(), goal=lambda tiles: len(tiles) < 3)


def test_play_gives_a_checked_trace_that_survives_a_file():
    trace = rb.play(ONE, ["N", "place", S, PICKUP])
    assert trace.final == rb.Configuration([(0, 1, 0)], (0, 0, 0))
    assert list(rb.play(ONE, "n, Place s pickup").actions()) == list(trace.actions())
    for each in (trace, rb.play(ONE, []), rb.play(ONE, "drop yes", pebbles=1, carrying=False)):
        rb.write_trace(each, "a.trace")
        assert rb.verify(rb.read_trace("a.trace")) and rb.read_trace("a.trace").final == each.final
    with pytest.raises(rb.ModelViolation, match=r"step 2 .* away from all tiles") as error:
        rb.play(ONE, "N N")
    assert len(error.value.trace) == 1


def test_the_table_is_the_csv(rhombot):
    pandas = pytest.importorskip("pandas")
    rb.write_trace(TRACE, "a.trace")
    rhombot("convert", "a.trace", "-o", "a.csv")
    frame = pandas.DataFrame(TRACE.table())
    assert frame.values.tolist() == pandas.read_csv("a.csv").values.tolist()
    assert tuple(frame.loc[40, ["x", "y", "z"]]) == TRACE.at(41).agent
    assert pandas.DataFrame(rb.play(ONE, []).table()).shape == (0, 8)


def test_render_draws_what_the_command_does(rhombot):
    def drawn(name):
        return re.sub(r"rhombot-recipe\S*", "", Path(name).read_text("utf-8"))

    rhombot(
        "render",
        "sphere:20:1",
        "-o",
        "a.svg",
        "--algorithm=line",
        "--filmstrip=0,30",
        "--colour=tower",
    )
    line = rb.simulate(SHAPE, "line")
    for subject, algorithm in (
        (SHAPE, "line"),
        (line, None),
        (line, rb.LINE),
        ("sphere:20:1", rb.LINE),
    ):
        made = rb.render(subject, "b.svg", algorithm=algorithm, filmstrip=[0, 30], color="tower")
        assert made == Path("b.svg") and drawn(made) == drawn("a.svg")
        assert read_recipe(made)["algorithm"] == "line"


def test_render_through_blender_with_an_algorithm_of_the_moment():
    pytest.importorskip("bpy")
    mine = Algorithm("mine", rb.ICICLE.start)
    made = rb.render(SHAPE, "a.png", algorithm=[mine, "pyramid"], size=(200, 100))
    assert pixels(made).shape == (100, 200, 3) and pixels(made).std() > 10
    assert "image/png" in made._repr_mimebundle_()


def test_render_draws_a_failure_and_then_raises_it():
    with pytest.raises(rb.ModelViolation, match="goal"), pytest.warns(InputWarning, match="fault"):
        rb.render(SHAPE, "a.svg", algorithm=CLIMB)
    assert Path("a.svg").exists()
    with pytest.warns(InputWarning, match="fps has no effect"):
        rb.render(SHAPE, "b.svg", step="first", fps=12)
    assert rb.render(draw_step(TRACE, 3), "c.pdf").read_bytes().startswith(b"%PDF")


def test_checks_return_data():
    check = rb.verify(CLIMB, exhaustive=4)
    assert not check and len(check.start) == 3 and check.trace.fault == check.fault
    assert "fails on 3 tiles" in repr(check)
    check = rb.verify("icicle", exhaustive=3, random=2, size=9)
    assert check.ok and (check.shapes, check.runs) == (59, 165)
    assert rb.verify(TRACE) and rb.verify(TRACE, algorithm="line").fault.rule == "algorithm"
    assert not list(Path().iterdir())


def test_an_experiment_and_a_search_return_data():
    mine = Algorithm("mine", rb.ICICLE.start)
    results = rb.experiment(["icicle", mine], sizes=range(5, 20, 5), samples=2)
    steps = results.table()["steps"]
    assert repr(results) == "<Results: 12 runs of icicle, mine on sphere>"
    assert steps[:6].tolist() == steps[6:].tolist() and results.summary[1]["runs"] == 6
    assert results._repr_png_().startswith(b"\x89PNG") and not list(Path().iterdir())
    found = rb.search(mine, 5, maximise=lambda trace: len(trace.pickups), rounds=1, chains=1).best
    assert found.score == len(rb.simulate(found.shape).pickups)


def test_a_script_needs_no_main_guard():
    code = "import rhombot\nprint(rhombot.experiment(sizes=[5, 6], samples=1, jobs=2))\n"
    Path("script.py").write_text(code, "utf-8")
    assert run(sys.executable, "script.py") == "<Results: 2 runs of icicle on sphere>\n"


def test_reprs_are_short():
    small = rb.Configuration([(0, 0, 0), (0, 1, 0)], carrying=False, pebbles=[(0, 1, 0)])
    assert eval(repr(small), {"Configuration": rb.Configuration}) == small
    assert repr(TRACE) == f"<Trace of icicle: {len(SHAPE)} tiles, {len(TRACE):,} steps>"
    assert repr(rb.Settings(look="talk")) == "Settings(look='talk')"
    panel = draw_step(TRACE, 5)
    for each in (SHAPE, rb.ICICLE, climb, panel, figure([panel])):
        assert len(repr(each)) < 90 and "0x" not in repr(each)


def test_things_show_inline():
    panel, flat = draw_step(TRACE, 5), rb.generate("flat-target", 12)
    pictures = [shape._repr_mimebundle_()["image/svg+xml"] for shape in (SHAPE, flat, TRACE.at(7))]
    for picture in (*pictures, panel._repr_svg_(), figure([panel, panel])._repr_svg_()):
        assert len(list(ElementTree.fromstring(picture).iter())) > 12
    assert Panel()._repr_svg_() is None
    assert "<iframe" in rb.generate("blob", 2500)._repr_mimebundle_()["text/html"]
    inner = re.fullmatch(r'<iframe srcdoc="([^"<]*)" [^<]*</iframe>', TRACE._repr_html_())[1]
    assert "<canvas" in html.unescape(inner)


@pytest.mark.parametrize(
    ("mistake", "advice"),
    [
        (lambda: rb.simulate(SHAPE, "my.py"), "load_algorithm('my.py')"),
        (lambda: rb.simulate(SHAPE, Path("my.py")), "load_algorithm('my.py')"),
        (lambda: rb.simulate(SHAPE, [N, PLACE]), "rhombot.play(shape, actions)"),
        (lambda: rb.simulate(SHAPE, climb), 'Algorithm("mine", climb())'),
        (lambda: rb.simulate(SHAPE, climb()), 'Algorithm("mine", climb())'),
        (lambda: rb.simulate(SHAPE, lambda view: N), "@state"),
        (lambda: rb.simulate([(0, 0, 0)]), "Configuration(tiles)"),
        (lambda: rb.simulate("shape.json"), "read_shape('shape.json')"),
        (lambda: rb.simulate("sphere:40:1"), "generate('sphere', 40, 1)"),
        (lambda: rb.simulate(rb.ICICLE, SHAPE), "comes second"),
        (lambda: rb.simulate(TRACE), "trace.start"),
        (lambda: rb.Configuration("shape.json"), "read_shape("),
        (lambda: rb.generate(40, "sphere"), 'generate("sphere", 40)'),
        (lambda: rb.summarise(SHAPE), "simulate(shape)"),
        (lambda: rb.write_trace(SHAPE, "a.trace"), "simulate(shape)"),
        (lambda: rb.write_shape(TRACE, "a.json"), "trace.final"),
        (lambda: draw_step(SHAPE, 0), "simulate(shape)"),
        (lambda: save(TRACE, "x.pdf"), "rhombot.render(trace, 'x.pdf')"),
        (lambda: TRACE[5], "trace.at(step)"),
        (lambda: TRACE.at(-1), '"last"'),
        (lambda: rb.play(ONE, ["north"]), "step 1: unknown action"),
        (lambda: rb.play(ONE, "terminate N"), "nothing can follow"),
        (lambda: rb.play(SHAPE, "pickup"), "carrying=False"),
        (lambda: rb.play(SHAPE, rb.ICICLE), "simulate(shape, algorithm)"),
        (lambda: rb.render("a.svg", TRACE), "comes second"),
        (lambda: rb.render([(0, 0, 0)], "a.svg"), "Configuration(tiles)"),
        (lambda: rb.render(TRACE, "a.svg", "talk"), 'look="talk"'),
        (lambda: rb.render(TRACE, "a.svg", looks="talk"), "did you mean 'look'"),
        (lambda: rb.render(TRACE, "a.svg", algorithm="line"), "trace.start"),
        (lambda: rb.render(rb.play(ONE, "N").final, "a.svg"), "step=N"),
        (lambda: rb.verify(SHAPE), "simulate(shape)"),
        (lambda: rb.simulate(SHAPE, "line", into=SHAPE), "build does"),
        (lambda: rb.verify("icicle", exhaustive=True), "whole number"),
        (lambda: rb.experiment(CLIMB, folder="x"), ".py file"),
        (lambda: rb.search(), "with `n`, or a shape with `start`"),
    ],
)
def test_a_mistake_is_told_what_to_write(mistake, advice):
    with pytest.raises((rb.RhombotError, TypeError), match=re.escape(advice)):
        mistake()
    assert not list(Path().iterdir())


def test_a_shape_will_do_for_its_tiles():
    assert rb.is_icicle(TRACE.final) and rb.diameter(SHAPE) == rb.diameter(SHAPE.tiles)
    assert {"render", "play", "UNE"} <= set(dir(rb)) and not hasattr(rb, "nothing")


@pytest.mark.slow
def test_the_example_notebook_runs_in_a_real_kernel(tmp_path):
    nbformat, nbclient = pytest.importorskip("nbformat"), pytest.importorskip("nbclient")
    notebook = nbformat.read(ROOT / "examples" / "tour.ipynb", 4)
    nbformat.validate(notebook)
    nbclient.NotebookClient(notebook, timeout=300, kernel_name="python3").execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    kinds = [kind for output in outputs for kind in output.get("data", ())]
    assert kinds.count("text/html") >= 3 and {"image/svg+xml", "image/png"} <= set(kinds)
    assert "fails on 3 tiles" in json.dumps(outputs) and "spire passed" in json.dumps(outputs)
    assert "Traceback" not in json.dumps(outputs) and (tmp_path / "spire.pdf").exists()


def test_the_first_step_is_drawn_as_the_algorithm_starts(rhombot):
    rb.write_trace(rb.simulate(rb.generate("flat", 9), "flat-line"), "a.trace")
    rhombot("render", "a.trace", "-o", "a.svg", "--step=0")
    assert (
        rhombot("render", "flat:9", "-o", "b.svg", "--step=0", "--algorithm=flat-line")[2]
        == "wrote b.svg\n"
    )
    first, second = (
        re.sub(r"rhombot-recipe\S*", "", Path(n).read_text("utf-8")) for n in ("a.svg", "b.svg")
    )
    assert first == second


def test_a_page_of_the_first_step_runs_nothing_as_on_the_command_line():
    assert rb.render(SHAPE, "a.html", step="first", algorithm=CLIMB).exists()  # A run would fail.
