"""What surrounds the tiles: camera, world, lights and the scene's render settings."""

import json
from functools import partial
from typing import Any, cast

import bpy
import numpy as np
from bpy.types import Collection, NodeTree, Object, Scene, World
from mathutils import Vector

from ...core.picture import geometry
from ...core.picture.camera.path import TANGENT
from ...core.picture.description import Picture
from ...core.picture.looks import LOOKS, Look, look_of
from ...core.settings import Settings
from ...core.story.timeline import Timeline
from ...core.utils.colours import to_linear
from .. import compat
from ..blocks.channels import Channels, forget
from ..blocks.keyframes import FIRST_FRAME
from ..blocks.meshes import new_mesh
from ..blocks.nodes import Graph, by_identifier
from ..blocks.owned import new_object, own
from ..blocks.parts import OWN_VIEW, RUN_NUMBER, STAGE, Parts, find, parts_for
from .materials import rgba, updated_light
from .shading_mode import show_look
from .studio import is_photograph, update_soft_boxes

CAMERA = "Rhombot camera"
LENS = "lens"
_APPLIED = "rhombot_applied"
_ENGINE = "render.engine"
SENSOR = 24.0


def add_camera(scene: Scene, collection: Collection, timeline: Timeline) -> None:
    """Add the camera alone to the scene that has the collection."""
    with parts_for(collection) as parts:
        update_camera(parts, timeline.picture)


def update_camera(parts: Parts, picture: Picture) -> None:
    """It becomes the scene's camera unless the user has chosen one of their own."""
    scene = parts.scene
    path = picture.camera
    lens = parts.get(LENS, lambda: own(bpy.data.cameras.new(CAMERA)))
    # Its outline would lie right across the viewport's picture.
    camera = parts.object(
        CAMERA, lambda into: new_object(into, CAMERA, lens, "camera"), STAGE, True
    )
    if scene.camera is None or scene.camera.name not in scene.objects:
        scene.camera = camera
    if scene.camera != camera:
        scene.camera.pop(OWN_VIEW, None)  # It may be a copy of ours.
    camera[OWN_VIEW] = 0 if _is_placed_by_user(camera) else scene[RUN_NUMBER]
    if not camera[OWN_VIEW]:
        # Half of our framing would spoil theirs.
        return
    with parts.channels(camera) as channels:
        channels.key(camera, "location", path.eye, holds=False)
        channels.key(camera, "rotation_euler", path.rotation, holds=False)
    values: dict[str, Any] = {
        "type": "PERSP" if path.perspective else "ORTHO",
        "sensor_fit": "VERTICAL",
        "sensor_height": SENSOR,
        "lens": SENSOR / 2 / TANGENT * picture.settings.zoom,
        "shift_x": -path.offset[0] / 2,
        "shift_y": -path.offset[1] / 2,
        "clip_start": path.clipping[0],
        "clip_end": path.clipping[1],
    }
    with parts.channels(lens, camera) as channels:
        lengths = SENSOR / 2 * path.distance / path.half_height
        if path.perspective and not np.allclose(lengths, values["lens"], 1e-4):  # A story zooms.
            del values["lens"]
            channels.key(lens, "lens", lengths, holds=False)
        for name, value in values.items():
            channels.put(lens, name, value)
        channels.key(lens, "ortho_scale", 2 * path.half_height, holds=False)


def _is_placed_by_user(camera: Object) -> bool:
    is_attached = bool(camera.constraints or camera.parent)
    return is_attached or Channels(camera).is_edited("location", "rotation_euler")


def has_own_camera(scene: Scene) -> bool:
    """Whether the scene is seen through Rhombot's camera, just as Rhombot set it."""
    camera = find(scene, CAMERA)
    if camera is None or scene.camera != camera or camera.name not in scene.objects:
        return False
    return not (_is_placed_by_user(camera) or Channels(camera.data).has_edits())


def take_back_camera(scene: Scene) -> None:
    """Drop what the user did to Rhombot's camera, and make it the scene's at the next update."""
    camera = find(scene, CAMERA)
    if camera:
        camera.constraints.clear()
        camera.parent = None
        camera.rotation_mode = "XYZ"
        for block in (camera, camera.data):
            forget(block)
    scene.camera = None


