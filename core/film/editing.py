"""Which frames of a story go into an output: all, one mark's, a still, a contact sheet, slides."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..drawing.primitives import Drawing
from ..media import sound
from ..media.suffixes import TALKS, story_kind
from ..picture.looks import look_of
from ..picture.text.typesetter import Line
from ..story.cues import Stage
from ..story.script import Script
from ..utils.errors import InputError, brief, unknown
from ..utils.plain_data import JsonObject
from .planning import Planner
from .reel import Contents, Excerpt, Reel
from .slides import live_views, slides_of
from .subtitles import Cue, subtitle_file
from .vector import Sheet, VectorReel, last_frame
from .words import text_at

_DRAFT_FPS, _DRAFT_SAMPLES = 15, 4
#: A contact sheet has this many columns, each of which is this share of the picture's width.
_COLUMNS, _THUMBNAIL = 4, 3 / 8
_FEWEST_THUMBNAILS, _MOST_THUMBNAILS = 8, 48


class Cut(NamedTuple):
    """What a command asks of a story besides its settings."""

    draft: bool = False
    #: A mark, for all from there to the next.
    only: str | None = None
    #: The seconds or the mark of a still.
    at: float | str | None = None


def refuse_for_story(path: Path, cut: Cut) -> None:
    """Refuse an output that a story cannot be, and a cut that does not suit it."""
    kind = story_kind(path)
    if cut.at is not None and kind != "still":
        raise InputError(
            "--at chooses a still, so write a .png; --only MARK chooses part of a film"
        )


def span_of(script: Script, only: str | None) -> tuple[float, float]:
    """The seconds from a mark to the next, or of the whole story."""
    if only is None:
        return 0.0, script.seconds
    if only not in script.marks:
        raise unknown("mark", only, script.marks)
    start = script.marks[only]
    return start, min(
        (time for time in script.marks.values() if time > start), default=script.seconds
    )


def subtitles_of(script: Script, cut: Cut, suffix: str) -> str:
    """The text of a .srt or a .vtt."""
    start, end = span_of(script, cut.only)
    settings = script.settings_for(Stage())
    cues = [
        Cue(
            each.start - start,
            each.end - start,
            "\n".join(Line.of(row, settings).spoken for row in each.text.splitlines()),
        )
        for each in script.speeches
        if each.text.strip() and start - 1e-9 <= each.start < end - 1e-9
    ]
    return subtitle_file(cues, suffix)


def plan(
    script: Script, flags: dict[str, Any], cut: Cut, path: Path, recipe: JsonObject, reel: Reel
) -> Contents:
    """Fill the reel for an output."""
    kind = story_kind(path)
    is_sheet = kind == "still" and cut.at is None
    planner = Planner(script, _with_quality(script, flags, cut.draft, is_sheet), reel)
    parts = [(first, part.length, reel.put_part(part)) for first, part in planner.parts()]
    first, end = map(planner.frame, span_of(script, cut.only))
    if end <= first:
        what = f"the mark {brief(cut.only)}" if cut.only else "the story"
        raise InputError(f"{what} lasts no time; give it a play or a wait")

    def excerpts(first: int, end: int) -> list[Excerpt]:
        own = (Excerpt(name, max(first - at, 0), min(end - at, n)) for at, n, name in parts)
        return [each for each in own if each.first < each.end]

    # A film is cut as its talk is, so that either finds the other's pieces.
    slides = list(slides_of(planner, first, end, kind in TALKS))
    shown = [
        each
        for slide in slides
        for each in (*excerpts(slide.first, slide.end - 1), *excerpts(slide.end - 1, slide.end))
    ]
    sheet = None
    if is_sheet:
        frames = _telling_frames(first, excerpts(first, end))
        shown = [each for frame in frames for each in excerpts(frame, frame + 1)]
        sheet = _sheet(planner, frames)
    elif cut.at is not None:
        frame = min(planner.frame(_time_of(script, cut.at)), planner.frame(script.seconds) - 1)
        shown = excerpts(frame, frame + 1)
    elif kind in ("deck", "powerpoint", "clips"):
        for index, slide in enumerate(slides):
            lead = bool(index) and not slide.loops
            _put_sound(planner, reel.sound(index), slide.first, slide.end, lead)
    elif path.suffix.lower() in (".mp4", ".webm", ".blend"):
        _put_sound(planner, reel.sound(0), first, end, 0)
    if kind == "deck":
        views = live_views(reel, [(at, name) for at, _, name in parts if first <= at < end])
        reel.views.write_text(json.dumps(views), "utf-8")

    settings = planner.settings
    contents = Contents(
        excerpts=shown,
        size=settings.pixels,
        fps=settings.fps,
        ground=look_of(settings).ground,
        is_transparent=settings.transparent,
        recipe=recipe,
        marks={name: planner.frame(time) for name, time in script.marks.items()},
        slides=slides,
        sheet=sheet,
    )
    reel.put_contents(contents)
    return contents


def sheets_of(contents: Contents, reel: VectorReel) -> Iterator[Sheet]:
    """A vector page for each slide."""
    return (last_frame(reel.part(clip[-1].part), reel) for clip in contents.clips())


def _put_sound(planner: Planner, file: Path, first: int, end: int, lead: int) -> None:
    """The voices between two frames, after so many silent ones."""
    fps = planner.settings.fps
    voices = [
        (each.start - (first - lead) / fps, each.voice)
        for each in planner.script.speeches
        if each.voice and first <= planner.frame(each.start) < end
    ]
    if voices:
        sound.write_track(file, voices, (end - first + lead) / fps)


def _with_quality(
    script: Script, flags: dict[str, Any], draft: bool, is_sheet: bool
) -> dict[str, Any]:
    settings = script.settings_for(Stage(), flags)

    def scaled(share: float) -> str:
        return "{}x{}".format(*(max(2 * round(side * share / 2), 16) for side in settings.pixels))

    if draft:
        flags = {
            "size": scaled(0.5),
            "fps": min(settings.fps, _DRAFT_FPS),
            "samples": _DRAFT_SAMPLES,
        } | flags
    return flags | {"size": scaled(_THUMBNAIL)} if is_sheet else flags


def _time_of(script: Script, at: float | str) -> float:
    if at in script.marks:
        return script.marks[str(at)]
    try:
        seconds = float(at)
    except (TypeError, ValueError):
        raise unknown("mark", at, script.marks) from None
    if not 0 <= seconds <= script.seconds:
        raise InputError(f"there is no second {at}: the story lasts {script.seconds:g}")
    return seconds


def _telling_frames(first: int, excerpts: list[Excerpt]) -> list[int]:
    """One late in each part, where its labels have come; and more, evenly, if those are few."""
    lengths = np.array([each.end - each.first for each in excerpts])
    frames = first + lengths.cumsum() - np.ceil(0.35 * lengths).astype(int)
    if len(frames) < _FEWEST_THUMBNAILS:
        more = np.linspace(first, first + lengths.sum() - 1, _FEWEST_THUMBNAILS - len(frames))
        frames = np.union1d(frames, more.round().astype(int))
    rows = np.linspace(0, len(frames) - 1, min(len(frames), _MOST_THUMBNAILS))
    return frames[rows.round().astype(int)].tolist()


def _sheet(planner: Planner, frames: list[int]) -> tuple[str, list[tuple[int, int]]]:
    """The ground of a contact sheet, with the time and the mark under each frame's place."""
    settings = planner.settings
    width, height = settings.pixels
    look = look_of(settings)
    size = max(min(width, height) / 17, 9)
    gap = round(size / 2)
    cell = np.array([width + gap, height + round(1.9 * size)])
    columns = min(_COLUMNS, len(frames))
    wide, tall = (cell * (columns, -(-len(frames) // columns)) + gap).tolist()
    drawing = Drawing(wide, tall, colours={"Ink": look.ink, "Ground": look.track})
    corners = []
    for index, frame in enumerate(frames):
        left, top = (cell * divmod(index, columns)[::-1] + gap).tolist()
        marks = [
            name for name, time in planner.script.marks.items() if planner.frame(time) <= frame
        ]
        line = Line.made(
            "   ".join([f"{frame / settings.fps:.1f} s", *marks[-1:]]), settings.font, False
        )
        own = size * min(1, width / size / line.width)
        drawing.items.append(text_at((left, tall - top - height - 0.8 * size), line, own, "left"))
        corners.append((left, top))
    return planner.reel.put_graphic(drawing), corners
