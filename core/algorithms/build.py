"""Any shape into any shape: the icicle, and from it the wavefront over the target nodes."""

from typing import Protocol

import numpy as np

from ..automata import Algorithm, Next, View, state
from ..lattice import DIRECTIONS, UNE, as_nodes, neighbour
from ..shapes.configuration import Configuration
from ..shapes.graph import as_array, require_connected
from ..shapes.kinds import Types
from ..utils.errors import InputError, counted, warn
from ..vocabulary import is_icicle
from .icicle import ICICLE
from .supply import corner_of, to_corner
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


class Run(Protocol):
    """What a goal needs of a trace."""

    start: Configuration
    final: Configuration


@state(GROW)
def grow(view: View, wave: Wave) -> Next:
    """Place the tile on an empty target next to this one, if there is one."""
    for direction in DIRECTIONS:
        if direction not in view and direction in view.targets:
            return direction, *placing(depth_here(view) + 1, wave)
    return descend(wave)


def put_target_on_icicle(start: Configuration, icicle: Configuration) -> Configuration:
    """The icicle sinks as it forms, so the target is put where its corner will be."""
    require_connected(start.targets, subject="target")
    spare = len(start) - len(start.targets)
    if spare < -1:  # The carried tile can be placed too.
        raise InputError(
            f"the target has {len(start.targets):,} tiles, and the shape only {len(start):,}"
        )
    if spare > 0:
        warn(
            f"the shape has {len(start):,} tiles and the target {len(start.targets):,}, "
            f"so {counted(spare, 'tile')} will stay in the icicle"
        )
    shift = np.subtract(neighbour(corner_of(icicle.tiles), UNE), root_of(start.targets))
    targets = frozenset(as_nodes(as_array(start.targets) + shift))
    return start.but(targets=targets, types=Types())


def target_is_built(run: Run) -> bool:
    """Every target is tiled, and what is left over is an icicle."""
    rest = run.final.tiles - run.final.targets
    spare = max(len(run.start) - len(run.start.targets), 0)
    is_tiled = run.final.targets <= run.final.tiles
    return is_tiled and len(rest) == spare and (not rest or is_icicle(rest))


BUILD = Algorithm(
    "build",
    to_corner(place_root(Wave(grow))),
    after=ICICLE,
    run_goal=target_is_built,
    arrange=put_target_on_icicle,
    description="Any shape into any shape, by way of the icicle",
    explanations={GROW: "The tile goes onto an empty node of the target."} | WAVE_EXPLANATIONS,
    targets=True,
    types=len(TYPE_NAMES),
    type_names=TYPE_NAMES,
)
