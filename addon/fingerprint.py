"""Whether a scene still is as Rhombot built it, so that its picture is known without a render.

Every property counts unless it is known not to bear on the picture: a needless render is only
slow, but a missed edit is a wrong figure.
"""

import hashlib
from collections.abc import Hashable, Iterator
from functools import cache
from typing import Any, cast

import bpy
import numpy as np

from . import compat, store

_UNSEEN = {
    "": "rna_type name original preview asset_data tag use_fake_user use_extra_user select "
    "is_runtime_data override_library library_weak_reference show_expanded is_active",
    "Scene": "frame_current frame_subframe frame_float frame_start frame_end use_preview_range "
    "frame_preview_start frame_preview_end cursor tool_settings transform_orientation_slots "
    "keying_sets keying_sets_all timeline_markers objects sequence_editor display eevee sync_mode "
    "rhombot rhombot_settings show_keys_from_selected_only use_audio use_audio_scrub",
    "RenderSettings": "filepath image_settings ffmpeg bake use_file_extension use_overwrite "
    "use_sequencer use_persistent_data use_lock_interface threads threads_mode use_border "
    "use_crop_to_border border_min_x border_max_x border_min_y border_max_y",
    "ViewLayer": "objects depsgraph active_layer_collection",
    "Collection": "all_objects collection_objects collection_children color_tag",
    "Object": "matrix_world matrix_local matrix_basis dimensions active_material show_name",
    "Camera": "angle angle_x angle_y",
    "Mesh": "texspace_location texspace_size",
    "Curve": "texspace_location texspace_size",
    "Material": "texture_paint_images texture_paint_slots paint_active_slot preview_render_type",
    "Node": "location location_absolute width height label hide internal_links parent",
    "NodeSocket": "node",
    "Action": "frame_range",
}
_ARRAYS = {"FLOAT_VECTOR": ("vector", 3), "FLOAT2": ("vector", 2), "FLOAT": ("value", 1)}


def seal(scene: bpy.types.Scene) -> None:
    store.put(scene, seal=_digest(scene))


def is_untouched(scene: bpy.types.Scene) -> bool:
    return store.get(scene, "seal") == _digest(scene)


def _digest(scene: bpy.types.Scene) -> str:
    walk = _Walk()
    facts = [list(walk.facts(scene)), [m.frame for m in scene.timeline_markers if m.camera]]
    return hashlib.sha256(repr(facts).encode()).hexdigest()


@cache
def _properties(kind: Any) -> list[tuple[str, str]]:
    about = kind.bl_rna
    unseen, base = set(_UNSEEN[""].split()), about
    while base:
        unseen.update(_UNSEEN.get(base.identifier, "").split())
        base = base.base
    return [
        (p.identifier, "ARRAY" if getattr(p, "is_array", False) else p.type)
        for p in about.properties
        if p.identifier not in unseen and (not p.is_readonly or p.type in ("POINTER", "COLLECTION"))
    ]


class _Walk:
    def __init__(self) -> None:
        self._seen: dict[tuple[int, type], int] = {}
        self._keyed: dict[int, set[str]] = {}

    def facts(self, item: Any) -> Iterator[Any]:
        if item is None:
            yield None
            return
        key = item.as_pointer(), type(item)
        if key in self._seen:
            yield self._seen[key]
            return
        self._seen[key] = len(self._seen)
        if isinstance(item, bpy.types.FCurve):
            yield from _curve_facts(item)
        elif isinstance(item, bpy.types.Mesh):
            yield from _mesh_facts(item)
            for material in item.materials:
                yield from self.facts(material)
        else:
            yield from self._property_facts(item)

    def _property_facts(self, item: Any) -> Iterator[Any]:
        keyed = _keyed_names(item)
        for name, kind in _properties(cast(Hashable, type(item))):
            if name in keyed:
                continue
            value = getattr(item, name)
            if kind == "POINTER":
                yield from self.facts(value)
            elif kind == "COLLECTION":
                yield len(value)
                for part in value:
                    yield from self.facts(part)
            elif kind == "ARRAY":
                yield np.array(value).tobytes()
            else:
                yield sorted(value) if isinstance(value, set) else value


def _keyed_names(item: Any) -> set[str]:
    """Properties that change with the frame; their keys count instead."""
    is_socket = isinstance(item, bpy.types.NodeSocket)
    if not (is_socket or isinstance(item, bpy.types.ID)):
        return set()
    animation = getattr(item.id_data, "animation_data", None)
    if not animation:
        return set()
    curves = [*animation.drivers, *compat.playing_curves(animation)]
    paths = {curve.data_path for curve in curves}
    if is_socket:
        return {"default_value"} if f"{item.path_from_id()}.default_value" in paths else set()
    return paths


def _curve_facts(curve: bpy.types.FCurve) -> Iterator[Any]:
    points, count = curve.keyframe_points, len(curve.keyframe_points)
    places, modes = np.empty(2 * count, "f4"), np.empty(count, "i4")
    points.foreach_get("co", places)
    points.foreach_get("interpolation", modes)
    yield curve.data_path, curve.array_index, curve.mute, curve.extrapolation, len(curve.modifiers)
    yield hashlib.sha256(places.tobytes() + modes.tobytes()).digest()


def _mesh_facts(mesh: bpy.types.Mesh) -> Iterator[Any]:
    corners = np.empty(len(mesh.loops), "i4")
    mesh.loops.foreach_get("vertex_index", corners)
    yield corners.tobytes(), mesh.is_editmode, bool(mesh.shape_keys)
    for attribute in sorted(mesh.attributes, key=lambda attribute: attribute.name):
        if attribute.name.startswith("."):  # Selection, and the topology above.
            continue
        field, width = _ARRAYS.get(attribute.data_type, ("", 0))
        values = np.empty(width * len(attribute.data), "f4")
        if field:
            attribute.data.foreach_get(field, values)
        yield attribute.name, hashlib.sha256(values.data).digest()
