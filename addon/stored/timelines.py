"""The timeline that a scene shows, from what the scene stores."""

import json
from dataclasses import replace
from functools import lru_cache

import numpy as np
from bpy.types import Scene

from ...core.lattice import Node
from ...core.settings import Settings
from ...core.shapes.configuration import Configuration
from ...core.shapes.graph import components
from ...core.story.every_step import EveryStep
from ...core.story.moment import Inspected
from ...core.story.timeline import Timeline
from ...core.trace import attachments
from ...core.trace.trace import Trace
from . import store

#: The latest timeline, with what a scene stores of it; making one takes seconds for large runs.
_latest: list[tuple[tuple[object, ...], Timeline]] = []


@lru_cache(maxsize=2)
def pieces(shape: Configuration) -> list[frozenset[Node]]:
    """The connected components, largest first."""
    return components(shape.array)


def shape_timeline(
    shape: Configuration, settings: Settings, empty_handed: bool = False
) -> Timeline:
    """Tiles apart from the largest piece stand out."""
    start = shape.with_loads([False] * len(shape.agents)) if empty_handed else shape
    timeline = Timeline(Trace(start), replace(settings, caption=False), [0])
    parts = pieces(shape)
    if len(parts) > 1:
        loose = [node not in parts[0] for node in sorted(shape.tiles)]
        timeline.layout.recolour(np.array(loose), timeline.frames.look.fault)
    return timeline


def clocked(timeline: Timeline) -> Timeline:
    """A scene that follows its Step property needs every step, whatever the pace."""
    is_wanted = timeline.settings.clock == "step" and len(timeline) > 1 and len(timeline.trace)
    return EveryStep(timeline.trace, timeline.settings) if is_wanted else timeline


def _stored(scene: Scene) -> tuple[object, ...]:
    return tuple(store.get(scene, name) for name in ("built", "steps"))


def remember(scene: Scene, timeline: Timeline) -> None:
    """Store how the scene's objects were laid out."""
    store.put_built(scene, timeline.settings)
    store.put_frame_steps(scene, timeline.steps)
    store.put(scene, attachments=attachments.dump(timeline.trace) or None)
    _latest[:] = [(_stored(scene), timeline)]


def built_timeline(scene: Scene) -> Timeline:
    """The animation itself, whatever step is being looked at."""
    settings = store.built_settings(scene)
    if store.get(scene, "version") == 1:  # Its view was that of vector figures alone.
        settings = replace(settings, view="3d")
    if not store.has_run(scene):
        stored = json.dumps(settings.stored())
        return _shape_timeline(store.shape(scene), stored, store.is_empty_handed(scene))
    trace = store.trace(scene)
    if not (_latest and _latest[0][0] == _stored(scene) and _latest[0][1].trace is trace):
        attachments.restore(trace, store.get(scene, "attachments", ""))
        own = clocked(Timeline(trace, settings, store.paced_steps(scene)))
        _latest[:] = [(_stored(scene), own)]
    return _latest[0][1]


@lru_cache(maxsize=1)
def _shape_timeline(shape: Configuration, settings: str, empty_handed: bool) -> Timeline:
    return shape_timeline(shape, Settings.from_stored(json.loads(settings)), empty_handed)


def shown_timeline(scene: Scene) -> Timeline:
    """What the scene's objects show."""
    return inspected(built_timeline(scene), store.inspection(scene))


@lru_cache(maxsize=1)
def inspected(run: Timeline, inspection: store.Inspection | None) -> Timeline:
    """The timeline of a run while a step is being looked at."""
    return Inspected(run, *inspection) if inspection else run
