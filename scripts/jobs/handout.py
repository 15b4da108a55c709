"""A talk as a PDF, with a vector page for each stop."""

import io
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from ...core.drawing import Drawing
from ...core.film.vector import Sheet
from ...core.utils.files import write_file
from ..export import MM_PER_INCH, add_drawing, blank_page, pdf_metadata, steady_style


def write_handout(sheets: Iterable[Sheet], path: Path, comment: str) -> None:
    """The file carries `comment`."""
    file = io.BytesIO()
    with steady_style():
        from matplotlib.backends.backend_pdf import PdfPages

        with PdfPages(file, metadata=pdf_metadata(comment)) as pages:
            for sheet in sheets:
                page = blank_page(sheet.size, sheet.ground)
                for graphic, box in sheet.layers:
                    if isinstance(graphic, Drawing):
                        add_drawing(page, graphic, box)
                    else:
                        page.add_artist(_inset(graphic, box)).set_zorder(len(page.get_children()))
                pages.savefig(page)
    write_file(path, file.getvalue())


def _inset(figure: Any, box: tuple[float, ...]) -> Any:
    """An artist that draws one figure within another."""
    from matplotlib.artist import Artist

    class Inset(Artist):
        def draw(self, renderer: Any) -> None:
            dpi, inches = figure.dpi, figure.bbox_inches.get_points().copy()
            figure.dpi = 72  # A PDF is measured in points.
            figure.bbox_inches.set_points(np.reshape(box, (2, 2)) / MM_PER_INCH)
            figure.draw(renderer)
            figure.bbox_inches.set_points(inches)
            figure.dpi = dpi

    return Inset()
