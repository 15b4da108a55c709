"""Nodes that are in a set from one step to another: the form in which the page gets most things."""

import numpy as np

from ..ground.plain_data import JsonObject
from ..lattice import Array
from ..runs.annotations import Annotation, require_places
from ..runs.selecting import History, changing_steps, history, is_steady
from ..runs.trace import Trace
from ..settings import Settings
from ..shapes.selection import Selection, union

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
    return [_described(trace, each, tables) for each in settings.annotations()]


def _described(trace: Trace, annotation: Annotation, tables: Tables) -> JsonObject:
    if annotation.is_pointer:
        require_places(trace, annotation)

    def table(selection: Selection) -> list[int]:
        changing = [t for t in selection.terms if not is_steady(t, annotation.is_pointer)]
        steps = changing_steps(trace, union(changing), _MOST_EVALUATIONS) if changing else [0]
        return tables.add(*history(trace, selection, np.asarray(steps), annotation.is_pointer))

    is_coloured = annotation.kind != "label" and annotation.note
    return {
        "kind": annotation.kind,
        "text": annotation.note if annotation.kind == "label" else "",
        "colour": annotation.colour((0, 0, 0)) if is_coloured else None,
        "places": list(map(table, annotation.targets)),
        "vacancies": table(annotation.vacancies) if annotation.kind == "outline" else [0, 0],
        "agents": annotation.hidden_agents(trace),
    }
