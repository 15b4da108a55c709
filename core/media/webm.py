"""Enough of WebM to count a video's frames and tag its colours. Damage is a `ValueError`."""

from collections.abc import Iterator
from mmap import mmap
from typing import NamedTuple

# Matroska's element ids.
SEGMENT = 0x18538067
_VOID = 0xEC
CUES = 0x1C53BB6B
SEEK_HEAD = 0x114D9B74
SEEK = 0x4DBB
SEEK_POSITION = 0x53AC
TRACKS = 0x1654AE6B
TRACK = 0xAE
TRACK_NUMBER = 0xD7
_CODEC = 0x86
_VIDEO = 0xE0
_COLOUR = 0x55B0
_MATRIX = 0x55B1
_RANGE = 0x55B9
_TRANSFER = 0x55BA
_PRIMARIES = 0x55BB
CLUSTER = 0x1F43B675
SIMPLE_BLOCK = 0xA3
BLOCK_GROUP = 0xA0
BLOCK = 0xA1

_LIMITED_RANGE = 1
_UNSPECIFIED = 2
#: VP9's own numbers for the matrices of H.273.
_VP9_COLOUR_SPACES = {1: 2, 5: 1, 6: 3}


class Element(NamedTuple):
    """An element's id, and where it starts, where its content does, and where it ends."""

    id: int
    start: int
    body: int
    end: int


def count_frames(data: mmap) -> int:
    """The number of frames, in a file whose every cluster is complete."""
    segment = segment_of(data)
    if not children(data, segment, CUES):
        raise ValueError("it has no index")
    return sum(1 for _ in _frames(data, segment))


def colour_patches(
    data: mmap, primaries: int, transfer: int, matrix: int
) -> list[tuple[int, bytes]]:
    """What to write where, to tag limited-range video. Nothing if it names its matrix already.

    The tag goes in twice: FFmpeg reads the key frames, and only the header can name the
    primaries and the transfer function.
    """
    segment = segment_of(data)
    _, track, video = _path_to_video(data, segment)
    for colour in children(data, video, _COLOUR):
        if any(value_of(data, found) != _UNSPECIFIED for found in children(data, colour, _MATRIX)):
            return []

    patches = []
    codec = child(data, track, _CODEC)
    if data[codec.body : codec.end] == b"V_VP9":
        for frame in _frames(data, segment):
            if not _is_key_frame(data[frame : frame + 5]):
                continue
            # The colour space is the top three bits after the sync code; 0 is unknown.
            settings = data[frame + 4]
            if settings >> 5:
                return []
            patches.append((frame + 4, bytes([settings | _VP9_COLOUR_SPACES[matrix] << 5])))

    values = {_MATRIX: matrix, _RANGE: _LIMITED_RANGE, _TRANSFER: transfer, _PRIMARIES: primaries}
    fields = b"".join(encode(key, bytes([value])) for key, value in values.items())
    return patches + _header_patches(data, segment, encode(_COLOUR, fields))


def _is_key_frame(head: bytes) -> bool:
    """Of VP9's profile 0, which is the 8-bit 4:2:0 that Blender writes."""
    return len(head) == 5 and head[0] >> 2 == 0b100000 and head[1:4] == b"\x49\x83\x42"


def _header_patches(data: mmap, segment: Element, colour: bytes) -> list[tuple[int, bytes]]:
    """Grow the track list into the padding that FFmpeg leaves before it, so no cluster moves."""
    path = _path_to_video(data, segment)
    tracks = path[0]
    video = path[-1]
    old = next(iter(children(data, video, _COLOUR)), Element(_COLOUR, *[video.end] * 3))
    grown = colour
    for parent in reversed(path):
        content = data[parent.body : old.start] + grown + data[old.end : parent.end]
        grown = encode(parent.id, content)
        old = parent
    growth = len(grown) - (tracks.end - tracks.start)

    padding = next(iter(children(data, segment, _VOID)), None)
    if padding is None or padding.end > tracks.start:
        return []
    # What is left of the padding needs a byte for its id, and eight for its size.
    left = padding.end - padding.start - growth - 9
    if left < 0:
        return []
    shrunk = bytes([_VOID, 1]) + left.to_bytes(7) + bytes(left)
    patches = [(padding.start, shrunk + data[padding.end : tracks.start] + grown)]

    for field in _seek_positions(data, segment):
        position = value_of(data, field)
        if padding.end <= segment.body + position <= tracks.start:
            patches.append((field.body, (position - growth).to_bytes(field.end - field.body)))
    return patches


def _seek_positions(data: mmap, segment: Element) -> Iterator[Element]:
    for head in children(data, segment, SEEK_HEAD):
        for seek in children(data, head, SEEK):
            yield from children(data, seek, SEEK_POSITION)


def segment_of(data: mmap) -> Element:
    """The element that holds all but the file's header."""
    return child(data, Element(0, 0, 0, len(data)), SEGMENT)


def _path_to_video(data: mmap, segment: Element) -> list[Element]:
    """The track list, the video's entry in it, and that entry's picture settings."""
    tracks = child(data, segment, TRACKS)
    for track in children(data, tracks, TRACK):
        for video in children(data, track, _VIDEO):
            return [tracks, track, video]
    raise ValueError("it has no video track")


def _frames(data: mmap, segment: Element) -> Iterator[int]:
    """Where each frame of the video starts."""
    _, track, _ = _path_to_video(data, segment)
    wanted = value_of(data, child(data, track, TRACK_NUMBER))
    for cluster in children(data, segment, CLUSTER):
        for element in children(data, cluster, SIMPLE_BLOCK, BLOCK_GROUP):
            # A transparent frame is a group, of a block and its alpha.
            block = child(data, element, BLOCK) if element.id == BLOCK_GROUP else element
            number, after = number_at(data, block.body)
            if number == wanted:
                yield after + 3  # Past the time and the flags.


def children(data: mmap, parent: Element, *ids: int) -> list[Element]:
    """The children that have one of `ids`. All of them must fit into the parent."""
    found = []
    start = parent.body
    while start < parent.end:
        _, after_id = number_at(data, start)
        size, body = number_at(data, after_id)
        # The size of an unfinished element is all ones, and so ends up here too.
        if body + size > parent.end:
            raise ValueError("it is cut short")
        element = Element(int.from_bytes(data[start:after_id]), start, body, body + size)
        if element.id in ids:
            found.append(element)
        start = element.end
    return found


def child(data: mmap, parent: Element, id: int) -> Element:
    """The first child that has this id."""
    found = children(data, parent, id)
    if not found:
        raise ValueError("a part of it is missing")
    return found[0]


def number_at(data: mmap, start: int) -> tuple[int, int]:
    """A number whose leading zeros tell its length, and where it ends."""
    if start >= len(data):
        raise ValueError("it is cut short")
    if not data[start]:
        raise ValueError("it is damaged")
    length = 9 - data[start].bit_length()
    mask = (1 << 7 * length) - 1
    return int.from_bytes(data[start : start + length]) & mask, start + length


def value_of(data: mmap, element: Element) -> int:
    """An element's content as a whole number."""
    return int.from_bytes(data[element.body : element.end])


def encode(id: int, content: bytes) -> bytes:
    """The bytes of an element."""
    # A size of all ones would mean "unknown".
    length = ((len(content) + 1).bit_length() + 6) // 7
    size = (1 << 7 * length | len(content)).to_bytes(length)
    return id.to_bytes((id.bit_length() + 7) // 8) + size + content
