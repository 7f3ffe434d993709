"""Which block to pivot on, and how much pivoting can still be read."""

from sysrel.analysis.explain.structures import (
    given,
    independent_parts,
    is_tangled,
    length,
    occurrences,
    repeated_blocks,
)
from sysrel.analysis.explain.subject import too_large
from sysrel.analysis.explain.tidying import tidied
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.structure import Structure, fold, walk

LONGEST_TANGLE = 2000
_MOST_REPEATED = 20
_MOST_PIVOTS = 100
# Candidates for a pivot are tried out, the fewer the longer the structure is.
_NAMES_TRIED = 300


def require_few_pivots(count: int) -> None:
    if count > _MOST_PIVOTS:
        raise too_large(
            say("it takes more than {most} pivots", most=_MOST_PIVOTS), f"{_MOST_PIVOTS}"
        )


def require_small(tangle: Structure, independent: set[Structure]) -> None:
    counts = occurrences(tangle, into=lambda part: part is tangle or part not in independent)
    units = [counts[part] for part in counts if part in independent and part is not tangle]
    if (repeated := sum(count > 1 for count in units)) > _MOST_REPEATED:
        raise too_large(
            say(
                "{repeated} blocks repeat within one group, which may take 2^{repeated} cases",
                repeated=repeated,
            ),
            say("{most} such blocks", most=_MOST_REPEATED),
        )
    if sum(units) > LONGEST_TANGLE:
        raise too_long(sum(units))


def too_long(names: int) -> Exception:
    return too_large(
        say("a group takes {count:,} names to write", count=names), f"{LONGEST_TANGLE:,}"
    )


def best_pivot(structure: Structure) -> Block:
    """The block that leaves the fewest repeats, then the shortest and flattest cases."""
    independent = independent_parts(structure)
    for part in independent:
        if is_tangled(part, independent):
            require_small(part, independent)

    def score(block: Block) -> tuple[int, int, int]:
        cases = [tidied(given(structure, block, works)) for works in (True, False)]
        depths = [fold(case, lambda _, parts: 1 + max(parts, default=0)) for case in cases]
        repeats = sum(len(repeated_blocks(case)) for case in cases)
        return repeats, sum(map(length, cases)), sum(depths)

    blocks = repeated_blocks(structure) or [b for b in walk(structure) if isinstance(b, Block)]
    tried = blocks[: _NAMES_TRIED // length(structure)]
    return min(tried, key=score) if len(tried) > 1 else blocks[0]
