"""Writes a WebM that plays while it loads, from the frames of others and without encoding again.

Tags and index come before the frames. The elements are those of RFC 9559.
"""

import struct
from collections.abc import Iterator, Sequence
from itertools import accumulate
from pathlib import Path
from typing import BinaryIO, NamedTuple

from ..utils.files import mapped
from . import webm
from .webm import Element, child, children, encode

_INFO, _TIME_SCALE, _DURATION, _MUXER, _WRITER = 0x1549A966, 0x2AD7B1, 0x4489, 0x4D80, 0x5741
_TAGS, _TAG, _TARGETS, _SIMPLE_TAG, _NAME, _TEXT = (
    0x1254C367,
    0x7373,
    0x63C0,
    0x67C8,
    0x45A3,
    0x4487,
)
_CUE, _CUE_TIME, _CUE_PLACE, _CUE_TRACK, _CUE_CLUSTER = 0xBB, 0xB3, 0xB7, 0xF7, 0xF1
_UNIQUE, _AUDIO = 0x73C5, 0xE1
_SEEK_ID, _TIME, _REFERENCE = 0x53AB, 0xE7, 0xFB
#: A block's time is 16 bits of milliseconds from its cluster's.
_LONGEST_CLUSTER = 30_000


class _Block(NamedTuple):
    """A frame, as the element that holds it in its file."""

    #: In milliseconds.
    time: int
    file: Path
    start: int
    size: int
    #: Where its time lies within it.
    time_at: int
    is_key: bool
    track: int = 1


def write(
    parts: Sequence[Path], target: BinaryIO, comment: str, fps: float, sound: Path | None = None
) -> None:
    """The videos `parts` one after another. One encoder must have made them all alike."""
    frames = [block for part in parts for block in _blocks(part)]
    frames = [block._replace(time=round(1000 * index / fps)) for index, block in enumerate(frames)]
    with mapped(parts[0]) as data:
        segment = webm.segment_of(data)
        tracks = child(data, segment, webm.TRACKS)
        prologue, entries = data[: segment.start], data[tracks.body : tracks.end]
    blocks = frames
    if sound:
        entry, pieces = _sound_of(sound)
        entries += entry
        pieces = [each for each in pieces if each.time < 1000 * len(frames) / fps]
        blocks = sorted([*frames, *pieces], key=lambda block: block.time)
    clusters = _clusters(blocks)
    heads = [_cluster_head(cluster) for cluster in clusters]
    sizes = [len(head) + _size(cluster) for head, cluster in zip(heads, clusters, strict=True)]
    tag = encode(_SIMPLE_TAG, encode(_NAME, b"COMMENT") + encode(_TEXT, comment.encode()))
    about = {
        _INFO: _info(1000 * len(frames) / fps),
        webm.TRACKS: entries,
        _TAGS: encode(_TAG, encode(_TARGETS, b"") + tag),
    }

    def front(before: int) -> bytes:
        places = zip(clusters, accumulate(sizes, initial=before), strict=False)
        cues = b"".join(_cue(cluster[0].time, at) for cluster, at in places if cluster[0].is_key)
        return _with_contents(about | {webm.CUES: cues})

    head = front(len(front(0)))
    target.write(prologue + _opening(webm.SEGMENT, len(head) + sum(sizes)) + head)
    for cluster_head, cluster in zip(heads, clusters, strict=True):
        target.write(cluster_head)
        for block in cluster:
            target.write(_retimed(block, block.time - cluster[0].time))


def _sound_of(path: Path) -> tuple[bytes, list[_Block]]:
    """The entry of a file's sound as the second track, and its pieces."""
    with mapped(path) as data:
        entries = children(data, child(data, webm.segment_of(data), webm.TRACKS), webm.TRACK)
        entry = next(each for each in entries if children(data, each, _AUDIO))
        number = child(data, entry, webm.TRACK_NUMBER)
        track = webm.value_of(data, number)
        fields = data[entry.body : number.start] + data[number.end : entry.end]
        if unique := children(data, entry, _UNIQUE):
            fields = fields.replace(data[unique[0].start : unique[0].end], b"", 1)
    pieces = [each for each in _blocks(path) if each.track == track]
    return (
        encode(webm.TRACK, _whole(webm.TRACK_NUMBER, 2) + _whole(_UNIQUE, 2) + fields),
        [each._replace(time=max(each.time, 0), is_key=False, track=2) for each in pieces],
    )


def _blocks(path: Path) -> Iterator[_Block]:
    with mapped(path) as data:
        for cluster in children(data, webm.segment_of(data), webm.CLUSTER):
            start = webm.value_of(data, child(data, cluster, _TIME))
            for element in children(data, cluster, webm.SIMPLE_BLOCK, webm.BLOCK_GROUP):
                is_group = element.id == webm.BLOCK_GROUP
                block: Element = child(data, element, webm.BLOCK) if is_group else element
                _, at = webm.number_at(data, block.body)
                track = data[at - 1] & 0x7F
                time, flags = struct.unpack_from(">hB", data, at)
                is_key = not children(data, element, _REFERENCE) if is_group else flags >= 0x80
                size = element.end - element.start
                time_at = at - element.start
                yield _Block(start + time, path, element.start, size, time_at, is_key, track)


def _retimed(block: _Block, time: int) -> bytearray:
    with open(block.file, "rb") as source:
        source.seek(block.start)
        content = bytearray(source.read(block.size))
    struct.pack_into(">Bh", content, block.time_at - 1, 0x80 | block.track, time)
    return content


def _clusters(blocks: list[_Block]) -> list[list[_Block]]:
    """Each begins with a frame that a player can jump to."""
    clusters: list[list[_Block]] = []
    for block in blocks:
        if block.is_key or not clusters or block.time - clusters[-1][0].time > _LONGEST_CLUSTER:
            clusters.append([])
        clusters[-1].append(block)
    return clusters


def _size(cluster: list[_Block]) -> int:
    return sum(block.size for block in cluster)


def _whole(id: int, value: int) -> bytes:
    """Always of one length, so that a position does not depend on itself."""
    return encode(id, value.to_bytes(8))


def _opening(id: int, size: int) -> bytes:
    return id.to_bytes(4) + b"\x01" + size.to_bytes(7)


def _cluster_head(cluster: list[_Block]) -> bytes:
    time = _whole(_TIME, cluster[0].time)
    return _opening(webm.CLUSTER, len(time) + _size(cluster)) + time


def _info(milliseconds: float) -> bytes:
    names = encode(_MUXER, b"Rhombot") + encode(_WRITER, b"Rhombot")
    return _whole(_TIME_SCALE, 10**6) + names + encode(_DURATION, struct.pack(">d", milliseconds))


def _cue(time: int, position: int) -> bytes:
    place = encode(_CUE_PLACE, _whole(_CUE_TRACK, 1) + _whole(_CUE_CLUSTER, position))
    return encode(_CUE, _whole(_CUE_TIME, time) + place)


def _with_contents(contents: dict[int, bytes]) -> bytes:
    """These elements, after the list of where each is."""
    elements = [encode(id, content) for id, content in contents.items()]

    def listing(before: int) -> bytes:
        places = zip(contents, accumulate(map(len, elements), initial=before), strict=False)
        seeks = (
            encode(_SEEK_ID, id.to_bytes(4)) + _whole(webm.SEEK_POSITION, at) for id, at in places
        )
        return encode(webm.SEEK_HEAD, b"".join(encode(webm.SEEK, seek) for seek in seeks))

    return listing(len(listing(0))) + b"".join(elements)
