"""`rhombot.render`: any output, from files, names or objects."""

import base64
import html
import os
import tempfile
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ... import core
from ...core.drawing import Drawing, Panel, figure
from ...core.export.options import shows_input_only, shows_one_step
from ...core.film.editing import Cut, refuse_for_story
from ...core.formats.loader import AlgorithmSource, is_file_name
from ...core.media.suffixes import kind_of
from ...core.model.rules import require_start
from ...core.model.schedule import AnySchedule
from ...core.notebook import framed
from ...core.settings import Settings
from ...core.simulation.options import RUN_OPTIONS
from ...core.story.script import Script
from ...core.trace.mistakes import require_shape
from ...core.utils.errors import InputError, warn
from ...core.utils.files import expanded, refuse_input
from ..console import Progress, warn_of_no_effect
from ..export import save
from ..jobs.job import Job
from ..jobs.launcher import Worker
from ..jobs.live import Live
from ..jobs.preparing import prepare
from ..jobs.running import run_job
from ..jobs.shape_runs import start_alone, whole_run
from ..jobs.side_by_side import (
    algorithm_names,
    default_names,
    folders_of,
    ignored_by_all,
    options_of_runs,
    paired,
)
from ..jobs.source import Source
from ..jobs.stories import StoryJob
from .arguments import AnyAlgorithm, LiveSource, several, source_of

#: A notebook keeps what it shows, so a larger file is only named.
_MOST_SHOWN = 20 << 20


class Output(type(Path())):  # type: ignore[misc]
    """The path of a file that was made. A notebook shows the file."""

    def _repr_mimebundle_(self, **_: object) -> dict[str, str]:
        suffix = self.suffix.lower()
        if not self.is_file() or self.stat().st_size > _MOST_SHOWN:
            return {}
        if suffix == ".svg":
            return {"image/svg+xml": self.read_text("utf-8")}
        if suffix == ".html":
            return {"text/html": framed(self.read_text("utf-8"))}
        data = base64.b64encode(self.read_bytes()).decode()
        if suffix == ".png":
            return {"image/png": data}
        if suffix == ".gif":
            source = f"data:image/gif;base64,{data}"
            return {"text/html": f'<img alt="{html.escape(self.name)}" src="{source}">'}
        if suffix in (".mp4", ".webm"):
            source = f"data:video/{suffix[1:]};base64,{data}"
            return {"text/html": f'<video controls style="max-width: 100%" src="{source}"></video>'}
        return {}

    def __repr__(self) -> str:
        return f"Output({str(self)!r})"


def make(job: Job, live: Live | None = None) -> None:
    """Do a job, and show its progress."""
    refuse_input(job.output)  # A worker does not know what was read here.
    with Progress("rendering") as progress:
        report = partial(progress.stage, "rendering")
        prepared = prepare(job, progress.stage, live.attach) if live and live.is_needed else None
        if job.needs_blender:
            # Blender may abort, and does not heed Ctrl+C, so it gets a process of its own.
            with Worker() as worker:
                worker.run(job, report, warn, progress.stage, prepared)
        else:
            run_job(job, report, progress.stage, prepared=prepared)


def render_story(
    story: Script | str, path: str, cut: Cut, options: dict[str, Any], sha256: str | None = None
) -> Output:
    """Write a story, or that of a script. `options` are settings that overrule its own."""
    values = Live().settings(None, options)
    settings = Settings.from_mapping(values).with_files(
        lambda name: os.path.abspath(expanded(name))
    )
    source = Source(story if isinstance(story, str) else "")
    job = Job(source, path, settings, given=tuple(values), sha256=sha256, cut=cut)
    refuse_for_story(Path(path), cut)
    if isinstance(story, Script):
        output = Path(path).absolute()
        is_near = story.is_from_file or output.is_relative_to(story.folder)
        job = replace(job, story_folder=str(story.folder if is_near else output.parent))
    loaded = StoryJob.load(job) if isinstance(story, str) else StoryJob(job, story)
    refuse_input(path)
    if not job.needs_blender:
        with tempfile.TemporaryDirectory() as folder:
            loaded.save(Path(folder))
        return Output(path)
    with Progress("rendering") as progress, Worker() as worker:
        worker.run(job, partial(progress.stage, "rendering"), warn, progress.stage, loaded)
    return Output(path)


