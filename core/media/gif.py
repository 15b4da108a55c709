"""Animated GIF, a frame at a time. Pillow would do, but the extension cannot count on it."""

import struct
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from ..lattice import Array

_SAME = 255  # The transparent index: this pixel is as it was.


def _keys(image: Array) -> Array:
    rgb = image[..., :3].astype(np.int32)
    return rgb[..., 0] << 16 | rgb[..., 1] << 8 | rgb[..., 2]


def _rgb(keys: Array) -> Array:
    return np.stack([keys >> 16, keys >> 8 & 255, keys & 255], axis=-1)


def palette_of(samples: Iterable[Array]) -> Array:
    """255 colours, each the commonest of one box of a median cut; flat colours stay exact."""
    keys, counts = np.unique(
        np.concatenate([_keys(s).ravel() for s in samples]), return_counts=True
    )
    colours = _rgb(keys)

    def scored(box: Array) -> tuple[float, Array]:
        return np.ptp(colours[box], axis=0).max() * counts[box].sum() ** 0.5, box

    boxes = [scored(np.arange(len(keys)))]
    while len(boxes) < _SAME and boxes[-1][0] > 0:
        _, box = boxes.pop()
        values = colours[box, np.ptp(colours[box], axis=0).argmax()]
        lower = values <= (values.min() + values.max()) // 2
        boxes = sorted([*boxes, scored(box[lower]), scored(box[~lower])], key=lambda b: b[0])
    return np.array([colours[box[counts[box].argmax()]] for _, box in boxes])


def encode(frames: Iterable[Array], palette: Array, fps: int, comment: str) -> Iterator[bytes]:
    """The file, in pieces. GIF counts in hundredths of a second, so delays alternate."""
    table = np.zeros((256, 3), dtype=np.uint8)
    table[: len(palette)] = palette
    nearest = np.full(1 << 24, _SAME, dtype=np.uint8)
    images = (_indices(frame, palette, nearest) for frame in frames)
    shown, current, since = None, next(images), 0
    yield b"GIF89a" + struct.pack("<HHBBB", *current.shape[::-1], 0xF7, 0, 0) + table.tobytes()
    yield (
        b"!\xff\x0bNETSCAPE2.0\x03\x01\0\0\0"
        + b"!\xfe"
        + _blocks(comment.encode() + b" " * (-len(comment) % 255))
    )
    for count, image in enumerate(chain(images, [None]), 1):
        delay = round(100 * count / fps) - since
        # Browsers slow a frame of under two hundredths down to ten; such a frame is dropped.
        if image is not None and (delay < 2 or (np.array_equal(image, current) and delay < 60000)):
            current = current if since == 0 else image
            continue
        yield _frame(current, shown, max(delay, 2))
        shown, since = current, since + delay
        current = current if image is None else image
    yield b";"


def _indices(image: Array, palette: Array, nearest: Array) -> Array:
    keys = _keys(image)
    new = np.unique(keys[nearest[keys] == _SAME])
    for part in np.array_split(new, len(new) // 4096 + 1):
        nearest[part] = ((_rgb(part)[:, None] - palette) ** 2).sum(axis=2).argmin(axis=1)
    return nearest[keys]


def _frame(image: Array, shown: Array | None, delay: int) -> bytes:
    changed = np.ones(image.shape, bool) if shown is None else image != shown
    changed[0, 0] |= not changed.any()
    rows, columns = np.flatnonzero(changed.any(axis=1)), np.flatnonzero(changed.any(axis=0))
    part = np.where(changed, image, _SAME)[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    control = struct.pack("<3sBHBB", b"!\xf9\x04", 0b101, delay, _SAME, 0)
    place = struct.pack("<cHHHHBB", b",", columns[0], rows[0], *part.shape[::-1], 0, 8)
    return control + place + _blocks(_lzw(part.astype(np.uint8).tobytes()))


def _blocks(data: bytes) -> bytes:
    parts = (data[start : start + 255] for start in range(0, len(data), 255))
    return b"".join(bytes([len(part)]) + part for part in parts) + b"\0"


def _lzw(pixels: bytes) -> bytes:
    clear, end = 256, 257
    known: dict[int, int] = {}
    codes, widths, prefix = [clear], [9], pixels[0]
    for pixel in pixels[1:]:
        key = prefix << 8 | pixel
        if key in known:
            prefix = known[key]
            continue
        codes.append(prefix)
        widths.append((end + len(known)).bit_length())
        known[key], prefix = end + 1 + len(known), pixel
        if len(known) == 4095 - end:
            codes.append(clear)
            widths.append(12)
            known = {}
    codes += [prefix, end]
    widths += [(end + len(known)).bit_length(), min(12, (end + len(known) + 1).bit_length())]
    bits = np.array(codes)[:, None] >> np.arange(12) & 1
    used = np.arange(12) < np.array(widths)[:, None]
    return np.packbits(bits[used].astype(np.uint8), bitorder="little").tobytes()
