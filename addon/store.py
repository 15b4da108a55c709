"""A scene's shape, trace and settings, kept in the scene itself as plain properties.

They are saved, moved and undone with it, and nothing in them is ever run.
"""

import base64
import json
import zlib
from functools import lru_cache
from typing import Any

import numpy as np

from ..core.configuration import Configuration
from ..core.errors import InputError
from ..core.formats import json_kinds, trace_file
from ..core.lattice import Array
from ..core.picture.pacing import MAX_FRAMES
from ..core.settings import Settings
from ..core.trace import Trace

VERSION = 1
_KEY = "rhombot_data"


def is_ours(scene: Any) -> bool:
    return _KEY in scene and "built" in scene[_KEY]


def get(scene: Any, name: str, default: Any = None) -> Any:
    data = scene.get(_KEY)
    if data is not None and data.get("version", VERSION) > VERSION:
        raise InputError("this scene was saved by a newer Rhombot; upgrade to open it")
    return default if data is None else data.get(name, default)


def put(scene: Any, **values: Any) -> None:
    """Store values; `None` removes one."""
    if get(scene, "version") is None:
        scene[_KEY] = {"version": VERSION}
    for name, value in values.items():
        if value is not None:
            scene[_KEY][name] = value
        elif name in scene[_KEY]:
            del scene[_KEY][name]


def _text(data: bytes) -> str:
    return base64.b64encode(data).decode()


def settings(scene: Any) -> Settings:
    return _settings(get(scene, "settings", "{}"))


def built_settings(scene: Any) -> Settings:
    """The settings that the scene's objects were made with."""
    return _settings(get(scene, "built", "{}"))


@lru_cache(maxsize=8)
def _settings(text: str) -> Settings:
    return Settings.from_stored(json.loads(text))


def put_settings(scene: Any, values: Settings) -> None:
    put(scene, settings=json.dumps(values.stored()))


def has_run(scene: Any) -> bool:
    return is_ours(scene) and "trace" in scene[_KEY]


def has_shape(scene: Any) -> bool:
    return is_ours(scene) and ("shape" in scene[_KEY] or has_run(scene))


def trace(scene: Any) -> Trace:
    if not has_run(scene):
        raise InputError("this scene has no run; simulate first")
    return _trace(get(scene, "trace"))


@lru_cache(maxsize=2)
def _trace(text: str) -> Trace:
    return trace_file.loads(base64.b64decode(text))


def shape(scene: Any) -> Configuration:
    """The shape being edited, or the one that the run starts from."""
    if not has_shape(scene):
        raise InputError("this scene has no shape; generate or open one first")
    return trace(scene).start if has_run(scene) else _shape(get(scene, "shape"))


@lru_cache(maxsize=2)
def _shape(text: str) -> Configuration:
    tiles, agent, *_ = json_kinds.parse(text)
    return Configuration(tiles, agent)


def frame_steps(scene: Any) -> Array:
    """The step that each frame shows, as the scene was built."""
    return _steps(get(scene, "steps"))


@lru_cache(maxsize=2)
def _steps(text: str) -> Array:
    data = zlib.decompressobj().decompress(base64.b64decode(text), 8 * MAX_FRAMES)
    return np.frombuffer(data, "<f8")


def put_run(scene: Any, run: Trace) -> None:
    put(scene, trace=_packed(run), shape=None)


@lru_cache(maxsize=1)
def _packed(run: Trace) -> str:
    return _text(trace_file.dumps(run))


def put_shape(scene: Any, start: Configuration) -> None:
    put(scene, shape=json_kinds.write(start), trace=None)


def source(scene: Any) -> dict[str, Any] | None:
    """The input and the options of `rhombot render` that give this shape and run, if any do."""
    return json.loads(get(scene, "source", "null"))


def put_source(scene: Any, options: dict[str, Any] | None) -> None:
    put(scene, source=options and json.dumps(options))


def put_built(scene: Any, values: Settings) -> None:
    put(scene, built=json.dumps(values.stored()))


def put_frame_steps(scene: Any, steps: Array) -> None:
    put(scene, steps=_text(zlib.compress(steps.astype("<f8").tobytes())), slowed=None)
