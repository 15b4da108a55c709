"""Mesh files as people have them."""

import base64
import json
import struct
from contextlib import nullcontext
from pathlib import Path

import numpy as np
import pytest
from helpers import DATA, not_under_wine

from rhombot.core import InputError, to_world
from rhombot.scripts.jobs.mesh_files import Filling, _triangles

MESHES = DATA / "meshes"
BOX = (MESHES / "box.obj").read_text("utf-8")
CORNERS = _triangles(Path("a.obj"), BOX.encode())
pytestmark = pytest.mark.filterwarnings("ignore::rhombot.core.InputWarning")


@pytest.mark.parametrize(
    ("name", "like"),
    [
        ("concave.obj", "concave_triangles.obj"),
        ("relative.obj", "long.obj"),
        ("box_bom.obj", "box.obj"),
        ("tail.stl", "box.obj"),
        ("mixed.ply", "wedge.obj"),
    ],
)
def test_it_is_filled_as_its_plain_twin(name, like):
    assert Filling(str(MESHES / name), 400).shape() == Filling(str(MESHES / like), 400).shape()


def binary_stl(header=b"", count=12, tail=b""):
    facets = b"".join(struct.pack("<12fH", 0, 0, 0, *each.ravel(), 0) for each in CORNERS)
    return header.ljust(80) + struct.pack("<I", count) + facets + tail


def text_stl():
    loops = ("".join("vertex {} {} {}\n".format(*point) for point in each) for each in CORNERS)
    facets = "".join(f"facet normal 0 0 0\nouter loop\n{loop}endloop\nendfacet\n" for loop in loops)
    return f"solid vertex of a b\n{facets}endsolid\n"


def ply(kind="ascii", comment=""):
    head = (
        f"ply\nformat {kind} 1.0\ncomment {comment}\nelement vertex 36\nproperty float x\n"
        "property float y\nproperty float z\nelement face 12\nproperty list uchar int vertex_index\nend_header\n"
    )
    faces = np.arange(36).reshape(12, 3)
    if kind == "ascii":
        rows = [*CORNERS.reshape(-1, 3).tolist(), *([3, *face] for face in faces.tolist())]
        return (head + "".join(" ".join(map(str, row)) + "\n" for row in rows)).encode("cp1252")
    body = CORNERS.astype(">f4").tobytes() + b"".join(struct.pack(">B3i", 3, *f) for f in faces)
    return head.replace("\n", "\r\n").encode("cp1252") + body


SPELLINGS = {
    "utf-16.obj": BOX.encode("utf-16"),
    "code page.obj": ("# Würfel\no Würfel\n" + BOX).encode("cp1252"),
    "old mac.obj": BOX.replace("\n", "\r").encode(),
    "set in.obj": BOX.replace(" ", "\t").replace("\n", " # note\n  ").encode(),
    "continued.obj": BOX.replace("f ", "f \\\n").encode(),
    "commas.obj": "".join(
        line.replace(" 0", " 0,0") if line[0] == "v" and "." not in line else line
        for line in BOX.splitlines(True)
    ).encode(),
    "solid.stl": binary_stl(b"solid cube"),
    "no count.stl": binary_stl(count=0),
    "line end.stl": binary_stl(tail=b"\r\n"),
    "capitals.stl": text_stl().upper().encode("utf-8-sig"),
    "no end.stl": text_stl().replace("endsolid", "").encode(),
    "comment.ply": ply(comment="Würfel"),
    "big end.ply": ply("binary_big_endian", "Würfel"),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_other_spellings_give_the_same_triangles(name):
    assert np.allclose(_triangles(Path(name), SPELLINGS[name]), CORNERS)


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("a.stl", binary_stl()[:-60]),
        ("a.stl", text_stl()[:-60].encode()),
        ("a.ply", ply()[:-20]),
        ("a.ply", ply().rstrip().rpartition(b"\n")[0] + b"\n3\n"),
        ("a.ply", ply("binary_big_endian")[:-5]),
        ("a.obj", (BOX + "f 1 2 99\n").encode()),
        ("a.obj", (BOX + "f 0 1 2\n").encode()),
        ("a.obj", (BOX + "v 1 2").encode()),
    ],
    ids=range(8),
)
def test_what_is_cut_short_or_damaged_is_refused(name, data, recwarn):
    with pytest.raises(InputError, match=r"cut short|damaged"):
        _triangles(Path(name), data)
    assert not recwarn


