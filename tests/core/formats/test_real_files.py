"""Files as other programs write them: lenient XML, printed lists, world positions, workbooks."""

import json
import sys

import numpy as np
import pytest

from rhombot.core import Configuration, InputError, generate, read_shape, write_shape
from rhombot.core.formats import is_trace, read, world_positions
from rhombot.core.lattice import to_world
from rhombot.core.shapes.graph import contacts
from rhombot.core.utils.errors import warnings_to

TILES = {(0, 0, 0), (1, 0, 0), (0, 1, -1)}
BLOCKS = '<block position="0,0,0"/><block position="1,0,0"/>'
WORLD = "x,y,z\n0,0,0\n0,1,0\n-0.866025,0.5,0\n0.288675,0.5,0.816497\n"
GOLD = "4\nfcc\nAu 0 0 0\nAu 1 1 0\nAu 1 0 1\nAu 0 1 1\n"


def xml(blocks=BLOCKS, more="", size="10,10,10"):
    blocks = f'<blockList blockSize="{size}">{blocks}</blockList>'
    return f'<world gridSize="4,4,4">{blocks}{more}</world>'


@pytest.fixture
def notes():
    found = []
    with warnings_to(lambda note: found.append(note.partition(": ")[2])):
        yield found


@pytest.fixture
def opened(tmp_path, notes):
    def open_(content, name="shape.txt", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_shape(tmp_path / name, **options)

    return open_


@pytest.mark.parametrize(
    "content",
    [
        '<?xml version="1.0" standalone="no" ?>\n<visuals showGrid="false"/>\n' + xml(),
        '<!-- a -- b ---><?xml version="1.0"?>' + xml() + "</vs> the end <",
        xml() + xml('<block position="3,3,3"/>'),
        xml('<block position="3,3,3"/>') + f"<vs>{xml()}</vs>",
        xml(more='<blockList><block position="3,3,3"/></blockList>'),
        xml("<block position=0,0,0/>;<block a='b < c & d'position = '1,0,0'></block >"),
        xml('<block position="(0, 0, 0)"/><block position="1.5,0.0,0;"/><light/>'),
        xml('<block/><block position="1,0,0"/><!-- <block position="3,3,3"/> -->'),
        xml('<blockBox boxOrigin="0,0,0" boxSize="2,1,1"/>'),
    ],
)
def test_what_visiblesim_takes(opened, content):
    shape = opened(content)
    assert shape == opened(xml()) and len(shape) == 2


def test_our_skew_export_needs_no_flag_and_fits_its_grid(tmp_path, notes):
    shape, path = generate("blob", 60), tmp_path / "a.xml"
    write_shape(shape, path, lattice="skew")
    notes.clear()
    back = read_shape(path)
    assert np.array_equal(back.array - back.array[0], shape.array - shape.array[0]) and not notes
    read(path, "fcc", connected=False)
    assert "the file says skew" in notes[0]

    write_shape(Configuration([(x, -x, x) for x in range(9)]), path, lattice="skew")
    assert 'gridSize="6,6,10"' in path.read_text()


def test_the_lattice_is_told_or_both_readings_are(opened, notes):
    opened(xml())
    assert notes[0].count("1 contact in 1 component") == 2 and "cubic and 2D" in notes[0]
    opened(xml('<block position="0,0,1"/><block position="-1,-1,2"/>'))
    opened("<!-- for Datoms -->" + xml())
    assert all("skew lattice, because" in note for note in notes[1:]) and len(notes) == 3
    assert len(opened(xml(size="40,40,41"), lattice="fcc")) == 2


NODE = {"node": {"x": 0, "y": 0}}


@pytest.mark.parametrize(
    ("content", "left_out"),
    [
        (
            xml('<block position="0,0,0" color="1,2,3" orientation="2"/>', "<obstacleList/>"),
            "<obstacleList>, colours, orientations",
        ),
        (
            json.dumps({"tiles": {"a": NODE}, "robots": {"a": NODE | {"orientation": 3}}}),
            "the robots' compass turns",
        ),
        ('{"modules": [{"position": [0,0,0], "static": true}]}', "which modules are static"),
        ("a\nb\nCATOM\n\n7,1,2,3,90\n\n1,7,0,0,0\n\n*1,5,1,0,1\n", "colours, moves"),
        ("id,x,y,z,colour\n1,0,0,0,red\n", "the column 'colour'"),
        ('[{"x": 0, "y": 0, "z": 0, "colour": "red"}]', "the tiles' 'colour'"),
        (GOLD.replace("Au", "Ag", 1) * 2, "the frames after the first, which element each atom is"),
    ],
)
def test_what_is_left_out_is_said_once(opened, notes, content, left_out):
    opened(content)
    assert [note for note in notes if "left out" in note] == [f"left out {left_out}"]


ROWS = sorted(TILES)


@pytest.mark.parametrize(
    "content",
    [
        *(repr(kind(ROWS)) for kind in (list, tuple, set, frozenset)),
        *(show(np.array(ROWS, kind)) for show in (str, repr) for kind in (int, "i1", "f4", float)),
        repr(list(np.array(ROWS))),
        repr([tuple(row) for row in np.array(ROWS)]),
        "\n".join(str(tuple(row)) for row in np.array(ROWS)),
        "\n".join(map(str, np.array(ROWS))),
        repr(ROWS)[1:-1],
        repr({"tiles": TILES, "agent": (0, 0, 0)}),
        f"Out[3]: {ROWS}",
        "# mine\ntiles = [\n  [0, 0, 0],  # first\n  [1, 0, 0],\n  [0, 1, -1],\n]\n",
    ],
)
def test_what_python_prints(opened, content):
    assert opened(content).tiles == TILES


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (str(np.zeros((2000, 3), int)), "line 4: .*not printed"),
        ("[(0,0,0),\n(1,0,0)", "line 2: .*truncated"),
        ("[(0,0,0),(1,,0)]", "missing"),
        ("[(0,0,0),(2-1,0,0)]", "does not belong"),
        ("[(0,0,0),(1,0)]", "tile 2"),
        ("[(0,0,0)]\n[(1,0,0)]", "2 lists"),
        (WORLD, "line 4: .*these are world positions, which --lattice world"),
        ("0,0,0\n2,2,0\n2,0,2\n", "with --lattice world, it is connected"),
        (GOLD[:-9], "3 of 4 atoms"),
        (GOLD + "Au 2 2 0\n", "line 7: .*goes on"),
        (GOLD.replace("0 1 1", "0.5 1 1.4"), "do not lie on a face-centred cubic lattice"),
        (xml(size="40,40,41"), "cubic or 2D robot"),
        ("<!-- BlinkyBlocks -->" + xml(), "cubic or 2D robot"),
        (xml('<block position="1,2"/>'), "2D robot"),
        (xml(BLOCKS + "\n<csg/>"), "line 2: <csg>"),
        (xml(BLOCKS + "<block>"), "damaged"),
        (b"\xd0\xcf\x11\xe0\0", "save the sheet as"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_refusals(opened, content, cause):
    with pytest.raises(InputError, match=cause):
        opened(content)


@pytest.mark.parametrize("name", ["a.csv", "a"])
@pytest.mark.parametrize(
    "content",
    [
        "# a triangle\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n",
        "v 0 0 0\nv 1 0 0\n".encode("utf-16"),
        "solid a\n facet normal 0 0 1\n  outer loop\n   vertex 0 0 0\n",
        b"solid".ljust(80) + b"\1\0\0\0" + bytes(50),
        "ply\r\nformat ascii 1.0\r\nend_header\r\n0 0 0\r\n",
        b"ply\nformat binary_little_endian 1.0\nend_header\n\0\0",
        b"glTF\2\0\0\0",
        '{"asset": {"version": "2.0"}, "meshes": []}',
    ],
    ids=lambda value: repr(value)[:20],
)
def test_a_mesh_is_never_a_table(opened, content, name):
    with pytest.raises(InputError, match=r"rhombot generate MESH -n N -o shape\.json"):
        opened(content, name)


def test_world_positions_in_every_kind_of_table(opened, tmp_path):
    tiles = {(0, 0, 0), (0, 1, 0), (1, 0, 0), (0, 0, 1)}
    assert opened(WORLD, lattice="world").tiles == tiles
    assert contacts(opened(GOLD).tiles) == contacts(opened(GOLD[6:], "a.xyz").tiles) == 6
    marked = WORLD.replace("z\n", "z,agent\n").replace("0,1,0", "0,1,0,1")
    assert opened(marked, lattice="world").agent == (0, 1, 0)

    shape = generate("blob", 40)
    points = to_world(shape.array + 7) * 2.88e-10
    np.save(tmp_path / "a.npy", points)
    for back in (
        read_shape(tmp_path / "a.npy", "world"),
        opened(repr(points), lattice="world"),
        opened(json.dumps(points.tolist()), lattice="world"),
    ):
        assert np.array_equal(back.array, shape.array + 7)


@pytest.mark.parametrize("noise", [0, 0.015])
@pytest.mark.parametrize("seed", range(4))
def test_any_scale_and_turn_is_fitted_unmirrored(seed, noise):
    random = np.random.default_rng(seed)
    line = [(0, y, 0) for y in range(200)]
    shapes = [generate(family, 150, seed).array for family in ("blob", "tree")]
    for nodes in [*shapes, line, line[:2], [*line[:77], (1, 76, 0), *line[77:]]]:
        turn = np.linalg.qr(random.normal(size=(3, 3)))[0]
        exact = to_world(nodes) @ (turn * np.linalg.det(turn))
        points = (exact + random.normal(0, noise, exact.shape) + 50) * 10 ** random.uniform(-9, 9)
        fitted = to_world(world_positions.fit(points).tiles)
        before, after = exact - exact[0], fitted - fitted[0]
        assert np.allclose(before @ before.T, after @ after.T, atol=1e-6)
        assert np.linalg.det(before.T @ after) > -1e-3 or len(nodes) != 150


def test_a_turned_layer_stays_a_layer():
    flat = to_world([(0, 0, 0), (0, 1, 0), (1, 0, 0), (0, 2, 0)])
    assert {z for _, _, z in world_positions.fit(flat[:, [1, 0, 2]] * (-1, 1, 1)).tiles} == {0}


def test_other_lattices_are_refused():
    cube = np.argwhere(np.ones((3, 3, 3)))
    triangle = to_world([(0, 0, 0), (0, 1, 0), (-1, 1, 0), (0, 0, 1)])
    hexagonal = np.vstack([triangle, triangle[3] * (1, 1, -1)])
    scattered = np.random.default_rng(0).random((50, 3))
    for points in (cube, np.vstack([cube, cube + 0.5]), hexagonal, scattered):
        with pytest.raises(InputError, match="do not lie on"):
            world_positions.fit(points)


def test_workbooks(tmp_path, notes, monkeypatch):
    book, path = pytest.importorskip("openpyxl").Workbook(), tmp_path / "a.xlsx"
    sheet = book.create_sheet("Tiles")
    for row in [(), ("X", "Y", "Z"), (0, 0, 0), (1 - 2e-16, "0", 0.0), (0, 1, -1)]:
        sheet.append((None, *row))
    book.create_sheet("Notes").append(["more"])
    book.save(path)
    assert read_shape(path).tiles == TILES and notes == ["left out the sheet 'Notes'"]
    assert not is_trace(path)

    sheet.append((None, "=1+1", "=0", "=0"))
    book.save(path)
    with pytest.raises(InputError, match="line 6: a formula has no result"):
        read_shape(path)
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(InputError, match="save the sheet as CSV"):
        read_shape(path)


def test_the_command_line_fits_world_positions(rhombot, tmp_path):
    (tmp_path / "w.csv").write_text(WORLD)
    status, _, errors = rhombot("convert", tmp_path / "w.csv", "--lattice", "world", "-o", "a.xml")
    assert status == 0 and "no effect" not in errors
    assert contacts(read_shape("a.xml").tiles) == 5
