"""The shots of a pane. Whatever fades is drawn both with and without, and those are blended."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..settings import Settings
from ..story.shot import Shot
from ..story.timeline import Timeline
from ..trace.annotations import KINDS
from ..trace.trace import Trace
from .parts import Pane


class Variant(NamedTuple):
    """One way to draw a pane: which of its settings and overlays, and how far exploded."""

    side: int
    overlays: tuple[int, ...]
    explode: float


def variants_of(pane: Pane, frame: int) -> list[tuple[Variant, float]]:
    """Those of a frame, with weights that give each overlay its opacity."""
    opacities = [overlay.opacity[frame] for overlay in pane.overlays]
    levels = sorted({0.0, 1.0, pane.blend[frame], *opacities})
    found = []
    for low, level in pairwise(levels):
        shown = tuple(index for index, opacity in enumerate(opacities) if opacity >= level)
        side = len(pane.settings) - 1 if pane.blend[frame] >= level else 0
        found.append((Variant(side, shown, pane.explode[frame]), level - low))
    return found


def shot_of(pane: Pane, trace: Trace, side: int, overlays: Sequence[int], explode: float) -> Shot:
    """Its frames are in the order of their steps."""
    way = -1 if pane.is_reversed else 1
    settings = replace(Settings.from_stored(pane.settings[side]), explode=explode)
    if pane.is_reversed:  # A tile that is taken back was not just placed.
        settings = replace(settings, changes="off")
    annotations = tuple(pane.overlays[index].annotation(pane.is_reversed) for index in overlays)
    path = pane.path().take(np.arange(len(pane.steps))[::way])
    right, below, above = pane.reserved
    return Shot(
        trace, settings, pane.steps[::way], annotations, path, reserved=(right, below, above)
    )


def timeline_of(pane: Pane, trace: Trace, variant: Variant) -> Timeline:
    """That of a variant's shot, with the colours of the whole run."""
    timeline = Timeline.of(shot_of(pane, trace, *variant))
    plain: dict[str, Any] = dict.fromkeys(KINDS, "") | {"explode": 0.0, "zoom": 1.0}
    settings = replace(timeline.settings.for_whole_run(), **plain)
    timeline.whole = _whole(trace, settings, pane.attachments)
    # There is a floor only for a camera that stays above it.
    timeline.angles = pane.camera["azimuth"][0], min(pane.camera["elevation"])
    return timeline


@lru_cache(maxsize=4)
def _whole(trace: Trace, settings: Settings, attached: str) -> Timeline:
    return Timeline(trace, settings)
