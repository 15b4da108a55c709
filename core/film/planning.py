"""From a story's record to its parts. Every mistake is found here, before a frame is drawn."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from ..lattice import Array
from ..picture.camera.path import CameraPath, view_angles
from ..picture.easing import ease
from ..picture.frames import suited
from ..picture.looks import look_of
from ..settings import Settings
from ..story.camera_track import choose_angles
from ..story.choosing import steps_of
from ..story.comparison import with_one_scale
from ..story.cues import Block, Passage, Plot, Stage
from ..story.pacing import frame_steps
from ..story.script import Script
from ..story.timeline import Timeline
from ..trace import attachments
from ..trace.annotations import names_code
from ..trace.trace import Trace
from ..utils.files import sha256_of
from . import plots, words
from .annotating import Annotator
from .camera import Move, Subject, Window, angles_of, camera_tracks
from .parts import Pane, Part, Sticker, track
from .reel import Reel
from .shots import shot_of

#: In seconds: for an annotation or a subtitle to fade, and for a plot to make its room.
_NOTE_FADE, _SUBTITLE_FADE, _PLOT_FADE = 0.3, 0.13, 0.8
#: A plot takes this share of the picture's width.
_PLOT_SHARE = 0.42


class Planner:
    """`flags` are settings that hold whatever the story says."""

    def __init__(self, script: Script, flags: dict[str, Any], reel: Reel) -> None:
        self.script = script
        self.reel = reel
        self._flags = flags
        #: Those of the whole film, such as its size.
        self.settings = script.settings_for(Stage(), flags)
        self.annotator = Annotator()
        self.usual_angles = lru_cache(maxsize=8)(_usual_angles)
        self._plot: tuple[object, plots.Drawn] | None = None

    def frame(self, seconds: float) -> int:
        """The one that begins at this time."""
        return round(round(seconds * self.settings.fps, 6) + 1e-7)

    def parts(self) -> Iterator[tuple[int, Part]]:
        """Each with its first frame."""
        for block in (*self.script.notes, *self.script.plots):
            if block.end is None:
                raise block.where.mistake("this lasts for a block, so write `with` before it")
            if block.end <= block.start:
                raise block.where.mistake("this block lasts no time; put a wait into it")
        earlier = None
        for passage in self.script.passages:
            if self.frame(passage.end) > self.frame(passage.start):
                with passage.where.blamed():
                    part = _Passage(self, passage).part(earlier)
                yield self.frame(passage.start), part
                earlier = replace(part, earlier=None, fading=[], subtitles=[])

    def next_cut(self, seconds: float) -> float:
        """The time of the first cut from then on."""
        cuts = (each.start for each in self.script.passages if "fade" in each.lengths)
        return min((start for start in cuts if start > seconds - 1e-6), default=np.inf)

    def settings_for(self, stage: Stage) -> Settings:
        """One view and one scale of data for all its runs."""
        settings = self.script.settings_for(stage, self._flags)
        for run in stage.runs:
            self.script.attach(run)
        views = {suited(settings, run).view for run in stage.runs} or {"3d"}
        settings = replace(settings, view=str(views.pop()) if len(views) == 1 else "3d")
        return with_one_scale(settings, stage.runs) if stage.runs else settings

    def drawn(
        self, plot: Plot, names: Sequence[str], size: tuple[int, int], settings: Settings
    ) -> plots.Drawn:
        """A plot lasts for several passages, and is drawn once."""
        key = id(plot), names, size, look_of(settings), settings.font
        if self._plot is None or self._plot[0] != key:
            with plot.where.blamed():
                if isinstance(plot.what, plots.Drawable):
                    self._plot = key, plot.what.drawn(size, settings, self.reel.is_vector)
                else:
                    self._plot = key, plots.draw(plot.what, plot.title, names, size, settings)
        return self._plot[1]


def _usual_angles(
    runs: tuple[Trace, ...], given: tuple[tuple[str, Any], ...]
) -> tuple[float, float]:
    """One direction has to suit the whole of each run."""
    settings = Settings(colour="plain", **dict(given))
    if len(given) == 3:
        return view_angles(settings)
    samples = (np.unique(np.linspace(0, len(run), 4).round()) for run in runs)
    pairs = zip(runs, samples, strict=True)
    return choose_angles(*(Timeline(run, settings, steps).layout for run, steps in pairs))


class _Passage:
    """The planning of one passage."""

    def __init__(self, planner: Planner, passage: Passage) -> None:
        self._planner = planner
        self._passage = passage
        self._first = planner.frame(passage.start)
        self._length = planner.frame(passage.end) - self._first
        self._stage = passage.after
        self._settings = planner.settings_for(passage.after)
        is_blended = passage.lengths.get("set") and passage.before.changes != passage.after.changes
        self._former = planner.settings_for(passage.before) if is_blended else self._settings
        self._unit = words.unit_of(self._settings)

    def part(self, earlier: Part | None) -> Part:
        settings = self._settings
        blend = self._done("set")[:, None]
        old, new = (np.array(look_of(each).ground) for each in (self._former, settings))
        alpha = np.full((self._length, 1), not settings.transparent)
        ground = track(np.hstack([old + blend * (new - old), alpha]))
        part = Part(self._length, settings.pixels, settings.fps, ground)
        if card := self._stage.card:
            with card.where.blamed():
                part.stickers += map(self._sticker, words.card(card, settings))
        elif self._stage.runs:
            part.panes = self._panes()
            part.stickers += [*self._titles(), *self._plot_stickers()]
        if self._passage.lengths.get("fade"):
            part.earlier = earlier or Part(1, part.size, part.fps, ground[:1])
            part.fading = track(1 - self._done("fade"))
        part.subtitles += self._subtitles()
        return part

    def _frames(self, kind: str) -> int:
        """How many a change takes."""
        seconds = self._passage.lengths.get(kind, 0)
        return self._planner.frame(self._passage.start + seconds) - self._first

    def _done(self, kind: str) -> Array:
        """How far a change has come in each frame. Its first frame is still the one before."""
        frames = self._frames(kind)
        return ease(np.arange(self._length) / (frames - 1)) if frames > 1 else np.ones(self._length)

    def _opacity(self, start: float, end: float, fade: float) -> Array:
        """Of something that comes and goes within these seconds."""
        first, last = self._planner.frame(start), self._planner.frame(end) - 1
        frames = self._first + np.arange(self._length)
        reach = min(fade * self._settings.fps, (last - first) / 3)
        inside = np.minimum(frames - first, last - frames)
        return ease(inside / reach) if reach >= 1 else (inside >= 0) * 1.0

    def _shown(self, blocks: Sequence[Block], fade: float) -> Iterator[tuple[Any, Array]]:
        passage = self._passage
        free = 0.0
        for block in blocks:
            start, end = max(block.start, free), block.end or 0
            until = end
            if block.is_held:
                end += fade + 1 / self._settings.fps
                until = min(end, self._planner.next_cut(until))
                free = until if isinstance(block, Plot) else 0.0
            if start < passage.end and passage.start < until:
                opacity = self._opacity(start, end, fade)
                if opacity.any() and block.runs != self._stage.runs:
                    raise block.where.mistake("another run is shown before this block ends")
                if opacity.any():
                    yield block, opacity

    @cached_property
    def _steps(self) -> list[Array]:
        """Of each run."""
        stage = self._stage
        start, end = self._passage.before.step, stage.step
        steps = np.full(self._length, float(end))
        if start != end and (frames := self._frames("play")) > 1:
            low, high = sorted((start, end))
            glide = "off" if self._settings.glide == "off" else "on"
            timing = Settings(
                pace=self._settings.pace,
                glide=glide,
                fps=self._settings.fps,
                duration=frames / self._settings.fps,
                hold=0.0,
                from_step=str(low),
                to_step=str(high),
                camera="fixed",
            )
            steps[:frames] = frame_steps(stage.leader, timing)[:: 1 if start < end else -1]
        way = 1 if start <= end else -1
        return [steps_of(stage, run, steps[::way])[::way] for run in stage.runs]

    @cached_property
    def _plot(self) -> tuple[Plot, Array] | None:
        """One that is shown, and how far it has made its room."""
        return next(self._shown(self._planner.script.plots, _PLOT_FADE), None)

    @cached_property
    def _window(self) -> Window:
        width, height = self._settings.pixels
        count = len(self._stage.runs)
        own = max(-(-width // count), 16)
        above = round(words.TITLE_ROOM * self._unit) * bool(self._stage.titles)
        narrowing = self._plot[1] if self._plot else np.zeros(self._length)
        below = round(words.SUBTITLE_ROOM * self._unit)
        return Window((own, height), above, below, round(own * (1 - _PLOT_SHARE)), narrowing)

    @cached_property
    def _widths(self) -> Array:
        window = self._window
        return np.rint(window.size[0] + window.narrowing * (window.narrow - window.size[0]))

    def _panes(self) -> list[Pane]:
        settings = self._settings
        explode = self._former.explode + self._done("set") * (
            settings.explode - self._former.explode
        )
        subjects = [
            Subject(*each, explode) for each in zip(self._stage.runs, self._steps, strict=True)
        ]
        move = Move(self._passage.before.aim, self._stage.aim, self._done("camera"))
        names = ("azimuth", "elevation")
        given = {name: getattr(settings, name) for name in names if not settings.is_automatic(name)}
        # Whatever the look and the size, so that a change of those does not turn the shape.
        usual = self._planner.usual_angles(self._stage.runs, (("view", "3d"), *given.items()))
        angles = angles_of(move, settings, usual)
        paths = camera_tracks(subjects, move, angles, settings, self._window)
        return [
            self._pane(index, *each) for index, each in enumerate(zip(subjects, paths, strict=True))
        ]

    def _pane(self, index: int, subject: Subject, path: CameraPath) -> Pane:
        window = self._window
        is_last = index == len(self._stage.runs) - 1
        both = [
            replace(
                each if is_last else replace(each.without_key(), compass=False),
                size="{}x{}".format(*window.size),
                explode=0.0,
            )
            for each in (self._former, self._settings)
        ]
        both = both[1:] if both[0] == both[1] else both
        unit = min(window.size) / 2
        fields = {name: track(value) for name, value in path._asdict().items()}
        pane = Pane(
            run=self._planner.reel.put_run(subject.trace),
            settings=[each.stored() for each in both],
            blend=track(self._done("set") if both[1:] else np.ones(self._length)),
            explode=track(subject.explode),
            steps=track(subject.steps),
            camera=fields | {"perspective": path.perspective},
            widths=track(self._widths),
            reserved=track(
                np.array([window.size[0] - self._widths.min(), window.below, window.above]) / unit
            ),
            files=[sha256_of(file) for each in both for file in each.files()],
        )
        notes = list(self._shown(self._planner.script.notes, _NOTE_FADE))
        self._planner.annotator.annotate(pane, subject.trace, index, notes, self._settings)
        for side, each in enumerate(both):
            if each.annotations() or each.data or each.caption or each.explain:
                timeline = Timeline.of(shot_of(pane, subject.trace, side, (), pane.explode[-1]))
                timeline.whole = None
                timeline.picture  # noqa: B018  Finds mistakes, and asks the user's code.
            if each.data or names_code(each.annotations()):
                pane.attachments = attachments.dump(subject.trace)
        return pane

    def _sticker(
        self, placed: words.Placed, opacity: Array | float = 1.0, left: Array | float = 0
    ) -> Sticker:
        x, y = placed.corner
        corners = np.stack(np.broadcast_arrays(np.rint(x + left), np.full(self._length, y)), axis=1)
        image = self._planner.reel.put_graphic(placed.graphic)
        return Sticker(image, track(corners), track(np.broadcast_to(opacity, self._length)))

    def _titles(self) -> Iterator[Sticker]:
        has_plot = any(plot.runs == self._stage.runs for plot in self._planner.script.plots)
        room = self._window.narrow if has_plot else self._window.size[0]
        for index, text in enumerate(self._stage.titles):
            if text.strip():
                placed = words.title(text, self._settings, room)
                yield self._sticker(placed, left=(index + 0.5) * self._widths)

    def _plot_stickers(self) -> Iterator[Sticker]:
        if self._plot is None:
            return
        plot, room = self._plot
        width, height = self._settings.pixels
        margin = round(0.1 * self._unit)
        left = len(self._stage.runs) * self._window.narrow + margin // 2
        free = height - self._window.below - 2 * margin
        size = max(width - left - margin, 8), max(min(free, round(0.95 * (width - left))), 8)
        top = margin + (free - size[1]) // 2 + margin // 2
        drawn = self._planner.drawn(plot, self._stage.titles, size, self._settings)
        opacity = ease(2 * room - 1)  # It waits until the shape has made way.
        first, last = self._planner.frame(plot.start), self._planner.frame(plot.end or 0)
        gone = (self._first + np.arange(self._length) - first) / max(last - first, 1)
        yield self._sticker(words.Placed(drawn.axes, (left, top)), opacity)
        for layer in drawn.layers:
            front = layer.front(self._steps, gone)
            grown = self._sticker(words.Placed(layer.graphic, (left, top)), opacity)
            yield replace(grown, columns=track(np.rint(front[:, 0])))
            if layer.dot is not None:
                dot = self._sticker(words.Placed(layer.dot, (0, 0)), opacity)
                yield replace(
                    dot, corners=track(np.rint(front + np.array([left, top]) - layer.dot.width / 2))
                )

    def _subtitles(self) -> Iterator[Sticker]:
        script = self._planner.script
        for speech in script.speeches if script.subtitles else ():
            if speech.text.strip() and abs(speech.start - self._passage.start) < 1e-9:
                with speech.where.blamed():
                    placed = words.subtitle(speech.text, self._settings)
                yield self._sticker(placed, self._opacity(speech.start, speech.end, _SUBTITLE_FADE))
