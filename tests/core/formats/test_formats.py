import contextlib
import csv
import io
import json
import warnings
import zipfile

import numpy as np
import pytest
from helpers import DATA, shapes
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from rhombot.core import (
    Configuration,
    InputError,
    InputWarning,
    generate,
    is_icicle,
    read_shape,
    read_trace,
    simulate,
    write_shape,
    write_trace,
)
from rhombot.core.checks.verify import verify_trace
from rhombot.core.formats import read, trace_file
from rhombot.core.trace.summary import describe_shape
from rhombot.core.utils.files import atomic

pytestmark = pytest.mark.filterwarnings("ignore::rhombot.core.InputWarning")
in_one_folder = settings(suppress_health_check=[HealthCheck.function_scoped_fixture])

TILES = {(0, 0, 0), (0, -1, 0), (1, -1, 1)}
CLEAN = "x,y,z\n0,0,0\n0,-1,0\n1,-1,1\n"
SCEN = "Name\nAbout\n{}\n\n7, 1, 2, 3, 90 // group\n\n1, 7, 0, 0, 0\n2, 7, 1, 1, 0\n{}\n*2, 5, 1, 0, 1\n"


@pytest.fixture
def opened(tmp_path):
    def open_(content, name="shape.csv", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_shape(tmp_path / name, **options)

    return open_


def test_real_files(samples):
    for row in csv.DictReader(
        io.StringIO((samples / "expected.tsv").read_text("utf-8")), delimiter="\t"
    ):
        path, lattice = samples / row["file"], "skew" if "skew" in row["format"] else None
        if not row["tiles"]:
            with pytest.raises(InputError, match="<csg>"):
                read(path)
            continue
        shape = read(path, lattice, connected=False)
        found = describe_shape(shape)
        assert (found["tiles"], found["contacts"]) == (int(row["tiles"]), int(row["contacts"]))
        assert (found["components"] == 1) == (row["connected"] == "yes")
        assert not row["diameter"] or found["diameter"] == int(row["diameter"])
        assert row["connected"] == "no" or is_icicle(simulate(shape).final.tiles)


@pytest.mark.parametrize(
    "content",
    [
        *(
            CLEAN.encode(code)
            for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ),
        ("Größe\n" + CLEAN).encode("cp1252"),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", "\n\n", ",,\n,,\n")),
        *(CLEAN.replace(",", part) for part in (";", "\t", " ", "   ", ", ", "|")),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "My shape, 3 tiles, seed 7\n\n" + CLEAN,
        "Tiles in x y z order\n" + CLEAN,
        CLEAN[6:],
        "A title\n" + CLEAN[6:],
        CLEAN.replace("-", "\u2212"),
        "Z,Y,X\n0,0,0\n0,-1,0\n1,-1,1",
        "y (node);pos_x;Z\n0;0;0\n-1;0;0\n-1;1;1",
        ',x,y,z,note\n0,0,0,0,a\n1,0,-1,0,"b, c"\n2,1,-1,1,\n',
        "#,y,x,z\n1,0,0,0\n2,-1,0,0\n3,-1,1,1\n",
        ",0,1,2\n0,0,0,0\n1,0,-1,0\n2,1,-1,1\n",
        '"x" "y" "z"\n"1" 0 0 0\n"2" 0 -1 0\n"3" 1 -1 1\n',
        "1 0 0 0\n2 0 -1 0\n3 1 -1 1\n",
        "# y x z\n0.000e+00 0.000e+00 0.000e+00\n-1.000e+00 0.0 0.0\n-1.0 1.0 1.0\n",
        "# a comment\n0,0,0 # first\n// more\n0,-1,0\n% more\n+1,-1,1\n",
        "x;y;z\n0,0;0,0;0,0\n0,0;-1,0;0,0\n1,0;-1,0;1,0\n",
        "0,0 0,0 0,0\n0,0 -1,0 0,0\n1,0 -1,0 1,0\n",
        '"0,0","0,0","0,0"\n"0,0","-1,0","0,0"\n"1,0","-1,0","1,0"\n',
        "(0, 0, 0)\n(0, -1, 0)\n(1, -1, 1)\n",
        "[[0,0,0],[0,-1.0,0],[1,-1,1e0]]",
        '{"Tiles": [{"x":0,"y":0,"z":0},[0,-1,0],[1,-1,1]]}',
    ],
    ids=repr,
)
def test_files_as_people_save_them(opened, content):
    assert opened(content, "SHAPE.CSV").tiles == TILES


def test_two_columns_are_one_layer(opened):
    assert opened("0 0\n0 1\n").tiles == opened("Y,X\n0,0\n1,0").tiles == {(0, 0, 0), (0, 1, 0)}


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.csv", "", "empty"),
        ("a.csv", "x,y,z\n", "no tiles"),
        ("a.csv", CLEAN + "1,0.5,0", "line 5: the coordinate 0.5 is not a whole"),
        ("a.csv", CLEAN + "1,0", "line 5: 2 values.*truncated"),
        ("a.csv", CLEAN + "(1),0,0", "line 5: the coordinate '.1.' is not a number"),
        ("a.csv", CLEAN + "#N/A,0,0", "line 5: the coordinate '#N/A'"),
        ("a.csv", "#DIV/0!,0,0\n0,0,0", "line 1: the coordinate '#DIV/0!'"),
        ("a.csv", "x,y,z\n0,0,0,7\n1,0,0,7", "line 2: 4 values where the header has 3"),
        ("a.csv", CLEAN + "1,,0", "line 5: a coordinate is missing"),
        ("a.csv", CLEAN + "total,3,", "line 5"),
        ("a.csv", "0,O,0\n0,1,0\n0,2,0", "line 1: the coordinate 'O'"),
        ("a.csv", "0,O,O\n0,1,0\n0,2,0", "line 1"),
        ("a.csv", "5,0,0,0\n3,0,1,0\n", "line 1: it is unclear which of the 4 columns"),
        ("a.csv", "x,y,z\n0,0,0,0,0,0\n", "line 2: 6 values"),
        ("a.csv", "x;y;z\n999;0;0\n1.000;0;0", "line 3: 1.000 may have decimals or a thousands"),
        ("a.csv", "x,y,z\n1e99,0,0", "limit"),
        ("a.csv", "step,action,phase,x,y,z\n1,N,search,0,0,0", "a run's steps"),
        (
            "a.csv",
            "0,0,0\n0,1,0\n1000000000,0,0",
            "2 components of 2, 1 tiles; --largest-component",
        ),
        ("a.csv", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "binary"),
        ("a.json", '{"tiles": []}', "no tiles"),
        ("a.json", '{"tiles": [[0,0,0],\n[0,1.5,0]]}', "line 2: tile 2: the coordinate 1.5"),
        ("a.json", '{"tiles": [[0,0,0]], "agent": [0,1,0]}', "not on a tile"),
        ("a.json", '{"tiles": [[0,0,0],\n[0,', "line 2: the JSON is truncated"),
        ("a.json", '{"tiles": [[0,0,0]], "tiles": [[0,0,1]]}', "twice"),
        ("a.json", '{"format": "rhombot-shape", "version": 5}', "newer"),
        ("a.json", "[[NaN,0,0]]", "not a number"),
        ("a.json", "[" * 100_000, "nested"),
        ("a.json", '{"modules": [{"position": [0,0,0]}, {"position": [0,0,1]}]}', "cubic lattice"),
        ("a.scen", SCEN.format("CUBE", ""), "line 3: .*cubic lattice"),
        ("a.xml", '<world><blockList>\n<block position="0,0,0"/>', "line 2: .*truncated"),
        ("a.xml", "<world><blockList>\n<blockBox/></blockList></world>", "line 2: <blockBox>"),
        ("a.xml", '<!DOCTYPE a [<!ENTITY b "c">]><world>&b;</world>', "entity"),
        ("a.xml", "<a>" * 1000, "nested"),
        ("a.trace", "PK\3\4", "damaged or truncated"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_refusals_name_file_line_and_cause(opened, name, content, cause):
    with pytest.raises(InputError, match=cause) as caught:
        opened(content, name)
    assert name in str(caught.value) and "\n" not in str(caught.value)


def test_too_many_tiles_are_refused(opened):
    with pytest.raises(InputError, match="1,000,000 tiles"):
        opened(
            f'<world><blockList><blocksLine values="{"1" * 1_000_001}"/></blockList></world>',
            "a.xml",
        )


def test_warnings(opened):
    with pytest.warns(InputWarning, match="1 duplicate tile"):
        assert opened(CLEAN + "0,0,0").tiles == TILES
    with pytest.warns(InputWarning, match="3 of 4 tiles"):
        assert opened(CLEAN + "9,9,9", largest_component=True).tiles == TILES
    with pytest.warns(InputWarning, match="no column is named z"):
        opened("x,y,height\n0,0,4")
    with warnings.catch_warnings(action="error"):
        opened(CLEAN)


def test_visiblesim(opened):
    blocks = '<blocksLine line="1" plane="1" values="011"/><blocksLine line="2" values="01"/>'
    target = '<targetList><cell position="9,9,9"/></targetList>'
    assert (
        len(opened(f"<vs><world><blockList>{blocks}</blockList>{target}</world></vs>", "a.xml"))
        == 3
    )
    skew = '<world><blockList><block position="1,1,0"/><block position="1,1,1"/><block position="0,0,2"/></blockList></world>'
    assert len(opened(skew, "a.xml", lattice="skew")) == 3
    with pytest.raises(InputError, match="fcc lattice; with --lattice skew it is connected"):
        opened(skew, "a.xml")


def test_scen_and_hybridsim(opened):
    assert len(opened(SCEN.format("CATOM", "").replace("\n", "\r"), "a.scen")) == 2
    assert opened(SCEN.format("CATOM", ""), "a.scen").tiles == {(0, 0, 0), (1, 0, 0)}
    assert (
        len(opened(SCEN.format("CATOM", "\n3, 7, 2, 2, 0\n").partition("\n\n")[2], "a.scen")) == 3
    )
    nodes = {
        str(i): {"node": {"x": x, "y": y}} for i, (x, y) in enumerate([(1, 0), (0, 0), (-1, 1)])
    }
    shape = opened(json.dumps({"tiles": nodes, "robots": {"r": nodes["0"]}}), "a.json")
    assert shape == Configuration([(-1, 1, 0), (0, 0, 0), (1, -1, 0)], (-1, 1, 0))


def test_npy(tmp_path):
    path, rows = tmp_path / "a.npy", np.array(sorted(TILES))
    for array in (rows, rows.astype(">f4"), np.asfortranarray(rows)):
        np.save(path, array)
        assert read_shape(path).tiles == TILES
    np.save(path, np.array([[0, 0, None]]), allow_pickle=True)
    with pytest.raises(InputError, match="pickled"):
        read_shape(path)


@in_one_folder
@given(
    shape=shapes(),
    kind=st.sampled_from(["json", "csv", "visiblesim", "pathfinder"]),
    lattice=st.sampled_from(["fcc", "skew"]),
)
def test_round_trips_keep_the_shape_unturned_and_unmirrored(tmp_path, shape, kind, lattice):
    write_shape(shape, tmp_path / "a.txt", kind, lattice)
    back = read_shape(tmp_path / "a.txt", lattice)
    assert np.array_equal(back.array - back.array[0], shape.array - shape.array[0])
    assert back == shape or kind in ("visiblesim", "pathfinder")


@pytest.mark.slow
@settings(in_one_folder, max_examples=600)
@given(
    data=st.data(), name=st.sampled_from(["a.json", "a.csv", "a.xml", "a.scen", "a.npy", "a.trace"])
)
def test_damaged_files_raise_nothing_but_input_errors(tmp_path, data, name):
    path, shape = tmp_path / name, Configuration(TILES, (0, 0, 0))
    writers = {
        "a.scen": lambda: path.write_text(SCEN.format("CATOM", ""), "utf-8"),
        "a.npy": lambda: np.save(path, shape.array),
        "a.trace": lambda: write_trace(simulate(shape), path),
    }
    writers.get(name, lambda: write_shape(shape, path))()
    content = path.read_bytes()
    at = data.draw(st.integers(0, len(content)))
    junk = data.draw(st.binary(max_size=3) | st.text('[]{}",:\n.e-# 0', max_size=4).map(str.encode))
    path.write_bytes(
        content[:at] + junk + content[at + data.draw(st.sampled_from([0, 1, len(junk), 9999])) :]
    )
    with contextlib.suppress(InputError):
        assert len(read_shape(path)) >= 1


def test_traces_are_small_and_whole(tmp_path):
    trace = simulate(generate("sphere", 300))
    write_trace(trace, tmp_path / "a.trace")
    back = read_trace(tmp_path / "a.trace")
    assert (tmp_path / "a.trace").stat().st_size < len(trace) / 2
    assert (back.start, list(back.actions()), list(back.phases())) == (
        trace.start,
        list(trace.actions()),
        list(trace.phases()),
    )


@pytest.mark.parametrize(
    ("header", "actions", "cause"),
    [
        ({"version": 5}, None, "newer"),
        ({"steps": 10**10}, None, "limit"),
        ({}, bytes(10**6), "unpacks to more"),
        ({}, bytes([99] * 8), "unknown action"),
        ({}, bytes([12, 6, 6, 6, 6, 6, 6, 14]), "tiled node"),
        ({}, bytes([6, 13, 6, 6, 6, 6, 6, 14]), "in turn"),
    ],
    ids=lambda value: repr(value)[:20],
)
def test_bad_traces(header, actions, cause):
    good, file = (
        zipfile.ZipFile(io.BytesIO(trace_file.dumps(simulate(Configuration([(0, 0, 0)]))))),
        io.BytesIO(),
    )
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as bad:
        bad.writestr("header.json", json.dumps(json.loads(good.read("header.json")) | header))
        bad.writestr("actions", actions or good.read("actions"))
        bad.writestr("phases", good.read("phases"))
    with pytest.raises(InputError, match=cause):
        trace_file.loads(file.getvalue())


def test_files_of_version_1_still_open():
    shape, trace = read_shape(DATA / "shape-v1.json"), read_trace(DATA / "run-v1.trace")
    assert shape == trace.start == generate("sphere", 8, 1)
    assert verify_trace(trace) is None


def test_a_failed_write_leaves_the_old_file(tmp_path):
    (tmp_path / "a").write_bytes(b"old")
    with pytest.raises(KeyboardInterrupt), atomic(tmp_path / "a") as draft:
        draft.write_bytes(b"half")
        raise KeyboardInterrupt
    assert [(file.name, file.read_bytes()) for file in tmp_path.iterdir()] == [("a", b"old")]
