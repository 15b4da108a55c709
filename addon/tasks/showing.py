"""What a scene shows: a shape or a run, with the settings that it stores."""

from dataclasses import replace
from typing import Any

import numpy as np
from bpy.types import Material, Mesh, Scene

from ...core.lattice import Action, Array, Node, as_node
from ...core.picture.picking import pick
from ...core.settings import Settings
from ...core.shapes.configuration import Configuration
from ...core.shapes.editing import new_numbers
from ...core.shapes.kinds import Kind
from ...core.story.timeline import Timeline
from ...core.trace import annotations
from ...core.trace.trace import Trace
from ...core.vocabulary import layers
from .. import stepping
from ..blocks import owned
from ..blocks.channels import digest
from ..blocks.keyframes import FIRST_FRAME, go_to_moment
from ..blocks.parts import Parts
from ..building.chosen import exchange_chosen
from ..building.legacy import adopt_version_1
from ..building.tiles import MOST_OBJECTS, renumber_tiles
from ..scene import Building, building, finish, showing, updating
from ..stored import store
from ..stored.timelines import shape_timeline, shown_timeline

#: Above this, a new shape is instanced until it is run, so that it is there at once.
_SHOWN_AS_OBJECTS = 200


def show_shape(scene: Scene, shape: Configuration, name: str | None = None) -> None:
    """Show a shape in a scene, in place of any run.

    Args:
        scene: A Blender scene.
        shape: The shape.
        name: What the panel calls it. Without one, it counts as an edit of the scene's shape.
    """
    settings = store.settings(scene)
    is_new = not store.has_shape(scene) or store.has_run(scene) or store.shape(scene) != shape
    numbers = (
        new_numbers(store.shape(scene), shape) if store.has_shape(scene) and not name else None
    )
    if numbers:
        renewed: dict[str, Any] = {
            kind: annotations.renumbered(kind, getattr(settings, kind), numbers, len(shape.agents))
            for kind in annotations.KINDS
        }
        settings = replace(settings, **renewed)
    else:
        settings = _settings_for(scene, shape)
    adopt_version_1(scene)
    as_objects = len(shape) <= _SHOWN_AS_OBJECTS or _has_edited_tiles(scene, len(shape))
    shown = settings if as_objects else replace(settings, tiles="instances")
    timeline = shape_timeline(shape, shown, store.is_empty_handed(scene))
    timeline.picture.require_near_origin()
    if numbers:
        renumber_tiles(scene, numbers)
    finish(building(scene, timeline, is_new))
    if name is None or name != store.get(scene, "name"):
        store.put_source(scene, None)
    store.put_settings(scene, settings)
    store.put_shape(scene, shape)
    store.put(scene, name=name or "edited shape", chosen_for=digest(shape.array), selection=None)
    scene.frame_set(FIRST_FRAME)


def _settings_for(scene: Scene, shape: Configuration) -> Settings:
    """Without what was chosen for the tiles of another shape, in this scene or the one before."""
    settings = store.settings(scene)
    earlier = digest(store.shape(scene).array) if store.has_shape(scene) else None
    if (earlier or store.get(scene, "chosen_for")) in (None, digest(shape.array)):
        return settings
    view = settings.view if len(layers(shape.tiles)) == 1 else Settings.view
    # A word such as "fragment" means something in any shape.
    kept: dict[str, Any] = {
        kind: annotations.spelled(
            filter(_is_by_meaning, annotations.parse(kind, getattr(settings, kind)))
        )
        for kind in annotations.KINDS
    }
    return replace(settings, view=view, **kept)


def _is_by_meaning(annotation: annotations.Annotation) -> bool:
    words = {part.word for part in annotation.selection.walk()}
    return (
        words.isdisjoint({"tiles", "node", "name", "phase", "type"})
        and words - {"agent", "or"} != set()
    )


def show_empty_handed(scene: Scene, empty_handed: bool) -> None:
    """How the agents of a shape start. A run stays as it was run."""
    if empty_handed != store.is_empty_handed(scene):
        store.put(scene, empty_handed=empty_handed or None)
        if store.has_shape(scene) and not store.has_run(scene):
            apply_settings(scene)


def _has_edited_tiles(scene: Scene, count: int) -> bool:
    if count > MOST_OBJECTS:
        return False
    parts = Parts(scene)
    tiles = [key for key, block in parts.blocks.items() if owned.role(block) == "tile"]
    return any(map(parts.has_users_work, tiles)) or len(scene.objects) > len(owned.objects(scene))


def showing_new_run(scene: Scene, trace: Trace) -> Building:
    """Replace the scene's run. A run that ends in a fault is shown at the fault."""
    settings = replace(_settings_for(scene, trace.start), from_step="first", to_step="last")
    yield from showing(scene, Timeline(trace, settings))
    store.put(scene, chosen_for=digest(trace.start.array))
    store.put_source(scene, None)
    if trace.fault:
        stepping.go_to_step(scene, len(trace))


