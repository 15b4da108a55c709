"""`rhombot.Story`: a film, written as a script over real runs."""

import tempfile
from functools import cache
from pathlib import Path
from typing import Any

from ...core.film.editing import Cut
from ...core.utils.errors import counted
from ...core.utils.files import PathLike, protect, protecting_inputs
from ..jobs.stories import LiveScript, held_saves
from .rendering import Output, render_story


class Story(LiveScript):
    """A film, written as calls that follow each other in time. Nothing is drawn before `save`.

    Args:
        subtitles: Whether what is said is written on the picture. If not, write .srt or .vtt.
        **settings: Any setting of a picture, such as `look`, `size` and `fps`. `maths` is on.

    Example:
        >>> run = rhombot.simulate(rhombot.generate("blob", 60, seed=1))
        >>> story = rhombot.Story(look="talk")
        >>> story.show(run, fade=0.5)
        >>> story.play(to="first projection", seconds=4)
        >>> story.seconds
        4.5
    """

    def save(
        self,
        path: PathLike,
        *,
        draft: bool = False,
        only: str | None = None,
        at: float | str | None = None,
        **settings: Any,
    ) -> Output:
        """Write the film or the talk. After a change, only the calls that changed are drawn again.

        Args:
            path: A .mp4, .webm, .gif, frame-####.png, .srt, .vtt or .blend. A .png is a still `at`
                some time, or else a contact sheet. A talk is .html, .pptx, .pdf or clips/##.mp4.
            draft: At half the size and 15 frames a second.
            only: A mark, for all from there to the next.
            at: Seconds, or a mark.
            **settings: They overrule the story's own.

        Raises:
            InputError: For a mistake in the story, with the line of its script.
        """
        file = self.located(path)
        if (held := held_saves.get()) is not None:
            held.append(self)
            return Output(file)
        with protecting_inputs():
            for voice in filter(None, (speech.voice for speech in self.speeches)):
                protect(voice)
            return render_story(self, str(file), Cut(draft, only, at), settings)

    def __repr__(self) -> str:
        return f"<Story: {self.seconds:g} s, {counted(len(self.marks), 'mark')}>"

    def _repr_mimebundle_(self, **_: object) -> dict[str, str]:
        """A draft, for a notebook."""
        if not self.seconds:
            return {}
        return self.save(Path(_drafts().name, "story.mp4"), draft=True)._repr_mimebundle_()


@cache
def _drafts() -> tempfile.TemporaryDirectory[str]:
    """One for the process, so that a cell that is run again finds its pieces."""
    return tempfile.TemporaryDirectory(prefix="rhombot-")
