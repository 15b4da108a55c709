"""A copy of a step or a run that is the user's own, and that Rhombot never changes."""

import bpy
import numpy as np
from bpy.types import ID, Mesh, NodeTree, Object, Scene

from .. import compat
from ..blocks import copies, owned
from ..blocks.keyframes import FIRST_FRAME, keyed_drivers
from ..blocks.meshes import get_attribute, set_points
from ..blocks.nodes import dial_of
from ..blocks.parts import OWN_RUN, ROOT, STAGE, find
from ..building.root import step_holder
from ..building.tiles import FOREVER
from ..scene import finish, updating
from ..stepping import current_row, current_step, inspecting
from ..stored import store
from ..stored.timelines import shown_timeline


def freeze(scene: Scene, whole_run: bool = False) -> Object:
    """Copy the tiles, the agents and the marks with all edits, as objects of the user's own.

    Args:
        scene: A Blender scene.
        whole_run: Whether to copy the animation, and not just the current step.

    Returns:
        The empty that they hang from.
    """
    finish(updating(scene, shown_timeline(scene)))
    name = "Frozen run" if whole_run else f"Frozen step {current_step(scene)}"
    with inspecting(scene, None if whole_run else store.inspection(scene)):
        if not step_holder(scene):  # Its Step may have been set since the frame was.
            scene.frame_set(scene.frame_current)
        stage = set(find(scene, STAGE).objects)
        items = [item for item in owned.objects(scene) if item not in stage]
        items = [item for item in items if whole_run or all(item.scale)]
        made = copies.duplicate(_with_all_they_use(items))
    for copy in made.values():
        _disown(copy, FIRST_FRAME + current_row(scene), whole_run)
    collection = bpy.data.collections.new(name)
    scene.collection.children.link(collection)
    parent = made[find(scene, ROOT)]
    parent.name = name
    parent.location = _beside(scene)
    for item in (made[item] for item in items):
        item.parent = item.parent or (parent if item != parent else None)
        collection.objects.link(item)
    return parent


def _with_all_they_use(items: list[Object]) -> list[ID]:
    """What is the user's already is shared, not copied."""
    found: dict[ID, None] = dict.fromkeys(items)
    waiting: list[ID] = list(items)
    while waiting:
        for block in copies.used_by(waiting.pop()):
            if owned.role(block) and block not in found:
                found[block] = None
                waiting.append(block)
    return list(found)


def _disown(block: ID, frame: int, animated: bool) -> None:
    animation = compat.animation_of(block)
    action = animation and animation.action
    for holder in filter(None, (block, action, getattr(block, "node_tree", None))):
        for name in [name for name in holder.keys() if name.startswith("rhombot")]:  # noqa: SIM118
            del holder[name]
    tree = block if isinstance(block, NodeTree) else getattr(block, "node_tree", None)
    if tree and dial_of(tree, OWN_RUN):
        dial_of(tree, OWN_RUN).default_value = -1  # At home in every scene, and never hidden.
    if animated:
        return
    if action:
        bpy.data.actions.remove(action)
    for curve in keyed_drivers(block):
        animation.drivers.remove(curve)
    if isinstance(block, Mesh) and "first" in block.attributes:
        _keep_points_of(block, frame)


def _keep_points_of(mesh: Mesh, frame: int) -> None:
    names = [
        each.name for each in mesh.attributes if each.domain == "POINT" and each.name[0] != "."
    ]
    values = {name: get_attribute(mesh, name) for name in names}
    if mesh.polygons:
        corners = values["position"].reshape(-1, 4, 3)
        values = {name: column[::4] for name, column in values.items()} | {"position": corners}
    rows = (values["first"] <= frame) & (frame <= values["last"])
    kept = {name: column[rows] for name, column in values.items()}
    kept["first"][:] = -FOREVER
    kept["last"][:] = FOREVER
    if "life" in kept:  # A fading shell stays as strong as it is now.
        kept["strength"] *= np.minimum(1 - (frame - kept["born"]) / kept["life"], 1)
        kept["life"][:] = 1e9
    set_points(mesh, kept.pop("position"), kept)


def _beside(scene: Scene) -> list[float]:
    """To the right of the run and of earlier copies, as the camera sees it."""
    timeline = shown_timeline(scene)
    right = timeline.camera.axes[0, 0]
    width = np.ptp(np.vstack([timeline.picture.positions, *timeline.layout.agents]) @ right) + 3
    taken = [np.array(item.location) for item in scene.objects if item.type == "EMPTY"]
    root = find(scene, ROOT)
    width *= max(root.scale)
    place = np.array(root.location) + width * right
    while any(np.linalg.norm(place - other) < 1 for other in taken):
        place += width * right
    return place.tolist()
