"""Writes an MP4 that plays while it loads, from the frames of others and without encoding again.

The index comes first, and the tracks are interleaved. The layout is that of ISO/IEC 14496-12.
"""

import struct
from collections.abc import Sequence
from itertools import accumulate, groupby
from pathlib import Path
from typing import BinaryIO, NamedTuple

from ..utils.files import mapped
from . import mp4

#: Ticks a second of the movie's own clock.
_CLOCK = 1000
_UNTURNED = struct.pack(">9I", 1 << 16, 0, 0, 0, 1 << 16, 0, 0, 0, 1 << 30)


class _Sample(NamedTuple):
    """A frame or a piece of sound. Times are in ticks of its track."""

    file: Path
    offset: int
    size: int
    duration: int
    #: From the time at which it is decoded to that at which it is shown.
    lag: int
    is_key: bool


class _Track(NamedTuple):
    ticks: int
    #: The last fields of its header, from the layer to the height, and boxes that are kept whole.
    header: bytes
    handler: bytes
    media_header: bytes
    description: bytes
    samples: list[_Sample]

    @property
    def duration(self) -> int:
        return sum(sample.duration for sample in self.samples)


def write(parts: Sequence[Path], target: BinaryIO, comment: str, sound: Path | None = None) -> None:
    """The videos `parts` one after another. One encoder must have made them all alike."""
    tracks = [_joined([_read(part, b"vide") for part in parts])]
    if sound:
        whole = _read(sound, b"soun")
        end = tracks[0].duration * whole.ticks / tracks[0].ticks
        timed = zip(_decoding_times(whole), whole.samples, strict=False)
        tracks.append(whole._replace(samples=[each for at, each in timed if at + each.lag < end]))
    # Each sample, by the time at which it is needed.
    order = sorted(
        (time / track.ticks, number, sample)
        for number, track in enumerate(tracks)
        for time, sample in zip(_decoding_times(track), track.samples, strict=False)
    )
    starts = list(accumulate((sample.size for *_, sample in order), initial=0))
    offsets: list[list[int]] = [[] for _ in tracks]
    for (_, number, _), start in zip(order, starts, strict=False):
        offsets[number].append(start)

    def head(before: int) -> bytes:
        brands = _box(b"ftyp", b"isom\0\0\2\0isomiso2avc1mp41")
        data_header = struct.pack(">I4sQ", 1, b"mdat", 16 + starts[-1])
        return brands + _movie(tracks, offsets, before, comment) + data_header

    target.write(head(len(head(0))))
    for file, group in groupby((sample for *_, sample in order), lambda sample: sample.file):
        with open(file, "rb") as source:
            for sample in group:
                source.seek(sample.offset)
                target.write(source.read(sample.size))


def _decoding_times(track: _Track) -> list[int]:
    return list(accumulate((sample.duration for sample in track.samples), initial=0))


def _read(path: Path, kind: bytes) -> _Track:
    with mapped(path) as data:
        _, track, media, information, table = mp4.path_to_samples(data, kind)

        def whole(parent: mp4.Box, *kinds: bytes) -> bytes:
            box = mp4.child(data, parent, *kinds)
            return data[box.start : box.end]

        def optional(parent: mp4.Box, kind: bytes, layout: str) -> list[tuple[int, ...]]:
            found = [box for box in mp4.boxes(data, parent.body, parent.end) if box.kind == kind]
            return mp4.rows(data, found[0], layout) if found else []

        sizes = mp4.sample_sizes(data, table)
        offsets: list[int] = []
        for offset, count in mp4.chunks(data, table):
            offsets += accumulate(sizes[len(offsets) : len(offsets) + count - 1], initial=offset)
        durations = [ticks for n, ticks in optional(table, b"stts", ">II") for _ in range(n)]
        lags = [ticks for n, ticks in optional(table, b"ctts", ">Ii") for _ in range(n)]
        keys = {number for (number,) in optional(table, b"stss", ">I")}
        edits = [box for box in mp4.boxes(data, track.body, track.end) if box.kind == b"edts"]
        skipped = optional(edits[0], b"elst", ">IiI")[-1][1] if edits else 0
        columns = zip(offsets, sizes, durations, lags or [0] * len(sizes), strict=True)
        samples = [
            _Sample(path, offset, size, duration, lag - skipped, not keys or number in keys)
            for number, (offset, size, duration, lag) in enumerate(columns, 1)
        ]
        clock = whole(media, b"mdhd")
        return _Track(
            ticks=int.from_bytes(clock[28:32] if clock[8] else clock[20:24]),
            header=whole(track, b"tkhd")[-52:],
            handler=whole(media, b"hdlr"),
            media_header=whole(information, b"vmhd", b"smhd"),
            description=whole(table, b"stsd"),
            samples=samples,
        )


