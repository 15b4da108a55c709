"""One input and one output: what `render` does once and `batch` many times."""

import json
import os
import re
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple, Protocol, TypeVar

from ... import core
from ...core import formats
from ...core.automata.accepted_families import warn_of_idle_agents
from ...core.export import FrameSource, Request, export
from ...core.export.animation import is_finished
from ...core.export.options import (
    kind_for,
    refuse_conflicts,
    shows_input_only,
    shows_one_step,
    warn_of_ignored,
)
from ...core.export.pieces import FOLDER as PIECES
from ...core.export.request import Earlier
from ...core.film.editing import Cut
from ...core.formats.loader import AlgorithmSource
from ...core.formats.user_code import digest_of
from ...core.generators import FAMILIES
from ...core.media.command import hashed_files, runs_of, way_to
from ...core.media.metadata import make_recipe
from ...core.media.suffixes import WITHOUT_BLENDER, kind_of, story_kind
from ...core.settings import Settings
from ...core.shapes.editing import with_agents, with_count
from ...core.simulation.simulator import Simulation, StepReport, aimed_at, arranging
from ...core.story.comparison import timelines_of
from ...core.trace import attachments
from ...core.trace.annotations import names_code
from ...core.trace.trace import Trace
from ...core.utils.code_digest import code_digest
from ...core.utils.errors import InputError, warn, warnings_to
from ...core.utils.files import check_writable, expanded, sha256_of, write_file
from ...core.utils.plain_data import JsonObject
from ...core.utils.slices import at_once
from ..export import save
from .mesh_files import Filling, is_mesh
from .team_options import TEAM_OPTIONS, Team

Input = TypeVar("Input")

#: Frames done, and frames in all.
Report = Callable[[float, float], object]
#: Other work: what it is, how much is done, and of how much; 0 if that is not known.
Aside = Callable[[str, float, float], object]

_GENERATED = re.compile(
    r"(?P<family>[a-z][a-z-]+):(?P<n>[0-9]{1,12})"
    r"(:(?P<seed>[0-9]{1,30})(:(?P<radius>-?[0-9]{0,30}\.?[0-9]{1,30}(e[-+]?[0-9]{1,3})?))?)?"
)


def generated_name(family: str, n: int, seed: int, radius: float | None = None) -> str:
    """The `Source` that gives this shape."""
    name = f"{family}:{n}:{seed}"
    return name if radius is None else f"{name}:{radius}"


def with_a_count(name: str, count: int) -> str:
    """The name of a target as that of a source: FAMILY and MESH[:UP] get the count."""
    if name in FAMILIES and not Path(name).exists():
        return f"{name}:{count}"
    path, _, up = name.rpartition(":")
    if is_mesh(path) and up.isalpha():
        return f"{path}:{count}:{up}"
    return f"{name}:{count}" if is_mesh(name) else name


@dataclass(frozen=True)
class Source:
    """A shape or trace file, FAMILY:N[:SEED[:RADIUS]] to generate, or MESH:N[:UP] to fill."""

    input: str
    lattice: str | None = None
    largest_component: bool = False
    #: The name of another source, whose tiles are the targets. Its count may be left out.
    into: str | None = None
    #: Whether the file only hands an object to another process, and is gone afterwards.
    is_temporary: bool = False

    @property
    def generated(self) -> tuple[str, int, int] | None:
        match = _GENERATED.fullmatch(self.input)
        return (match["family"], int(match["n"]), int(match["seed"] or 0)) if match else None

    @property
    def filling(self) -> Filling | None:
        return Filling.named(self.input)

    @property
    def file(self) -> str | None:
        """The one that it reads, if any."""
        if self.generated:
            return None
        return self.filling.path if self.filling else self.input

    @property
    def radius(self) -> float | None:
        match = _GENERATED.fullmatch(self.input)
        return float(match["radius"]) if match and match["radius"] else None

    @property
    def stem(self) -> str:
        """For naming outputs after it. The point in a radius starts no suffix."""
        name = self.input if self.generated else Path(self.input).stem
        if self.filling:
            name += self.filling.ending
        return name.replace(":", "-")

    def open(self, connected: bool = True) -> core.Configuration | Trace:
        if self.generated:
            return core.generate(*self.generated, radius=self.radius)
        if self.filling:
            return self.filling.shape()
        return formats.read(self.input, self.lattice, self.largest_component, connected)

    def target(self, count: int) -> core.Configuration | None:
        """The shape that `into` names. A family or mesh without a count gets exactly this one."""
        if self.into is None:
            return None
        name = with_a_count(self.into, count)
        found = Source(name).open(connected=False)
        shape = found.final if isinstance(found, Trace) else found
        return shape if name == self.into else with_count(core.Configuration(shape.array), count)

    def ignored(self) -> dict[str, str]:
        """Those of its options that are set and do not bear on it, each with the reason."""
        reasons = {}
        is_made = self.generated or self.filling
        if self.lattice and (is_made or not formats.has_lattice(self.input, self.lattice)):
            files = "tables of positions" if self.lattice == "world" else "VisibleSim files"
            reasons["lattice"] = f"it is for {files}"
        if self.largest_component and (is_made or self.is_trace):
            reasons["largest_component"] = "it is for shape files"
        return reasons

    @property
    def is_trace(self) -> bool:
        return formats.is_trace(self.input)

    def digest(self) -> str | None:
        if self.generated:
            return None
        if self.filling:
            return self.filling.digest()
        return sha256_of(self.input)


