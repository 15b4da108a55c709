"""Targets, pebbles and further agents in files and through edits."""

import json
import warnings

import numpy as np
import pytest
from helpers import DATA

from rhombot.core import Configuration, InputError, read_shape, write_shape
from rhombot.core.lattice import squared_length
from rhombot.core.shapes import editing
from rhombot.core.utils.errors import warnings_to

A, B, C = (4, -1, 1), (4, -2, 1), (3, -1, 1)
SHAPE = Configuration([A, B, C], targets=[A, (4, 0, 1), (4, 1, 1)], pebbles=[C], agents=[A, B])
XML = '<world><blockList><block position="0,0,0"/></blockList><targetList>{}</targetList></world>'
GRID = '<target format="grid"><cell position="0,0,0"/><cell position="1,0,0"/></target>'


@pytest.fixture
def notes():
    found = []
    with warnings_to(found.append):
        yield found


@pytest.fixture
def opened(tmp_path):
    def open_(content, **options):
        (tmp_path / "shape").write_text(content if type(content) is str else json.dumps(content))
        return read_shape(tmp_path / "shape", **options)

    return open_


@pytest.mark.parametrize("name", ["shape-v1.json", "shape-v2.json"])
def test_saved_files_open_and_are_written_in_their_own_version(name, tmp_path):
    with warnings.catch_warnings(action="error"):
        write_shape(read_shape(DATA / name), tmp_path / name)
    assert (tmp_path / name).read_text() == (DATA / name).read_text()
    assert (read_shape(DATA / name) == SHAPE) == ("v2" in name)


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ({"targets": 3}, "targets must be a list"),
        ({"targets": [[0, 0]]}, "target 1"),
        ({"pebbles": [[0, 0, 0]]}, "lies on no tile"),
        ({"agents": [A, A]}, "two agents"),
        ({"agents": [A, [0, 0, 0]]}, "not on a tile"),
        ({"agents": [A, B], "agent": B}, "first of"),
    ],
)
def test_bad_lists(opened, more, cause):
    with pytest.raises(InputError, match=cause):
        opened({"tiles": [A, B]} | more)


def test_hybridsim_targets(opened):
    nodes = [{"x": 1, "y": 0}, {"x": 0, "y": 0}]
    shape = opened({"tiles": {"a": {"node": nodes[0]}}, "targetNodes": nodes})
    assert shape.targets == {(-1, 1, 0), (0, 0, 0)} and shape.tiles == {(-1, 1, 0)}


def test_visiblesim_targets(opened, notes):
    shape = opened(XML.format(GRID))
    assert len(shape.targets) == 2 and shape.tiles < shape.targets and len(notes) == 1
    others = '<target format="csg"><csg/></target>' * 2
    assert opened(XML.format(others + GRID + GRID.replace("1,0", "7,0"))) == shape
    (note,) = (note for note in notes if "left out" in note)
    assert note.count("csg") == 1 and "further grids" in note


@pytest.mark.parametrize("lattice", ["fcc", "skew"])
def test_visiblesim_keeps_targets_where_they_are_among_the_tiles(tmp_path, notes, lattice):
    shape = Configuration([A, B, C], targets=[A, (4, -1, 0), (-3, 2, -2)])
    write_shape(shape, tmp_path / "a.xml", lattice=lattice)
    assert not notes and '"-' not in (tmp_path / "a.xml").read_text()

    def distances(one):
        offsets = one.array[:, None] - np.array(list(one.targets))
        return sorted(squared_length(offsets).flat)

    assert distances(read_shape(tmp_path / "a.xml", lattice)) == distances(shape)


@pytest.mark.parametrize("format", ["csv", "pathfinder", "visiblesim"])
def test_a_format_says_what_it_cannot_hold(tmp_path, notes, format):
    write_shape(SHAPE, tmp_path / "a", format)
    assert "pebbles or further agents" in notes[-1]
    assert ("targets" in notes[-1].rpartition(": ")[2]) == (format != "visiblesim")


def test_the_largest_component_keeps_them(opened, notes):
    far = [9, 9, 9]
    data = json.loads((DATA / "shape-v2.json").read_text())
    data["tiles"].append(far)
    data["pebbles"].append(far)
    assert opened(data, largest_component=True) == SHAPE and "pebbles" in notes[-1]


def test_edits_keep_them():
    far = editing.add_tile(SHAPE, (8, -1, 1))
    for edited in (far, editing.connect_pieces(far)):
        assert edited.but(tiles=SHAPE.tiles) == SHAPE
    assert editing.remove_tile(SHAPE, C) == SHAPE.but(tiles={A, B}, pebbles=frozenset())
    assert editing.remove_tile(SHAPE, A).agents == (C, B)
    assert editing.remove_tile(SHAPE, A).targets == SHAPE.targets
    assert editing.put_agent(SHAPE, B).agents == (B, A)
    assert editing.remove_tile(editing.remove_tile(SHAPE, C), A).agents == (B,)


def test_convert_and_info(rhombot):
    assert rhombot("convert", DATA / "shape-v2.json", "--recentre", "-o", "a.json")[0] == 0
    moved = read_shape("a.json")
    assert moved.agents == ((0, 0, 0), (0, -1, 0)) and moved.pebbles == {(-1, 0, 0)}
    assert moved.targets == {(0, y, 0) for y in range(3)}
    figures = json.loads(rhombot("info", "a.json", "--json")[1])
    assert [figures[key] for key in ("targets", "pebbles", "agents")] == [3, 1, 2]
