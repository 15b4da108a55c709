"""A story's slides, and what each of its frames looks like in the live player."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..page import page
from ..page.opening import CHOICES, FIXED, SWITCHES
from ..page.packing import MOST_STEPS
from ..picture.geometry import node_positions
from ..picture.looks import LOOKS
from ..picture.text.typesetter import Line
from ..settings import Settings
from ..story.cues import Stop
from ..utils.plain_data import JsonObject
from .parts import Pane
from .planning import Planner
from .reel import Reel, Slide


def slides_of(planner: Planner, first: int, end: int, is_talk: bool) -> Iterator[Slide]:
    """Those between two frames. A film passes over one that lasts no time, and a talk may not."""
    script = planner.script
    cards = (Stop(each.end) for each in script.passages if each.after.card)
    seen = first
    for stop in script.stops or cards:
        frame = planner.frame(stop.time)
        if seen < frame <= end:
            yield _slide(planner, seen, frame, stop)
            seen = frame
        elif is_talk and stop.where and frame == seen and (frame > first or not frame):
            raise stop.where.mistake("this slide lasts no time; put a wait before it")
    if seen < end:
        yield _slide(planner, seen, end, Stop(script.seconds))


def _slide(planner: Planner, first: int, end: int, stop: Stop) -> Slide:
    script = planner.script

    def plain(text: str) -> str:
        return " ".join(Line.of(row, planner.settings).spoken for row in text.splitlines())

    said = (each.text for each in script.speeches if first <= planner.frame(each.start) < end)
    last = [each for each in script.passages if planner.frame(each.start) < end][-1]
    marks = [name for name, time in script.marks.items() if planner.frame(time) < end]
    title = plain(stop.title or (last.after.card.title if last.after.card else ""))
    notes = stop.notes or "\n".join(map(plain, filter(None, said)))
    return Slide(first, end, title or "".join(marks[-1:]), notes, stop.loops)


def live_views(reel: Reel, parts: list[tuple[int, str]]) -> JsonObject:
    """For the deck: each run's player, and for each part that has runs its panes' views.

    `parts` are the first frame and the name of each.
    """
    pages: dict[object, int] = {}
    texts: list[str] = []
    shots = []
    for first, name in parts:
        panes = []
        for pane in reel.part(name).panes:
            trace = reel.original(pane.run)
            settings = Settings.from_stored(pane.settings[-1])
            key = pane.run, pane.attachments, *(getattr(settings, each) for each in FIXED)
            if key not in pages and len(trace) <= MOST_STEPS:
                pages[key] = len(texts)
                opening = replace(settings, step="first")
                texts.append(page(trace, opening, embedded=True))
            if key in pages:
                view = {"state": _state(settings), "track": _track(pane, trace.agent_at(0))}
                panes.append({"page": pages[key], **view})
        shots += [{"first": first, "panes": panes}] * bool(panes)
    return {"pages": texts, "shots": shots}


def _state(settings: Settings) -> JsonObject:
    state = {name: getattr(settings, name) for name in (*CHOICES, *SWITCHES, "trail")}
    return state | ({"look": Settings.look} if LOOKS[settings.look].lit else {})


def _track(pane: Pane, origin: tuple[int, int, int]) -> list[list[float]]:
    """For each frame: step, azimuth, elevation, explode, half the height, and the middle."""
    path = pane.path()
    width, height = pane.size
    # The middle of what is left of the pane, beside a plot.
    aside = (np.array(pane.widths) - width) / height * path.half_height
    start = [node_positions(np.array(origin), explode) for explode in pane.explode]
    middles = path.target + aside[:, None] * path.axes[:, 0] - start
    columns = np.floor(pane.steps), path.azimuth, path.elevations, pane.explode, path.half_height
    return np.column_stack([*columns, middles]).round(2).tolist()
