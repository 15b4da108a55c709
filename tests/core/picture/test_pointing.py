"""Labels and arrows."""

import warnings
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest
from helpers import needs, run

from rhombot.core import InputError, InputWarning, Settings, generate, simulate, to_world
from rhombot.core.drawing import Panel, draw_run, figure, svg, tikz
from rhombot.core.runs.pointing import Place, parse_arrows, parse_labels, renumbered
from rhombot.core.story.stills import still_timeline
from rhombot.core.story.timeline import Timeline

TRACE = simulate(generate("blob", 24, 1))
AWKWARD = r"<b>&\input{x} 5% a_1: #^~$"


def marks(style, steps, trace=TRACE, **options):
    if steps is None:
        picture = Timeline(trace, Settings(**options)).picture
    else:
        strip = ",".join(map(str, steps)) if steps[1:] else ""
        picture = still_timeline(trace, Settings(step=steps[0], filmstrip=strip, **options)).picture
    return picture, [mark for mark in picture.marks if mark.style == style]


def test_they_are_written_as_paint_is():
    v, f, r = parse_labels("v: (0,1,-1); F; or: G: 3, 7-8; r: agent 1")
    assert v == ("v", (Place(node=(0, 1, -1)),)) and r.places == (Place(agent=1),)
    assert f == ("F; or: G", (Place(tile=3), Place(tile=7), Place(tile=8)))
    assert parse_arrows("red: 3 > agent") == [("red", (Place(tile=3), Place(agent=0)))]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"label": "v"}, "a label is written as in"),
        ({"label": "v: 0-99999"}, "up to 500 places"),
        ({"label": "v" * 81 + ": 1"}, "up to 80 letters"),
        ({"arrow": "red: 3"}, "leads through places"),
        ({"arrow": "rot: 3, 4"}, "rot"),
        ({"label": "v: 999"}, "names tile 999"),
        ({"arrow": "1, agent 1"}, "names agent 1"),
    ],
)
def test_a_mistake_is_named(options, message):
    with pytest.raises(InputError, match=message):
        marks("label", [0], **options)


def test_a_label_stays_at_a_node_or_goes_with_a_tile_or_an_agent():
    lifted = next(int(step) for step in TRACE.pickups if TRACE.carried([step])[0] < 24)
    tile = int(TRACE.carried([lifted])[0])
    steps = [0, lifted, len(TRACE)]
    _, (node, moved, agent) = marks("label", steps, label=f"v: (0,0,0); t: {tile}; r: agent")
    assert not node.nodes.any()
    assert agent.nodes.tolist() == [list(TRACE.at(step).agent) for step in steps]
    stays = TRACE.stays.node[TRACE.stays.tile == tile].tolist()
    assert moved.nodes.tolist() == [stays[0], agent.nodes[1].tolist(), stays[-1]]


@pytest.mark.parametrize("options", [{}, {"view": "flat"}, {"projection": "perspective"}])
def test_labels_are_clear_of_the_shape_and_of_each_other(options):
    text = "; ".join(f"tile {n}: {n}" for n in range(0, 24, 4))
    picture, labels = marks("label", [0], label=text, **options)
    camera = picture.camera.at(0)
    tiles = camera.project(picture.positions)
    boxes = [
        (camera.project(picture.place(m.nodes))[0] + m.callout.offset[0], m.callout.half[0])
        for m in labels
    ]
    for centre, half in boxes:
        assert np.linalg.norm(np.maximum(np.abs(tiles - centre) - half, 0), axis=1).min() > 0.5
    for (one, a), (other, b) in combinations(boxes, 2):
        assert (np.abs(one - other) >= a + b - 1e-9).any()


def test_in_a_video_a_label_seldom_leaves_its_spot():
    picture, (label,) = marks("label", None, label="v: (0,0,0)", duration=8)
    places = [picture.camera.at(f).project(np.zeros(3)) for f in range(len(picture))]
    spots = (places + label.callout.offset) / picture.camera.half_height[:, None]
    assert (np.abs(np.diff(spots, axis=0)).max(axis=1) > 1e-6).sum() <= 3


