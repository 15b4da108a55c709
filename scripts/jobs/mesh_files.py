"""A mesh file as the input of a run."""

import hashlib
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...core.generators.filling import Mesh, check_count
from ...core.lattice import Array
from ...core.shapes.configuration import Configuration
from ...core.utils.errors import InputError, RhombotError, brief
from ...core.utils.files import read_bytes
from ...core.utils.limits import MAX_SHAPE_BYTES
from ..meshes import gltf, plain

_KINDS = {".stl": "STL", ".obj": "OBJ", ".ply": "PLY", ".gltf": "glTF", ".glb": "glTF"}
#: Turns, never mirror images, that bring each axis up. With y, the front comes to face south.
UPRIGHT = {
    "x": ((0, 0, 1), (0, 1, 0), (-1, 0, 0)),
    "y": ((1, 0, 0), (0, 0, 1), (0, -1, 0)),
    "z": ((1, 0, 0), (0, 1, 0), (0, 0, 1)),
}
_NAME = re.compile(r"(?P<path>.+):(?P<n>-?[0-9]{1,12})(:(?P<up>\w+))?", re.DOTALL)
_READERS = {"STL": plain.read_stl, "OBJ": plain.read_obj, "PLY": plain.read_ply}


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
        up = self.up or ("y" if _kind(path) == "glTF" else "z")
        if up not in UPRIGHT:
            raise InputError(f"the axis that points up is x, y or z, not {brief(up)}")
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


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        with np.errstate(all="ignore"):
            yield
    except ImportError as error:
        raise RhombotError(
            f"this mesh needs {error.name}, which comes with the pip package; "
            "in Blender, import the mesh and press Fill Selected Object"
        ) from None
    except RhombotError:
        raise
    except Exception:  # A reader raises whatever the damage leads to.
        raise InputError(f"it is damaged, or is no {_kind(path)} file") from None


def _buffers(path: Path, data: bytes) -> dict[str, bytes]:
    """The files that hold a glTF's geometry."""
    with _reading(path):
        return gltf.Model(path, data).files if _kind(path) == "glTF" else {}


def _triangles(path: Path, data: bytes) -> Array:
    """Those of all its objects, where they stand."""
    if not data.strip():
        raise InputError("the file is empty")
    with _reading(path):
        is_model = _kind(path) == "glTF"
        triangles = gltf.Model(path, data).triangles() if is_model else _READERS[_kind(path)](data)
    if not len(triangles):
        raise InputError(f"it has no faces to fill; is it a whole {_kind(path)} file?")
    return triangles
