"""Operators for those who finish a picture in Blender themselves."""

import bpy
import numpy as np
from bpy.types import Context

from ...core.utils.errors import InputError
from ..blocks import owned
from ..blocks.meshes import bevelled_tile_mesh
from ..blocks.parts import ROOT, find
from ..building.materials import tinted_material
from ..scene import finish, updating
from ..stored import store
from ..stored.timelines import shown_timeline
from . import team
from .base import Base
from .viewport import inputs_of

#: Tiles are a metre across, so it takes an aperture that no real lens has.
_F_STOP = 0.2


class SelectRun(Base, bpy.types.Operator):
    """Select the empty that carries the run, to move, turn, scale or parent all of it"""

    bl_idname = "rhombot.select_run"
    bl_label = "Select the Whole Run"
    needs = "shape"

    def run(self, context: Context) -> None:
        finish(updating(context.scene, shown_timeline(context.scene)))
        for item in context.selected_objects:
            item.select_set(False)
        root = context.view_layer.objects.active = find(context.scene, ROOT)
        root.select_set(True)


class NewMaterial(Base, bpy.types.Operator):
    """Give the tiles a material of your own, which starts from each one's colour"""

    bl_idname = "rhombot.new_material"
    bl_label = "New Material"
    needs = "shape"

    def run(self, context: Context) -> None:
        inputs_of(context.scene).material = tinted_material()


class NewTemplate(Base, bpy.types.Operator):
    """Add a tile of your own. All the others take its mesh, and change as you edit it"""

    bl_idname = "rhombot.new_template"
    bl_label = "New Template"
    needs = "shape"

    def run(self, context: Context) -> None:
        mesh = bevelled_tile_mesh("Template tile", inputs_of(context.scene).material)
        del mesh[owned.TAG]
        item = bpy.data.objects.new(mesh.name, mesh)
        timeline = shown_timeline(context.scene)
        left = -timeline.camera.axes[0, 0]
        points = timeline.picture.positions
        item.location = points[np.argmax(points @ left)] + 3 * left if len(points) else 3 * left
        item.hide_render = True
        context.scene.collection.objects.link(item)
        inputs_of(context.scene).template = item


class FocusOnAgent(Base, bpy.types.Operator):
    """Give the scene's camera depth of field, with a focus that follows the agent"""

    bl_idname = "rhombot.focus_on_agent"
    bl_label = "Focus on the Agent"
    needs = "shape"

    def run(self, context: Context) -> None:
        scene = context.scene
        finish(updating(scene, shown_timeline(scene)))
        agents = sorted(owned.objects(scene, "agent"), key=lambda item: (len(item.name), item.name))
        lens = scene.camera.data
        if not isinstance(lens, bpy.types.Camera):
            raise InputError("the scene's camera is no camera object, so it has no focus")
        if not lens.dof.use_dof:
            lens.dof.use_dof, lens.dof.aperture_fstop = True, _F_STOP
        lens.dof.focus_object = agents[team.inspected_agent(scene) if store.has_run(scene) else 0]


CLASSES = (SelectRun, NewMaterial, NewTemplate, FocusOnAgent)
