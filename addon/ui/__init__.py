"""The sidebar tab, its operators, and the `blender --command rhombot` entry."""

from collections.abc import Callable
from functools import partial
from typing import Any

import bpy

from . import (
    artists,
    base,
    camera,
    edit,
    files,
    following,
    forms,
    panels,
    preview,
    properties,
    run,
    selecting,
    shape,
    stories,
)

_CLASSES = (
    *properties.CLASSES,
    *shape.CLASSES,
    *edit.CLASSES,
    *selecting.CLASSES,
    *run.CLASSES,
    *forms.CLASSES,
    *camera.CLASSES,
    *files.CLASSES,
    *stories.CLASSES,
    *artists.CLASSES,
    *panels.CLASSES,
)
_undo: list[Callable[[], Any]] = []


def register(command: Callable[[list[str]], int], plan: stories.Planner | None = None) -> None:
    """Add the panel, its operators and the command to Blender."""
    # The pip package and the extension have the same operators; the later one takes over.
    if other := getattr(bpy.types, "RHOMBOT_PT_shape", None):
        other.unregister_copy()
    panels.ShapePanel.unregister_copy = staticmethod(unregister)  # type: ignore[attr-defined]
    stories.planners[:] = filter(None, [plan])
    for cls in _CLASSES:
        bpy.utils.register_class(cls)
        _undo.append(partial(bpy.utils.unregister_class, cls))
    for name, group in (
        ("rhombot", properties.Inputs),
        ("rhombot_settings", properties.RenderSettings),
    ):
        setattr(bpy.types.Scene, name, bpy.props.PointerProperty(type=group))
        _undo.append(partial(delattr, bpy.types.Scene, name))
    for draw, stage in (
        (preview.draw_in_space, "POST_VIEW"),
        (preview.draw_on_picture, "POST_PIXEL"),
    ):
        handle = bpy.types.SpaceView3D.draw_handler_add(draw, (), "WINDOW", stage)
        _undo.append(partial(bpy.types.SpaceView3D.draw_handler_remove, handle, "WINDOW"))
    _undo.append(following.start())
    bpy.types.TOPBAR_MT_file_import.append(files.draw_import_item)
    _undo.append(partial(bpy.types.TOPBAR_MT_file_import.remove, files.draw_import_item))
    handle = bpy.utils.register_cli_command("rhombot", command)  # type: ignore[func-returns-value]
    _undo.append(partial(bpy.utils.unregister_cli_command, handle))


def unregister() -> None:
    """Take away all that `register` added."""
    # Blender drops a running operator without cancelling it.
    base.Task.active = edit.Edit.active = None
    while _undo:
        _undo.pop()()
