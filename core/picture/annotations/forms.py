"""The form of each mark. OpenGL, scenes, vector figures and the page all draw from these tables.

A sign is flat and faces the camera at a node. A pen draws a line through nodes. Vector figures take
the shapes from here, and the widths of print from their styles.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from .. import geometry
from ..description import BADGE_DROP, BADGE_RADIUS
from ..geometry import Solid

#: In type sizes: the width of a label's leader, and the radius of the dot at its end.
LEADER, DOT = 0.09, 0.21
#: In halves of the picture's shorter side: an arrow's width, and its head's length.
ARROW, HEAD = 0.013, 0.075
#: A head's radius as a share of its length, and the most that it takes of the last stretch.
FLARE, HEAD_SHARE = 0.36, 0.6

Bar = tuple[tuple[float, float], tuple[float, float]]


class Part(NamedTuple):
    """Some bars, a ring, or without a `width` a disk or a diamond. Its sign has the size 1."""

    #: Follows the mark's name in that of an object.
    name: str
    #: Of a vector figure. A "halo" has the colour of the ground, and any other the mark's.
    style: str
    rank: int
    radius: float = 1.0
    width: float = 0.0
    is_round: bool = True
    bars: tuple[Bar, ...] = ()


class Sign(NamedTuple):
    """Its parts, the lowest first."""

    size: float
    parts: tuple[Part, ...]
    #: How far below its node it lies.
    drop: float = 0.0


class Pen(NamedTuple):
    """A round line. Its lengths are in a unit that its mark chooses."""

    name: str
    style: str
    rank: int
    radius: float
    #: How much of the radius is gone at the line's end.
    taper: float = 0.0
    #: Its head: the radius, and where it starts and ends, in lengths of a head from the tip.
    head: tuple[float, float, float] | None = None


def _with_halo(style: str, width: float, bars: tuple[Bar, ...] = ()) -> tuple[Part, Part]:
    return Part(" halo", "halo", 3, width=1.8 * width, bars=bars), Part(
        "", style, 4, 1, width, bars=bars
    )


_CROSS = (((-0.6, -0.6), (0.6, 0.6)), ((-0.6, 0.6), (0.6, -0.6)))
_DIAMOND = Part(" halo", "halo", 3, 1.35, is_round=False), Part("", "plain", 4, is_round=False)
#: A label's signs are in type sizes. The others are in tiles, and enlarged with the agent.
SIGNS = {
    "source": Sign(0.42, _with_halo("mark", 0.22, _CROSS)),
    "target": Sign(0.3, _with_halo("mark", 0.16)),
    "fault": Sign(0.66, _with_halo("fault", 0.09)),
    "badge": Sign(BADGE_RADIUS, _DIAMOND, BADGE_DROP),
    "label": Sign(DOT, (Part(" dot halo", "halo", 2, 1.35), Part(" dot", "plain", 4))),
    "hidden label": Sign(DOT, (Part(" hole", "halo", 5, 0.6),)),
}
PENS = {
    "trail": (Pen("", "trail", 2, 0.075, taper=0.75),),
    "box": (Pen("", "box", 0, 0.003),),
    "arrow": (
        Pen("halo", "halo", 3, 0.95 * ARROW, head=((FLARE + 0.12) * HEAD, -1.1, 0.22)),
        Pen("line", "pointer", 4, 0.5 * ARROW, head=(FLARE * HEAD, -1, 0)),
    ),
    "label": (Pen("halo", "halo", 1, LEADER), Pen("line", "mark", 3, LEADER / 2)),
}


@cache
def solid_of(part: Part) -> Solid:
    """Its flat faces."""
    if part.bars:
        corners = []
        for start, end in np.array(part.bars):
            along = (end - start) * part.width / 2 / np.linalg.norm(end - start)
            left = along[::-1] * (-1, 1)
            start, end = start - along, end + along
            corners += [start - left, end - left, end + left, start + left]
        faces = np.arange(len(corners)).reshape(-1, 4).tolist()
        return Solid(np.pad(corners, [(0, 0), (0, 1)]), faces)
    if part.width:
        vertices, faces = geometry.ring(part.width / part.radius)
    else:
        vertices, faces = geometry.polygon(20 if part.is_round else 4)
    return Solid(part.radius * vertices, faces)
