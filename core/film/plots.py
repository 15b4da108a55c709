"""A plot beside a story's runs: its axes, and layers that are uncovered from the left."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol, runtime_checkable

import numpy as np

from ..algorithms import ALGORITHMS
from ..automata.algorithm import Potential
from ..drawing.primitives import Drawing, Paint, Shape
from ..lattice import Array
from ..picture.looks import Look, look_of
from ..picture.text.typesetter import Line
from ..settings import Settings
from ..shapes.distance import diameter
from ..shapes.graph import components
from ..simulation.monitor import Unmet
from ..simulation.potentials import value_at
from ..trace.trace import Trace
from ..utils.colours import NAMES, Colour, parse_colour
from ..utils.errors import InputError, brief, unknown
from ..utils.numbers import number_text
from .words import text_at, unit_of

_MOST_POINTS = 160
_TYPE = 0.058
_SIGNS = {"Phi": "Φ", "Psi": "Ψ"}
_OTHER_COLOURS = [parse_colour(NAMES[name]) for name in ("orange", "green", "purple", "red")]


class Curve(NamedTuple):
    """A quantity of one run, at some of its steps. `x` never decreases."""

    steps: Array
    x: Array
    y: Array


class Curves(NamedTuple):
    """One for each run, with the names of the axes."""

    x_name: str
    y_name: str
    curves: list[Curve]


class Layer(NamedTuple):
    """A drawing or an image as large as the plot, and how it grows."""

    graphic: Any
    #: The pixel reached in each frame, from each run's steps and the share of its time gone.
    front: Callable[[list[Array], Array], Array]
    #: A dot that sits there.
    dot: Drawing | None = None


class Drawn(NamedTuple):
    """A plot, ready to be laid on the picture."""

    axes: Any
    layers: list[Layer]


@runtime_checkable
class Drawable(Protocol):
    """A plot that draws itself, as a matplotlib figure does."""

    def drawn(self, size: tuple[int, int], settings: Settings, is_vector: bool) -> Drawn: ...


def curves_of(what: Any, runs: Sequence[Trace]) -> Curves:
    """For "steps", the name of a potential, a `Potential`, or a function of the configuration."""
    if isinstance(what, str) and what == "steps":
        return Curves("tile shifts", "steps", [_steps_curve(run) for run in runs])
    if not (isinstance(what, str | Potential) or callable(what)):
        raise InputError(f'a plot is of "steps", a potential or a figure, not {brief(what)}')
    function = what.function if isinstance(what, Potential) else what
    name = what if isinstance(what, str) else getattr(function, "__name__", "").strip("<>")
    by_rounds = len(runs) > 1 and any(run.is_team for run in runs)
    curves = []
    for run in runs:
        potential = _named(run, what) if isinstance(what, str) else Potential(function)
        potential = what if isinstance(what, Potential) else potential
        taken = (
            run.starts_of(potential.phase) - 1
            if potential.phase in run.phase_names
            else run.shift_ends
        )
        steps = _some(np.unique([0, *taken, len(run)]))
        values = np.array([_value(run, name, potential, step) for step in steps.tolist()])
        curves.append(Curve(steps, run.round_of(steps) if by_rounds else steps, values))
    title = _SIGNS.get(name, "" if name == "lambda" else name.replace("_", " "))
    return Curves("round" if by_rounds else "step", title, curves)


def _some(values: Array) -> Array:
    return values[np.unique(np.linspace(0, len(values) - 1, _MOST_POINTS).round().astype(int))]


def _steps_curve(run: Trace) -> Curve:
    steps = _some(np.unique([0, *run.shift_ends, len(run)]))
    return Curve(steps, run.shift_ends.searchsorted(steps, "right"), steps)


def _named(run: Trace, name: str) -> Potential:
    algorithm = run.made_by or ALGORITHMS.get(run.algorithm)
    stages = algorithm.stages if algorithm else ()
    known = {own: each for stage in stages for own, each in stage.potentials.items()}
    known.setdefault("diameter", Potential(lambda now: diameter(components(now.array)[0])))
    spelled = {sign: own for own, sign in _SIGNS.items()}.get(name, name)
    if spelled not in known:
        raise unknown("plot", name, ["steps", *known])
    return known[spelled]


def _value(run: Trace, name: str, potential: Potential, step: int) -> float:
    """Of a tuple, the part that counts most."""
    try:
        value = value_at(run, name, potential, step)
        number = float(value[0] if isinstance(value, tuple) else value)
    except Unmet as error:
        raise InputError(str(error)) from None
    except OverflowError:
        number = math.inf
    if not math.isfinite(number):
        raise InputError(f"{name} is too large to plot at step {step:,}; plot its logarithm")
    return number


def _ticks(values: Array) -> Array:
    """Round numbers from 0 or below to beyond the values."""
    low, high = min(values.min(), 0), max(values.max(), 0)
    rough = (high - low or 1) / 4
    power = 10 ** math.floor(math.log10(rough))
    gap = next(power * n for n in (1, 2, 5, 10) if power * n >= 0.8 * rough)
    gap = max(gap, 1) if (values % 1 == 0).all() else gap
    return gap * np.arange(math.floor(low / gap), max(math.ceil(high / gap), 1) + 1, dtype=float)


def curve_colours(look: Look, count: int, is_grey: bool) -> list[Colour]:
    """One for each run of a race."""
    colours = look.agent_colours(count) if is_grey else [look.bar, *_OTHER_COLOURS]
    return [colours[index % len(colours)] for index in range(count)]


def draw(
    plot: Curves, title: str, names: Sequence[str], size: tuple[int, int], settings: Settings
) -> Drawn:
    """With the runs' `names` in a row under its title, if there are several."""
    width, height = size
    look = look_of(settings)
    em = _TYPE * unit_of(settings)
    xs = _ticks(np.concatenate([curve.x for curve in plot.curves]))
    ys = _ticks(np.concatenate([curve.y for curve in plot.curves]))
    names = names if len(plot.curves) > 1 else ()
    low = np.array([em * (max(Line(number_text(y)).width for y in ys) + 0.7), 3.1 * em])
    high = np.array([width - 1.8 * em, height - em * (2.3 + 1.3 * len(names))])
    colours = curve_colours(look, len(plot.curves), settings.look == "grey")

    def placed(x: Array | float, y: Array | float) -> Array:
        shares = (x - xs[0]) / np.ptp(xs), (y - ys[0]) / np.ptp(ys)
        return low + (high - low) * np.stack(np.broadcast_arrays(*shares), axis=-1)

    def sheet(colour: Colour) -> Drawing:
        return Drawing(width, height, colours={"Ink": colour, "Grid": look.track})

    axes = sheet(look.ink)
    for y in ys:
        ends = placed(xs[[0, -1]], y)
        axes.items.append(Shape(ends, "box", stroke="Grid" if y else "Ink", width=0.06 * em))
        line = Line.made(number_text(y), settings.font, False)
        axes.items.append(text_at((low[0] - em * (0.4 + line.width), ends[0, 1]), line, em, "left"))
    widest = em * (Line(number_text(xs[-1])).width + 0.6)
    for x in xs[:: math.ceil(widest * (len(xs) - 1) / max(high[0] - low[0], 1))]:
        line = Line.made(number_text(x), settings.font, False)
        axes.items.append(text_at((placed(x, ys[0])[0], low[1] - em), line, em))
    axes.items.append(
        text_at(((low[0] + high[0]) / 2, 0.7 * em), Line.of(plot.x_name, settings), em)
    )
    heading = Line.of(title, settings) if title else Line.made(plot.y_name, settings.font, False)
    if 1.2 * em * heading.width > width:
        raise InputError(f"{brief(str(heading))} does not fit over the plot")
    axes.items.append(text_at((0, height - em), heading, 1.2 * em, "left"))
    for row, (name, colour) in enumerate(zip(names, colours, strict=False)):
        y = height - em * (2.4 + 1.3 * row)
        stroke = axes.name_colour(colour)
        axes.items.append(
            Shape(np.array([(0.2 * em, y), (1.4 * em, y)]), "box", stroke=stroke, width=0.2 * em)
        )
        axes.items.append(text_at((1.9 * em, y), Line.of(name, settings), em, "left"))

    def layer(index: int, curve: Curve) -> Layer:
        points = placed(curve.x, curve.y)
        own = sheet(colours[index])
        own.items.append(Shape(points, "box", width=0.18 * em))
        side = 2 * math.ceil(0.36 * em)
        dot = Drawing(side, side, colours=own.colours)
        dot.items.append(Shape(np.full((1, 2), side / 2), "plain", Paint("Ink"), radius=0.32 * em))

        def front(steps: list[Array], gone: Array) -> Array:
            x, y = (np.interp(steps[index], curve.steps, each) for each in points.T)
            return np.stack([x, height - y], axis=1)

        return Layer(own, front, dot)

    return Drawn(axes, [layer(*each) for each in enumerate(plot.curves)])
