"""Building a scene from a trace. These functions need no window."""

import json
from typing import Any

import bpy
import numpy as np

from ..core.picture.props import props
from ..core.picture.timeline import Timeline
from ..core.settings import Settings
from ..core.trace import Trace
from . import changes, fingerprint, owned, stage, store
from .keyframes import FIRST_FRAME
from .overlay import add_overlay
from .props import add_props
from .tiles import add_tiles

_MARKERS = 12


def empty_file() -> Any:
    """Drop everything in the open file, as a headless job may, and give its one scene."""
    # Unlike read_factory_settings, this leaves preferences and enabled extensions alone.
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    scene = bpy.context.scene
    scene.name, scene.world = "Rhombot", None
    changes.vouch_for(scene)
    return scene


def new_scene() -> Any:
    """A scene for one shape and its run, so that the user's own scenes stay as they are."""
    return bpy.data.scenes.new("Rhombot")


def show_run(scene: Any, trace: Trace, settings: Settings | None = None) -> None:
    """Replace what Rhombot has put into the scene with an animation of `trace`."""
    show_timeline(scene, Timeline(trace, settings or store.settings(scene)))


def show_timeline(scene: Any, timeline: Timeline) -> None:
    """As `show_run`, for chosen steps. The trace is stored in the scene."""
    build(scene, timeline)
    store.put_settings(scene, timeline.settings)
    store.put_run(scene, timeline.trace)
    scene.frame_set(FIRST_FRAME)


def build(scene: Any, timeline: Timeline) -> None:
    """Make the objects. Whatever can be refused is refused before anything is removed."""
    timeline.require_near_origin()
    planned = list(props(timeline))
    store.put_built(scene, timeline.settings)
    store.put_frame_steps(scene, timeline.steps)
    store.put(scene, view=json.dumps(_overview(timeline)))
    owned.clear(scene)
    collection = owned.collection(scene)
    stage.configure(scene, timeline)
    stage.set_world(scene, timeline)
    stage.add_camera(scene, collection, timeline)
    if timeline.look.lit:
        stage.add_studio(collection, timeline)
    add_tiles(collection, timeline)
    add_props(collection, timeline, planned)
    add_overlay(scene, collection, timeline)
    _set_markers(scene, timeline)
    owned.purge()
    fingerprint.seal(scene)


def _overview(timeline: Timeline) -> list[Any]:
    """For the viewport: the camera's first rotation, and the middle and half size of the run."""
    axes = timeline.camera.at(0).axes
    seen = np.vstack([timeline.positions, timeline.agent]) @ axes.T
    middle, half = (seen.min(axis=0) + seen.max(axis=0)) / 2, np.ptp(seen, axis=0) / 2 + 1.5
    return [timeline.camera.rotation[0].tolist(), (middle @ axes).tolist(), half[:2].tolist()]


def _set_markers(scene: Any, timeline: Timeline) -> None:
    """Marks where phases begin, far enough apart to read; the rarest phase near each is named."""
    markers, trace = scene.timeline_markers, timeline.trace
    ours = json.loads(store.get(scene, "markers", "[]"))
    for marker in [m for m in markers if [m.name, m.frame] in ours]:
        markers.remove(marker)
    starts = trace.phase_starts
    starts = starts[(timeline.steps[0] < starts) & (starts <= timeline.steps[-1])]
    frames, codes = np.searchsorted(timeline.steps, starts), trace.phase_codes[starts - 1]
    placed: list[tuple[str, int]] = []
    gap = len(timeline) / _MARKERS
    for code in np.argsort(np.bincount(codes), kind="stable"):
        for frame in np.unique(frames[codes == code] + FIRST_FRAME).tolist():
            if all(abs(frame - other) >= gap for _, other in placed):
                placed.append((trace.phase_names[code], frame))
    added = [markers.new(name, frame=frame) for name, frame in placed]
    for marker in added:
        marker.select = False
    store.put(scene, markers=json.dumps([[marker.name, marker.frame] for marker in added]))
