"""A still, or a filmstrip of them, as a PNG."""

from pathlib import Path

import numpy as np

from ..drawing import Drawing, Panel
from ..drawing.key import key_strip
from ..drawing.raster import as_bytes, rasterised
from ..lattice import Array
from ..media import png
from ..media.metadata import stamp
from ..picture.text.typesetter import warn_of_missing
from ..settings import Settings
from ..story.stills import key_height, still_timeline
from ..utils.files import write_file
from .request import Film, Progress, Recipe, Request


def write_still(
    film: Film,
    path: Path,
    recipe: Recipe,
    columns: int = 1,
    crop: bool = False,
    request: Request | None = None,
) -> Progress:
    """Write a film's one frame, or all of them in rows of `columns`, over a `request`'s key."""
    panels = []
    for index in range(film.length):
        panels.append(film.frame(index))
        if film.length > 1:
            yield index + 1, film.length
    image = panels[0]
    if film.length > 1:
        panels += [np.broadcast_to(image[0, 0], image.shape)] * (-len(panels) % columns)
        rows = [panels[start : start + columns] for start in range(0, len(panels), columns)]
        image = np.vstack([np.hstack(row) for row in rows])
    if request and request.settings.filmstrip and key_height(request.settings):
        image = np.vstack([image, _key(request, image.shape[1])])
    image = _cropped(image) if crop else image
    write_file(path, png.encode(image, stamp(recipe | {"drawn_by": film.drawn_by})))


def _key(request: Request, width: int) -> Array:
    """One legend for all the panels of a filmstrip."""
    settings = request.settings
    above = Drawing(Settings.width_mm, 0, colours=Panel(settings).colours)
    strip = key_strip(still_timeline(request.trace, settings), settings, above, one_row=True)
    warn_of_missing(text.line for text in strip.texts)
    return as_bytes(rasterised(strip, (width, key_height(settings))))


def _cropped(image: Array) -> Array:
    """To all that differs from the ground in its corner, with a thin margin."""
    content = (np.abs(image.astype(np.int16) - image[0, -1]) > 2).any(axis=2)
    rows = np.flatnonzero(content.any(axis=1))
    columns = np.flatnonzero(content.any(axis=0))
    if not len(rows):
        return image
    margin = max(2, min(image.shape[:2]) // 100)
    top = max(rows[0] - margin, 0)
    left = max(columns[0] - margin, 0)
    return image[top : rows[-1] + margin + 1, left : columns[-1] + margin + 1]
