"""A run as one HTML file that plays it, offline, in any browser with WebGL 2."""

from ..picture.crowd import is_crowd
from ..settings import Settings
from ..trace.trace import Trace
from .command import UNSAVED, Source, command_parts
from .document import document
from .opening import first_state
from .packing import describe, pack, require_room
from .style import style
from .tables import Tables

__all__ = ["Source", "page"]

_DEFAULTS = Settings()


def page(
    trace: Trace,
    settings: Settings = _DEFAULTS,
    *,
    name: str = "run.trace",
    comment: str = "",
    embedded: bool = False,
    source: Source | None = None,
) -> str:
    """Make the web page that plays a run.

    Args:
        trace: The run.
        settings: The state in which it opens.
        name: Its title, and the input of the `rhombot render` command that it offers.
        comment: Text to keep in the file's metadata.
        embedded: Whether it lies within another page. It then leaves its address alone, and the
            wheel until it is clicked.
        source: The words of that command, if they are not just the name.

    Returns:
        The whole HTML document.

    Raises:
        InputError: If the run is too long for a browser.
    """
    # A run in a notebook need not be in any file.
    is_unsaved = embedded and name == UNSAVED.words[0]
    source = source or (UNSAVED if is_unsaved else Source.named(name))
    require_room(trace)
    tables = Tables()
    data = {
        "name": "" if is_unsaved else name,
        "embedded": embedded,
        "about": describe(trace, settings, tables),
        "columns": pack(trace, settings, tables),
        "first": first_state(trace, settings),
        "command": command_parts(source, settings),
        "style": style(trace, settings.background, is_crowd(trace, settings)),
    }
    return document(name, comment, data)
