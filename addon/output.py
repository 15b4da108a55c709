"""Blender's own render of a scene as it is: stills, videos, image sequences, and the .blend."""

import os
from collections.abc import Sequence
from pathlib import Path

import bpy
from bpy.types import Scene

from ..core.export.animation import write_animation
from ..core.export.file_lock import claimed
from ..core.export.request import Progress, Recipe
from ..core.export.still import write_still
from ..core.media.metadata import stamp
from ..core.media.whole import is_whole
from ..core.utils.errors import InputError, RhombotError, warn
from ..core.utils.files import PathLike, atomic, check_writable, raise_if_no_room, writing
from . import compat
from .rendering import films
from .rendering.paths import explaining
from .stored import store


def save_blend(scene: Scene, path: PathLike, recipe: Recipe) -> None:
    """Save a copy of the open .blend file.

    Args:
        scene: A Blender scene.
        path: The file to write.
        recipe: The metadata to keep in the file; may be empty.
    """
    store.put(scene, recipe=stamp(recipe))
    try:
        with atomic(path) as draft:
            _save_copy(draft.absolute())
    finally:
        store.put(scene, recipe=None)
    if oldest := compat.oldest_reader():
        warn(
            f"Blender {bpy.app.version_string} saved {Path(path).name}, so it opens only in "
            f"{oldest} and later; for an older one, make it with that Blender or after "
            '`pip install "bpy==4.5.*"` on Python 3.11'
        )


def _save_copy(draft: Path) -> None:
    # Blender makes this path absolute itself, and then takes a backslash for a separator.
    misread = os.sep == "/" and "\\" in str(draft.resolve())
    if misread:
        raise InputError(
            f"{draft.parent.resolve()}: Blender can neither save nor open a .blend in a folder "
            "with a backslash in its name"
        )
    try:
        with explaining(draft):
            bpy.ops.wm.save_as_mainfile(filepath=str(draft.resolve()), copy=True, compress=False)
    finally:
        draft.with_name(draft.name + "@").unlink(missing_ok=True)  # Blender's own draft.
    if not is_whole(draft, ".blend"):
        raise_if_no_room(draft)
        raise RhombotError("Blender did not write the whole .blend")


def save_still(
    scene: Scene, path: PathLike, recipe: Recipe, frames: Sequence[int] = (), columns: int = 1
) -> None:
    """Render the current frame, or several frames as the panels of one picture.

    Args:
        scene: A Blender scene.
        path: The file to write.
        recipe: The metadata to keep in the file; may be empty.
        frames: Those of the panels; by default the current one.
        columns: How many panels stand in a row.
    """
    with (
        writing(path),
        claimed(check_writable(path)) as scratch,
        films.rendered(scene, frames or [scene.frame_float], True, scratch) as film,
    ):
        for _ in write_still(film, Path(path), recipe, columns):
            pass


def save_animation(scene: Scene, path: PathLike, recipe: Recipe, resume: bool = False) -> None:
    """Render every frame into a video, or into images if the name has a run of "#".

    Args:
        scene: A Blender scene.
        path: The file to write.
        recipe: The metadata to keep in the file; may be empty.
        resume: Whether to keep the frames that an interrupted render has finished.
    """
    for _ in render_animation(scene, path, recipe, resume):
        pass


def render_animation(
    scene: Scene, path: PathLike, recipe: Recipe, resume: bool = False
) -> Progress:
    """As `save_animation`, a frame at a time.

    With `resume`, frames that an interrupted run of the same recipe finished are kept.
    """
    with (
        writing(path),
        claimed(check_writable(path)) as scratch,
        films.rendered(scene, films.all_frames(scene), False, scratch) as film,
    ):
        yield from write_animation(film, Path(path), recipe, "resume" if resume else "remake")
