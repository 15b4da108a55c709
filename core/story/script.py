"""A story's calls. They only record and check; `film/` works out the frames."""

import inspect
import math
import os
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from ..picture.beats import Beats
from ..picture.text.typesetter import Line, require_text
from ..settings import FILES, OPTIONS, Settings
from ..shapes.configuration import Configuration
from ..shapes.selection import Selection, as_selection
from ..trace.annotations import Kind
from ..trace.mistakes import require_trace
from ..trace.trace import Trace
from ..utils.colours import parse_colour
from ..utils.errors import InputError, brief, warn
from ..utils.files import PathLike, expanded
from .choosing import selector_on, step_from, taken
from .comparison import names_of
from .cues import Aim, Block, Card, Note, Passage, Plot, Speech, Stage, Stop, Where

_PACKAGE = __name__.removesuffix("core.story.script")
#: Letters a second: at which a line is read with ease, and at which it no longer can be.
_EASY_READING, _FASTEST_READING = 15, 25
#: So many letters are taken in at a glance.
_GLANCE = 12
_STEPS_A_SECOND, _LONGEST_PLAY = 5, 10
_USUAL_SECONDS = {"camera": 1.5, "set": 1.0, "wait": 1.0, "card": 2.5}
#: These are the same throughout a film.
_OF_THE_FILM = ("size", "fps", "transparent")
#: A story's calls take their place.
UNUSED = (
    *("duration", "frames_per_step", "hold", "from_step", "to_step", "titles"),
    *(name for name, option in OPTIONS.items() if option.group in ("still", "vector", "scene")),
)
#: The picture before a change of these has another camera, so it fades out as at a cut.
_CUTTING = ("view", "projection", "camera")


