"""The one way from a run to a file, for the command line, batches and the panel."""

from collections.abc import Callable
from pathlib import Path

from ..drawing import Drawing, draw_run, save_text
from ..media import glb
from ..media.metadata import stamp
from ..media.suffixes import kind_of
from ..page import Source, page
from ..utils.files import check_writable, write_file, writing
from .animation import write_animation
from .file_lock import claimed
from .options import kind_for, refuse_conflicts
from .request import Film, FrameSource, Progress, Request
from .still import write_still

__all__ = [
    "Film",
    "FrameSource",
    "Progress",
    "Request",
    "export",
    "kind_of",
]


def export(
    request: Request,
    open_frames: Callable[[], FrameSource],
    save_drawing: Callable[[Drawing, Path, str], None] = save_text,
) -> Progress:
    """Write what the path's suffix asks for. Exhaust the result to finish, or close it to stop.

    `open_frames` is called only for formats that need Blender.
    """
    trace = request.trace
    settings = request.settings
    path = request.path
    recipe = request.recipe
    kind = kind_for(path, settings)
    refuse_conflicts(path, settings, bool(request.beside))
    with writing(path), claimed(check_writable(path)) as scratch:
        if kind == "vector":
            drawing = request.drawing or draw_run(trace, settings, request.beside)
            save_drawing(drawing, path, stamp(recipe))
        elif kind == "model":
            write_file(path, glb.encode(glb.timeline_for(trace, settings), stamp(recipe)))
        elif kind == "page":
            name = str(recipe["input"])
            source = Source.of_recipe(recipe, path.parent)
            write_file(path, page(trace, settings, name=name, comment=stamp(recipe), source=source))
        elif kind == "blend":
            open_frames().save_blend(request)
        elif kind == "still":
            with open_frames().still(request, scratch) as film:
                yield from write_still(film, path, recipe, film.columns, settings.crop, request)
        else:
            with open_frames().animation(request, scratch) as film:
                yield from write_animation(film, path, recipe, request.earlier)
