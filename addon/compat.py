"""Every difference between the Blender versions from 4.2 to 5.3."""

from typing import Any

import bpy
from bpy.types import Scene

_VERSION = bpy.app.version
EEVEE = "BLENDER_EEVEE_NEXT" if _VERSION < (5, 0) else "BLENDER_EEVEE"


def assign_action(owner: Any, action: Any) -> None:
    """Make a new action the owner's. From 4.4 on it plays only through a slot."""
    animation = owner.animation_data_create()
    animation.action = action
    if _VERSION >= (4, 4):
        animation.action_slot = action.slots.new(owner.id_type, owner.name)
        strip = action.layers.new("Layer").strips.new(type="KEYFRAME")
        strip.channelbag(animation.action_slot, ensure=True)


def fcurves(action: Any) -> Any:
    """The curves of an action that Rhombot made."""
    return (
        action.layers[0].strips[0].channelbags[0].fcurves if _VERSION >= (4, 4) else action.fcurves
    )


def animation_of(block: bpy.types.ID) -> bpy.types.AnimData | None:
    """A block's animation data, if its kind has any."""
    return getattr(block, "animation_data", None)


def editable_curves(block: Any) -> Any:
    """The collection that holds the curves of a block's action, whoever made that."""
    animation = block.animation_data
    action = animation.action
    if _VERSION < (4, 4):
        return action.fcurves
    if animation.action_slot is None:
        animation.action_slot = action.slots.new(block.id_type, block.name)
    layer = action.layers[0] if action.layers else action.layers.new("Layer")
    strip = layer.strips[0] if layer.strips else layer.strips.new(type="KEYFRAME")
    return strip.channelbag(animation.action_slot, ensure=True).fcurves


def replace_action(animation: Any, copy: Any) -> None:
    """Play a copy of the present action instead."""
    slot = getattr(animation, "action_slot", None)
    animation.action = copy
    if slot:
        animation.action_slot = copy.slots[slot.identifier]


def playing_curves(animation: Any) -> list[Any]:
    """The curves of whatever action is assigned, which may be the user's and may be empty."""
    action = animation.action if animation else None
    if action is None:
        return []
    if _VERSION < (4, 4):
        return list(action.fcurves)
    slot = animation.action_slot
    bags = [strip.channelbag(slot) for layer in action.layers for strip in layer.strips if slot]
    return [curve for bag in bags if bag for curve in bag.fcurves]


def empty_node_tree(owner: Any) -> Any:
    """A material's or world's node tree, with no nodes."""
    if _VERSION < (5, 0):
        owner.use_nodes = True
    owner.node_tree.nodes.clear()
    return owner.node_tree


def set_file_format(image_settings: Any, name: str) -> None:
    """From 5.0 on, the kind of medium must be set first."""
    if _VERSION >= (5, 0):
        image_settings.media_type = "VIDEO" if name == "FFMPEG" else "IMAGE"
    image_settings.file_format = name


def literal_path(path: str) -> str:
    """An output's path, spelled so that it is not read as one of 4.5's templates."""
    return path.replace("{", "{{").replace("}", "}}") if _VERSION >= (4, 5) else path


def strips(scene: Scene) -> Any:
    """The strips of a scene's sequencer, which is made if need be."""
    editor = scene.sequence_editor_create()
    return editor.strips if _VERSION >= (4, 4) else editor.sequences


def turn_off_sequencer_cache(scene: Scene) -> None:
    """Blender 5.0 clears the cache of the context's scene, and crashes if that has no sequencer."""
    with bpy.context.temp_override(scene=scene):
        scene.sequence_editor.use_cache_raw = False
        scene.sequence_editor.use_cache_final = False


def use_builtin_font(node: Any) -> None:
    """From 5.1 on, the font of a String to Curves node is a socket."""
    for socket in node.inputs:
        if socket.type == "FONT" and socket.default_value is None:
            socket.default_value = bpy.data.fonts.load("<builtin>", check_existing=True)


def deprecated_properties() -> set[str]:
    """Those that no longer mean anything, and warn when they are read."""
    return {"use_nodes"} if _VERSION >= (5, 0) else set()


def oldest_reader() -> str | None:
    """The oldest Blender that opens this one's files, unless all that Rhombot runs on do."""
    return "4.5" if _VERSION >= (5, 0) else None


def has_denoiser() -> bool:
    """Some distributions build Blender without it, and a render that asks for it fails."""
    import _cycles

    return bool(_cycles.with_openimagedenoise)


def has_sound() -> bool:
    """The wheel of 4.2 is built without it, and refuses a sound strip."""
    return bool(bpy.app.build_options.audaspace)
