"""The timeline that a scene shows, from what the scene stores."""

from dataclasses import replace
from functools import lru_cache

import bpy
import numpy as np

from ..core.configuration import Configuration
from ..core.graph import components
from ..core.lattice import Node
from ..core.picture.timeline import Timeline
from ..core.settings import Settings
from ..core.trace import Trace
from . import store

#: Above this, a shape being edited is instanced, so that each click is quick.
_EDITED_AS_OBJECTS = 200


@lru_cache(maxsize=2)
def pieces(shape: Configuration) -> list[frozenset[Node]]:
    return components(shape.array)


def shape_timeline(shape: Configuration, settings: Settings) -> Timeline:
    """Tiles apart from the largest piece stand out."""
    if len(shape) > _EDITED_AS_OBJECTS:
        settings = replace(settings, tiles="instances")
    timeline = Timeline(Trace(shape), replace(settings, caption=False), [0])
    parts = pieces(shape)
    if len(parts) > 1:
        loose = [node not in parts[0] for node in sorted(shape.tiles)]
        timeline.recolour(np.array(loose), timeline.look.fault)
    return timeline


def built_timeline(scene: bpy.types.Scene) -> Timeline:
    settings = store.built_settings(scene)
    if store.has_run(scene):
        return Timeline(store.trace(scene), settings, store.frame_steps(scene))
    return shape_timeline(store.shape(scene), settings)
