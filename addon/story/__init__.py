"""A story as one Blender scene, which renders without Rhombot."""

from collections.abc import Generator
from pathlib import Path

import bpy
import numpy as np
from bpy.types import Scene, World

from ...core.film.parts import Part
from ...core.film.reel import Contents, Reel
from ...core.settings import Settings
from ...core.utils.colours import to_linear
from ...core.utils.errors import warn
from .. import compat
from ..blocks import owned
from ..blocks.keyframes import FIRST_FRAME
from ..blocks.nodes import Graph, by_identifier, dial_of
from ..blocks.parts import Parts
from ..blocks.timeline_markers import replace_markers
from ..building import surroundings
from .camera import update_camera
from .shots import retire_shots, update_shots
from .stickers import update_stickers

#: The scene's properties: the path of its script, and the markers that Rhombot has set.
SCRIPT, _MARKERS = "rhombot_script", "rhombot_markers"
_NARRATION = "Narration"


def is_story(scene: Scene) -> bool:
    """Whether `showing_story` has filled it."""
    return scene.get(_MARKERS) is not None


def showing_story(scene: Scene, reel: Reel) -> Generator[float, None, None]:
    """Make or update the scene, and yield the share done. The user's own work in it stays."""
    contents = reel.contents()
    film = [(start, reel.part(each.part)) for start, each in contents.parts()]
    parts = Parts(scene)
    try:
        shots = set()
        for index, (start, part) in enumerate(film):
            shots |= update_shots(parts, reel, part, start)
            yield index / len(film)
        update_camera(parts, film)
        update_stickers(parts, reel, film)
        _update_world(parts, film)
        retire_shots(parts, shots)
    finally:
        parts.save()
    parts.finish()
    _configure(scene, contents, film)
    _set_markers(scene, contents)
    _set_narration(scene, reel.sound(0))
    owned.purge()
    scene.frame_set(scene.frame_current)


def _configure(scene: Scene, contents: Contents, film: list[tuple[int, Part]]) -> None:
    stored = [each for _, part in film for pane in part.panes for each in pane.settings]
    chosen = max(stored, key=lambda each: each["look"] == "studio", default={})
    settings = Settings(
        size="{}x{}".format(*contents.size),
        fps=contents.fps,
        transparent=contents.is_transparent,
        **{name: chosen[name] for name in ("look", "samples") if chosen},
    )
    start, last = film[-1]
    surroundings.configure_for(scene, settings, start + last.length, has_ground=True)


def _update_world(parts: Parts, film: list[tuple[int, Part]]) -> None:
    world = parts.get("world", _new_world)
    parts.scene.world = parts.scene.world or world
    if dial := dial_of(world.node_tree, "Colour"):
        ground = np.vstack([part.ground for _, part in film])
        ground[:, :3] = to_linear(ground[:, :3])
        with parts.channels(world.node_tree, world) as channels:
            channels.key(dial, "default_value", ground)


def _new_world() -> World:
    """The camera sees the ground, and all else an even light."""
    world = owned.own(bpy.data.worlds.new("Rhombot"))
    graph = Graph.of(world)
    ground = graph.dial("Colour", graph.add("ShaderNodeBackground")[0])
    light = graph.add("ShaderNodeBackground", (1, 1, 1), 0.4)[0]
    is_seen = by_identifier(graph.add("ShaderNodeLightPath"), "Is Camera Ray")
    graph.add("ShaderNodeOutputWorld", graph.add("ShaderNodeMixShader", is_seen, light, ground)[0])
    return world


def _set_markers(scene: Scene, contents: Contents) -> None:
    """One for each mark, and one on the frame that each slide holds."""
    first, end = contents.slides[0].first, contents.slides[-1].end
    wanted = [(name, frame) for name, frame in contents.marks.items() if first <= frame <= end]
    wanted += [(f"Stop {n}", slide.end - 1) for n, slide in enumerate(contents.slides, 1)]
    placed = [(name, frame - first + FIRST_FRAME) for name, frame in wanted]
    scene[_MARKERS] = replace_markers(scene, scene.get(_MARKERS, "[]"), placed)


def _set_narration(scene: Scene, file: Path) -> None:
    if not (file.exists() or scene.sequence_editor):
        return
    strips = compat.strips(scene)
    for strip in [each for each in strips if each.type == "SOUND" and owned.role(each.sound)]:
        strips.remove(strip)
    if file.exists() and not compat.has_sound():
        warn("this Blender is built without sound, so the scene has no narration")
    elif file.exists():
        strip = strips.new_sound(_NARRATION, str(file.absolute()), 1, FIRST_FRAME)
        owned.own(strip.sound).pack()
        strip.sound.filepath = "//narration.wav"
