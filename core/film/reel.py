"""A reel: the folder in which a planned film goes from its script's process to Blender's."""

import hashlib
import json
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from ..formats import trace_file
from ..ground.colours import Colour
from ..ground.plain_data import JsonObject
from ..lattice import Array
from ..media import png
from ..runs.trace import Trace
from .parts import Part


class Excerpt(NamedTuple):
    """The frames of a part from `first` up to `end`."""

    part: str
    first: int
    end: int


class Contents(NamedTuple):
    """What is to be made of the parts."""

    excerpts: list[Excerpt]
    size: tuple[int, int]
    fps: int
    ground: Colour
    is_transparent: bool
    recipe: JsonObject
    has_sound: bool = False
    #: For a contact sheet: its image, and the corner in it of each excerpt's frame.
    sheet: tuple[str, list[tuple[int, int]]] | None = None


class Reel:
    """Each file is named by the digest of its content."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.sound = folder / "sound.wav"
        self._runs: dict[Trace, str] = {}
        self.run = lru_cache(maxsize=8)(self._run)

    def _put(self, content: bytes) -> str:
        name = hashlib.sha256(content).hexdigest()
        (self.folder / name).write_bytes(content)
        return name

    def put_run(self, trace: Trace) -> str:
        if trace not in self._runs:
            self._runs[trace] = self._put(trace_file.dumps(trace))
        return self._runs[trace]

    def _run(self, name: str) -> Trace:
        return trace_file.loads((self.folder / name).read_bytes())

    def put_image(self, image: Array) -> str:
        return self._put(png.encode(image, "", png.QUICKEST))

    def image(self, name: str) -> Array:
        return png.decode((self.folder / name).read_bytes())

    def put_part(self, part: Part) -> str:
        return self._put(part.dumps().encode())

    def part(self, name: str) -> Part:
        return Part.loads((self.folder / name).read_bytes())

    def put_contents(self, contents: Contents) -> None:
        (self.folder / "contents.json").write_text(json.dumps(contents), "utf-8")

    def contents(self) -> Contents:
        excerpts, size, *rest = json.loads((self.folder / "contents.json").read_bytes())
        return Contents([Excerpt(*each) for each in excerpts], tuple(size), *rest)
