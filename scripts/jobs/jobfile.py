"""Job files: TOML with a [defaults] table and a [[job]] table for each output."""

import glob
import os
import re
import tomllib
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from ...core.film.editing import Cut, refuse_for_story
from ...core.formats import read_trace
from ...core.formats.json_shapes import check_version
from ...core.formats.loader import AlgorithmSource, is_file_name
from ...core.formats.text import decode
from ...core.media.suffixes import kind_of
from ...core.settings import OPTIONS, Settings
from ...core.simulation.options import RUN_OPTIONS, RunOptions
from ...core.utils.errors import InputError, brief, unknown
from ...core.utils.files import PathLike, expanded, protect, read_bytes
from ...core.utils.plain_data import JsonObject
from .job import Job
from .side_by_side import algorithm_names, default_names, folders_of, options_of_runs, paired
from .source import Source, with_a_count

VERSION = 1
_KEYS = {
    "input": str,
    "output": str,
    "beside": list,
    "into": str,
    "algorithm": str,
    "lattice": str,
    "largest_component": bool,
    **{name: option["kind"] for name, option in RUN_OPTIONS.items()},
    "draft": bool,
    "only": str,
    "at": str,
}


def read_jobs(path: PathLike, allow_code: bool = False) -> list[Job | InputError]:
    """The file's jobs in order; one that cannot be made stands as its error."""
    content = read_bytes(path, 2**24)
    try:
        data = tomllib.loads(decode(content))
        defaults, tables = _tables(data)
    except (tomllib.TOMLDecodeError, InputError, RecursionError) as error:
        raise InputError(f"{path}: {error}") from None
    jobs: list[Job | InputError] = []
    outputs: set[str] = set()
    for number, table in enumerate(tables, 1):
        try:
            found = list(_expand(defaults, table, Path(path).parent, allow_code))
            names = [os.path.normcase(os.path.abspath(job.output)) for job in found]
            if len(set(names) - outputs) < len(names):
                raise InputError(f"{table.get('output')} is written twice; put {{name}} in it")
            outputs.update(names)
            jobs += found
        except InputError as error:
            jobs.append(InputError(f"{path}, job {number}: {error}"))
    return jobs


def _tables(data: JsonObject) -> tuple[JsonObject, list[JsonObject]]:
    check_version({"version": data.pop("version", VERSION)}, "", VERSION)
    defaults = data.pop("defaults", {})
    tables = data.pop("job", [])
    for key in data:
        if key in (*_KEYS, *OPTIONS):
            raise InputError(f"{key} belongs under [defaults] or a [[job]]")
        raise unknown("table", key, ("defaults", "job", "version"))
    if (
        not tables
        or not isinstance(tables, list)
        or not all(isinstance(t, dict) for t in [defaults, *tables])
    ):
        raise InputError("a job file needs at least one [[job]] table, and at most one [defaults]")
    return _spelled(defaults), tables


def _spelled(table: JsonObject) -> JsonObject:
    values = {key.replace("-", "_"): value for key, value in table.items()}
    if isinstance(values.get("schedule"), list):
        values["schedule"] = RunOptions(schedule=values["schedule"]).schedule
    if type(values.get("at")) in (int, float):
        values["at"] = str(values["at"])
    if isinstance(values.get("titles"), list):
        values["titles"] = "".join(f"{title}; " for title in values["titles"])
    for key, value in values.items():
        if key not in (*_KEYS, *OPTIONS):
            raise unknown("key", key, (*_KEYS, *OPTIONS))
        is_several = key == "agents" and isinstance(value, list)
        if key in _KEYS and type(value) is not _KEYS[key] and not is_several:
            raise InputError(f"{key} must be of type {_KEYS[key].__name__}, not {brief(value)}")
    return values


def _merged(defaults: JsonObject, table: JsonObject) -> JsonObject:
    own = _spelled(table)
    lengths = {"duration", "frames_per_step"}
    # A job's way of setting the length replaces the default's other way.
    values = {k: v for k, v in defaults.items() if k not in lengths or not lengths & set(own)} | own
    for key in ("input", "output"):
        if key not in values:
            raise InputError(f"it has no {key}")
    return values


