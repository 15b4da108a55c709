"""What the panel asks of an export, and a record of it that tells the truth."""

from dataclasses import replace
from pathlib import Path

import bpy
import numpy as np

from ..core.drawing import Drawing, draw_step, figure
from ..core.errors import warn
from ..core.export import Progress, Request, export
from ..core.export.options import shows_input_only
from ..core.media.recipe import make_recipe
from ..core.outputs import kind_of
from ..core.picture.camera import Camera
from ..core.settings import Settings
from ..core.trace import Trace
from . import store
from .keyframes import FIRST_FRAME
from .studios import SceneStudio
from .timelines import pieces


def export_scene(scene: bpy.types.Scene, path: Path, step: int, camera: Camera | None) -> Progress:
    kind, studio = kind_of(path), SceneStudio(scene)
    trace = store.trace(scene) if store.has_run(scene) else Trace(store.shape(scene))
    settings = _settings(scene, kind, step)
    drawing = _seen_through(camera, trace, step, settings) if kind == "vector" else None
    from_scene = kind not in ("vector", "model") and not settings.filmstrip
    if not (from_scene or studio.is_untouched):
        warn(f"{path.name} shows the run alone, without your objects and edits")
    obstacle = _obstacle(scene, kind, settings)
    if from_scene and not studio.is_untouched:
        obstacle = "the scene was edited in Blender"
    if drawing:
        obstacle = "it was drawn as the viewport saw it"
    source = {"input": store.get(scene, "name", scene.name), "algorithm": trace.algorithm}
    source |= store.source(scene) or {}
    name, algorithm = source.pop("input"), source.pop("algorithm")
    recipe = make_recipe(name, algorithm, settings, panel=True, unrepeatable=obstacle, **source)
    return export(Request(trace, settings, path, recipe, drawing=drawing), lambda: studio)


def _settings(scene: bpy.types.Scene, kind: str, step: int) -> Settings:
    """As the command line would have to be given them."""
    settings = replace(store.settings(scene), step=Settings.step, frame=0)
    if kind not in ("still", "vector") or settings.filmstrip:
        return settings
    if kind == "vector" or not store.has_run(scene):
        return replace(settings, step=str(step))
    steps = store.frame_steps(scene)
    row = int(np.clip(scene.frame_current - FIRST_FRAME, 0, len(steps) - 1))
    return replace(settings, frame=row + 1, step=str(step) if steps[row] == step else Settings.step)


def _seen_through(
    camera: Camera | None, trace: Trace, step: int, settings: Settings
) -> Drawing | None:
    if not camera or settings.view != "3d" or settings.filmstrip:
        return None
    panel = draw_step(trace, step, settings, camera)
    return figure([panel.compass() if settings.compass else panel], width=settings.width_mm)


def _obstacle(scene: bpy.types.Scene, kind: str, settings: Settings) -> str | None:
    """Why no command would make the same file, if none would."""
    if not store.source(scene):
        return "its shape or algorithm is in no file; Save Trace keeps the run"
    if not store.has_run(scene):
        is_plain = kind in ("still", "vector") and shows_input_only(settings)
        return None if is_plain and len(pieces(store.shape(scene))) == 1 else "it shows no run"
    if store.get(scene, "slowed") and kind != "vector":
        return "its animation was slowed down around a step"
    frames = FIRST_FRAME, FIRST_FRAME + len(store.frame_steps(scene)) - 1
    if kind in ("video", "sequence") and (scene.frame_start, scene.frame_end) != frames:
        return "the scene's range of frames was changed"
    return None
