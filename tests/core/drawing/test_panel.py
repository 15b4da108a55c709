import numpy as np
import pytest
from helpers import needs, pixels, run

from rhombot.core import InputError, generate
from rhombot.core.drawing import Drawing, Panel, cropped, figure, svg, tikz
from rhombot.core.drawing.primitives import Paint, Shape, Text
from rhombot.scripts.export import save

O = (0, 0, 0)  # noqa: E741
BLOB = sorted(generate("blob", 40, 1).tiles)
VIEWS = pytest.mark.parametrize("view", ["3d", "flat"])


def styled(panel, style):
    return [item for item in panel.items if getattr(item, "style", None) == style]


def faces(panel):
    return sorted((item.points.round(6).tolist(), item.fill) for item in styled(panel, "tile"))


def length(shapes):
    lines = [np.vstack([s.points, s.points[:1]]) if s.closed else s.points for s in shapes]
    return sum(np.linalg.norm(np.diff(line, axis=0), axis=1).sum() for line in lines)


@VIEWS
def test_several_calls_draw_what_one_does(view):
    whole, parts = Panel(view=view).tiles(BLOB, "sky"), Panel(view=view)
    for node in BLOB[::2] + BLOB[1::2]:
        assert isinstance(parts.tiles([node], "#56b4e9").items, list)
    assert faces(parts) == faces(whole)


@VIEWS
def test_a_later_call_recolours_and_leaves_marks_on_top(view):
    panel = Panel(view=view).tiles(BLOB, "sky").label(O, "v").cross(O).tiles(BLOB, "red")
    assert faces(panel) == faces(Panel(view=view).tiles(BLOB, "red"))
    assert isinstance(panel.items[-5], Text) and panel.items[-1].style == "mark"


def test_far_edges_of_a_box_and_the_callers_own_items_keep_their_places():
    panel, own = Panel().tiles(BLOB[:20]).box(BLOB), Text(np.zeros(2), "mine")
    panel.items.append(own)
    panel.tiles(BLOB[20:])
    assert panel.items[0].style == "box" and panel.items[-1] is own
    panel.items = []
    assert len(panel.tiles([O]).items) == 6


@VIEWS
def test_shells_hide_nothing_and_follow_the_tile_at_their_node(view):
    panel = Panel(view=view).tiles(BLOB).shells([(x, y, z + 1) for x, y, z in BLOB], "red")
    assert faces(panel) == faces(Panel(view=view).tiles(BLOB))
    panel = Panel(view=view).shells([O], "red", 0.5, style="clear").tiles([O])
    styles = [item.style for item in panel.items]
    assert styles == sorted(styles, reverse=True) and set(styles) == {"tile", "clear"}


def test_a_shell_can_have_a_tiles_outline():
    assert len(styled(Panel().shells([O], "yellow", 0.9, style="tile"), "tile")) == 6


def test_nearer_tiles_hide_an_outline_and_neighbours_do_not():
    ball = generate("ball", 135).tiles
    assert not styled(Panel().tiles(ball).outline([O], "red"), "chosen")
    layer = [node for node in ball if node[2] == 0]
    panel = Panel(view="flat").outline([O], "red").tiles(layer)
    assert panel.items[-1].style == "chosen" and panel.items[-1].closed
    panel.tiles([(0, 0, 1)])
    assert length(styled(panel, "chosen")) == pytest.approx(4 / 3**0.5, abs=0.01)


@VIEWS
def test_a_hidden_agent_is_a_ring_of_the_same_size(view):
    (seen,), hidden = Panel(view=view).agent(O).items, Panel(view=view).agent(O, hidden=True)
    (disk,), (ring,) = styled(hidden, "agent"), styled(hidden, "ring")
    assert disk.radius == seen.radius and (seen.fill.opacity, disk.fill.opacity) == (1, 0.2)
    assert ring.radius - ring.width / 2 == pytest.approx(0.68 * disk.radius)


