"""Selections that exist in this process only: functions, and sets of nodes."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from ...core import Configuration, InputError, Settings, Trace
from ...core.ground.errors import brief
from ...core.runs.annotations import KINDS
from ...core.runs.selecting import declared
from ...core.shapes.selection import NAME, WORDS, as_selection
from ..jobs.job import names_code


class Live:
    """Settings are text, so each of these gets a name there, under which the runs then have it."""

    def __init__(self) -> None:
        self._selections: dict[str, Callable[[Configuration], Any]] = {}
        self._traces: Sequence[Trace | None] = ()
        self.is_needed = False

    def spelled(self, values: dict[str, Any]) -> dict[str, Any]:
        """The settings of a call, with text in place of all that is not."""
        values = dict(values)
        for kind in (*KINDS, "cutaway"):
            given = values.get(kind, "")
            if isinstance(given, str):
                continue
            if kind in ("hide", "cutaway"):
                values[kind] = self._text(given)
            elif isinstance(given, Mapping):
                parts = (f"{note}: {self._places(kind, each)}" for note, each in given.items())
                values[kind] = "; ".join(parts)
            else:
                note = "F" if kind == "label" else "red"
                raise InputError(f'{kind} is text, or as in {{"{note}": ...}}, not {brief(given)}')
        return values

    def _places(self, kind: str, given: Any) -> str:
        is_route = kind == "arrow" and isinstance(given, list | tuple)
        return ", ".join(map(self._text, given if is_route else [given]))

    def _text(self, given: Any) -> str:
        selection = as_selection(given)
        if selection.word not in ("function", "nodes"):
            return given if isinstance(given, str) else str(selection)
        name = getattr(given, "__name__", "")
        if not re.fullmatch(NAME, name) or name.lower() in WORDS or name in self._selections:
            name = f"selection-{len(self._selections) + 1}"
        self._selections[name] = given if callable(given) else lambda now: selection.value
        return name

    def take_from(self, traces: Sequence[Trace | None], settings: Settings) -> None:
        """A trace that goes through a file loses its algorithm, and what that declares."""
        self._traces = traces
        has_code = bool(self._selections) or any(trace is not None for trace in traces)
        self.is_needed = has_code and names_code(settings)

    def attach(self, place: int, trace: Trace) -> None:
        original = self._traces[place]
        trace.selections |= {**({} if original is None else declared(original)), **self._selections}
