"""The state in which a page opens."""

from dataclasses import replace

import numpy as np

from ..picture.frames import suited
from ..picture.looks import LOOKS
from ..picture.style.colouring import field_shown
from ..settings import FILES, Settings
from ..story.timeline import Timeline
from ..trace.annotations import KINDS
from ..trace.naming import values_of
from ..trace.trace import Trace
from ..utils.plain_data import JsonObject

#: The settings that the reader of a page can change, and those that hold throughout.
CHOICES = (
    "look",
    "colour",
    "field",
    "cutaway",
    "projection",
    "view",
    "changes",
    "targets",
    "depth",
)
NUMBERS = ("azimuth", "elevation", "zoom", "explode", "trail")
SWITCHES = ("marks", "box", "see_through")
FIXED = (*KINDS, *FILES, "maths", "background", "data_column", "data_range")
#: All that have a say in it.
HONOURED = ("step", "camera", *CHOICES, *NUMBERS, *SWITCHES, *FIXED, "colour_bar", "crowd")


def first_state(trace: Trace, settings: Settings) -> JsonObject:
    """By the names of the settings, as the player's `State` has them."""
    step = trace.resolve(settings.step)
    look = Settings.look if LOOKS[settings.look].lit else settings.look
    camera = settings.camera if settings.camera == "top" else Settings.camera
    # One direction has to suit the whole run, as a video's does.
    steps = np.unique(np.linspace(0, len(trace), 4).round())
    # Neither fragments nor paint bear on the direction, and both take time.
    plain = replace(
        settings,
        look=look,
        camera=camera,
        colour="plain",
        field="",
        highlight=False,
        paint="",
        trail=0,
        from_step="first",
        to_step="last",
    )
    timeline = Timeline(trace, plain, steps)
    is_flat = timeline.settings.view == "flat"
    # The flat view has no angles, but can be left for one that has.
    azimuth, elevation = (settings.azimuth, settings.elevation) if is_flat else timeline.angles
    if is_flat and settings.is_automatic("elevation"):
        elevation = 45.0
    given = {name: getattr(settings, name) for name in ("step", *CHOICES, *NUMBERS, *SWITCHES)}
    field = field_shown(trace, suited(settings, trace))
    return given | {
        "colour": "type" if field and values_of(trace, field) else settings.colour,
        "field": field,
        "step": step,
        "look": look,
        "view": timeline.settings.view,
        "azimuth": azimuth % 360,
        "elevation": elevation,
    }
