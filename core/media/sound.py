"""Narration: sound files, and one track made of them."""

import struct
import wave
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from ..lattice import Array
from ..utils.errors import InputError
from ..utils.files import PathLike, read_bytes
from . import pyav

RATE = 48_000
_LARGEST = 1 << 30
_WHOLE_NUMBERS, _FLOATS, _EXTENSIBLE = 1, 3, 0xFFFE


def read_sound(path: PathLike) -> Array:
    """At `RATE`, with a column for the left side and one for the right, from -1 to 1."""
    data = read_bytes(path, _LARGEST)
    try:
        return _from_wav(data)
    except (ValueError, KeyError, ZeroDivisionError, struct.error):
        if not pyav.is_available():
            raise InputError(
                f"{path}: this is no plain WAV file; other kinds of sound need the `fast` extra"
            ) from None
    try:
        return np.hstack(pyav.decode_sound(Path(path), RATE)).T
    except ValueError:
        raise InputError(f"{path}: this is no sound that can be read") from None


def _from_wav(data: bytes) -> Array:
    chunks = {}
    at = 12
    while data[:4] + data[8:12] == b"RIFFWAVE" and at + 8 <= len(data):
        size = int.from_bytes(data[at + 4 : at + 8], "little")
        chunks[data[at : at + 4]] = data[at + 8 : at + 8 + size]
        at += 8 + size + size % 2
    kind, channels, rate, _, stride = struct.unpack_from("<HHIIH", chunks[b"fmt "])
    if kind == _EXTENSIBLE:
        (kind,) = struct.unpack_from("<H", chunks[b"fmt "], 24)
    width = stride // channels
    raw = np.frombuffer(chunks[b"data"], np.uint8, len(chunks[b"data"]) // stride * stride)
    if kind == _FLOATS and width in (4, 8):
        values = np.nan_to_num(raw.view(f"<f{width}"))
    elif kind == _WHOLE_NUMBERS and width == 1:
        values = raw / 128 - 1
    elif kind == _WHOLE_NUMBERS and width <= 4:
        values = np.pad(raw.reshape(-1, width), [(0, 0), (4 - width, 0)]).view("<i4") / 2**31
    else:
        raise ValueError("it is compressed")
    sides = values.reshape(-1, channels)[:, [0, min(1, channels - 1)]]
    times = np.arange(round(len(sides) * RATE / rate)) * rate / RATE
    return np.stack([np.interp(times, np.arange(len(sides)), side) for side in sides.T], axis=1)


def write_track(path: Path, voices: Iterable[tuple[float, Path]], seconds: float) -> None:
    """A WAV file with each voice from its second on, and silence between. No two overlap."""
    length = round(seconds * RATE)
    with open(path, "wb") as file, wave.open(file, "wb") as track:
        track.setparams((2, 2, RATE, length, "NONE", ""))
        at = 0
        for start, voice in [*sorted(voices), (seconds, None)]:
            begin = min(max(round(start * RATE), at), length)
            for second in range(at, begin, RATE):
                track.writeframesraw(bytes(4 * min(RATE, begin - second)))
            samples = read_sound(voice)[: length - begin] if voice else np.zeros((0, 2))
            track.writeframesraw(np.rint(samples.clip(-1, 1) * 32767).astype("<i2").tobytes())
            at = begin + len(samples)
