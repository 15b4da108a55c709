"""A still, or a filmstrip of them, as a PNG."""

from pathlib import Path

import numpy as np

from ..files import write_file
from ..media import png
from ..media.recipe import stamp
from .request import Film, Progress, Recipe


def write_still(film: Film, path: Path, recipe: Recipe, columns: int = 1) -> Progress:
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
    write_file(path, png.encode(image, stamp(recipe | {"drawn_by": film.drawn_by})))
