"""Operators for the camera and the viewport."""

from dataclasses import replace

import bpy
from bpy.props import BoolProperty
from bpy.types import Context, OperatorProperties

from ...core.settings import OPTIONS
from ...core.utils.errors import InputError, warn
from .. import workflow
from ..building import surroundings
from ..building.legacy import adopt_version_1
from ..building.root import step_holder
from ..scene import finish, updating
from ..stored import store
from ..stored.timelines import shown_timeline
from ..tasks.framing import frame_everything
from .base import Base
from .viewport import frame_view, look_through_camera, stop_playing, viewport_camera


def _take_back(context: Context) -> None:
    scene = context.scene
    adopt_version_1(scene)
    if scene.camera and not surroundings.has_own_camera(scene):
        warn("Rhombot's camera is the scene's again, without your edits; Ctrl+Z brings them back")
        surroundings.take_back_camera(scene)


class CameraFromView(Base, bpy.types.Operator):
    """Let Rhombot's camera look from the viewport's direction; it does the framing itself"""

    bl_idname = "rhombot.camera_from_view"
    bl_label = "Camera from View"
    needs = "shape"

    def run(self, context: Context) -> None:
        view = viewport_camera(context)
        settings = store.settings(context.scene)
        if view is None:
            raise InputError("turn the viewport first; this is the camera's own view")
        azimuth, elevation = view.angles
        settings = replace(
            settings,
            view="3d",
            azimuth=round(azimuth, 1),
            elevation=round(elevation, 1),
            projection="perspective" if view.distance else "orthographic",
            camera="fixed" if settings.camera == "top" else settings.camera,
        )
        _take_back(context)
        store.put_settings(context.scene, settings)
        workflow.apply_settings(context.scene)
        look_through_camera(context)


class ChooseView(Base, bpy.types.Operator):
    """Let Rhombot pick the direction from which the shape reads best"""

    bl_idname = "rhombot.choose_view"
    bl_label = "Automatic Direction"
    needs = "shape"

    def run(self, context: Context) -> None:
        angles = {name: OPTIONS[name].default for name in ("azimuth", "elevation")}
        store.put_settings(context.scene, replace(store.settings(context.scene), **angles))
        workflow.apply_settings(context.scene)


class ResetCamera(Base, bpy.types.Operator):
    """See through Rhombot's camera again, and drop what you did to it"""

    bl_idname = "rhombot.reset_camera"
    bl_label = "Use Rhombot's Camera"
    needs = "shape"

    def run(self, context: Context) -> None:
        _take_back(context)
        workflow.apply_settings(context.scene)


class FitStep(Base, bpy.types.Operator):
    """Frame the step shown, as a still of it is framed"""

    bl_idname = "rhombot.fit_step"
    bl_label = "Aim Camera at This Step"
    needs = "run"
    __annotations__ = {"fitted": BoolProperty(default=True, options={"HIDDEN", "SKIP_SAVE"})}

    @classmethod
    def description(cls, context: Context, properties: OperatorProperties) -> str:
        return str(cls.__doc__) if properties.fitted else "Frame the whole run, as a video is"

    def run(self, context: Context) -> None:
        adopt_version_1(context.scene)
        if self.fitted and context.scene.camera and not surroundings.has_own_camera(context.scene):
            raise InputError("the camera is yours now, so Rhombot does not move it")
        if step_holder(context.scene):
            raise InputError("this needs the clock of frames; with Step, use a camera of your own")
        stop_playing(context)
        workflow.fit_step(context.scene, self.fitted)
        look_through_camera(context)


class FrameEverything(Base, bpy.types.Operator):
    """See the whole run, its frozen copies and your own objects through a camera of your own"""

    bl_idname = "rhombot.frame_everything"
    bl_label = "Frame Everything, New Camera"
    needs = "shape"

    def run(self, context: Context) -> None:
        finish(updating(context.scene, shown_timeline(context.scene)))
        frame_everything(context.scene)
        finish(updating(context.scene, shown_timeline(context.scene)))  # For the caption.
        look_through_camera(context)


class LookThrough(Base, bpy.types.Operator):
    """Show in the viewport what the picture will"""

    bl_idname = "rhombot.look_through"
    bl_label = "Look Through Camera"
    needs = "shape"
    bl_options = {"REGISTER"}

    def run(self, context: Context) -> None:
        if context.scene.camera is None:
            workflow.apply_settings(context.scene)
        look_through_camera(context)


class FrameView(Base, bpy.types.Operator):
    """Turn and zoom the viewport to show the whole run"""

    bl_idname = "rhombot.frame_view"
    bl_label = "Centre the Viewport"
    needs = "shape"
    bl_options = {"REGISTER"}

    def run(self, context: Context) -> None:
        frame_view(context, context.scene)


CLASSES = (
    CameraFromView,
    ChooseView,
    ResetCamera,
    FitStep,
    FrameEverything,
    LookThrough,
    FrameView,
)
