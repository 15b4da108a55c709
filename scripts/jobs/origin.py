"""How an output was made, and the command that makes it again."""

from contextlib import suppress
from pathlib import Path

from ...core.export.options import ignored
from ...core.formats.loader import AlgorithmSource
from ...core.media.command import flags, hashed_files, input_words, no_flag, run_options, runs_of
from ...core.media.metadata import read_recipe
from ...core.media.suffixes import frame_number, is_numbered
from ...core.settings import Settings
from ...core.utils.errors import InputError
from ...core.utils.files import command_line
from ...core.utils.plain_data import JsonObject
from .source import Source, with_a_count


def origin(path: Path, whole: bool) -> JsonObject:
    """The record, with only the settings that were changed unless it is wanted `whole`."""
    recipe = read_recipe(path)
    if recipe is None or not isinstance(recipe.get("settings"), dict):
        cause = "it holds no record of being made by Rhombot" if path.exists() else "no such file"
        raise InputError(f"{path}: {cause}")
    output = _output(path, recipe)
    made_with = Settings.as_made(recipe["settings"])
    settings = made_with.given()
    if recipe.get("panel"):  # It has a value for every setting, whatever the format.
        settings = {
            k: v for k, v in settings.items() if k not in ignored(output or path, made_with)
        }
    if recipe.get("panel") and "automatic" not in recipe["settings"]:
        recipe["unrepeatable"] = "this version's panel did not record enough"
    if output is None:
        recipe["unrepeatable"] = "it is a frame of a sequence whose name is not known"
    command = None
    if "unrepeatable" not in recipe:
        runs = runs_of(recipe, path.parent)
        changes = [_find(run, key, digest, path.parent) for run, key, digest in hashed_files(runs)]
        if any(changes):
            recipe["changed"] = "; ".join(dict.fromkeys(filter(None, changes)))
        words = ["rhombot", "render", *input_words(runs), "-o", no_flag(str(output))]
        command = command_line(
            words + flags(run_options(runs) | settings | recipe.get("story", {}))
        )
    return recipe | {"command": command} | ({} if whole else {"settings": settings})


def _output(path: Path, recipe: JsonObject) -> Path | None:
    if "frames" not in recipe:
        return Path(path.name)
    pattern = Path(Path(str(recipe.get("sequence"))).name)
    is_pattern = is_numbered(pattern)
    return pattern if is_pattern and frame_number(pattern, path.name) else None


def _find(run: JsonObject, key: str, digest: str, folder: Path) -> str | None:
    """Point a run at the file with this hash, or say why that fails. The output may have moved."""
    recorded = str(run[key])
    name = Path(recorded).name
    for place in (recorded, name, str(folder / name)):
        if _digest(key, place) == digest:
            run[key] = place
            return None
    if _digest(key, recorded):
        return f"{recorded} has changed since, so the command is refused"
    return f"{recorded} is not found from here, or has changed"


def _digest(key: str, name: str) -> str | None:
    """Nothing is run for it. A record may name anything, and reading a device might never end."""
    source = Source(with_a_count(name, 1))
    with suppress(InputError, OSError, ValueError):
        if Path(source.file or "").is_file():
            return AlgorithmSource.named(name).digest if key == "algorithm" else source.digest()
    return None
