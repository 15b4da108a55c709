"""What a search can maximise."""

import math
from collections.abc import Callable
from numbers import Real
from typing import NamedTuple

from ...automata.states import describe
from ...formats.loader import is_file_name, load_measure
from ...formats.user_code import Modules, read_code
from ...shapes.distance import diameter, diameter_if_connected
from ...trace.trace import Trace
from ...utils.errors import InputError, brief, unknown

Measure = Callable[[Trace], float]


def _diameters(trace: Trace) -> tuple[int, int]:
    after = diameter_if_connected(trace.final.array)
    if after is None:  # The carried tile is the only link, so it counts.
        after = diameter(trace.final.tiles | {trace.final.agent})
    return diameter(trace.start.array), after


def growth(trace: Trace) -> float:
    before, after = _diameters(trace)
    return after - before


def ratio(trace: Trace) -> float:
    before, after = _diameters(trace)
    return after / max(before, 1)


MEASURES: dict[str, Measure] = {"steps": len, "diameter": growth, "diameter-ratio": ratio}


class MeasureSource(NamedTuple):
    """A built-in measure's name, or a file's name and text. It pickles."""

    name: str
    code: str | None = None
    modules: Modules = ()

    @classmethod
    def named(cls, name: str) -> "MeasureSource":
        if is_file_name(name):
            return cls(*read_code(name))
        if name not in MEASURES:
            raise unknown("measure", name, [*MEASURES, "FILE.py"])
        return cls(name)

    def load(self) -> Measure:
        if self.code is None:
            return MEASURES[self.name]
        return load_measure(self.name, self.code, self.modules)


def score(measure: Measure, trace: Trace) -> float:
    try:
        value = measure(trace)
    except Exception as error:
        raise InputError(f"the measure raised {describe(error, measure)}") from None
    if not isinstance(value, Real) or math.isnan(value) or value == math.inf:
        raise InputError(f"the measure must return a number, not {brief(value)}")
    return int(value) if math.isfinite(value) and value == int(value) else float(value)
