"""What the panel asks of an export, and a record of it that tells the truth."""

import shutil
import tempfile
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path

import bpy
from bpy.types import Scene

from ...core.drawing import Drawing, draw_step, figure
from ...core.export import Progress, Request
from ...core.export import export as write
from ...core.export.file_lock import Claimed, claimed
from ...core.export.options import refuse_conflicts, shows_input_only
from ...core.formats.trace_file import write_steps
from ...core.media.metadata import make_recipe
from ...core.media.suffixes import WITHOUT_BLENDER, kind_of
from ...core.picture.camera.path import Camera, looks_down
from ...core.settings import Settings
from ...core.trace.trace import Trace
from ...core.utils.errors import warn
from ...core.utils.files import PathLike, hidden
from ..blocks.keyframes import FIRST_FRAME, go_to_moment
from ..frame_sources import SceneFrames
from ..rendering import subprocess_render
from ..rendering.films import Aside, unheard
from ..rendering.paths import explaining
from ..scene import finish, updating
from ..stepping import current_row, current_step
from ..stored import store
from ..stored.timelines import built_timeline, pieces, shown_timeline
from .forecast import RENDERED, slow_because
from .showing import apply_settings, awaits_settings


def export(
    scene: Scene, path: PathLike, camera: Camera | None = None, aside: Aside = unheard
) -> Progress:
    """Write what the suffix asks for; stills show the current frame. Exhaust it to finish.

    A vector figure is seen through `camera`, if there is one. `aside` hears of progress
    within a frame, and of encoding.
    """
    path = Path(path)
    if path.suffix.lower() == ".csv":
        write_steps(store.trace(scene), path)
        return
    refuse_conflicts(path, store.settings(scene))
    if awaits_settings(scene):
        apply_settings(scene)
    # This brings back a camera that was deleted, and puts the caption before a new one.
    finish(updating(scene, shown_timeline(scene)))
    go_to_moment(scene)
    yield from _export(scene, path, camera, aside)


def _export(scene: Scene, path: Path, camera: Camera | None, aside: Aside) -> Progress:
    kind = kind_of(path)
    frames = SceneFrames(scene, aside)
    is_slow = kind in RENDERED and slow_because(scene, frames.is_untouched) is not None
    if is_slow and subprocess_render.is_possible():
        return _export_in_subprocess(scene, path, aside)
    step = current_step(scene)
    trace = built_timeline(scene).trace
    settings = _settings(scene, kind, step)
    drawing = _seen_through(camera, trace, step, settings) if kind == "vector" else None
    from_scene = kind not in WITHOUT_BLENDER
    if not (from_scene or frames.is_untouched):
        warn(f"{path.name} shows the run alone, without your objects and edits")
    obstacle = _obstacle(scene, kind, settings)
    if from_scene and not frames.is_untouched:
        obstacle = "the scene was edited in Blender"
    if drawing:
        obstacle = "it was drawn as the viewport saw it"
    source = {"input": store.get(scene, "name", scene.name), "algorithm": trace.algorithm}
    source |= store.source(scene) or {}
    name = source.pop("input")
    algorithm = source.pop("algorithm")
    recipe = make_recipe(name, algorithm, settings, panel=True, unrepeatable=obstacle, **source)
    return write(Request(trace, settings, path, recipe, drawing=drawing), lambda: frames)


def _export_in_subprocess(scene: Scene, path: Path, aside: Aside) -> Progress:
    """From a copy of the file, in which scripts run only if they do here."""
    runs_scripts = bpy.context.preferences.filepaths.use_scripts_auto_execute
    scripts = "--enable-autoexec" if runs_scripts and not bpy.app.autoexec_fail else "-Y"
    path = path.absolute()
    with tempfile.TemporaryDirectory() as folder:
        copy = str(Path(folder, "scene.blend"))
        with explaining(Path(copy)):
            bpy.ops.wm.save_as_mainfile(filepath=copy, copy=True, compress=False)
        try:
            values = [scene.name, str(path)]
            with closing(subprocess_render.running(_export_copy, values, scripts, copy)) as work:
                for now in work:
                    aside(*now)
                    yield 0, 1
        finally:
            # What a killed one left.
            with suppress(Claimed, OSError), claimed(path):
                shutil.rmtree(hidden(path, "frames"), ignore_errors=True)


def _export_copy(aside: Aside, values: list[str]) -> None:
    name, path = values
    scene = bpy.data.scenes[name]
    bpy.context.window_manager.windows[0].scene = scene
    for done, total in export(scene, path, aside=aside):
        if total > 1:
            aside(f"frame {done} of {total}", done, total)


def _settings(scene: Scene, kind: str, step: int) -> Settings:
    """As the command line would have to be given them."""
    settings = replace(store.settings(scene), step=Settings.step, frame=0, drawing=False)
    if kind not in ("still", "vector", "page") or settings.filmstrip:
        return settings
    if kind != "still" or not store.has_run(scene):
        # From the camera's direction in this frame, not from one chosen for this step.
        path = built_timeline(scene).camera
        row = current_row(scene)
        if not looks_down(settings):
            azimuth = float(path.azimuth[row] % 360)
            elevation = float(path.elevations[row])
            settings = replace(settings, azimuth=azimuth, elevation=elevation)
        is_shape_page = kind == "page" and not store.has_run(scene)
        return replace(settings, step="first" if is_shape_page else str(step))
    row = current_row(scene)
    is_whole = store.frame_steps(scene)[row] == step
    return replace(settings, frame=row + 1, step=str(step) if is_whole else Settings.step)


def _seen_through(
    camera: Camera | None, trace: Trace, step: int, settings: Settings
) -> Drawing | None:
    if not camera or settings.view != "3d" or settings.filmstrip:
        return None
    panel = draw_step(trace, step, settings, camera)
    return figure([panel.compass() if settings.compass else panel], width=settings.width_mm)


def _obstacle(scene: Scene, kind: str, settings: Settings) -> str | None:
    """Why no command would make the same file, if none would."""
    if not store.source(scene):
        return "its shape or algorithm is in no file; Save Trace keeps the run"
    if not store.has_run(scene):
        is_plain = kind in ("still", "vector", "page") and shows_input_only(settings)
        is_as_given = len(pieces(store.shape(scene))) == 1 and not store.is_empty_handed(scene)
        return None if is_plain and is_as_given else "it shows no run"
    frames = FIRST_FRAME, FIRST_FRAME + len(store.frame_steps(scene)) - 1
    if kind in ("video", "sequence") and (scene.frame_start, scene.frame_end) != frames:
        return "the scene's range of frames was changed"
    return None
