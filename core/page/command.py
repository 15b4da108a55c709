"""The words of the page's `rhombot render` command that do not depend on the view."""

from pathlib import Path
from typing import NamedTuple

from ..media.command import flags, input_words, no_flag, run_options, runs_of
from ..settings import Settings
from ..utils.files import command_line
from ..utils.plain_data import JsonObject
from .opening import FIXED


class Source(NamedTuple):
    """The words that give `rhombot render` this run, and what must be done before they do."""

    words: tuple[str, ...]
    note: str = ""

    @classmethod
    def named(cls, name: str) -> "Source":
        return cls((no_flag(name),))

    @classmethod
    def of_recipe(cls, recipe: JsonObject, folder: Path = Path()) -> "Source":
        """For a page that lies in `folder`. The words hold in the working folder."""
        if recipe.get("unrepeatable"):
            return UNSAVED
        runs = runs_of(recipe, folder)
        return cls((*input_words(runs), *flags(run_options(runs))))


UNSAVED = Source(("run.trace",), "Save the run as run.trace first.")


def command_parts(source: Source, settings: Settings) -> JsonObject:
    """Quoted for this system's shell. The player adds only numbers and names of choices."""
    fixed = {name: getattr(settings, name) for name in FIXED}
    given = {name: value for name, value in fixed.items() if value}
    return {
        "source": command_line(source.words),
        "chosen": command_line(flags(given)),
        "note": source.note,
    }
