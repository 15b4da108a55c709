"""The user's data as colours, a background, the compass, titles, and a filmstrip's one legend."""

import shlex
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from helpers import pixels

import rhombot as package
from rhombot import InputError, Settings, generate, simulate
from rhombot.core.drawing import draw_run
from rhombot.core.formats.values import read_values
from rhombot.core.lattice import DIRECTIONS
from rhombot.core.media.metadata import read_recipe
from rhombot.core.picture.annotations.compass import LABEL_SIZE, needles
from rhombot.core.picture.camera.path import camera_axes
from rhombot.core.picture.style.data import LEVELS, data_palette
from rhombot.core.picture.text.typesetter import Line
from rhombot.core.story.timeline import Timeline

TRACE = simulate(generate("blob", 12, 1))


def words(drawing):
    return [text.text for text in drawing.texts]


@pytest.mark.parametrize(
    ("data", "column"),
    [
        (b"x,y,z,load\n0,0,0,1.5\n1,0,-1,-2\n2,2,2,\n", ""),
        ("\ufeffsep=;\r\nX;Y;Z;n;load\r\n0;0;0;9;1,5\r\n1;0;-1;9;−2\r\n".encode(), "load"),
        ("x\ty\tz\tload\n0\t0\t0\t1.5\n1.0\t0\t-1\t-2e0\n".encode("utf-16"), ""),
        (b',x,y,z,load\n0,0,0,0,"1.5"\n1,1,0,-1,-2\n2,5,5,5,NaN\n', ""),
    ],
)
def test_a_column_is_read_as_people_save_it(tmp_path, data, column):
    (tmp_path / "a.csv").write_bytes(data)
    assert read_values(tmp_path / "a.csv", column) == ("load", {(0, 0, 0): 1.5, (1, 0, -1): -2})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "must name the columns"),
        ("x,y,z,a,b\n0,0,0,1,2", "choose a column"),
        ("tile,a\n0,much", "line 2: 'much' is not a number"),
        ("tile,a\n0,1,5", "line 2: it has 3 cells"),
        ("tile,a\n0,1\n0,2", "line 3: 0 has another value"),
        ("tile,a\n99,1", "no value for any tile"),
    ],
)
def test_wrong_data_is_named(tmp_path, text, message):
    (tmp_path / "a.csv").write_text(text, "utf-8")
    with pytest.raises(InputError, match=message):
        draw_run(TRACE, Settings(data=str(tmp_path / "a.csv")))


def test_a_tile_keeps_its_colour_on_the_scale_of_the_run_or_the_authors(tmp_path):
    (tmp_path / "a.csv").write_text("tile,weight\n0,10\n1,20\n2,41", "utf-8")
    for ends, levels, said in (
        ("", [0, 10, 31], ("10", "41")),
        ("0,31", [10, 20, 31], ("0", "≥ 31")),
    ):
        settings = Settings(data=str(tmp_path / "a.csv"), data_range=ends)
        picture = Timeline(TRACE, settings, [0, len(TRACE)]).picture
        wanted = np.array(levels + [LEVELS] * 10)[picture.tile_numbers[picture.tiles.stay]]
        assert (picture.palette[picture.tiles.colour] == data_palette("paper")[wanted]).all()
        assert picture.bar == ("weight", said)
        assert {"weight", *said} <= set(words(draw_run(TRACE, settings)))


def test_a_function_of_the_node_reaches_blender_and_outlives_the_call(tmp_path):
    bpy = pytest.importorskip("bpy")
    from rhombot.addon.stored.timelines import built_timeline

    def height(node):
        return node[2]

    package.render(TRACE, tmp_path / "a.blend", colour=height, duration=0.2)
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    assert built_timeline(bpy.context.scene).picture.bar.title == "height"
    assert "Scale title" in bpy.context.scene.objects
    with pytest.raises(InputError, match="no number for"):
        package.render(TRACE, tmp_path / "a.svg", data=lambda node: "high")


@pytest.mark.parametrize("look", ["paper", "studio"])
def test_a_background_is_the_ground_with_ink_that_shows_on_it(tmp_path, look):
    colours = draw_run(TRACE, Settings(background="#102030", look=look)).colours
    assert (
        np.allclose(colours["Ground"], np.array([16, 32, 48]) / 255) and min(colours["Ink"]) > 0.9
    )
    pytest.importorskip("bpy")
    package.render(
        TRACE, tmp_path / "a.png", background="#102030", look=look, size="48x32", samples=1
    )
    assert np.abs(pixels(tmp_path / "a.png")[0, 0] - (16, 32, 48)).max() <= 1


def test_the_compass_names_twelve_directions_apart():
    assert sorted(words(draw_run(TRACE, Settings(compass=True)))) == sorted(map(str, DIRECTIONS))
    views = np.array([(a, e) for a in range(0, 360, 15) for e in (-22, 0, 17, 35, 90)])
    for one, other in combinations(needles(camera_axes(*views.T)), 2):
        room = LABEL_SIZE * np.array([(Line(one.name).width + Line(other.name).width) / 2, 0.75])
        assert (np.abs(one.label - other.label) > room).any(axis=1).all()


def test_teams_stand_side_by_side_under_their_titles(rhombot):
    command = "render", "icicle:12:1", "--algorithm=team-line", "--agents=1,4", "--step=9"
    assert rhombot(*command, "-o", "a.svg")[0] == 0
    assert ">1 agent<" in Path("a.svg").read_text("utf-8") and ">4 agents<" in Path(
        "a.svg"
    ).read_text("utf-8")
    assert read_recipe("a.svg")["beside"][0]["agents"] == 4
    assert "--agents=1,4" in shlex.split(rhombot("info", "a.svg")[1])
    for titles in ("alone,many", "alone; many, many"):
        assert rhombot(*command, "-o", "b.svg", "--titles", titles)[0] == 0
        assert ">alone<" in Path("b.svg").read_text("utf-8")
    assert "as many titles" in rhombot(*command, "-o", "c.svg", "--titles", "one")[2]
    assert Settings(titles="$f(a,b)$, c", maths=True).title_list() == ["$f(a,b)$", "c"]


def test_a_filmstrip_has_one_legend(tmp_path):
    options = {"filmstrip": "0,9,last", "legend": True, "size": "720x300"}
    assert words(draw_run(TRACE, Settings(**options))).count("higher layer") == 1
    pytest.importorskip("bpy")
    package.render(TRACE, tmp_path / "with.png", **options)
    package.render(TRACE, tmp_path / "bare.png", **options | {"legend": False, "size": "720x270"})
    image = pixels(tmp_path / "with.png")
    assert image.shape[:2] == (300, 720) and (image[:270] == pixels(tmp_path / "bare.png")).all()
    assert (image[270:] < 128).any()
