"""What the panel does to a scene, as functions that scripts can call too."""

from .exporting import export
from .freezing import freeze
from .showing import apply_settings, is_stale, paint, pick_tile, show_new_run, show_shape
from .stepping import current_step, fit_step, go_to_step, jump
from .timelines import pieces

__all__ = [
    "apply_settings",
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
