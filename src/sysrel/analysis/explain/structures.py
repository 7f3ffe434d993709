"""The small structures that the hand methods take apart: making, measuring and spelling them."""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import assert_never

from sysrel.analysis.explain.page import Math, Symbol, joined
from sysrel.model.block import Block
from sysrel.model.structure import Constant, Diagram, Gate, GateKind, Structure, fold, walk

WORKS, FAILED = Constant(True), Constant(False)


def working_counts(kind: GateKind, size: int, k: int) -> range:
    """The numbers of working members with which a gate of `size` members works."""
    match kind:
        case "series":
            return range(size, size + 1)
        case "parallel":
            return range(1, size + 1)
        case "atleast":
            return range(k, size + 1)
        case "not":
            return range(1)
        case "xor":
            return range(1, size + 1, 2)
        case _:
            assert_never(kind)


def not_plain(node: Structure) -> TypeError:
    return TypeError(f"{node!r} is not a block, a gate, a diagram or a constant")


def gate(kind: GateKind, given: Iterable[Structure], k: int = 0) -> Structure:
    """A gate with its constants folded in."""
    every = list(given)
    members = [each for each in every if not isinstance(each, Constant)]
    working = sum(isinstance(each, Constant) and each.works for each in every)
    match kind:
        case "not" | "xor":
            odd = Gate("xor", tuple(members)) if len(members) > 1 else next(iter(members), FAILED)
            return _negated(odd) if (working + (kind == "not")) % 2 else odd
        case "series" | "parallel" | "atleast":
            needed = working_counts(kind, len(every), k).start - working
        case _:
            assert_never(kind)
    if not 0 < needed <= len(members):
        return WORKS if needed <= 0 else FAILED
    if 1 < needed < len(members):
        return Gate("atleast", tuple(members), needed)
    distinct = tuple(dict.fromkeys(members))
    if len(distinct) == 1:
        return distinct[0]
    return Gate("parallel" if needed == 1 else "series", distinct)


def _negated(structure: Structure) -> Structure:
    if isinstance(structure, Constant):
        return FAILED if structure.works else WORKS
    is_negation = isinstance(structure, Gate) and structure.kind == "not"
    return structure.parts[0] if is_negation else Gate("not", (structure,))


def given(structure: Structure, block: Structure, works: bool) -> Structure:
    """What is left of the structure once the block's state is known."""

    def reduced(node: Structure, parts: list[Structure]) -> Structure:
        if node is block:
            return WORKS if works else FAILED
        if tuple(parts) == node.parts:
            return node
        return gate(node.kind, parts, node.k) if isinstance(node, Gate) else parts[0]

    return fold(structure, reduced)


def occurrences(
    root: Structure, into: Callable[[Structure], bool] | None = None
) -> Counter[Structure]:
    """How often each part stands in the structure, when that is written out in full."""
    counts = Counter({root: 1})
    for node in reversed(list(walk(root, into=into))):
        for part in node.parts if into is None or into(node) else ():
            counts[part] += counts[node]
    return counts


def length(structure: Structure) -> int:
    """How many names it takes to write the structure out."""
    return fold(structure, lambda node, parts: sum(parts) or 1)


def supports(root: Structure) -> dict[Structure, frozenset[Structure]]:
    """The blocks under each part."""
    found: dict[Structure, frozenset[Structure]] = {}
    for node in walk(root):
        own = frozenset([node] if isinstance(node, Block) else [])
        found[node] = own.union(*(found[part] for part in node.parts))
    return found


def independent_parts(root: Structure) -> set[Structure]:
    """The parts whose blocks stand nowhere outside them. Every block is one."""
    counts, blocks = occurrences(root), supports(root)
    inside: dict[Structure, int] = {}
    for node in walk(root):
        inside[node] = sum(inside[part] for part in node.parts) or len(blocks[node])
    return {
        node
        for node, under in blocks.items()
        if sum(counts[block] for block in under) == counts[node] * inside[node]
    }


def is_tangled(node: Structure, independent: set[Structure]) -> bool:
    """Whether the members of an independent part share blocks."""
    return len(set(node.parts)) < len(node.parts) or not independent.issuperset(node.parts)


def repeated_blocks(structure: Structure) -> list[Block]:
    """Those that stand most often come first."""
    counts = occurrences(structure)
    blocks = [node for node in walk(structure) if isinstance(node, Block) and counts[node] > 1]
    return sorted(blocks, key=lambda block: -counts[block])


def spelled(structure: Structure) -> Math:
    """The structure in the notation of the model file."""

    def spell(node: Structure, parts: list[tuple[Math, str]]) -> tuple[Math, str]:
        match node:
            case Block():
                return [Symbol("", node.name)], ""
            case Diagram():
                return parts[0]
            case Constant():
                return [int(node.works)], ""
            case Gate():
                return _spelled_gate(node, parts)
        raise not_plain(node)

    return fold(structure, spell)[0]


def _spelled_gate(node: Gate, parts: list[tuple[Math, str]]) -> tuple[Math, str]:
    """Each text comes with the kind of its outer operator, or "" if it needs no brackets."""
    members = [t if kind in ("", node.kind) else ["(", *t, ")"] for t, kind in parts]
    match node.kind:
        case "atleast" | "xor":
            opening: Math = ["xor("] if node.kind == "xor" else ["atleast(", node.k, ", "]
            return [*opening, *joined(", ", (tokens for tokens, _ in parts)), ")"], ""
        case "not":
            return ["~", *members[0]], ""
        case "series" | "parallel":
            return joined(" & " if node.kind == "series" else " | ", members), node.kind
        case _:
            assert_never(node.kind)
