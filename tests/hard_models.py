"""Models that no exact method finishes."""

from random import Random


def tangle(blocks=300, cuts=900):
    """Random cuts of three blocks, which leave no good order and no small separator."""
    random = Random(5)
    rows = "".join(
        f"    - [{', '.join(f'b{i}' for i in random.sample(range(1, blocks + 1), 3))}]\n"
        for _ in range(cuts)
    )
    return f"blocks:\n  b[1..{blocks}]: {{unreliability: 0.001}}\nsystem:\n  cuts:\n{rows}"