def _expand(
    defaults: JsonObject, table: JsonObject, folder: Path, allow_code: bool
) -> Iterator[Job]:
    # A default applies where it can; only a job's own keys are warned of.
    values = _merged(defaults, table)
    given = tuple(_spelled(table))
    settings = Settings(**{key: values[key] for key in values if key in OPTIONS})
    settings = settings.with_files(lambda name: str(folder / expanded(name)))
    run_options = options_of_runs(values)
    if "algorithm" in values:
        names = algorithm_names(values["algorithm"], folder)
    else:
        names = default_names("into" in values, run_options)
    algorithms = [_algorithm(name, folder, allow_code) for name in names]
    into = values.get("into")
    if into is not None and not Source(with_a_count(into, 1)).generated:
        into = str(folder / expanded(into))
    reading = values.get("lattice"), values.get("largest_component", False), into
    beside = [
        file for pattern in values.get("beside", ()) for file in _inputs(str(pattern), folder)
    ]
    for file in _inputs(values["input"], folder):
        if is_file_name(file):
            yield _story_job(file, values, settings, folder, allow_code)
            continue
        (source, algorithm), *more = paired(
            [Source(f, *reading) for f in (file, *beside)], algorithms, run_options
        )
        stem = source.stem
        ran = "-".join(Path(name).stem for name in names)
        if "{algorithm}" in values["output"] and source.is_trace:
            ran = read_trace(file).algorithm
        words = vars(settings) | run_options[0].given()
        words |= {"name": stem, "stem": stem, "algorithm": ran}
        output = folder / _filled(expanded(values["output"]), words)
        kind_of(output)
        folders = folders_of([folder / expanded(name) for name in names], 1 + len(more))
        job = Job(source, str(output), settings, algorithm, run_options, given)
        yield replace(job, beside=tuple(more), algorithm_folders=folders)


def _story_job(
    file: str, values: JsonObject, settings: Settings, folder: Path, allow_code: bool
) -> Job:
    _require_trust(Path(file).name, allow_code)
    protect(file)
    words = vars(settings) | dict.fromkeys(("name", "stem"), Path(file).stem)
    output = folder / _filled(expanded(values["output"]), words)
    cut = Cut(values.get("draft", False), values.get("only"), values.get("at"))
    refuse_for_story(output, cut)
    return Job(Source(file), str(output), settings, given=tuple(values), cut=cut)


def _require_trust(name: str, allow_code: bool) -> None:
    if not allow_code:
        raise InputError(
            f"it would run the code in {name}; pass --allow-code if you trust that file"
        )


def _algorithm(name: str, folder: Path, allow_code: bool) -> AlgorithmSource:
    if not is_file_name(name):
        return AlgorithmSource.named(name)
    _require_trust(name, allow_code)
    return AlgorithmSource.named(folder / expanded(name))


def _inputs(pattern: str, folder: Path) -> list[str]:
    if Source(pattern).generated:
        return [pattern]
    pattern = expanded(pattern)
    filling = Source(pattern).filling
    if filling:
        return [file + filling.ending for file in _inputs(filling.path, folder)]
    if (folder / pattern).exists() or not re.search(r"[*?\[]", pattern):
        return [str(folder / pattern)]
    if found := sorted(glob.glob(pattern, root_dir=folder, recursive=True)):
        return [str(folder / file) for file in found]
    raise InputError(f"no file matches {pattern}")


def _filled(template: str, words: JsonObject) -> str:
    def word(match: re.Match[str]) -> str:
        if match[1] not in words:
            raise unknown("placeholder", match[1], words)
        # A word stays part of a name on every system: no folder, drive or frame number.
        text = re.sub(r'[/\\:*?"<>|\0-\x1f]|^\.+$', "-", str(words[match[1]]))
        return re.sub("##+|^#|#$", "_", text)

    return re.sub(r"\{(\w+)\}", word, template)