def show_new_run(scene: Scene, trace: Trace) -> None:
    """Replace the scene's run, and keep its settings."""
    finish(showing_new_run(scene, trace))


def awaits_settings(scene: Scene) -> bool:
    """Whether settings have changed that the run does not show yet."""
    changed = store.settings(scene).stored() != store.built_settings(scene).stored()
    return store.has_run(scene) and (changed or bool(store.get(scene, "slowed")))


def is_stale(scene: Scene) -> bool:
    """Whether the animation is other than the settings ask for, if only in one frame."""
    return awaits_settings(scene) or store.inspection(scene) is not None


def applying_settings(scene: Scene) -> Building:
    """As `apply_settings`, a little at a time."""
    if not store.has_run(scene):
        show_shape(scene, store.shape(scene), store.get(scene, "name"))
        return
    step = stepping.current_step(scene)
    frame = scene.frame_float
    steps = store.paced_steps(scene)
    looked_at = store.inspection(scene)
    is_fitted = looked_at is not None and looked_at.fitted
    timeline = Timeline(store.trace(scene), store.settings(scene))
    yield from showing(scene, timeline)
    step = int(np.clip(step, timeline.steps[0], timeline.steps[-1]))
    if np.array_equal(steps, store.paced_steps(scene)):
        go_to_moment(scene, frame)
    else:
        scene.frame_set(FIRST_FRAME + int(np.searchsorted(timeline.steps, step)))
    if stepping.current_step(scene) != step:
        stepping.go_to_step(scene, step)
    if is_fitted:
        stepping.fit_step(scene)


def apply_settings(scene: Scene) -> None:
    """Update the scene from its stored shape or run, and stay at the same step.

    Args:
        scene: A Blender scene.
    """
    finish(applying_settings(scene))


def choose_for_tiles(scene: Scene, material: Material | None, mesh: Mesh | None) -> None:
    """Give all tiles a material and a mesh of the user's; with None, Rhombot's own."""
    exchange_chosen(scene, material, mesh)
    if store.has_shape(scene):
        finish(updating(scene, shown_timeline(scene)))
        go_to_moment(scene)


def _stays_in_plane(scene: Scene) -> bool:
    """Hexagons have no faces above and below."""
    return shown_timeline(scene).picture.is_flat


def _pick(scene: Scene, origin: Array, heading: Array) -> tuple[int, Action] | None:
    """The stay that a ray meets first in the current frame, and the face."""
    timeline = shown_timeline(scene)
    rows = np.flatnonzero(timeline.picture.tiles.during(stepping.current_row(scene)))
    hit = pick(timeline.picture.positions[rows], origin, heading, _stays_in_plane(scene))
    return hit and (int(timeline.picture.tiles.stay[rows[hit[0]]]), hit[1])


def pick_tile(scene: Scene, origin: Array, heading: Array) -> tuple[Node, Action] | None:
    """The node of the tile that a ray meets first, and the face."""
    hit = _pick(scene, origin, heading)
    return hit and (as_node(shown_timeline(scene).picture.nodes[hit[0]]), hit[1])


def pick_tile_or_thing(
    scene: Scene, origin: Array, heading: Array, kind: Kind
) -> tuple[Node, Action] | None:
    """As `pick_tile` at the start, where a thing of this kind counts as a tile."""
    shape = store.shape(scene)
    nodes = np.vstack([shape.array, *sorted(shape.nodes_of(kind) - shape.tiles)])
    hit = pick(shown_timeline(scene).frames.place(nodes), origin, heading, _stays_in_plane(scene))
    return hit and (as_node(nodes[hit[0]]), hit[1])


def tile_at(scene: Scene, node: Node) -> int | None:
    """The number of the tile that stands at a node in the current frame."""
    timeline = shown_timeline(scene)
    stays = timeline.trace.stays
    spans = timeline.layout.colouring.spans
    standing = spans.stay[spans.during(stepping.current_row(scene))]
    found = standing[(stays.node[standing] == node).all(axis=1)]
    return int(stays.tile[found[0]]) if len(found) else None


def paint(scene: Scene, tiles: list[int], colour: str | None) -> None:
    """Give these tiles a colour of their own in every picture, or with `None` take it away."""
    settings = store.settings(scene)
    store.put_settings(
        scene, replace(settings, paint=annotations.repainted(settings.paint, tiles, colour))
    )
    apply_settings(scene)


def label(scene: Scene, tiles: list[int], text: str) -> None:
    """Point at these tiles with a text, in every picture."""
    settings = store.settings(scene)
    some = sorted(tiles)[:: -(-len(tiles) // 40)]  # It points at one in their middle.
    added = f"{text}: {', '.join(map(str, some))}"
    store.put_settings(
        scene, replace(settings, label="; ".join(filter(None, [settings.label, added])))
    )
    apply_settings(scene)