def render(
    subject: Any,
    path: str | os.PathLike[str],
    settings: Settings | None = None,
    *,
    algorithm: AnyAlgorithm | Sequence[AnyAlgorithm] | None = None,
    into: core.Configuration | str | os.PathLike[str] | None = None,
    max_steps: int | None = None,
    agents: int | Sequence[int] | None = None,
    schedule: AnySchedule | None = None,
    seed: int | None = None,
    lattice: str | None = None,
    largest_component: bool = False,
    sha256: str | None = None,
    **options: Any,
) -> Output:
    """Make a picture, a video, a page, a figure or a scene, as `rhombot render` does.

    Several subjects, algorithms or numbers of agents stand side by side. In the options, a
    selection may be a set of nodes or a function of the configuration, as in `paint={"red":
    nodes}`, and `data` may be a function of the node or a mapping from nodes to numbers.

    Args:
        subject: A trace; a shape, which is run first; a file of either; "FAMILY:N:SEED" or
            "MESH:N"; or a list of those. A story or its script is rendered as by `Story.save`, and
            a panel, a drawing or a plot is saved as it is.
        path: The file to write. Its suffix chooses the format.
        settings: How the run is shown. The options are laid over these.
        algorithm: A built-in name, a .py file, which is run, or an `Algorithm`.
        into: A target, given like a shape, which "build" then makes, or with several agents
            "team-build". A family or a mesh without a count gets as many tiles as the shape has.
        max_steps: The number of steps after which to give up.
        agents: How many agents run.
        schedule: The order of turns: "round-robin", "random", or a list that round-robin follows.
        seed: The seed of a random schedule and of open choices.
        lattice: "fcc" or "skew" for a VisibleSim file, or "world" for a table of positions.
        largest_component: Whether to keep the largest piece of a shape that is not connected.
        sha256: The hashes from an earlier output's command. Files that have changed are refused.
        **options: Any setting, as in `look="talk"`.

    Returns:
        The path, which a notebook shows as the picture.

    Raises:
        InputError: For a subject, a setting or a path that cannot be used.
        ModelViolation: If the run breaks a rule. The steps up to that are still drawn.

    Example:
        >>> rhombot.render("blob:20:1", "icicle.svg", look="grey").exists()
        True
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError('the file comes second, as in rhombot.render(trace, "run.mp4")')
    path = expanded(os.fspath(path))
    cut = Cut(*(options.pop(name, usual) for name, usual in Cut._field_defaults.items()))
    options |= {"max_steps": max_steps, "agents": agents, "schedule": schedule, "seed": seed}
    running = {
        name: value for name in RUN_OPTIONS if (value := options.pop(name, None)) is not None
    }
    if (story := _story_among(several(subject))) is not None:
        of_runs = algorithm, into, lattice
        if several(subject)[1:] or running or any(each is not None for each in of_runs):
            raise InputError("a story makes its own runs; give it alone, with settings at most")
        return render_story(
            story, path, cut, (settings.given() if settings else {}) | options, sha256
        )
    if cut != Cut():
        raise InputError("--draft, --only and --at are for a story; a run's still takes --step")
    run_options = options_of_runs(running)
    if isinstance(subject, Panel | Drawing) or hasattr(subject, "savefig"):
        if settings or options or algorithm or running:
            raise InputError("a finished figure takes no settings; give them to draw_step")
        save(figure([subject]) if isinstance(subject, Panel) else subject, path)
        return Output(path)

    is_named = algorithm is not None or into is not None
    algorithm = algorithm or default_names(into is not None, run_options)
    live = Live()
    values = live.settings(settings, options)
    running |= {"algorithm": is_named or None, "lattice": lattice}
    running["largest_component"] = largest_component or None
    given = (*values, *(name for name, value in running.items() if value is not None))
    job = Job(Source(""), path, Settings.from_mapping(values), run_options=run_options)
    names = algorithm_names(algorithm) if isinstance(algorithm, str) else algorithm
    subjects = several(subject)
    if not subjects or not isinstance(
        subjects[0], core.Trace | core.Configuration | str | os.PathLike
    ):
        require_shape(subject)
    runs = paired(subjects, [source_of(name) for name in several(names)], run_options)
    job = replace(job, settings=job.settings.with_files(expanded))
    job = replace(job, algorithm_folders=folders_of(several(names), len(runs)), sha256=sha256)
    kind = kind_of(Path(path))

    with tempfile.TemporaryDirectory() as folder:
        name = expanded(os.fspath(into)) if isinstance(into, str | os.PathLike) else None
        reading = Source("", lattice, largest_component, name)
        inputs = _Inputs(Path(folder), job, len(runs) > 1, reading, None if name else into)
        (source, first), *beside = [inputs.as_file(*run, is_named) for run in runs]
        if inputs.has_simulated:
            given = tuple(name for name in given if name != "algorithm")
        if inputs.ignored:  # The job gets finished runs, and would warn of every option.
            given = tuple(name for name in given if name not in RUN_OPTIONS)
            warn_of_no_effect(ignored_by_all(inputs.ignored))
        live.take_from(inputs.traces, job.settings, kind == "page")
        make(replace(job, source=source, algorithm=first, given=given, beside=tuple(beside)), live)
    if inputs.failure:
        raise inputs.failure
    return Output(path)


def _story_among(subjects: list[Any]) -> Script | str | None:
    for each in subjects:
        if isinstance(each, Script):
            return each
        if isinstance(each, str | os.PathLike) and is_file_name(os.fspath(each)):
            return expanded(os.fspath(each))
    return None


class _Inputs:
    """Blender runs in another process, so objects go to it as files."""

    def __init__(self, folder: Path, job: Job, compared: bool, reading: Source, into: Any) -> None:
        self._into = into
        self._folder = folder
        self._job = job
        self._reading = reading
        is_still = shows_one_step(Path(job.output), job.settings)
        self._needs_run = compared or not (is_still and shows_input_only(job.settings))
        self.has_simulated = False
        #: For each run, the trace that its file was made of, if it was made here.
        self.traces: list[core.Trace | None] = []
        self.failure: core.ModelViolation | None = None
        #: For each shape that was started here, the run options that had no effect.
        self.ignored: list[dict[str, str]] = []

    def as_file(
        self, subject: Any, algorithm: AlgorithmSource, is_named: bool
    ) -> tuple[Source, AlgorithmSource]:
        if isinstance(subject, str | os.PathLike):
            source = replace(self._reading, input=expanded(os.fspath(subject)))
            if not isinstance(algorithm, LiveSource) and self._into is None:
                self.traces.append(None)
                return source, algorithm
            subject = source.open()
        if not isinstance(subject, core.Trace):
            subject, ignored = self._run(subject, algorithm.load(), is_named)
            self.ignored.append(ignored)
        elif is_named and algorithm.load().name != subject.algorithm:
            raise InputError("a trace is a finished run; give trace.start to run another algorithm")
        elif is_named and not subject.made_by:
            subject.explain_by(algorithm.load())
        file = Path(tempfile.mkdtemp(dir=self._folder), "run.trace")
        core.write_trace(subject, file)
        self.traces.append(subject)
        name = subject.algorithm if is_named else "icicle"
        return Source(str(file), is_temporary=True), AlgorithmSource(name)

    def _run(
        self, shape: core.Configuration, algorithm: core.Algorithm, is_named: bool
    ) -> tuple[core.Trace, dict[str, str]]:
        require_shape(shape)
        try:
            require_start(shape, core.Variant(carrying=False))
        except InputError as error:
            raise InputError(
                f"{error}; for a moment of a run, write rhombot.render(trace, path, step=N)"
            ) from None
        into = self._reading.target(len(shape)) if self._into is None else self._into
        options = self._job.options_of(len(self.traces))
        if not self._needs_run:
            starter = algorithm if is_named and shape.carrying else None
            return start_alone(shape, starter, options, into)
        self.has_simulated = True
        with Progress("simulating") as progress:
            trace, ignored = whole_run(shape, algorithm, options, into, progress.steps)
        if trace.fault and not self.failure:
            self.failure = core.ModelViolation(trace, trace.fault)
        return trace, ignored
