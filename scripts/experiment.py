"""The paper's experiment and its variations: many seeded runs, each checked, as rows of a table."""

import csv
import gzip
import hashlib
import io
import json
import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..core import InputError, ModelViolation, RhombotError, generate, simulate, summarise
from ..core.files import make_folder, write_file
from ..core.formats.trace_file import as_text
from ..core.loader import AlgorithmSource
from ..core.summary import removable_count
from ..core.version import VERSION
from .console import Progress
from .parallel import run_all

Row = dict[str, Any]
_FIGURES = ("steps", "shifts", "projections", "diameter_before", "diameter_after")
_COLUMNS = ("family", "algorithm", "n_asked", "sample", "seed", "n", *_FIGURES, "removable_after")


class Task(NamedTuple):
    name: str
    family: str
    algorithm: AlgorithmSource
    n: int
    samples: range
    seed: int

    @property
    def cost(self) -> float:
        return len(self.samples) * (self.n**1.6 + 500)


@dataclass(frozen=True)
class Experiment:
    sizes: Sequence[int] = range(10, 500)
    samples: int = 25
    seed: int = 0
    families: Sequence[str] = ("sphere",)
    algorithms: Sequence[AlgorithmSource] = (AlgorithmSource("icicle"),)

    def tasks(self) -> list[Task]:
        """In the order of the table. A task is a second or two of work, where sizes allow."""
        tasks: list[Task] = []
        for family, algorithm, n in product(self.families, self.algorithms, self.sizes):
            count = max(1, 12_500 // n)
            for first in range(0, self.samples, count):
                samples = range(first, min(first + count, self.samples))
                tasks.append(Task(f"{len(tasks)}.json", family, algorithm, n, samples, self.seed))
        return tasks

    def describe(self) -> dict[str, Any]:
        algorithms = [f"{a.name} {a.digest}" if a.digest else a.name for a in self.algorithms]
        lists = {
            "sizes": list(self.sizes),
            "families": list(self.families),
            "algorithms": algorithms,
        }
        return {"rhombot": VERSION, "samples": self.samples, "seed": self.seed} | lists


def run_seed(seed: int, n: int, sample: int) -> int:
    """Twelve digits, which a spreadsheet keeps exactly."""
    return int(hashlib.sha256(f"{seed} {n} {sample}".encode()).hexdigest(), 16) % 10**12


def run_task(task: Task) -> list[Row]:
    algorithm, rows = task.algorithm.load(), []
    for sample in task.samples:
        seed = run_seed(task.seed, task.n, sample)
        try:
            trace = simulate(generate(task.family, task.n, seed), algorithm)
        except ModelViolation as error:
            raise RhombotError(
                f"{algorithm.name} fails on {task.family}:{task.n}:{seed}: {error}"
            ) from None
        except InputError as error:
            raise InputError(f"{task.family}:{task.n}:{seed}: {error}") from None
        summary = summarise(trace)
        values = (task.family, algorithm.name, task.n, sample, seed, summary["tiles"])
        figures = (*(summary[key] for key in _FIGURES), removable_count(trace.final.array))
        phases = {
            f"steps_{name.replace(' ', '_')}": n for name, n in summary["steps_by_phase"].items()
        }
        rows.append(dict(zip(_COLUMNS, (*values, *figures), strict=True)) | phases)
    return rows


def run_experiment(
    experiment: Experiment, folder: Path, jobs: int | None = None, scheduler: str | None = None
) -> list[Row]:
    """Write runs.csv into `folder`, going on from wherever an earlier attempt stopped."""
    table, parts = folder / "runs.csv", folder / ".parts"
    _claim(folder, experiment.describe())
    if not table.exists():
        make_folder(parts)
        tasks = experiment.tasks()
        # The dearest first, so that no core is left alone with a long task at the end.
        todo = sorted((t for t in tasks if not (parts / t.name).exists()), key=lambda t: -t.cost)
        total = sum(task.cost for task in tasks)
        left = sum(task.cost for task in todo)
        with Progress("experiment") as progress:
            progress.update(total - left, total)
            for task, rows in run_all(run_task, todo, jobs, scheduler):
                write_file(parts / task.name, json.dumps(rows))
                left -= task.cost
                progress.update(total - left, total)
        _write_table(
            table, [row for t in tasks for row in json.loads((parts / t.name).read_bytes())]
        )
    shutil.rmtree(parts, ignore_errors=True)

    rows = read_table(table)
    expected = sum(len(task.samples) for task in experiment.tasks())
    if len(rows) != expected:
        raise InputError(
            f"{table} holds {len(rows):,} runs, not {expected:,}; delete it to run them again"
        )
    return rows


def _claim(folder: Path, description: dict[str, Any]) -> None:
    """Rows of two experiments must never mix, and nobody's results are overwritten."""
    file, text = folder / "experiment.json", json.dumps(description) + "\n"
    started = (folder / "runs.csv").exists() or any(folder.glob(".parts/*.json"))
    if started and not (file.exists() and file.read_text("utf-8") == text):
        raise InputError(f"{folder} holds another experiment; choose another folder, or empty it")
    write_file(file, text)


def _write_table(path: Path, rows: list[Row]) -> None:
    phases = sorted({key for row in rows for key in row} - set(_COLUMNS))
    text = io.StringIO()
    writer = csv.DictWriter(text, [*_COLUMNS, *phases], restval=0, lineterminator="\n")
    writer.writeheader()
    writer.writerows(row | {"algorithm": as_text(row["algorithm"])} for row in rows)
    write_file(path, text.getvalue())


def read_table(path: Path) -> list[Row]:
    """The rows of a runs.csv or runs.csv.gz."""
    try:
        data = path.read_bytes()
        text = (gzip.decompress(data) if path.suffix == ".gz" else data).decode("utf-8-sig")
        return [
            {key: row[key] if key in _COLUMNS[:2] else int(row[key]) for key in (*_COLUMNS, *row)}
            for row in csv.DictReader(io.StringIO(text))
        ]
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path}: cannot read it as an experiment's runs: {error}") from None


def groups(rows: list[Row]) -> dict[tuple[str, str], dict[str, Any]]:
    """The numeric columns as arrays, for each family and algorithm."""
    found: dict[tuple[str, str], list[Row]] = {}
    for row in rows:
        found.setdefault((row["family"], row["algorithm"]), []).append(row)
    return {
        key: {column: np.array([row[column] for row in part]) for column in _COLUMNS[2:]}
        for key, part in found.items()
    }


def exponent(n: Any, values: Any) -> float | None:
    """The slope of a least-squares line through the logarithms."""
    usable = values > 0
    if len(np.unique(n[usable])) < 2:
        return None
    return round(float(np.polyfit(np.log(n[usable]), np.log(values[usable]), 1)[0]), 3)


def summarise_rows(rows: list[Row]) -> list[dict[str, Any]]:
    summaries = []
    for (family, algorithm), data in groups(rows).items():
        n, before, after = data["n"], data["diameter_before"], data["diameter_after"]
        summaries.append(
            {
                "family": family,
                "algorithm": algorithm,
                "runs": len(n),
                "sizes": [int(n.min()), int(n.max())],
                "steps": int(data["steps"].sum()),
                "steps_exponent": exponent(n, data["steps"]),
                "mean_diameter_before": round(float(before.mean()), 2),
                "mean_diameter_after": round(float(after.mean()), 2),
                "diameter_before_exponent": exponent(n, before),
                "diameter_after_exponent": exponent(n, after),
                "share_diameter_grew": round(float((after > before).mean()), 4),
            }
        )
    return summaries
