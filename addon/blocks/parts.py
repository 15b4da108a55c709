"""The blocks that make up a scene's run. Each has a key, and keeps its identity while it is needed.

The scene points to them, so a copy that the user makes, or a run appended from elsewhere, is no
part, whatever it is called.
"""

import random
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import bpy
from bpy.types import ID, Collection, Mesh, NodeTree, Object, Scene

from ...core.utils.errors import warn
from . import copies, owned
from .channels import Channels, channels_of
from .keyframes import Clock
from .nodes import dial_of

Block = TypeVar("Block", bound=ID)

_REGISTER = "rhombot_parts"
#: The scene property that tells one run from another in drivers.
RUN_NUMBER = "rhombot_run"
#: The dial that holds that number, or -1 in a frozen copy; and the camera's property that does.
OWN_RUN, OWN_VIEW = "Own run", "rhombot_view"
#: What is in the run itself, and what only serves to picture it: camera, caption, lights.
RUN, STAGE = "run", "stage"
_COLLECTIONS = {RUN: "Rhombot", STAGE: "Rhombot stage"}
_MATERIAL = " material"
#: The key of the material that tile objects share.
TILE_SURFACE = "tile surface"
#: The key of the empty that carries the run.
ROOT = "root"
#: The scene's properties that point to the user's material and mesh for all tiles.
CHOSEN_MATERIAL, CHOSEN_MESH = "rhombot_material", "rhombot_mesh"


def register_of(scene: Scene) -> dict[str, Any]:
    """The key tells which kind of block it is."""
    return {key: block for key, block in scene.get(_REGISTER, {}).items() if block}


def find(scene: Scene, key: str) -> Any:
    """The scene's block with this key, or None."""
    return scene.get(_REGISTER, {}).get(key)


def has_parts(scene: Scene) -> bool:
    """Whether the scene keeps a register of its blocks, as all but those of version 1 do."""
    return scene.get(_REGISTER) is not None


def material_key(key: str) -> str:
    """For a material that one object has to itself, and that goes with it."""
    return key + _MATERIAL


