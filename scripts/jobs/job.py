"""One input and one output: what `render` does once and `batch` many times."""

import os
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from ... import core
from ...core.export.animation import is_finished
from ...core.export.options import (
    kind_for,
)
from ...core.export.pieces import FOLDER as PIECES
from ...core.film.editing import Cut
from ...core.formats.loader import AlgorithmSource
from ...core.formats.user_code import digest_of
from ...core.media.command import way_to
from ...core.media.metadata import make_recipe
from ...core.media.suffixes import WITHOUT_BLENDER, story_kind
from ...core.settings import Settings
from ...core.simulation.options import RunOptions
from ...core.utils.code_digest import code_digest
from ...core.utils.files import sha256_of
from ...core.utils.plain_data import JsonObject
from .source import Source, with_a_count

#: Frames done, and frames in all.
Report = Callable[[float, float], object]
#: Other work: what it is, how much is done, and of how much; 0 if that is not known.
Aside = Callable[[str, float, float], object]


@dataclass(frozen=True)
class Job:
    """An input, an algorithm, the settings, and the file to make of them."""

    source: Source
    output: str
    settings: Settings = field(default_factory=Settings)
    algorithm: AlgorithmSource = AlgorithmSource("icicle")  # noqa: RUF009  It is a tuple.
    #: The same for all its runs, or one for each.
    run_options: tuple[RunOptions, ...] = (RunOptions(),)
    #: The options that the user set for this very job; by default, those that are not the default.
    given: tuple[str, ...] | None = field(default=None, compare=False)
    #: Whether frames that are there already are made again.
    force: bool = field(default=False, compare=False)
    #: Further runs, to stand to the right of the first.
    beside: tuple[tuple[Source, AlgorithmSource], ...] = ()
    #: For each run, the folder of its algorithm's file. An algorithm knows only that file's name.
    algorithm_folders: tuple[str, ...] = field(default=(), compare=False)
    #: How the hashes of its files must begin, if it is to repeat an earlier output.
    sha256: str | None = field(default=None, compare=False)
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
            "run_options": tuple(RunOptions(**each) for each in data["run_options"]),
            "cut": data.get("cut") and Cut(*data["cut"]),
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
                run_options=(self.options_of(place),),
            )
            for place, (source, algorithm) in enumerate(runs)
        ]

    def options_of(self, place: int) -> RunOptions:
        """Those of one of its runs."""
        return self.run_options[place % len(self.run_options)]

    @property
    def options(self) -> RunOptions:
        """Those of its first run."""
        return self.run_options[0]

    #: The name of earlier versions.
    team = options

    def recipe(self, opened: Sequence[Any] = ()) -> JsonObject:
        """All that decides the output. Files are named as seen from its folder.

        With its inputs already `opened`, a long trace is not read again.
        """
        source = self.source
        name = self.algorithm.name
        if source.is_trace:
            name = (opened[0] if opened else core.read_trace(source.input)).algorithm
        others = list(enumerate(self.alone()))[1:]
        recipe = make_recipe(
            Path(source.input).name,
            name,
            self.settings,
            input_sha256=source.digest(),
            algorithm_sha256=self.algorithm.digest,
            code_sha256=code_digest(self.algorithm.texts),
            into=source.into and Path(source.into).name,
            into_sha256=source.into and Source(with_a_count(source.into, 1)).digest(),
            files_sha256=[sha256_of(file) for file in self.settings.files()],
            lattice=source.lattice,
            largest_component=source.largest_component,
            is_trace=source.is_trace,
            folders=self._ways_to_files(),
            beside=[_without_settings(job.recipe(opened[at : at + 1])) for at, job in others],
        )
        if modules := self.algorithm.modules:
            recipe["algorithm_modules"] = {name: digest_of(text, ()) for name, text in modules}
        return recipe | self.options.given()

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