def test_a_path_that_turns_back_is_dashed_only_once():
    panel = Panel(view="flat").path([O, (0, 1, 0), (0, 2, 0), (0, 1, 0), (1, 1, 0)])
    assert length(panel.items) == pytest.approx(3)


def test_a_flat_agent_shows_its_load():
    assert len(styled(Panel(view="flat", look="grey").agent(O, carrying=True), "carried")) == 1


@pytest.mark.parametrize(
    "call",
    [
        lambda panel: panel.tiles([O], "reddish"),
        lambda panel: panel.tiles([O], "#ff"),
        lambda panel: panel.outline([O], (255, 0, 0)),
        lambda panel: panel.outline(O, "red"),
        lambda panel: panel.shells([O], style="dotted"),
        lambda panel: panel.shells([O], "red", opacity=2),
        lambda panel: panel.wire((0, 0)),
    ],
)
def test_bad_arguments_are_refused(call):
    with pytest.raises(InputError):
        call(Panel())


def test_cropping_keeps_the_content_and_a_margin():
    square = Shape(np.array([(20.0, 30), (25, 30), (25, 40)]), "plain", closed=True)
    outside = square._replace(points=square.points + 500)
    drawing = Drawing(100, 100, [square, outside])
    small = cropped(drawing, margin=1)
    assert (small.width, small.height, drawing.width) == (7, 12, 100)
    assert small.items[0].points.min(axis=0).tolist() == [1, 1]
    text = cropped(Drawing(100, 100, [Text(np.array([50.0, 50]), "legend", "left")]), 0)
    assert text.items[0].point[0] == 0
    assert cropped(Drawing(100, 50)).width == 100


def test_tight_rows_are_as_tall_as_their_own_panels():
    short, tall = Panel(view="flat").tiles([O]), Panel(view="flat").tiles([O, (0, 1, 0)])
    loose, tight = (figure([short, tall], 1, aligned=True, tight=t) for t in (False, True))
    assert loose.height - tight.height == pytest.approx(tight.scale)


def test_named_colours_are_not_numbered_as_tiles():
    drawing = figure([Panel().tiles([O], "blue")])
    drawing.name_colour((1, 1, 1))
    assert r"{rhombotTile0}{HTML}{0072B2}" in tikz.write(drawing)
    assert "rhombotTile1" not in tikz.write(drawing)


@needs("pdflatex", "pdftoppm", "rsvg-convert")
def test_opacity_and_line_colours_are_alike_in_all_formats(tmp_path):
    panel = Panel(view="flat").tiles([O], "white").shells([O], "#0000ff", 0.5)
    panel.outline([(0, 1, 0)], "#00ff00").agent((0, 2, 0), hidden=True)
    drawing = figure([panel], width=40, max_height=60)
    black = Paint(drawing.name_colour("black"), opacity=0.25)
    drawing.items.append(Shape(np.array([(1.0, 1), (9, 1), (9, 9)]), "plain", black, True))
    save(drawing, tmp_path / "own.pdf")
    save(drawing, tmp_path / "tikz.tex")
    (tmp_path / "a.svg").write_text(svg.write(drawing), "utf-8")
    run("pdflatex", "-halt-on-error", "tikz.tex", cwd=tmp_path)
    run("rsvg-convert", "-f", "pdf", "a.svg", "-o", "svg.pdf", cwd=tmp_path)
    for name in ("own", "tikz", "svg"):
        run("pdftoppm", "-png", "-r", 300, "-singlefile", f"{name}.pdf", name, cwd=tmp_path)
        image = pixels(tmp_path / f"{name}.png")
        for colour in [(128, 128, 255), (0, 255, 0), (213, 94, 0), (247, 223, 204), (191,) * 3]:
            assert (np.abs(image - colour).max(axis=2) <= 2).sum() > 1000, (name, colour)
        assert image[-40:, :60].min() > 180, "a plain shape has no outline"