class Script:
    """The record of a story: see `rhombot.Story`, which can also save it."""

    def __init__(self, *, subtitles: bool = True, **settings: Any) -> None:
        self.subtitles = subtitles
        self.passages: list[Passage] = []
        self.notes: list[Note] = []
        self.plots: list[Plot] = []
        self.speeches: list[Speech] = []
        self.stops: list[Stop] = []
        #: The second of each mark.
        self.marks: dict[str, float] = {}
        self._stage = Stage()
        #: The passage of a `together` block, and the end of each call so far.
        self._group: Passage | None = None
        self._ends: list[float] = []
        #: Whether the stage has been seen since the last cut.
        self._is_seen = False
        self.where, folder = _caller()
        #: What its file names are relative to.
        self.folder = (folder or Path()).absolute()
        self.is_from_file = folder is not None
        self.options: dict[str, Any] = {"maths": True}
        with self.where.blamed():
            self.options |= self._checked(settings)

    @property
    def seconds(self) -> float:
        """The length of the film so far, in seconds."""
        return round(self.passages[-1].end, 9) if self.passages else 0.0

    def card(
        self,
        title: str,
        subtitle: str = "",
        *,
        seconds: float | None = None,
        fade: float = 0.0,
        say: str = "",
        voice: PathLike | None = None,
    ) -> None:
        """Show a title card on the bare ground.

        Args:
            title: The large line. `$...$` is a formula.
            subtitle: A smaller line below it.
            seconds: How long it takes; by default 2.5, or what it takes to read.
            fade: Seconds for fading in, which are part of its `seconds`.
            say: A line for the subtitles.
            voice: A sound file for the narration, which sets the length.
        """
        with self._call() as where:
            card = Card(self._text(title), self._text(subtitle), where)
            reading = len(card.title + card.subtitle) / _EASY_READING
            usual = max(_USUAL_SECONDS["card"], reading, _seconds("fade", fade))
            self._cut(where, self._stage._replace(card=card), fade)
            length = self._add(where, "wait", self._stage, seconds, usual, say, voice, joins=True)
            if fade > length:
                raise InputError(f"the fade of {fade:g} s is longer than the card")

    def show(
        self,
        run: Trace | Configuration | Sequence[Trace | Configuration],
        step: int | str = "first",
        *,
        fade: float = 0.0,
        titles: Sequence[str] | str | None = None,
        say: str = "",
        voice: PathLike | None = None,
        **settings: Any,
    ) -> None:
        """Cut or fade to a run. Several runs stand side by side, and `play` then races them.

        Args:
            run: A trace, a shape, or a list of them.
            step: A number, "first", "last", or a name such as "third projection".
            fade: Seconds for fading in; 0 is a cut.
            titles: One for each of several runs.
            say: A line for the subtitles.
            voice: A sound file for the narration, which sets the length.
            **settings: Settings to change from here on.
        """
        with self._call() as where:
            given: list[Any] = list(run) if isinstance(run, list | tuple) else [run]
            runs = tuple(Trace(each) if isinstance(each, Configuration) else each for each in given)
            for each in runs or [run]:
                require_trace(each)
            names = [titles] if isinstance(titles, str) else titles
            names = (names_of(runs) if runs[1:] else ()) if names is None else names
            if names and len(names) != len(runs):
                raise InputError(f"{len(runs)} runs need as many titles, not {len(names)}")
            old = self._stage
            aim = old.aim if runs == old.runs else old.aim._replace(at=None, zoom=None, fitted=None)
            stage = old._replace(
                runs=runs, titles=tuple(map(self._text, names)), aim=aim, card=None
            )
            shown = old.step if runs == old.runs else 0
            stage = self._changed(
                stage._replace(step=step_from(stage.leader, shown, step)), settings
            )
            self._cut(where, stage, fade)
            if say or voice:
                self._add(where, "wait", stage, None, fade, say, voice, joins=True)

    def play(
        self,
        to: int | str = "last",
        *,
        seconds: float | None = None,
        say: str = "",
        voice: PathLike | None = None,
    ) -> None:
        """Play the run from the step that is shown to another, backwards if that is past.

        Args:
            to: A number, "last", or a name such as "next projection".
            seconds: How long it takes; by default, what its steps and its line need.
            say: A line for the subtitles.
            voice: A sound file for the narration, which sets the length.

        Raises:
            InputError: If no run is shown, or it has no such step.
        """
        with self._call() as where:
            stage = self._with_runs()
            step = step_from(stage.leader, stage.step, to)
            beats = float(np.ptp(Beats(stage.leader).clock([stage.step, step])))
            usual = min(max(beats / _STEPS_A_SECOND, 0.6), _LONGEST_PLAY)
            self._add(where, "play", stage._replace(step=step), seconds, usual, say, voice)

    def wait(
        self, seconds: float | None = None, *, say: str = "", voice: PathLike | None = None
    ) -> None:
        """Let the picture stand.

        Args:
            seconds: How long it takes; by default 1, or what its line needs.
            say: A line for the subtitles.
            voice: A sound file for the narration, which sets the length.
        """
        with self._call() as where:
            self._add(where, "wait", self._stage, seconds, _USUAL_SECONDS["wait"], say, voice)

    def camera(
        self,
        at: Any = None,
        *,
        zoom: float | str | None = None,
        azimuth: float | None = None,
        elevation: float | None = None,
        turn: float = 0.0,
        live: bool = False,
        seconds: float | None = None,
        say: str = "",
        voice: PathLike | None = None,
    ) -> None:
        """Move the camera gently. What is not given stays as it is.

        Args:
            at: A selection to look at and follow, or "all" for the whole shape.
            zoom: 1 has the whole shape in the picture, and "fit" the selection.
            azimuth: The bearing, in degrees east of north.
            elevation: The height, in degrees.
            turn: Degrees to go around the shape; 360 is an orbit.
            live: Whether the selection is taken anew at each step.
            seconds: How long it takes; by default 1.5, or what its turn and its line need.
            say: A line for the subtitles.
            voice: A sound file for the narration, which sets the length.
        """
        with self._call() as where:
            stage = self._with_runs()
            aim = _turned(stage.aim, None if zoom == "fit" else zoom, azimuth, elevation, turn)
            if at is not None and as_selection(at) == Selection("all"):
                aim = aim._replace(at=None, fitted=None)
            elif at is not None:
                found = taken(stage, at, live, is_pointer=True)
                aim = aim._replace(at=tuple(each or Selection("all") for each in found))
            if zoom == "fit":
                aim = aim._replace(zoom=1.0, fitted=_spread(stage, aim.at) if aim.at else None)
            usual = _USUAL_SECONDS["camera"] * max(1, abs(turn) / 90) * self._is_seen
            self._add(where, "camera", stage._replace(aim=aim), seconds, usual, say, voice)

    def set(
        self,
        *,
        seconds: float | None = None,
        say: str = "",
        voice: PathLike | None = None,
        **settings: Any,
    ) -> None:
        """Blend to other settings, as in `set(colour="tower", explode=1)`.

        Args:
            seconds: How long it takes; by default 1, or what its line needs.
            say: A line for the subtitles.
            voice: A sound file for the narration, which sets the length.
            **settings: The settings to change.
        """
        with self._call() as where:
            old = self._stage
            stage = self._changed(old._replace(card=None) if old.runs else old, settings)
            usual = _USUAL_SECONDS["set"] * self._is_seen
            if not stage.runs or any(name in settings for name in _CUTTING):
                self._cut(where, stage, usual if seconds is None else seconds)
                self._add(where, "wait", stage, seconds, usual, say, voice, joins=True)
                return
            length = self._add(where, "set", stage, seconds, usual, say, voice)
            if stage.aim != old.aim and length:
                self.passages[-1].lengths["camera"] = length

    def label(self, at: Any, text: str, *, live: bool = False) -> AbstractContextManager[None]:
        """For a `with` block: a text that points at a selection.

        Args:
            at: A selection, such as "fragment".
            text: The label. `$...$` is a formula.
            live: Whether the selection is taken anew at each step.
        """
        with self._call() as where:
            if not (isinstance(text, str) and text.strip()):
                raise InputError(f"a label is a selection and then its text, not {brief(text)}")
            return self._note(where, "label", self._text(text), [at], live)

    def highlight(
        self, at: Any, colour: str = "", *, live: bool = False
    ) -> AbstractContextManager[None]:
        """For a `with` block: colour a selection's tiles, and outline its empty nodes.

        Args:
            at: A selection, such as "fragment".
            colour: A name such as "red", or "#rrggbb"; by default the look's own.
            live: Whether the selection is taken anew at each step.
        """
        with self._call() as where:
            return self._note(where, "paint", _colour(colour), [at], live)

    def arrow(
        self, start: Any, end: Any, *more: Any, colour: str = "", live: bool = False
    ) -> AbstractContextManager[None]:
        """For a `with` block: an arrow from one selection to another, and on through `more`.

        Args:
            start: The selection at its tail.
            end: The selection that it leads to.
            *more: Further selections to go on to.
            colour: A name such as "red", or "#rrggbb"; by default the look's ink.
            live: Whether the selection is taken anew at each step.
        """
        with self._call() as where:
            return self._note(where, "arrow", _colour(colour), [start, end, *more], live)

    def hide(self, at: Any, *, live: bool = False) -> AbstractContextManager[None]:
        """For a `with` block: leave out a selection.

        Args:
            at: A selection, such as "fragment".
            live: Whether the selection is taken anew at each step.
        """
        with self._call() as where:
            return self._note(where, "hide", "", [at], live)

    def plot(self, what: Any = "steps", title: str = "") -> AbstractContextManager[None]:
        """For a `with` block: a plot beside the run, which grows with it.

        Args:
            what: "steps", "diameter", the name of one of the algorithm's potentials, a function of
                the configuration, a matplotlib figure, or the results of an experiment.
            title: The text above the plot.
        """
        with self._call() as where:
            runs = self._with_runs().runs
            if any(each.end is None for each in self.plots):
                raise InputError("a story shows one plot at a time")
            plot = Plot(where, runs, self._now, self._plotted(what, self._text(title), runs), title)
            return self._lasting(self.plots, plot)

    @contextmanager
    def together(self) -> Iterator[None]:
        """For a `with` block whose calls all start at once."""
        if self._group:
            yield
            return
        self._group = Passage(_caller()[0], self.seconds, self._stage, self._stage)
        self.passages.append(self._group)
        try:
            yield
        finally:
            self._group = None

    def mark(self, name: str) -> None:
        """Name this moment, for `--at`, and all up to the next mark, for `--only`.

        Args:
            name: Any text that no other mark has.
        """
        with self._call():
            if not (isinstance(name, str) and name.strip()) or name in self.marks:
                raise InputError(f"a mark needs a name of its own, not {brief(name)}")
            self.marks[name] = self._now

    def slide(self, notes: str = "", *, title: str = "", loop: bool = False) -> None:
        """End a slide of the talk here. Within a `with` block, its label or plot is on the slide.

        Args:
            notes: For the speaker; by default, the lines said in the slide.
            title: For the overview and the outline; by default, that of its card or its mark.
            loop: Whether the slide plays again and again, in place of holding its last frame.
        """
        with self._call() as where:
            if self._group:
                raise InputError("a slide cannot end within `together`")
            if not (isinstance(notes, str) and isinstance(title, str)):
                raise InputError("a slide's notes and title must be text")
            self.stops.append(Stop(self.seconds, notes, self._text(title), bool(loop), where))

    def settings_for(self, stage: Stage, flags: dict[str, Any] | None = None) -> Settings:
        """Those of a stage. A command's `flags` have the last word."""
        return Settings.from_mapping({**self.options, **stage.changes, **(flags or {})})

    def located(self, name: PathLike) -> Path:
        """A file that the script names."""
        return self.folder / expanded(os.fspath(name))

    def attach(self, run: Trace) -> None:
        """Give a run the functions that the settings name."""

    def _spelled(self, settings: dict[str, Any]) -> dict[str, Any]:
        """With text in place of Python's own ways to write a value."""
        return settings

    def _plotted(self, what: Any, title: str, runs: Sequence[Trace]) -> Any:
        """What `film/plots.py` is to draw for an argument of `plot`."""
        return what

    def _voice_seconds(self, path: Path) -> float:
        raise NotImplementedError

    @contextmanager
    def _call(self) -> Iterator[Where]:
        where = _caller()[0]
        with where.blamed():
            yield where

    @property
    def _now(self) -> float:
        return self._group.start if self._group else self.seconds

    def _with_runs(self) -> Stage:
        if not self._stage.runs:
            raise InputError("there is no run yet; call show first")
        return self._stage._replace(card=None)

    def _checked(self, settings: dict[str, Any]) -> dict[str, Any]:
        values = self._spelled(settings)
        if values.get("colour", "type") != "type":  # An earlier field would overrule it.
            values = {"field": "", **values}
        checked = Settings.from_mapping(self.options | values)
        checked = checked.with_files(lambda name: str(self.located(name)))
        values |= {name: getattr(checked, name) for name in FILES if name in values}
        require_text(Settings.from_mapping(self.options | values))
        if values.get("camera") == "orbit":
            raise InputError("in a story, an orbit is camera(turn=360)")
        for name in UNUSED:
            if values.pop(name, None) is not None:
                warn(f"{name} has no effect: a story's calls take its place")
        return values

    def _changed(self, stage: Stage, settings: dict[str, Any]) -> Stage:
        values = self._checked(settings)
        if fixed := [name for name in _OF_THE_FILM if name in values]:
            raise InputError(f"{fixed[0]} holds for the whole film; give it to Story(...)")
        angles = (values.pop(name, None) for name in ("zoom", "azimuth", "elevation"))
        return stage._replace(aim=_turned(stage.aim, *angles), changes={**stage.changes, **values})

    def _text(self, text: object) -> str:
        if not isinstance(text, str):
            raise InputError(f"this must be text, not {brief(text)}")
        Line.of(text, self.settings_for(self._stage)).width  # noqa: B018  Refuses a wrong formula.
        return text

    def _cut(self, where: Where, stage: Stage, fade: float) -> None:
        """Begin a passage on another stage. It may last no time at all."""
        fade = _seconds("fade", fade)
        if self._group and self._group.lengths:
            raise InputError("within `together`, a cut must come first")
        passage = self._group or Passage(where, self.seconds, stage, stage)
        self.passages += [passage] * (passage is not self._group)
        passage.before = passage.after = self._stage = stage
        passage.lengths["fade"] = fade
        self._ends.append(passage.end)
        self._is_seen = fade > 0

    def _add(
        self,
        where: Where,
        kind: str,
        after: Stage,
        seconds: float | None,
        usual: float,
        say: str,
        voice: PathLike | None,
        joins: bool = False,
    ) -> float:
        """Record a change, and give its length. One that `joins` goes with the cut just made."""
        file = None if voice is None else self.located(voice)
        length = self._length(seconds, usual, self._text(say), file)
        passage = self._group or (self.passages[-1] if joins else None)
        if passage is None:
            passage = Passage(where, self.seconds, self._stage._replace(card=after.card), after)
            self.passages.append(passage)
        elif kind in passage.lengths and kind != "wait":
            raise InputError(f"within `together` there is one {kind} at most")
        if say or file:
            if self.speeches and self.speeches[-1].end > passage.start + 1e-9:
                raise InputError("within `together` one call at most says something")
            self.speeches.append(Speech(where, passage.start, passage.start + length, say, file))
        passage.before = passage.before._replace(card=after.card)
        passage.after = self._stage = after
        passage.lengths[kind] = max(length, passage.lengths.get(kind, 0))
        self._ends.append(passage.start + length)
        self._is_seen |= length > 0
        return length

    def _length(self, seconds: float | None, usual: float, say: str, voice: Path | None) -> float:
        spoken = self._voice_seconds(voice) if voice else 0.0
        letters = len(Line.of(say, self.settings_for(self._stage)).spoken)
        if seconds is None and voice:
            return spoken
        if seconds is None:
            # In fifths of a second, which are whole frames at the usual rates.
            needed = math.ceil(5 * max(letters / _EASY_READING, 1.5 * bool(say))) / 5
            return max(usual, needed)
        seconds = _seconds("seconds", seconds)
        if spoken > seconds + 0.02:
            raise InputError(f"the voice lasts {spoken:.2f} s, and this call only {seconds:g}")
        if not voice and say and (letters > _GLANCE + _FASTEST_READING * seconds or not seconds):
            raise InputError(
                f"this line is too long to read in {seconds:g} s; it takes about "
                f"{max(letters / _EASY_READING, 1):.1f}"
            )
        return seconds

    def _note(
        self, where: Where, kind: Kind, text: str, places: list[Any], live: bool
    ) -> AbstractContextManager[None]:
        stage = self._with_runs()
        found = zip(*(taken(stage, each, live, kind != "paint") for each in places), strict=True)
        own = [tuple(filter(None, each)) if all(each) else () for each in found]
        return self._lasting(self.notes, Note(where, stage.runs, self._now, kind, text, own, live))

    def _lasting(self, blocks: list[Any], block: Block) -> AbstractContextManager[None]:
        blocks.append(block)

        @contextmanager
        def lasting() -> Iterator[None]:
            calls, stops = len(self._ends), len(self.stops)
            block.start = self._now
            try:
                yield
            finally:
                block.end = max(self._ends[calls:], default=block.start)
                block.is_held = any(abs(s.time - block.end) < 1e-6 for s in self.stops[stops:])

        return lasting()


