"""Telling Rhombot's data from the user's, so that only ours is ever removed."""

from typing import Any

import bpy

TAG = "rhombot_role"
_KINDS = (
    *("collections", "objects", "meshes", "curves", "cameras", "lights"),
    *("materials", "worlds", "node_groups", "actions"),
)


def own(block: Any, role: str = "part") -> Any:
    block[TAG] = role
    return block


def role(block: Any) -> str | None:
    return block.get(TAG)


def collection(scene: Any) -> Any:
    for child in scene.collection.children_recursive:
        if role(child):
            return child
    scene.collection.children.link(child := own(bpy.data.collections.new("Rhombot")))
    return child


def new_object(into: Any, name: str, data: Any, kind: str = "part") -> Any:
    into.objects.link(created := own(bpy.data.objects.new(name, data), kind))
    return created


def objects(scene: Any, *kinds: str) -> list[Any]:
    return [item for item in scene.objects if role(item) and (not kinds or role(item) in kinds)]


def clear(scene: Any) -> None:
    """Remove our objects from the scene, and all of our data that nothing else uses."""
    _leave_shared(scene)
    ours = objects(scene)
    for item in scene.objects:
        if item.parent and role(item.parent) and not role(item):
            item.parent, item.matrix_world = None, item.matrix_world.copy()
    bpy.data.batch_remove(ours)
    purge()


def _leave_shared(scene: Any) -> None:
    """A linked copy of a scene shares our collection with the original, which must keep it."""
    for child in list(scene.collection.children):
        if role(child) and child.users > 1:
            scene.collection.children.unlink(child)
            for item in child.objects:
                if not role(item) and item.name not in scene.objects:
                    scene.collection.objects.link(item)
    if scene.camera and role(scene.camera):
        scene.camera = None


def purge() -> None:
    while unused := _unused():
        bpy.data.batch_remove(unused)


def _unused() -> set[Any]:
    ours = [block for kind in _KINDS for block in getattr(bpy.data, kind) if role(block)]
    if unused := {block for block in ours if not block.users}:
        return unused
    # Blender 4.2 goes on counting a removed material as a user of its node groups.
    groups = bpy.data.user_map(subset=[group for group in bpy.data.node_groups if role(group)])
    return {group for group, users in groups.items() if not users and not group.use_fake_user}
