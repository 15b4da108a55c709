"""A story's one camera, on an arm that turns about what it looks at."""

from typing import Any

import bpy
import numpy as np

from ...core.film.parts import Pane, Part
from ...core.lattice import Array
from ..blocks.owned import new_object, own
from ..blocks.parts import OWN_VIEW, STAGE, Parts
from ..building.surroundings import CAMERA, LENS, SENSOR


def middle_of(part: Part, index: int) -> Array:
    """In each frame: the point of a pane's own space that lies in the middle of the film."""
    pane: Pane = part.panes[index]
    path = pane.path()
    pixels = part.size[0] / 2 - index * np.array(pane.widths) - pane.size[0] / 2
    return path.target + (2 * pixels / part.size[1] * path.half_height)[:, None] * path.axes[:, 0]


def update_camera(parts: Parts, film: list[tuple[int, Part]]) -> None:
    """It becomes the scene's unless the user has chosen one of their own."""
    lens: Any = parts.get(LENS, lambda: own(bpy.data.cameras.new(CAMERA)))
    arm = parts.object("Arm", lambda into: new_object(into, "Camera arm", None), STAGE)
    camera = parts.object(CAMERA, lambda into: new_object(into, CAMERA, lens, "camera"), STAGE)
    if camera.get(OWN_VIEW) is None:
        camera.parent = arm
        camera[OWN_VIEW] = -1  # As the shots have it.
    parts.scene.camera = parts.scene.camera or camera
    shown = [(start, part, part.panes[0].path()) for start, part in film if part.panes]
    if not shown:
        return

    with parts.channels(arm) as channels:
        channels.ease(arm, "location", [(at, middle_of(part, 0)) for at, part, _ in shown])
        channels.ease(arm, "rotation_euler", [(at, path.rotation) for at, _, path in shown])
    # Without perspective the distance does not show, so it needs no keys.
    farthest = max(path.distance.max() for *_, path in shown)
    paths = [
        (at, path if path.perspective else path._replace(distance=0 * path.distance + farthest))
        for at, _, path in shown
    ]
    with parts.channels(camera) as channels:
        channels.ease(
            camera, "location", [(at, np.outer(p.distance, (0, 0, 1))) for at, p in paths]
        )
    with parts.channels(lens, camera) as channels:
        values = {"sensor_fit": "VERTICAL", "sensor_height": SENSOR}
        values |= {"clip_start": 0.002 * farthest, "clip_end": 20 * farthest}
        for name, value in values.items():
            channels.put(lens, name, value)
        starts = np.array([at for at, _ in paths])
        shifts = np.array([-path.offset[1] / 2 for _, path in paths])
        channels.key(lens, "shift_y", shifts, True, starts)
        kinds = np.array([int(not path.perspective) for _, path in paths])
        channels.key(lens, "type", kinds, True, starts)
        channels.ease(lens, "ortho_scale", [(at, 2 * p.half_height) for at, p in paths])
        if not kinds.all():
            lengths = [(at, SENSOR / 2 * p.distance / p.half_height) for at, p in paths]
            channels.ease(lens, "lens", lengths)
