"""The paper's 2D algorithm: one layer of tiles becomes a parallelogram."""

from ..automata import Algorithm, Next, View, state
from ..lattice import NW, SW, TERMINATE, N
from ..utils.errors import InputError
from ..vocabulary import Tiles, is_parallelogram, layers
from .build_par import BUILD_PAR, BUILD_PAR_EXPLANATIONS, Exits, build_par


@state("search")
def search(view: View) -> Next:
    """Walk to the top of a locally westernmost column."""
    if direction := view.first(NW, SW, N):
        return direction, search()
    return build_par(Exits(search(), finished()))


@state(BUILD_PAR)
def finished(view: View) -> Next:
    """BuildPar found no gap."""
    return TERMINATE


def _one_layer(tiles: Tiles) -> None:
    if (count := len(layers(tiles))) > 1:
        raise InputError(
            f"the parallelogram algorithm needs a shape of one layer, and this one has {count}; "
            "use the icicle algorithm"
        )


PARALLELOGRAM = Algorithm(
    "parallelogram",
    search(),
    goal=is_parallelogram,
    requires=_one_layer,
    description="The 2D algorithm: one layer becomes a parallelogram",
    explanations={"search": "The agent walks to the top of a western column."}
    | BUILD_PAR_EXPLANATIONS,
    planar=True,
)
