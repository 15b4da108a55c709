"""A story's runs in its scene: a collection for each shot, which shows in that shot's frames."""

import json
from dataclasses import replace
from functools import partial

import bpy
import numpy as np
from bpy.types import Collection, NodeTree, Object

from ...core.film.parts import Part
from ...core.film.reel import Reel
from ...core.film.shots import timeline_of
from ...core.film.takes import Take, takes_of
from ...core.trace import attachments
from ...core.utils.slices import at_once
from ..blocks import owned
from ..blocks.channels import Channels, digest
from ..blocks.keyframes import FIRST_FRAME, Clock
from ..blocks.nodes import dial_of
from ..blocks.parts import OWN_RUN, ROOT, RUN, Parts
from ..building.overlay_objects import ON_PICTURE
from ..building.root import FRAME, LEAD, update_root
from ..scene import new_scene, updating_parts
from .camera import middle_of

_SHOT = "shot "


def update_shots(parts: Parts, reel: Reel, part: Part, start: int) -> set[str]:
    """Gives their keys. One that shows what it did is only moved in time, so edits to it stay."""
    keys = set()
    for index, pane in enumerate(part.panes):
        for take in takes_of(pane):
            name = digest(json.dumps(take, default=vars))
            # A story may show the very same twice.
            key = next(k for n in range(1 << 30) if not parts.is_asked(k := f"{_SHOT}{name} {n}"))
            shot = parts.get(key, partial(_new_shot, reel, take))
            keys.add(key)
            if shot.name not in parts.collection(RUN).children:
                parts.collection(RUN).children.link(shot)
            shot.name = f"Shot at frame {start + take.first + FIRST_FRAME:05}"
            _place(parts, shot, take, start, middle_of(part, 0) - middle_of(part, index))
    return keys


def _new_shot(reel: Reel, take: Take) -> Collection:
    """It is built as a scene of its own, whose objects then move over."""
    pane = take.pane
    trace = attachments.restore(reel.run(pane.run), pane.attachments, replacing=True)
    plain = [each | {"clock": "frames", "geometry": "shaded"} for each in pane.settings]
    timeline = timeline_of(replace(pane, settings=plain), trace, take.variant)
    timeline.picture.require_near_origin()
    scene = new_scene()
    try:
        parts = Parts(scene)
        root = update_root(parts, timeline)
        root[FRAME] = float(FIRST_FRAME)
        parts.clock = Clock(root, FRAME)
        at_once(updating_parts(parts, timeline))
        shot = owned.own(bpy.data.collections.new("Shot"))
        for item in (each for each in scene.objects if each != scene.camera):
            shot.objects.link(item)
            item.parent = None if item.parent == scene.camera else item.parent
            if ON_PICTURE in item.modifiers:
                item.modifiers[ON_PICTURE].show_viewport = True
        for block in parts.blocks.values():
            tree = block if isinstance(block, NodeTree) else getattr(block, "node_tree", None)
            if dial := tree and dial_of(tree, OWN_RUN):
                dial.default_value = -1  # At home in every scene.
        return shot
    finally:
        bpy.data.scenes.remove(scene)


def _place(parts: Parts, shot: Collection, take: Take, start: int, aside: np.ndarray) -> None:
    length = len(take.pane.steps)
    frames = start + np.arange(length)
    rows = np.arange(length)[:: -1 if take.pane.is_reversed else 1]
    for item in filter(owned.role, shot.objects):
        with parts.channels(item) as channels:
            if owned.role(item) == ROOT:
                channels.key(item, f'["{FRAME}"]', FIRST_FRAME + LEAD + rows, False, frames)
                channels.key(item, "location", aside, False, frames)
            elif item.type != "EMPTY":
                show_only(channels, item, start + take.first, start + take.end)


def show_only(channels: Channels, item: Object, first: int, end: int) -> None:
    """Hide an object outside these frames of the film."""
    for name in ("hide_render", "hide_viewport"):
        channels.key(item, name, np.array([1, 0, 1]), True, np.array([first - 1, first, end]))


def retire_shots(parts: Parts, kept: set[str]) -> None:
    """One that the user has worked on stays in the file, out of the scene."""
    for key in [key for key in parts.blocks if key.startswith(_SHOT) and key not in kept]:
        shot = parts.blocks[key]
        was_shown = shot.name in parts.collection(RUN).children
        if was_shown:
            parts.collection(RUN).children.unlink(shot)
        if not any(map(_is_worked_on, shot.objects)):
            del parts.blocks[key]
        elif was_shown:
            parts.note("this leaves out {}, which you worked on; Ctrl+Z brings that back", shot)


def _is_worked_on(item: Object) -> bool:
    materials = (slot.material for slot in item.material_slots)
    groups = (getattr(each, "node_group", None) or each for each in item.modifiers)
    is_ours = all(
        isinstance(each, bpy.types.ID) and owned.role(each)
        for each in (item, *item.children, *filter(None, materials), *groups)
    )
    return not is_ours or bool(item.constraints) or Channels(item).has_edits()
