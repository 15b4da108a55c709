"""Every connected shape of a given size, up to translation."""

from collections.abc import Iterator

from .lattice import Node, neighbours


def connected_shapes(
    size: int, part: int = 0, parts: int = 1, planar: bool = False
) -> Iterator[tuple[Node, ...]]:
    """Each shape once, with its least tile at the origin (Redelmeier's method).

    With `parts`, only share number `part` of them, so that workers can split the list.
    With `planar`, only those of one layer.
    """
    origin = (0, 0, 0)
    split, branches = max(1, size - 2), 0

    def extend(
        shape: tuple[Node, ...], untried: list[Node], seen: set[Node]
    ) -> Iterator[tuple[Node, ...]]:
        nonlocal branches
        for index, node in enumerate(untried):
            grown = (*shape, node)
            if len(grown) == split:
                branches += 1
                if branches % parts != part:
                    continue
            if len(grown) == size:
                yield grown
            else:
                new = [other for other in neighbours(node) if other > origin and other not in seen]
                if planar:
                    new = [other for other in new if other[2] == 0]
                yield from extend(grown, untried[index + 1 :] + new, seen.union(new))

    return extend((), [origin], {origin})
