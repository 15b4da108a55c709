"""Operators that make a shape."""

from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, IntProperty, StringProperty
from bpy.types import Context, Event, Object

from ...core.algorithms import ALGORITHMS
from ...core.generators import generate
from ...core.shapes.editing import connect_pieces, largest_component, with_agents, with_tiles
from .. import workflow
from ..blocks import owned
from ..stored import store
from ..tasks.fill import FILLABLE, fill
from .base import Base
from .camera import FrameView as FrameView
from .properties import FAMILY_ITEMS, TILES_ACROSS
from .team import agent_count, source_of_shape
from .viewport import frame_view, in_own_scene, inputs_of, stop_playing

ONCE = {"options": {"SKIP_SAVE", "HIDDEN"}}


def given(operator: Any, context: Context, name: str) -> Any:
    """A value that a script passed to the operator, or else the panel's."""
    is_set = operator.properties.is_property_set(name)
    return getattr(operator if is_set else inputs_of(context.scene), name)


class Generate(Base, bpy.types.Operator):
    """Generate a connected shape, in a scene of its own"""

    bl_idname = "rhombot.generate"
    bl_label = "Generate"
    __annotations__ = {
        "family": EnumProperty(name="Family", items=FAMILY_ITEMS, **ONCE),
        "n": IntProperty(name="Tiles", **ONCE),
        "seed": IntProperty(name="Seed", **ONCE),
    }

    def run(self, context: Context) -> None:
        family, n, seed = (given(self, context, name) for name in ("family", "n", "seed"))
        shape = generate(family, n, seed)
        agents = min(agent_count(context.scene), len(shape)) if _may_be_team(context) else 1
        shape = with_agents(shape, agents)
        name = f"{family}:{n}:{seed}"
        in_own_scene(context, lambda scene: workflow.show_shape(scene, shape, name))
        store.put_source(
            context.scene, {"input": name} | ({"agents": agents} if agents > 1 else {})
        )


def _may_be_team(context: Context) -> bool:
    """Your own algorithm's variant is not known until its code is run."""
    algorithm = ALGORITHMS.get(inputs_of(context.scene).algorithm)
    return algorithm is None or algorithm.variant.team


def selected_object(context: Context) -> Object | None:
    """The user's own mesh or text that is selected, if there is one."""
    item = context.view_layer.objects.active
    is_own = item and item.type in FILLABLE and not owned.role(item) and item.select_get()
    return item if is_own else None


def to_fill(context: Context) -> Object | None:
    """The selected object, or else the one that this scene was filled from."""
    earlier = store.get(context.scene, "filled_from", "")
    return selected_object(context) or bpy.data.objects.get(earlier)


class Fill(Base, bpy.types.Operator):
    """Fill the selected mesh or text with tiles. The object stays as it is"""

    bl_idname = "rhombot.fill"
    bl_label = "Fill Selected Object"
    __annotations__ = {
        "across": IntProperty(
            name="Tiles Across", default=TILES_ACROSS, min=1, max=500, options={"SKIP_SAVE"}
        ),
        "connect": BoolProperty(
            name="Connect Pieces",
            description="Join separate pieces with a few more tiles",
            options={"SKIP_SAVE"},
        ),
        # The redo panel runs it again after an undo, in whichever scene that leaves on screen.
        "source": StringProperty(**ONCE),
    }

    @classmethod
    def missing(cls, context: Context) -> str | None:
        if to_fill(context) is None:
            return "Select a mesh or text object of your own"
        return super().missing(context)

    def invoke(self, context: Context, event: Event) -> set[str]:
        self.connect = given(self, context, "connect")
        return self.execute(context)

    def run(self, context: Context) -> None:
        item = bpy.data.objects.get(self.properties.source) or to_fill(context)
        self.properties.source = item.name
        self.across = given(self, context, "across")
        shape = fill(item, self.across)
        shape = connect_pieces(shape) if self.connect else shape
        # In a new scene even from one of ours, if the object would hide its own tiles there.
        is_refill = store.get(context.scene, "filled_from") == item.name
        in_own_scene(
            context, lambda scene: workflow.show_shape(scene, shape, item.name), not is_refill
        )
        store.put(context.scene, filled_from=item.name)
        inputs_of(context.scene).across = self.across  # The redo panel may have changed it.


class ConnectPieces(Base, bpy.types.Operator):
    """Join the highlighted tiles to the largest piece with a few more tiles"""

    bl_idname = "rhombot.connect_pieces"
    bl_label = "Connect Pieces"
    needs = "shape"

    def run(self, context: Context) -> None:
        workflow.show_shape(context.scene, connect_pieces(store.shape(context.scene)))


class KeepLargest(Base, bpy.types.Operator):
    """Remove the highlighted tiles, which are not connected to the largest piece"""

    bl_idname = "rhombot.keep_largest"
    bl_label = "Keep Largest Piece"
    needs = "shape"

    def run(self, context: Context) -> None:
        workflow.show_shape(context.scene, largest_component(store.shape(context.scene)))


class NewScene(Base, bpy.types.Operator):
    """Keep this scene and its run, and go on with the same shape in a new scene"""

    bl_idname = "rhombot.new_scene"
    bl_label = "Another Run"
    needs = "shape"

    def run(self, context: Context) -> None:
        shape = store.shape(context.scene)
        name = store.get(context.scene, "name")
        source = store.source(context.scene)
        if source and len(shape.agents) > 1:  # The run may have taken the first alone.
            source = source_of_shape(source, len(shape.agents))
        in_own_scene(context, lambda scene: workflow.show_shape(scene, shape, name), fresh=True)
        store.put_source(context.scene, None if source and source.get("is_trace") else source)


class StartFromEnd(Base, bpy.types.Operator):
    """Make the end of this run the shape, for another algorithm to go on from"""

    bl_idname = "rhombot.start_from_end"
    bl_label = "Start from the Run's End"
    needs = "run"

    def run(self, context: Context) -> None:
        final = store.trace(context.scene).final
        shape = with_tiles(final, final.tiles)
        stop_playing(context)
        workflow.show_shape(
            context.scene, with_agents(shape, min(agent_count(context.scene), len(shape)))
        )
        frame_view(context, context.scene)


CLASSES = (Generate, Fill, KeepLargest, ConnectPieces, NewScene, StartFromEnd)
