"""Small runs of several agents, for tests of pictures."""

import numpy as np

from rhombot.core import Configuration, Trace, generate, simulate
from rhombot.core.lattice import PICKUP, PLACE, WAIT, N, S, give, neighbour, swap
from rhombot.core.trace.trace import Fault

LINE = simulate(generate("icicle", 10, 1), "team-line", agents=3, schedule="random")

_ROW = [(0, 0, 0)]
for _ in range(3):
    _ROW.append(neighbour(_ROW[-1], N))


def _played(steps, carrying, fault=None):
    actors, actions = zip(*steps, strict=True)
    start = Configuration(_ROW, carrying=carrying).but(agents=_ROW[:2])
    codes = np.array([action.value for action in actions], np.uint8)
    actors = np.array(actors, np.uint16)
    return Trace(start, "", codes, 0 * codes, ["play"], fault, actors=actors)


SWAPS = _played(
    [(0, PICKUP), (1, WAIT), (0, swap(N)), (1, swap(N)), (0, give(N)), (1, swap(S)), (1, PLACE)],
    carrying=False,
)
FAULTY = _played(
    [(0, S), (1, N), (0, PLACE), (1, N), (0, WAIT), (1, N)],
    carrying=True,
    fault=Fault(7, neighbour(_ROW[-1], N), "adrift", "the agent is adrift", agent=1),
)
