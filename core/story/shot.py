"""A shot: a stretch of one run, with its camera and its annotations."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..lattice import Array
from ..picture.camera.path import CameraPath
from ..picture.frames import Frames, suited
from ..picture.text.captions import step_name
from ..settings import Settings
from ..trace.annotations import Annotation
from ..trace.trace import Trace
from ..utils.errors import InputError
from .pacing import frame_steps


@dataclass(frozen=True, eq=False)
class Shot:
    """All that decides some frames. A `Timeline` works out what they show."""

    trace: Trace
    settings: Settings
    #: The step of each frame. They do not decrease, and a fraction is a step under way.
    steps: Sequence[float] | Array
    #: Besides those of the settings, which last throughout.
    annotations: tuple[Annotation, ...] = ()
    #: In place of the camera track that the settings call for.
    camera: CameraPath | None = None
    #: A text for each frame, in place of the usual caption.
    titles: Sequence[str] = ()
    #: For a part of a story: what that keeps free of labels. See `Frames`.
    reserved: tuple[float, float, float] | None = None

    @classmethod
    def paced(cls, trace: Trace, settings: Settings) -> "Shot":
        """The animation that the settings describe."""
        return cls.at(trace, settings, frame_steps(trace, suited(settings, trace)))

    @classmethod
    def at(cls, trace: Trace, settings: Settings, steps: Sequence[float] | Array) -> "Shot":
        """These steps of one run, under the title that the settings may give it."""
        title = settings.titles.strip().removesuffix(";") * (not settings.filmstrip)
        return cls(
            trace, settings, steps, titles=titled(title, trace, settings, steps) if title else ()
        )

    def frames(self) -> Frames:
        frames = Frames.of(self.trace, self.settings, self.steps, self.titles, self.annotations)
        return replace(frames, is_part=True, reserved=self.reserved) if self.reserved else frames


def titles_for(settings: Settings, count: int) -> list[str]:
    """One for each of so many runs or panels; they are empty if none are given."""
    titles = settings.title_list()
    if titles and len(titles) != count:
        raise InputError(f"{count} pictures need as many titles, not {len(titles)}; part them by ;")
    return titles or [""] * count


def titled(
    title: str, trace: Trace, settings: Settings, steps: Sequence[float] | Array
) -> list[str]:
    """The title for each frame, with the step if the settings ask for a caption."""
    if not settings.caption:
        return [title] * len(steps)
    return [f"{title}, {step_name(trace, step)}" for step in np.ceil(steps).astype(int)]
