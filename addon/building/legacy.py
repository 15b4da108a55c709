"""Taking over a scene of version 1, which kept no record of its parts or of what it wrote."""

import json
import re
from dataclasses import replace
from typing import Any

import bpy
import numpy as np
from bpy.types import FCurve, Keyframe, Material, Object, Scene

from ...core.picture.annotations.solids import props_of
from ...core.picture.looks import AGENT_GLOW
from ...core.story.timeline import Timeline
from .. import compat
from ..blocks import owned
from ..blocks.channels import channels_of
from ..blocks.parts import RUN, STAGE, Parts, has_parts
from ..stored import store
from ..stored.timelines import built_timeline
from . import materials
from .markers import renew_prop
from .surroundings import CAMERA, LENS
from .tiles import tile_key, tile_surface


def adopt_version_1(scene: Scene) -> None:
    """Tiles, agent, marks and camera stay, with their edits. Shaders and captions are made anew."""
    if not store.is_ours(scene) or has_parts(scene):
        return
    parts = Parts(scene)
    timeline = built_timeline(scene)
    store.put_built(scene, replace(store.built_settings(scene), view="3d"))
    parts.blocks[RUN] = run = owned.collection(scene)
    if any(other != scene and run in other.collection.children[:] for other in bpy.data.scenes):
        owned.clear(scene)  # A linked copy: the other scene keeps the objects.
        store.put(scene, version=store.VERSION)
        return
    planned = {prop.name: prop for prop in props_of(timeline.picture)}
    outdated = []
    # By name, so that a copy, "Tile 3.001", comes after its original and stays the user's.
    for item in sorted((item for item in run.objects if owned.role(item)), key=lambda i: i.name):
        key = _key(item)
        if key in parts.blocks:
            continue
        if owned.role(item) == "tile":
            _adopt_tile(item, parts, timeline)
        elif key == CAMERA:
            _adopt_camera(item, parts, timeline)
        elif key in planned:
            material = item.active_material
            renew_prop(
                parts, timeline.picture, planned[key], item, keep_mesh=not _is_original(material)
            )
        elif key in ("Sun", "Fill", "Floor"):
            _move_to_stage(item, parts)
        else:
            outdated.append(item)
            continue
        parts.blocks[key] = item
        _concede_keys(item)
    owned.release_children(scene, outdated)
    if scene.world and owned.role(scene.world) and _has_plain_sky(scene, timeline):
        scene.world = None
    parts.save()
    owned.remove(outdated)
    owned.purge()
    store.put(scene, version=store.VERSION)


def _key(item: Object) -> str:
    kind = owned.role(item)
    if kind == "tile":
        return "Carried tile" if item["tile"] < 0 else tile_key(item["tile"])
    return {"camera": CAMERA, "agent": "Agent"}.get(kind) or re.sub(r"\.[0-9]+$", "", item.name)


def _move_to_stage(item: Object, parts: Parts) -> None:
    parts.collection(STAGE).objects.link(item)
    parts.blocks[RUN].objects.unlink(item)


def _adopt_tile(tile: Object, parts: Parts, timeline: Timeline) -> None:
    mesh = parts.blocks.setdefault("Tile mesh", tile.data)
    if "tile surface" not in parts.blocks:
        mesh.materials[0] = tile_surface(parts, timeline.picture)
    slot = tile.material_slots[0] if tile.material_slots else None
    if slot and slot.link == "OBJECT" and _is_original(slot.material):
        slot.material.name += " (old)"
        slot.material = None
        slot.link = "DATA"
    start = timeline.trace.start.array
    number = tile["tile"]
    rests = 0 <= number < len(start) and not _curves(tile, "location")
    if rests and not np.allclose(tile.location, timeline.frames.place(start[number]), atol=1e-3):
        with channels_of(tile) as channels:
            channels.concede("location")


def _adopt_camera(camera: Object, parts: Parts, timeline: Timeline) -> None:
    parts.blocks[LENS] = camera.data
    _move_to_stage(camera, parts)
    if _curves(camera, "location"):
        return
    rotation = json.loads(store.get(parts.scene, "view"))[0]
    path = timeline.camera
    is_turned = not _curves(camera, "rotation_euler") and not np.allclose(
        camera.rotation_euler, rotation, atol=1e-4
    )
    aside = (np.array(camera.location) - path.eye[0]) @ path.axes[0, :2].T
    if is_turned or np.abs(aside).max() > 0.02 * path.half_height[0]:
        with channels_of(camera) as channels:
            channels.concede("location")


def _curves(item: Object, path: str) -> list[FCurve]:
    return [c for c in compat.playing_curves(item.animation_data) if c.data_path == path]


def _concede_keys(item: Object) -> None:
    """Version 1 added keys in bulk, which leaves their easing at zero, and gave curves no group."""
    is_ours = bool(item.animation_data and item.animation_data.action) and owned.role(
        item.animation_data.action
    )
    with channels_of(item) as channels:
        for curve in compat.playing_curves(item.animation_data):
            keys = curve.keyframe_points
            if not is_ours or curve.group or any(_is_inserted(key) for key in keys):
                channels.concede(curve.data_path)


def _is_inserted(key: Keyframe) -> bool:
    return key.interpolation == "BEZIER" or key.back != 0


def _is_original(material: Material | None) -> bool:
    """Whether it is one of version 1's, and still gives the colour that it was made with."""
    if not (material and owned.role(material) and material.node_tree):
        return False
    nodes: Any = material.node_tree.nodes
    kinds = sorted(node.type for node in nodes)
    if kinds == ["GROUP", "OBJECT_INFO", "OUTPUT_MATERIAL"]:
        return len(material.node_tree.links) == 2
    colour = np.array(material.diffuse_color[:3])
    values = [
        socket.default_value[:3]
        for node in nodes
        for socket in node.inputs
        if socket.type in ("RGBA", "VECTOR") and not socket.is_linked
    ]
    has_colour = any(
        np.allclose(v, colour * glow, atol=1e-4) for v in values for glow in (1, AGENT_GLOW)
    )
    return has_colour and not any(kind.startswith("BSDF") for kind in kinds)


def _has_plain_sky(scene: Scene, timeline: Timeline) -> bool:
    nodes: Any = scene.world.node_tree.nodes
    colours = [node.inputs[0].default_value for node in nodes if node.type == "BACKGROUND"]
    return len(nodes) == 2 and np.allclose(
        colours, materials.rgba(timeline.frames.look.ground), atol=1e-4
    )
