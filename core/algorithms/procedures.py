"""Parts of Rhombot's algorithms, for others to `call`."""

from ..automata import Algorithm
from ..lattice import NO, TERMINATE, YES
from .build_par import BUILD_PAR_EXPLANATIONS, Exits, build_par
from .project import PROJECT_EXPLANATIONS, project
from .supply import SUPPLY_EXPLANATIONS, take_tile, to_corner

BUILD_PAR = Algorithm(
    "BuildPar",
    build_par(Exits(search=NO, finished=YES)),
    description="YES if the fragment is a parallelogram; NO after one tile shift, or a way up",
    explanations=BUILD_PAR_EXPLANATIONS,
)
PROJECT = Algorithm(
    "Project",
    project(NO),
    description="A parallelogram sinks; NO unless the result is an icicle",
    explanations=PROJECT_EXPLANATIONS,
)
TO_CORNER = Algorithm(
    "to corner",
    to_corner(TERMINATE),
    description="To the south-east corner of an icicle's platform",
    explanations=SUPPLY_EXPLANATIONS,
)
TAKE_TILE = Algorithm(
    "take tile",
    take_tile(YES, NO),
    description="From an icicle's corner, fetch a tile; NO if that was the last",
    explanations=SUPPLY_EXPLANATIONS,
    carrying=False,
)
PROCEDURES = (BUILD_PAR, PROJECT, TO_CORNER, TAKE_TILE)
