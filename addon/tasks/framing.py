"""A view of all that a scene holds: the run, frozen copies and the user's objects."""

from itertools import product
from typing import Any

import bpy
import numpy as np
from bpy.types import Scene

from ...core.lattice import Array
from ..blocks.parts import ROOT, STAGE, find
from ..stepping import current_row
from ..stored.timelines import shown_timeline

_SOLID = ("MESH", "FONT", "CURVE", "SURFACE", "META")
_CUBE = 0.5 * np.array(list(product((-1, 1), repeat=3)))


def _corners(scene: Scene) -> Array:
    """Of the box around each thing that is rendered in the present frame."""
    stage = set(find(scene, STAGE).objects)
    with bpy.context.temp_override(scene=scene, view_layer=scene.view_layers[0]):
        graph = bpy.context.evaluated_depsgraph_get()
    found = []
    for each in graph.object_instances:
        item = (each.parent if each.is_instance else each.object).original
        box = np.array(each.object.bound_box)
        matrix = np.array(each.matrix_world)
        is_shown = each.object.type in _SOLID and not item.hide_render and item not in stage
        if is_shown and np.ptp(box @ matrix[:3, :3].T, axis=0).any():
            found.append(box @ matrix[:3, :3].T + matrix[:3, 3])
    return np.concatenate(found) if found else np.zeros((1, 3))


def _whole_run(scene: Scene) -> Array:
    """The corners of a box around each place at which a tile or an agent ever is."""
    timeline = shown_timeline(scene)
    points = np.vstack([timeline.picture.positions, *timeline.layout.agents])
    corners = (points[:, None] + _CUBE).reshape(-1, 3)
    root = find(scene, ROOT)
    matrix = np.array(root.matrix_world) if root else np.eye(4)
    return corners @ matrix[:3, :3].T + matrix[:3, 3]


def _seen(scene: Scene) -> tuple[list[float], Array, Array, Array]:
    path = shown_timeline(scene).camera
    row = current_row(scene)
    axes = path.at(row).axes
    seen = np.vstack([_corners(scene), _whole_run(scene)]) @ axes.T
    middle = (seen.min(axis=0) + seen.max(axis=0)) / 2 @ axes
    return path.rotation[row].tolist(), axes, middle, np.ptp(seen, axis=0) / 2 + 0.5


def overview_of_all(scene: Scene) -> list[Any]:
    """For `frame_view`, from the direction of Rhombot's camera."""
    rotation, _, middle, half = _seen(scene)
    return [rotation, middle.tolist(), half[:2].tolist()]


def frame_everything(scene: Scene) -> None:
    """Give the scene a camera that takes it all in. It is the user's, so Rhombot leaves it be."""
    rotation, axes, middle, half = _seen(scene)
    camera: Any = scene.camera
    if not (camera and camera.get("frames everything")):
        camera = bpy.data.objects.new("Everything", bpy.data.cameras.new("Everything"))
        camera["frames everything"] = True
        scene.collection.objects.link(camera)
        scene.camera = camera
    aspect = scene.render.resolution_x / scene.render.resolution_y
    distance = 2 * float(np.linalg.norm(half)) + 10
    camera.rotation_euler = rotation
    camera.location = middle + distance * axes[2]
    camera.data.type = "ORTHO"
    camera.data.sensor_fit = "VERTICAL"
    camera.data.ortho_scale = 2.3 * max(half[0] / aspect, half[1])
    camera.data.clip_end = 4 * distance
