"""What the panel does to a scene, as functions that scripts can call too."""

from .stepping import current_step, fit_step, go_to_step, jump
from .stored.timelines import pieces
from .tasks.freezing import freeze
from .tasks.saving import export
from .tasks.showing import (
    apply_settings,
    choose_for_tiles,
    is_stale,
    paint,
    pick_tile,
    show_new_run,
    show_shape,
)

__all__ = [
    "apply_settings",
    "choose_for_tiles",
    "current_step",
    "export",
    "fit_step",
    "freeze",
    "go_to_step",
    "is_stale",
    "jump",
    "paint",
    "pick_tile",
    "pieces",
    "show_new_run",
    "show_shape",
]
