"""Writes properties and keyframes, but leaves those alone that the user has edited."""

import hashlib
import json
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, cast

import numpy as np
from bpy.types import ID, FCurve, Mesh, bpy_struct

from ...core.lattice import Array
from .keyframes import Clock, animate, animate_eased, curves_of, path_of
from .meshes import get_attribute, set_points

_RECORD = "rhombot_wrote"
#: Stands for the points of a mesh, which are no single property.
_POINTS = "points"


def digest(*values: Any) -> str:
    """A short fingerprint of values and arrays."""
    hashed = hashlib.blake2b(digest_size=6)
    for value in values:
        hashed.update(value.tobytes() if isinstance(value, np.ndarray) else repr(value).encode())
    return hashed.hexdigest()


def curve_keys(curve: FCurve) -> tuple[Array, Array]:
    """Frames and values in turn, and the modes of interpolation."""
    count = len(curve.keyframe_points)
    places = np.empty(2 * count, "f4")
    modes = np.empty(count, "i4")
    curve.keyframe_points.foreach_get("co", places)
    curve.keyframe_points.foreach_get("interpolation", modes)
    return places, modes


class Channels:
    """Those of one block. Use `channels_of`, which saves the record."""

    def __init__(self, block: ID, clock: Clock | None = None) -> None:
        self.block = block
        self._clock = clock
        #: For each property, digests: of what was written, of what that left, and of what was
        #: last kept out by an edit, if anything was.
        self.record: dict[str, list[str]] = json.loads(block.get(_RECORD, "{}"))
        #: Whether an edit kept out something newly asked for, and whether one was overwritten.
        self.kept = self.lost = False

    def put(self, owner: bpy_struct, name: str, value: Any) -> None:
        value = value.tolist() if isinstance(value, np.ndarray | np.generic) else value
        self._write(owner.path_from_id(name), digest(value), lambda: setattr(owner, name, value))

    def key(
        self,
        owner: bpy_struct,
        name: str,
        values: Array,
        holds: Array | bool = True,
        frames: Array | None = None,
        always: bool = False,
        insist: bool = False,
    ) -> None:
        """As `keyframes.animate`. To `insist` is to overwrite an edit."""
        self._write(
            path_of(owner, name),
            digest(values, holds, frames, always, *self._clock[1:] if self._clock else ()),
            lambda: animate(owner, name, values, holds, frames, always, self._clock),
            insist,
        )

    def ease(self, owner: bpy_struct, name: str, stretches: list[tuple[int, Array]]) -> None:
        """As `keyframes.animate_eased`."""
        asked = digest(*(part for stretch in stretches for part in stretch))
        self._write(path_of(owner, name), asked, lambda: animate_eased(owner, name, stretches))

    def drop(self, name: str) -> None:
        """Remove a custom property of the block, with its keys."""
        if self.block.get(name) is not None:
            animate(self.block, f'["{name}"]', np.array([self.block[name]], float))
            del self.block[name]
            self.record.pop(f'["{name}"]', None)

    def points(self, mesh: Mesh, positions: Array, **attributes: Array) -> None:
        # There may be tens of megabytes, for which a checksum is several times as quick.
        columns = (np.ascontiguousarray(each, "f4") for each in (positions, *attributes.values()))
        asked = digest(*(zlib.crc32(each.tobytes()) for each in columns))
        self._write(_POINTS, asked, lambda: set_points(mesh, positions, attributes), insist=True)

    def _write(
        self, path: str, asked: str, write: Callable[[], None], insist: bool = False
    ) -> None:
        entry = self.record.get(path)
        if entry and entry[0] == asked and not insist:
            return
        if self.is_edited(path):
            if not insist:
                written, left, *refused = self.record[path]
                self.kept |= asked not in refused
                self.record[path] = [written, left, asked]
                return
            self.lost = True
        elif entry and entry[0] == asked:
            return
        write()
        self.record[path] = [asked, self._state(path)]

    def is_edited(self, *paths: str) -> bool:
        """Whether any of these properties is not as Rhombot left it."""
        return any(p in self.record and self.record[p][1] != self._state(p) for p in paths)

    def has_edits(self) -> bool:
        return self.is_edited(*self.record)

    def concede(self, path: str) -> None:
        """Count a property as the user's."""
        self.record[path] = ["", ""]

    def _state(self, path: str) -> str:
        if path == _POINTS:
            return digest(get_attribute(cast(Mesh, self.block), "position"))
        try:
            value = self.block.path_resolve(path)
        except ValueError:
            return "gone"
        is_array = hasattr(value, "__len__") and not isinstance(value, str)
        parts = list(value) if is_array else [value]
        for curve in curves_of(self.block):
            if curve.data_path == path and curve.array_index < len(parts):
                parts[curve.array_index] = digest(*curve_keys(curve))
        return digest(*parts)


@contextmanager
def channels_of(block: ID, clock: Clock | None = None) -> Iterator[Channels]:
    """A block's channels, whose record is saved at the end of the `with`."""
    channels = Channels(block, clock)
    try:
        yield channels
    finally:
        text = json.dumps(channels.record, separators=(",", ":"))
        if text != block.get(_RECORD):
            block[_RECORD] = text


def forget(block: ID) -> None:
    """Make all its properties Rhombot's to write again."""
    block.pop(_RECORD, None)
