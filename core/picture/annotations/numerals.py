"""An agent's number as pen strokes, which need no font and so look the same in every picture."""

from functools import cache
from itertools import pairwise

import numpy as np

from ...lattice import Array
from ...utils.colours import Colour, to_linear
from ..geometry import Solid, polygon

#: The pen's width for one digit, which is 2 tall.
_PEN = 0.36
_ADVANCE = 1.6
_DARK: Colour = (0.08, 0.08, 0.08)
_LIGHT: Colour = (1.0, 1.0, 1.0)


def _arc(x: float, y: float, wide: float, tall: float, start: float, end: float) -> Array:
    angles = np.radians(np.linspace(start, end, 2 + int(abs(end - start) // 20)))
    return np.stack([x + wide * np.cos(angles), y + tall * np.sin(angles)], axis=1)


_SIX = np.vstack([_arc(0.3, -0.3, 0.88, 1.3, 88, 180), _arc(0, -0.4, 0.58, 0.6, 180, 540)])
_DIGITS = (
    _arc(0, 0, 0.58, 1, 0, 360),
    np.array([(-0.42, 0.6), (0.14, 1), (0.14, -1)]),
    np.vstack([_arc(0, 0.46, 0.54, 0.54, 165, -40), (-0.56, -1), (0.58, -1)]),
    np.vstack([_arc(0, 0.53, 0.5, 0.47, 155, -100), _arc(0, -0.46, 0.57, 0.54, 100, -155)]),
    np.array([(0.3, -1), (0.3, 1), (-0.66, -0.45), (0.64, -0.45)]),
    np.vstack([(0.48, 1), (-0.38, 1), _arc(-0.04, -0.37, 0.62, 0.63, 135, -145)]),
    _SIX,
    np.array([(-0.56, 1), (0.58, 1), (-0.2, -1)]),
    np.vstack([_arc(0, 0.54, 0.48, 0.46, -90, 270), _arc(0, -0.46, 0.57, 0.54, 90, -270)]),
    -_SIX,
)


def strokes(number: int) -> tuple[list[Array], float]:
    """A line for each digit, and the pen's width. All of it lies in a circle of radius 1."""
    digits = [_DIGITS[int(digit)] for digit in str(number)]
    offsets = _ADVANCE * (np.arange(len(digits)) - (len(digits) - 1) / 2)
    scale = 1 / (np.hypot(offsets[-1] + 0.58, 1) + _PEN / 2)
    lines = [scale * (digit + np.array([x, 0])) for digit, x in zip(digits, offsets, strict=True)]
    return lines, scale * _PEN


@cache
def numeral(number: int) -> Solid:
    """The strokes as flat faces: a dot at each point, and a bar from each to the next."""
    lines, pen = strokes(number)
    radius = pen / 2
    pieces = []
    for line in lines:
        pieces += [point + radius * polygon(12).vertices[:, :2] for point in line]
        for start, end in pairwise(line):
            if (length := np.linalg.norm(end - start)) > 1e-6:
                left = (end - start)[::-1] * (-1, 1) * radius / length
                pieces.append(np.array([start - left, end - left, end + left, start + left]))
    ends = np.cumsum([0, *map(len, pieces)]).tolist()
    faces = [list(range(first, last)) for first, last in pairwise(ends)]
    return Solid(np.pad(np.vstack(pieces), [(0, 0), (0, 1)]), faces)


def ink_on(colour: Colour) -> Colour:
    """Dark or light, whichever reads better on this colour."""
    return _DARK if to_linear(colour) @ (0.2126, 0.7152, 0.0722) > 0.25 else _LIGHT
