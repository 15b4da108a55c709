"""What the panels are made of."""

import textwrap
import time
from typing import Any

from bpy.types import Context, PropertyGroup, UILayout

from ...core.utils.errors import RhombotError
from ..stored import store
from .base import Task

_EXAMPLES = {
    "paint": "red: 3, 7-9",
    "outline": "black: (0,0,0)",
    "label": "v: 3; r: agent",
    "arrow": "red: 3, agent",
    "filmstrip": "first, 100, last",
    "turns": "0,1,1,0",
}
_ZERO_MEANS = {
    "duration": "Automatic",
    "frames_per_step": "Off",
    "samples": "Automatic",
    "columns": "Automatic",
}
_FIRST_VALUES = {"duration": 10, "frames_per_step": 4, "samples": 16, "columns": 3}


def note(layout: UILayout, context: Context, text: str, alert: bool = False) -> None:
    """A sentence, over as many lines as it needs."""
    wrapped(layout, context, text[:1].upper() + text[1:], alert)


def wrapped(
    layout: UILayout, context: Context, text: str, alert: bool = False, steady: int = 0
) -> None:
    """Labels do not wrap, and a long one would be cut off.

    During playback a `steady` text has just so many lines, or all below it would jump about.
    """
    column = layout.column(align=True)
    column.alert = alert
    column.scale_y = 0.8
    letters = (context.region.width / context.preferences.system.ui_scale - 60) / 6.2
    lines = [
        line for part in text.split("\n") for line in textwrap.wrap(part, max(12, int(letters)))
    ]
    if steady and context.screen.is_animation_playing:
        lines = (lines + [""] * steady)[:steady]
    for line in lines:
        column.label(text=line, translate=False)


def pair(layout: UILayout, name: str, value: object) -> None:
    """A name with its value beside it."""
    row = layout.split(factor=0.45)
    row.label(text=name, translate=False)
    row.label(text=f"{value:,}" if isinstance(value, int) else str(value), translate=False)


def field(layout: UILayout, owner: PropertyGroup, name: str) -> None:
    """Numbers carry their name inside; other fields have it at their left."""
    about = owner.bl_rna.properties[name]
    if about.type in ("ENUM", "STRING", "POINTER"):
        row = layout.split(factor=0.42, align=True)
        row.label(text=about.name)
        row.prop(owner, name, text="", placeholder=_EXAMPLES.get(name, ""))
    elif name in _ZERO_MEANS and not getattr(owner, name):
        row = layout.split(factor=0.68, align=True)
        row.label(text=f"{about.name}: {_ZERO_MEANS[name]}")
        button = row.operator("wm.context_set_value", text="Set")
        button.data_path = f"scene.rhombot_settings.{name}"
        button.value = str(_FIRST_VALUES[name])
    else:
        layout.prop(owner, name)


def progress(layout: UILayout) -> None:
    """The running task's progress, if there is one."""
    if Task.active:
        text, share = Task.active
        if share < 0:
            layout.progress(text=text, factor=time.monotonic() % 1, type="RING")
        else:
            layout.progress(text=text, factor=share)
        layout.label(text="Esc stops")


class Section:
    """A panel of the Rhombot tab. Subclasses define `fill`."""

    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Rhombot"
    layout: UILayout

    def draw(self, context: Context) -> None:
        try:
            self.fill(self.layout, context)
        except RhombotError as error:
            note(self.layout, context, str(error), alert=True)

    def fill(self, layout: UILayout, context: Context) -> None:
        raise NotImplementedError


class Closed(Section):
    """A section that starts out folded."""

    bl_options = {"DEFAULT_CLOSED"}


class WithShape(Section):
    """A section that is there only once the scene has a shape."""

    @classmethod
    def poll(cls, context: Context) -> bool:
        return store.has_shape(context.scene)


class WithRun(Section):
    """A section that is there only once the scene has a run."""

    @classmethod
    def poll(cls, context: Context) -> bool:
        return store.has_run(context.scene)


def big(layout: UILayout) -> UILayout:
    """A row for a main button."""
    row = layout.row()
    row.scale_y = 1.4
    return row


def task_button(layout: UILayout, operator: str, icon: Any) -> None:
    """While a task runs, its progress takes the button's place.

    A button that is greyed under the pointer would stay so until the pointer leaves it.
    """
    if Task.active:
        progress(big(layout))
    else:
        big(layout).operator(operator, icon=icon)


def draw_problem(layout: UILayout, context: Context) -> None:
    """Why the latest change of a field was refused, if it was."""
    problem = store.get(context.scene, "problem")
    if problem:
        note(layout, context, problem, alert=True)
