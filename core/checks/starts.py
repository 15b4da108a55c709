"""The starts that a check tries: all of a size, or random ones."""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache

from ..algorithms.wavefront import root_of
from ..automata.accepted_families import refusal
from ..automata.algorithm import Algorithm, StartCrash
from ..generators import FAMILIES, families_for, generate
from ..lattice import UNE, N, Node, as_nodes, neighbour
from ..shapes.configuration import Configuration
from ..shapes.enumeration import connected_shapes
from ..shapes.graph import as_array
from ..utils.errors import InputError
from ..utils.limits import MAX_TILES
from ..vocabulary import icicle_of, layers

_RANDOM_FAMILIES = ("sphere", "tree", "blob", "flat")


def lone_starts(algorithm: Algorithm, nodes: Sequence[Node]) -> Iterable[Configuration]:
    """The shape from each of its tiles, or a few icicles that have it as their target."""
    if not algorithm.variant.targets:
        shape = Configuration(nodes)
        return (shape.but(agent=agent) for agent in nodes)
    targets = frozenset(nodes)
    return (icicle.but(targets=targets) for icicle in _icicles(len(nodes), algorithm))


def team_shapes(algorithm: Algorithm, tiles: Sequence[Node]) -> Iterator[list[Configuration]]:
    """A shape, or that shape with every target of its size. Each of those is put in two places.

    Its least node is that of the shape; or its lowest lies above the shape's highest, or in a plane
    north of the northernmost.
    """
    shape = Configuration(tiles)
    if not algorithm.variant.targets:
        yield [shape]
        return
    top = max(tiles, key=lambda node: node[::-1])
    beyond = neighbour(top, N if algorithm.variant.planar else UNE)
    for target in connected_shapes(len(tiles), planar=algorithm.variant.planar):
        moved = as_nodes(as_array(target) - root_of(frozenset(target)) + beyond)
        yield [shape.but(targets=frozenset(nodes)) for nodes in (target, moved)]


@lru_cache(maxsize=4)
def _icicles(count: int, algorithm: Algorithm) -> list[Configuration]:
    """Compact, long, and wide. An algorithm that arranges its start gets other numbers too."""
    side = round(count ** (1 / 2 if algorithm.variant.planar else 1 / 3))
    if algorithm.variant.planar:
        forms = [(count, side, count), (count, count, 1), (count, 1, count)]
    elif algorithm.arrange:
        forms = [(count, side, side), (max(count - 1, 1), 1, 1), (count + 2, 2, count)]
    else:
        forms = [(count, side, side), (count, 1, 1), (count, 2, count)]
    return list(dict.fromkeys(Configuration(icicle_of(*form), (0, 0, 0)) for form in forms))


def takes(algorithm: Algorithm, tiles: Iterable[Node]) -> bool | None:
    """False if the tiles alone show that every start on them is refused. None if that crashes."""
    tiles = frozenset(tiles)
    if any(stage.arrange for stage in algorithm.stages):
        return True
    try:
        algorithm.check_input(tiles)
    except StartCrash:
        return None
    except InputError:
        return False
    return not algorithm.stages[0].planar or len(layers(tiles)) == 1


def random_starts(
    count: int, size: int, seed: int, algorithm: Algorithm | None = None
) -> Iterator[Configuration]:
    """Shapes of several families, growing to about `size` tiles.

    The families suit the variant of `algorithm`. Where it refuses a shape, one of another family
    takes its place if it can.
    """
    suitable = families_for(algorithm.variant) if algorithm else list(FAMILIES)
    usual = [family for family in _RANDOM_FAMILIES if family in suitable] or suitable[:1]
    for index in range(count):
        n = -(-size * (index + 1) // count)
        turn = index % len(usual)
        for family in dict.fromkeys([*usual[turn:], *usual, *suitable]):
            if FAMILIES[family].limit < n <= MAX_TILES:
                continue
            start = generate(family, n, seed * 1_000_003 + index)
            if algorithm is None or refusal(algorithm, start) is None:
                break
        yield start
