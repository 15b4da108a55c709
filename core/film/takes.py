"""A pane as a 3D scene can have it: what would blend changes halfway."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from .parts import Pane
from .shots import Variant


class Take(NamedTuple):
    """One way to draw a pane, for its frames from `first` up to `end`."""

    pane: Pane
    variant: Variant
    first: int
    end: int


def takes_of(pane: Pane) -> Iterator[Take]:
    """One, or two where its settings change."""
    overlays = [
        replace(each, opacity=[float(share > 0.5) for share in each.opacity])
        for each in pane.overlays
        if max(each.opacity) > 0.5
    ]
    settings = [each | {"tiles": "instances"} for each in pane.settings]
    own = replace(pane, overlays=overlays, settings=settings)

    def variant(frame: int) -> Variant:
        ends = pane.explode[0], pane.explode[-1]
        explode = min(ends, key=lambda end: abs(end - pane.explode[frame]))
        side = (len(settings) - 1) * (pane.blend[frame] > 0.5)
        return Variant(side, tuple(range(len(overlays))), explode)

    for each, group in groupby(range(len(pane.steps)), variant):
        frames = list(group)
        yield Take(own, each, frames[0], frames[-1] + 1)