def set_world(scene: Scene, timeline: Timeline) -> None:
    """Give the scene the ground colour of the look."""
    parts = Parts(scene)
    update_world(parts, timeline.picture)
    parts.save()


def update_world(parts: Parts, picture: Picture) -> None:
    """Make or update the sky. A world of the user's own stays the scene's."""
    look = picture.look
    world = parts.get("world", partial(_new_world, updated_light(parts, picture)))
    if parts.scene.world is None:
        parts.scene.world = world
    with parts.channels(world) as channels:
        channels.put(world, "color", to_linear(look.ground))
    dials = {
        "Colour": rgba(LOOKS["studio"].ground if look.lit else look.ground),
        "Strength": 0.4 if look.lit else 1.0,
    }
    dials["Soft light"] = float(not look.lit)
    parts.tune(world.node_tree, dials, world)


def _new_world(light: NodeTree) -> World:
    """The camera sees the ground. The user's objects see a soft light from where the tiles' is.

    Flat tiles are emissions, so they stay as they are.
    """
    world = own(bpy.data.worlds.new("Rhombot"))
    world.cycles.sampling_method = "NONE"
    graph = Graph.of(world)
    sky = graph.add("ShaderNodeBackground", None, graph.number("Strength"))[0]
    towards = graph.add("ShaderNodeGroup", node_tree=light)[0]
    facing = graph.vector("DOT_PRODUCT", graph.add("ShaderNodeTexCoord")[0], towards)
    glow = graph.math("MULTIPLY_ADD", graph.math("MAXIMUM", facing, 0), 0.95, 0.12)
    soft = graph.add("ShaderNodeBackground", (1, 1, 1), glow)[0]
    is_seen = by_identifier(graph.add("ShaderNodeLightPath"), "Is Camera Ray")
    share = graph.math("MULTIPLY", graph.number("Soft light"), graph.math("SUBTRACT", 1, is_seen))
    both = graph.add("ShaderNodeMixShader", share, graph.dial("Colour", sky), soft)[0]
    graph.add("ShaderNodeOutputWorld", both)
    return world


def add_studio(collection: Collection, timeline: Timeline) -> None:
    """Add the lights and the floor alone to the scene that has the collection."""
    with parts_for(collection) as parts:
        update_studio(parts, timeline.picture)


def update_studio(parts: Parts, picture: Picture) -> None:
    """The lights, and a floor that only catches their shadow."""
    (update_soft_boxes if is_photograph(parts, picture) else _update_suns)(parts, picture)
    if picture.floor is not None:
        floor = parts.object("Floor", partial(_new_floor, parts), STAGE)
        middle = picture.camera.target.mean(axis=0) * (1, 1, 0)
        with parts.channels(floor) as channels:
            channels.put(floor, "scale", np.full(3, 8 * picture.camera.half_height.max()))
            channels.key(floor, "location", middle + picture.floor[:, None] * (0, 0, 1), False)


def _update_suns(parts: Parts, picture: Picture) -> None:
    """A soft one from above, and a shadowless one from the camera's side."""
    above = picture.lights[0] * 0.25 + (0, 0, 1)
    for name, direction, energy in (("Sun", above, 1.2), ("Fill", picture.lights[0], 1.3)):
        lamp = parts.object(name, partial(_new_lamp, name), STAGE)
        with parts.channels(lamp.data, lamp) as channels:
            values = {"energy": energy, "angle": np.radians(45), "color": (1, 1, 1)}
            for option, value in values.items():
                channels.put(lamp.data, option, value)
        with parts.channels(lamp) as channels:
            rotation = Vector(direction).to_track_quat("Z", "Y").to_euler()
            channels.put(lamp, "rotation_euler", list(rotation))


def _new_lamp(name: str, into: Collection) -> Object:
    light = own(bpy.data.lights.new(name, "SUN"))
    light.use_shadow = name == "Sun"
    return new_object(into, name, light)


def _new_floor(parts: Parts, into: Collection) -> Object:
    mesh = parts.get("floor mesh", lambda: new_mesh("Floor", geometry.square()))
    floor = new_object(into, "Floor", mesh, "floor")
    floor.is_shadow_catcher = True
    floor.display_type = "WIRE"
    return floor


