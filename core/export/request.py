"""What an export is asked for, and what it needs of Blender."""

from collections.abc import Callable, Generator
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, Literal, NamedTuple, Protocol

import numpy as np

from ..drawing import Drawing
from ..lattice import Array
from ..settings import Settings
from ..story.timeline import Timeline
from ..trace.trace import Trace
from ..utils.colours import Colour
from ..utils.plain_data import JsonObject

Recipe = JsonObject
#: Frames done and frames in all, after each one.
Progress = Generator[tuple[int, int], None, None]
#: What becomes of frames that are there already. They can be resumed only if the recipe says all
#: that decides them. "force" overwrites even a picture that is no frame of Rhombot's.
Earlier = Literal["resume", "remake", "force"]


class Request(NamedTuple):
    """A run, how it is to be shown, and the file to write."""

    trace: Trace
    settings: Settings
    path: Path
    recipe: Recipe
    earlier: Earlier = "remake"
    #: For a vector figure, in place of the one that the settings describe.
    drawing: Drawing | None = None
    #: Further runs, for a picture that has them side by side.
    beside: tuple[Trace, ...] = ()


class Film(NamedTuple):
    """Frames that can be had one at a time, counted from 0."""

    length: int
    size: tuple[int, int]
    fps: float
    #: RGBA rows from the top; the very same array if the frame looks like the one before.
    frame: Callable[[int], Array]
    #: "opengl" or "render".
    drawn_by: str
    #: What lies under the frames in formats without alpha, and whether others go without it.
    ground: Colour
    transparent: bool
    #: Makes numbered images in a folder into a video of the given name there. It does so at once,
    #: or gives a generator that does so in slices.
    encode: Callable[["Film", list[Path], Path], Any]
    #: How many frames stand in a row, if they are the panels of a filmstrip.
    columns: int = 1
    #: Whether a second thread may compress each frame while the next is made. Not in a window,
    #: where it would run beside Blender's own work.
    may_overlap: bool = False


def side_by_side(films: list[Film]) -> Film:
    """Several films as one, from left to right."""
    if len(films) == 1:
        return films[0]
    size = sum(film.size[0] for film in films), films[0].size[1]
    return films[0]._replace(
        size=size, frame=lambda index: np.hstack([film.frame(index) for film in films])
    )


class FrameSource(Protocol):
    """`scratch` is an empty folder beside the output, for as long as the export takes."""

    def still(self, request: Request, scratch: Path) -> AbstractContextManager[Film]:
        """One frame, or one for each panel of a filmstrip."""

    def animation(self, request: Request, scratch: Path) -> AbstractContextManager[Film]: ...

    def save_blend(self, request: Request) -> None: ...


class ShotSource(Protocol):
    """What a story needs of Blender."""

    #: Tells frames of one Blender and way of drawing from those of another.
    name: str

    def shoot(self, timeline: Timeline, still: bool) -> AbstractContextManager[Film]:
        """Several may be open at once."""

    def encode(self, film: Film, files: list[Path], video: Path) -> Any:
        """As `Film.encode`."""

    def encode_sound(self, wave: Path, path: Path, seconds: float) -> None: ...
