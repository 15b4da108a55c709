"""OBJ, STL and PLY."""

import io
import re
import warnings

import numpy as np

from ...core.formats.text import LineError, decode, real
from ...core.lattice import Array
from ...core.utils.errors import InputError, warn
from .polygons import Damaged, check_count, tell_of_loose, triangulated

_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("extra", "<u2")])
_STL_HEADER = 84
_STL_VERTEX = re.compile(r"\bvertex\s+(\S+)\s+(\S+)\s+(\S+)", re.IGNORECASE)
# A keyword counts only at the start of a line, since a comment may hold any words.
_PLY_FORMAT = re.compile(rb"[\r\n][ \t]*format[ \t]+(\w+)")
_PLY_END = re.compile(rb"[\r\n][ \t]*end_header")


def _text(data: bytes) -> str:
    try:
        return decode(data)
    except InputError:
        raise Damaged from None


def _number(word: str) -> float:
    try:
        return float(word)
    except ValueError:
        return real(word)


def read_obj(data: bytes) -> Array:
    """A negative index counts back from the latest vertex, whichever object that is in."""
    vertices: list[list[float]] = []
    faces: list[list[int]] = []
    kinds = set()
    begun = ""
    for number, line in enumerate(_text(data).split("\n"), 1):
        line = begun + line.partition("#")[0].rstrip()
        if line.endswith("\\") and re.match(r"\s*[vf]\s", line):  # A folder's name may end so too.
            begun = line[:-1] + " "
            continue
        begun = ""
        kind, *words = line.split() or [""]
        kinds.add(kind := kind.lower())
        try:
            if kind == "v":
                x, y, z = map(_number, words[:3])
                vertices.append([x, y, z])
            elif kind in ("f", "fo"):
                indices = [int(word.partition("/")[0]) for word in words]
                faces.append([n - 1 if n >= 0 else len(vertices) + n for n in indices])
        except (ValueError, InputError):
            what = "vertex" if kind == "v" else "face"
            raise LineError(number, f"the {what} is damaged or cut short") from None
    if "surf" in kinds:
        raise InputError("it has free-form surfaces; export it again as polygons")
    triangles = triangulated(np.array(vertices).reshape(-1, 3), faces)
    tell_of_loose(bool(kinds & {"l", "p", "curv"}) or bool(vertices and not faces), bool(faces))
    return triangles


def read_stl(data: bytes) -> Array:
    """A binary one may begin with "solid" too, have bytes at its end, or not know its count."""
    count = int.from_bytes(data[80:_STL_HEADER], "little")
    room, over = divmod(len(data) - _STL_HEADER, _FACET.itemsize)
    is_exact = (count, over) == (room, 0)
    if not is_exact and re.search(rb"(?i)outer\s+loop|endsolid", data[:4096].replace(b"\0", b"")):
        return _read_stl_text(_text(data))
    if room < 0 or (count > room and b"\0" not in data):
        return np.zeros((0, 3, 3))
    if not over and room and count != room and (count == 0 or count < room):
        warn(f"the STL file says that it has {count:,} triangles, and has {room:,}")
        count = room
    if count > room:
        raise InputError(f"it is cut short or damaged: it has {room:,} of {count:,} STL facets")
    check_count(count)
    return np.frombuffer(data, _FACET, count, _STL_HEADER)["corners"].astype(float)


def _read_stl_text(text: str) -> Array:
    *loops, rest = re.split(r"(?i)\bend\s?loop\b", text)
    if re.search(r"(?im)^\s*(facet|outer|vertex)\b", rest):
        raise InputError("it is cut short: its last facet does not end")
    if loops and "endsolid" not in rest.lower().replace(" ", ""):
        warn("the STL file has no endsolid; was it cut short?")
    vertices: list[list[float]] = []
    faces = []
    for loop in loops:
        corners = _STL_VERTEX.findall(re.split(r"(?i)outer\s+loop", loop)[-1])
        if len(corners) < 3:
            raise Damaged
        faces.append(range(len(vertices), len(vertices) + len(corners)))
        vertices += [list(map(_number, corner)) for corner in corners]
    return triangulated(np.array(vertices).reshape(-1, 3), faces)


def read_ply(data: bytes) -> Array:
    """Text or binary, with faces of any sizes."""
    from plyfile import PlyData, PlyElementParseError

    data = data.removeprefix(b"\xef\xbb\xbf")
    declared = _PLY_FORMAT.search(data)
    if not data.lstrip().startswith(b"ply") or (declared and declared[1] == b"ascii"):
        data = re.sub(r"\n\s*\n", "\n", _text(data)).encode("ascii", "replace")
    # A binary body may begin with a line feed, so the header's own line end tells where.
    ending = b"\r\n" if b"ply\r\n" in data[:16] else b"\n"
    header, *found = _PLY_END.split(data, maxsplit=1)
    body = b"".join(found)
    lines = [line.split() for line in header.splitlines()]
    lines = [line for line in lines if line and line[0] not in (b"comment", b"obj_info")]
    counts = [int(line[2]) for line in lines if line[0] == b"element"]
    if not found or sum(counts) > len(body):
        raise InputError("it is cut short: it has less than its header says")
    header = b"\n".join([*map(b" ".join, lines), b"end_header\n"])
    try:
        with warnings.catch_warnings(action="ignore"):  # numpy's, about a row that is cut short.
            ply = PlyData.read(io.BytesIO(header + body.lstrip(b" ").removeprefix(ending)))
    except PlyElementParseError as error:
        if "early end" not in str(error):
            raise
        raise InputError("it is cut short: it has fewer faces than its header says") from None

    if "tristrips" in ply:
        raise InputError("it has triangle strips; export it again with plain faces")
    vertices = np.column_stack([ply["vertex"][axis] for axis in "xyz"]).astype(float)
    faces = []
    if "face" in ply and ply["face"].count:
        name = "vertex_index" if "vertex_index" in ply["face"] else "vertex_indices"
        faces = ply["face"][name]
    tell_of_loose(bool(len(vertices)) and not len(faces), bool(len(faces)))
    return triangulated(vertices, faces)
