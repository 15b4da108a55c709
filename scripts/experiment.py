"""The paper's experiment and its variations: many seeded runs, each checked, as rows of a table."""

import hashlib
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from ..core import (
    Configuration,
    InputError,
    ModelViolation,
    RhombotError,
    Trace,
    generate,
    simulate,
)
from ..core.formats.loader import AlgorithmSource
from ..core.formats.user_code import digest_of
from ..core.generators import check_request
from ..core.generators.sphere import RADIUS
from ..core.shapes.editing import with_count
from ..core.trace.summary import measure, removable_count
from ..core.utils import jit
from ..core.utils.code_digest import code_digest
from ..core.utils.errors import warnings_to
from ..core.utils.plain_data import JsonObject
from ..core.utils.version import VERSION
from .console import Progress
from .jobs.source import generated_name
from .studies.experiment_folder import Folder
from .studies.experiment_statistics import exponent, groups, summarise_rows
from .studies.experiment_table import COLUMNS, FIGURES, NUMBERS, Row, read_table, write_table
from .studies.own_parts import OwnPart, measured
from .workers.parallel import Workers

__all__ = [
    "Experiment",
    "Row",
    "Task",
    "exponent",
    "groups",
    "read_table",
    "run_experiment",
    "run_seed",
    "run_task",
    "summarise_rows",
]

_INTO = " into "


class Task(NamedTuple):
    name: str
    family: str
    algorithm: AlgorithmSource
    n: int
    samples: range
    seed: int
    radius: float | None = None
    agents: int | None = None
    schedule: str = "round-robin"
    own_family: OwnPart | None = None
    measures: tuple[OwnPart, ...] = ()

    def shape(self, seed: int) -> Configuration:
        """The start of one run. A family such as "ball into box" gives it targets."""
        family, _, into = self.family.partition(_INTO)
        if self.own_family:
            shape = self.own_family.shape(self.n, seed)
        else:
            shape = generate(family, self.n, seed, self.radius)
        if not into:
            return shape
        target = with_count(generate(into, len(shape), seed + 1), len(shape))
        return shape.but(targets=target.tiles)

    @property
    def cost(self) -> float:
        return len(self.samples) * (self.n**1.6 + 500) * (self.agents or 1)


