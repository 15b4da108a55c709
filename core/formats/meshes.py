"""Telling a mesh from a shape, since its vertices and faces would pass for a table's rows."""

import re

from ..utils.errors import InputError

_SUFFIXES = {".stl": "STL", ".obj": "OBJ", ".ply": "PLY", ".gltf": "glTF", ".glb": "glTF"}
_NUMBER = r"[ \t]+[-+]?[0-9.][-+0-9.eE]*+"
_SIGNS = {
    "PLY": re.compile(r"\A\s*ply\s+(format|comment)\s"),
    "STL": re.compile(r"^[ \t]*+(facet[ \t]+normal|outer[ \t]+loop|endsolid)\b", re.I | re.M),
    "OBJ": re.compile(rf"^[ \t]*+(v{_NUMBER * 3}|mtllib[ \t])", re.M),
    "OFF": re.compile(r"\A\s*[CN]?OFF\s+[0-9#]"),
}


def refuse_binary(data: bytes, suffix: str) -> None:
    """Raise if the suffix or the bytes are a mesh's."""
    triangles = int.from_bytes(data[80:84], "little")
    if suffix in _SUFFIXES:
        raise _refusal(_SUFFIXES[suffix])
    if data.startswith(b"glTF"):
        raise _refusal("glTF")
    if re.match(rb"ply\s+(format|comment)\s", data):
        raise _refusal("PLY")
    if triangles and len(data) == 84 + 50 * triangles:
        raise _refusal("STL")


def refuse_text(text: str) -> None:
    """Raise if the text is a mesh's."""
    head = text[: 1 << 16]
    has_asset = head.lstrip().startswith("{") and re.search(r'"asset"\s*:\s*\{', text)
    if has_asset and '"meshes"' in text:
        raise _refusal("glTF")
    for kind, sign in _SIGNS.items():
        if sign.search(head):
            raise _refusal(kind)


def _refusal(kind: str) -> InputError:
    first = "save it as STL, and " if kind == "OFF" else ""
    return InputError(
        f"this is a mesh ({kind}), not a list of tiles; "
        f"{first}`rhombot generate MESH -n N -o shape.json` fills it with about N"
    )
