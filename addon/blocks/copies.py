"""Copies of a set of blocks that refer to each other instead of to the originals."""

from collections.abc import Iterable
from typing import Any

from bpy.types import ID, Collection, NodeTree, Object, bpy_struct

from .. import compat
from .owned import OWN_MATERIAL

Copies = dict[ID, Any]


def duplicate(blocks: Iterable[ID]) -> Copies:
    """Each with its own action. The copies are in no scene yet."""
    copies = {block: block.copy() for block in blocks}
    for copy in copies.values():
        animation = compat.animation_of(copy)
        if animation and animation.action:
            compat.replace_action(animation, animation.action.copy())
        relink(copy, copies)
    return copies


def references(block: ID) -> list[tuple[bpy_struct, str]]:
    """The properties by which a block uses others, as owners and names."""
    found: list[tuple[bpy_struct, str]] = []
    if isinstance(block, Object):
        found += [(block, "data"), (block, "parent")]
        found += [(slot, "material") for slot in block.material_slots if slot.link == "OBJECT"]
        found += [(each, "node_group") for each in block.modifiers if each.type == "NODES"]
    tree = block if isinstance(block, NodeTree) else getattr(block, "node_tree", None)
    for node in tree.nodes if tree else ():
        found += [(node, "node_tree")] if node.type == "GROUP" else []
        found += [
            (s, "default_value")
            for s in node.inputs
            if s.type in ("MATERIAL", "COLLECTION", "OBJECT")
        ]
    animations = filter(None, (compat.animation_of(each) for each in {block, tree} if each))
    for curve in (curve for animation in animations for curve in animation.drivers):
        found += [(each.targets[0], "id") for each in curve.driver.variables]
    return found


def used_by(block: ID) -> list[ID]:
    """The blocks that a block points to."""
    used = [getattr(owner, name) for owner, name in references(block)]
    used += [block.get(OWN_MATERIAL), *getattr(block, "materials", ())]
    used += block.objects if isinstance(block, Collection) else ()
    return [other for other in used if other]


def relink(block: ID, copies: Copies) -> None:
    """Make a block point to the copies in place of their originals."""
    for owner, name in references(block):
        if getattr(owner, name) in copies:
            setattr(owner, name, copies[getattr(owner, name)])
    if block.get(OWN_MATERIAL) in copies:
        block[OWN_MATERIAL] = copies[block[OWN_MATERIAL]]
    materials: Any = getattr(block, "materials", ())
    for index, material in enumerate(materials):
        if material in copies:
            materials[index] = copies[material]
    if isinstance(block, Collection):
        for item in [item for item in block.objects if item in copies]:
            block.objects.unlink(item)
            block.objects.link(copies[item])
