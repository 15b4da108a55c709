"""Coating an object: the wavefront over the empty nodes from which an object is seen."""

import numpy as np

from ..automata import Algorithm, Next, View, state
from ..lattice import DIRECTIONS, DSW, Action, neighbour
from ..shapes.configuration import Configuration
from ..shapes.graph import require_connected
from ..utils.errors import warn
from ..utils.limits import check_tile_count
from ..vocabulary import icicle_of, outer_surface
from .build import Run
from .supply import to_corner
from .wavefront import (
    GROW,
    TYPE_NAMES,
    WAVE_EXPLANATIONS,
    Wave,
    depth_here,
    descend,
    place_root,
    placing,
    root_of,
)


@state(GROW)
def probe(view: View, wave: Wave, first: int = 0) -> Next:
    """Step onto the next empty neighbour, from the direction with the number `first` on."""
    for direction in DIRECTIONS[first:]:
        if direction not in view and direction not in view.objects:
            return direction, look(wave, direction, (depth_here(view) + 1) % 3)
    return descend(wave)


@state(GROW)
def look(view: View, wave: Wave, came_by: Action, depth: int) -> Next:
    """Stay if an object is in sight, and else go back."""
    if view.objects.first(*DIRECTIONS):
        return placing(depth, wave)
    return came_by.opposite, probe(wave, came_by.value + 1)


def hang_supply_below(given: Configuration, _: Configuration) -> Configuration:
    """The shape is the object, unless it has one. It gets an icicle of just enough tiles."""
    solid = given.objects or given.tiles
    require_connected(solid, subject="object")
    surface = outer_surface(solid)
    check_tile_count(len(surface))
    side = round(len(surface) ** (1 / 3))
    corner = neighbour(root_of(surface), DSW)
    start = Configuration(
        np.add(icicle_of(len(surface), side, side), corner), corner, objects=solid
    )
    if given.objects and given.tiles != start.tiles:
        warn("the shape's object is coated from a supply made for it, in place of its own tiles")
    return start


def object_is_coated(run: Run) -> bool:
    """The tiles are exactly the object's outer surface."""
    return run.final.tiles == outer_surface(run.final.objects)


COAT = Algorithm(
    "coat",
    to_corner(place_root(Wave(probe))),
    run_goal=object_is_coated,
    arrange=hang_supply_below,
    description="The shape is an object, which gets a coat of tiles",
    explanations={
        GROW: "The agent tries each empty node, and leaves its tile on one by the object."
    }
    | WAVE_EXPLANATIONS,
    objects=True,
    types=len(TYPE_NAMES),
    type_names=TYPE_NAMES,
)
