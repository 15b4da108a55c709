"""Mesh files, read with trimesh. Only their triangles are: no material, texture or address."""

import hashlib
import io
import json
import re
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote

import numpy as np

from ...core.generators.filling import Mesh, check_count
from ...core.ground.errors import InputError, RhombotError, brief, warn
from ...core.ground.files import read_bytes
from ...core.ground.limits import MAX_SHAPE_BYTES
from ...core.lattice import Array
from ...core.shapes.configuration import Configuration

_KINDS = {".stl": "STL", ".obj": "OBJ", ".ply": "PLY", ".gltf": "glTF", ".glb": "glTF"}
#: Turns, never mirror images, that bring each axis up. With y, the front comes to face south.
UPRIGHT = {
    "x": ((0, 0, 1), (0, 1, 0), (-1, 0, 0)),
    "y": ((1, 0, 0), (0, 0, 1), (0, -1, 0)),
    "z": ((1, 0, 0), (0, 1, 0), (0, 0, 1)),
}
_NAME = re.compile(r"(?P<path>.+):(?P<n>-?[0-9]{1,12})(:(?P<up>\w+))?", re.DOTALL)
_MOST_TRIANGLES = 5_000_000


def is_mesh(path: str) -> bool:
    """Whether the suffix is that of a mesh format that can be read."""
    return Path(path).suffix.lower() in _KINDS


class Filling(NamedTuple):
    """A mesh file, about how many tiles are to fill it, and which of its axes points up."""

    path: str
    n: int
    up: str | None = None

    @classmethod
    def named(cls, name: str) -> "Filling | None":
        """From MESH:N[:UP]."""
        match = _NAME.fullmatch(name)
        if not match or not is_mesh(match["path"]):
            return None
        return cls(match["path"], int(match["n"]), match["up"])

    @property
    def ending(self) -> str:
        """What follows the path in its name."""
        return f":{self.n}:{self.up}" if self.up else f":{self.n}"

    def shape(self) -> Configuration:
        check_count(self.n)
        path = Path(self.path)
        up = self.up or "z"
        if up not in UPRIGHT:
            raise InputError(f"the axis that points up is x, y or z, not {brief(up)}")
        if _kind(path) == "glTF":
            if self.up not in (None, "y"):
                warn("up has no effect: in glTF it is always y")
            up = "y"
        data = read_bytes(path, MAX_SHAPE_BYTES)
        try:
            mesh = Mesh(_triangles(path, data) @ np.array(UPRIGHT[up]))
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        return mesh.fill_with(self.n)

    def digest(self) -> str:
        """Of the file, followed by the buffers that it keeps beside it."""
        path = Path(self.path)
        data = read_bytes(path, MAX_SHAPE_BYTES)
        try:
            buffers = _buffers(path, data)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        return hashlib.sha256(b"".join([data, *buffers.values()])).hexdigest()


def _kind(path: Path) -> str:
    return _KINDS[path.suffix.lower()]


def _damaged(path: Path) -> InputError:
    return InputError(f"it is damaged, or is no {_kind(path)} file")


def _buffers(path: Path, data: bytes) -> dict[str, bytes]:
    """The files that hold a glTF's geometry, by the names that it gives them."""
    if _kind(path) != "glTF":
        return {}
    if path.suffix.lower() == ".glb":
        data = data[20 : 20 + int.from_bytes(data[12:16], "little")]
    try:
        tree = json.loads(data)
        names = [str(buffer["uri"]) for buffer in tree.get("buffers", ()) if "uri" in buffer]
        required = " ".join(tree.get("extensionsRequired", ()))
    except (ValueError, TypeError, AttributeError, RecursionError):
        raise _damaged(path) from None
    if "draco" in required or "meshopt" in required:
        raise InputError("its meshes are compressed; export it again without compression")
    buffers = {}
    for name in names:
        if name.startswith("data:"):
            continue
        file = Path(unquote(name))
        if file.anchor or ".." in file.parts or re.search(r"[:\0]", str(file)):
            raise InputError(f"its buffer {brief(name)} lies outside its folder, and is not read")
        buffers[name] = read_bytes(path.parent / file, MAX_SHAPE_BYTES)
    return buffers


def _triangles(path: Path, data: bytes) -> Array:
    """Those of all its objects, where they stand."""
    try:
        import trimesh
    except ImportError:
        raise RhombotError(
            "mesh files need trimesh, which comes with the pip package; "
            "in Blender, import the mesh and press Fill Selected Object"
        ) from None
    if not data.strip():
        raise InputError("the file is empty")
    buffers: Any = _buffers(path, data)
    try:
        with np.errstate(all="ignore"):
            scene = trimesh.load(
                io.BytesIO(data),
                file_type=path.suffix.lower()[1:],
                resolver=buffers,
                force="scene",
                process=False,
                skip_materials=True,
            )
            triangles = _placed(scene)
    except InputError:
        raise
    except Exception:  # Its readers raise whatever the damage leads to.
        raise _damaged(path) from None
    if not len(triangles):
        raise InputError(f"it has no faces to fill; is it a whole {_kind(path)} file?")
    return triangles


def _placed(scene: Any) -> Array:
    parts = [np.zeros((0, 3, 3))]
    count = 0
    loose = 0
    for node in scene.graph.nodes_geometry:
        matrix, name = scene.graph[node]
        item = scene.geometry[name]
        _require_whole(item)
        if not len(getattr(item, "faces", ())):
            loose += len(item.vertices) > 0
            continue
        count += len(item.faces)
        if count > _MOST_TRIANGLES:
            raise InputError(f"more than {_MOST_TRIANGLES:,} triangles, which is the limit")
        triangles = (np.asarray(item.vertices) @ matrix[:3, :3].T + matrix[:3, 3])[item.faces]
        is_mirrored = np.linalg.det(matrix[:3, :3]) < 0
        parts.append(triangles[:, ::-1] if is_mirrored else triangles)
    if loose and not count:
        raise InputError("it has points or lines but no faces, and so no inside; mesh it first")
    if loose:
        warn("the mesh's loose points and lines are left out")
    return np.concatenate(parts)


def _require_whole(item: Any) -> None:
    """trimesh takes a PLY text that is cut short for a smaller mesh."""
    for name, element in item.metadata.get("_ply_raw", {}).items():
        data = element.get("data", ())
        columns = data.values() if isinstance(data, dict) else [data]
        if name == "face" and min(map(len, columns), default=0) < element["length"]:
            raise InputError("it is cut short: it has fewer faces than its header says")
