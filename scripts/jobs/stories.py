"""Stories as jobs: running a script for its story, planning it, and drawing it."""

import os
import traceback
from collections.abc import Callable, Sequence
from contextlib import chdir, closing
from contextvars import ContextVar
from pathlib import Path
from typing import Any, NamedTuple

from ...core import Trace
from ...core.export.deck import write_deck
from ...core.export.file_lock import claimed
from ...core.export.story import write_story
from ...core.film import editing
from ...core.film.plots import curves_of
from ...core.film.reel import Reel
from ...core.film.vector import VectorReel
from ...core.formats.user_code import read_code, run_anew
from ...core.media.command import way_to
from ...core.media.metadata import make_recipe, stamp
from ...core.media.sound import RATE, read_sound
from ...core.media.suffixes import story_kind
from ...core.settings import OPTIONS
from ...core.story.cues import StoryError, Where
from ...core.story.script import UNUSED, Script
from ...core.utils.errors import InputError, warn
from ...core.utils.files import check_writable, sha256_of, write_file, writing
from ...core.utils.plain_data import JsonObject
from .handout import write_handout
from .job import Job, Report
from .live import Live
from .powerpoint import require_pptx, write_powerpoint
from .preparing import require_same_files
from .story_figures import FigurePlot

#: While a command runs a script: the stories that it has saved, in place of their files.
held_saves: ContextVar[list[Script] | None] = ContextVar("held_saves", default=None)


class LiveScript(Script):
    """A story that also takes functions as settings, figures as plots, and sound files."""

    def __init__(self, *, subtitles: bool = True, **settings: Any) -> None:
        self._live = Live()
        super().__init__(subtitles=subtitles, **settings)

    def attach(self, run: Trace) -> None:
        self._live.give_to(run)

    def _spelled(self, settings: dict[str, Any]) -> dict[str, Any]:
        return self._live.settings(None, settings)

    def _plotted(self, what: Any, title: str, runs: Sequence[Trace]) -> Any:
        if hasattr(what, "plots"):
            figures = what.plots()
            what = figures.get("growth") or next(iter(figures.values()))
        return FigurePlot(what, title) if hasattr(what, "savefig") else curves_of(what, runs)

    def _voice_seconds(self, path: Path) -> float:
        return len(read_sound(path)) / RATE


def load_story(path: str) -> Script:
    """Run a script in its own folder, and give its `story`. Its own saves write nothing."""
    name, code, modules = read_code(path)
    saved: list[Script] = []
    token = held_saves.set(saved)
    try:
        with chdir(Path(path).parent):
            module = run_anew(name, code, modules)
    except StoryError:
        raise
    except InputError as error:
        lines = [
            each.lineno
            for each in traceback.extract_tb(error.__traceback__)
            if each.filename == name
        ]
        raise (Where(name, lines[-1]).mistake(error) if lines and lines[-1] else error) from None
    finally:
        held_saves.reset(token)
    named = vars(module).get("story")
    others = {
        id(each): each for each in (*saved, *vars(module).values()) if isinstance(each, Script)
    }
    if not isinstance(named, Script) and len(others) != 1:
        raise InputError(f"{path}: the script must define one `story = rhombot.Story(...)`")
    return named if isinstance(named, Script) else others.popitem()[1]


class StoryJob(NamedTuple):
    """A job with its story."""

    job: Job
    script: Script

    @classmethod
    def load(cls, job: Job) -> "StoryJob":
        assert job.cut
        editing.refuse_for_story(Path(job.output), job.cut)
        if job.sha256:  # Before its code is run.
            require_same_files(job.sha256.split(","), [_recipe(job)])
        return cls(job, load_story(job.source.input))

    def flags(self) -> dict[str, Any]:
        job = self.job
        given = {
            name: value for name, value in vars(job.settings).items() if name in (job.given or ())
        }
        given |= job.settings.given()
        for name in (name for name in UNUSED if name in given):
            warn(f"{name.replace('_', '-')} has no effect: a story's calls take its place")
            del given[name]
        return given

    def save(self, folder: Path) -> None:
        """Plan it into a folder, for `draw_story`; or write what needs no Blender."""
        job, script = self
        assert job.cut
        path = check_writable(job.output)
        kind = story_kind(path)
        if kind == "subtitles":
            write_file(path, editing.subtitles_of(script, job.cut, path.suffix.lower()))
            return
        if kind == "powerpoint":
            require_pptx()
        reel = VectorReel(folder) if kind == "handout" else Reel(folder)
        with writing(path):
            contents = editing.plan(script, self.flags(), job.cut, path, _recipe(job), reel)
            if isinstance(reel, VectorReel):
                write_handout(editing.sheets_of(contents, reel), path, stamp(contents.recipe))


def _recipe(job: Job) -> JsonObject:
    assert job.cut
    file = job.source.input
    if not file:
        return make_recipe("story", "icicle", job.settings, unrepeatable="it was saved from Python")
    way = way_to(os.path.dirname(file), Path(job.output))
    recipe = make_recipe(
        Path(file).name,
        "icicle",
        job.settings,
        input_sha256=sha256_of(file),
        folders=way and {"input": way},
    )
    # A flag that names a default overrules the story all the same.
    flags = {name: getattr(job.settings, name) for name in job.given or () if name in OPTIONS}
    cut = {
        name: value
        for name, value in job.cut._asdict().items()
        if value is not None and value is not False
    }
    return recipe | {"story": flags | cut}


def draw_story(
    job: Job, folder: Path, report: Report, may_try_opengl: Callable[[], bool] | None
) -> None:
    """Make the output of the reel in a folder."""
    from ...addon.frame_sources import StoryShots

    path = Path(job.output)
    if story_kind(path) == "blend":
        with writing(path), claimed(check_writable(path)):
            _save_blend(Reel(folder), path, report)
        return
    with (
        writing(path),
        claimed(check_writable(path)) as scratch,
        StoryShots(scratch, may_try_opengl) as source,
        closing(
            write_story(Reel(folder), path, source, scratch, job.pieces, job.force)
        ) as progress,
    ):
        for done, total in progress:
            report(done, total)


def _save_blend(reel: Reel, path: Path, report: Report) -> None:
    from ...addon import output, scene, story
    from ...addon.building.surroundings import look_through_camera

    film = scene.empty_file()
    for share in story.showing_story(film, reel):
        report(share, 1)
    look_through_camera()
    output.save_blend(film, path, reel.contents().recipe)


def plan_for_scene(script: str, folder: Path) -> None:
    """Run a script, and fill a folder with the reel for its scene."""
    path = Path("story.blend")
    editing.plan(load_story(script), {}, editing.Cut(), path, {}, Reel(folder))


def finish_story(job: Job, folder: Path) -> None:
    """After `draw_story`, and outside Blender: put a talk's clips and stills into its file."""
    path = Path(job.output)
    writers = {"deck": write_deck, "powerpoint": write_powerpoint}
    if write := writers.get(story_kind(path)):
        with writing(path), claimed(path):
            write(Reel(folder), path)
