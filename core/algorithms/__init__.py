"""The built-in algorithms, by name. A name never loads code; `formats.loader` does that."""

import os

import numpy as np

from ..automata import Algorithm, Rule, State
from ..lattice import Action
from ..utils.errors import InputError, brief, unknown
from .build import BUILD
from .coat import COAT
from .flat import FLAT_BLOCK, FLAT_LINE, FLAT_TARGET, FLAT_TREE, FLAT_TRIANGLE
from .icicle import ICICLE
from .line import LINE
from .parallelogram import PARALLELOGRAM
from .pyramid import PYRAMID
from .team_build import TEAM_BUILD
from .team_line import TEAM_LINE

ALGORITHMS = {
    algorithm.name: algorithm
    for algorithm in (
        *(ICICLE, PARALLELOGRAM, LINE, PYRAMID),
        *(FLAT_LINE, FLAT_BLOCK, FLAT_TREE, FLAT_TRIANGLE, FLAT_TARGET),
        *(TEAM_LINE, BUILD, COAT, TEAM_BUILD),
    )
}


def is_built_in(algorithm: Algorithm) -> bool:
    """Whether it is one of Rhombot's own, and not merely named like one."""
    return ALGORITHMS.get(algorithm.name) is algorithm


def get_algorithm(algorithm: str | Algorithm) -> Algorithm:
    """The built-in algorithm of this name, or the algorithm that is given."""
    if isinstance(algorithm, Algorithm):
        return algorithm
    if not isinstance(algorithm, str) or algorithm.lower().endswith(".py"):
        raise not_an_algorithm(algorithm)
    if algorithm not in ALGORITHMS:
        raise unknown("algorithm", algorithm, ALGORITHMS)
    return ALGORITHMS[algorithm]


def not_an_algorithm(given: object) -> InputError:
    """The error for an argument that is none, with what to write instead."""
    if isinstance(given, os.PathLike) or (isinstance(given, str) and given.lower().endswith(".py")):
        advice = f"write load_algorithm({os.fspath(given)!r}), which runs that file"
    elif isinstance(given, Rule):
        advice = f'this is a rule; write Algorithm("mine", {given.function.__name__}())'
    elif isinstance(given, State):
        advice = f'this is a state; write Algorithm("mine", {given})'
    elif isinstance(given, list | tuple | np.ndarray | Action):
        advice = "for a list of actions, write rhombot.play(shape, actions)"
    elif callable(given):
        advice = 'put @state("phase") above the function, and write Algorithm("mine", function())'
    else:
        advice = f'give a name such as "icicle", not {brief(given)}'
    return InputError(f"an algorithm is needed here: {advice}")


def default_name(has_target: bool, agents: int | None = None) -> str:
    """That of the algorithm which runs if none is named, with so many agents if that is given."""
    if not has_target:
        return ICICLE.name
    return (TEAM_BUILD if (agents or 1) > 1 else BUILD).name
