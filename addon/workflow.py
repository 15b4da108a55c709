"""What the panel does to a scene, as functions that scripts can call too."""

from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ..core.configuration import Configuration
from ..core.drawing import draw_run, draw_step, figure, save_text
from ..core.errors import InputError
from ..core.files import PathLike, write_file
from ..core.formats.trace_file import write_steps
from ..core.graph import components
from ..core.lattice import Action, Array, Node, as_node
from ..core.media import glb
from ..core.media.recipe import make_recipe, stamp
from ..core.outputs import kind_of
from ..core.picture.camera import Camera
from ..core.picture.pacing import panel_columns, slowed_around
from ..core.picture.picking import pick
from ..core.picture.timeline import Timeline, still_timeline
from ..core.summary import event_steps
from ..core.trace import Trace
from . import output, owned, store
from .keyframes import FIRST_FRAME
from .scene import build, new_scene, show_run, show_timeline

#: Above this, a shape being edited is instanced, so that each click is quick.
_EDITED_AS_OBJECTS = 200


@lru_cache(maxsize=2)
def pieces(shape: Configuration) -> list[frozenset[Node]]:
    return components(shape.array)


def _shape_timeline(scene: Any, shape: Configuration) -> Timeline:
    settings = store.settings(scene)
    if len(shape) > _EDITED_AS_OBJECTS:
        settings = replace(settings, tiles="instances")
    return Timeline(Trace(shape), replace(settings, caption=False), [0])


def show_shape(scene: Any, shape: Configuration, name: str | None = None) -> None:
    """Show a shape in place of any run. Tiles apart from its largest piece stand out."""
    timeline = _shape_timeline(scene, shape)
    if len(parts := pieces(shape)) > 1:
        loose = [node not in parts[0] for node in sorted(shape.tiles)]
        timeline.recolour(np.array(loose), timeline.look.fault)
    build(scene, timeline)
    store.put_shape(scene, shape)
    store.put(scene, name=name or "edited shape")
    scene.frame_set(FIRST_FRAME)


def pick_tile(scene: Any, origin: Array, heading: Array) -> tuple[Node, Action] | None:
    """The tile of the scene's shape that a ray meets first, and the face."""
    shape = store.shape(scene)
    timeline = _shape_timeline(scene, shape)
    hit = pick(timeline.positions, origin, heading)
    return hit and (as_node(shape.array[timeline.spans.stay[hit[0]]]), hit[1])


def show_new_run(scene: Any, trace: Trace) -> None:
    """Replace the scene's run. A run that ends in a fault is shown at the fault."""
    show_run(scene, trace, replace(store.settings(scene), from_step="first", to_step="last"))
    if trace.fault:
        scene.frame_set(scene.frame_end)


def is_stale(scene: Any) -> bool:
    """Whether the animation is other than the settings ask for."""
    changed = store.settings(scene).stored() != store.built_settings(scene).stored()
    return store.has_run(scene) and (changed or bool(store.get(scene, "slowed")))


def apply_settings(scene: Any) -> None:
    """Build the scene again from its stored shape or run, and stay at about the same step."""
    if not store.has_run(scene):
        show_shape(scene, store.shape(scene), store.get(scene, "name"))
        return
    step = current_step(scene)
    show_run(scene, store.trace(scene))
    steps = store.frame_steps(scene)
    scene.frame_set(FIRST_FRAME + min(int(np.searchsorted(steps, step)), len(steps) - 1))


def current_step(scene: Any) -> int:
    """The step that the current frame shows, or has under way."""
    steps = store.frame_steps(scene)
    return int(np.ceil(steps[min(max(scene.frame_current - FIRST_FRAME, 0), len(steps) - 1)]))


def go_to_step(scene: Any, step: int | str) -> None:
    """Show exactly this step. If the animation skips it, it slows down there until next applied."""
    trace, steps = store.trace(scene), store.frame_steps(scene)
    step = trace.resolve(step)
    if not steps[0] <= step <= steps[-1]:
        raise InputError(f"the animation covers steps {steps[0]:.0f} to {steps[-1]:.0f} only")
    if step not in steps:
        steps = slowed_around(steps, step)
        build(scene, Timeline(trace, store.built_settings(scene), steps))
        store.put(scene, slowed=True)
    scene.frame_set(FIRST_FRAME + int(np.searchsorted(steps, step)))


def jump(scene: Any, kind: str, forward: bool = True) -> None:
    """To the next or previous "step", "shift", "projection" or "case"."""
    trace, step = store.trace(scene), current_step(scene)
    events = np.array([step - 1, step + 1]) if kind == "step" else event_steps(trace, kind)
    events = (
        events[(events > step) & (events <= len(trace))]
        if forward
        else events[(events < step) & (events >= 0)]
    )
    if not len(events):
        raise InputError(f"there is no {'later' if forward else 'earlier'} {kind}")
    go_to_step(scene, int(events[0 if forward else -1]))


def _trace(scene: Any) -> Trace:
    return store.trace(scene) if store.has_run(scene) else Trace(store.shape(scene))


def export(scene: Any, path: PathLike, camera: Camera | None = None) -> output.Progress:
    """Write what the suffix asks for; stills show the current frame. Exhaust it to finish.

    A vector figure is seen through `camera`, if there is one.
    """
    path, trace = Path(path), _trace(scene)
    if path.suffix.lower() == ".csv":
        write_steps(store.trace(scene), path)
        return
    kind, step, settings = kind_of(path), current_step(scene), store.settings(scene)
    is_still = kind in ("still", "vector")
    if is_stale(scene) and (not is_still or settings != store.built_settings(scene)):
        apply_settings(scene)
        if is_still:
            go_to_step(scene, int(np.clip(step, *store.frame_steps(scene)[[0, -1]])))
    settings = replace(settings, step=str(step)) if is_still else settings
    recipe = make_recipe(
        store.get(scene, "name", scene.name), trace.algorithm, settings, panel=True
    )
    if kind == "vector":
        if camera and settings.view == "3d" and not settings.filmstrip:
            panel = draw_step(trace, step, settings, camera)
            drawing = figure(
                [panel.compass() if settings.compass else panel], width=settings.width_mm
            )
        else:
            drawing = draw_run(trace, settings)
        save_text(drawing, path, stamp(recipe))
    elif kind == "model":
        write_file(path, glb.encode(Timeline(trace, settings), stamp(recipe)))
    elif kind == "blend":
        output.save_blend(scene, path, recipe)
    elif kind != "still":
        yield from output.render_animation(scene, path, recipe)
    elif settings.filmstrip:
        _save_filmstrip(still_timeline(trace, settings), path, recipe)
    else:
        output.save_still(scene, path, recipe)


def _save_filmstrip(timeline: Timeline, path: Path, recipe: output.Recipe) -> None:
    scene = new_scene()
    try:
        show_timeline(scene, timeline)
        frames = range(scene.frame_start, scene.frame_end + 1)
        output.save_still(
            scene, path, recipe, frames, panel_columns(len(frames), timeline.settings)
        )
    finally:
        owned.clear(scene)
        bpy.data.scenes.remove(scene)
        owned.purge()
