"""One input and one output: what `render` does once and `batch` many times."""

import glob
import hashlib
import re
import warnings
import zipfile
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from .. import core
from ..core import formats
from ..core.drawing.steps import draw_run
from ..core.errors import InputError, InputWarning
from ..core.files import check_writable, write_file
from ..core.loader import AlgorithmSource
from ..core.media import glb
from ..core.media.recipe import make_recipe, read_recipe, stamp
from ..core.outputs import frame_path, kind_of
from ..core.picture.pacing import panel_columns
from ..core.picture.timeline import Timeline, still_timeline
from ..core.settings import Settings
from ..core.trace import Trace
from .export import save

Report = Callable[[float, float], object]


@dataclass(frozen=True)
class Source:
    """A shape or trace file, or FAMILY:N[:SEED] for a generated shape."""

    input: str
    lattice: str | None = None
    largest_component: bool = False

    @property
    def generated(self) -> tuple[str, int, int] | None:
        match = re.fullmatch(r"([a-z][a-z-]+):([0-9]{1,12})(?::([0-9]{1,30}))?", self.input)
        return (match[1], int(match[2]), int(match[3] or 0)) if match else None

    def open(self, connected: bool = True) -> core.Configuration | Trace:
        if self.generated:
            return core.generate(*self.generated)
        return formats.read(self.input, self.lattice, self.largest_component, connected)

    @property
    def is_trace(self) -> bool:
        return Path(self.input).suffix.lower() == ".trace" or zipfile.is_zipfile(self.input)

    def digest(self) -> str | None:
        if self.generated:
            return None
        try:
            with open(self.input, "rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
        except OSError as error:
            raise InputError(f"{self.input}: cannot read it: {error.strerror}") from None


@dataclass(frozen=True)
class Job:
    source: Source
    output: str
    settings: Settings = field(default_factory=Settings)
    algorithm: AlgorithmSource = AlgorithmSource("icicle")  # noqa: RUF009  It is a tuple.
    max_steps: int | None = None

    def to_json(self) -> dict[str, Any]:
        return asdict(self) | {"settings": self.settings.stored()}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Job":
        source, settings = Source(**data["source"]), Settings.from_stored(data["settings"])
        return cls(
            source, data["output"], settings, AlgorithmSource(*data["algorithm"]), data["max_steps"]
        )

    def recipe(self) -> dict[str, Any]:
        """All that decides the output. Only the input's name is kept, not its folder."""
        source = self.source
        return make_recipe(
            Path(source.input).name,
            core.read_trace(source.input).algorithm if source.is_trace else self.algorithm.name,
            self.settings,
            input_sha256=source.digest(),
            algorithm_sha256=self.algorithm.digest,
            lattice=source.lattice,
            largest_component=source.largest_component,
            max_steps=self.max_steps,
        )

    def is_up_to_date(self) -> bool:
        path, recipe = Path(self.output), self.recipe()
        if kind_of(path) != "sequence":
            return read_recipe(path) == recipe
        count = (read_recipe(frame_path(path, 1)) or {}).get("frames")
        return isinstance(count, int) and all(
            read_recipe(frame_path(path, n + 1)) == recipe | {"frames": count} for n in range(count)
        )


def run_job(job: Job, report: Report = lambda done, total: None) -> None:
    """Make the output in this process. A run that breaks a rule is drawn, and then raised."""
    path = Path(job.output)
    kind, recipe, violation = kind_of(path), job.recipe(), None
    found = job.source.open()
    if isinstance(found, Trace):
        trace = found
        if job.algorithm.name not in ("icicle", trace.algorithm):
            raise InputError(
                f"{job.source.input} is a finished run; give a shape to run another algorithm"
            )
        if trace.fault:
            warnings.warn(f"the run ends in a fault: {trace.fault}", InputWarning, stacklevel=2)
    elif kind in ("still", "vector") and _shows_input_only(job.settings):
        trace = Trace(found)
    else:
        try:
            trace = core.simulate(found, job.algorithm.load(), job.max_steps)
        except core.ModelViolation as error:
            trace, violation = error.trace, error
    if violation:
        # So that a batch does not take the picture of a failure for a finished job.
        recipe["fault"] = violation.fault.rule
    _write(trace, job.settings, path, recipe, report)
    if violation:
        raise violation


def _shows_input_only(settings: Settings) -> bool:
    """Then the shape need not be simulated."""
    asks_for_run = settings.filmstrip or settings.marks or settings.highlight or settings.caption
    return settings.step in ("first", "0") and not asks_for_run


def _write(
    trace: Trace, settings: Settings, path: Path, recipe: dict[str, Any], report: Report
) -> None:
    kind = kind_of(path)
    if kind not in ("still", "vector"):
        if settings.filmstrip:
            raise InputError("a filmstrip is a still: write it as .png, .svg, .pdf or .tex")
        if settings.step != Settings.step:
            note = "step is for stills; from_step and to_step set an animation's range"
            warnings.warn(note, InputWarning, stacklevel=2)
    if kind == "vector":
        save(draw_run(trace, settings), path, stamp(recipe))
    elif kind == "model":
        write_file(path, glb.encode(Timeline(trace, settings), stamp(recipe)))
    else:
        _render(trace, settings, path, recipe, report)


def _render(
    trace: Trace, settings: Settings, path: Path, recipe: dict[str, Any], report: Report
) -> None:
    from ..addon import output, scene, stage

    kind = kind_of(path)
    timeline = still_timeline(trace, settings) if kind == "still" else Timeline(trace, settings)
    check_writable(path)
    for draft in path.parent.glob(f".{glob.escape(path.name)}.*.part"):
        draft.unlink(missing_ok=True)  # Left by a run that was killed.
    built = scene.empty_file()
    scene.show_timeline(built, timeline)
    if timeline.look.lit and kind != "blend":
        stage.find_gpu()
    if kind == "blend":
        stage.look_through_camera()
        output.save_blend(built, path, recipe)
    elif kind == "still":
        frames = range(built.frame_start, built.frame_end + 1)
        output.save_still(built, path, recipe, frames, panel_columns(len(frames), settings))
    else:
        for done, total in output.render_animation(built, path, recipe, resume=True):
            report(done, total)
