"""The empty that carries a run, and the Step property that its animation may follow."""

from typing import Any, cast

import numpy as np
from bpy.types import Collection, NodeTree, Object, Scene

from ...core.story.every_step import EveryStep
from ...core.story.timeline import Timeline
from ..blocks.channels import channels_of
from ..blocks.keyframes import FIRST_FRAME, Clock
from ..blocks.nodes import Graph, dial_of
from ..blocks.owned import new_object
from ..blocks.parts import ROOT, RUN, Parts, find

#: The root's properties: the step, and the frame of the animation's keys that shows it.
STEP, FRAME = "Step", "frame"
_FRAME_DIAL = "Frame"
#: In frames. Single precision must not leave a whole step just short of its frame.
LEAD = 0.002


def update_root(parts: Parts, timeline: Timeline) -> Object:
    """It comes first in a pass, so that what is made afterwards hangs from it."""
    is_new = ROOT not in parts.blocks or parts.blocks[ROOT].name not in parts.scene.objects
    root = parts.object(ROOT, _new_root)
    for item in parts.collection(RUN).objects if is_new else ():
        if item != root and item.parent is None and parts.is_part(item):
            item.parent = root
    if isinstance(timeline, EveryStep):
        _key_step(parts, root, timeline)
        parts.clock = Clock(root, FRAME)
    elif step_holder(parts.scene):
        with parts.channels(root) as channels:
            channels.drop(STEP)
            channels.drop(FRAME)
    return root


def _new_root(into: Collection) -> Object:
    root = new_object(into, "Run", None, ROOT)
    root.empty_display_size = 0.05  # Its axes would look like a part of the picture.
    return root


def _key_step(parts: Parts, root: Object, timeline: EveryStep) -> None:
    with parts.channels(root) as channels:
        channels.key(root, f'["{STEP}"]', timeline.paced.steps, False, insist=parts.new_run)
    about = cast(Any, root).id_properties_ui(STEP)
    about.update(min=0.0, max=float(len(timeline.trace)), step=100, description="The step shown")
    frames = FIRST_FRAME + LEAD + np.arange(len(timeline))
    with channels_of(root, Clock(root, STEP)) as channels:
        channels.key(root, f'["{FRAME}"]', frames, False, timeline.steps - FIRST_FRAME, insist=True)


def step_holder(scene: Scene) -> Object | None:
    """The root, if the scene's animation follows its Step."""
    root = find(scene, ROOT)
    return root if root and STEP in root and FRAME in root else None


def follow_clock(parts: Parts, tree: NodeTree, length: int) -> None:
    """Let a tree that reads the scene's frame read that of the clock, if there is one."""
    scene_time = next((node for node in tree.nodes if node.type == "INPUT_SCENE_TIME"), None)
    dial = dial_of(tree, _FRAME_DIAL)
    if not (scene_time and (dial or parts.clock)):
        return
    dial = dial or Graph(tree).number(_FRAME_DIAL)
    old, new = (scene_time.outputs[1], dial)[:: 1 if parts.clock else -1]
    for socket in [link.to_socket for link in old.links]:
        tree.links.new(new, socket)
    frames = FIRST_FRAME + np.arange(length if parts.clock else 1, dtype=float)
    with parts.channels(tree) as channels:
        channels.key(dial, "default_value", frames + LEAD, False)
