"""Operators that build one of the user's objects out of tiles, or coat it."""

import bpy
from bpy.types import Context, Object

from ...core.algorithms import ALGORITHMS, COAT, default_name
from ...core.generators import generate
from ...core.shapes.configuration import Configuration
from ...core.shapes.editing import connect_pieces, with_agents
from ...core.simulation.simulator import aimed_at
from .. import workflow
from ..stored import store
from ..tasks.fill import fill, fill_exactly
from .base import Work
from .run import Simulating
from .shape import selected_object, to_fill
from .viewport import in_own_scene, inputs_of

#: Of the shape that is melted where the file has none yet. Fewer would not show an object's form.
_FIRST_TILES = 400


def _target(context: Context) -> Object | None:
    return selected_object(context) or inputs_of(context.scene).target


def _latest_shape(context: Context) -> Configuration:
    """An object is often selected in the user's own scene, which has no shape."""
    scenes = (context.scene, *reversed(bpy.data.scenes))
    found = next(filter(store.has_shape, scenes), None)
    return store.shape(found) if found else generate("ball", _FIRST_TILES)


def _show(context: Context, shape: Configuration, item: Object, algorithm: str) -> None:
    """In a new scene, if the object would hide the run in this one."""
    origin = inputs_of(context.scene).origin
    is_in_the_way = any(each and each.name in context.scene.objects for each in (item, origin))
    in_own_scene(context, lambda scene: workflow.show_shape(scene, shape, item.name), is_in_the_way)
    inputs_of(context.scene).algorithm = algorithm


class BuildInto(Simulating, bpy.types.Operator):
    """Build the selected mesh or text from the shape's tiles. Several agents work as a team"""

    bl_idname = "rhombot.build_into"
    bl_label = "Build into Selected Object"

    @classmethod
    def missing(cls, context: Context) -> str | None:
        if _target(context) is None:
            return "Select a mesh or text object of your own, or choose it as the target"
        return super().missing(context)

    def work(self, context: Context) -> Work:
        inputs = inputs_of(context.scene)
        origin, agents = inputs.origin, inputs.morph_agents
        item = (origin and inputs.target) or _target(context)
        yield "Filling the object", -1.0
        shape = fill_exactly(origin, inputs.morph_tiles) if origin else _latest_shape(context)
        shape = with_agents(shape, agents) if agents else shape
        name = default_name(has_target=True, agents=len(shape.agents))
        shape = aimed_at(shape, fill_exactly(item, len(shape)), ALGORITHMS[name])
        _show(context, shape, item, name)
        inputs_of(context.scene).target = item
        inputs_of(context.scene).morph_agents = agents
        yield from self.simulate(context, name, tell_of_move=False)


class Coat(Simulating, bpy.types.Operator):
    """Make the selected mesh or text a solid object, and cover it with a layer of tiles"""

    bl_idname = "rhombot.coat"
    bl_label = "Coat Selected Object"

    @classmethod
    def missing(cls, context: Context) -> str | None:
        if to_fill(context) is None:
            return "Select a mesh or text object of your own"
        return super().missing(context)

    def work(self, context: Context) -> Work:
        item = to_fill(context)
        yield "Filling the object", -1.0
        solid = connect_pieces(fill(item, inputs_of(context.scene).across))
        _show(context, solid, item, COAT.name)
        store.put(context.scene, filled_from=item.name)
        yield from self.simulate(context, COAT.name)


CLASSES = (BuildInto, Coat)
