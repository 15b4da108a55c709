"""Building a scene from a trace. These functions need no window."""

import json
from collections.abc import Generator
from typing import Any

import bpy
import numpy as np
from bpy.types import Scene

from ..core.picture.annotations.overlay import texts_of
from ..core.picture.annotations.solids import props_of
from ..core.picture.text.typesetter import warn_of_missing
from ..core.settings import Settings
from ..core.story.every_step import EveryStep
from ..core.story.timeline import Timeline
from ..core.trace.trace import Trace
from ..core.utils.errors import warn
from ..core.utils.slices import at_once, within
from .blocks.keyframes import FIRST_FRAME
from .blocks.lettering import offer_builtin_font
from .blocks.parts import Parts
from .blocks.timeline_markers import replace_markers
from .building import surroundings
from .building.crowd_dots import DOT_GROUPS, update_dots
from .building.labels import update_labels
from .building.legacy import adopt_version_1
from .building.markers import update_props
from .building.overlay_objects import update_overlay
from .building.plain import update_plain
from .building.root import follow_clock, update_root
from .building.shell_points import update_ghost, update_shells
from .building.tiles import update_tiles
from .stored import store
from .stored.timelines import clocked, remember, shown_timeline

#: The share done, now and then. Closing it early puts back what the scene showed before.
Building = Generator[float, None, None]

_MARKERS = 12
_EMPTY_FILE: list[int] = []

offer_builtin_font()


def empty_file() -> Scene:
    """Drop everything in the open file, as a headless job may, and give its one scene."""
    # Unlike read_factory_settings, this leaves preferences and enabled extensions alone.
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    old = bpy.context.scene
    scene = new_scene()
    bpy.data.scenes.remove(old)
    _EMPTY_FILE[:] = [scene.session_uid]
    return scene


def is_from_empty_file(scene: Scene) -> bool:
    """Whether `empty_file` made this scene, so that no user has touched it."""
    return scene.session_uid in _EMPTY_FILE


def new_scene() -> Scene:
    """Add a scene for one shape and its run, so that the user's own scenes stay as they are.

    Returns:
        The empty scene.
    """
    return bpy.data.scenes.new("Rhombot")


def show_run(scene: Scene, trace: Trace, settings: Settings | None = None) -> None:
    """Build a run's animation in a scene, in place of what Rhombot has put there before.

    Args:
        scene: A Blender scene.
        trace: The run.
        settings: How it is shown; by default, as the scene has it.

    Raises:
        InputError: If the run cannot be shown so. The scene is then as it was.
    """
    show_timeline(scene, Timeline(trace, settings or store.settings(scene)))


def show_timeline(scene: Scene, timeline: Timeline) -> None:
    """As `show_run`, for chosen steps. The trace is stored in the scene."""
    finish(showing(scene, timeline))


def finish(building: Building) -> None:
    """Do all of the building at once."""
    at_once(building)


def showing(scene: Scene, timeline: Timeline) -> Building:
    """As `show_timeline`, a little at a time."""
    is_new = not store.holds_run(scene, timeline.trace)
    timeline = clocked(timeline)
    if isinstance(timeline, EveryStep) and timeline.stride > 1:
        warn(
            f"this run is so long that Step goes by up to {timeline.stride:,} at a time; "
            "choose a part of it with from-step and to-step"
        )
    yield from building(scene, timeline, is_new)
    store.put_settings(scene, timeline.settings)
    store.put_run(scene, timeline.trace)
    scene.frame_set(FIRST_FRAME)


def build(scene: Scene, timeline: Timeline) -> None:
    """Make or update the objects. Whatever can be refused is refused before anything changes."""
    finish(building(scene, timeline))


def building(scene: Scene, timeline: Timeline, new_run: bool = False) -> Building:
    """As `build`, a little at a time."""
    yield from within(timeline.working_out(), 0, 0.5)
    timeline.picture.require_near_origin()
    try:
        yield from within(updating(scene, timeline, new_run), 0.5, 1)
    except BaseException:
        if store.has_shape(scene):
            finish(updating(scene, shown_timeline(scene)))
        raise
    warn_of_missing(texts_of(timeline.picture))
    remember(scene, timeline)
    store.put(scene, view=json.dumps(_overview(timeline)), angles=list(timeline.angles))
    _set_markers(scene, _paced(timeline))


def updating(
    scene: Scene, timeline: Timeline, new_run: bool = False, most_tiles: int | None = None
) -> Building:
    """Bring the objects in line with `timeline`, and store nothing about it."""
    adopt_version_1(scene)
    parts = Parts(scene, new_run)
    try:
        update_root(parts, timeline)
        yield from updating_parts(parts, timeline, most_tiles)
    finally:
        parts.save()
    parts.finish()


def updating_parts(parts: Parts, timeline: Timeline, most_tiles: int | None = None) -> Building:
    """All but the root."""
    picture = timeline.picture
    is_plain = picture.settings.geometry == "plain"
    if is_plain:
        yield from update_plain(parts, picture)
    else:
        yield from update_tiles(parts, picture, most_tiles, timeline.frames)
    surroundings.configure(parts.scene, picture, len(_paced(timeline)))
    surroundings.update_world(parts, picture)
    surroundings.update_camera(parts, picture)
    if picture.look.lit:
        surroundings.update_studio(parts, picture)
    if is_plain:
        return
    update_labels(parts, picture, update_props(parts, picture, props_of(picture)))
    update_shells(parts, picture)
    update_ghost(parts, picture)
    update_dots(parts, picture)
    parts.save()  # The overlay asks the scene whose camera it has.
    update_overlay(parts, picture)
    for key in ("instancer", "tile ages", "shell instancer", "ghost fader", *DOT_GROUPS):
        if key in parts.blocks:
            follow_clock(parts, parts.blocks[key], len(picture))


def _paced(timeline: Timeline) -> Timeline:
    """The one whose frames are the scene's."""
    return timeline.paced if isinstance(timeline, EveryStep) else timeline


def _overview(timeline: Timeline) -> list[Any]:
    """For the viewport: the camera's first rotation, and the middle and half size of the run."""
    axes = timeline.camera.at(0).axes
    picture = timeline.picture
    shells = picture.place(picture.nodes[picture.shells.stay])
    seen = np.vstack([picture.positions, shells, *timeline.layout.agents]) @ axes.T
    middle = (seen.min(axis=0) + seen.max(axis=0)) / 2
    half = np.ptp(seen, axis=0) / 2 + 1.5
    return [timeline.camera.rotation[0].tolist(), (middle @ axes).tolist(), half[:2].tolist()]


def _set_markers(scene: Scene, timeline: Timeline) -> None:
    """Marks where phases begin, far enough apart to read; the rarest phase near each is named."""
    trace = timeline.trace
    starts = trace.phase_starts
    starts = starts[(timeline.steps[0] < starts) & (starts <= timeline.steps[-1])]
    frames = np.searchsorted(timeline.steps, starts)
    codes = trace.phase_codes[starts - 1]
    placed: list[tuple[str, int]] = []
    gap = len(timeline) / _MARKERS
    for code in np.argsort(np.bincount(codes), kind="stable"):
        for frame in np.unique(frames[codes == code] + FIRST_FRAME).tolist():
            if all(abs(frame - other) >= gap for _, other in placed):
                placed.append((trace.phase_names[code], frame))
    store.put(scene, markers=replace_markers(scene, store.get(scene, "markers", "[]"), placed))
