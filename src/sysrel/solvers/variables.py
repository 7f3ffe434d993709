"""Logic together with the curves of its variables."""

from collections.abc import Callable
from typing import NamedTuple

from sysrel.distributions.base import Distribution
from sysrel.engine.logic import Logic
from sysrel.model.structure import Structure


class Variable(NamedTuple):
    """One independent input of the logic: a block, a CCF event or a module. True is working."""

    name: str
    distribution: Distribution | None
    """None for a block with no data. Under repair or test it gives the availability."""
    origin: Structure


class Lowered(NamedTuple):
    logic: Logic
    variables: tuple[Variable, ...]


Lower = Callable[[Structure], Lowered]
"""Given to a solver that needs the logic of a part, which may hold modules of its own."""
