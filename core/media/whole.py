"""Whether a file that Rhombot wrote is still all there."""

import mmap
import zlib
from pathlib import Path

from ..utils.files import mapped
from . import mp4, webm

#: How files end.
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
        with mapped(path) as data:
            if suffix == ".png":
                return _has_whole_chunks(data)
            if suffix in (".mp4", ".webm"):
                return (mp4 if suffix == ".mp4" else webm).count_frames(data) > 0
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
