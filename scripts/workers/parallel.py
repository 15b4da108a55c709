"""Running independent tasks on this machine's cores or on a Dask cluster."""

import os
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from ...core.utils.errors import InputError, warn
from .cluster import Cluster
from .processes import Processes

Task = TypeVar("Task")
Result = TypeVar("Result")

_MOST_PROCESSES = 61  # Windows's limit.


def core_count() -> int:
    """How many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Workers:
    """Processes, or a connection to a cluster, that serve every `run` within a `with` block.

    Leaving the block kills the processes, whatever they are doing.
    """

    def __init__(self, jobs: int | None = None, scheduler: str | None = None) -> None:
        # Only an installed copy can be imported by another process; one inside Blender cannot.
        installed = __name__.startswith("rhombot.")
        if scheduler and not installed:
            raise InputError("--scheduler needs the pip package, not Blender's own Python")
        if (jobs or 1) > 1 and not installed:
            warn("--jobs has no effect in Blender's own Python; the pip package runs in parallel")
        #: How many tasks run at once, unless a cluster runs them.
        self.jobs = min(jobs or core_count(), _MOST_PROCESSES) if installed else 1
        self._processes = Processes(self.jobs)
        self._cluster = Cluster(scheduler) if scheduler else None

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, *_: object) -> None:
        self._processes.close()
        if self._cluster is not None:
            self._cluster.close()

    def run(
        self, function: Callable[[Task], Result], tasks: Sequence[Task]
    ) -> Iterator[tuple[Task, Result]]:
        """Each task with its result, as they finish. `function` must be importable.

        A task's error is raised here, and its `InputWarning`s are given here. Tasks that are under
        way when the caller stops iterating are dropped.
        """
        if self._cluster is not None:
            return _on_cluster(function, tasks, self._cluster)
        if self._processes.started or min(self.jobs, len(tasks)) > 1:
            return self._processes.run(function, tasks)
        return ((task, function(task)) for task in tasks)


def _on_cluster(
    function: Callable[[Task], Result], tasks: Sequence[Task], cluster: Cluster
) -> Iterator[tuple[Task, Result]]:
    return cluster.run(function, tasks)


def run_all(
    function: Callable[[Task], Result],
    tasks: Sequence[Task],
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Iterator[tuple[Task, Result]]:
    """One `Workers.run`, on workers of its own."""
    with Workers(jobs, scheduler) as workers:
        yield from workers.run(function, tasks)
