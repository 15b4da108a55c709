"""Nodes that are in a set from one step to another: the form in which the page gets most things."""

from collections.abc import Iterator

import numpy as np

from ..lattice import Array
from ..picture.annotations.labels import box_of
from ..picture.frames import Frames
from ..picture.looks import LOOKS
from ..picture.shifts import marked_steps
from ..picture.style.goals import ghost_step, goal_colour, goal_shells, goal_style
from ..picture.text.glyphs import svg_path
from ..picture.text.typesetter import Line, warn_of_missing
from ..settings import OPTIONS, Settings
from ..shapes.selection import Selection, union
from ..trace.annotations import Annotation, require_places
from ..trace.selecting import History, changing_steps, history, is_steady
from ..trace.trace import Trace
from ..utils.colours import parse_colour
from ..utils.plain_data import JsonObject

#: A selection by meaning is evaluated in plain Python, at so many steps at most.
_MOST_EVALUATIONS = 2_000_000


class Tables:
    """All the tables of a page, one after the other. Each is known by its range of rows."""

    def __init__(self) -> None:
        self._parts = [History(np.zeros((0, 3), int), *np.zeros((3, 0), int))]

    def add(self, node: Array, detail: Array, since: Array, until: Array) -> list[int]:
        """A table whose rows each have a number that tells more, such as an agent's."""
        start = sum(len(part.since) for part in self._parts)
        order = np.argsort(since, kind="stable")
        self._parts.append(History(node[order], detail[order], since[order], until[order]))
        return [start, start + len(order)]

    def joined(self) -> History:
        return History(*map(np.concatenate, zip(*self._parts, strict=True)))


def annotations_of(trace: Trace, settings: Settings, tables: Tables) -> list[JsonObject]:
    """Each annotation of the settings, with a table for each of its places."""
    return [_described(trace, each, settings, tables) for each in settings.annotations()]


def goals_of(trace: Trace, tables: Tables) -> dict[str, list[JsonObject]]:
    """For each choice of `targets`, a table of shells. A row's detail has a bit for each face."""
    table = trace.all_stays
    if all(kind.solid != "wire" for kind in table.kinds):
        return {choice: [] for choice in OPTIONS["targets"].choices}
    steps = np.concatenate([[0, ghost_step(trace)], table.since, table.until])
    steps = np.unique(steps[steps <= len(trace)])
    ends = np.append(steps[1:], len(trace) + 1)

    def described(style: str) -> Iterator[JsonObject]:
        frames = Frames.of(trace, Settings(targets=style), steps)
        kinds = (kind for kind in table.kinds if kind.solid == "wire")
        for kind, shells in zip(kinds, goal_shells(frames), strict=False):
            faces = shells.faces @ (1 << np.arange(12))
            rows = tables.add(
                table.node[shells.stay], faces, steps[shells.first], ends[shells.last]
            )
            colours = {look: goal_colour(kind, style, look) for look in LOOKS}
            yield {"rows": rows, "shell": style, "colours": colours}

    styles = {style: list(described(style)) for style in ("ghost", "wire", "off")}
    return styles | {"auto": styles[goal_style(trace, "auto")]}


def shifts_of(trace: Trace, tables: Tables) -> JsonObject:
    """Tables of the marked shifts' sources and targets. A target's detail is when it is filled."""
    sources, targets = trace.shift_stays
    stays = trace.stays
    since, until = marked_steps(trace)
    return {
        "sources": tables.add(stays.node[sources], 0 * since, since, until),
        "targets": tables.add(stays.node[targets], stays.since[targets], since, until),
    }


def _lettering(line: Line) -> JsonObject:
    """Plain text is left to the browser, which may also have a letter that is missing here."""
    outlines = "" if line.suits_a_reader else svg_path(line.contours(), 0, "{:.4g}".format)
    if outlines:
        warn_of_missing([line])
    return {"text": line.shown, "outlines": outlines, "width": line.width, "box": box_of(line)}


def _described(
    trace: Trace, annotation: Annotation, settings: Settings, tables: Tables
) -> JsonObject:
    if annotation.is_pointer:
        require_places(trace, annotation)

    def table(selection: Selection) -> list[int]:
        changing = [t for t in selection.terms if not is_steady(t, annotation.is_pointer)]
        steps = changing_steps(trace, union(changing), _MOST_EVALUATIONS) if changing else [0]
        return tables.add(*history(trace, selection, np.asarray(steps), annotation.is_pointer))

    is_label = annotation.kind == "label"
    return {
        "kind": annotation.kind,
        "line": _lettering(Line.of(annotation.note, settings)) if is_label else None,
        "colour": None if is_label or not annotation.note else parse_colour(annotation.note),
        "places": list(map(table, annotation.targets)),
        "vacancies": table(annotation.vacancies) if annotation.kind == "outline" else [0, 0],
        "agents": annotation.hidden_agents(trace),
    }
