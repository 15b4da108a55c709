"""Telling Rhombot's kind of data from the user's, and removing it safely."""

from collections.abc import Container, Iterable
from typing import Any, TypeVar

import bpy
from bpy.types import ID, Collection, Material, Object, Scene

Block = TypeVar("Block", bound=ID)

TAG = "rhombot_role"
#: In scenes of version 0.2, where each tile had a material: its property that points to that.
OWN_MATERIAL = "own_material"
_KINDS = (
    *("collections", "objects", "meshes", "curves", "cameras", "lights"),
    *("materials", "worlds", "node_groups", "actions", "images", "sounds"),
)


def own(block: Block, role: str = "part") -> Block:
    """Mark a block as made by Rhombot, for this role."""
    block[TAG] = role
    return block


def role(block: ID) -> str | None:
    """What Rhombot made a block for; None for one of the user's."""
    return block.get(TAG)


def collection(scene: Scene) -> Collection:
    """The one that holds the scene's tiles."""
    found = scene.get("rhombot_parts", {}).get("run")
    for child in scene.collection.children_recursive:
        if child == found or (found is None and role(child)):
            return child
    made = found or own(bpy.data.collections.new("Rhombot"))
    scene.collection.children.link(made)
    return made


def new_object(into: Collection, name: str, data: ID | None, kind: str = "part") -> Object:
    """A new object of Rhombot's in a collection."""
    created = own(bpy.data.objects.new(name, data), kind)
    into.objects.link(created)
    return created


def objects(scene: Scene, *kinds: str) -> list[Object]:
    """Those of the scene's own run; not copies of them, nor those of a run that was appended."""
    found = [item for item in scene.objects if role(item) and (not kinds or role(item) in kinds)]
    if scene.get("rhombot_parts") is None:
        return found
    parts = set(scene["rhombot_parts"].values())
    return [item for item in found if item in parts]


def is_plain(material: Material, tile: Object) -> bool:
    """Whether a tile's own material still renders just as the one on its mesh does."""

    def described(material: Material | None) -> list[Any]:
        tree = material and material.node_tree
        if not tree:
            return []
        options = ("type", "mute", "attribute_name", "attribute_type", "node_tree")
        nodes = [[getattr(node, name, None) for name in options] for node in tree.nodes]
        links = [(k.from_node.name, k.from_socket.identifier, k.to_node.name) for k in tree.links]
        return [nodes, links]

    shared = next(iter(getattr(tile.data, "materials", ())), None)
    return described(material) == described(shared) != []


def remove(blocks: Iterable[ID], whoever_uses: bool = False) -> None:
    """Free objects, and then those other blocks that have no user left, with their actions."""
    blocks = list(blocks)
    others = [] if whoever_uses else [b for b in blocks if not isinstance(b, Object)]
    _free([block for block in blocks if whoever_uses or isinstance(block, Object)])
    _free([block for block in others if not block.users and _may_free(block)])


def _free(blocks: list[ID]) -> None:
    animations = (getattr(block, "animation_data", None) for block in blocks)
    actions = {each.action for each in animations if each and each.action}
    if blocks:
        bpy.data.batch_remove([*blocks, *(a for a in actions if role(a) and a.users == 1)])


def _may_free(block: ID) -> bool:
    # A job may be about to draw its icon, and would crash; Python can neither see nor stop it.
    return bpy.app.background or block.preview is None


def release_children(scene: Scene, parents: Container[Object]) -> None:
    """What hangs from objects that are about to go stays where it is."""
    for item in scene.objects:
        if item.parent in parents and item not in parents:
            item.parent = None
            item.matrix_world = item.matrix_world.copy()


def clear(scene: Scene) -> None:
    """Remove the run's objects from the scene, and all of our data that nothing else uses."""
    others = [other for other in bpy.data.scenes if other != scene]
    shared = {item for other in others for item in objects(other)}
    ours = set(objects(scene)) - shared
    release_children(scene, ours)
    for child in list(scene.collection.children):
        if role(child) and shared.intersection(child.objects):
            scene.collection.children.unlink(child)
    if scene.camera in shared:
        scene.camera = None
    scene.pop("rhombot_parts", None)
    bpy.data.batch_remove(ours)
    purge()


def purge() -> None:
    """Remove those of Rhombot's blocks that nothing uses."""
    while unused := _unused():
        bpy.data.batch_remove(unused)


def _unused() -> set[ID]:
    ours = [block for kind in _KINDS for block in getattr(bpy.data, kind) if role(block)]
    unused = {block for block in ours if not block.users and _may_free(block)}
    if unused:
        return unused
    # Blender 4.2 goes on counting a removed material as a user of its node groups.
    groups = bpy.data.user_map(subset=[group for group in bpy.data.node_groups if role(group)])
    return {group for group, users in groups.items() if not users and not group.use_fake_user}
