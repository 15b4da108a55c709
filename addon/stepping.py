"""Moving through a run. A step that has no frame borrows one until another is asked for."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from bpy.types import Object, Scene

from ..core.trace.summary import event_steps
from ..core.utils.errors import InputError
from . import compat
from .blocks.keyframes import FIRST_FRAME, go_to_moment
from .building.root import STEP, step_holder
from .scene import finish, updating
from .stored import store
from .stored.store import Inspection
from .stored.timelines import built_timeline, inspected


class NoSuchEvent(InputError):
    """The run has none before or after the step shown."""


def current_row(scene: Scene) -> int:
    """The current frame, counted from 0. Outside the animation its first or last frame holds."""
    if root := step_holder(scene):
        steps = store.paced_steps(scene)
        return max(int(steps.searchsorted(root[STEP] + 1e-3)) - 1, 0)
    return int(np.clip(scene.frame_current - FIRST_FRAME, 0, len(store.paced_steps(scene)) - 1))


def current_step(scene: Scene) -> int:
    """The step that a scene's current frame shows, or has under way.

    Args:
        scene: A Blender scene.
    """
    return int(np.ceil(store.frame_steps(scene)[current_row(scene)]))


def inspect(scene: Scene, looked_at: Inspection | None) -> None:
    """Show another step in one frame, or with None the animation as it is."""
    if looked_at != store.inspection(scene) and not step_holder(scene):
        finish(updating(scene, inspected(built_timeline(scene), looked_at)))
        store.put_inspection(scene, looked_at)


@contextmanager
def inspecting(scene: Scene, looked_at: Inspection | None) -> Iterator[None]:
    """For the length of a block."""
    before = store.inspection(scene)
    try:
        inspect(scene, looked_at)
        yield
    finally:
        inspect(scene, before)
        go_to_moment(scene)


def go_to_step(scene: Scene, step: int | str) -> None:
    """Show exactly one step. A camera that was fitted to a step is fitted to this one.

    Args:
        scene: A Blender scene.
        step: A number, "first", "last", or a name such as "third projection".

    Raises:
        InputError: If the animation does not cover it.
    """
    steps = store.paced_steps(scene)
    before = store.inspection(scene)
    step = store.trace(scene).resolve(step)
    if not steps[0] <= step <= steps[-1]:
        raise InputError(f"the animation covers steps {steps[0]:.0f} to {steps[-1]:.0f} only")
    if root := step_holder(scene):
        _set_step(scene, root, step)
        return
    row = int(np.searchsorted(steps, step))
    is_fitted = before is not None and before.fitted
    if is_fitted or steps[row] != step:
        inspect(scene, Inspection(row, step, is_fitted))
    elif before and before.frame == row:
        inspect(scene, None)
    scene.frame_set(FIRST_FRAME + row)


def _set_step(scene: Scene, root: Object, step: int) -> None:
    """Go to the first moment at which its keys give this step, which may lie between frames.

    If they never do, it is set as any keyed value is: until the frame changes.
    """
    curves = compat.playing_curves(root.animation_data)
    for curve in (each for each in curves if each.data_path == f'["{STEP}"]'):
        for frame in range(scene.frame_start, scene.frame_end + 1):
            short, enough = sorted((float(frame), frame + 1.0), key=curve.evaluate)
            if curve.evaluate(short) <= step <= curve.evaluate(enough):
                for _ in range(20):
                    middle = (short + enough) / 2
                    is_short = curve.evaluate(middle) < step
                    short, enough = (middle, enough) if is_short else (short, middle)
                moment = frame if curve.evaluate(frame) == step else enough
                go_to_moment(scene, moment)
                break
    if abs(root[STEP] - step) > 0.01:
        root[STEP] = float(step)
        root.update_tag()
        scene.view_layers[0].update()


def current_inspection(scene: Scene, fitted: bool) -> Inspection:
    """The current frame with the step that it shows."""
    row = current_row(scene)
    return Inspection(row, float(store.frame_steps(scene)[row]), fitted)


def fit_step(scene: Scene, fitted: bool = True) -> None:
    """Frame the step shown as a still of it is framed; or frame the whole run again."""
    looked_at = current_inspection(scene, fitted)
    is_needed = fitted or looked_at.step != store.paced_steps(scene)[looked_at.frame]
    inspect(scene, looked_at if is_needed else None)
    go_to_moment(scene)


def jump(scene: Scene, kind: str, forward: bool = True) -> None:
    """To the next or previous "step", "shift", "projection" or "case"."""
    step = current_step(scene)
    steps = store.paced_steps(scene)
    events = (
        np.array([step - 1, step + 1]) if kind == "step" else event_steps(store.trace(scene), kind)
    )
    events = events[(steps[0] <= events) & (events <= steps[-1])]
    events = events[events > step] if forward else events[events < step][::-1]
    if not len(events):
        raise NoSuchEvent(f"there is no {'later' if forward else 'earlier'} {kind}")
    go_to_step(scene, int(events[0]))
