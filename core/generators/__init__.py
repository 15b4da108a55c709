"""Seeded families of connected shapes."""

from collections.abc import Callable
from numbers import Integral
from typing import NamedTuple

from ..lattice import Array, Node, as_node, as_nodes
from ..shapes.configuration import Configuration
from ..shapes.editing import with_count
from ..shapes.graph import as_array
from ..shapes.variant import Variant
from ..utils.errors import InputError, brief, unknown
from ..utils.limits import MAX_TILES
from . import families
from .random import Stream
from .sphere import RADIUS, check_radius, sphere, sphere_rows
from .targets import Instance, flat_target


class Family(NamedTuple):
    """A way to make shapes of any size from a seed."""

    build: Callable[[int, Stream], list[Node] | Instance]
    description: str
    limit: int = MAX_TILES
    #: Where the agent starts, if not on a random tile.
    agent: Node | None = None
    #: Whether every shape lies in one layer.
    planar: bool = False
    #: Whether its shapes come with target nodes.
    has_targets: bool = False


def _pair(n: int, stream: Stream) -> Instance:
    """Each is dense, sparse or branching, and they share their least node."""
    nodes = []
    for _ in range(2):
        build = (families.blob, sphere, families.tree)[stream.below(3)]
        shape = with_count(Configuration(build(n, stream)), n)
        nodes.append(as_nodes(shape.array - shape.array[0]))
    return Instance(*nodes)


FAMILIES = {
    "sphere": Family(sphere, "the paper's sparse random shapes (n tiles or more)", 50_000),
    "blob": Family(families.blob, "dense random growth"),
    "tree": Family(families.tree, "thin and branching, with no cycle"),
    "ball": Family(families.ball, "the nodes nearest to a centre"),
    "shell": Family(families.shell, "a hollow ball"),
    "box": Family(families.box, "a bounding box, filled layer by layer"),
    "line": Family(families.line, "one row", planar=True),
    "helix": Family(families.helix, "a coil, one tile thick"),
    "flat": Family(families.flat, "one layer, with holes", planar=True),
    "icicle": Family(families.icicle, "an icicle with towers of random length"),
    "worst-case": Family(
        families.worst_case,
        "the paper's worst case for the diameter (n tiles or more)",
        families.worst_case_size(55),
        agent=(0, 0, 1),
    ),
    "flat-target": Family(
        flat_target,
        "one layer without holes, and a target that overlaps it",
        50_000,
        planar=True,
        has_targets=True,
    ),
    "pair": Family(_pair, "a random shape, and another as its target", 50_000, has_targets=True),
}


def families_for(variant: Variant) -> list[str]:
    """The families whose shapes suit algorithms of this variant, the most typical first."""
    suitable = [
        name
        for name, family in FAMILIES.items()
        if family.has_targets == variant.targets and (family.planar or not variant.planar)
    ]
    typical = "flat" if variant.planar else "pair" if variant.targets else "sphere"
    return sorted(suitable, key=lambda name: name != typical)


def check_request(family: str, n: int, radius: float | None = None) -> None:
    """Refuse what `generate` would, without making a shape."""
    if not isinstance(family, str) or not isinstance(n, Integral):
        raise InputError(f'write generate("sphere", 40), not generate({brief(family)}, {brief(n)})')
    if family not in FAMILIES:
        raise unknown("family", family, FAMILIES)
    limit = FAMILIES[family].limit
    if not 1 <= n <= limit:
        raise InputError(f"the size of a {family} shape must be between 1 and {limit:,}, not {n}")
    if radius is not None:
        if family != "sphere":
            raise InputError(f"only the sphere family has a radius, and {family} has none")
        check_radius(n, radius)


def generate(family: str, n: int, seed: int = 0, radius: float | None = None) -> Configuration:
    """Make a connected shape of a family. The same arguments give the same shape everywhere.

    Args:
        family: A name such as "sphere", "blob", "ball", "box", "line" or "tree".
        n: The number of tiles. The families "sphere" and "worst-case" may give more.
        seed: Which of the family's shapes it is.
        radius: That of the sphere family's ball, in units of the cube root of n; by default the
            paper's 4.

    Returns:
        The shape, with its agent.

    Raises:
        InputError: For an unknown family, or a size that it cannot have.

    Example:
        >>> len(rhombot.generate("blob", 30, seed=1))
        30
    """
    check_request(family, n, radius)
    if seed < 0:
        raise InputError(f"the seed must not be negative, and is {seed}")
    chosen = FAMILIES[family]
    stream = Stream(seed)
    built: list[Node] | Array | Instance
    built = (
        sphere_rows(n, stream, radius or RADIUS) if family == "sphere" else chosen.build(n, stream)
    )
    if isinstance(built, Instance):
        shared = sorted(set(built.tiles) & set(built.targets))
        return Configuration(built.tiles, shared[stream.below(len(shared))], targets=built.targets)
    shape = Configuration(as_array(built))
    return shape.but(agent=chosen.agent or as_node(shape.array[stream.below(len(shape))]))