class Gltf:
    def __init__(self, points):
        self.data = b""
        self.tree = {"asset": {"version": "2.0"}, "accessors": [], "bufferViews": []}
        self.primitive = {"attributes": {"POSITION": self.add(points)}}
        self.node = {"mesh": 0}
        self.tree |= {"meshes": [{"primitives": [self.primitive]}], "nodes": [self.node]}

    def view(self, values):
        views = self.tree["bufferViews"]
        views.append({"buffer": 0, "byteOffset": len(self.data), "byteLength": values.nbytes})
        self.data += values.tobytes()
        return {"bufferView": len(views) - 1}

    def add(self, values, kind="<f4", **more):
        values = np.array(values, kind)
        component = {"<f4": 5126, "<u2": 5123, "<i2": 5122}[kind]
        form = {3: "VEC3", 4: "VEC4", 16: "MAT4"}[values.shape[1]]
        about = {"componentType": component, "count": len(values), "type": form}
        self.tree["accessors"].append(self.view(values) | about | more)
        return len(self.tree["accessors"]) - 1

    def triangles(self):
        buffers = [
            {"uri": "data:application/octet-stream;base64," + base64.b64encode(self.data).decode()}
        ]
        return _triangles(Path("a.gltf"), json.dumps(self.tree | {"buffers": buffers}).encode())


ONE = np.eye(3)


def test_gltf_sparse_accessors_and_morph_targets():
    model = Gltf(ONE)
    indices = model.view(np.array([1], "<u2")) | {"componentType": 5123}
    sparse = {"count": 1, "indices": indices, "values": model.view(np.array([0, 5, 0], "<f4"))}
    model.tree["accessors"][0]["sparse"] = sparse
    assert np.allclose(model.triangles(), np.diag([1, 5, 1]))
    model.primitive["targets"] = [{"POSITION": model.add(np.ones((3, 3)))}]
    model.tree["meshes"][0]["weights"] = [0.5]
    assert np.allclose(model.triangles(), np.diag([1, 5, 1]) + 0.5)
    model.node["weights"] = [2]
    assert np.allclose(model.triangles(), np.diag([1, 5, 1]) + 2)


def test_gltf_instances_quantization_and_hidden_nodes():
    model = Gltf(ONE)
    model.primitive["attributes"]["POSITION"] = model.add(32767 * ONE, "<i2", normalized=True)
    half = 0.5**0.5
    attributes = {
        "TRANSLATION": model.add([(0, 0, 0), (9, 0, 0)]),
        "ROTATION": model.add([(0, 0, 0, 1), (0, 0, half, half)]),
    }
    model.node |= {
        "extensions": {"EXT_mesh_gpu_instancing": {"attributes": attributes}},
        "scale": [2] * 3,
    }
    model.tree["nodes"].append(
        {"mesh": 0, "extensions": {"KHR_node_visibility": {"visible": False}}}
    )
    turned = [(9, 1, 0), (8, 0, 0), (9, 0, 1)]
    assert np.allclose(model.triangles(), 2 * np.array([ONE, turned]), atol=1e-6)


def test_gltf_skins():
    model = Gltf(ONE)
    model.primitive["attributes"]["JOINTS_0"] = model.add([(0, 1, 0, 0)] * 3, "<u2")
    model.primitive["attributes"]["WEIGHTS_0"] = model.add([(0.5, 0.5, 0, 0)] * 3)
    model.node |= {"skin": 0, "translation": [99, 0, 0]}
    model.tree["nodes"] += [{"translation": [0, 4, 0]}, {}]
    model.tree["skins"] = [{"joints": [1, 2]}]
    assert np.allclose(model.triangles(), ONE + np.array([0, 2, 0]))


@pytest.mark.parametrize(("mode", "order"), [(5, [0, 1, 3, 2]), (6, [0, 1, 2, 3])])
def test_gltf_strips_and_fans_keep_their_side(mode, order):
    model = Gltf(np.array([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)])[order])
    model.primitive["mode"] = mode
    a, b, c = model.triangles().transpose(1, 0, 2)
    assert np.cross(b - a, c - a).tolist() == [[0, 0, 1]] * 2


def test_gltf_that_needs_what_is_not_known_is_refused():
    model = Gltf(ONE)
    model.tree["extensionsRequired"] = ["KHR_materials_unlit", "KHR_texture_transform"]
    assert len(model.triangles()) == 1
    model.tree["extensionsRequired"].append("EXT_bend_everything")
    with pytest.raises(InputError, match="EXT_bend_everything"):
        model.triangles()


