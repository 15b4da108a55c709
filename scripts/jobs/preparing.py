"""The half of a job that needs no Blender: opening its inputs and making its runs."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple, Protocol

from ... import core
from ...core.export.options import (
    refuse_conflicts,
    shows_input_only,
    shows_one_step,
    warn_of_ignored,
)
from ...core.formats.user_code import digest_of
from ...core.media.command import hashed_files, runs_of
from ...core.media.suffixes import kind_of
from ...core.story.comparison import timelines_of
from ...core.trace import attachments
from ...core.trace.annotations import names_code
from ...core.trace.trace import Trace
from ...core.utils.errors import InputError, warn
from ...core.utils.files import check_writable, write_file
from ...core.utils.plain_data import JsonObject
from .job import Aside, Job
from .shape_runs import start_alone, whole_run
from .side_by_side import ignored_by_all


class Savable(Protocol):
    """What has been done for a job before Blender starts, and goes to it in a folder."""

    def save(self, folder: Path) -> None: ...


class Prepared(NamedTuple):
    """A job's runs, left to right, and all that decides its output."""

    traces: list[Trace]
    recipe: JsonObject
    #: The place of the first run that was made for this job and broke a rule.
    failed: int | None

    def save(self, folder: Path) -> None:
        for number, trace in enumerate(self.traces):
            core.write_trace(trace, folder / f"{number}.trace")
        attached = list(map(attachments.dump, self.traces))
        write_file(folder / "job.json", json.dumps([attached, self.recipe, self.failed]))

    @classmethod
    def load(cls, folder: Path) -> "Prepared":
        attached, recipe, failed = json.loads((folder / "job.json").read_bytes())
        traces = [
            attachments.restore(core.read_trace(folder / f"{number}.trace"), text)
            for number, text in enumerate(attached)
        ]
        return cls(traces, recipe, failed)


def prepare(
    job: Job,
    aside: Aside = lambda title, done, total: None,
    attach: Callable[[int, Trace], object] | None = None,
) -> Prepared:
    """Open the inputs and run the algorithms. This needs no Blender.

    `attach` is given each run with its place, to add what exists in this process only.
    """
    path = Path(job.output)
    refuse_conflicts(path, job.settings, bool(job.beside))
    if job.sha256:  # Before any code is run.
        require_same_files(job.sha256.split(","), runs_of(job.recipe(), path.parent))
    inputs = [(each, each.source.open()) for each in job.alone()]
    for each, found in inputs:
        if each.algorithm.code and not isinstance(found, Trace):
            each.algorithm.load()  # It may say where its modules are.
    recipe = job.recipe([found for _, found in inputs])
    check_writable(path)

    traces = []
    reasons = []
    failed = None
    for place, (each, found) in enumerate(inputs):
        trace, ignored = _run(each, found, aside, bool(job.beside))
        if trace is found and each.algorithm.code and names_code(job.settings.annotations()):
            trace.selections |= each.algorithm.load().all_selections
        if trace is found and each.algorithm.code and kind_of(path) == "page":
            trace.explain_by(each.algorithm.load())
        if attach:
            attach(place, trace)
        traces.append(trace)
        reasons.append(each.source.ignored() | ignored)
        if failed is None and trace is not found and trace.fault:
            failed = place
            # So that a batch does not take the picture of a failure for a finished job.
            recipe["fault"] = trace.fault.rule

    ignored = ignored_by_all(reasons)
    given = job.given if job.given is not None else [*job.settings.given(), *ignored]
    warn_of_ignored(path, job.settings, given, ignored)
    if job.needs_blender and names_code(job.settings.annotations()):
        # Blender may lack the code, so all that its frames will ask is asked here.
        for timeline in timelines_of(traces, job.settings, kind_of(path) == "still"):
            timeline.picture  # noqa: B018
    if attach:  # No file tells whether frames that are there already still hold.
        recipe["attachments_sha256"] = digest_of("".join(map(attachments.dump, traces)), ())
    return Prepared(traces, recipe, failed)


def require_same_files(hashes: list[str], runs: list[JsonObject]) -> None:
    """Refuse files whose hashes do not begin as those of an earlier output."""
    files = list(hashed_files(runs))
    changed = [
        run[key]
        for (run, key, digest), wanted in zip(files, hashes, strict=False)
        if not digest.startswith(wanted.strip().lower())
    ]
    if changed or len(files) != len(hashes):
        raise InputError(
            f"{changed[0] if changed else 'the list of files'} has changed, so this would be "
            "another run; leave out --sha256 to draw that"
        )


def _run(
    job: Job, found: core.Configuration | Trace, aside: Aside, compared: bool
) -> tuple[Trace, dict[str, str]]:
    """The run to show, and the options for running that had no effect, each with the reason."""
    named = job.algorithm.name != "icicle" or "algorithm" in (job.given or ())
    if isinstance(found, Trace):
        name = job.algorithm.load().name if job.algorithm.code else job.algorithm.name
        if named and name != found.algorithm:
            raise InputError(
                f"{job.source.input} is a finished run; give a shape to run another algorithm"
            )
        if job.source.into:
            raise InputError(f"{job.source.input} is a finished run; give a shape with a target")
        if found.fault:
            warn(f"the run ends in a fault: {found.fault}")
        return found, dict.fromkeys(job.options.given(), "a trace is a finished run")
    into = job.source.target(len(found))
    is_still = shows_one_step(Path(job.output), job.settings)
    if is_still and not compared and shows_input_only(job.settings):
        algorithm = job.algorithm.load() if named else None
        return start_alone(found, algorithm, job.options, into)
    return whole_run(
        found, job.algorithm.load(), job.options, into, lambda steps: aside("simulating", steps, 0)
    )
