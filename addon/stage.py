"""What surrounds the tiles: camera, world, lights and the scene's render settings."""

import json
from typing import Any

import bpy
import numpy as np
from mathutils import Vector

from ..core.picture import geometry
from ..core.picture.camera import TANGENT
from ..core.picture.looks import Look, to_linear
from ..core.picture.timeline import Timeline
from . import compat
from .keyframes import FIRST_FRAME, animate
from .meshes import new_mesh
from .nodes import Graph
from .owned import new_object, own, purge, role

_APPLIED = "rhombot_applied"


def add_camera(scene: Any, collection: Any, timeline: Timeline) -> None:
    """It becomes the scene's camera unless the user has chosen one of their own."""
    path, lens = timeline.camera, own(bpy.data.cameras.new("Rhombot camera"))
    camera = new_object(collection, "Rhombot camera", lens, "camera")
    lens.sensor_fit, lens.sensor_height = "VERTICAL", 24.0
    lens.shift_x, lens.shift_y = -path.offset / 2
    lens.clip_start, lens.clip_end = path.clipping
    if path.perspective:
        lens.lens = lens.sensor_height / 2 / TANGENT * timeline.settings.zoom
    else:
        lens.type = "ORTHO"
        animate(lens, "ortho_scale", 2 * path.half_height, holds=False)
    animate(camera, "location", path.eye, holds=False)
    animate(camera, "rotation_euler", path.rotation, holds=False)
    scene.camera = scene.camera or camera
    # Its outline would lie right across the viewport's picture.
    for layer in scene.view_layers:
        layer.update()
        camera.hide_set(True, view_layer=layer)


def set_world(scene: Any, timeline: Timeline) -> None:
    if scene.world and not role(scene.world):
        return
    scene.world = None
    purge()
    look = timeline.look
    scene.world = world = own(bpy.data.worlds.new("Rhombot"))
    world.color = to_linear(look.ground)
    world.cycles.sampling_method = "NONE"
    graph = Graph.of(world)
    sky = graph.add("ShaderNodeBackground", to_linear(look.ground), 0.4 if look.lit else 1.0)[0]
    graph.add("ShaderNodeOutputWorld", sky)


def add_studio(collection: Any, timeline: Timeline) -> None:
    """A soft sun from above, a shadowless one from the camera's side, and a shadow catcher."""
    above = timeline.light * 0.25 + (0, 0, 1)
    for name, direction, energy in (("Sun", above, 1.2), ("Fill", timeline.light, 1.3)):
        light = own(bpy.data.lights.new(name, "SUN"))
        light.energy, light.angle, light.use_shadow = energy, np.radians(45), name == "Sun"
        lamp = new_object(collection, name, light)
        lamp.rotation_euler = Vector(direction).to_track_quat("Z", "Y").to_euler()
    if timeline.has_floor:
        floor = new_object(collection, "Floor", new_mesh("Floor", geometry.square()), "floor")
        floor.is_shadow_catcher, floor.display_type = True, "WIRE"
        floor.scale = (8 * timeline.camera.half_height.max(),) * 3
        middle = timeline.camera.target.mean(axis=0) * (1, 1, 0)
        animate(floor, "location", middle + timeline.floor[:, None] * (0, 0, 1), holds=False)


def default_samples(look: Look, still: bool = False) -> int:
    noisy = look.lit and not compat.has_denoiser()
    return (look.still_samples if still else look.samples) * (4 if noisy else 1)


def configure(scene: Any, timeline: Timeline) -> None:
    """Set what differs from last time, so that a change the user made since then stands."""
    look, settings = timeline.look, timeline.settings
    denoise = look.lit and compat.has_denoiser()
    wanted = {
        "render.engine": "CYCLES",
        "render.resolution_x": settings.pixels[0],
        "render.resolution_y": settings.pixels[1],
        "render.resolution_percentage": 100,
        "render.fps": settings.fps,
        "render.fps_base": 1.0,
        "render.film_transparent": settings.transparent or look.lit,
        "render.dither_intensity": 0.0,
        "render.use_persistent_data": True,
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
        "cycles.max_bounces": 2 if look.lit else 0,
        "cycles.filter_width": 1.5,
        "sync_mode": "FRAME_DROP",
    }
    before = json.loads(scene.get(_APPLIED, "{}"))
    for path, value in wanted.items():
        if before.get(path) != value:
            owner, _, name = path.rpartition(".")
            setattr(scene.path_resolve(owner) if owner else scene, name, value)
    scene[_APPLIED] = json.dumps(wanted)
    scene.frame_start, scene.frame_end = FIRST_FRAME, FIRST_FRAME + len(timeline) - 1


def find_gpu() -> None:
    """Set up a GPU if there is one. It changes preferences, so only headless runs call it."""
    preferences = bpy.context.preferences.addons["cycles"].preferences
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
                area.spaces[0].region_3d.view_perspective = "CAMERA"
