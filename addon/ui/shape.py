"""Operators that make a shape."""

from typing import Any

import bpy
from bpy.props import EnumProperty, IntProperty

from ...core.editing import largest_component
from ...core.generators import generate
from .. import owned, store, workflow
from ..fill import FILLABLE, fill
from .base import Base, frame_view, in_own_scene
from .properties import FAMILY_ITEMS

ONCE = {"options": {"SKIP_SAVE", "HIDDEN"}}


def given(operator: Any, context: Any, name: str) -> Any:
    """A value that a script passed to the operator, or else the panel's."""
    is_set = operator.properties.is_property_set(name)
    return getattr(operator if is_set else context.scene.rhombot, name)


class Generate(Base, bpy.types.Operator):
    """Generate a connected shape, in a scene of its own"""

    bl_idname, bl_label = "rhombot.generate", "Generate"
    __annotations__ = {
        "family": EnumProperty(name="Family", items=FAMILY_ITEMS, **ONCE),
        "n": IntProperty(name="Tiles", **ONCE),
        "seed": IntProperty(name="Seed", **ONCE),
    }

    def run(self, context: Any) -> None:
        family, n, seed = (given(self, context, name) for name in ("family", "n", "seed"))
        shape = generate(family, n, seed)
        name = f"{family}:{n}:{seed}"
        in_own_scene(context, lambda scene: workflow.show_shape(scene, shape, name))
        store.put_source(context.scene, {"input": name})


class Fill(Base, bpy.types.Operator):
    """Fill the selected mesh or text with tiles. The object stays as it is"""

    bl_idname, bl_label = "rhombot.fill", "Fill Selected Object"
    __annotations__ = {"across": IntProperty(name="Tiles Across", min=1, max=500, **ONCE)}

    @classmethod
    def missing(cls, context: Any) -> str | None:
        item = context.view_layer.objects.active
        if not item or item.type not in FILLABLE or owned.role(item) or not item.select_get():
            return "Select a mesh or text object of your own"
        return super().missing(context)

    def run(self, context: Any) -> None:
        item = context.view_layer.objects.active
        shape = fill(item, given(self, context, "across"))
        # In a new scene even from one of ours, where the object would hide its own tiles.
        in_own_scene(
            context, lambda scene: workflow.show_shape(scene, shape, item.name), fresh=True
        )


class KeepLargest(Base, bpy.types.Operator):
    """Remove the highlighted tiles, which are not connected to the largest piece"""

    bl_idname, bl_label, needs = "rhombot.keep_largest", "Keep Largest Piece", "shape"

    def run(self, context: Any) -> None:
        workflow.show_shape(context.scene, largest_component(store.shape(context.scene)))


class NewScene(Base, bpy.types.Operator):
    """Keep this scene and its run, and go on with the same shape in a new scene"""

    bl_idname, bl_label, needs = "rhombot.new_scene", "Another Run", "shape"

    def run(self, context: Any) -> None:
        shape, name = store.shape(context.scene), store.get(context.scene, "name")
        source = store.source(context.scene)
        in_own_scene(context, lambda scene: workflow.show_shape(scene, shape, name), fresh=True)
        store.put_source(context.scene, None if source and source.get("is_trace") else source)


class FrameView(Base, bpy.types.Operator):
    """Turn and zoom the viewport to show the whole run"""

    bl_idname, bl_label, needs = "rhombot.frame_view", "Frame View", "shape"
    bl_options = {"REGISTER"}

    def run(self, context: Any) -> None:
        frame_view(context, context.scene)


CLASSES = (Generate, Fill, KeepLargest, NewScene, FrameView)