def _caller() -> tuple[Where, Path | None]:
    """The line of the call that led here, and its folder if it stands in the main script."""
    frame = inspect.currentframe()
    while frame and frame.f_back:
        module = frame.f_globals.get("__name__", "")
        if not module.startswith((f"{_PACKAGE}core.", f"{_PACKAGE}scripts.", "contextlib")):
            break
        frame = frame.f_back
    assert frame
    file = Path(frame.f_code.co_filename)
    is_script = frame.f_globals.get("__name__") == "__main__" and file.is_file()
    return Where(file.name, frame.f_lineno), file.parent if is_script else None


def _seconds(name: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) <= 36_000:
        raise InputError(f"{name} is a number of seconds from 0 to 36,000, not {brief(value)}")
    return float(value)


def _colour(name: Any) -> str:
    if name != "":
        parse_colour(str(name))
    return name


def _turned(aim: Aim, zoom: Any, azimuth: Any, elevation: Any, turn: Any = 0.0) -> Aim:
    given = {"zoom": zoom, "azimuth": azimuth, "elevation": elevation}
    given = {name: value for name, value in given.items() if value is not None}
    Settings(**given)
    if not isinstance(turn, Real) or not abs(float(turn)) <= 36_000:
        raise InputError(f"turn is a number of degrees, not {brief(turn)}")
    turned = (aim.turned if azimuth is None else 0) + float(turn)
    return aim._replace(**given, turned=turned, fitted=aim.fitted if zoom is None else None)


def _spread(stage: Stage, places: tuple[Selection, ...]) -> tuple[tuple[float, ...], ...]:
    """The nodes of each run's selection, from their middle."""
    parts = []
    for trace, place in zip(stage.runs, places, strict=True):
        nodes = np.array(sorted(selector_on(stage, trace).nodes(place)) or [(0, 0, 0)])
        parts += (nodes - nodes.mean(axis=0)).tolist()
    return tuple(map(tuple, parts))
