"""Which parts of the picture differ from the frame before, so that only they are rendered."""

from itertools import product
from typing import Any, NamedTuple, cast

import bpy
import numpy as np
from bpy.types import Mesh, Object, Scene

from ...core.lattice import Array
from ...core.picture.geometry import TILE_RADIUS
from ...core.picture.looks import LOOKS
from ...core.picture.style.depth import lines_for
from ..blocks import owned
from ..blocks.meshes import get_attribute
from ..blocks.parts import ROOT
from ..building.relief import SHADE
from ..building.tiles import FOREVER
from ..scene import is_from_empty_file
from ..stored import store
from . import fingerprint

#: No shell and no heavy line is more than this much larger than a tile.
_GROWTH = lines_for(np.inf).growth
_CUBE = _GROWTH * TILE_RADIUS * np.array(list(product((-1, 1), repeat=3)))
#: Pixels around a region that the pixel filter may reach.
_BLEED = 3
#: A render's fixed cost, as the pixels that would take as long.
_OVERHEAD = 20_000


class Region(NamedTuple):
    """Pixels from the lower left, the ends excluded."""

    left: int
    bottom: int
    right: int
    top: int

    @property
    def area(self) -> int:
        return (self.right - self.left) * (self.top - self.bottom)

    def join(self, other: "Region") -> "Region":
        return Region(*map(min, self[:2], other[:2]), *map(max, self[2:], other[2:]))


def is_predictable(scene: Scene) -> bool:
    """Whether the picture can change only where one of our objects is seen to."""
    is_own = bpy.app.background and is_from_empty_file(scene)
    return is_own and fingerprint.is_untouched(scene)


class ChangeWatch:
    """Compares each frame of a scene with the one before."""

    def __init__(self, scene: Scene, width: int, height: int) -> None:
        self._scene = scene
        self._size = np.array([width, height])
        # Light and the denoiser carry a change to pixels far from its object.
        self._spreads = LOOKS[store.built_settings(scene).look].lit or scene.cycles.use_denoising
        self._view: Array | None = None
        self._states: dict[str, tuple[Any, Array]] = {}
        self._present: dict[str, Array] = {}
        self._covered: list[Region] = []

    def regions(self) -> list[Region]:
        """What to render for the scene's current frame; nothing if it is as the last one asked."""
        depsgraph = self._scene.view_layers[0].depsgraph
        camera = self._scene.camera.evaluated_get(depsgraph)
        lens = camera.calc_matrix_camera(depsgraph, x=int(self._size[0]), y=int(self._size[1]))
        view = np.array(lens @ camera.matrix_world.inverted())
        before = self._view
        self._view = view
        changed: list[list[Array]] = [[], []]
        everything: list[list[Array]] = [[], []]
        for item in owned.objects(
            self._scene, "tile", "agent", "prop", "caption", "instances", "shells", "floor"
        ):
            look = self._instances if owned.role(item) in ("instances", "shells") else self._object
            corners, differing = look(item.evaluated_get(depsgraph))
            # What rides on the camera lies far from the tiles, and may be cheaper on its own.
            is_riding = item.parent is not None and owned.role(item.parent) != ROOT
            everything[is_riding].append(corners)
            changed[is_riding] += differing
        covered = self._covered
        self._covered = self._project(everything)
        still = before is not None and np.array_equal(view, before)
        if still and not any(len(corners) for group in changed for corners in group):
            return []
        if before is None or self._spreads:
            return [Region(0, 0, *self._size.tolist())]
        return _merge(self._project(changed) if still else covered + self._covered)

    def _object(self, item: Object) -> tuple[Array, list[Array]]:
        state: list[Any] = [*map(tuple, item.matrix_world), tuple(item.color), *item.get(SHADE, ())]
        if owned.role(item) == "caption":
            state.append(get_attribute(cast(Mesh, item.data), "position").tobytes())
        old_state, old = self._states.get(item.name, (None, _CUBE[:0]))
        if state == old_state:
            return old, []
        matrix = np.array(item.matrix_world)
        box = _CUBE if owned.role(item) == "tile" else np.array(item.bound_box)
        corners = box @ matrix[:3, :3].T + matrix[:3, 3]
        corners = corners if matrix[:3, :3].any() else _CUBE[:0]
        self._states[item.name] = state, corners
        return corners, [old, corners] if len(old) or len(corners) else []

    def _instances(self, item: Object) -> tuple[Array, list[Array]]:
        mesh = cast(Mesh, item.original.data)
        frame = self._scene.frame_current
        present = (get_attribute(mesh, "first") <= frame) & (frame <= get_attribute(mesh, "last"))
        differing = present != self._present.get(item.name, present)
        if owned.role(item) == "shells":
            life = get_attribute(mesh, "life")
            is_fading = (life > 0) | (frame <= get_attribute(mesh, "born"))
            differing |= present & (life < FOREVER) & is_fading
        self._present[item.name] = present
        matrix = np.array(item.matrix_world)
        points = get_attribute(mesh, "position")

        def corners(rows: Array) -> Array:
            return (points[rows, None] + _CUBE).reshape(-1, 3) @ matrix[:3, :3].T + matrix[:3, 3]

        return corners(present), [corners(differing)]

    def _project(self, groups: list[list[Array]]) -> list[Region]:
        regions = []
        for points in (np.concatenate([_CUBE[:0], *group]) for group in groups):
            if len(points) and self._view is not None:
                clip = points @ self._view[:, :3].T + self._view[:, 3]
                pixels = (clip[:, :2] / np.maximum(clip[:, 3:], 1e-9) + 1) / 2 * self._size
                low = np.clip(np.floor(pixels.min(axis=0)) - _BLEED, 0, self._size)
                high = np.clip(np.ceil(pixels.max(axis=0)) + _BLEED, 0, self._size)
                regions.append(Region(*map(int, low), *map(int, high)))
        return [region for region in regions if region.area]


def _merge(regions: list[Region]) -> list[Region]:
    merged: list[Region] = []
    for region in regions:
        for index, other in enumerate(merged):
            if region.join(other).area <= region.area + other.area + _OVERHEAD:
                merged[index] = region.join(other)
                break
        else:
            merged.append(region)
    return merged
