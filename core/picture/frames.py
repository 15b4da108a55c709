"""The frames of a picture or a video, and the step of the run that each shows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..lattice import Array
from ..settings import AutomaticText, Settings
from ..trace.annotations import Annotation, Kind
from ..trace.naming import field_colours_of
from ..trace.trace import Trace
from .beats import Beats
from .geometry import node_positions
from .looks import LOOKS, Look, look_of


def suited(settings: Settings, trace: Trace) -> Settings:
    """The settings with what they leave to the run: the algorithm's colours, and a flat view."""
    if settings.is_automatic("field") or not settings.field:
        is_free = settings.is_automatic("colour") and not settings.data
        own = next(iter(field_colours_of(trace)), "") if is_free else ""
        if own != settings.field:
            settings = replace(settings, field=AutomaticText(own))
    is_open = all(map(settings.is_automatic, ("view", "azimuth", "elevation")))
    has_depth = settings.projection == "perspective" or settings.camera == "orbit"
    if trace.variant.planar and is_open and not (has_depth or LOOKS[settings.look].lit):
        return replace(settings, view=AutomaticText("flat"))
    return settings


@dataclass(frozen=True, eq=False)
class Frames:
    """Arrays have one row for each frame, counted from 0."""

    trace: Trace
    settings: Settings
    #: They do not decrease. A fraction is a step under way.
    steps: Array
    #: The whole step that each frame comes from, and the one that it goes to.
    done: Array
    under_way: Array
    #: A text for each frame, in place of the usual caption.
    labels: Sequence[str]
    has_caption: bool
    annotations: Sequence[Annotation] = ()
    #: Whether they are a part of a story, and so go on from others and lead to others.
    is_part: bool = False
    #: What a story keeps free of labels at the right, below and above, in halves of the short side.
    reserved: tuple[float, float, float] = (0, 0, 0)

    @classmethod
    def of(
        cls,
        trace: Trace,
        settings: Settings,
        steps: Sequence[float] | Array,
        labels: Sequence[str] = (),
        annotations: Sequence[Annotation] = (),
    ) -> "Frames":
        """The `annotations` come after those of the settings."""
        settings = suited(settings, trace)
        shown = np.array(steps, float)
        shows_fault = trace.fault is not None and len(trace) in shown
        has_caption = settings.caption or settings.explain or bool(labels) or shows_fault
        around = Beats(trace).around(shown)
        annotations = (*settings.annotations(), *annotations)
        return cls(trace, settings, shown, *around, labels, has_caption, annotations)

    def __len__(self) -> int:
        return len(self.steps)

    @property
    def look(self) -> Look:
        return look_of(self.settings)

    @cached_property
    def beats(self) -> Beats:
        return Beats(self.trace)

    @cached_property
    def fraction(self) -> Array:
        """How far each frame is on the way from `done` to `under_way`."""
        return self.steps % 1

    @cached_property
    def jumps(self) -> Array:
        """The frames after which the next one does not simply continue the motion."""
        return np.append(np.diff(self.beats.clock(self.steps)) >= 1, True)

    @property
    def is_strip(self) -> bool:
        """Whether they are the panels of a filmstrip."""
        return bool(self.labels) and bool(self.settings.filmstrip)

    @property
    def is_animation(self) -> bool:
        return self.is_part or (len(self) > 1 and not self.is_strip)

    @property
    def joins(self) -> tuple[bool, bool]:
        """Whether it starts, and whether it ends, within the run, where another clip may join."""
        settings = self.settings
        if self.is_part:
            return True, True
        is_cut = settings.from_step not in ("first", "0"), settings.to_step != "last"
        return is_cut if self.is_animation else (False, False)

    @property
    def fades(self) -> bool:
        """Whether changes light up and fade."""
        return self.is_animation and self.settings.changes != "off"

    def annotated(self, kind: Kind) -> list[Annotation]:
        return [each for each in self.annotations if each.kind == kind]

    def place(self, nodes: Array) -> Array:
        """Where nodes are in space."""
        return node_positions(nodes, self.settings.explode)
