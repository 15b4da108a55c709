"""How an output was made, and the command that makes it again."""

from pathlib import Path

from ...core.export.options import ignored
from ...core.ground.errors import InputError
from ...core.ground.files import command_line
from ...core.ground.plain_data import JsonObject
from ...core.media.recipe import flags, no_flag, read_recipe, run_options
from ...core.media.suffixes import frame_number, kind_of
from ...core.settings import Settings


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
    command = None if "unrepeatable" in recipe else _command(recipe, str(output), settings)
    return recipe | {"command": command} | ({} if whole else {"settings": settings})


def _output(path: Path, recipe: JsonObject) -> Path | None:
    if "frames" not in recipe:
        return Path(path.name)
    pattern = Path(Path(str(recipe.get("sequence"))).name)
    is_pattern = pattern.suffix.lower() == ".png" and kind_of(pattern) == "sequence"
    return pattern if is_pattern and frame_number(pattern, path.name) else None


def _command(recipe: JsonObject, output: str, settings: JsonObject) -> str:
    beside = recipe.get("beside")
    runs = (
        [recipe, *(run for run in beside if isinstance(run, dict))]
        if isinstance(beside, list)
        else [recipe]
    )
    sources = [str(run.get("input")) for run in runs]
    words = ["rhombot", "render", *map(no_flag, sources), "-o", no_flag(output)]
    return command_line(words + flags(run_options(runs) | settings))
