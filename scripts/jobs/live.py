"""Settings as Python gives them: with functions, sets and mappings that exist only here."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ...core import Configuration, InputError, Settings, Trace
from ...core.lattice import Array, Node, as_nodes
from ...core.settings import FILES, LIVE
from ...core.shapes.selection import NAME, WORDS, as_selection
from ...core.trace.annotations import KINDS, names_code
from ...core.trace.selecting import declared
from ...core.utils.errors import brief


class Live:
    """Settings are text, so each of these gets a name there, under which the runs then have it."""

    def __init__(self) -> None:
        self._selections: dict[str, Callable[[Configuration], Any]] = {}
        self._data: dict[str, tuple[str, Callable[[Node], Any]]] = {}
        self._traces: Sequence[Trace | None] = ()
        self._given: set[tuple[Trace, str]] = set()
        self.is_needed = False

    def settings(self, settings: Settings | None, options: dict[str, Any]) -> dict[str, Any]:
        """Those of a call, with Python's own ways to write a value spelled as text."""
        if not isinstance(settings, Settings | None):
            raise InputError('settings are given by name, as in look="talk" or algorithm="line"')
        values = (settings.given() if settings else {}) | options
        if "color" in values:
            values["colour"] = values.pop("color")
        if callable(values.get("colour")) or isinstance(values.get("colour"), Mapping):
            values["data"] = values.pop("colour")
        if callable(values.get("data")) or isinstance(values.get("data"), Mapping):
            values["data"] = self._data_name(values["data"])
        for name in FILES:
            if isinstance(values.get(name), os.PathLike):
                values[name] = os.fspath(values[name])
        for name, joint in (
            ("size", "x"),
            ("filmstrip", ","),
            ("data_range", ","),
            ("titles", ";"),
        ):
            if not isinstance(values.get(name, ""), str) and hasattr(values[name], "__iter__"):
                values[name] = joint.join(map(str, values[name])) + ";" * (name == "titles")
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

    def _data_name(self, given: Any) -> str:
        title = getattr(given, "__name__", "").replace("_", " ").replace("<lambda>", "")
        name = f"{LIVE}{title or 'data'} {len(self._data) + 1}"
        self._data[name] = title, given if callable(given) else given.get
        return name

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

    def take_from(self, traces: Sequence[Trace | None], settings: Settings, is_page: bool) -> None:
        """A trace that goes through a file loses its algorithm, and what that declares."""
        self._traces = traces
        has_code = bool(self._selections) or any(trace is not None for trace in traces)
        self.is_needed = bool(self._data) or (has_code and names_code(settings.annotations()))
        self.is_needed |= is_page and any(trace is not None for trace in traces)

    def attach(self, place: int, trace: Trace) -> None:
        original = self._traces[place]
        trace.selections |= {} if original is None else declared(original)
        if original is not None:
            trace.explainer, trace.states = original.explainer, original.states
        self.give_to(trace)

    def give_to(self, trace: Trace) -> None:
        """Let a run have the selections and the data under their names."""
        trace.selections |= self._selections
        for name, (title, function) in self._data.items():
            if (trace, name) not in self._given:
                self._given.add((trace, name))
                trace.values[name] = title, _values_of(function, trace)


def _values_of(function: Callable[[Node], Any], trace: Trace) -> Array:
    values = {}
    for node in set(as_nodes(trace.stays.node)):
        try:
            value = function(node)
            values[node] = np.nan if value is None else float(value)
        except Exception as error:
            raise InputError(f"the data has no number for {node}: {error!r}") from error
    found = np.array([values[node] for node in as_nodes(trace.stays.node)])
    return np.where(np.isfinite(found), found, np.nan)
