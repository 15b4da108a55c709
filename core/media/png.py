"""8-bit RGBA images as PNG files."""

import struct
import zlib

import numpy as np

from ..lattice import Array

try:
    from isal.isal_zlib import compress as _compress_quickly
except ImportError:  # It comes with the `fast` extra.
    from zlib import compress as _compress_quickly

#: The level for frames that are kept only until their video is made.
QUICKEST = 1
_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_DOTS_PER_METRE = 11811  # 300 dpi


def _chunk(kind: bytes, data: bytes) -> bytes:
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))


def encode(image: Array, comment: str, level: int = 6) -> bytes:
    """The PNG file of an image, which carries `comment` as text."""
    height, width, _ = image.shape
    rows = np.zeros((height, 1 + 4 * width), dtype=np.uint8)
    rows[:, 1:] = image.reshape(height, -1)
    compress = _compress_quickly if level == QUICKEST else zlib.compress
    return b"".join(
        [
            _SIGNATURE,
            _chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 8, 6, 0, 0, 0)),
            _chunk(b"sRGB", b"\0"),
            _chunk(b"pHYs", struct.pack(">IIB", _DOTS_PER_METRE, _DOTS_PER_METRE, 1)),
            _chunk(b"tEXt", b"Comment\0" + comment.encode("ascii")),
            _chunk(b"IDAT", compress(rows.data, level)),
            _chunk(b"IEND", b""),
        ]
    )


def decode(data: bytes) -> Array:
    """An image that `encode` wrote; this is no general reader."""
    width, height = struct.unpack_from(">II", data, 16)
    at = len(_SIGNATURE)
    while data[at + 4 : at + 8] not in (b"IDAT", b""):
        at += 12 + int.from_bytes(data[at : at + 4], "big")
    rows = zlib.decompressobj().decompress(data[at + 8 :])
    return np.frombuffer(rows, np.uint8).reshape(height, -1)[:, 1:].reshape(height, width, 4)


def is_opaque(image: Array) -> bool:
    """Whether no pixel lets anything through."""
    # Alpha is a pixel's highest byte, and whole pixels are read several times as fast.
    return bool(np.ascontiguousarray(image).view("<u4").min() >= 0xFF000000)


def flatten(image: Array, ground: tuple[float, float, float]) -> Array:
    """The image laid over a colour."""
    if is_opaque(image):
        return image
    alpha = image[..., 3:] / np.float32(255)
    result = np.full_like(image, 255)
    result[..., :3] = (
        image[..., :3] * alpha + np.array(ground, np.float32) * 255 * (1 - alpha) + 0.5
    )
    return result