@dataclass(frozen=True)
class Job:
    """An input, an algorithm, the settings, and the file to make of them."""

    source: Source
    output: str
    settings: Settings = field(default_factory=Settings)
    algorithm: AlgorithmSource = AlgorithmSource("icicle")  # noqa: RUF009  It is a tuple.
    max_steps: int | None = None
    #: The options that the user set for this very job; by default, those that are not the default.
    given: tuple[str, ...] | None = field(default=None, compare=False)
    #: Whether frames that are there already are made again.
    force: bool = field(default=False, compare=False)
    #: Further runs, to stand to the right of the first.
    beside: tuple[tuple[Source, AlgorithmSource], ...] = ()
    team: Team = field(default_factory=Team)
    #: For each run, the folder of its algorithm's file. An algorithm knows only that file's name.
    algorithm_folders: tuple[str, ...] = field(default=(), compare=False)
    #: How the hashes of its files must begin, if it is to repeat an earlier output.
    sha256: str | None = field(default=None, compare=False)
    #: The number of agents in each run, if that differs between them.
    agent_counts: tuple[int, ...] = ()
    #: Set if the input is the script of a story.
    cut: Cut | None = None
    #: For a story that was saved from Python: the folder that stands for its script's.
    story_folder: str = ""

    def to_json(self) -> JsonObject:
        return asdict(self) | {"settings": self.settings.stored()}

    @classmethod
    def from_json(cls, data: JsonObject) -> "Job":
        parts: JsonObject = {
            "source": Source(**data["source"]),
            "settings": Settings.from_stored(data["settings"]),
            "algorithm": AlgorithmSource.from_json(*data["algorithm"]),
            "beside": tuple(
                (Source(**s), AlgorithmSource.from_json(*a)) for s, a in data.get("beside", ())
            ),
            "team": Team(**data.get("team", {})),
            "cut": data.get("cut") and Cut(*data["cut"]),
            "agent_counts": tuple(data.get("agent_counts", ())),
        }
        return cls(**data | parts)

    @property
    def needs_blender(self) -> bool:
        if self.cut:
            return story_kind(Path(self.output)) not in ("subtitles", "handout")
        return kind_for(Path(self.output), self.settings) not in WITHOUT_BLENDER

    @property
    def pieces(self) -> Path:
        """Where a story's frames are kept: beside its script, for all its outputs to share."""
        folder = Path(self.story_folder or os.path.dirname(self.source.input))
        return (folder if os.access(folder, os.W_OK) else Path(self.output).parent) / PIECES

    def alone(self) -> list["Job"]:
        """A job for each of its runs."""
        runs = [(self.source, self.algorithm), *self.beside]
        folders = self.algorithm_folders
        return [
            replace(
                self,
                source=source,
                algorithm=algorithm,
                beside=(),
                algorithm_folders=folders[place : place + 1],
                team=self.team_of(place),
                agent_counts=(),
            )
            for place, (source, algorithm) in enumerate(runs)
        ]

    def team_of(self, place: int) -> Team:
        """That of one of its runs."""
        return (
            replace(self.team, agents=self.agent_counts[place]) if self.agent_counts else self.team
        )

    def recipe(self) -> JsonObject:
        """All that decides the output. Files are named as seen from its folder."""
        source = self.source
        recipe = make_recipe(
            Path(source.input).name,
            core.read_trace(source.input).algorithm if source.is_trace else self.algorithm.name,
            self.settings,
            input_sha256=source.digest(),
            algorithm_sha256=self.algorithm.digest,
            code_sha256=code_digest(self.algorithm.texts),
            into=source.into and Path(source.into).name,
            into_sha256=source.into and Source(with_a_count(source.into, 1)).digest(),
            files_sha256=[sha256_of(file) for file in self.settings.files()],
            lattice=source.lattice,
            largest_component=source.largest_component,
            max_steps=self.max_steps,
            is_trace=source.is_trace,
            folders=self._ways_to_files(),
            beside=[_without_settings(job.recipe()) for job in self.alone()[1:]],
        )
        if modules := self.algorithm.modules:
            recipe["algorithm_modules"] = {name: digest_of(text, ()) for name, text in modules}
        return recipe | self.team.given()

    def _ways_to_files(self) -> dict[str, str]:
        source = self.source
        files = {"input": None if source.is_temporary else source.file}
        files["into"] = source.into and Source(with_a_count(source.into, 1)).file
        folders = {key: os.path.dirname(file) for key, file in files.items() if file}
        if self.algorithm.code and self.algorithm_folders:
            folders["algorithm"] = self.algorithm_folders[0]
        ways = {key: way_to(folder, Path(self.output)) for key, folder in folders.items()}
        return {key: way for key, way in ways.items() if way}

    def is_up_to_date(self) -> bool:
        # Only running a script tells what it shows. Its pieces are kept, so that costs little.
        return not self.cut and is_finished(Path(self.output), self.recipe())


