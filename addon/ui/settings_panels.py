"""The sections of the sidebar that show the render settings."""

import bpy
from bpy.types import Context, UILayout

from ...core.picture.style.depth import has_depth
from ...core.settings import OPTIONS
from ..blocks.nodes import dial_of
from ..blocks.parts import find, has_parts
from ..building import surroundings
from ..building.ramp import EDITED, RAMP
from ..building.root import STEP, step_holder
from ..building.shading_mode import is_too_slow
from ..stored import store
from ..tasks.showing import awaits_settings
from .viewport import inputs_of
from .widgets import WithShape, draw_problem, field, note, task_button


class SettingsPanel(WithShape):
    """A section whose fields are made from the declarations of the settings."""

    bl_options = {"DEFAULT_CLOSED"}
    #: It has the settings that it names, and those of its groups that no other panel names.
    names: tuple[str, ...] = ()
    groups: tuple[str, ...] = ()

    def fill(self, layout: UILayout, context: Context) -> None:
        draw_problem(layout, context)
        column = layout.column(align=True)
        for name in self.settings():
            field(column, context.scene.path_resolve("rhombot_settings"), name)
        if awaits_settings(context.scene):
            task_button(layout, "rhombot.apply", "FILE_REFRESH")

    @classmethod
    def settings(cls) -> list[str]:
        # A still from the panel shows the current frame, and is made by Blender.
        taken = {"step", "frame", "drawing"}
        taken.update(name for panel in SettingsPanel.__subclasses__() for name in panel.names)
        others = [name for name, option in OPTIONS.items() if option.group in cls.groups]
        return [*cls.names, *(name for name in others if name not in taken)]


class TimingPanel(SettingsPanel, bpy.types.Panel):
    """How steps are spread over frames."""

    bl_idname = "RHOMBOT_PT_timing"
    bl_label = "Timing"
    names = ("duration",)
    groups = ("timing",)


class LookPanel(SettingsPanel, bpy.types.Panel):
    """The few settings that most pictures need."""

    bl_idname = "RHOMBOT_PT_look"
    bl_label = "Look"
    names = ("look", "colour", "field", "caption", "legend")

    def fill(self, layout: UILayout, context: Context) -> None:
        super().fill(layout, context)
        if is_too_slow(context.scene):
            note(layout, context, "Without a graphics card, so many tiles are shown plain.")


class InsidePanel(SettingsPanel, bpy.types.Panel):
    """Opening a shape up."""

    bl_idname = "RHOMBOT_PT_inside"
    bl_label = "See Inside"
    bl_parent_id = "RHOMBOT_PT_look"
    names = ("cutaway", "hide", "explode", "see_through")


class WorkPanel(SettingsPanel, bpy.types.Panel):
    """What shows how the agent works."""

    bl_idname = "RHOMBOT_PT_work"
    bl_label = "Show the Work"
    bl_parent_id = "RHOMBOT_PT_look"
    names = ("changes", "targets", "trail", "marks", "highlight", "explain", "progress")


class PointingPanel(SettingsPanel, bpy.types.Panel):
    """What points at tiles, and tells where they are."""

    bl_idname = "RHOMBOT_PT_pointing"
    bl_label = "Point Things Out"
    bl_parent_id = "RHOMBOT_PT_look"
    names = ("label", "arrow", "paint", "outline")
    groups = ("text", "extras")


class StylePanel(SettingsPanel, bpy.types.Panel):
    """The nodes that all tiles share."""

    bl_idname = "RHOMBOT_PT_style"
    bl_label = "Tile Style"
    bl_parent_id = "RHOMBOT_PT_look"
    groups = ("look",)

    def fill(self, layout: UILayout, context: Context) -> None:
        super().fill(layout, context)
        scene = context.scene
        ramp = find(scene, RAMP)
        if ramp and EDITED in ramp.nodes:
            layout.template_color_ramp(ramp.nodes[EDITED], "color_ramp")
        shader = find(
            scene, "relief shader" if has_depth(store.built_settings(scene)) else "tile shader"
        )
        column = layout.column(align=True)
        for name in ("Line width", "Outline", "Shade"):
            if socket := shader and dial_of(shader, name):
                column.row().prop(socket, "default_value", text=name.title())


class CameraPanel(SettingsPanel, bpy.types.Panel):
    """From where the run is seen."""

    bl_idname = "RHOMBOT_PT_camera"
    bl_label = "Camera"
    groups = ("camera",)

    def fill(self, layout: UILayout, context: Context) -> None:
        scene = context.scene
        column = layout.column(align=True)
        column.operator("rhombot.camera_from_view", icon="VIEW_CAMERA")
        looked_at = store.inspection(scene)
        if looked_at and looked_at.fitted:
            column.operator("rhombot.fit_step", text="Aim Camera at the Whole Run").fitted = False
        else:
            column.operator("rhombot.fit_step")
        column.operator("rhombot.frame_everything")
        column = layout.column(align=True)
        column.operator("rhombot.frame_view")
        column.operator("rhombot.look_through")
        settings = store.settings(scene)
        if settings.is_automatic("azimuth") and settings.is_automatic("elevation"):
            note(layout, context, "Rhombot chooses the direction until you set an angle.")
        else:
            layout.operator("rhombot.choose_view")
        if has_parts(scene) and not surroundings.has_own_camera(scene):
            note(layout, context, "The camera is yours, so Rhombot does not move it.")
            layout.operator("rhombot.reset_camera")
        super().fill(layout, context)


class ArtistPanel(SettingsPanel, bpy.types.Panel):
    """For those who finish a picture in Blender themselves."""

    bl_idname = "RHOMBOT_PT_artist"
    bl_label = "Take Over"
    groups = ("scene",)

    def fill(self, layout: UILayout, context: Context) -> None:
        column = layout.column(align=True)
        column.operator("rhombot.select_run", icon="EMPTY_AXIS")
        column.operator("rhombot.focus_on_agent", icon="CAMERA_DATA")
        column = layout.column(align=True)
        for name in ("material", "template"):
            row = column.row(align=True)
            field(row, inputs_of(context.scene), name)
            row.operator(f"rhombot.new_{name}", text="", icon="ADD")
        super().fill(layout, context)
        if root := step_holder(context.scene):
            layout.prop(root, f'["{STEP}"]', text=STEP)
            note(layout, context, "Point at it and press I for a key. Its keys are the Run's.")
