"""Enough of MP4 to count a video's frames and tag its colours. Damage is a `ValueError`."""

import struct
from collections.abc import Iterator
from mmap import mmap
from typing import NamedTuple

#: The fields of a video's sample entry, which come before its boxes.
ENTRY_FIELDS = 78


class Box(NamedTuple):
    """A box's type, and where it starts, where its content does, and where it ends."""

    kind: bytes
    start: int
    body: int
    end: int


def count_frames(data: mmap) -> int:
    """The number of frames, each of which is checked to lie within the file's media data."""
    table = path_to_samples(data)[-1]
    media = [box for box in boxes(data, 0, len(data)) if box.kind == b"mdat"]
    sizes = sample_sizes(data, table)

    done = 0
    for offset, count in chunks(data, table):
        end = offset + sum(sizes[done : done + count])
        if not any(box.body <= offset and end <= box.end for box in media):
            raise ValueError("some of its frames lie beyond the end of its data")
        done += count
    if done != len(sizes):
        raise ValueError("its index is damaged")
    return done


def colour_patches(
    data: mmap, primaries: int, transfer: int, matrix: int
) -> list[tuple[int, bytes]]:
    """What to write where, to tag limited-range video with a `colr` box. Nothing if it has one."""
    path = path_to_samples(data)
    descriptions = child(data, path[-1], b"stsd")
    entry = next(boxes(data, descriptions.body + 8, descriptions.end), None)
    if entry is None:
        raise ValueError("its index is damaged")
    if any(box.kind == b"colr" for box in boxes(data, entry.body + ENTRY_FIELDS, entry.end)):
        return []

    tag = struct.pack(">I4s4sHHHB", 19, b"colr", b"nclx", primaries, transfer, matrix, 0)
    movie = path[0]
    grown = bytearray(data[movie.start : entry.end] + tag + data[entry.end : movie.end])
    for box in (*path, descriptions, entry):
        size = box.end - box.start + len(tag)
        at = box.start - movie.start
        if box.body - box.start == 8:
            struct.pack_into(">I", grown, at, size)
        else:
            struct.pack_into(">Q", grown, at + 8, size)

    if movie.end == len(data):
        return [(movie.start, bytes(grown))]
    # Blender puts the index last. Any other goes there too, so that no frame has to move.
    return [(len(data), bytes(grown)), (movie.start + 4, b"free")]


def boxes(data: mmap, start: int, end: int) -> Iterator[Box]:
    """Those that follow each other between two offsets."""
    while start < end:
        size = int.from_bytes(data[start : start + 4])
        body = start + 8
        if size == 1:
            size = int.from_bytes(data[body : body + 8])
            body = body + 8
        # FFmpeg leaves a size at 0 until the box is complete.
        if not body <= start + size <= end:
            raise ValueError("it is cut short")
        yield Box(data[start + 4 : start + 8], start, body, start + size)
        start += size


def child(data: mmap, parent: Box, *kinds: bytes) -> Box:
    """The first box within `parent` that has one of these types."""
    for box in boxes(data, parent.body, parent.end):
        if box.kind in kinds:
            return box
    raise ValueError(f"it has no {kinds[0].decode()} box")


def path_to_samples(data: mmap, kind: bytes = b"vide") -> list[Box]:
    """The boxes from `moov` down to the sample table of the video, or of another kind of track."""
    movie = child(data, Box(b"", 0, 0, len(data)), b"moov")
    for track in boxes(data, movie.body, movie.end):
        if track.kind != b"trak":
            continue
        media = child(data, track, b"mdia")
        handler = child(data, media, b"hdlr")
        if data[handler.body + 8 : handler.body + 12] == kind:
            information = child(data, media, b"minf")
            return [movie, track, media, information, child(data, information, b"stbl")]
    raise ValueError("it has no video track")


def rows(data: mmap, box: Box, layout: str, skip: int = 4) -> list[tuple[int, ...]]:
    """A table: `skip` bytes of other fields, the number of rows, and the rows."""
    first = box.body + skip + 4
    end = first + int.from_bytes(data[first - 4 : first]) * struct.calcsize(layout)
    if end > box.end:
        raise ValueError("its index is damaged")
    return list(struct.iter_unpack(layout, data[first:end]))


def sample_sizes(data: mmap, table: Box) -> list[int]:
    """The length of each frame in bytes."""
    box = child(data, table, b"stsz")
    common = int.from_bytes(data[box.body + 4 : box.body + 8])
    if not common:
        return [size for (size,) in rows(data, box, ">I", skip=8)]
    count = int.from_bytes(data[box.body + 8 : box.body + 12])
    if common * count > len(data):
        raise ValueError("some of its frames lie beyond the end of its data")
    return [common] * count


def chunks(data: mmap, table: Box) -> Iterator[tuple[int, int]]:
    """Where each chunk of frames starts, and how many it holds."""
    offsets = child(data, table, b"stco", b"co64")
    layout = ">I" if offsets.kind == b"stco" else ">Q"
    changes = {first: n for first, n, _ in rows(data, child(data, table, b"stsc"), ">III")}
    count = 0
    for number, (offset,) in enumerate(rows(data, offsets, layout), 1):
        count = changes.get(number, count)
        yield offset, count