def _joined(tracks: list[_Track]) -> _Track:
    def coding(track: _Track) -> tuple[int, bytes]:
        start = track.description.find(b"avcC") - 4
        size = int.from_bytes(track.description[start : start + 4])
        return track.ticks, track.description[start : start + size]

    if len(set(map(coding, tracks))) > 1:
        raise ValueError("its parts were encoded in different ways")
    return tracks[0]._replace(samples=[sample for track in tracks for sample in track.samples])


def _box(kind: bytes, *contents: bytes) -> bytes:
    content = b"".join(contents)
    return struct.pack(">I4s", 8 + len(content), kind) + content


def _table(kind: bytes, layout: str, rows: Sequence[tuple[int, ...]], fields: int = 4) -> bytes:
    packed = (struct.pack(layout, *row) for row in rows)
    return _box(kind, bytes(fields), len(rows).to_bytes(4), *packed)


def _runs(values: list[int]) -> list[tuple[int, int]]:
    return [(len(list(group)), value) for value, group in groupby(values)]


def _movie(tracks: list[_Track], offsets: list[list[int]], before: int, comment: str) -> bytes:
    length = round(tracks[0].duration * _CLOCK / tracks[0].ticks)
    header = struct.pack(">12xIIIH10x", _CLOCK, length, 1 << 16, 1 << 8) + _UNTURNED
    text = _box(b"\xa9cmt", _box(b"data", struct.pack(">II", 1, 0), comment.encode()))
    tags = _box(
        b"meta", bytes(4), _box(b"hdlr", bytes(8), b"mdirappl", bytes(9)), _box(b"ilst", text)
    )
    return _box(
        b"moov",
        _box(b"mvhd", header, bytes(24), (len(tracks) + 1).to_bytes(4)),
        *(
            _track(track, number, length, [before + offset for offset in own])
            for number, (track, own) in enumerate(zip(tracks, offsets, strict=True), 1)
        ),
        _box(b"udta", tags),
    )


def _track(track: _Track, number: int, length: int, offsets: list[int]) -> bytes:
    samples = track.samples
    # No lag may be negative, so all is shown later, and an edit takes that back.
    delay = -min(0, *(sample.lag for sample in samples))
    keys = [(index,) for index, sample in enumerate(samples, 1) if sample.is_key]
    lags = _runs([sample.lag + delay for sample in samples])
    table = _box(
        b"stbl",
        track.description,
        _table(b"stts", ">II", _runs([sample.duration for sample in samples])),
        _table(b"stss", ">I", keys) if len(keys) < len(samples) else b"",
        _table(b"ctts", ">II", lags) if lags != [(len(samples), 0)] else b"",
        _table(b"stsc", ">III", [(1, 1, 1)]),
        _table(b"stsz", ">I", [(sample.size,) for sample in samples], fields=8),
        _table(b"co64", ">Q", [(offset,) for offset in offsets]),
    )
    in_this_file = _box(
        b"dinf", _box(b"dref", struct.pack(">II", 0, 1), _box(b"url ", b"\0\0\0\1"))
    )
    no_language = 0x55C4
    clock = struct.pack(">B19xIQH2x", 1, track.ticks, track.duration, no_language)
    return _box(
        b"trak",
        _box(b"tkhd", struct.pack(">I8xI4xI8x", 3, number, length), track.header),
        _box(b"edts", _table(b"elst", ">III", [(length, delay, 1 << 16)])),
        _box(
            b"mdia",
            _box(b"mdhd", clock),
            track.handler,
            _box(b"minf", track.media_header, in_this_file, table),
        ),
    )
