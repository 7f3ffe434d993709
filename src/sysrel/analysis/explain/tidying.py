"""Rewrites a structure so that its independent groups stand out, and blocks repeat less."""

import math
from collections import Counter, defaultdict

from sysrel.analysis.explain.products import Product, TooManyProductsError, literals, multiplied_out
from sysrel.analysis.explain.structures import gate, independent_parts, is_tangled, length, supports
from sysrel.model.structure import Diagram, Gate, Structure, fold, walk
from sysrel.numerics.union_find import overlapping

_MOST_PATHS = 300
_MOST_PARTS_FACTORED = 200


def tidied(structure: Structure, *, by_paths: bool = False) -> Structure:
    """The same logic. With `by_paths`, a tangle is written by its paths even if that is longer."""
    structure = _regrouped(flattened(structure))
    independent = independent_parts(structure)
    new: dict[Structure, Structure] = {}
    for node in walk(structure):
        new[node] = rebuilt = _rebuilt(node, [new[part] for part in node.parts])
        if node not in independent or not is_tangled(node, independent):
            continue
        inner = walk(*node.parts, into=lambda part: part not in independent)
        units = [part for part in inner if part in independent]
        if (paths := _paths(node, units)) is not None:
            factored = _factored(paths, {1 << 2 * i: new[unit] for i, unit in enumerate(units)})
            if by_paths or length(factored) < length(rebuilt):
                new[node] = factored
    return _regrouped(flattened(new[structure]))


def flattened(structure: Structure) -> Structure:
    """Series within series, and parallel within parallel, merged into one gate unless named."""
    uses = Counter(part for node in walk(structure) for part in node.parts)

    def flatten(node: Structure, parts: list[Structure]) -> Structure:
        if not isinstance(node, Gate) or node.kind not in ("series", "parallel"):
            return _rebuilt(node, parts)
        members: list[Structure] = []
        for old, part in zip(node.parts, parts, strict=True):
            is_alike = isinstance(part, Gate) and part.kind == node.kind and uses[old] == 1
            members += part.parts if is_alike else [part]
        return gate(node.kind, members)

    return fold(structure, flatten)


def _rebuilt(node: Structure, parts: list[Structure]) -> Structure:
    if isinstance(node, Gate):
        return gate(node.kind, parts, node.k)
    if isinstance(node, Diagram):
        return node.with_parts(tuple(parts)) if isinstance(parts[0], Gate) else parts[0]
    return node


def _regrouped(structure: Structure) -> Structure:
    """Members that share blocks get a gate of their own."""
    blocks = supports(structure)

    def regroup(node: Structure, parts: list[Structure]) -> Structure:
        if not isinstance(node, Gate) or node.kind not in ("series", "parallel"):
            return _rebuilt(node, parts)
        groups = overlapping(blocks[part] for part in node.parts)
        return gate(node.kind, [gate(node.kind, [parts[i] for i in group]) for group in groups])

    return fold(structure, regroup)


def _paths(node: Structure, units: list[Structure]) -> list[Product] | None:
    """The minimal paths over the units, if the logic is coherent and they are few."""
    if len(units) > _MOST_PARTS_FACTORED:
        return None
    try:
        paths = multiplied_out(node, {unit: i for i, unit in enumerate(units)}, _MOST_PATHS)
    except TooManyProductsError:
        return None
    is_coherent = all(bit.bit_length() % 2 for path in paths for bit in literals(path))
    return paths if is_coherent else None


def _factored(paths: list[Product], units: dict[int, Structure]) -> Structure:
    """Each call takes off at least one of the units, whose number is limited."""
    paths, units = _with_twins_joined(paths, units)
    if len(paths) < 2:
        return gate("parallel", [gate("series", units.values()) for _ in paths])
    order = paths[0].bit_count()
    is_even = all(path.bit_count() == order for path in paths)
    if is_even and len(paths) == math.comb(len(units), order):
        return gate("atleast", units.values(), order)
    if len(groups := overlapping(map(literals, paths))) > 1:
        return gate("parallel", [_factored([paths[i] for i in each], units) for each in groups])
    if len(factors := _factors(paths, list(units))) > 1:
        return gate("series", [_factored(factor, units) for factor in factors])
    return gate("parallel", [gate("series", map(units.__getitem__, literals(p))) for p in paths])


def _with_twins_joined(
    paths: list[Product], every_unit: dict[int, Structure]
) -> tuple[list[Product], dict[int, Structure]]:
    """Units on the same paths are in series, and units with the same companions in parallel."""
    units = {bit: unit for bit, unit in every_unit.items() if any(path & bit for path in paths)}
    count = 0
    while count != len(units):
        count = len(units)
        for in_series in True, False:
            twins: dict[frozenset[Product], list[int]] = defaultdict(list)
            for bit in units:
                twins[frozenset(p if in_series else p ^ bit for p in paths if p & bit)].append(bit)
            for first, *others in twins.values():
                members = [units[first], *map(units.pop, others)]
                units[first] = gate("series" if in_series else "parallel", members)
                gone = sum(others)
                paths = [path & ~gone for path in paths if in_series or not path & gone]
    return paths, units


def _factors(paths: list[Product], bits: list[int]) -> list[list[Product]]:
    """Families whose product is `paths`. Units of different factors occur independently."""
    on = {bit: sum(1 << i for i, path in enumerate(paths) if path & bit) for bit in bits}

    def is_related(one: int, other: int) -> bool:
        together = (on[one] & on[other]).bit_count()
        return one == other or together * len(paths) != on[one].bit_count() * on[other].bit_count()

    groups = overlapping([other for other in bits if is_related(bit, other)] for bit in bits)
    masks = [sum(bits[i] for i in group) for group in groups]
    factors = [list(dict.fromkeys(path & mask for path in paths)) for mask in masks]
    return factors if math.prod(map(len, factors)) == len(paths) else [paths]
