"""A shot: a stretch of one run, with its camera and its annotations."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..lattice import Array
from ..picture.camera.path import CameraPath
from ..picture.frames import Frames, suited
from ..runs.annotations import Annotation
from ..runs.trace import Trace
from ..settings import Settings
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

    @classmethod
    def paced(cls, trace: Trace, settings: Settings) -> "Shot":
        """The animation that the settings describe."""
        return cls(trace, settings, frame_steps(trace, suited(settings, trace)))

    def frames(self) -> Frames:
        return Frames.of(self.trace, self.settings, self.steps, self.titles, self.annotations)
