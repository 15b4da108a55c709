"""The command `batch`."""

import queue
import threading
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ...core.utils.errors import InputError, RhombotError, warn
from ...core.utils.files import expanded, refuse_input
from ..console import Progress, say, say_error, warn_ignored
from ..jobs.job import Job, Report
from ..jobs.jobfile import read_jobs
from ..jobs.launcher import Worker
from ..workers.parallel import run_all
from . import Commands, Options, add_command, add_workers

Outcome = tuple[Job, RhombotError | None]


def add_commands(commands: Commands) -> None:
    """Add this module's subcommands, with their flags."""
    parser = add_command(commands, batch, "jobs.toml --jobs 2")
    parser.add_argument("file", type=expanded, metavar="JOBS.toml", help="a job file")
    parser.add_argument(
        "--dry-run", action="store_true", help="say what would be made, and make nothing"
    )
    parser.add_argument("--force", action="store_true", help="make outputs that are up to date too")
    parser.add_argument(
        "--allow-code",
        action="store_true",
        help="run the .py algorithms and stories that the file names",
    )
    add_workers(parser, "1")


def batch(options: Options) -> int:
    """Make every output of a job file that is not up to date."""
    # Absolute, because a cluster's workers have another working folder.
    file = Path(options.file).absolute() if options.scheduler else options.file
    if options.scheduler:
        warn_ignored(options, ["jobs"], "with --scheduler")
    errors: list[RhombotError] = []
    todo = []
    skipped = 0
    jobs = read_jobs(file, options.allow_code)
    # All inputs are read first, so that no job writes over that of a later one.
    for job, is_done in [(job, _is_up_to_date(job)) for job in jobs]:
        try:
            if isinstance(is_done, InputError):
                raise is_done
            assert isinstance(job, Job)
            if is_done and not options.force:
                print(f"up to date, skipped: {job.output}")
                skipped += 1
            else:
                refuse_input(job.output)
                todo.append(replace(job, force=options.force))
        except InputError as error:
            say_error(error)
            errors.append(error)
    made = 0
    for job, failure in _outcomes(todo, options):
        if failure:
            say_error(failure, f"{job.output}: ")
            errors.append(failure)
        else:
            print(f"{'would make' if options.dry_run else 'made'}: {job.output}", flush=True)
            made += 1
    verb = "to make" if options.dry_run else "made"
    say(f"{made} {verb}, {skipped} up to date, {len(errors)} failed")
    return 0 if not errors else 2 if all(isinstance(e, InputError) for e in errors) else 1


def _is_up_to_date(job: Job | InputError) -> bool | InputError:
    try:
        return job if isinstance(job, InputError) else job.is_up_to_date()
    except InputError as error:
        return error


def _outcomes(jobs: list[Job], options: Options) -> Iterator[Outcome]:
    if options.dry_run or not jobs:
        yield from ((job, None) for job in jobs)
        return
    with Progress("batch") as progress:
        progress.update(0, len(jobs))
        if not options.scheduler:
            yield from _run_here(
                jobs, options.jobs or 1, lambda done: progress.update(done, len(jobs))
            )
            return
        for done, outcome in enumerate(run_all(run_alone, jobs, scheduler=options.scheduler), 1):
            progress.update(done, len(jobs))
            yield outcome


def _say_warning(text: str) -> None:
    say(f"warning: {text}")


def _attempt(
    worker: Worker, job: Job, report: Report, note: Callable[[str], None] = _say_warning
) -> RhombotError | None:
    try:
        # A job's other work is no share of the batch, but shows that it is alive.
        worker.run(job, report, lambda text: note(f"{job.output}: {text}"), lambda *_: report(0, 1))
    except RhombotError as error:
        return error
    return None


def run_alone(job: Job) -> RhombotError | None:
    """A cluster's task. Blender is not safe in the threads that Dask runs tasks in."""
    with Worker() as worker:
        # A warning goes home with the result, whereas what is said stays in the worker's log.
        return _attempt(worker, job, lambda done, total: None, warn)


def _run_here(jobs: list[Job], count: int, report: Callable[[float], None]) -> Iterator[Outcome]:
    """Each thread only tends one child process."""
    waiting = iter(jobs)
    events: queue.SimpleQueue[tuple[Job, Any]] = queue.SimpleQueue()

    def post(job: Job, done: float, total: float) -> None:
        events.put((job, done / total))

    def tend(worker: Worker) -> None:
        with worker:
            for job in waiting:
                try:
                    result = _attempt(worker, job, partial(post, job))
                except KeyboardInterrupt:  # The worker got it, and so has the main thread.
                    result = RhombotError("interrupted")
                except Exception as error:  # The main thread waits for an answer to every job.
                    result = RhombotError(str(error))
                events.put((job, result))

    workers = [Worker() for _ in range(min(count, len(jobs)))]
    threads = [threading.Thread(target=tend, args=[worker], daemon=True) for worker in workers]
    for thread in threads:
        thread.start()
    try:
        yield from _collect(jobs, events, report)
    except BaseException:
        for worker in workers:
            worker.stop()
        raise
    finally:
        for thread in threads:
            thread.join()


def _collect(
    jobs: list[Job], events: queue.SimpleQueue[tuple[Job, Any]], report: Callable[[float], None]
) -> Iterator[Outcome]:
    shares = dict.fromkeys(jobs, 0.0)
    left = len(jobs)
    while left:
        try:
            job, event = events.get(timeout=0.5)  # On Windows, Ctrl+C cannot end an endless wait.
        except queue.Empty:
            continue
        shares[job] = max(shares[job], 0.99 * event) if isinstance(event, float) else 1.0
        report(sum(shares.values()))
        if not isinstance(event, float):
            left -= 1
            yield job, event
