"""Every connected shape of a given size, up to translation."""

from collections.abc import Iterator
from itertools import count

from ..lattice import Node, neighbours

#: All but the last tile of some shapes, and the nodes that the last can take.
Stem = tuple[tuple[Node, ...], list[Node]]


def connected_shapes(
    size: int, part: int = 0, parts: int = 1, planar: bool = False
) -> Iterator[tuple[Node, ...]]:
    """Each shape once, with its least tile at the origin (Redelmeier's method).

    With `parts`, only share number `part` of them, so that workers can split the list.
    With `planar`, only those of one layer.
    """
    for stem, tips in stems(size, part, parts, planar):
        for tip in tips:
            yield (*stem, tip)


def stems(size: int, part: int = 0, parts: int = 1, planar: bool = False) -> Iterator[Stem]:
    """`connected_shapes` in groups."""
    origin = (0, 0, 0)
    # Every share walks all shapes of this size, so there must not be too many.
    split = max(0, min(size - 2, 7 if planar else 5))
    is_ours = (branch % parts == part for branch in count(1))
    later: dict[Node, list[Node]] = {}

    def extend(shape: tuple[Node, ...], untried: list[Node], seen: set[Node]) -> Iterator[Stem]:
        if len(shape) == size - 1:
            yield shape, untried
            return
        for index, node in enumerate(untried):
            if len(shape) + 1 == split and not next(is_ours):
                continue
            if node not in later:
                later[node] = [n for n in neighbours(node) if n > origin and not (planar and n[2])]
            new = [other for other in later[node] if other not in seen]
            yield from extend((*shape, node), untried[index + 1 :] + new, seen.union(new))

    return extend((), [origin], {origin}) if split or next(is_ours) else iter(())
