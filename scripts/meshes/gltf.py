"""glTF 2.0, as a viewer shows its scene before any animation plays."""

import base64
import json
import re
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np

from ...core.lattice import Array
from ...core.utils.errors import InputError, brief
from ...core.utils.files import read_bytes
from ...core.utils.limits import MAX_SHAPE_BYTES
from .polygons import MOST_TRIANGLES, Damaged, check_count, tell_of_loose

_COMPONENTS = {5120: "i1", 5121: "u1", 5122: "<i2", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
_WIDTHS = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4, "MAT4": 16}
_TRIANGLES, _STRIP, _FAN = 4, 5, 6
_INSTANCING = "EXT_mesh_gpu_instancing"
#: Extensions that a file may require: those that are applied, and those that move no geometry.
_UNDERSTOOD = re.compile(
    rf"{_INSTANCING}|KHR_mesh_quantization|KHR_node_visibility|MSFT_lod"
    r"|\w+_(materials|textures?|lights|xmp|animation|techniques)(_\w+)?"
)


def _require_version(version: object, least: object = "2.0") -> None:
    """A later minor version can be read, unless the file says that it cannot."""
    if str(version).partition(".")[0] != "2":
        raise InputError(f"it is glTF {brief(version)}; export it again as glTF 2.0")
    if str(least) != "2.0":
        raise InputError(f"it needs glTF {brief(least)}; export it again as glTF 2.0")