def _without_settings(recipe: JsonObject) -> JsonObject:
    return {key: value for key, value in recipe.items() if key not in ("settings", "version")}


def paired(
    sources: list[Input], algorithms: list[AlgorithmSource], agent_counts: Sequence[int] = ()
) -> list[tuple[Input, AlgorithmSource]]:
    """One shape with several algorithms or teams, several with one, or each with its own."""
    count = max(len(sources), len(algorithms))
    if {len(sources), len(algorithms)} - {1, count}:
        raise InputError(
            f"{len(sources)} inputs need one algorithm or as many, not {len(algorithms)}"
        )
    if agent_counts and count not in (1, len(agent_counts)):
        raise InputError(
            f"{count} runs need one number of agents or as many, not {len(agent_counts)}"
        )
    count = len(agent_counts) or count
    return list(zip(sources * count, algorithms * count, strict=False))[:count]


def folders_of(algorithms: Sequence[object], runs: int) -> tuple[str, ...]:
    """`Job.algorithm_folders`, from the names of one algorithm or of one for each run."""
    folders = [os.path.dirname(expanded(str(name))) for name in algorithms]
    return tuple(folders * runs)[:runs]


def algorithm_names(text: str, folder: Path = Path()) -> list[str]:
    """Parted by commas, unless it is the name of a file."""
    return [text] if (folder / text).is_file() else [name.strip() for name in text.split(",")]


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
    recipe = job.recipe()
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
        reasons.append(ignored)
        if failed is None and trace is not found and trace.fault:
            failed = place
            # So that a batch does not take the picture of a failure for a finished job.
            recipe["fault"] = trace.fault.rule

    ignored = reasons[0]
    for name in TEAM_OPTIONS:
        if any(name not in each for each in reasons):
            ignored.pop(name, None)  # It bears on a run beside the first.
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


def unrun(
    shape: core.Configuration,
    algorithm: core.Algorithm | None,
    agents: int | None = None,
    into: core.Configuration | None = None,
    max_steps: int | None = None,
) -> Trace:
    """The start as this algorithm would have it, without running it; with none, as it is."""
    if agents is not None:
        shape = with_agents(shape, agents)
    if algorithm is None:
        return Trace(shape)
    variant = algorithm.variant
    if into is not None:
        shape = aimed_at(shape, into, algorithm)
    if algorithm.arrange:
        with warnings_to(lambda text: None):
            at_once(arranging(shape, algorithm, max_steps, will_run=False))
        return Simulation(shape, algorithm, max_steps, agents=agents).trace()
    if agents is None and not variant.team:
        warn_of_idle_agents(shape, algorithm)
        shape = with_agents(shape, 1)
    is_flat = len({z for _, _, z in shape.tiles}) == 1
    variant = replace(variant, planar=variant.planar and is_flat)
    return Trace(shape.but(carrying=variant.carrying), variant=variant)


def simulated(
    shape: core.Configuration,
    algorithm: core.Algorithm,
    max_steps: int | None,
    team: Team,
    progress: StepReport,
    into: core.Configuration | None = None,
) -> Trace:
    """A run that breaks a rule is given with its fault."""
    if team.agents is None:
        warn_of_idle_agents(shape, algorithm)
    try:
        options = {"progress": progress, "into": into, **team.given()}
        return core.simulate(shape, algorithm, max_steps, **options)
    except core.ModelViolation as error:
        return error.trace


def _run(
    job: Job, found: core.Configuration | Trace, aside: Aside, compared: bool
) -> tuple[Trace, dict[str, str]]:
    """The run to show, and the options for running that had no effect, each with the reason."""
    named = job.algorithm.name != "icicle" or "algorithm" in (job.given or ())
    ignored = job.source.ignored()
    unused = ["max_steps"] if job.max_steps else []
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
        unused += job.team.given()
        return found, ignored | dict.fromkeys(unused, "a trace is a finished run")
    into = job.source.target(len(found))
    is_still = shows_one_step(Path(job.output), job.settings)
    if is_still and not compared and shows_input_only(job.settings):
        algorithm = job.algorithm.load() if named else None
        start = unrun(found, algorithm, job.team.agents, into, job.max_steps)
        unused = [] if algorithm and algorithm.arrange else unused
        ignored |= job.team.ignored(start.agent_count, is_run=False)
        return start, ignored | dict.fromkeys(unused, "the first step needs no run")
    trace = simulated(
        found,
        job.algorithm.load(),
        job.max_steps,
        job.team,
        lambda steps: aside("simulating", steps, 0),
        into,
    )
    return trace, ignored | job.team.ignored(trace.agent_count)
