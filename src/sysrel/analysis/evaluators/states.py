"""The states of a system's variables at some times, as cuts and importance ask about them."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

from sysrel.engine.compiled import Cases, Compiled
from sysrel.engine.conditionals import failure_given, unions_of_cuts
from sysrel.numerics.arrays import Array


class Conditionals(NamedTuple):
    """Q, and with a row for each variable: Q0, Q1 and Q1 - Q0. Any last axis has the cases."""

    failure: Array
    perfect: Array
    failed: Array
    birnbaum: Array


def conditionals(compiled: Compiled, cases: Cases) -> Conditionals:
    """For independent variables."""
    failure, birnbaum = compiled.pair(cases)[1], compiled.birnbaum(cases)
    return Conditionals(failure, *failure_given(compiled, cases, failure, birnbaum), birnbaum)


class States:
    """Independent variables. An evaluator whose variables are dependent gives a subclass."""

    is_exact = True
    has_exact_conditionals = True
    cuts_decide = True
    """Whether the system has surely failed once all the events of a cut have come."""
    chain_size = 0
    """The number of states of the Markov chain that was solved, if there is one."""
    notes: Sequence[str] = ()
    importance_notes: Sequence[str] = ()
    cut_notes: Sequence[str] = ()
    path_notes: Sequence[str] = ()

    def __init__(self, cases: Cases) -> None:
        self.cases = cases
        """Each variable's own probabilities."""

    def conditionals(self, compiled: Compiled) -> Conditionals:
        return conditionals(compiled, self.cases)

    def unions(self, compiled: Compiled, *, is_coherent: bool, steps: int | None) -> Array | None:
        return unions_of_cuts(compiled, self.cases, is_coherent=is_coherent, steps=steps)


class JointStates(States, ABC):
    """Variables for which the probability of a set is not the product of their own."""

    @abstractmethod
    def together(self, down: Sequence[int], up: Sequence[int]) -> float:
        """The probability, at the first time, that these variables are down and those are up."""
