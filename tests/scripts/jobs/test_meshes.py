"""Filling meshes as they come: open, inside out, overlapping, thin or damaged."""

import hashlib
import json
import warnings
from pathlib import Path

import numpy as np
import pytest
import trimesh
from trimesh import creation

from rhombot.core import read_shape
from rhombot.core.generators.filling import Mesh
from rhombot.core.lattice import to_world
from rhombot.core.media.metadata import read_recipe
from rhombot.core.shapes.graph import is_connected
from rhombot.core.utils.errors import InputWarning
from rhombot.scripts.jobs.jobfile import read_jobs

BALL = np.array(creation.icosphere(2).triangles)
CUBE = np.array(creation.box().triangles)


def tiles(*parts, across=10):
    return Mesh(np.concatenate(parts)).fill(across).tiles


def sides(file):
    return np.ptp(to_world(read_shape(file).array), axis=0)


def test_a_box_has_just_the_nodes_inside_it():
    nodes = np.mgrid[-15:15, -15:15, -15:15].reshape(3, -1).T
    inside = (np.abs(to_world(nodes) - (0.0113, 0.0071, 0.0047)) < (5, 3, 2)).all(axis=1)
    assert tiles(CUBE * (10, 6, 4)) == set(map(tuple, nodes[inside].tolist()))


def test_normals_repeats_and_units_do_not_matter():
    mixed = np.where(np.random.default_rng(0).random((len(BALL), 1, 1)) < 0.5, BALL, BALL[:, ::-1])
    for parts in ([BALL[:, ::-1]], [mixed], [BALL, BALL], [BALL, BALL[:, ::-1]], [BALL * 1e-200]):
        assert tiles(*parts) == tiles(BALL)


def test_a_figure_that_is_open_below_is_solid():
    opened, whole = tiles(BALL[BALL.mean(axis=1).sum(axis=1) > -1.5]), tiles(BALL)
    assert {tile for tile in whole if to_world(tile).sum() > -6.5} <= opened <= whole


def test_parts_may_overlap_or_touch_and_a_cavity_stays():
    whole = tiles(CUBE * (1.5, 1, 1))
    assert tiles(CUBE, CUBE + np.array([0.5, 0, 0])) == whole
    assert tiles(CUBE, CUBE + np.array([1, 0, 0])) == tiles(CUBE * (2, 1, 1))
    ball = BALL + np.array([0.8, 0, 0])
    assert tiles(BALL, ball[:, ::-1]) == tiles(BALL, ball)
    assert tiles(BALL, BALL / 2) == tiles(BALL)
    hollow = tiles(BALL, BALL[:, ::-1] / 2)
    assert hollow == tiles(BALL) - tiles(BALL, across=5) == tiles(BALL[:, ::-1], BALL / 2)


def test_a_thin_neck_and_a_thin_tail_are_kept():
    wire = CUBE * (12, 0.01, 0.01) + (6, 0, 0)
    shape = Mesh(np.concatenate([BALL, wire, BALL + np.array([7, 0, 0])])).fill(30)
    assert is_connected(shape.tiles) and np.ptp(to_world(shape.array)[:, 0]) > 28.5


@pytest.mark.parametrize("n", [1, 30, 500])
@pytest.mark.parametrize("kind", ["ball", "sheet", "rod", "apart"])
def test_about_n_tiles_and_connected(kind, n):
    triangles = {
        "ball": BALL,
        "sheet": CUBE * (1, 0, 1),
        "rod": CUBE * (1, 1e-4, 1e-4),
        "apart": np.concatenate([BALL, BALL + 3]),
    }[kind]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        shape = Mesh(triangles).fill_with(n)
    assert is_connected(shape.tiles) and abs(len(shape) - n) <= max(4, 0.06 * n)


@pytest.mark.parametrize("suffix", ["stl", "obj", "PLY", "glb"])
def test_each_format_stands_upright(rhombot, suffix):
    creation.box((1, 3, 1)).export(f"tall.{suffix}", suffix.lower())
    assert rhombot("generate", f"tall.{suffix}", "-n", "200", "-o", "a.json")[0] == 0
    assert sides("a.json").argmax() == (2 if suffix == "glb" else 1)
    assert rhombot("generate", f"tall.{suffix}", "-n", "200", "--up", "y", "-o", "a.json")[0] == 0
    assert sides("a.json").argmax() == 2


def test_a_gltf_has_objects_in_their_places_and_buffers_in_its_folder(rhombot):
    scene = trimesh.Scene()
    for x in (0, 3):
        scene.add_geometry(
            creation.box(), transform=trimesh.transformations.translation_matrix((x, 0, 0))
        )
    files = scene.export(file_type="gltf")
    for name, data in files.items():
        Path(name).write_bytes(data)
    status, _, error = rhombot("generate", "model.gltf", "-n", "200", "-o", "a.json")
    assert status == 0 and "2 pieces" in error and sides("a.json")[0] > 3 * sides("a.json")[1]

    tree = json.loads(files["model.gltf"])
    Path("sub").mkdir()
    tree["buffers"][0]["uri"] = "../" + tree["buffers"][0]["uri"]
    Path("sub/model.gltf").write_text(json.dumps(tree), "utf-8")
    status, _, error = rhombot("generate", "sub/model.gltf", "-n", "9", "-o", "a.json")
    assert status == 2 and "outside its folder" in error


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.stl", b"", "empty"),
        ("a.stl", creation.box().export(file_type="stl")[:300], "STL"),
        ("a.glb", creation.box().export(file_type="glb")[:-40], "damaged"),
        ("a.gltf", b"[1]", "damaged"),
        ("a.gltf", b'{"extensionsRequired": ["KHR_draco_mesh_compression"]}', "compressed"),
        ("a.ply", creation.box().export(file_type="ply", encoding="ascii")[:-24], "cut short"),
        ("a.ply", trimesh.PointCloud(BALL[:, 0]).export(file_type="ply"), "points"),
        ("a.obj", b"v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 9\n", "damaged"),
        ("a.obj", b"v 0 0 0\nv 1 0 0\nv 0 nan 0\nf 1 2 3\n", "finite"),
        ("a.obj", b"v 0 0 0\nv 1 0 0\nv 2 0 0\nf 1 2 3\n", "no faces"),
        ("a.fbx", b"x", "a mesh is"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_files_get_one_line(rhombot, name, content, words):
    Path(name).write_bytes(content)
    status, _, error = rhombot("generate", name, "-n", "50", "-o", "a.json")
    assert status == 2 and words in error and name in error and error.count("\n") == 1


def test_a_mesh_stands_wherever_a_family_does(rhombot):
    Path("in").mkdir()
    creation.icosphere(1).export("in/ball.stl")
    status, _, error = rhombot("run", "in/ball.stl:20", "-o", "a.trace", "--lattice", "skew")
    assert status == 0 and "lattice has no effect" in error
    assert rhombot("render", "in/ball.stl:20:y", "-o", "a.svg")[0] == 0
    recipe = read_recipe("a.svg")
    assert recipe["input"] == "ball.stl:20:y"
    assert recipe["input_sha256"] == hashlib.sha256(Path("in/ball.stl").read_bytes()).hexdigest()
    Path("in/jobs.toml").write_text('[[job]]\ninput = "*.stl:20"\noutput = "{name}.svg"', "utf-8")
    (job,) = read_jobs("in/jobs.toml")
    assert Path(job.output).name == "ball-20.svg" and len(job.source.open()) in range(17, 24)
