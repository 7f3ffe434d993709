"""Union-find: which of some sets are joined through the items that they share."""

from collections.abc import Hashable, Iterable


def overlapping(sets: Iterable[Iterable[Hashable]]) -> list[list[int]]:
    """The positions of the sets, grouped so that no two groups have an item in common.

    Each group is in rising order, and the groups are in the order of their first positions.
    """
    first_holder: dict[Hashable, int] = {}
    parents: list[int] = []

    def root(position: int) -> int:
        while parents[position] != position:
            parents[position] = parents[parents[position]]
            position = parents[position]
        return position

    for position, items in enumerate(sets):
        parents.append(position)
        for item in items:
            if (other := first_holder.setdefault(item, position)) != position:
                parents[root(position)] = root(other)
    groups: dict[int, list[int]] = {}
    for position in range(len(parents)):
        groups.setdefault(root(position), []).append(position)
    return list(groups.values())