def test_an_arrow_leads_through_its_places():
    _, (arrow,) = marks("arrow", [5], arrow="#ff0000: (0,0,0), (0,1,0), agent")
    assert arrow.nodes[0, :2].tolist() == [[0, 0, 0], [0, 1, 0]]
    short_of_the_agent = np.linalg.norm(to_world(arrow.nodes[0, 2] - TRACE.at(5).agent))
    assert 0.3 < short_of_the_agent < 0.6
    assert tuple(arrow.colour) == (1, 0, 0)


def test_an_edited_shape_keeps_what_still_points_at_something():
    labels, arrows = renumbered("a: 1; b: 2; r: agent 1", "red: 1, 2; 1, agent", {1: 5}, 1)
    assert (labels, arrows) == ("a: 5", "5, agent 0")


@needs("pdflatex", "pdftotext")
def test_text_stays_text(tmp_path):
    drawing = draw_run(TRACE, Settings(label=f"{AWKWARD}: 3", arrow="red: 1, 2"))
    assert AWKWARD in ElementTree.fromstring(svg.write(drawing)).itertext()
    (tmp_path / "a.tex").write_text(tikz.write(drawing), "utf-8")
    page = r"\documentclass{article}\usepackage{tikz}\begin{document}\input{a}\end{document}"
    (tmp_path / "b.tex").write_text(page, "utf-8")
    run("pdflatex", "-halt-on-error", "b.tex", cwd=tmp_path)
    assert "input{x} 5%" in run("pdftotext", tmp_path / "b.pdf", "-")


def test_a_letter_that_pdflatex_cannot_set_is_warned_of():
    with pytest.warns(InputWarning, match="氷"):
        tikz.write(draw_run(TRACE, Settings(label="氷: 3")))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        tikz.write(draw_run(TRACE, Settings(label="Φ é: 3")))


def test_labels_shrink_the_shape_only_where_they_have_no_room():
    def scale(**options):
        return marks("label", [0], **options)[0].camera.half_height[0]

    assert scale(label="F: fragment; v: 3") == scale()
    crowd = "; ".join(f"a rather long label {n}: {n}" for n in range(3))
    assert scale(label=crowd, size="500x500") > scale(size="500x500")


@pytest.mark.parametrize("zoom", [1, 4])
def test_a_label_glides_and_never_covers_its_place(zoom):
    picture, (label,) = marks("label", None, label="the agent: agent", duration=20, zoom=zoom)
    callout = label.callout
    assert (np.abs(callout.offset) > callout.half).any(axis=1).all()
    places = picture.place(label.nodes)
    seen = np.array([picture.camera.at(f).project(place) for f, place in enumerate(places)])
    spots = (seen + callout.offset) / picture.camera.half_height[:, None]
    leaps = np.linalg.norm(np.diff(spots, axis=0), axis=1)
    assert zoom > 1 or 0.01 < leaps.max() < 0.25


def test_a_far_label_of_a_panel_has_a_leader_up_to_its_text():
    panel = Panel(view="flat").tiles([(0, 0, 0)]).label((0, 0, 0), "near", (0, 0.7))
    drawing = figure([panel.label((0, 0, 0), "F", (2, 0), tex="$F$")])
    (leader,) = (item for item in drawing.items if getattr(item, "style", "") == "leader")
    far = drawing.texts[1]
    assert 0 < far.point[0] - far.width / 2 - leader.points[1, 0] < 1
    assert "rb leader" in tikz.write(drawing)


@needs("pdflatex", "pdftotext")
def test_panels_can_be_referred_to(tmp_path):
    (tmp_path / "a.tex").write_text(
        tikz.write(draw_run(TRACE, Settings(filmstrip="0,5,9"))), "utf-8"
    )
    (tmp_path / "b.tex").write_text(
        r"\documentclass{article}\usepackage{tikz,subcaption}\begin{document}\begin{figure}"
        r"\def\rhombotLabel{x}\input{a}\caption{See [\subref{x:c}] and [\ref{x:b}].}"
        r"\end{figure}\end{document}",
        "utf-8",
    )
    for _ in range(2):
        run("pdflatex", "-halt-on-error", "b.tex", cwd=tmp_path)
    assert "See [c] and [1b]" in run("pdftotext", tmp_path / "b.pdf", "-")
