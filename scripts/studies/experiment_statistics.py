"""What the rows of an experiment amount to."""

from typing import Any

import numpy as np

from ...core.lattice import Array
from ...core.utils.plain_data import JsonObject
from .experiment_table import NUMBERS, Row
from .own_parts import MEASURE


def _grouped(rows: list[Row]) -> dict[tuple[str, str], list[Row]]:
    found: dict[tuple[str, str], list[Row]] = {}
    for row in rows:
        found.setdefault((row["family"], row["algorithm"]), []).append(row)
    return found


def teams(rows: list[Row]) -> dict[tuple[str, str], dict[int, dict[str, Array]]]:
    """The columns of the runs that have rounds, for each family and algorithm, and then each K."""
    return {
        key: {
            agents: {
                name: _column(team, name) for name in ("n_asked", "n", "rounds", "lower_bound")
            }
            for agents, team in _by_agents(part).items()
        }
        for key, part in _grouped([row for row in rows if row.get("rounds")]).items()
    }


def _by_agents(rows: list[Row]) -> dict[int, list[Row]]:
    found: dict[int, list[Row]] = {}
    for row in rows:
        found.setdefault(row.get("agents") or 1, []).append(row)
    return dict(sorted(found.items()))


def _column(rows: list[Row], name: str) -> Array:
    return np.array([np.nan if row.get(name) is None else row[name] for row in rows])


def groups(rows: list[Row]) -> dict[tuple[str, str], JsonObject]:
    """The numeric columns as arrays, for each family and algorithm. An empty cell is NaN."""
    return {
        key: {name: _column(part, name) for name in NUMBERS} for key, part in _grouped(rows).items()
    }


def exponent(n: Any, values: Any) -> float | None:
    """The slope of a least-squares line through the logarithms."""
    usable = values > 0
    if len(np.unique(n[usable])) < 2:
        return None
    return round(float(np.polyfit(np.log(n[usable]), np.log(values[usable]), 1)[0]), 3)


def known_mean(values: Array) -> float:
    """The mean of those that are not NaN; NaN if all are."""
    known = values[~np.isnan(values)]
    return float(known.mean()) if len(known) else np.nan


def _rounded_mean(values: Array, digits: int) -> float | None:
    mean = known_mean(values)
    return None if np.isnan(mean) else round(mean, digits)


def size_counts(asked: Array, n: Array) -> JsonObject:
    """How often each real size occurs, below and within the last tenth of the range asked for.

    For the paper's sizes that splits them at 450, as the paper does. Means are over the sizes
    that occur.
    """
    split = 9 * (int(asked.max()) + 1) // 10
    sizes, counts = np.unique(n, return_counts=True)
    up_to = counts[sizes <= split]
    above = counts[sizes > split]
    return {
        "split": split,
        "mean_up_to_split": _rounded_mean(up_to, 2),
        "mean_above_split": _rounded_mean(above, 2),
        "runs_above_split": int(above.sum()),
        "largest": int(sizes[-1]),
    }


def summarise_rows(rows: list[Row]) -> list[JsonObject]:
    """One for each family, algorithm and K. A missing diameter is left out, and counted."""
    summaries = []
    for part in _grouped(rows).values():
        by_agents = _by_agents(part)
        summaries += [_summary(team, by_agents.get(1)) for team in by_agents.values()]
    return summaries


def _round_figures(rows: list[Row], alone: list[Row] | None) -> JsonObject:
    """`alone` are the runs of one agent on the same shapes."""
    rounds = _column(rows, "rounds")
    figures = {"rounds": int(rounds.sum()), "rounds_exponent": exponent(_column(rows, "n"), rounds)}
    if alone and all(row.get("rounds") for row in alone):
        figures["speed_up"] = round(float(_column(alone, "rounds").sum() / rounds.sum()), 3)
    return figures


def _measure_figures(n: Array, values: Array) -> JsonObject:
    figures = {"mean": _rounded_mean(values, 4), "least": values.min().item()}
    return figures | {"most": values.max().item(), "exponent": exponent(n, values)}


def _summary(rows: list[Row], alone: list[Row] | None) -> JsonObject:
    n = _column(rows, "n")
    steps = _column(rows, "steps")
    before = _column(rows, "diameter_before")
    after = _column(rows, "diameter_after")
    measured = ~np.isnan(after - before)

    summary = {"family": rows[0]["family"], "algorithm": rows[0]["algorithm"]}
    for name in ("radius", "agents", "schedule"):
        if rows[0].get(name) is not None:
            summary[name] = rows[0][name]
    summary |= {
        "runs": len(n),
        "sizes": [int(n.min()), int(n.max())],
        **(_round_figures(rows, alone) if all(row.get("rounds") for row in rows) else {}),
        "steps": int(steps.sum()),
        "steps_exponent": exponent(n, steps),
        "median_steps_over_n2": round(float(np.median(steps / n / n)), 4),
        "mean_diameter_before": _rounded_mean(before, 2),
        "mean_diameter_after": _rounded_mean(after, 2),
        "diameter_before_exponent": exponent(n, before),
        "diameter_after_exponent": exponent(n, after),
        "share_diameter_grew": _rounded_mean((after > before)[measured], 4),
    }
    if not measured.all():
        summary["runs_without_diameter"] = int((~measured).sum())
    verdicts = [row.get("verdict") for row in rows]
    if verdicts.count(None) < len(verdicts):
        summary["verdicts"] = {"yes": verdicts.count(True), "no": verdicts.count(False)}
    if own := [key for key in rows[0] if key.startswith(MEASURE)]:
        summary["measures"] = {
            key.removeprefix(MEASURE): _measure_figures(n, _column(rows, key)) for key in own
        }
    summary["size_counts"] = size_counts(_column(rows, "n_asked"), n)
    return summary
