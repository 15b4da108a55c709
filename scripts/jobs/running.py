"""Doing a job in this process: its runs are prepared, and then drawn into its output."""

from collections.abc import Callable
from contextlib import closing
from functools import partial
from pathlib import Path

from ... import core
from ...core.export import FrameSource, Request, export
from ...core.export.request import Earlier
from ..export import save
from .job import Aside, Job, Report
from .preparing import Prepared, prepare


def run_job(
    job: Job,
    report: Report = lambda done, total: None,
    aside: Aside = lambda title, done, total: None,
    may_try_opengl: Callable[[], bool] | None = None,
    prepared: Prepared | None = None,
) -> None:
    """Make the output in this process. A run that breaks a rule is drawn, and then raised.

    `may_try_opengl` is for a process that can afford to abort; any other asks a child first.
    """
    (trace, *beside), recipe, failed = prepared = prepared or prepare(job, aside)

    def open_frames() -> FrameSource:
        from ...addon.frame_sources import JobFrames

        return JobFrames(aside, may_try_opengl)

    earlier: Earlier = "force" if job.force else "resume"
    request = Request(trace, job.settings, Path(job.output), recipe, earlier, beside=tuple(beside))
    save_drawing = partial(save, pixels=job.settings.pixels[0])
    with closing(export(request, open_frames, save_drawing)) as progress:
        for done, total in progress:
            report(done, total)
    if failed is not None:
        run = prepared.traces[failed]
        assert run.fault
        raise core.ModelViolation(run, run.fault)