class Model:
    """A .gltf or a .glb, whatever its name says."""

    def __init__(self, path: Path, data: bytes) -> None:
        self._binary = b""
        if data.startswith(b"glTF"):
            _require_version(str(int.from_bytes(data[4:8], "little")))
            end = 20 + int.from_bytes(data[12:16], "little")
            self._binary = data[end + 8 :]
            data = data[20:end].rstrip(b"\0")
        self._path = path
        self._tree = tree = json.loads(data)
        for name in tree.get("extensionsRequired", ()):
            if "draco" in name or "meshopt" in name:
                raise InputError("its meshes are compressed; export it again without compression")
            if not _UNDERSTOOD.fullmatch(name):
                raise InputError(f"it needs the extension {brief(name)}; export it again without")
        _require_version(tree["asset"]["version"], tree["asset"].get("minVersion", "2.0"))
        self._buffers: dict[int, bytes] = {}

    @cached_property
    def files(self) -> dict[str, bytes]:
        """The buffers that it keeps beside it, by the names that it gives them."""
        found = {}
        for name in (str(each["uri"]) for each in self._tree.get("buffers", ()) if "uri" in each):
            if name.startswith("data:"):
                continue
            file = Path(unquote(name))
            if file.anchor or ".." in file.parts or re.search(r"[:\0]", str(file)):
                raise InputError(
                    f"its buffer {brief(name)} lies outside its folder, and is not read"
                )
            found[name] = read_bytes(self._path.parent / file, MAX_SHAPE_BYTES)
        return found

    def _item(self, kind: str, index: int) -> Any:
        if index < 0:
            raise Damaged
        return self._tree[kind][index]

    def _values(self, source: Any, component: int, count: int, width: int) -> Array:
        view = self._item("bufferViews", source["bufferView"])
        number = view["buffer"]
        if number not in self._buffers:
            uri = self._item("buffers", number).get("uri")
            is_inline = uri and uri.startswith("data:")
            inline = base64.b64decode(uri.partition(",")[2]) if is_inline else self._binary
            self._buffers[number] = self.files.get(uri, inline)
        first = view.get("byteOffset", 0)
        data = memoryview(self._buffers[number])[first : first + view["byteLength"]]
        kind = np.dtype(_COMPONENTS[component])
        strides = view.get("byteStride") or width * kind.itemsize, kind.itemsize
        return np.ndarray((count, width), kind, data, source.get("byteOffset", 0), strides)

    def _accessor(self, index: int) -> Array:
        accessor = self._item("accessors", index)
        count = accessor["count"]
        check_count(count // 3)
        form = accessor["componentType"], count, _WIDTHS[accessor["type"]]
        if "bufferView" in accessor:
            values = self._values(accessor, *form).copy()
        else:
            values = np.zeros(form[1:], _COMPONENTS[form[0]])
        if sparse := accessor.get("sparse"):
            rows = self._values(
                sparse["indices"], sparse["indices"]["componentType"], sparse["count"], 1
            )
            values[rows[:, 0]] = self._values(sparse["values"], form[0], sparse["count"], form[2])
        if accessor.get("normalized") and values.dtype.kind != "f":
            return np.maximum(values / np.iinfo(values.dtype).max, -1)
        return values.astype(float) if values.dtype.kind == "f" else values.astype(np.int64)

    def _below(self, roots: list[int], only_shown: bool) -> Iterator[tuple[int, Array]]:
        """Each node with its matrix in the world."""
        waiting = [(root, np.eye(4)) for root in roots]
        seen = set()
        for index, above in waiting:
            if index in seen:  # Nodes form trees.
                raise Damaged
            seen.add(index)
            node = self._item("nodes", index)
            visibility = node.get("extensions", {}).get("KHR_node_visibility", {})
            if not only_shown or visibility.get("visible", True):
                matrix = above @ _matrix_of(node)
                yield index, matrix
                waiting += [(child, matrix) for child in node.get("children", ())]

    @cached_property
    def _roots(self) -> list[int]:
        nodes = self._tree.get("nodes", ())
        children = {child for node in nodes for child in node.get("children", ())}
        return [index for index in range(len(nodes)) if index not in children]

    @cached_property
    def _matrices(self) -> dict[int, Array]:
        return dict(self._below(self._roots, only_shown=False))

    def triangles(self) -> Array:
        """Those of its default scene."""
        tree = self._tree
        roots = self._roots
        if tree.get("scenes"):
            roots = self._item("scenes", tree.get("scene", 0)).get("nodes", [])
        parts = [np.zeros((0, 3, 3))]
        count = 0
        has_loose = False
        for index, matrix in self._below(roots, only_shown=True):
            node = tree["nodes"][index]
            mesh = self._item("meshes", node["mesh"]) if "mesh" in node else {}
            for primitive in mesh.get("primitives", ()):
                if primitive.get("mode", _TRIANGLES) < _TRIANGLES:
                    has_loose = True
                elif "POSITION" in primitive["attributes"]:
                    own = self._primitive(node, mesh, primitive)
                    # A skin's joints alone say where its mesh is.
                    matrices = (
                        np.eye(4)[None]
                        if _is_skinned(node, primitive)
                        else matrix @ self._copies(node)
                    )
                    count += len(matrices) * max(len(own), 1)
                    check_count(count)
                    parts += [_moved(own, each) for each in matrices]
        tell_of_loose(has_loose, count > 0)
        return np.concatenate(parts)

    def _primitive(self, node: Any, mesh: Any, primitive: Any) -> Array:
        points = self._accessor(primitive["attributes"]["POSITION"]).astype(float)
        weights = node.get("weights", mesh.get("weights", ()))
        for weight, target in zip(weights, primitive.get("targets", ()), strict=False):
            if weight and "POSITION" in target:
                points += weight * self._accessor(target["POSITION"])
        if _is_skinned(node, primitive):
            points = self._posed(points, self._item("skins", node["skin"]), primitive["attributes"])

        if "indices" in primitive:
            points = points[self._accessor(primitive["indices"])[:, 0]]
        mode = primitive.get("mode", _TRIANGLES)
        if mode == _TRIANGLES:
            return points.reshape(-1, 3, 3)
        n = np.arange(len(points) - 2)
        corners = {_STRIP: (n, n + 1 + n % 2, n + 2 - n % 2), _FAN: (n + 1, n + 2, 0 * n)}
        return points[np.stack(corners[mode], axis=1)]

    def _posed(self, points: Array, skin: Any, attributes: Any) -> Array:
        joints = np.array([self._matrices[joint] for joint in skin["joints"]])
        if "inverseBindMatrices" in skin:
            inverse = self._accessor(skin["inverseBindMatrices"]).reshape(-1, 4, 4)
            joints = joints @ inverse[: len(joints)].transpose(0, 2, 1)
        posed = np.zeros_like(points)
        for name in (name for name in attributes if name.startswith("JOINTS_")):
            weights = self._accessor(attributes[name.replace("JOINTS", "WEIGHTS")])
            for joint, weight in zip(self._accessor(attributes[name]).T, weights.T, strict=True):
                turned = np.einsum("nij,nj->ni", joints[joint, :3, :3], points)
                posed += weight[:, None] * (turned + joints[joint, :3, 3])
        return posed

    def _copies(self, node: Any) -> Array:
        """A matrix for each instance."""
        attributes = node.get("extensions", {}).get(_INSTANCING, {}).get("attributes", {})
        names = [name for name in ("TRANSLATION", "ROTATION", "SCALE") if name in attributes]
        columns = [self._accessor(attributes[name]) for name in names]
        if columns and len(columns[0]) > MOST_TRIANGLES // 50:
            raise InputError(f"more than {MOST_TRIANGLES // 50:,} instances, which is the limit")
        rows = [
            dict(zip(map(str.lower, names), row, strict=True)) for row in zip(*columns, strict=True)
        ]
        return np.array([_matrix_of(row) for row in rows or [{}]])


def _is_skinned(node: Any, primitive: Any) -> bool:
    return "skin" in node and "JOINTS_0" in primitive["attributes"]


def _matrix_of(node: Any) -> Array:
    if "matrix" in node:
        return np.array(node["matrix"], dtype=float).reshape(4, 4).T
    quaternion = np.array(node.get("rotation", (0, 0, 0, 1)), dtype=float)
    x, y, z, w = quaternion / (np.linalg.norm(quaternion) or 1)
    cross = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    matrix = np.eye(4)
    matrix[:3, :3] = (np.eye(3) + 2 * w * cross + 2 * cross @ cross) * node.get("scale", 1)
    matrix[:3, 3] = node.get("translation", 0)
    return matrix


def _moved(triangles: Array, matrix: Array) -> Array:
    moved = triangles @ matrix[:3, :3].T + matrix[:3, 3]
    return moved[:, ::-1] if np.linalg.det(matrix[:3, :3]) < 0 else moved
