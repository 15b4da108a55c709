"""Whether a scene still is as Rhombot built it, so that its picture is known without a render.

Every property counts unless it is known not to bear on the picture: a needless render is only
slow, but a missed edit is a wrong figure.
"""

import hashlib
from collections.abc import Container, Hashable, Iterator
from functools import cache
from itertools import zip_longest
from typing import Any, cast

import bpy
import numpy as np
from bpy.types import Object, Scene

from ...core.lattice import Array
from .. import compat
from ..blocks import owned
from ..blocks.channels import Channels, curve_keys
from ..blocks.parts import OWN_RUN, has_parts, register_of
from ..building.tiles import has_objects, tile_key
from ..scene import finish, new_scene, updating
from ..stored import store
from ..stored.timelines import shown_timeline

_UNSEEN = {
    "": "rna_type name original preview asset_data tag use_fake_user use_extra_user select "
    "is_runtime_data override_library library_weak_reference show_expanded is_active "
    "animation_data",
    "Scene": "frame_current frame_subframe frame_float frame_start frame_end use_preview_range "
    "frame_preview_start frame_preview_end cursor tool_settings transform_orientation_slots "
    "keying_sets keying_sets_all timeline_markers objects sequence_editor display eevee sync_mode "
    "rhombot rhombot_settings show_keys_from_selected_only use_audio use_audio_scrub",
    "RenderSettings": "engine filepath image_settings ffmpeg bake use_file_extension use_overwrite "
    "use_sequencer use_persistent_data use_lock_interface threads threads_mode use_border "
    "use_crop_to_border border_min_x border_max_x border_min_y border_max_y",
    "CyclesRenderSettings": "denoiser preview_denoiser",  # They warn in a build without one.
    "ViewLayer": "objects depsgraph active_layer_collection freestyle_settings layer_collection",
    "Collection": "all_objects collection_objects collection_children color_tag",
    "Object": "matrix_world matrix_local matrix_basis bound_box dimensions active_material",
    "Camera": "angle angle_x angle_y",
    "Mesh": "texspace_location texspace_size",
    "Curve": "texspace_location texspace_size",
    "Material": "texture_paint_images texture_paint_slots paint_active_slot preview_render_type",
    "Node": "location location_absolute width height label hide internal_links parent",
    "NodeSocket": "node",
}
_ARRAYS = {"FLOAT_VECTOR": ("vector", 3), "FLOAT2": ("vector", 2), "FLOAT": ("value", 1)}


def is_untouched(scene: Scene) -> bool:
    """Compares it with a twin that is built for the purpose, and then removed.

    The twin has one tile object, and the scene's others are compared with its first.
    """
    if not (store.has_shape(scene) and has_parts(scene)):
        return False
    # The twin may get its engine late; see `stage.configure`.
    if str(scene.render.engine) != "CYCLES" or set(scene.objects) != set(owned.objects(scene)):
        return False
    timeline = shown_timeline(scene)
    if (timeline.settings.clock, timeline.settings.geometry) != ("frames", "shaded"):
        return False
    register = register_of(scene)
    twin = new_scene()
    picture = timeline.picture
    keys = [tile_key(each.tile) for each in picture.tile_keys()] if has_objects(picture) else []
    further = {register.get(key) for key in keys[1:]}
    try:
        finish(updating(twin, timeline, most_tiles=1))
        return (
            further <= set(scene.objects)
            and all(a == b for a, b in zip_longest(_facts(scene, further), _facts(twin, set())))
            and _are_alike([register[key] for key in keys])
        )
    finally:
        made = list(register_of(twin).values())
        lamps = [block.data for block in made if getattr(block, "type", None) == "LIGHT"]
        bpy.data.scenes.remove(twin)
        owned.remove([*made, *lamps], whoever_uses=True)


def _are_alike(tiles: list[Object]) -> bool:
    """But for what Rhombot wrote, and has not been edited since."""
    model = None
    for tile in tiles:
        channels = Channels(tile)
        animation = tile.animation_data
        paths = {curve.data_path for curve in compat.playing_curves(animation)}
        is_driven = animation and (animation.drivers or animation.nla_tracks)
        if is_driven or channels.has_edits() or not paths <= channels.record.keys():
            return False
        facts = tile.active_material, _own_values(tile, channels.record)
        model = model or facts
        if facts != model:
            return False
    return True


def _own_values(item: Any, left_out: Container[str] = ()) -> list[Any]:
    """Its properties, without looking into other blocks or into collections."""
    values: list[Any] = []
    for name, kind in _properties(cast(Hashable, type(item))):
        value = None if name in left_out else getattr(item, name)
        if value is None or isinstance(value, bpy.types.ID):
            values.append(value)
        elif kind == "POINTER":
            values.append(_own_values(value))
        else:
            values.append(
                len(value) if kind == "COLLECTION" else value[:] if kind == "ARRAY" else value
            )
    return values


def _facts(scene: Scene, left_out: set[Object]) -> Iterator[Any]:
    """All that the scene's picture depends on."""
    yield [marker.frame for marker in scene.timeline_markers if marker.camera]
    for layer in scene.view_layers:
        yield _is_masked(layer.layer_collection)
    walk = _Walk(scene, left_out)
    walk.visit(scene)
    yield from walk.facts