def default_samples(look: Look, still: bool = False) -> int:
    """Samples a pixel. Without a denoiser, a lit look needs more."""
    noisy = look.lit and not compat.has_denoiser()
    return (look.still_samples if still else look.samples) * (4 if noisy else 1)


def configure(scene: Scene, picture: Picture, length: int | None = None) -> None:
    """As `configure_for`; by default with the picture's length."""
    configure_for(scene, picture.settings, length or len(picture))


def configure_for(scene: Scene, settings: Settings, length: int, has_ground: bool = False) -> None:
    """Set what differs from last time, so that a change the user made since then stands."""
    look = look_of(settings)
    denoise = look.lit and compat.has_denoiser()
    wanted = {
        _ENGINE: "CYCLES",
        "render.resolution_x": settings.pixels[0],
        "render.resolution_y": settings.pixels[1],
        "render.resolution_percentage": 100,
        "render.fps": settings.fps,
        "render.fps_base": 1.0,
        "render.film_transparent": settings.transparent or (look.lit and not has_ground),
        "render.dither_intensity": 0.0,
        # Kept data would keep the agent before a camera that is no longer the scene's.
        "render.use_persistent_data": False,
        "view_settings.view_transform": "Standard",
        "view_settings.look": "None",
        "cycles.samples": settings.samples or default_samples(look),
        # With no GPU set up in the preferences, Cycles falls back on the processor.
        "cycles.device": "GPU" if look.lit else "CPU",
        "cycles.use_adaptive_sampling": look.lit,
        "cycles.use_denoising": denoise,
        "cycles.use_light_tree": False,
        "cycles.denoising_prefilter": "FAST",
        "cycles.denoising_quality": "BALANCED",
        # Flat colours end a path at once, so these cost time only for a material that needs them.
        "cycles.max_bounces": 16,
        "cycles.transmission_bounces": 16,
        "cycles.diffuse_bounces": 2 if look.lit else 0,
        "cycles.transparent_max_bounces": 256,
        "cycles.filter_width": 1.5,
        "sync_mode": "FRAME_DROP",
        "frame_start": FIRST_FRAME,
        "frame_end": FIRST_FRAME + length - 1,
    }
    before = json.loads(scene.get(_APPLIED, "{}"))
    if before.get(_ENGINE) is None and _previews_are_rendering():
        bpy.app.timers.register(partial(_set_engine_when_idle, scene.session_uid))
        del wanted[_ENGINE]
    for path, value in wanted.items():
        if before.get(path) != value:
            owner, _, name = path.rpartition(".")
            setattr(scene.path_resolve(owner) if owner else scene, name, value)
    scene[_APPLIED] = json.dumps(wanted)


def _previews_are_rendering() -> bool:
    """Setting an engine then waits for Cycles, which waits for Python: Blender would hang."""
    return not bpy.app.background and bpy.app.is_job_running("RENDER_PREVIEW")  # type: ignore[func-returns-value]


def _set_engine_when_idle(session_uid: int) -> float | None:
    if _previews_are_rendering():
        return 0.1
    for scene in bpy.data.scenes:
        if scene.session_uid == session_uid:
            scene.render.engine = "CYCLES"  # type: ignore[assignment]
    return None


def find_gpu() -> None:
    """Set up a GPU if there is one. It changes preferences, so only headless runs call it."""
    preferences: Any = bpy.context.preferences.addons["cycles"].preferences
    offered = {kind for kind, *_ in preferences.get_device_types(bpy.context)}
    for kind in (k for k in ("OPTIX", "CUDA", "HIP", "METAL", "ONEAPI") if k in offered):
        if devices := [d for d in preferences.get_devices_for_type(kind) if d.type == kind]:
            preferences.compute_device_type = kind
            for device in devices:
                device.use = True
            return


def look_through_camera() -> None:
    """Make every 3D viewport of the open file show what the camera sees."""
    for screen in bpy.data.screens:
        for area in screen.areas:
            if area.type == "VIEW_3D":
                space = cast(bpy.types.SpaceView3D, area.spaces[0])
                space.region_3d.view_perspective = "CAMERA"
                show_look(space, bpy.context.scene)
