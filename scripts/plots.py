"""Plots of experiments and of single runs, 140 mm wide like the other figures."""

from collections.abc import Callable
from decimal import Decimal
from functools import partial, wraps
from itertools import cycle
from typing import Any

import numpy as np

from ..core import ICICLE, Algorithm, InputError, Potential, Trace, diameter
from ..core.algorithms import ALGORITHMS
from ..core.generators.sphere import RADIUS
from ..core.shapes.graph import is_connected
from ..core.simulation.monitor import Unmet
from ..core.simulation.potentials import potentials_of, value_at
from ..core.trace.stages import stages_of
from .export import MM_PER_INCH, as_png, matplotlib, steady_style
from .studies.experiment_statistics import exponent, groups, known_mean, teams
from .studies.experiment_table import Row

BLUE = "#0072b2"
RED = "#d62d00"
_COLOURS = (BLUE, "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_GREEK = {"Phi": r"$\Phi$", "Psi": r"$\Psi$"}
_MARKERS = "os^Dv<>pPX*"
#: The paper's samples for each n, and its mean counts of shapes with sizes from, to.
_PAPER_SAMPLES = 25
_PAPER_COUNTS = ((10, 450, 24.4), (450, 550, 15.4))
_STYLE = {
    "font.size": 8,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "lines.linewidth": 1.0,
    "lines.markersize": 3,
    "legend.frameon": False,
    "axes.formatter.limits": (-7, 9),
    "axes.formatter.useoffset": False,
}


def styled(plot: Callable[..., Any]) -> Callable[..., Any]:
    """A decorator that draws a plot in the style of Rhombot's figures."""

    @wraps(plot)
    def in_style(*arguments: Any, **named: Any) -> Any:
        with steady_style(**_STYLE):
            figure = plot(*arguments, **named)
            # Ticks and layout are made on the first draw, and must be in this style too.
            figure.draw_without_rendering()
            figure.set_layout_engine("none")
            figure._repr_png_ = partial(as_png, figure)  # A notebook shows only pyplot's by itself.
            return figure

    return in_style


def new_figure(
    height_mm: float, rows: int = 1, columns: int = 1, shared: bool = True
) -> tuple[Any, Any]:
    size = (140 / MM_PER_INCH, height_mm / MM_PER_INCH)
    figure = matplotlib().figure.Figure(size, layout="constrained")
    return figure, figure.subplots(rows, columns, sharex=shared)


def _dots(axes: Any, x: Any, y: Any, colour: str, label: str, marker: str = "o") -> None:
    # Thousands of vector dots make a paper slow to open, so the dots alone become an image.
    many = len(x) > 2000
    size = 1.3 if many else 3.2
    axes.plot(
        x,
        y,
        marker,
        ms=size,
        mew=0,
        color=colour,
        alpha=0.55 if many else 0.9,
        label=label,
        rasterized=many,
    )


def _only_group(rows: list[Row]) -> dict[str, Any]:
    found = list(groups(rows).values())
    if len(found) != 1:
        raise InputError(f"this plot needs runs of one family and one algorithm, not {len(found)}")
    return found[0]


def _factor(n: Any, values: Any, slope: float) -> float:
    """The c that fits c * n ** slope best on logarithmic axes."""
    return float(np.exp(known_mean(np.log(values.clip(1)) - slope * np.log(n))))


def _note_missing_diameters(figure: Any, rows: list[Row]) -> None:
    missing = sum(row["diameter_after"] is None for row in rows)
    if missing:
        figure.suptitle(
            f"{missing:,} of {len(rows):,} runs have no diameter after: "
            "the carried tile is the only link",
            size="medium",
        )


def _steps(axes: Any, data: dict[str, Any]) -> None:
    n = data["n"]
    steps = data["steps"]
    _dots(axes, n, steps, BLUE, "one run")
    grid = np.linspace(n.min(), n.max(), 200)
    axes.plot(grid, grid**2, "k--", label="$n^2$")
    slope = exponent(n, steps)
    if slope:
        factor = _factor(n, steps, slope)
        axes.plot(grid, factor * grid**slope, "k", label=f"fit: ${factor:.1f}\\,n^{{{slope:.2f}}}$")
    axes.yaxis.set_major_formatter("{x:,.0f}")
    axes.legend(loc="upper left", markerscale=2)


def _change_in_diameter(axes: Any, data: dict[str, Any]) -> None:
    n = data["n"]
    change = data["diameter_after"] - data["diameter_before"]
    grew, kept = change > 0, change <= 0  # A run without a diameter is neither.
    share = f"{grew.sum():,} of {grew.sum() + kept.sum():,} runs"
    axes.axhline(0, color="k", linewidth=0.6)
    _dots(axes, n[kept], change[kept], BLUE, "smaller or equal")
    _dots(axes, n[grew], change[grew], RED, f"larger ({share})", "^")
    axes.legend(loc="lower left", markerscale=2)


def _counts_of_sizes(axes: Any, data: dict[str, Any]) -> None:
    """Scaled to the paper's number of runs for each n, so that a smaller experiment compares."""
    asked = np.unique(data["n_asked"])
    stride = np.median(np.diff(asked)) if len(asked) > 1 else 1
    scale = _PAPER_SAMPLES * len(asked) * stride / len(data["n"])
    # In bins, or chance would hide a difference of one or two shapes a size.
    width = int(stride * np.ceil(10 / stride))
    edges = np.arange(asked[0], data["n"].max() + width + 1, width)
    counts = np.histogram(data["n"], edges)[0] * scale / width
    label = f"here, in bins of {width}" + ("" if scale == 1 else f", ×{scale:.3g}")
    axes.stairs(counts, edges, fill=True, color=BLUE, alpha=0.55, label=label)
    starts, ends, means = zip(*_PAPER_COUNTS, strict=True)
    label = "the paper: " + ", ".join(map(str, means))
    axes.hlines(means, starts, ends, color="k", label=label)
    axes.legend(loc="upper right")


@styled
def paper_plots(rows: list[Row]) -> Any:
    """The paper's figure 7: steps beside n², and the change in diameter.

    Args:
        rows: The rows of an experiment, as in `Results.rows`.

    Returns:
        A matplotlib figure.
    """
    data = _only_group(rows)
    figure, (top, bottom) = new_figure(110, rows=2)
    _steps(top, data)
    _change_in_diameter(bottom, data)
    top.set(ylabel="steps until termination", ylim=(0, None))
    bottom.set(xlabel="tiles $n$", ylabel="diameter after − before")
    _note_missing_diameters(figure, rows)
    return figure


@styled
def readings(left: list[Row], right: list[Row]) -> Any:
    """The paper's experiment with two radii, side by side and on the same scales."""
    figure, panels = new_figure(150, rows=3, columns=2)
    for first, second in panels:
        second.sharey(first)
        second.tick_params(labelleft=False)
    for rows, (counts, steps, change) in zip((left, right), panels.T, strict=True):
        data = _only_group(rows)
        if rows[0]["family"] != "sphere":
            raise InputError(f"this plot needs runs of the sphere family, not {rows[0]['family']}")
        counts.set_title(f"radius ${rows[0].get('radius') or RADIUS:g}\\,n^{{1/3}}$")
        _counts_of_sizes(counts, data)
        _steps(steps, data)
        _change_in_diameter(change, data)
        change.set_xlabel("tiles $n$")

    counts, steps, change = panels[:, 0]
    # With room for the legends.
    counts.set(ylabel="shapes of each size", ylim=(0, 1.3 * counts.get_ylim()[1]))
    steps.set(ylabel="steps until termination", ylim=(0, 1.25 * steps.get_ylim()[1]))
    low, high = change.get_ylim()
    change.set(ylabel="diameter after − before", ylim=(low - 0.3 * (high - low), high))
    figure.align_ylabels()
    _note_missing_diameters(figure, left + right)
    return figure


@styled
def comparison(rows: list[Row]) -> Any:
    """Means by size for each family and algorithm.

    Args:
        rows: The rows of an experiment, as in `Results.rows`.

    Returns:
        A matplotlib figure.
    """
    found = groups(rows)
    families, algorithms = ({key[i] for key in found} for i in (0, 1))
    measures: dict[str, Callable[[Any], Any]] = {"steps": lambda d: d["steps"]}
    if len(algorithms) > 1:
        measures["diameter after"] = lambda d: d["diameter_after"]
        measures["removable tiles after"] = lambda d: d["removable_after"]
    else:
        measures["diameter after / before"] = lambda d: (
            d["diameter_after"] / d["diameter_before"].clip(1)
        )
    figure, panels = new_figure(60 + 5 * (len(found) // 3), columns=len(measures))
    for (key, data), colour, marker in zip(found.items(), cycle(_COLOURS), cycle(_MARKERS)):
        sizes = [data["n_asked"] == n for n in np.unique(data["n_asked"])]
        name = ", ".join(
            k for k, kinds in zip(key, (families, algorithms), strict=True) if len(kinds) > 1
        )
        for axes, measure in zip(panels, measures.values(), strict=True):
            x = [data["n"][size].mean() for size in sizes]
            y = [known_mean(measure(data)[size]) for size in sizes]
            axes.loglog(
                x,
                y,
                marker=marker,
                color=colour,
                mfc="none",
                mew=0.7,
                ms=4,
                lw=0.8,
                label=name.replace("$", r"\$"),
            )
    for axes, title in zip(panels, measures, strict=True):
        axes.set(xlabel="tiles $n$", ylabel=title)
        axes.tick_params(which="minor", labelbottom=False, labelleft=False)
    if len(algorithms) == 1:
        panels[1].axhline(1, color="grey", linewidth=0.6, linestyle="--", zorder=0)
        panels[1].set_yscale("log", base=2)
        panels[1].yaxis.set_major_formatter("{x:g}")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=6)
    _note_missing_diameters(figure, rows)
    return figure


def _means_by_size(data: dict[str, Any], name: str) -> Any:
    return np.array([data[name][data["n_asked"] == n].mean() for n in np.unique(data["n_asked"])])


def _rounds_by_size(axes: Any, by_agents: dict[int, dict[str, Any]]) -> None:
    for (agents, data), colour, marker in zip(by_agents.items(), cycle(_COLOURS), cycle(_MARKERS)):
        sizes = _means_by_size(data, "n")
        means = _means_by_size(data, "rounds")
        style = {"marker": marker, "mfc": "none", "markevery": max(1, len(sizes) // 10)}
        axes.loglog(sizes, means, color=colour, label=f"$K$ = {agents}", **style)
    axes.set(xlabel="tiles $n$", ylabel="rounds")
    low, high = axes.get_xlim()
    ticks = (1,) if high > 300 * low else (1, 2, 5) if high > 5 * low else range(1, 10)
    axes.xaxis.set_major_locator(matplotlib().ticker.LogLocator(subs=tuple(ticks)))
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.tick_params(which="minor", labelbottom=False)
    beside = {"bbox_to_anchor": (1, 1), "handlelength": 1.2, "borderaxespad": 0}
    axes.legend(loc="upper left", **beside if len(by_agents) > 4 else {})


def _axis_of_agents(axes: Any, counts: Any) -> None:
    axes.set(xscale="log", xlabel="agents $K$")
    ticked = counts[:: max(1, len(counts) // 6)]
    axes.set_xticks(ticked, map(str, ticked))
    axes.set_xticks([], minor=True)


def _means(by_agents: dict[int, dict[str, Any]], name: str) -> Any:
    """A row for each number of agents, and a column for each size."""
    return np.array([_means_by_size(data, name) for data in by_agents.values()])


def _speed_up(axes: Any, by_agents: dict[int, dict[str, Any]]) -> None:
    """Over the fewest agents, for the smallest size, the largest and one between."""
    counts = np.array(list(by_agents))
    sizes = np.unique(by_agents[counts[0]]["n_asked"])
    means = _means(by_agents, "rounds")
    axes.plot(counts, counts / counts[0], "k--", linewidth=0.6, label="linear")
    shown = sorted({0, len(sizes) // 2, len(sizes) - 1}, reverse=True)
    # In greys, since the colours stand for K in the panel beside it.
    for size, grey in zip(shown, ("0", "0.45", "0.7"), strict=False):
        gain = means[0, size] / means[:, size]
        axes.plot(counts, gain, "o-", color=grey, label=f"$n$ = {sizes[size]:,}")
    _axis_of_agents(axes, counts)
    axes.set_yscale("log", base=2)
    axes.yaxis.set_major_formatter("{x:g}")
    axes.set(ylabel=f"speed-up over $K$ = {counts[0]}")
    axes.legend(loc="upper left")


def _rounds_by_agents(axes: Any, by_agents: dict[int, dict[str, Any]]) -> None:
    """For the largest size alone: its lower bound would pass for that of a smaller one."""
    counts = list(by_agents)
    size = by_agents[counts[0]]["n_asked"].max()
    bound = _means(by_agents, "lower_bound")[:, -1]
    axes.plot(counts, _means(by_agents, "rounds")[:, -1], "ko-", label=f"$n$ = {size:,}")
    axes.plot(counts, bound, "k--", linewidth=0.6, label="lower bound")
    _axis_of_agents(axes, counts)
    axes.set(yscale="log", ylabel="rounds", ylim=(bound.min() / 2, None))
    axes.fill_between(counts, bound.min() / 2, bound, color="0.92", linewidth=0)
    axes.legend(loc="upper right")


@styled
def rounds(rows: list[Row]) -> Any:
    """Mean rounds by size for each K, and the speed-up; a row for each family and algorithm.

    An algorithm with a lower bound has its rounds by K beside that, in place of the speed-up.

    Args:
        rows: The rows of an experiment, as in `Results.rows`.

    Returns:
        A matplotlib figure.
    """
    found = teams(rows)
    if not found:
        raise InputError("this plot needs runs with rounds; give the experiment --agents")
    columns = 2 if any(len(by_agents) > 1 for by_agents in found.values()) else 1
    figure, panels = new_figure(65 * len(found), len(found), columns, shared=False)
    lines = np.reshape(panels, (-1, columns))
    for ((family, algorithm), by_agents), line in zip(found.items(), lines, strict=True):
        _rounds_by_size(line[0], by_agents)
        line[0].set_title(f"{algorithm} on {family}".replace("$", r"\$"), size="medium", loc="left")
        if columns == 2:
            has_bound = not np.isnan(_means(by_agents, "lower_bound")).any()
            (_rounds_by_agents if has_bound else _speed_up)(line[1], by_agents)
    return figure


@styled
def growth(rows: list[Row]) -> Any:
    """The diameter before and after on logarithmic axes, with the fitted exponents.

    Args:
        rows: The rows of an experiment, as in `Results.rows`.

    Returns:
        A matplotlib figure.
    """
    data = _only_group(rows)
    figure, axes = new_figure(65)
    for name, colour, marker in (("before", BLUE, "o"), ("after", RED, "^")):
        n = data["n"]
        values = data[f"diameter_{name}"]
        slope = exponent(n, values)
        label = name + (f": about $n^{{{slope:.2f}}}$" if slope else "")
        axes.loglog(n, values, marker, color=colour, label=label)
        if slope:
            factor = _factor(n, values, slope)
            axes.loglog(np.sort(n), factor * np.sort(n) ** slope, color=colour, linewidth=0.6)
    axes.set(xlabel="tiles $n$", ylabel="diameter")
    axes.yaxis.set_major_locator(matplotlib().ticker.LogLocator(subs=(1, 2, 5)))
    axes.yaxis.set_major_formatter("{x:g}")
    axes.tick_params(which="minor", labelleft=False)
    axes.legend()
    _note_missing_diameters(figure, rows)
    return figure


@styled
def potentials(trace: Trace, algorithm: Algorithm | None = None) -> Any:
    """The algorithm's potentials, each where it is taken, and the diameter.

    One that has none is measured after tile shifts: by Φ and Ψ where those apply, and else by the
    tiles moved or the targets left.

    Args:
        trace: The run.
        algorithm: The one whose potentials are meant; by default the run's.

    Returns:
        A matplotlib figure.
    """
    algorithm = algorithm or trace.made_by or ALGORITHMS.get(trace.algorithm)
    shifts = np.unique([0, *trace.shift_ends, len(trace)])
    curves = list(potentials_of(trace, algorithm)) if algorithm else []
    if trace.variant.targets or not curves:
        curves += [(name, each, shifts) for name, each in _stand_ins(trace).items()]
    lines = []
    for name, potential, steps in curves:
        if potential.phase is not None and len(stages_of(trace)) == 1:
            steps = np.unique([0, *steps, len(trace)])
        steps = _some(steps)
        try:
            values = [value_at(trace, name, potential, step) for step in steps]
        except Unmet as unmet:
            raise InputError(str(unmet)) from None
        label = _GREEK.get(name, name.replace("$", r"\$"))
        # matplotlib draws only what a float can hold.
        digits = max((Decimal(int(p)).adjusted() for p in _finite_parts(values)), default=0)
        if digits > 100:
            label += f" / $10^{{{digits}}}$"
            values = np.vectorize(_scaled, [float])(np.array(values, object), digits).tolist()
        lines.append((label, steps, values))

    def width(tiles: Any) -> float:
        return diameter(tiles) if tiles and is_connected(tiles) else np.nan

    steps = _some(np.unique([0, *curves[-1][2], len(trace)]))
    lines.append(("diameter", steps, [width(trace.at(step).tiles) for step in steps]))
    figure, panels = new_figure(35 * len(lines), rows=len(lines))
    for axes, (name, steps, values) in zip(panels, lines, strict=True):
        axes.set_prop_cycle(color=_COLOURS)  # A tuple has a line for each part.
        axes.plot(steps, values, drawstyle="steps-post")
        axes.set_ylabel(name)
        axes.yaxis.get_major_locator().set_params(integer=True, nbins=4)
    panels[-1].set_xlabel("step")
    panels[-1].xaxis.set_major_formatter("{x:,.0f}")
    figure.align_ylabels()
    return figure


def _scaled(value: Any, digits: int) -> float:
    return float(Decimal(value if isinstance(value, int) else float(value)).scaleb(-digits))


def _finite_parts(values: list[Any]) -> list[Any]:
    parts = (part for value in values for part in (value if isinstance(value, tuple) else [value]))
    return [part for part in parts if abs(part) != np.inf]


def _some(steps: Any) -> Any:
    rows = np.linspace(0, len(steps) - 1, min(len(steps), 300)).astype(int)
    return steps[np.unique(rows)].tolist()


def _stand_ins(trace: Trace) -> dict[str, Potential]:
    start = trace.start
    if trace.variant.targets:
        return {"untiled targets": Potential(lambda now: len(start.targets - now.tiles))}
    if start.carrying and not trace.is_team:
        return dict(ICICLE.potentials)
    return {"tiles on new nodes": Potential(lambda now: len(now.tiles - start.tiles))}
