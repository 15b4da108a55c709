"""What the panel does to a scene, as functions that scripts can call too."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..core.configuration import Configuration
from ..core.errors import InputError
from ..core.export import Progress
from ..core.export.options import refuse_conflicts
from ..core.files import PathLike
from ..core.formats.trace_file import write_steps
from ..core.lattice import Action, Array, Node, as_node
from ..core.outputs import kind_of
from ..core.picture.camera import Camera
from ..core.picture.pacing import slowed_around
from ..core.picture.picking import pick
from ..core.picture.timeline import Timeline
from ..core.summary import event_steps
from ..core.trace import Trace
from . import store
from .exporting import export_scene
from .keyframes import FIRST_FRAME
from .scene import build, show_run
from .timelines import pieces as pieces
from .timelines import shape_timeline


def show_shape(scene: Any, shape: Configuration, name: str | None = None) -> None:
    """Show a shape in place of any run. Tiles apart from its largest piece stand out."""
    build(scene, shape_timeline(shape, store.settings(scene)))
    if name is None or name != store.get(scene, "name"):
        store.put_source(scene, None)
    store.put_shape(scene, shape)
    store.put(scene, name=name or "edited shape")
    scene.frame_set(FIRST_FRAME)


def pick_tile(scene: Any, origin: Array, heading: Array) -> tuple[Node, Action] | None:
    """The tile of the scene's shape that a ray meets first, and the face."""
    shape = store.shape(scene)
    timeline = shape_timeline(shape, store.settings(scene))
    hit = pick(timeline.positions, origin, heading)
    return hit and (as_node(shape.array[timeline.spans.stay[hit[0]]]), hit[1])


def show_new_run(scene: Any, trace: Trace) -> None:
    """Replace the scene's run. A run that ends in a fault is shown at the fault."""
    show_run(scene, trace, replace(store.settings(scene), from_step="first", to_step="last"))
    store.put_source(scene, None)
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


def export(scene: Any, path: PathLike, camera: Camera | None = None) -> Progress:
    """Write what the suffix asks for; stills show the current frame. Exhaust it to finish.

    A vector figure is seen through `camera`, if there is one.
    """
    path = Path(path)
    if path.suffix.lower() == ".csv":
        write_steps(store.trace(scene), path)
        return
    step, settings = current_step(scene), store.settings(scene)
    refuse_conflicts(path, settings)
    is_still = kind_of(path) in ("still", "vector")
    if is_stale(scene) and (not is_still or settings != store.built_settings(scene)):
        apply_settings(scene)
        if is_still:
            go_to_step(scene, int(np.clip(step, *store.frame_steps(scene)[[0, -1]])))
    yield from export_scene(scene, path, current_step(scene), camera)
