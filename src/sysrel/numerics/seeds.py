"""The seed of a sampled answer."""

import os

from sysrel.numerics.checks import check_count


def chosen_seed(given: int | None) -> int:
    """The user's seed, or a fresh one that is short enough to type again."""
    if given is None:
        return int.from_bytes(os.urandom(4))
    check_count("seed", given, 0)
    return int(given)
