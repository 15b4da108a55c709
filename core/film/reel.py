"""A reel: the folder in which a planned film goes from its script's process to Blender's."""

import hashlib
import json
from collections.abc import Iterator
from functools import lru_cache
from itertools import accumulate
from pathlib import Path
from typing import Any, NamedTuple

from ..drawing.primitives import Drawing
from ..formats import trace_file
from ..lattice import Array
from ..media import png
from ..trace.trace import Trace
from ..utils.colours import Colour
from ..utils.plain_data import JsonObject
from .parts import Part
from .words import image_of


class Excerpt(NamedTuple):
    """The frames of a part from `first` up to `end`."""

    part: str
    first: int
    end: int


class Slide(NamedTuple):
    """The film's frames from `first` up to `end`. Its words are plain text."""

    first: int
    end: int
    title: str
    notes: str
    loops: bool


class Contents(NamedTuple):
    """What is to be made of the parts."""

    #: One ends with each slide, and has its last frame alone.
    excerpts: list[Excerpt]
    size: tuple[int, int]
    fps: int
    ground: Colour
    is_transparent: bool
    recipe: JsonObject
    #: The frame of each mark, counted as the slides' are.
    marks: dict[str, int]
    slides: list[Slide]
    #: For a contact sheet: its image, and the corner in it of each excerpt's frame.
    sheet: tuple[str, list[tuple[int, int]]] | None = None

    def parts(self) -> Iterator[tuple[int, Excerpt]]:
        """Each part once, with the frame of the output at which it begins."""
        whole: list[Excerpt] = []
        for each in self.excerpts:
            if whole and each.first:
                whole[-1] = whole[-1]._replace(end=each.end)
            else:
                whole.append(each)
        starts = accumulate((each.end - each.first for each in whole), initial=0)
        return zip(starts, whole, strict=False)

    def clips(self) -> Iterator[list[Excerpt]]:
        """Each slide's. They begin with the frame that was held before, unless it loops."""
        waiting = iter(self.excerpts)
        held: list[Excerpt] = []
        for slide in self.slides:
            own: list[Excerpt] = []
            while sum(each.end - each.first for each in own) < slide.end - slide.first:
                own.append(next(waiting))
            yield own if slide.loops else held + own
            held = own[-1:]


class Reel:
    """Each file is named by the digest of its content."""

    is_vector = False

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        #: What the deck needs for its live players.
        self.views = folder / "views.json"
        self._runs: dict[Trace, str] = {}
        self.run = lru_cache(maxsize=8)(self._run)

    def sound(self, clip: int) -> Path:
        """The narration of a clip, if it has any. A whole film is one clip."""
        return self.folder / f"sound-{clip}.wav"

    def clip(self, index: int) -> Path:
        """A slide's video, once it is drawn."""
        return self.folder / f"clip-{index}.mp4"

    def still(self, index: int) -> Path:
        """The frame that a slide holds, once it is drawn."""
        return self.folder / f"still-{index}.png"

    def poster(self, index: int) -> Path:
        """The first frame of a slide's video, once it is drawn."""
        return self.folder / f"poster-{index}.png"

    def _put(self, content: bytes) -> str:
        name = hashlib.sha256(content).hexdigest()
        (self.folder / name).write_bytes(content)
        return name

    def put_run(self, trace: Trace) -> str:
        if trace not in self._runs:
            self._runs[trace] = self._put(trace_file.dumps(trace))
        return self._runs[trace]

    def original(self, name: str) -> Trace:
        """In the script's process: the run itself, which knows its algorithm."""
        return next(trace for trace, own in self._runs.items() if own == name)

    def _run(self, name: str) -> Trace:
        return trace_file.loads((self.folder / name).read_bytes())

    def put_graphic(self, graphic: Any) -> str:
        """A drawing that is measured in pixels, or an image."""
        image = image_of(graphic) if isinstance(graphic, Drawing) else graphic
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
        excerpts, size, *rest, slides, sheet = json.loads(
            (self.folder / "contents.json").read_bytes()
        )
        excerpts, slides = [Excerpt(*each) for each in excerpts], [Slide(*each) for each in slides]
        return Contents._make([excerpts, tuple(size), *rest, slides, sheet])
