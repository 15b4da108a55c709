"""Whether a file that Rhombot wrote is still all there."""

import mmap
import zlib
from pathlib import Path

#: How files end. A video needs no entry: its recipe is its end.
_ENDINGS = {
    ".gif": b"\0;",
    ".html": b"</html>",
    ".svg": b"</svg>",
    ".tex": b"\\endgroup\\rhombotEnd",
    ".pdf": b"%%EOF",
}


def is_whole(path: Path, suffix: str = "") -> bool:
    """Whether a file ends as its format says that it must."""
    suffix = suffix or path.suffix.lower()
    try:
        with open(path, "rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
            if suffix == ".png":
                return _has_whole_chunks(data)
            if suffix == ".glb":
                return int.from_bytes(data[8:12], "little") == len(data)
            if suffix == ".blend":
                return b"ENDB" in data[-32:]
            return data[-64:].rstrip().endswith(_ENDINGS.get(suffix, b""))
    except (OSError, ValueError):
        return False


def _has_whole_chunks(data: mmap.mmap) -> bool:
    start = 8
    while start + 12 <= len(data):
        end = start + 8 + int.from_bytes(data[start : start + 4], "big")
        if zlib.crc32(data[start + 4 : end]).to_bytes(4, "big") != data[end : end + 4]:
            return False
        if data[start + 4 : start + 8] == b"IEND":
            return True
        start = end + 4
    return False
