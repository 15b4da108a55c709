"""One frame of an animation by itself."""

from ..errors import InputError
from ..lattice import Array
from ..settings import Settings
from ..trace import Trace
from .colouring import Colouring, Precedent, colour
from .timeline import Timeline


class Moment(Timeline):
    """A frame with the colours, light and cut that it has in `run`, or another step there."""

    def __init__(self, run: Timeline, frame: int, step: int | None = None) -> None:
        self._run, self._frame = run, frame
        super().__init__(run.trace, run.settings, [run.steps[frame] if step is None else step])
        self.light, self.line_width = run.light, run.line_width
        self.caption_widths = run.caption_widths
        self.camera = run.camera.take([frame])

    def _colour(self) -> Colouring:
        like = Precedent(self._run.colouring, self._frame)
        return colour(self.trace, self.settings, self.steps, like)

    def _outside_cutaway(self) -> Array:
        return self._run._kept


def frame_of(trace: Trace, settings: Settings) -> Moment:
    """The still that the `frame` setting asks for."""
    run = Timeline(trace, settings)
    if settings.frame > len(run):
        raise InputError(f"there is no frame {settings.frame}: the animation has {len(run)}")
    step = None if settings.step == Settings.step else trace.resolve(settings.step)
    return Moment(run, settings.frame - 1, step)
