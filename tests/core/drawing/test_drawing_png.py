import numpy as np
import pytest
from helpers import needs, pixels, run
from PIL import Image

from rhombot.core import InputError, generate
from rhombot.core.drawing import Drawing, Panel, figure
from rhombot.core.utils.errors import InputWarning
from rhombot.scripts.export import save

TILES = sorted(generate("blob", 20, 1).tiles)


def drawing(**settings):
    panel = Panel(**settings).tiles(TILES).box(TILES).cylinder(TILES).wire((0, 0, 3))
    return figure([panel.label(TILES[0], "v").agent(TILES[5], True, hidden=True)], width=127)


@pytest.mark.parametrize(("asked", "width"), [(None, 1500), (16, 16), (333, 333), (1001, 1001)])
def test_a_png_is_as_wide_as_asked(tmp_path, asked, width):
    page = drawing()
    save(page, tmp_path / "a.png", pixels=asked)
    assert pixels(tmp_path / "a.png").shape[:2] == (round(width * page.height / 127), width)


def test_a_png_has_its_comment_and_the_same_bytes_each_time(tmp_path):
    for name in ("a.png", "b.png"):
        save(drawing(), tmp_path / name, "made for Φ", 200)
    data = (tmp_path / "a.png").read_bytes()
    assert b"tEXtComment\0made for \\u03a6" in data and data == (tmp_path / "b.png").read_bytes()


@pytest.mark.parametrize("transparent", [False, True])
def test_a_png_is_transparent_where_there_is_no_ground(tmp_path, transparent):
    save(drawing(transparent=transparent), tmp_path / "a.png", pixels=200)
    with Image.open(tmp_path / "a.png") as image:
        alpha = np.asarray(image)[..., 3]
    assert (alpha.min(), alpha.max()) == (0 if transparent else 255, 255)


@needs("rsvg-convert")
def test_a_png_shows_what_the_svg_does(tmp_path):
    save(drawing(), tmp_path / "a.png", pixels=800)
    save(drawing(), tmp_path / "a.svg")
    run("rsvg-convert", "-w", 800, "a.svg", "-o", "b.png", cwd=tmp_path)
    own = pixels(tmp_path / "a.png")
    assert np.abs(own - pixels(tmp_path / "b.png")[: len(own)]).mean() < 2


def test_a_huge_png_is_made_smaller(tmp_path):
    with pytest.warns(InputWarning, match="82x16384"):
        save(Drawing(10, 2000), tmp_path / "a.png")


@pytest.mark.parametrize(
    ("thing", "name", "width", "message"),
    [
        (Panel(), "a.svg", None, r"figure\(\[panel\]\)"),
        ("a.png", "a.png", None, "not str"),
        (Drawing(10, 10), "a.jpg", None, ".tex or .png"),
        (Drawing(10, 10), "a.png", 0, "pixels"),
        (Drawing(10, 10), "a.png", "800", "pixels"),
    ],
)
def test_what_cannot_be_saved_is_refused(tmp_path, thing, name, width, message):
    with pytest.raises(InputError, match=message):
        save(thing, tmp_path / name, pixels=width)
    assert not list(tmp_path.iterdir())