@dataclass(frozen=True)
class Experiment:
    sizes: Sequence[int] = range(10, 500)
    samples: int = 25
    seed: int = 0
    families: Sequence[str] = ("sphere",)
    algorithms: Sequence[AlgorithmSource] = (AlgorithmSource("icicle"),)
    #: Of the sphere family's ball, in units of n^(1/3); by default the paper's.
    radius: float | None = None
    #: Each shape is run with each of these numbers of agents; by default with its own one.
    agents: Sequence[int] = ()
    #: A random one has the seed of the run's shape.
    schedule: str = "round-robin"
    #: Those of `families` that are the user's.
    own_families: Sequence[OwnPart] = ()
    measures: tuple[OwnPart, ...] = ()
    #: A family whose shapes are the targets, each with as many tiles as its start.
    into: str | None = None

    def _own(self, family: str) -> OwnPart | None:
        return next((part for part in self.own_families if part.title == family), None)

    def check(self) -> None:
        """Refuse now a shape that would otherwise fail after hours of other runs."""
        if self.radius is not None and "sphere" not in self.families:
            raise InputError("only the sphere family has a radius, and it is not among these")
        for family, n in product(self.families, self.sizes):
            if not self._own(family):
                check_request(family, n, self._radius_of(family))
        for n in self.sizes if self.into else ():
            check_request(str(self.into), n, None)
        if self.agents and max(self.agents) > min(self.sizes):
            raise InputError(
                f"{max(self.agents):,} agents need as many tiles to start on, "
                f"and the sizes begin at {min(self.sizes):,}"
            )

    def _radius_of(self, family: str) -> float | None:
        """None for the default too, so that naming it makes no other experiment."""
        return self.radius if family == "sphere" and self.radius != RADIUS else None

    def tasks(self) -> list[Task]:
        """In the order of the table. A task is a second or two of work, where sizes allow."""
        tasks: list[Task] = []
        teams: Sequence[int | None] = self.agents or [None]
        for family, algorithm, agents, n in product(
            self.families, self.algorithms, teams, self.sizes
        ):
            count = max(1, (12_500 if agents in (None, 1) else 500) // n)
            radius = self._radius_of(family)
            title = family + _INTO + self.into if self.into else family
            for first in range(0, self.samples, count):
                samples = range(first, min(first + count, self.samples))
                name = f"{len(tasks)}.json"
                task = Task(name, title, algorithm, n, samples, self.seed, radius)
                task = task._replace(own_family=self._own(family), measures=self.measures)
                tasks.append(task._replace(agents=agents, schedule=self.schedule))
        return tasks

    def describe(self) -> JsonObject:
        algorithms = [
            f"{each.name} {digest_of(each.code, ())}" if each.code else each.name
            for each in self.algorithms
        ]
        own = [*self.own_families, *self.measures]
        all_texts = [each.texts for each in self.algorithms] + [part.texts for part in own]
        description = {
            "rhombot": VERSION,
            "samples": self.samples,
            "seed": self.seed,
            "sizes": list(self.sizes),
            "families": list(self.families),
            "algorithms": algorithms,
            "code": code_digest(text for texts in all_texts for text in texts),
        }
        if self._radius_of("sphere") is not None:
            description["radius"] = self.radius
        if self.into:
            description["into"] = self.into
        if own:
            description["own_files"] = list(map(str, own))
        if self.agents:
            description |= {"agents": list(self.agents), "schedule": self.schedule}
        return description


def run_seed(seed: int, n: int, sample: int) -> int:
    """Twelve digits, which a spreadsheet keeps exactly."""
    return int(hashlib.sha256(f"{seed} {n} {sample}".encode()).hexdigest(), 16) % 10**12


def run_task(task: Task) -> list[Row]:
    algorithm = task.algorithm.load()
    jit.account(int(5 * task.cost))  # About its steps, so that the first task is quick too.
    seeds = {sample: run_seed(task.seed, task.n, sample) for sample in task.samples}
    # All at once, because the generator's large arrays push all else out of the processor's cache.
    starts = {seed: task.shape(seed) for seed in seeds.values()}
    rows = []
    for sample, seed in seeds.items():
        family, _, into = task.family.partition(_INTO)
        name = generated_name(family, task.n, seed, task.radius)
        name += f" --into {into}:{len(starts[seed])}:{seed + 1}" if into else ""
        try:
            with warnings_to(lambda text: None):  # How each start was arranged is no news.
                trace = simulate(
                    starts[seed], algorithm, agents=task.agents, schedule=task.schedule, seed=seed
                )
        except ModelViolation as error:
            raise RhombotError(
                f"{algorithm.name} fails on {name}{_team_flags(task, seed)}: {error}"
            ) from None
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        rows.append(_row(task, sample, seed, trace))
        if algorithm.lower_bound:
            rows[-1]["lower_bound"] = math.ceil(algorithm.lower_bound(trace.start))
    return rows


def _team_flags(task: Task, seed: int) -> str:
    """What `rhombot run` needs besides the shape to fail in the same way."""
    if task.agents is None:
        return ""
    flags = f" with --agents {task.agents} --schedule {task.schedule}"
    return f"{flags} --seed {seed}" if task.schedule == "random" else flags


def _row(task: Task, sample: int, seed: int, trace: Trace) -> Row:
    numbers = measure(trace)
    values = (task.family, trace.algorithm, task.n, sample, seed, numbers["tiles"])
    figures = (*(numbers[key] for key in FIGURES), removable_count(trace.final.array))
    row = dict(zip(COLUMNS, (*values, *figures), strict=True))
    if task.radius is not None:
        row["radius"] = task.radius
    if trace.verdict is not None:
        row["verdict"] = trace.verdict
    if task.agents or trace.variant.team:
        row |= {"agents": trace.agent_count, "rounds": trace.rounds}
    if task.schedule != "round-robin":
        row["schedule"] = task.schedule
    for phase, steps in numbers["steps_by_phase"].items():
        row[f"steps_{phase.replace(' ', '_')}"] = steps
    return row | measured(task.measures, trace)


def run_experiment(
    experiment: Experiment, folder: Path, jobs: int | None = None, scheduler: str | None = None
) -> list[Row]:
    """Write runs.csv into `folder`, going on from wherever an earlier attempt stopped."""
    experiment.check()
    for algorithm in experiment.algorithms:
        algorithm.load()  # It may say where its modules are.
    tasks = experiment.tasks()
    place = Folder(folder)
    with place.held(experiment.describe()):
        if not place.table.exists():
            with Workers(jobs, scheduler) as workers:
                write_table(place.table, _run_tasks(tasks, place, workers))
        place.remove_parts()
        return _read_finished(place.table, tasks)


def run_in_memory(experiment: Experiment, workers: Workers) -> list[Row]:
    experiment.check()
    return _run_tasks(experiment.tasks(), None, workers)


def _run_tasks(tasks: list[Task], folder: Folder | None, workers: Workers) -> list[Row]:
    parts: JsonObject = {task.name: folder and folder.read_part(task.name) for task in tasks}
    todo = [task for task in tasks if not _is_result(parts[task.name], task)]
    # The dearest first, so that no core is left alone with a long task at the end.
    todo.sort(key=lambda task: -task.cost)
    total = sum(task.cost for task in tasks)
    left = sum(task.cost for task in todo)
    with Progress("experiment") as progress:
        progress.update(total - left, total)
        for count, (task, rows) in enumerate(workers.run(run_task, todo), 1):
            if folder:
                folder.write_part(task.name, rows)
            parts[task.name] = rows
            left -= task.cost
            # Rounding leaves a little over.
            progress.update(total if count == len(todo) else total - left, total)
    return [row for task in tasks for row in parts[task.name]]


def _is_result(part: Any, task: Task) -> bool:
    """Whether a saved part holds this task's rows. Any other is made again."""
    if not isinstance(part, list) or len(part) != len(task.samples):
        return False
    for row, sample in zip(part, task.samples, strict=True):
        if not isinstance(row, dict) or not row.keys() >= set(COLUMNS):
            return False
        if not all(isinstance(row[column], int | None) for column in NUMBERS):
            return False
        if (row["family"], row["seed"]) != (task.family, run_seed(task.seed, task.n, sample)):
            return False
        has_rounds = isinstance(row.get("rounds"), int)
        if task.agents and not (has_rounds and row.get("agents") == task.agents):
            return False
    return True


def _read_finished(table: Path, tasks: list[Task]) -> list[Row]:
    advice = "delete it to run them again"
    try:
        rows = read_table(table)
    except InputError as error:
        raise InputError(f"{error}; {advice}") from None
    expected = Counter((task.family, task.n, sample) for task in tasks for sample in task.samples)
    if len(rows) != expected.total():
        raise InputError(f"{table} holds {len(rows):,} runs, not {expected.total():,}; {advice}")
    teams = {task.agents for task in tasks}
    has_teams = teams == {None} or teams == {row.get("agents") for row in rows if row.get("rounds")}
    found = Counter((row["family"], row["n_asked"], row["sample"]) for row in rows)
    if found != expected or not has_teams:
        raise InputError(f"{table} holds other runs than this experiment's; {advice}")
    return rows
