"""A structure as a sum of products, multiplied out in the order in which it is written."""

from collections.abc import Callable, Iterable, Mapping

from sysrel.analysis.explain.structures import not_plain
from sysrel.budget import checkpoint
from sysrel.messages import say
from sysrel.model.structure import Constant, Diagram, Gate, Structure, walk

Product = int
"""Bit 2i says that part i works, and bit 2i + 1 that it has failed."""

_WORKING_BITS = int("01" * 2048, 2)
_GROWTH_BEFORE_ABSORBING = 8


class TooManyProductsError(Exception):
    pass


def opposite(product: Product) -> Product:
    """Each of the product's literals negated."""
    return (product & _WORKING_BITS) << 1 | product >> 1 & _WORKING_BITS


def literals(product: Product) -> list[Product]:
    found = []
    while product:
        found.append(product & -product)
        product ^= found[-1]
    return found


def absorbed(products: Iterable[Product]) -> list[Product]:
    """The products that hold no other, in their order."""
    distinct = dict.fromkeys(products)
    kept: set[Product] = set()
    for product in sorted(distinct, key=int.bit_count):
        if not any(other & product == other for other in kept):
            kept.add(product)
    return [product for product in distinct if product in kept]


def multiplied_out(
    root: Structure, numbers: Mapping[Structure, int], most: int, *, works: bool = True
) -> list[Product]:
    """When the root works, or else fails, over the parts that have `numbers`."""
    into: Callable[[Structure], bool] = lambda node: node not in numbers  # noqa: E731
    nodes = list(walk(root, into=into))
    wanted = {(root, works)}
    for node in filter(into, reversed(nodes)):
        for state in (True, False):
            if (node, state) in wanted:
                wanted.update((part, s) for part in node.parts for s in _asked(node, state))

    algebra = _Algebra(most)
    sums: dict[tuple[Structure, bool], list[Product]] = {}
    for node, state in ((node, state) for node in nodes for state in (True, False)):
        if (node, state) not in wanted:
            continue
        checkpoint(say("multiplying out"))
        match node:
            case _ if node in numbers:
                found = [1 << 2 * numbers[node] + (not state)]
            case Constant():
                found = [0] if node.works == state else []
            case Diagram() | Gate(kind="not"):
                found = sums[node.parts[0], _asked(node, state)[0]]
            case Gate(kind="xor"):
                pairs = [(sums[part, False], sums[part, True]) for part in node.parts]
                found = algebra.parity(pairs)[state]
            case Gate(kind="series" | "parallel" | "atleast"):
                needed = node.needed if state else len(node.parts) - node.needed + 1
                found = algebra.at_least(needed, [sums[part, state] for part in node.parts])
            case _:
                raise not_plain(node)
        sums[node, state] = found
    return sums[root, works]


def _asked(node: Structure, state: bool) -> tuple[bool, ...]:
    """The states of a node's parts that its own state is written in."""
    kind = node.kind if isinstance(node, Gate) else ""
    return (True, False) if kind == "xor" else (state != (kind == "not"),)


class _Algebra:
    def __init__(self, most: int) -> None:
        self._most = most

    def either(self, *sums: list[Product]) -> list[Product]:
        every = [product for each in sums for product in each]
        self._check(len(every) // _GROWTH_BEFORE_ABSORBING)
        self._check(len(kept := absorbed(every)))
        return kept

    def both(self, first: list[Product], second: list[Product]) -> list[Product]:
        self._check(len(first) * len(second) // _GROWTH_BEFORE_ABSORBING)
        return [one | other for one in first for other in second if not opposite(one) & other]

    def at_least(self, needed: int, members: list[list[Product]]) -> list[Product]:
        if needed == 1:
            return self.either(*members)
        # lacking[j] is that j or more of the members from here on hold.
        lacking: list[list[Product]] = [[0], *([] for _ in range(needed))]
        for position in reversed(range(len(members))):
            for j in range(min(needed, len(members) - position), max(0, needed - position - 1), -1):
                lacking[j] = self.either(self.both(members[position], lacking[j - 1]), lacking[j])
        return lacking[needed]

    def parity(self, members: list[tuple[list[Product], list[Product]]]) -> list[list[Product]]:
        even, odd = members[0]
        for no, yes in members[1:]:
            even, odd = (
                self.either(self.both(odd, yes), self.both(even, no)),
                self.either(self.both(odd, no), self.both(even, yes)),
            )
        return [even, odd]

    def _check(self, count: int) -> None:
        if count > self._most:
            raise TooManyProductsError
