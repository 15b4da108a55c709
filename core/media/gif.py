"""Animated GIF, a frame at a time. Pillow would do, but the extension cannot count on it."""

import struct
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from ..lattice import Array

_SAME = 255  # The transparent index: this pixel is as it was.
_COLOURS = 1 << 24
#: How far the palette is filled by the commonest colours, and then by flat ones however rare.
_COMMON_UP_TO, _FLAT_UP_TO = 96, 224
_MOST_SHADES = 1 << 17


def _keys(image: Array) -> Array:
    """Each pixel of an RGB or RGBA image as one number, row after row."""
    height, width, channels = image.shape
    # Four bytes are read from each pixel's start, which is much faster than by channel.
    data = image.astype(np.uint8, copy=False).tobytes() + b"\0"
    return np.ndarray(height * width, "<u4", data, strides=channels) & (_COLOURS - 1)


def _rgb(keys: Array) -> Array:
    return np.stack([keys & 255, keys >> 8 & 255, keys >> 16], axis=-1).astype(np.int32)


def _runs(values: Array) -> tuple[Array, Array]:
    """The value and the length of each run of equal values. A frame has far fewer than pixels."""
    starts = np.concatenate([[0], np.flatnonzero(values[1:] != values[:-1]) + 1])
    return values[starts], np.diff(starts, append=len(values))


def _flat_keys(keys: Array) -> Array:
    """The colours that fill a square of 2 × 2 pixels, as the shades along an edge seldom do."""
    pairs = keys[:, 1:] == keys[:, :-1]
    squares = pairs[1:] & pairs[:-1] & (keys[1:, 1:] == keys[:-1, 1:])
    # Squares side by side have one colour, so the first of them will do.
    squares[:, 1:] &= ~squares[:, :-1]
    return keys[1:, 1:][squares]


def _census(frames: Iterable[Array]) -> tuple[Array, Array, Array]:
    """The colours of all frames, how many pixels each has, and whether it is ever flat."""
    counts = np.zeros(_COLOURS, np.float32)
    flat = np.zeros(_COLOURS, bool)
    for frame in frames:
        keys = _keys(frame)
        values, lengths = _runs(keys)
        np.add.at(counts, values, lengths.astype(np.float32))
        flat[_flat_keys(keys.reshape(frame.shape[:2]))] = True

    seen = np.flatnonzero(counts)
    if len(seen) > _MOST_SHADES:  # The noise of a lit render.
        commonest = np.argpartition(counts[seen], -_MOST_SHADES)[-_MOST_SHADES:]
        seen = np.union1d(seen[commonest], np.flatnonzero(flat))
    return _rgb(seen), counts[seen], flat[seen]


def palette_of(samples: Iterable[Array]) -> Array:
    """Up to 255 colours for RGB or RGBA frames, which are read once, one at a time.

    Each next colour is the one that the palette so far shows worst. Flat colours have a share
    in which their area does not count, so that a small mark in a single frame keeps its colour.
    """
    colours, counts, flat = _census(samples)
    channels = np.ascontiguousarray(colours.T, dtype=np.float32)
    chosen: list[int] = []
    errors = np.full(len(colours), 3 * 256**2, np.float32)
    shares = (counts, _COMMON_UP_TO), (flat, _FLAT_UP_TO), (np.sqrt(counts), _SAME)
    for weights, up_to in shares:
        while len(chosen) < up_to:
            worst = int((errors * weights).argmax())
            if not errors[worst] * weights[worst]:
                break
            chosen.append(worst)
            errors = np.minimum(errors, ((channels - channels[:, [worst]]) ** 2).sum(axis=0))
    return colours[chosen]


def encode(frames: Iterable[Array], palette: Array, fps: int, comment: str) -> Iterator[bytes]:
    """The file, in pieces. GIF counts in hundredths of a second, so delays alternate."""
    table = np.zeros((256, 3), dtype=np.uint8)
    table[: len(palette)] = palette
    nearest = np.full(_COLOURS, _SAME, dtype=np.uint8)
    images = (_indices(frame, palette, nearest) for frame in frames)
    shown = None
    current = next(images)
    since = 0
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
        shown = current
        since = since + delay
        current = current if image is None else image
    yield b";"


def _indices(image: Array, palette: Array, nearest: Array) -> Array:
    keys, lengths = _runs(_keys(image))
    new = np.unique(keys[nearest[keys] == _SAME])
    for part in np.array_split(new, len(new) // 4096 + 1):
        nearest[part] = ((_rgb(part)[:, None] - palette) ** 2).sum(axis=2).argmin(axis=1)
    return np.repeat(nearest[keys], lengths).reshape(image.shape[:2])


def _frame(image: Array, shown: Array | None, delay: int) -> bytes:
    changed = np.ones(image.shape, bool) if shown is None else image != shown
    changed[0, 0] |= not changed.any()
    rows = np.flatnonzero(changed.any(axis=1))
    columns = np.flatnonzero(changed.any(axis=0))
    part = np.where(changed, image, _SAME)[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    control = struct.pack("<3sBHBB", b"!\xf9\x04", 0b101, delay, _SAME, 0)
    place = struct.pack("<cHHHHBB", b",", columns[0], rows[0], *part.shape[::-1], 0, 8)
    return control + place + _blocks(_lzw(part.ravel()))


def _blocks(data: bytes) -> bytes:
    parts = (data[start : start + 255] for start in range(0, len(data), 255))
    return b"".join(bytes([len(part)]) + part for part in parts) + b"\0"


def _lzw(pixels: Array) -> bytes:
    """Plain LZW, but a run of one colour is looked up whole instead of pixel by pixel."""
    clear = 256
    end = 257
    known: dict[int, int] = {}
    # For each colour, the codes of its runs of 1, 2, 3, ... pixels.
    run_codes = [[colour] for colour in range(256)]
    codes = [clear]
    widths = [9]
    prefix = int(pixels[0])
    colours, lengths = _runs(pixels)
    lengths[0] -= 1
    for colour, left in zip(colours.tolist(), lengths.tolist(), strict=True):
        while left:
            key = prefix << 8 | colour
            if key in known:
                prefix = known[key]
                left -= 1
                continue

            codes.append(prefix)
            widths.append((end + len(known)).bit_length())
            known[key] = end + 1 + len(known)
            if prefix == run_codes[colour][-1]:
                run_codes[colour].append(known[key])
            if len(known) == 4095 - end:
                codes.append(clear)
                widths.append(12)
                known = {}
                run_codes = [[colour] for colour in range(256)]

            taken = min(left, len(run_codes[colour]))
            prefix = run_codes[colour][taken - 1]
            left -= taken
    codes += [prefix, end]
    widths += [(end + len(known)).bit_length(), min(12, (end + len(known) + 1).bit_length())]
    bits = np.array(codes)[:, None] >> np.arange(12) & 1
    used = np.arange(12) < np.array(widths)[:, None]
    return np.packbits(bits[used].astype(np.uint8), bitorder="little").tobytes()
