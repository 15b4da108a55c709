"""Running independent tasks on this machine's cores or on a Dask cluster."""

import multiprocessing
import os
import pickle
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from typing import Any, TypeVar

from ..core.errors import InputError, RhombotError, warn

Task = TypeVar("Task")
Result = TypeVar("Result")


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_all(
    function: Callable[[Task], Result],
    tasks: Sequence[Task],
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Iterator[tuple[Task, Result]]:
    """Each task with its result, as they finish. `function` must be importable."""
    # Only an installed copy can be imported by another process; one inside Blender cannot.
    installed = __name__.startswith("rhombot.")
    if scheduler:
        if not installed:
            raise InputError("--scheduler needs the pip package, not Blender's own Python")
        return _on_cluster(function, tasks, scheduler)
    if (jobs or 1) > 1 and not installed:
        warn("--jobs has no effect in Blender's own Python; the pip package runs in parallel")
    jobs = min(jobs or core_count(), len(tasks), 61)  # 61 is Windows's limit.
    if jobs > 1 and installed:
        return _on_cores(function, tasks, jobs)
    return ((task, function(task)) for task in tasks)


def _end_with_parent() -> None:
    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _on_cores(function: Any, tasks: Sequence[Any], jobs: int) -> Iterator[Any]:
    # Spawn is what Windows and macOS do, so it is what gets tested.
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), _end_with_parent)
    try:
        futures = {pool.submit(function, task): task for task in tasks}
        for future in as_completed(futures):
            yield futures.pop(future), future.result()
    except BrokenProcessPool:
        raise RhombotError("a worker process died; run the same command again") from None
    finally:
        pool.shutdown(cancel_futures=True)


def _call(function: Any, packed: bytes) -> Any:
    return function(pickle.loads(packed))


def _on_cluster(function: Any, tasks: Sequence[Any], address: str) -> Iterator[Any]:
    try:
        import distributed
    except ImportError:
        raise RhombotError("--scheduler needs Dask: install Rhombot's `cluster` extra") from None
    try:
        client = distributed.Client(address, timeout=20)
    except (OSError, ValueError) as error:
        raise RhombotError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        # Packed, because Dask looks into tuples and dataclasses and rebuilds them its own way.
        futures = {client.submit(_call, function, pickle.dumps(t), pure=False): t for t in tasks}
        try:
            for future in distributed.as_completed(list(futures)):
                yield futures.pop(future), future.result()
        except distributed.KilledWorker:
            raise RhombotError("one task has killed several workers; see their logs") from None
