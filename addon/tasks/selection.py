"""Which tiles are selected, and finding those of a selection."""

import json

from bpy.types import Scene

from ...core.shapes.selection import AGENT, Selection, numbered, union
from ...core.trace.selecting import Selector, moved_in
from ...core.utils.errors import InputError
from ..blocks import owned
from ..stepping import current_step
from ..stored import store
from ..stored.timelines import shown_timeline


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


def tiles_of(scene: Scene, selection: Selection) -> list[int]:
    """The tiles of a selection at the step shown."""
    selector = Selector(shown_timeline(scene).trace, current_step(scene))
    return sorted(
        selector.tiles[node] for node in selector.nodes(selection) & selector.tiles.keys()
    )


def tiles_like(scene: Scene, by: str) -> list[int]:
    """At the step shown, those in a group with a selected tile, or else with the agent's."""
    samples = tiles_of(scene, union(numbered(selected_tiles(scene)))) or tiles_of(scene, AGENT)
    if not samples:
        raise InputError(f"select a tile of the {by} first")
    if by != "type":
        return tiles_of(scene, Selection(by, parts=(union(numbered(samples)),)))
    trace = shown_timeline(scene).trace
    step = current_step(scene)
    nodes = trace.identities(step)
    types = trace.at(step).types
    values = {types[nodes[tile]] for tile in samples}
    return tiles_of(scene, union(Selection("type", str(value)) for value in values))


def tiles_moved_in(scene: Scene, phase: str) -> list[int]:
    """Those that were lifted or placed in that phase, up to the step shown; at step 0, ever."""
    trace = store.trace(scene)
    return moved_in(trace, phase, current_step(scene) or len(trace))
