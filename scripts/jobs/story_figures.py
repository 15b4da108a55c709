"""A matplotlib figure as a story's plot: in its look and its size, and uncovered from the left."""

import copy
from typing import Any

import numpy as np

from ...core.film.plots import Drawn, Layer
from ...core.film.vector import PAGE_WIDTH
from ...core.film.words import unit_of
from ...core.lattice import Array
from ...core.picture.looks import look_of
from ...core.settings import Settings
from ..export import MM_PER_INCH, steady_style

#: The figure's usual type is as large as this share of half the picture's shorter side.
_TYPE = 0.05
#: It has grown whole after this share of its time.
_GROWING = 0.5


class FigurePlot:
    """It keeps a copy, so that what the script does to the figure later has no effect."""

    def __init__(self, figure: Any, title: str) -> None:
        with steady_style():
            self._figure = copy.deepcopy(figure)
        self._title = title

    def drawn(self, size: tuple[int, int], settings: Settings, is_vector: bool) -> Drawn:
        from matplotlib.backends.backend_agg import FigureCanvasAgg

        with steady_style():
            figure = copy.deepcopy(self._figure)
            canvas = FigureCanvasAgg(figure)
            if self._title:
                figure.suptitle(self._title, x=0.02, ha="left", parse_math=settings.maths)
            _restyle(figure, look_of(settings).ink)
            points = np.median([axes.xaxis.label.get_fontsize() for axes in figure.axes] or [10])
            figure.set_dpi(max(72 * _TYPE * unit_of(settings) / points, 20))
            if is_vector:
                figure.set_dpi(settings.pixels[0] / PAGE_WIDTH * MM_PER_INCH)
            figure.set_size_inches((np.array(size) + 0.01) / figure.dpi)
            figure.set_layout_engine("constrained")
            canvas.draw()
            figure.set_layout_engine("none")
            if is_vector:
                return Drawn(figure, [])
            data = [
                each
                for axes in figure.axes
                for each in (*axes.lines, *axes.collections, *axes.patches)
            ]
            whole = np.array(canvas.buffer_rgba())
            for each in data:
                each.set_visible(False)
            canvas.draw()
            axes_alone = np.array(canvas.buffer_rgba())
        whole[(whole == axes_alone).all(axis=2)] = 0

        def front(steps: list[Array], gone: Array) -> Array:
            return np.stack([np.clip((gone - 0.08) / _GROWING, 0, 1) * size[0], 0 * gone], axis=1)

        return Drawn(axes_alone, [Layer(whole, front)])


def _restyle(figure: Any, ink: tuple[float, float, float]) -> None:
    """No ground of its own, and the look's ink for all that is black or nearly so."""
    from matplotlib.colors import to_rgba
    from matplotlib.lines import Line2D
    from matplotlib.text import Text

    figure.set_facecolor("none")
    for axes in figure.axes:
        axes.set_facecolor("none")
        axes.tick_params(which="both", colors=ink)
        for spine in axes.spines.values():
            spine.set_edgecolor(ink)
        if axes.get_legend():
            axes.get_legend().set_frame_on(False)
    for each in figure.findobj(lambda artist: isinstance(artist, Text | Line2D)):
        if max(to_rgba(each.get_color())[:3]) < 0.35:
            each.set_color(ink)
