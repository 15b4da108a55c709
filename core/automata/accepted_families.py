"""Which families an algorithm accepts. Its requirements are code, so they are tried on samples."""

from collections.abc import Sequence
from functools import cache

from ..generators import families_for, generate
from ..shapes.configuration import Configuration
from ..shapes.variant import Variant
from ..utils.errors import InputError, warn
from .algorithm import Algorithm

#: Large enough that a sample is no icicle, say, by chance.
_SAMPLE_SIZE = 40


@cache
def _samples(family: str) -> tuple[Configuration, Configuration]:
    return generate(family, _SAMPLE_SIZE, 0), generate(family, _SAMPLE_SIZE, 1)


def refusal(algorithm: Algorithm, shape: Configuration) -> str | None:
    """Why the algorithm cannot start from this shape, if it cannot."""
    try:
        algorithm.check_start(shape.but(carrying=algorithm.variant.carrying))
    except InputError as error:
        return str(error)
    return None


def accepts(algorithm: Algorithm, family: str) -> bool:
    """Whether the algorithm can start from shapes of this family."""
    return not any(refusal(algorithm, shape) for shape in _samples(family))


def accepted_families(algorithms: Sequence[Algorithm]) -> list[str]:
    """Those that all of them accept; if there is none, those that suit their variants."""
    needs = Variant(
        planar=any(algorithm.variant.planar for algorithm in algorithms),
        targets=any(algorithm.variant.targets for algorithm in algorithms),
    )
    suitable = families_for(needs)
    accepted = [name for name in suitable if all(accepts(each, name) for each in algorithms)]
    return accepted or suitable


def default_family(algorithms: Sequence[Algorithm]) -> str:
    """The first accepted family whose shapes differ by seed, or else the first."""
    accepted = accepted_families(algorithms)
    return next(filter(_varies, accepted), accepted[0])


def _varies(family: str) -> bool:
    one, other = _samples(family)
    return one.tiles != other.tiles


def warn_of_idle_agents(shape: Configuration, algorithm: Algorithm) -> None:
    """For a run that was not told how many agents to take."""
    algorithm.check_team(len(shape.agents))
    if len(shape.agents) > 1 and not algorithm.variant.team:
        warn(
            f"{algorithm.name} is for one agent, "
            f"so only the first of the shape's {len(shape.agents):,} runs"
        )
