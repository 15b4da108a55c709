"""Colours as red, green and blue from 0 to 1, in sRGB unless a name says otherwise."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..lattice import Array
from .errors import InputError, brief

Colour = tuple[float, float, float]


def rgb(code: str) -> Colour:
    """From six hexadecimal digits."""
    red, green, blue = bytes.fromhex(code.removeprefix("#"))
    return red / 255, green / 255, blue / 255


def to_linear(colour: ArrayLike) -> Array:
    """In linear light, in which shading and blending are done."""
    value = np.asarray(colour, dtype=float)
    return np.where(value <= 0.04045, value / 12.92, ((value + 0.055) / 1.055) ** 2.4)


def to_srgb(colour: ArrayLike) -> Array:
    """The inverse of `to_linear`."""
    value = np.clip(colour, 0, 1)
    return np.where(value <= 0.0031308, value * 12.92, 1.055 * value ** (1 / 2.4) - 0.055)


#: Okabe and Ito's hues, but for a red that is told from the agent's.
NAMES = {
    "red": "#d7263d",
    "orange": "#e69f00",
    "yellow": "#f0e442",
    "green": "#009e73",
    "sky": "#56b4e9",
    "blue": "#0072b2",
    "purple": "#cc79a7",
    "black": "#000000",
    "grey": "#808080",
    "white": "#ffffff",
}


def parse_colour(text: str) -> Colour:
    """From #rrggbb or one of `NAMES`."""
    code = NAMES.get(text.lower(), text)
    if not re.fullmatch("#[0-9a-fA-F]{6}", code):
        raise InputError(f"a colour is #rrggbb or one of {', '.join(NAMES)}, not {brief(text)}")
    return rgb(code)


def check_colours(colours: object, fields: Mapping[str, Sequence[str]]) -> None:
    """Refuse all but a list of colours for each of some `fields`, one for each of its values."""
    if not isinstance(colours, Mapping) or not colours.keys() <= fields.keys():
        raise InputError(
            'colours are by the fields of the types, as in {"status": ["red", "blue"]}'
        )
    for name, texts in colours.items():
        if not isinstance(texts, list | tuple) or len(texts) != len(fields[name]):
            raise InputError(f"the field {name} needs a list of {len(fields[name])} colours")
        for text in texts:
            parse_colour(str(text))
