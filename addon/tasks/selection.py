"""Which tiles are selected, and selecting those of a layer, fragment, tower, type or phase."""

import json

import numpy as np
from bpy.types import Scene

from ...core import vocabulary
from ...core.ground.errors import InputError
from ..blocks import owned
from ..stepping import current_step
from ..stored import store
from ..stored.timelines import shown_timeline

_GROUPS = {
    "layer": lambda tiles: vocabulary.layers(tiles).values(),
    "fragment": vocabulary.fragments,
    "tower": vocabulary.towers,
}


def selected_tiles(scene: Scene) -> list[int]:
    """Instances cannot be selected, so for those the scene keeps a list."""
    objects = [tile for tile in owned.objects(scene, "tile") if tile["tile"] >= 0]
    if objects:
        return [tile["tile"] for tile in objects if tile.select_get()]
    return json.loads(store.get(scene, "selection", "[]"))


def select(scene: Scene, tiles: list[int]) -> None:
    """These and no others."""
    chosen = set(tiles)
    for tile in owned.objects(scene, "tile"):
        tile.select_set(tile["tile"] in chosen)
    store.put(scene, selection=json.dumps(sorted(chosen)) if chosen else None)


def tiles_like(scene: Scene, by: str) -> list[int]:
    """At the step shown, those in a group with a selected tile, or else with the agent's."""
    trace = shown_timeline(scene).trace
    step = current_step(scene)
    now = trace.at(step)
    nodes = trace.identities(step)
    samples = {nodes[tile] for tile in selected_tiles(scene) if tile in nodes}
    samples = samples or {now.agent}.intersection(now.tiles)
    if not samples:
        raise InputError(f"select a tile of the {by} first")
    if by == "type":
        types = {now.types[node] for node in samples}
        found = {node for node in now.tiles if now.types[node] in types}
    else:
        groups = [group for group in _GROUPS[by](now.tiles) if not samples.isdisjoint(group)]
        found = {node for group in groups for node in group}
    return [tile for tile, node in nodes.items() if node in found]


def tiles_moved_in(scene: Scene, phase: str) -> list[int]:
    """Those that were lifted or placed in that phase, up to the step shown; at step 0, ever."""
    trace = store.trace(scene)
    code = trace.phase_code(phase)
    steps = np.concatenate([trace.stays.since, trace.stays.until])
    rows = np.flatnonzero((steps > 0) & (steps <= (current_step(scene) or len(trace))))
    rows = rows[trace.phase_codes[steps[rows] - 1] == code]
    return np.unique(np.tile(trace.stays.tile, 2)[rows]).tolist()
