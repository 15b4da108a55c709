"""The data that a story's calls record: passages in order, and the annotations over them."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from ..shapes.selection import Selection
from ..trace.annotations import Kind
from ..trace.trace import Trace
from ..utils.errors import InputError


class StoryError(InputError):
    """A mistake in a story, whose message starts with the script's line."""


class Where(NamedTuple):
    """The line of a script on which a call stands."""

    file: str
    line: int

    def mistake(self, what: object) -> StoryError:
        return StoryError(f"{self.file}, line {self.line}: {what}")

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """An `InputError` in this block is a mistake on this line."""
        try:
            yield
        except StoryError:
            raise
        except InputError as error:
            raise self.mistake(error) from None


class Card(NamedTuple):
    """A title on the bare ground."""

    title: str
    subtitle: str
    where: Where


class Aim(NamedTuple):
    """What the camera has been told. What is None is as the settings or Rhombot have it."""

    #: For each run, what it looks at in place of the whole shape.
    at: tuple[Selection, ...] | None = None
    zoom: float | None = None
    #: In place of a zoom: the nodes that are to fill the picture, from their middle.
    fitted: tuple[tuple[float, ...], ...] | None = None
    azimuth: float | None = None
    elevation: float | None = None
    #: Degrees that it has turned since.
    turned: float = 0.0


class Stage(NamedTuple):
    """All that one call leaves for the next."""

    runs: tuple[Trace, ...] = ()
    titles: tuple[str, ...] = ()
    #: Of the leader.
    step: int = 0
    aim: Aim = Aim()
    #: The settings that calls have changed.
    changes: Mapping[str, Any] = {}
    #: If there is one, it covers the runs.
    card: Card | None = None

    @property
    def leader(self) -> Trace:
        """The run of the most rounds, whose steps are the story's clock."""
        return max(self.runs, key=lambda run: run.rounds) if self.runs[1:] else self.runs[0]


@dataclass
class Passage:
    """One call, or several together. It leads from one stage to another."""

    where: Where
    start: float
    before: Stage
    after: Stage
    #: The seconds that each change takes from the start: "fade", "play", "camera", "set", "wait".
    lengths: dict[str, float] = field(default_factory=dict)

    @property
    def end(self) -> float:
        return self.start + max(self.lengths.values(), default=0.0)


@dataclass
class Block:
    """Something that lasts for a `with` block."""

    where: Where
    runs: tuple[Trace, ...]
    start: float
    end: float | None = field(default=None, kw_only=True)
    #: Whether a slide ends as its last call. Then it stands to its end, and fades afterwards.
    is_held: bool = field(default=False, kw_only=True)


@dataclass
class Note(Block):
    """An annotation. A highlight without a colour has the look's."""

    kind: Kind
    text: str
    #: For each run, its places; none if it is not on that run.
    places: list[tuple[Selection, ...]]
    is_live: bool


@dataclass
class Plot(Block):
    """A plot beside the runs: see `film/plots.py`."""

    what: Any
    title: str


class Speech(NamedTuple):
    """A line that is said: a subtitle, a sound file, or both."""

    where: Where
    start: float
    end: float
    text: str
    voice: Path | None


class Stop(NamedTuple):
    """The end of a slide."""

    time: float
    notes: str = ""
    title: str = ""
    loops: bool = False
    where: Where | None = None