class Parts:
    """One pass over a scene. Objects that it does not ask for are retired by `finish`."""

    def __init__(self, scene: Scene, new_run: bool = False) -> None:
        self.scene = scene
        #: Then the trace alone says where tiles and agent are, whatever was edited.
        self.new_run = new_run
        #: What keys follow in place of the frame.
        self.clock: Clock | None = None
        self.blocks = register_of(scene)
        self._saved = dict(self.blocks)
        self._asked: set[str] = set()
        self._notes: dict[str, list[str]] = {}
        self._present = set(scene.objects)
        self._hidden: list[Object] = []
        if scene.get(RUN_NUMBER) is None:
            self._renumber()
        self._leave_shared()

    def _renumber(self) -> None:
        self.scene[RUN_NUMBER] = random.SystemRandom().randrange(1, 1 << 23)

    def get(self, key: str, make: Callable[[], Block]) -> Block:
        self._asked.add(key)
        if key not in self.blocks:
            self.blocks[key] = make()
        return self.blocks[key]

    def is_asked(self, key: str) -> bool:
        return key in self._asked

    def collection(self, key: str) -> Collection:
        is_new = key not in self._asked
        found = self.get(key, lambda: owned.own(bpy.data.collections.new(_COLLECTIONS[key]), key))
        if is_new and found not in self.scene.collection.children_recursive:
            self.scene.collection.children.link(found)
            self._present.update(found.objects)
        return found

    def object(
        self, key: str, make: Callable[[Collection], Object], into: str = RUN, hidden: bool = False
    ) -> Object:
        """`hidden` ones start out hidden in viewports."""
        collection = self.collection(into)
        is_new = key not in self.blocks
        item = self.get(key, lambda: make(collection))
        if into == RUN and key != ROOT and item not in self._present and item.parent is None:
            item.parent = self.blocks.get(ROOT)
        if not is_new and item not in self._present:
            collection.objects.link(item)
            if not item.pop("rhombot_parked", False):
                self.note("brought back {}; the camera icon in the Outliner hides instead", item)
        if hidden and item not in self._present:
            self._hidden.append(item)
        self._present.add(item)
        return item

    def swap_data(self, item: Object, mesh: Mesh) -> None:
        """Unless the user has given it a mesh of their own."""
        if item.data != mesh and self.is_part(item.data):
            item.data = mesh

    def is_part(self, block: ID | None) -> bool:
        return block in self.blocks.values()

    @contextmanager
    def channels(self, block: ID, owner: ID | None = None) -> Iterator[Channels]:
        """`owner` is the block by whose name the user knows it."""
        with channels_of(block, self.clock) as channels:
            yield channels
        if channels.kept:
            self.note("kept your edits to {}, in place of this change", owner or block)
        if channels.lost:
            self.note("the run replaces your edits to {}; Ctrl+Z brings them back", owner or block)

    def tune(self, tree: NodeTree, dials: dict[str, Any], owner: ID | None = None) -> None:
        """Set the values that `Graph.dial` has named, if they are still there."""
        with self.channels(tree, owner) as channels:
            for name, value in dials.items():
                socket = dial_of(tree, name)
                if socket:
                    channels.put(socket, "default_value", value)

    def note(self, message: str, block: ID) -> None:
        self._notes.setdefault(message, []).append(block.name)

    def has_users_work(self, key: str) -> bool:
        item = self.blocks[key]
        material = self.blocks.get(material_key(key))
        trees = [getattr(modifier, "node_group", None) for modifier in item.modifiers]
        if item.constraints or not all(map(self.is_part, trees)):
            return True
        if item.hide_render or any(item.delta_location) or any(item.delta_rotation_euler):
            return True
        if owned.role(item) == "tile" and any(item.rotation_euler):
            return True
        if material and (item.active_material != material or not owned.is_plain(material, item)):
            return True
        chosen = self.scene.get(CHOSEN_MATERIAL)
        shared = material or self.blocks.get(TILE_SURFACE)
        if owned.role(item) == "tile" and item.active_material not in (shared, chosen, None):
            return True
        return Channels(item).has_edits() or (
            item.type == "LIGHT" and Channels(item.data).has_edits()
        )

    def finish(self) -> None:
        self._retire([key for key in self.blocks if key not in self._asked])
        self.save()
        for layer in self.scene.view_layers if self._hidden else ():
            layer.update()
            for item in (item for item in self._hidden if item.name in layer.objects):
                item.hide_set(True, view_layer=layer)
        for message, names in self._notes.items():
            names = list(dict.fromkeys(names))
            more = f" and {len(names) - 3} more" if len(names) > 3 else ""
            warn(message.format(", ".join(names[:3]) + more))

    def save(self) -> None:
        if not has_parts(self.scene):
            self.scene[_REGISTER] = {}
        register = self.scene[_REGISTER]
        for key in self._saved.keys() - self.blocks.keys():
            register.pop(key, None)
        for key, block in self.blocks.items():
            if self._saved.get(key) != block:
                register[key] = block
        self._saved = dict(self.blocks)

    def _retire(self, keys: list[str]) -> None:
        """Shared materials and node groups stay, with whatever the user did to them."""
        idle = {k: self.blocks[k] for k in keys if self.blocks[k] in self._present}
        if not idle:
            return
        ours = {*self.blocks.values()}
        users = bpy.data.user_map(subset=idle.values(), value_types={"OBJECT"})
        gone: list[ID] = []
        for key, item in idle.items():
            if self.has_users_work(key) or users[item] - ours:
                self._park(item)
                continue
            lamp = item.data if item.type == "LIGHT" else None
            gone += filter(
                None, [self.blocks.pop(key), self.blocks.pop(material_key(key), None), lamp]
            )
        self.save()
        owned.remove(gone)

    def _park(self, item: Object) -> None:
        """Out of the scene, but kept for when it is needed again."""
        for collection in item.users_collection:
            collection.objects.unlink(item)
        item["rhombot_parked"] = True
        self.note("this leaves out {}, which you worked on; Ctrl+Z brings that back", item)

    def _leave_shared(self) -> None:
        """A copy of a scene shares blocks with the original, which must keep them as they are."""
        others = [other for other in bpy.data.scenes if other != self.scene and has_parts(other)]
        twins = [other for other in others if other.get(RUN_NUMBER) == self.scene[RUN_NUMBER]]
        if not twins:
            return
        self._renumber()
        theirs = {block for other in twins for block in register_of(other).values()}
        made = copies.duplicate(block for block in self.blocks.values() if block in theirs)
        self.blocks = {key: made.get(block, block) for key, block in self.blocks.items()}
        for block in self.blocks.values():
            copies.relink(block, made)
        scene = self.scene
        for parent in (scene.collection, *scene.collection.children_recursive):
            for child in [child for child in parent.children if child in made]:
                parent.children.unlink(child)
                parent.children.link(made[child])
        copies.relink(scene.collection, made)
        scene.camera, scene.world = (made.get(b, b) for b in (scene.camera, scene.world))
        self._present = set(scene.objects)
        self.save()


@contextmanager
def parts_for(collection: Collection) -> Iterator[Parts]:
    """For adding some parts to the scene that has this collection, and retiring none."""
    scene = next(s for s in bpy.data.scenes if collection in s.collection.children_recursive)
    parts = Parts(scene)
    parts.blocks.setdefault(RUN, collection)
    yield parts
    parts.save()


def has_chosen_tiles(scene: Scene) -> bool:
    """Whether the user has given all tiles a material or a mesh of their own."""
    return bool(scene.get(CHOSEN_MATERIAL) or scene.get(CHOSEN_MESH))
