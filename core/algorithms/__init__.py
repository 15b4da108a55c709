"""The built-in algorithms, by name. A name never loads code; see `core.loader` for that."""

from ..automata.algorithm import Algorithm
from ..ground.errors import unknown
from ..runs.mistakes import not_an_algorithm
from .flat import FLAT_BLOCK, FLAT_LINE, FLAT_TARGET, FLAT_TREE, FLAT_TRIANGLE
from .icicle import ICICLE
from .line import LINE
from .parallelogram import PARALLELOGRAM
from .pyramid import PYRAMID
from .team_line import TEAM_LINE

ALGORITHMS = {
    algorithm.name: algorithm
    for algorithm in (
        *(ICICLE, PARALLELOGRAM, LINE, PYRAMID),
        *(FLAT_LINE, FLAT_BLOCK, FLAT_TREE, FLAT_TRIANGLE, FLAT_TARGET),
        TEAM_LINE,
    )
}


def is_built_in(algorithm: Algorithm) -> bool:
    return ALGORITHMS.get(algorithm.name) is algorithm


def get_algorithm(algorithm: str | Algorithm) -> Algorithm:
    if isinstance(algorithm, Algorithm):
        return algorithm
    if not isinstance(algorithm, str) or algorithm.lower().endswith(".py"):
        raise not_an_algorithm(algorithm)
    if algorithm not in ALGORITHMS:
        raise unknown("algorithm", algorithm, ALGORITHMS)
    return ALGORITHMS[algorithm]
