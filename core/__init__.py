"""Rhombot's public API for shapes, algorithms and traces. Nothing here needs Blender.

The paper's definitions are in `rhombot.core.vocabulary`, vector figures in `rhombot.core.drawing`.
"""

from .algorithms import BUILD, COAT, ICICLE, LINE, PARALLELOGRAM, PYRAMID, TEAM_BUILD
from .algorithms.procedures import BUILD_PAR, PROJECT, TAKE_TILE, TO_CORNER
from .automata.algorithm import Algorithm, Potential, call
from .automata.choices import choose
from .automata.questions import Directions
from .automata.states import Next, state
from .automata.view import View
from .formats import read_shape, read_trace, write_shape
from .formats.loader import load_algorithm
from .formats.trace_file import write_trace
from .former_names import attach_members
from .generators import generate
from .lattice import (
    DE,
    DIRECTIONS,
    DNW,
    DROP,
    DSW,
    NE,
    NO,
    NW,
    PICKUP,
    PLACE,
    SE,
    SW,
    TAKE,
    TERMINATE,
    UNE,
    USE,
    UW,
    WAIT,
    YES,
    Action,
    N,
    Node,
    S,
    give,
    neighbour,
    retype,
    swap,
    to_world,
)
from .notebook import attach_displays
from .settings import Settings
from .shapes.configuration import Configuration
from .shapes.distance import diameter
from .shapes.variant import Variant
from .simulation.options import RunOptions
from .simulation.playing import play
from .simulation.simulator import ModelViolation, simulate
from .trace.explaining import Explanation
from .trace.selecting import select
from .trace.summary import summarise
from .trace.trace import Fault, Trace
from .utils import former_imports
from .utils.errors import InputError, InputWarning, RhombotError
from .vocabulary import is_icicle

__all__ = [  # noqa: RUF022  Grouped by topic.
    "Configuration", "Node", "generate", "read_shape", "write_shape",
    "diameter", "is_icicle", "neighbour", "to_world",
    "simulate", "RunOptions", "play", "summarise", "select",
    "Trace", "Fault", "Explanation", "read_trace", "write_trace",
    "Algorithm", "View", "Directions", "Next", "state", "Variant", "load_algorithm",
    "ICICLE", "PARALLELOGRAM", "LINE", "PYRAMID", "BUILD", "COAT", "TEAM_BUILD",
    "call", "Potential", "BUILD_PAR", "PROJECT", "TO_CORNER", "TAKE_TILE",
    "Action", "DIRECTIONS", "PLACE", "PICKUP", "TERMINATE", "DROP", "TAKE", "YES", "NO",
    "WAIT", "swap", "give", "retype", "choose",
    "UNE", "UW", "USE", "N", "NW", "SW", "S", "SE", "NE", "DNW", "DSW", "DE",
    "Settings", "RhombotError", "InputError", "InputWarning", "ModelViolation",
]  # fmt: skip

attach_displays()
attach_members()
former_imports.serve(__name__)
