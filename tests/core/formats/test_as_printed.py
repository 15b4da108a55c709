"""Tables as other programs print them, and files that are far larger than what they hold."""

import io
import zipfile

import numpy as np
import openpyxl
import pytest
from helpers import DATA

from rhombot.core import WAIT, Configuration, InputError, N, S, Trace, give, read_shape
from rhombot.core.shapes.graph import contacts
from rhombot.core.trace import trajectories as ways

pytestmark = pytest.mark.filterwarnings("ignore::rhombot.core.InputWarning")
TILES = {(0, 0, 0), (0, 1, 0), (0, 1, -1)}
TEXTS = {
    "pandas": "   x  y  z\n0  0  0  0\n1  0  1  0\n2  0  1 -1\n",
    "pandas, filtered": "    x  y  z\n3   0  0  0\n7   0  1  0\n12  0  1 -1\n\n[3 rows x 3 columns]\n",
    "pandas, unnamed": "   0  1  2\n0  0  0  0\n1  0  1  0\n2  0  1 -1\n",
    "pandas, named index": "      x  y  z\ntile         \na     0  0  0\nb     0  1  0\nc     0  1 -1\n",
    "markdown": "|    |   x |   y |   z |\n|---:|----:|----:|----:|\n|  0 |   0 |   0 |   0 |\n|  1 |   0 |   1 |   0 |\n|  2 |   0 |   1 |  -1 |\n",
    "fortran": "0.0D+00 0.0D+00 0.0D+00\n0.0D+00 0.1D+01 0.0D+00\n0.0d0 1.0d0 -1.0d0\n",
    "mathematica, julia, c and r": "0.,0L,0.0f\n0,1.0f0,0\n0,10.*^-1,-1L\n",
    "numpy": "np.int64(0) np.int64(0) np.int64(0)\n0 np.float64(1.0) 0\n0 1 np.int32(-1)\n",
    "other digits": "x,y,z\n٠,٠,٠\n０,１,０\n0,١٫٠,－１\n",
    "quoted": 'x,y,z,note\n0,0,0,"a\n\n5,5,5\n""b"""\n0,1,0,5" wide\n0,1,-1,\n',
}


@pytest.mark.parametrize("name", TEXTS)
def test_it_gives_the_tiles(tmp_path, name):
    (tmp_path / "a.txt").write_text(TEXTS[name], "utf-8")
    assert read_shape(tmp_path / "a.txt").tiles == TILES


def test_the_samples():
    assert len(read_shape(DATA / "quoted.csv")) == 2
    assert contacts(read_shape(DATA / "no_comment.xyz").array) == 6


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("     x  y  z\n0    0  0  0\n..  .. .. ..\n99   0  1  0\n", "did not print"),
        ('x,y,z,note\n0,0,0,"a\n0,1,0,b\n', "not closed"),
        ("3\ncomment\nAu 0 0 0\nAu 1 0 0\n", "truncated"),
    ],
)
def test_what_lacks_rows_is_refused(tmp_path, text, message):
    (tmp_path / "a.txt").write_text(text, "utf-8")
    with pytest.raises(InputError, match=message):
        read_shape(tmp_path / "a.txt")


def workbook(path, more=b""):
    book = openpyxl.Workbook()
    for row in (["Notes"], ["measured", 2024, 3]):
        book.active.append(row)
    table = book.create_sheet("Tiles")
    for row in [("x", "y", "z"), *TILES]:
        table.append(row)
    whole = io.BytesIO()
    book.save(whole)
    with zipfile.ZipFile(whole) as source, zipfile.ZipFile(path, "w") as target:
        for name in source.namelist():
            data = source.read(name)
            is_table = name.endswith("sheet2.xml")
            target.writestr(name, data.replace(b"</sheetData>", more * is_table + b"</sheetData>"))
    return path


def test_a_workbook_whose_table_is_not_on_its_first_sheet(tmp_path):
    assert read_shape(workbook(tmp_path / "a.xlsx")).tiles == TILES


@pytest.mark.parametrize(
    "blanks",
    [
        b'<row r="1048576"><c r="A1048576" s="0"/></row>',
        (b"<row>" + b"<c/>" * 3000 + b"</row>") * 99,
    ],
    ids=["last row", "many"],
)
def test_empty_cells_are_never_parsed(tmp_path, monkeypatch, blanks):
    from rhombot.core.formats import xlsx

    sizes, rows = [], xlsx._rows
    monkeypatch.setattr(
        xlsx, "_rows", lambda *sheets: sizes.append(len(rows(*sheets))) or rows(*sheets)
    )
    assert read_shape(workbook(tmp_path / "a.xlsx", blanks)).tiles == TILES and sizes == [4]


def test_agents_are_found_again_after_a_long_stretch_without_meetings(monkeypatch):
    monkeypatch.setattr(ways, "_FOLLOWED", 0)
    column = Configuration([(0, y, 0) for y in range(3)], agents=[(0, 0, 0), (0, 2, 0)])
    codes = np.array(
        [N.value, *[S.value, N.value] * (1 << 19), WAIT.value, give(N).value], np.uint8
    )
    trace = Trace(column, "", codes, actors=np.zeros(len(codes), np.uint16))
    assert trace.meetings.partners.tolist() == [1]


@pytest.mark.parametrize("agents", [3, 20])
def test_rounds_in_bulk_are_those_of_the_definition(agents):
    dice = np.random.default_rng(1)
    plain = [dice.permutation(agents) for _ in range(90_000 // agents)]
    actors = np.concatenate([*plain, dice.integers(agents, size=500), *plain]).astype(np.uint16)
    due, wanted = set(range(agents)), []
    for step, agent in enumerate(actors.tolist(), 1):
        due.discard(agent)
        if not due or step == len(actors):
            due = set(range(agents))
            wanted.append(step)
    assert ways.round_ends(np.zeros(len(actors), np.uint8), actors, agents).tolist() == wanted
