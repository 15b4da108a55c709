"""Colours and shading, shared by renders and vector drawings. Colours are sRGB, from 0 to 1."""

from typing import NamedTuple

import numpy as np

from ..lattice import Array
from ..settings import Settings
from ..utils.colours import Colour, parse_colour, rgb, to_linear
from ..utils.released_tuples import unpacks_as

#: A face's brightness, in linear light, is AMBIENT + CONTRAST * (normal · light).
AMBIENT, CONTRAST = 0.68, 0.32
#: The agent is this much brighter, and has its halo where it faces the eye less than this.
AGENT_GLOW, AGENT_RIM = 1.1, 0.55
#: A hidden agent is a ring: where it faces the eye more than this, it is only so opaque.
AGENT_CORE, HIDDEN_OPACITY = 0.8, 0.12
#: Outlines of the agent's load are as wide as those of a tile drawn at this scale.
LOAD_LINES = 0.544


def _colours(codes: str) -> tuple[Colour, ...]:
    return tuple(map(rgb, codes.split()))


@unpacks_as(23)
class Look(NamedTuple):
    """Hues are Okabe and Ito's, or tints of them, and ramps change evenly in brightness."""

    ground: Colour = rgb("ffffff")
    ink: Colour = rgb("1a1a1a")
    outline: Colour = rgb("14283c")
    #: From the lowest layer to the highest.
    ramp: tuple[Colour, ...] = _colours("eaf6fe a9d9f7 62b8ec 3596d8")
    #: Where the ramp goes on to for a shape that sinks through more layers than it ever has.
    deep: Colour = rgb("1664a6")
    #: For fragments: light and dark in turn, as layers take them in turn.
    categories: tuple[Colour, ...] = _colours("bfe4fa 0f8f6e f6cfe2 1f72b5 c9ecd3 a8508a")
    plain: Colour = rgb("b5dcf5")
    highlight: Colour = rgb("f0e442")
    agent: Colour = rgb("d55e00")
    #: The ring that sets the agent and the marks off from what is behind them.
    halo: Colour = rgb("ffffff")
    carried: Colour = rgb("ffc94d")
    fault: Colour = rgb("c4127f")
    lit: bool = False
    #: Samples a pixel, for a frame of a video and for a still.
    samples: int = 8
    still_samples: int = 64
    #: Three are enough for no two neighbouring towers to be alike, even in grey.
    towers: tuple[Colour, ...] = _colours("e3f3fd 4fc0a0 1f66ad")
    #: The progress bar, and what it has yet to cover.
    bar: Colour = rgb("1664a6")
    track: Colour = rgb("e2e8ee")
    #: What a tile is lit up in when it is placed.
    placed: Colour = rgb("ffc94d")
    #: What that pales to as it fades; straight from yellow to blue would pass through mud.
    paled: Colour = rgb("d6f7ff")
    #: The outline that a lifted tile leaves.
    vacated: Colour = rgb("b5650a")
    #: The agents after the first. Blue, green, yellow and magenta mean other things.
    team: tuple[Colour, ...] = _colours("5a2ca0 1a1a1a a3ad1f f5a3b8 6b3d12 858585 b197fc")
    #: What a face darkens to as other tiles hide its sky.
    shade: Colour = rgb("0d2a52")
    #: For the values of a field of the tiles' types. A look with none takes even steps of grey.
    values: tuple[Colour, ...] = _colours("6cc0f0 a8508a 1f9e78 f3dc8c 2d5fb3 f4b0bd 8f8a1e 6b3d12")

    def agent_colours(self, count: int, are_alike: bool = False) -> list[Colour]:
        """A colour for each of `count` agents. They repeat after eight."""
        colours = (self.agent,) if are_alike else (self.agent, *self.team)
        return [colours[agent % len(colours)] for agent in range(count)]

    def shades(self, places: Array, deep: bool = False) -> Array:
        """The ramp's colours at places from 0 to 1. A few of them stay near its middle."""
        reach = min(1.0, 0.5 * (len(places) - 1))
        ramp = (*self.ramp, self.deep) if deep else self.ramp
        places = (0.5 + reach * (places - 0.5)) * (len(ramp) - 1)
        stops = np.array(ramp).T
        return np.stack([np.interp(places, range(len(ramp)), c) for c in stops], axis=1)


LOOKS = {
    "paper": Look(),
    "grey": Look(
        outline=rgb("1a1a1a"),
        shade=rgb("333333"),
        ramp=_colours("fafafa d9d9d9 b8b8b8 969696"),
        deep=rgb("707070"),
        categories=_colours("fafafa 8c8c8c e6e6e6 7a7a7a d4d4d4 999999"),
        towers=_colours("fafafa b4b4b4 707070"),
        bar=rgb("595959"),
        track=rgb("e6e6e6"),
        placed=rgb("2b2b2b"),
        paled=rgb("2b2b2b"),
        vacated=rgb("1a1a1a"),
        plain=rgb("dcdcdc"),
        highlight=rgb("595959"),
        agent=rgb("000000"),
        carried=rgb("ffffff"),
        fault=rgb("000000"),
        team=_colours("666666 333333 a6a6a6 1a1a1a 8c8c8c 4d4d4d bfbfbf"),
        values=(),
    ),
    "talk": Look(
        ground=rgb("11161d"),
        ink=rgb("f2f2f2"),
        outline=rgb("0b1420"),
        shade=rgb("10284a"),
        ramp=_colours("eefaff a3dcfa 55b6ee 2f8edc"),
        deep=rgb("2268c4"),
        plain=rgb("7cc6f0"),
        agent=rgb("ff7a1a"),
        halo=rgb("11161d"),
        fault=rgb("ff5ab8"),
        vacated=rgb("ffc94d"),
        bar=rgb("55b6ee"),
        track=rgb("28323f"),
        team=_colours("7a45e6 ffffff b5c21f ffc2cf 8f5a24 8c949e c4b0ff"),
        values=_colours("7cccf7 c45fa2 25b58a f3dc8c 3566cf f9bcc8 a39d26 96602b"),
    ),
    "studio": Look(lit=True, samples=12, still_samples=24),
}


def look_of(settings: Settings) -> Look:
    """Theirs, on their background. Ink that would not show on that is of the other kind."""
    look = LOOKS[settings.look]
    if not settings.background:
        return look
    ground = parse_colour(settings.background)
    is_dark = to_linear(ground) @ (0.2126, 0.7152, 0.0722) < 0.18
    suited = LOOKS["talk" if is_dark else "paper"]
    if is_dark != (settings.look == "talk"):
        look = look._replace(ink=suited.ink, track=suited.track, bar=suited.bar)
    return look._replace(ground=ground, halo=ground)


def light_direction(axes: Array) -> Array:
    """Towards a light above and to the left of a camera with these right, up and back axes."""
    direction = np.array([-0.45, 0.75, 0.5]) @ axes
    return direction / np.linalg.norm(direction, axis=-1, keepdims=True)
