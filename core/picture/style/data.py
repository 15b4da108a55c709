"""Colours from the user's own numbers, and the colour bar that explains them."""

import os
from typing import NamedTuple

import numpy as np

from ...formats.values import read_values
from ...lattice import Array, as_nodes
from ...settings import LIVE, Settings
from ...trace.trace import Trace
from ...utils.colours import rgb
from ...utils.errors import InputError
from ...utils.numbers import number_text

LEVELS = 32
#: Points of viridis, by van der Walt and Smith. Its darkest end would hide the outlines.
_HUES = np.array([rgb(code) for code in ("414487", "2a788e", "22a884", "7ad151", "fde725")])
_GREYS = np.array([rgb("f2f2f2"), rgb("595959")])


class Scale(NamedTuple):
    """The values at its two ends, and each stay's colour in `data_palette`."""

    title: str
    low: float
    high: float
    levels: Array


class ColourBar(NamedTuple):
    """What a colour bar says: its title, and its lowest and highest value."""

    title: str
    ends: tuple[str, str]


def data_colours(look: str) -> Array:
    """Those between which the scale runs, from the lowest value up."""
    return _GREYS if look == "grey" else _HUES


def data_palette(look: str) -> Array:
    """The scale's colours, and last that of a tile without a value."""
    stops = data_colours(look)
    places = np.linspace(0, len(stops) - 1, LEVELS)
    shades = np.stack([np.interp(places, range(len(stops)), each) for each in stops.T], axis=1)
    return np.vstack([shades, rgb("ffffff" if look == "grey" else "d9d9d9")])


def scale_of(trace: Trace, settings: Settings) -> Scale:
    """It is that of the whole run, or the one that the settings fix."""
    title, values = _values(trace, settings)
    known = values[~np.isnan(values)]
    if not len(known):
        raise InputError(
            f"{settings.data.removeprefix(LIVE)} has no value for any tile of this run"
        )
    low, high = settings.data_ends() or (float(known.min()), float(known.max()))
    shares = (values - low) / (high - low) if high > low else 0.5 + 0 * values
    levels = np.nan_to_num(np.rint(shares.clip(0, 1) * (LEVELS - 1)), nan=LEVELS)
    return Scale(title, low, high, levels.astype(int))


def bar_of(trace: Trace, settings: Settings) -> ColourBar:
    """An end that some values lie beyond says so."""
    title, low, high, _ = scale_of(trace, settings)
    values = _values(trace, settings)[1]
    digits = next((n for n in range(3, 17) if f"{low:.{n}g}" != f"{high:.{n}g}"), 3)
    lowest, highest = (number_text(end, digits) for end in (low, high))
    return ColourBar(
        title,
        ("≤ " * int((values < low).any()) + lowest, "≥ " * int((values > high).any()) + highest),
    )


def _values(trace: Trace, settings: Settings) -> tuple[str, Array]:
    """For each stay. They are kept with the trace, for a scene whose file is gone."""
    key = f"{settings.data}|{settings.data_column}"
    if settings.data.startswith(LIVE):
        key = settings.data
        if key not in trace.values:
            raise InputError(f"{key} was a function of a Python call; give that call again")
    elif key not in trace.values or os.path.isfile(settings.data):
        name, values = read_values(settings.data, settings.data_column)
        pairs = zip(as_nodes(trace.stays.node), trace.stays.tile.tolist(), strict=True)
        found = [values.get(node, values.get(tile, np.nan)) for node, tile in pairs]
        trace.values[key] = name, np.array(found, float)
    return trace.values[key]
