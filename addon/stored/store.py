"""A scene's shape, trace and settings, kept in the scene itself as plain properties.

They are saved, moved and undone with it, and nothing in them is ever run.
"""

import base64
import json
import zlib
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from bpy.types import Scene

from ...core.formats import json_shapes, trace_file
from ...core.lattice import Array
from ...core.settings import Settings
from ...core.shapes.configuration import Configuration, checked_node
from ...core.story.pacing import MAX_FRAMES
from ...core.trace.trace import Trace
from ...core.utils.errors import InputError
from ...core.utils.plain_data import JsonObject

VERSION = 2
_KEY = "rhombot_data"
#: The latest runs by their stored text, so that a run just stored is not read back.
_runs: dict[str, Trace] = {}


class Inspection(NamedTuple):
    """A frame, counted from 0, that shows this step for now; and whether the camera fits it."""

    frame: int
    step: float
    fitted: bool = False


def is_ours(scene: Scene) -> bool:
    """Whether Rhombot has built anything in this scene."""
    return "built" in scene.get(_KEY, ())


def get(scene: Scene, name: str, default: Any = None) -> Any:
    """A stored value. A scene of a later version is refused."""
    data = scene.get(_KEY)
    if data is not None and data.get("version", VERSION) > VERSION:
        raise InputError("this scene was saved by a newer Rhombot; upgrade to open it")
    return default if data is None else data.get(name, default)


def put(scene: Scene, **values: Any) -> None:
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


def settings(scene: Scene) -> Settings:
    """The settings as the user has them, applied or not."""
    return _settings(get(scene, "settings", "{}"))


def built_settings(scene: Scene) -> Settings:
    """The settings that the scene's objects were made with."""
    return _settings(get(scene, "built", "{}"))


@lru_cache(maxsize=8)
def _settings(text: str) -> Settings:
    return Settings.as_made(json.loads(text))


def put_settings(scene: Scene, values: Settings) -> None:
    """Store the settings without applying them."""
    put(scene, settings=json.dumps(values.stored()))


def has_run(scene: Scene) -> bool:
    """Whether the scene holds a trace."""
    return is_ours(scene) and "trace" in scene[_KEY]


def has_shape(scene: Scene) -> bool:
    """Whether the scene holds a shape, or a run from one."""
    return is_ours(scene) and ("shape" in scene[_KEY] or has_run(scene))


def trace(scene: Scene) -> Trace:
    """The scene's run."""
    if not has_run(scene):
        raise InputError("this scene has no run; simulate first")
    return _trace(get(scene, "trace"))


def _trace(text: str) -> Trace:
    if text not in _runs:
        _keep(text, trace_file.loads(base64.b64decode(text)))
    return _runs[text]


def _keep(text: str, run: Trace) -> None:
    _runs[text] = run
    for old in list(_runs)[:-2]:
        del _runs[old]


def holds_run(scene: Scene, run: Trace) -> bool:
    """Whether this very run is the one stored."""
    return has_run(scene) and get(scene, "trace") == _packed(run)


def shape(scene: Scene) -> Configuration:
    """The shape being edited, or the one that the run starts from."""
    if not has_shape(scene):
        raise InputError("this scene has no shape; generate or open one first")
    if not has_run(scene):
        return _shape(get(scene, "shape"))
    return _start(get(scene, "trace"), get(scene, "idle_agents", "[]"))


def _start(trace_text: str, idle_agents: str) -> Configuration:
    """As any algorithm can start from it, whatever the last one made of it."""
    start = _trace(trace_text).start
    idle = map(checked_node, json.loads(idle_agents))
    return start.but(carrying=True, agents=(*start.agents, *idle))


@lru_cache(maxsize=2)
def _shape(text: str) -> Configuration:
    return json_shapes.parse(text).configuration()


def is_empty_handed(scene: Scene) -> bool:
    """Whether the algorithm chosen for the shape starts without a tile."""
    return bool(get(scene, "empty_handed"))


def frame_steps(scene: Scene) -> Array:
    """The step that each frame shows."""
    steps = paced_steps(scene)
    looked_at = inspection(scene)
    if looked_at:
        steps = steps.copy()
        steps[looked_at.frame] = looked_at.step
    return steps


def paced_steps(scene: Scene) -> Array:
    """The step of each frame of the animation, whatever is being looked at."""
    return _steps(get(scene, "steps"))


def inspection(scene: Scene) -> Inspection | None:
    """The step that is being looked at in place of a frame's own, if any."""
    text = get(scene, "inspection")
    return Inspection(*json.loads(text)) if text else None


def put_inspection(scene: Scene, looked_at: Inspection | None) -> None:
    """Store which step is being looked at."""
    put(scene, inspection=looked_at and json.dumps(looked_at))


@lru_cache(maxsize=2)
def _steps(text: str) -> Array:
    data = zlib.decompressobj().decompress(base64.b64decode(text), 8 * MAX_FRAMES)
    return np.frombuffer(data, "<f8")


def put_run(scene: Scene, run: Trace) -> None:
    """Store a run in place of the shape or run before."""
    # A trace holds only the agents that ran, and the shape must not lose the others.
    before = shape(scene) if has_shape(scene) else run.start
    start = run.start
    is_same = before.tiles == start.tiles and before.agents[: len(start.agents)] == start.agents
    idle = before.agents[len(start.agents) :] if is_same else ()
    put(scene, trace=_packed(run), shape=None, idle_agents=json.dumps(idle) if idle else None)
    _keep(_packed(run), run)


@lru_cache(maxsize=1)
def _packed(run: Trace) -> str:
    return _text(trace_file.dumps(run))


def put_shape(scene: Scene, start: Configuration) -> None:
    """Store a shape in place of the shape or run before."""
    put(scene, shape=json_shapes.write(start), trace=None, idle_agents=None)


def source(scene: Scene) -> JsonObject | None:
    """The input and the options of `rhombot render` that give this shape and run, if any do."""
    return json.loads(get(scene, "source", "null"))


def put_source(scene: Scene, options: JsonObject | None) -> None:
    """Store how the command line would get the same shape and run."""
    put(scene, source=options and json.dumps(options))


def put_built(scene: Scene, values: Settings) -> None:
    """Store the settings that the objects were made with."""
    put(scene, built=json.dumps(values.stored()))


def put_frame_steps(scene: Scene, steps: Array) -> None:
    """Store the step of each frame."""
    packed = _text(zlib.compress(steps.astype("<f8").tobytes()))
    put(scene, steps=packed, slowed=None, inspection=None)