def _is_masked(layer: bpy.types.LayerCollection) -> bool:
    is_masked = layer.exclude or layer.holdout or layer.indirect_only
    return is_masked or any(map(_is_masked, layer.children))


@cache
def _properties(kind: Any) -> list[tuple[str, str]]:
    about = kind.bl_rna
    unseen = set(_UNSEEN[""].split()) | compat.deprecated_properties()
    base = about
    while base:
        unseen.update(_UNSEEN.get(base.identifier, "").split())
        base = base.base
    return [
        (p.identifier, "ARRAY" if getattr(p, "is_array", False) else p.type)
        for p in about.properties
        if p.identifier not in unseen and (not p.is_readonly or p.type in ("POINTER", "COLLECTION"))
    ]


class _Walk:
    """Gathers the facts of a block, and of all that it points to."""

    def __init__(self, scene: Scene, left_out: set[Object]) -> None:
        self.facts: list[object] = []
        self._left_out = left_out
        self._seen: dict[tuple[int, type], int] = {}
        self._keys = {block: key for key, block in register_of(scene).items()}

    def visit(self, item: Any) -> None:
        if item is None:
            self.facts.append(None)
            return
        key = item.as_pointer(), type(item)
        if key in self._seen:
            self.facts.append(self._seen[key])
            return
        self._seen[key] = len(self._seen)
        if isinstance(item, bpy.types.Mesh):
            self.facts += _mesh_facts(item)
            for material in item.materials:
                self.visit(material)
        else:
            self._visit_properties(item)

    def _visit_properties(self, item: Any) -> None:
        unsteady = _unsteady_names(item)
        if isinstance(item, bpy.types.ID):
            self.facts += _animation_facts(compat.animation_of(item))
        values = []
        for name, kind in _properties(cast(Hashable, type(item))):
            if name in unsteady:
                continue
            value = getattr(item, name)
            if kind == "POINTER":
                self.visit(value)
            elif kind == "COLLECTION":
                if isinstance(item, bpy.types.Collection) and name in ("objects", "children"):
                    value = sorted(set(value) - self._left_out, key=self._key)
                self.facts.append(len(value))
                for part in value:
                    self.visit(part)
            else:
                values.append((name, _rounded(value) if kind == "ARRAY" else value))
        self.facts.append(values)

    def _key(self, block: bpy.types.ID) -> str:
        return self._keys.get(block, "")


def _rounded(values: Any) -> bytes:
    return (np.array(values, dtype=float).round(4) + 0).tobytes()


def _unsteady_names(item: Any) -> set[str]:
    """Properties that change with the frame, whose keys count instead, or from run to run."""
    is_socket = isinstance(item, bpy.types.NodeSocket)
    if is_socket and item.node.name == OWN_RUN:
        return {"default_value"}
    if not (is_socket or isinstance(item, bpy.types.ID)):
        return set()
    animation = compat.animation_of(item.id_data)
    if not animation:
        return set()
    paths = {curve.data_path for curve in (*animation.drivers, *compat.playing_curves(animation))}
    if is_socket:
        return {"default_value"} if f"{item.path_from_id()}.default_value" in paths else set()
    # Where only some parts of a vector are keyed, `_animation_facts` has the others.
    return paths


def _animation_facts(animation: bpy.types.AnimData | None) -> Iterator[Any]:
    curves = sorted(compat.playing_curves(animation), key=lambda c: (c.data_path, c.array_index))
    for curve in curves:
        yield from _curve_facts(curve)
    for path in sorted({curve.data_path for curve in curves}):
        value = np.array(animation.id_data.path_resolve(path), dtype=float, ndmin=1)
        value[[curve.array_index for curve in curves if curve.data_path == path]] = 0
        yield _rounded(value)
    if animation and (curves or animation.drivers or animation.nla_tracks):
        yield len(animation.nla_tracks), animation.action_influence, animation.action_blend_type
        yield [(each.mute, len(each.driver.variables)) for each in animation.drivers]


def _curve_facts(curve: bpy.types.FCurve) -> Iterator[Any]:
    places, modes = curve_keys(curve)
    # Frames are whole numbers, and the board's values come from single-precision sums.
    yield len(curve.modifiers), curve.mute, curve.extrapolation, curve.array_index
    yield _Close(places), modes.tobytes()


class _Close:
    def __init__(self, values: Array) -> None:
        self._values = values

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, _Close) or self._values.shape != other._values.shape:
            return False
        return bool((np.abs(self._values - other._values) < 1e-3).all())


def _mesh_facts(mesh: bpy.types.Mesh) -> Iterator[Any]:
    corners = np.empty(len(mesh.loops), "i4")
    mesh.loops.foreach_get("vertex_index", corners)
    yield corners.tobytes(), mesh.is_editmode, bool(mesh.shape_keys)
    attributes: list[Any] = list(mesh.attributes)
    for attribute in sorted(attributes, key=lambda attribute: attribute.name):
        if attribute.name.startswith("."):  # Selection, and the topology above.
            continue
        field, width = _ARRAYS.get(attribute.data_type, ("", 0))
        values = np.empty(width * len(attribute.data), "f4")
        if field:
            attribute.data.foreach_get(field, values)
        yield attribute.name, hashlib.sha256(values.data).digest()