EXPORTS = {
    "plain.obj": ("wm.obj_export", "y", {}),
    "triangles.obj": (
        "wm.obj_export",
        "y",
        {"export_triangulated_mesh": True, "export_colors": True},
    ),
    "bare.obj": (
        "wm.obj_export",
        "y",
        {
            "export_uv": False,
            "export_normals": False,
            "export_object_groups": True,
            "export_smooth_groups": True,
        },
    ),
    "binary.stl": ("wm.stl_export", "z", {}),
    "text.stl": ("wm.stl_export", "z", {"ascii_format": True, "global_scale": 4}),
    "binary.ply": ("wm.ply_export", "z", {}),
    "text.ply": ("wm.ply_export", "z", {"ascii_format": True, "export_normals": True}),
    "triangles.ply": ("wm.ply_export", "z", {"export_triangulated_mesh": True}),
    "binary.glb": ("export_scene.gltf", None, {}),
    "parts.gltf": ("export_scene.gltf", None, {"export_format": "GLTF_SEPARATE"}),
    "sparse.glb": (
        "export_scene.gltf",
        None,
        {"export_try_sparse_sk": True, "export_gpu_instances": True},
    ),
}


@not_under_wine("an exporter of Blender's crashes")
@pytest.mark.parametrize("form", ["letter", "monkey", "shape key"])
def test_all_that_blender_exports_is_filled_as_the_panel_fills_it(tmp_path, form):
    bpy = pytest.importorskip("bpy")
    from rhombot.addon.tasks.fill import _mesh

    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    if form == "letter":
        bpy.ops.wm.obj_import(filepath=str(MESHES / "concave.obj"))
    else:
        bpy.ops.mesh.primitive_monkey_add(rotation=(0.3, 0.2, 1), location=(1, 2, 3))
    (item,) = bpy.context.scene.objects
    item.name = "Würfel 1"
    item.scale = 1, -1.5, 1
    if form == "shape key":
        item.shape_key_add()
        key = item.shape_key_add()
        for point in list(key.data)[::3]:
            point.co.z += 0.3
        key.value = 0.7
    bpy.context.view_layer.update()
    wanted = _mesh(item, 20).fill_with(400).tiles
    for name, (operator, up, options) in EXPORTS.items():
        part, function = operator.split(".")
        getattr(getattr(bpy.ops, part), function)(filepath=str(tmp_path / name), **options)
        found = Filling(str(tmp_path / name), 400, up).shape().tiles
        # A face that is not flat can be cut into triangles in two ways.
        assert len(found ^ wanted) <= (0 if form == "letter" else 40), name


@pytest.mark.parametrize("form", ["ascii", "binary_little_endian"])
@pytest.mark.parametrize("remark", ["comment up to end_header", "obj_info not format ascii 1.0"])
def test_a_ply_comment_may_hold_any_words(form, remark):
    points, faces = CORNERS.reshape(-1, 3), np.arange(36).reshape(12, 3)
    header = f"ply\n{remark}\nformat {form} 1.0\n{remark}\nelement vertex 36\n"
    header += "".join(f"property float {axis}\n" for axis in "xyz")
    header += "element face 12\nproperty list uchar int vertex_indices\nend_header\n"
    body = points.astype("<f4").tobytes() + b"".join(struct.pack("<B3i", 3, *f) for f in faces)
    if form == "ascii":
        body = "\n".join(
            " ".join(map(str, row)) for row in [*points, *([3, *f] for f in faces)]
        ).encode()
    assert np.allclose(_triangles(Path("a.ply"), header.encode() + body), CORNERS)


@pytest.mark.parametrize(
    ("asset", "cause"),
    [
        ({"version": "2.1"}, None),
        ({"version": "1.0"}, "it is glTF '1.0'"),
        ({"version": "3.0"}, "it is glTF '3.0'"),
        ({"version": "2.1", "minVersion": "2.1"}, "needs glTF '2.1'"),
        ({}, "damaged"),
    ],
)
def test_the_version_of_a_gltf_is_checked(asset, cause):
    data = json.dumps(json.loads((MESHES / "post.gltf").read_bytes()) | {"asset": asset}).encode()
    with pytest.raises(InputError, match=cause) if cause else nullcontext():
        assert len(_triangles(Path("a.gltf"), data)) == 12


@pytest.mark.parametrize(("up", "is_standing"), [(None, False), ("z", True)])
def test_a_gltf_may_have_another_axis_up(up, is_standing):
    shape = Filling(str(MESHES / "post.gltf"), 200, up).shape()
    assert (np.ptp(to_world(shape.array), axis=0).argmax() == 2) == is_standing
